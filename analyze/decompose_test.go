package analyze

import (
	"reflect"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"
)

// checkBag checks that vars is a bag for part which covers just what it should,
// and returns the parts that it leaves.
func checkBag(t failer, h Hypergraph, part, sep, vars Set, covers, conditions []int) []Set {
	require(t, sep == h.Sep(part) && vars&^part == sep && vars&part != 0, "bag %v with separator %v for part %v", vars, sep, part)
	for i, edges := range [][]Set{h.Atoms, h.Conditions} {
		listed := [][]int{covers, conditions}[i]
		for j, e := range edges {
			require(t, slices.Contains(listed, j) == (e&part != 0 && vars.Contains(e)), "bag %v lists %v, wrongly for %v", vars, listed, e)
		}
	}
	return h.Parts(part &^ vars)
}

// An input is an atom's projection, as far as it reaches a bag.
type input struct {
	atom int
	vars Set
}

// checkTree checks b's shape and that its listed inputs give its stated costs.
func checkTree(t failer, s *Solver, h Hypergraph, part Set, b *Bag) (inputs []input) {
	parts := checkBag(t, h, part, b.Sep, b.Vars, b.Covers, b.Conditions)
	require(t, len(parts) == len(b.Children), "bag %v has %d children for %v", b.Vars, len(b.Children), parts)
	require(t, Of(b.Filters...)&h.Touching(part) == 0, "bag %v is filtered by its own atoms", b.Vars)
	for _, a := range slices.Concat(b.Covers, b.Filters) {
		inputs = append(inputs, input{a, h.Atoms[a] & b.Vars})
	}
	for i, child := range b.Children {
		for _, in := range checkTree(t, s, h, parts[i], child) {
			inputs = append(inputs, input{in.atom, in.vars & child.Sep})
		}
		require(t, !b.Width.Less(child.Width) && !b.Exponent.Less(child.Exponent), "bag %v costs less than its child", b.Vars)
	}
	var edges []Set
	for _, in := range inputs {
		edges = append(edges, in.vars)
	}
	require(t, b.Width != Infinite && !b.Width.Less(s.Cover(b.Vars, edges)), "bag %v passes width %v", b.Vars, b.Width)
	for _, in := range inputs {
		require(t, !b.Exponent.Less(s.Cover(b.Vars&^h.Atoms[in.atom], edges)), "atom %d passes exponent %v in bag %v", in.atom, b.Exponent, b.Vars)
	}
	return inputs
}

// outline prints a tree as "bc(ab cd)".
func outline(b *Bag) string {
	var text string
	for v := range b.Vars.All() {
		text += string(rune('a' + v))
	}
	var children []string
	for _, child := range b.Children {
		children = append(children, outline(child))
	}
	if children != nil {
		text += "(" + strings.Join(children, " ") + ")"
	}
	return text
}

func TestKnownDecompositions(t *testing.T) {
	for _, c := range []struct{ shape, tree, width, exponent string }{
		{"ab bc ac", "abc", "3/2", "1"},
		{"b bc c", "bc", "1", "1"},
		{"ab ac", "a(ab ac)", "1", "0"},
		{"ab bc cd ad", "abc(acd)", "2", "1"},
		{"a ab bc c", "ab(bc)", "1", "1"},
		{"ab ac ad bc bd cd", "abcd", "2", "1"},
		{"a b <ab", "ab", "2", "1"},
	} {
		h := shape(c.shape)
		candidates, exact := NewSolver().Decompose(h, h.Vars())
		if b := candidates[0]; !exact || outline(b) != c.tree || b.Width.String() != c.width || b.Exponent.String() != c.exponent {
			t.Errorf("got %s, width %v, exponent %v, exact %v; want %v", outline(b), b.Width, b.Exponent, exact, c)
		}
	}
}

func TestWiderCandidateHasSmallerExponent(t *testing.T) {
	s, h := NewSolver(), shape("bcf aef ac abf bce")
	candidates, _ := s.Decompose(h, h.Vars())
	first, last := candidates[0], candidates[len(candidates)-1]
	checkTree(t, s, h, h.Vars(), last)
	got := []string{first.Width.String(), first.Exponent.String(), last.Width.String(), last.Exponent.String()}
	require(t, slices.Equal(got, []string{"7/4", "3/2", "2", "1"}), "widths and exponents %v", got)
}

func TestDecompose(t *testing.T) {
	s := NewSolver()
	rapid.Check(t, func(t *rapid.T) {
		h, bound := drawGraph(t, 8, 8, 2), Set(rapid.Uint8().Draw(t, "bound"))
		var width Width
		for _, part := range slices.Concat(h.Parts(h.Vars()), h.Parts(h.Vars()&^bound)) {
			candidates, exact := s.Decompose(h, part)
			require(t, exact && len(candidates) >= 1 && len(candidates) <= 4, "%d candidates, exact %v", len(candidates), exact)
			best, seen := candidates[0], map[string]bool{}
			for _, b := range candidates {
				checkTree(t, s, h, part, b)
				require(t, !seen[outline(b)], "%s is offered twice", outline(b))
				seen[outline(b)] = true
				tie := b.Width == best.Width && b.Exponent == best.Exponent
				require(t, tie || best.Width.Less(b.Width) && b.Exponent.Less(best.Exponent), "%s gains nothing on %s", outline(b), outline(best))
			}
			if h.Sep(part) == 0 {
				width = Max(width, best.Width)
			}
			fresh, _ := NewSolver().Decompose(h, part)
			require(t, reflect.DeepEqual(fresh, candidates), "the solver's memory changed the result")
		}
		want := eliminationWidth(s, h, 0)
		require(t, width == want, "width %v, want %v", width, want)
	})
}
