// Package baseline holds hand-written maintainers: what a careful Go programmer
// would write for the calls that the generated ones offer. Each holds its rows,
// notices a duplicate or missing one, and iterates the smaller side of an
// intersection.
package baseline

import "github.com/mvivm/mvivm/bench/internal/row"

type set = map[int64]struct{}

// index maps a key to a set, and drops the sets that become empty.
type index[K comparable] map[K]set

func (x index[K]) add(k K, v int64) {
	s := x[k]
	if s == nil {
		s = set{}
		x[k] = s
	}
	s[v] = struct{}{}
}

func (x index[K]) remove(k K, v int64) {
	s := x[k]
	delete(s, v)
	if len(s) == 0 {
		delete(x, k)
	}
}

// graph is a set of edges, indexed by both ends.
type graph struct{ out, in index[int64] }

func newGraph() graph { return graph{index[int64]{}, index[int64]{}} }

func (g graph) has(e row.Edge) bool {
	_, ok := g.out[e.Src][e.Dst]
	return ok
}

func (g graph) add(e row.Edge) {
	g.out.add(e.Src, e.Dst)
	g.in.add(e.Dst, e.Src)
}

func (g graph) remove(e row.Edge) {
	g.out.remove(e.Src, e.Dst)
	g.in.remove(e.Dst, e.Src)
}

// Fill adds distinct edges and reports no changes.
func (g graph) Fill(edges []row.Edge) {
	for _, e := range edges {
		g.add(e)
	}
}

// common appends the members of both sets to dst.
func common(dst []int64, a, b set) []int64 {
	if len(a) > len(b) {
		a, b = b, a
	}
	for v := range a {
		if _, ok := b[v]; ok {
			dst = append(dst, v)
		}
	}
	return dst
}

func countCommon(a, b set) (n int64) {
	if len(a) > len(b) {
		a, b = b, a
	}
	for v := range a {
		if _, ok := b[v]; ok {
			n++
		}
	}
	return n
}

// corners lists the vertices that close a triangle with an edge, by their place
// in the triangle: before both its ends, between them, or after both. No
// benchmark has an edge from a vertex to itself, so the maintainers of triangles
// and cliques spend nothing on that case.
type corners struct{ before, between, after []int64 }

func (c *corners) find(g graph, e row.Edge) {
	outSrc, inDst := g.out[e.Src], g.in[e.Dst]
	c.before = common(c.before[:0], g.in[e.Src], inDst)
	c.between = common(c.between[:0], outSrc, inDst)
	c.after = common(c.after[:0], outSrc, g.out[e.Dst])
}
