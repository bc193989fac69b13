package baseline

import (
	"slices"

	"github.com/mvivm/mvivm/bench/internal/row"
)

// TriangleCount counts triangles.
type TriangleCount struct {
	graph
	N int64
}

// NewTriangleCount returns a maintainer of no edges.
func NewTriangleCount() *TriangleCount { return &TriangleCount{graph: newGraph()} }

// Fill adds distinct edges to an empty maintainer.
func (t *TriangleCount) Fill(edges []row.Edge) {
	t.graph.Fill(edges)
	t.N = CountTriangles(edges)
}

// InsertEdge adds e unless it is present.
func (t *TriangleCount) InsertEdge(e row.Edge) bool {
	if t.has(e) {
		return false
	}
	t.N += t.through(e)
	t.add(e)
	return true
}

// DeleteEdge removes e if it is present.
func (t *TriangleCount) DeleteEdge(e row.Edge) bool {
	if !t.has(e) {
		return false
	}
	t.remove(e)
	t.N -= t.through(e)
	return true
}

func (t *TriangleCount) through(e row.Edge) int64 {
	outSrc, inDst := t.out[e.Src], t.in[e.Dst]
	return countCommon(t.in[e.Src], inDst) + countCommon(outSrc, inDst) + countCommon(outSrc, t.out[e.Dst])
}

// CountTriangles counts the triangles of distinct edges from scratch.
func CountTriangles(edges []row.Edge) (n int64) {
	out := map[int64][]int64{}
	for _, e := range edges {
		out[e.Src] = append(out[e.Src], e.Dst)
	}
	for _, list := range out {
		slices.Sort(list)
	}
	for _, ofA := range out {
		for _, b := range ofA {
			small, large := ofA, out[b]
			if len(small) > len(large) {
				small, large = large, small
			}
			for _, c := range small {
				if _, ok := slices.BinarySearch(large, c); ok {
					n++
				}
			}
		}
	}
	return n
}

// TriangleChanges reports the triangles that each update makes or breaks.
type TriangleChanges struct {
	graph
	corners
	report func(row.Triangle, int64) bool
}

// NewTriangleChanges returns a maintainer of no edges that calls report for each change.
func NewTriangleChanges(report func(row.Triangle, int64) bool) *TriangleChanges {
	return &TriangleChanges{graph: newGraph(), report: report}
}

// InsertEdge adds e unless it is present.
func (t *TriangleChanges) InsertEdge(e row.Edge) bool {
	if t.has(e) {
		return false
	}
	t.through(e, +1)
	t.add(e)
	return true
}

// DeleteEdge removes e if it is present.
func (t *TriangleChanges) DeleteEdge(e row.Edge) bool {
	if !t.has(e) {
		return false
	}
	t.remove(e)
	t.through(e, -1)
	return true
}

func (t *TriangleChanges) through(e row.Edge, diff int64) {
	t.find(t.graph, e)
	for _, a := range t.before {
		t.report(row.Triangle{A: a, B: e.Src, C: e.Dst}, diff)
	}
	for _, b := range t.between {
		t.report(row.Triangle{A: e.Src, B: b, C: e.Dst}, diff)
	}
	for _, c := range t.after {
		t.report(row.Triangle{A: e.Src, B: e.Dst, C: c}, diff)
	}
}

// TriangleRows keeps the triangles in a map.
type TriangleRows struct {
	*TriangleChanges
	Rows map[row.Triangle]struct{}
}

// NewTriangleRows returns a maintainer of no edges.
func NewTriangleRows() *TriangleRows {
	rows := map[row.Triangle]struct{}{}
	return &TriangleRows{Rows: rows, TriangleChanges: NewTriangleChanges(func(r row.Triangle, diff int64) bool {
		if diff > 0 {
			rows[r] = struct{}{}
		} else {
			delete(rows, r)
		}
		return true
	})}
}

// Fill adds edges.
func (t *TriangleRows) Fill(edges []row.Edge) {
	for _, e := range edges {
		t.InsertEdge(e)
	}
}
