package analyze

import (
	"flag"
	"math/big"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/mvivm/mvivm/lp"
	"pgregory.net/rapid"
)

func TestMain(m *testing.M) {
	for name, value := range map[string]string{"rapid.seed": "1", "rapid.checks": "400", "rapid.nofailfile": "true"} {
		if err := flag.Set(name, value); err != nil {
			panic(err)
		}
	}
	os.Exit(m.Run())
}

// shape reads "ab bc <ac": atoms over the variables a to z, and conditions after "<".
func shape(text string) Hypergraph {
	var h Hypergraph
	for _, word := range strings.Fields(text) {
		if rest, ok := strings.CutPrefix(word, "<"); ok {
			h.Conditions = append(h.Conditions, letters(rest))
		} else {
			h.Atoms = append(h.Atoms, letters(word))
		}
	}
	return h
}

func letters(word string) Set {
	var s Set
	for _, c := range word {
		s |= Of(int(c - 'a'))
	}
	return s
}

func drawGraph(t *rapid.T, maxAtoms, maxVars, maxConditions int) Hypergraph {
	edge := func(vars []int) *rapid.Generator[Set] {
		return rapid.Map(rapid.SliceOfN(rapid.SampledFrom(vars), 2, 4), func(vs []int) Set { return Of(vs...) })
	}
	atoms := maxAtoms - rapid.IntRange(0, maxAtoms-1).Draw(t, "fewer atoms")
	h := Hypergraph{Atoms: rapid.SliceOfN(edge(members(1<<maxVars-1)), atoms, atoms).Draw(t, "atoms")}
	h.Conditions = rapid.SliceOfN(edge(members(h.Vars())), 0, maxConditions).Draw(t, "conditions")
	return h
}

func members(s Set) []int { return slices.Collect(s.All()) }

func rat(w Width) *big.Rat {
	num, den := w.Fraction()
	return big.NewRat(int64(num), int64(den))
}

// plainCover solves a cover as one linear program, with no shortcut. It returns
// nil if there is none.
func plainCover(vars Set, edges []Set) *big.Rat {
	var p lp.Problem
	for range vars.All() {
		p.C = append(p.C, big.NewInt(1))
	}
	for _, e := range edges {
		var row []*big.Int
		for v := range vars.All() {
			row = append(row, big.NewInt(int64(e>>v&1)))
		}
		p.A, p.B = append(p.A, row), append(p.B, big.NewInt(1))
	}
	s, _ := lp.Maximize(p)
	return s.Value
}

// eliminationWidth tries every order of eliminating variables, the kept ones last.
func eliminationWidth(s *Solver, h Hypergraph, kept Set) Width {
	edges := slices.Concat(h.Atoms, h.Conditions)
	memo := map[Set]Width{h.Vars(): Whole(1)}
	var rest func(gone Set) Width
	rest = func(gone Set) Width {
		if w, ok := memo[gone]; ok {
			return w
		}
		next, best := h.Vars()&^gone, Infinite
		if next&^kept != 0 {
			next &^= kept
		}
		for v := range next.All() {
			reach := Of(v)
			for range edges {
				for _, e := range edges {
					if e&reach&(gone|Of(v)) != 0 {
						reach |= e
					}
				}
			}
			if w := Max(s.Cover(reach&^gone, h.Atoms), rest(gone|Of(v))); w.Less(best) {
				best = w
			}
		}
		memo[gone] = best
		return best
	}
	return rest(0)
}

// firstTime numbers the variable Z1 of an explicit component.
const firstTime = 32

func times(n int) Set { return (1<<n - 1) << firstTime }

// explicit builds the component of an order with its time variables.
func explicit(h Hypergraph, order []int) Hypergraph {
	out := Hypergraph{Conditions: h.Conditions}
	for i, a := range order {
		out.Atoms = append(out.Atoms, h.Atoms[a]|times(i+1))
	}
	return out
}

type failer interface {
	Helper()
	Fatalf(format string, args ...any)
}

func require(t failer, ok bool, format string, args ...any) {
	if !ok {
		t.Helper()
		t.Fatalf(format, args...)
	}
}
