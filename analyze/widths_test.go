package analyze

import (
	"math/big"
	"slices"
	"testing"

	"pgregory.net/rapid"
)

var known = []struct{ name, shape, w, multivariate string }{
	{"hierarchical", "ab ac", "1", "1"},
	{"non-hierarchical", "a ab b", "1", "3/2"},
	{"two-path-covered", "abc ab bc", "1", "3/2"},
	{"three-path", "ab bc cd", "1", "3/2"},
	{"triangle", "ab bc ac", "3/2", "3/2"},
	{"triangle-filtered", "ab bc ac c", "3/2", "5/3"},
	{"star-covered", "abcd ab bc bd", "1", "5/3"},
	{"star-3", "abc a b c", "1", "5/3"},
	{"star-4", "abcd a b c d", "1", "7/4"},
	{"two-path-filtered", "a ab bc c", "1", "2"},
	{"four-cycle", "ab bc cd ad", "2", "2"},
	{"loomis-whitney-4", "bcd acd abd abc", "4/3", "3/2"},
	{"loomis-whitney-5", "bcde acde abde abce abcd", "5/4", "3/2"},
	{"two-triangles", "ab bc ac bd cd", "3/2", "2"},
	{"triangle-with-tail", "ab bc ac cd", "3/2", "5/3"},
	{"two-branches", "bcd abd ab cd", "1", "3/2"},
	{"five-cycle", "ab bc cd de ae", "2", "2"},
	{"four-clique", "ab ac ad bc bd cd", "2", "2"},
	{"five-path", "ab bc cd de ef", "1", "2"},
	{"triangle-all-filtered", "ab bc ac a b c", "3/2", "2"},
	{"product", "ab cd", "1", "1"},
	{"star-6", "abcdef a b c d e f", "1", "11/6"},
}

func TestKnownWidths(t *testing.T) {
	for _, c := range known {
		s, h := NewSolver(), shape(c.shape)
		if w, m, exact := s.Widths(h); w.String() != c.w || m.String() != c.multivariate || !exact {
			t.Errorf("%s: widths %v, %v, exact %v; want %s, %s", c.name, w, m, exact, c.w, c.multivariate)
		}
		if _, m, exact := s.Components(h); m.String() != c.multivariate || !exact {
			t.Errorf("%s: components reach %v, exact %v; want %s", c.name, m, exact, c.multivariate)
		}
	}
}

func TestWidthArithmetic(t *testing.T) {
	w := NewSolver().Cover(letters("abc"), shape("ab bc ac").Atoms)
	require(t, w.String() == "3/2" && w.Float64() == 1.5 && w.Minus(1).String() == "1/2", "got %v", w)
	require(t, w.Minus(2) == Width{} && Whole(0) == Width{} && Whole(3).Minus(1) == Whole(2), "whole numbers differ")
	require(t, w.Less(Infinite) && !Infinite.Less(Infinite) && Infinite.Minus(1) == Infinite && Infinite.String() == "inf", "Infinite misbehaves")
}

func TestCover(t *testing.T) {
	s := NewSolver()
	check := func(t failer, vars Set, edges []Set) {
		got, want := s.Cover(vars, edges), plainCover(vars, edges)
		require(t, (want == nil) == (got == Infinite) && (want == nil || rat(got).Cmp(want) == 0), "cover %v, want %v", got, want)
	}
	rapid.Check(t, func(t *rapid.T) {
		check(t, Set(rapid.Uint8().Draw(t, "vars")), drawGraph(t, 14, 8, 0).Atoms)
	})
	check(t, 1<<13-1, clique(13).Atoms) // 78 edges
	check(t, ^Set(0), ring(64).Atoms)
}

func TestWidthMatchesElimination(t *testing.T) {
	s := NewSolver()
	rapid.Check(t, func(t *rapid.T) {
		h, kept := drawGraph(t, 7, 9, 2), Set(rapid.Uint16().Draw(t, "kept"))
		for _, kept := range []Set{0, kept, h.Vars()} {
			got, exact := s.Width(h, kept)
			want := eliminationWidth(s, h, kept)
			require(t, got == want && exact, "keeping %v: width %v, exact %v; want %v", kept, got, exact, want)
		}
	})
}

func TestPropositions(t *testing.T) {
	s := NewSolver()
	rapid.Check(t, func(t *rapid.T) {
		h, kept := drawGraph(t, 6, 7, 0), Set(rapid.Uint8().Draw(t, "kept"))
		w, m, exact := s.Widths(h)
		_, direct, _ := s.Components(h)
		require(t, exact && m == direct, "the core has width %v, exact %v; the query %v", m, exact, direct)
		require(t, !m.Less(w) && !w.Plus(1).Less(m), "%v is not between %v and one more", m, w)
		classes := h.Classify(kept)
		require(t, classes.Hierarchical.Holds() == (m == Whole(1)), "%v with multivariate width %v", classes, m)
		require(t, m == Whole(1) || rat(m).Cmp(big.NewRat(3, 2)) >= 0, "multivariate width %v", m)
		require(t, classes.Acyclic.Holds() == (w == Whole(1)), "%v with width %v", classes, w)
		free := eliminationWidth(s, h, kept)
		require(t, classes.FreeConnex.Holds() == (free == Whole(1)), "%v with free-connex width %v", classes, free)
		require(t, classes.QHierarchical.Holds() == (len(h.Core(kept).Atoms) == 0), "%v with core %v", classes, h.Core(kept))
	})
}

