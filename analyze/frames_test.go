package analyze

import (
	"slices"
	"testing"

	"pgregory.net/rapid"
)

type frameChecker struct {
	t        failer
	s        *Solver
	h        Hypergraph
	payloads bool
	nodes    map[*Node]bool
	width    Width
}

// checkFrames checks f's shape and that its listed inputs give its stated width.
func checkFrames(t failer, s *Solver, h Hypergraph, payloads bool, f *Frames) {
	c := frameChecker{t: t, s: s, h: h, payloads: payloads, nodes: map[*Node]bool{}}
	require(t, len(f.Roots) == len(h.Atoms), "%d roots", len(f.Roots))
	for p, root := range f.Roots {
		require(t, root.Vars == h.Atoms[p], "root %d has bag %v", p, root.Vars)
		c.check(root, h.Vars(), 0, p)
	}
	require(t, c.width == f.Width && len(c.nodes) == f.Size, "found width %v and %d nodes, stated %v and %d", c.width, len(c.nodes), f.Width, f.Size)
}

func (c *frameChecker) check(n *Node, part, younger Set, pivot int) {
	t, h := c.t, c.h
	require(t, n.Part == part && n.Pivot == pivot && younger.Contains(Of(n.Ghosts...)), "%+v is not the node for %v, %v, %d", n, part, younger, pivot)
	for y := range younger.All() {
		stands := func(g int) bool { return h.Atoms[g].Contains(h.Atoms[y] & n.Sep) }
		require(t, h.Atoms[y]&n.Sep == 0 || slices.ContainsFunc(n.Ghosts, stands), "%+v lacks ghost %d", n, y)
	}
	if c.nodes[n] {
		return
	}
	c.nodes[n] = true
	younger = Of(n.Ghosts...)
	require(t, Of(n.Others...)&(younger|h.Touching(part)) == 0, "%+v has an input twice", n)

	// One time variable belongs to the bag, the pivot and the ghosts.
	bag, edges := n.Vars, []Set{}
	for a := range (h.Touching(part) | younger | Of(n.Others...)).All() {
		if a == pivot || pivot >= 0 && younger.Has(a) {
			bag, edges = bag|times(1), append(edges, h.Atoms[a]|times(1))
		} else {
			edges = append(edges, h.Atoms[a])
		}
	}
	c.width = Max(c.width, c.s.Cover(bag, edges))

	parts := checkBag(t, h, part, n.Sep, n.Vars, n.Covers, n.Conditions)
	require(t, len(parts) == len(n.Children)+len(n.Unions), "%+v has the wrong children for %v", n, parts)
	children, unions := n.Children, n.Unions
	for _, child := range parts {
		require(t, !c.payloads || n.Sep == 0 || h.Sep(child) == n.Vars, "a payload fans out in %+v", n)
		if pivot < 0 || h.Atoms[pivot]&child != 0 {
			c.check(children[0], child, younger, pivot)
			children = children[1:]
			continue
		}
		u := unions[0]
		unions = unions[1:]
		require(t, u.Part == child && u.Sep == h.Sep(child) && len(u.Nodes) == h.Touching(child).Len(), "union %+v", u)
		for i, p := range members(h.Touching(child)) {
			c.check(u.Nodes[i], child, younger|Of(pivot), p)
		}
		c.check(u.Settled, child, younger|Of(pivot), -1)
	}
}

// checkCore plans each connected piece of h's core, and returns the largest width
// and the total size, without payloads and with them.
func checkCore(t failer, s *Solver, h Hypergraph) (widths [2]Width, sizes [2]int) {
	core := h.Core(0)
	widths = [2]Width{Whole(1), Whole(1)}
	for _, part := range core.Parts(core.Vars()) {
		outside := func(e Set) bool { return e&part == 0 }
		piece := Hypergraph{slices.DeleteFunc(slices.Clone(core.Atoms), outside), slices.DeleteFunc(slices.Clone(core.Conditions), outside)}
		for i, payloads := range []bool{false, true} {
			f, ok := s.PlanFrames(piece, payloads, 1<<20)
			require(t, ok, "no frames for %v", piece)
			checkFrames(t, s, piece, payloads, f)
			widths[i], sizes[i] = Max(widths[i], f.Width), sizes[i]+f.Size
		}
	}
	return widths, sizes
}

func TestFramesReachKnownWidths(t *testing.T) {
	for _, c := range known {
		widths, sizes := checkCore(t, NewSolver(), shape(c.shape))
		require(t, widths[0].String() == c.multivariate, "%s: width %v, want %s", c.name, widths[0], c.multivariate)
		t.Logf("%s: width %v in %d nodes; with payloads %v in %d", c.name, widths[0], sizes[0], widths[1], sizes[1])
	}
}

func TestFramesReachRandomWidths(t *testing.T) {
	s := NewSolver()
	rapid.Check(t, func(t *rapid.T) {
		h := drawGraph(t, 7, 7, 1)
		widths, _ := checkCore(t, s, h)
		_, want, exact := s.Widths(h)
		require(t, exact && widths[0] == want && !widths[1].Less(want), "frames reach %v, want %v (exact %v)", widths, want, exact)
	})
}

// leastFrameWidth tries every sequence of single variables beneath a node.
func leastFrameWidth(s *Solver, h Hypergraph, part, young Set, pivot int, memo map[[3]Set]Width) Width {
	key := [3]Set{part, young, Of(pivot)}
	if w, ok := memo[key]; ok {
		return w
	}
	edges := slices.Clone(h.Atoms)
	for a := range young.All() {
		edges[a] |= times(1)
	}
	least := Infinite
	for x := range part.All() {
		w := s.Cover(h.Sep(part)|Of(x)|times(1), edges)
		for _, child := range h.Parts(part &^ Of(x)) {
			for p := range h.Touching(child).All() {
				if p == pivot || !h.Touching(child).Has(pivot) {
					w = Max(w, leastFrameWidth(s, h, child, young|Of(p), p, memo))
				}
			}
		}
		if w.Less(least) {
			least = w
		}
	}
	memo[key] = least
	return least
}

// A node picks its bag before the later pivots are known, and for this core no
// such choice reaches the multivariate width. Frames must state what they reach.
func TestFramesCanMissTheMultivariateWidth(t *testing.T) {
	s, h := NewSolver(), shape("ab beg bdfg dg bce aeg cf bf")
	var least Width
	for p, vars := range h.Atoms {
		for _, part := range h.Parts(h.Vars() &^ vars) {
			for next := range h.Touching(part).All() {
				least = Max(least, leastFrameWidth(s, h, part, Of(p, next), next, map[[3]Set]Width{}))
			}
		}
	}
	widths, _ := checkCore(t, s, h)
	_, m, exact := s.Widths(h)
	require(t, widths[0] == least && least.String() == "9/4" && m == Whole(2) && exact, "frames reach %v of %v; multivariate width %v", widths[0], least, m)
}

func TestFramesLimits(t *testing.T) {
	s, h := NewSolver(), ring(3)
	f, _ := s.PlanFrames(h, false, 100)
	_, fits := s.PlanFrames(h, false, f.Size)
	_, tooFewNodes := s.PlanFrames(h, false, f.Size-1)
	_, tooManyAtoms := s.PlanFrames(ring(9), false, 1<<20)
	require(t, fits && !tooFewNodes && !tooManyAtoms, "got %v, %v, %v", fits, tooFewNodes, tooManyAtoms)
}
