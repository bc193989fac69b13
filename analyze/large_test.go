package analyze

import (
	"math/rand/v2"
	"testing"

	"github.com/mvivm/mvivm/internal/widetest"
)

func ring(n int) Hypergraph {
	var h Hypergraph
	for v := range n {
		h.Atoms = append(h.Atoms, Of(v, (v+1)%n))
	}
	return h
}

func path(n int) Hypergraph { return Hypergraph{Atoms: ring(n + 1).Atoms[:n]} }

func clique(n int) Hypergraph {
	var h Hypergraph
	for v := range n {
		for u := range v {
			h.Atoms = append(h.Atoms, Of(u, v))
		}
	}
	return h
}

// scatter returns atoms of up to arity random variables each.
func scatter(atoms, vars, arity int) Hypergraph {
	r := rand.New(rand.NewPCG(1, 1))
	h := Hypergraph{Atoms: make([]Set, atoms)}
	for a := range h.Atoms {
		for range arity {
			h.Atoms[a] |= Of(r.IntN(vars))
		}
	}
	return h
}

// pairwise returns n atoms with a variable for every two of them.
func pairwise(n int) Hypergraph {
	h := Hypergraph{Atoms: make([]Set, n)}
	for v, pair := range clique(n).Atoms {
		for a := range pair.All() {
			h.Atoms[a] |= Of(v)
		}
	}
	return h
}

type large struct {
	name string
	h    Hypergraph
	w    string // the width, where it is known
}

var (
	eights = []large{{"ring-8", ring(8), "2"}, {"path-8", path(8), "1"}, {"pairwise-8", pairwise(8), ""}, {"sparse-8", scatter(8, 8, 3), ""}, {"dense-8", scatter(8, 30, 14), ""}}
	larges = []large{
		{"path-20", path(20), "1"}, {"ring-20", ring(20), "2"}, {"sparse-20", scatter(20, 16, 3), ""},
		{"path-63", path(63), "1"}, {"ring-64", ring(64), "2"}, {"clique-11", clique(11), "11/2"},
		{"sparse-64", scatter(64, 64, 3), ""}, {"dense-64", scatter(64, 64, 20), ""},
	}
)

func TestLargeQueries(t *testing.T) {
	widetest.Only(t)
	for _, c := range larges {
		s := NewSolver()
		w, m, exact := s.Widths(c.h)
		require(t, !exact && m == w.Plus(1) && (c.w == "" || w.String() == c.w), "%s: widths %v, %v, exact %v", c.name, w, m, exact)
		for _, part := range c.h.Parts(c.h.Vars()) {
			candidates, _ := s.Decompose(c.h, part)
			checkTree(t, s, c.h, part, candidates[0])
			require(t, c.w == "" || candidates[0].Width.String() == c.w, "%s: decomposed at width %v", c.name, candidates[0].Width)
		}
	}
}

func TestEightAtoms(t *testing.T) {
	s, h := NewSolver(), scatter(8, 8, 3)
	components, m, exact := s.Components(h)
	_, want, _ := s.Widths(h)
	require(t, len(components) == 40320 && exact && m == want, "%d components of width %v, exact %v; want %v", len(components), m, exact, want)
	for i := 0; i < len(components); i += 97 {
		checkComponent(t, s, h, components[i])
	}
	components, m, exact = s.Components(ring(9))
	require(t, components == nil && m == Whole(3) && !exact, "nine atoms: %d components of width %v, exact %v", len(components), m, exact)
}

// Each benchmark reports whether its search finished within the budget.
func benchmark(b *testing.B, cases []large, run func(*Solver, Hypergraph) bool) {
	for _, c := range cases {
		b.Run(c.name, func(b *testing.B) {
			exact := 0.0
			for b.Loop() {
				if run(NewSolver(), c.h) {
					exact = 1
				}
			}
			b.ReportMetric(exact, "exact")
		})
	}
}

func BenchmarkWidths(b *testing.B) {
	benchmark(b, append(eights, larges...), func(s *Solver, h Hypergraph) bool { _, _, exact := s.Widths(h); return exact })
}

func BenchmarkDecompose(b *testing.B) {
	benchmark(b, append(eights, larges...), func(s *Solver, h Hypergraph) bool {
		_, exact := s.Decompose(h, h.Parts(h.Vars())[0])
		return exact
	})
}

func BenchmarkComponents(b *testing.B) {
	benchmark(b, eights, func(s *Solver, h Hypergraph) bool { all, _, _ := s.Components(h); return all != nil })
}

func BenchmarkPlanFrames(b *testing.B) {
	benchmark(b, eights, func(s *Solver, h Hypergraph) bool { _, ok := s.PlanFrames(h, false, 1<<20); return ok })
}

func BenchmarkShares(b *testing.B) {
	benchmark(b, larges, func(s *Solver, h Hypergraph) bool { return s.Shares(h.Atoms) != nil })
}