func TestComponentsMatchExplicitTimeVariables(t *testing.T) {
	s := NewSolver()
	rapid.Check(t, func(t *rapid.T) {
		h := drawGraph(t, 5, 5, 1)
		components, _, _ := s.Components(h)
		orders := 1
		for i := range h.Atoms {
			orders *= i + 1
		}
		require(t, len(components) == orders, "%d components", len(components))
		for i, c := range components {
			require(t, i == 0 || slices.Compare(components[i-1].Order, c.Order) < 0, "order %v is out of place", c.Order)
			checkComponent(t, s, h, c)
		}
		widest := slices.MaxFunc(components, func(a, b Component) int { return a.Width.Compare(b.Width) })
		for _, c := range []Component{widest, rapid.SampledFrom(components).Draw(t, "component")} {
			want := eliminationWidth(s, explicit(h, c.Order), 0)
			require(t, c.Width == want, "order %v has width %v, want %v", c.Order, c.Width, want)
		}
	})
}

// checkComponent checks that c's bags decompose the explicit component at c's width.
func checkComponent(t failer, s *Solver, h Hypergraph, c Component) {
	h = explicit(h, c.Order)
	var bags []Set
	var seen Set
	var width Width
	for i, b := range c.Bags {
		vars := b.Vars | times(b.Times)
		require(t, i == 0 && b.Parent == -1 || bags[b.Parent].Contains(vars&seen), "%v: bag %d is cut off from a variable", c, i)
		bags, seen, width = append(bags, vars), seen|vars, Max(width, s.Cover(vars, h.Atoms))
	}
	for _, e := range slices.Concat(h.Atoms, h.Conditions) {
		require(t, slices.ContainsFunc(bags, func(b Set) bool { return b.Contains(e) }), "%v: no bag holds %v", c, e)
	}
	require(t, width == c.Width, "%v: the bags have width %v", c, width)
}

func TestWitnesses(t *testing.T) {
	for _, c := range []struct {
		shape, kept, class string
		against            func(Classes) Verdict
		want               Verdict
	}{
		{"ab ac", "a", "q-hierarchical", func(c Classes) Verdict { return c.QHierarchical }, Verdict{}},
		{"ab b", "a", "hierarchical", func(c Classes) Verdict { return c.QHierarchical }, Verdict{Of(0, 1), letters("ab")}},
		{"z a ab b", "abz", "free-connex", func(c Classes) Verdict { return c.Hierarchical }, Verdict{Of(1, 2, 3), letters("ab")}},
		{"ab bc cd", "acd", "acyclic", func(c Classes) Verdict { return c.FreeConnex }, Verdict{Of(0, 1), letters("abc")}},
		{"ab bc cd de ce", "", "cyclic", func(c Classes) Verdict { return c.Acyclic }, Verdict{Of(2, 3, 4), letters("cde")}},
		{"ab bc ac bd cd", "", "cyclic", func(c Classes) Verdict { return c.Acyclic }, Verdict{Of(1, 3, 4), letters("bcd")}},
	} {
		if got := shape(c.shape).Classify(letters(c.kept)); got.String() != c.class || c.against(got) != c.want {
			t.Errorf("%s: %v with witness %v, want %s with %v", c.shape, got, c.against(got), c.class, c.want)
		}
	}
}

func TestCore(t *testing.T) {
	for _, c := range []struct {
		shape, kept, core string
		members           []Set
	}{
		{"ab ac", "abc", "", nil},
		{"ab b", "a", "ab b", []Set{Of(0), Of(1)}},
		{"ab bc cd ce", "", "b bc c", []Set{Of(0), Of(1), Of(2, 3)}},
		{"abd ac <bc <bd", "", "ab ac <bc", []Set{Of(0), Of(1)}},
	} {
		got, want := shape(c.shape).Core(letters(c.kept)), shape(c.core)
		if !slices.Equal(got.Atoms, want.Atoms) || !slices.Equal(got.Conditions, want.Conditions) || !slices.Equal(got.Members, c.members) {
			t.Errorf("%s: core %v, want %s from %v", c.shape, got, c.core, c.members)
		}
	}
	steps := shape("ab ac").Core(0).Steps
	require(t, slices.Equal(steps, []Step{{0, letters("b"), -1}, {1, letters("c"), -1}, {1, 0, 0}, {0, letters("a"), -1}}), "steps %v", steps)
}
