package baseline

import "github.com/mvivm/mvivm/bench/internal/row"

// CliqueChanges reports the 4-cliques that each update makes or breaks.
type CliqueChanges struct {
	graph
	corners
	report func(row.Quad, int64) bool
}

// NewCliqueChanges returns a maintainer of no edges that calls report for each change.
func NewCliqueChanges(report func(row.Quad, int64) bool) *CliqueChanges {
	return &CliqueChanges{graph: newGraph(), report: report}
}

// InsertEdge adds e unless it is present.
func (q *CliqueChanges) InsertEdge(e row.Edge) bool {
	if q.has(e) {
		return false
	}
	q.through(e, +1)
	q.add(e)
	return true
}

// DeleteEdge removes e if it is present.
func (q *CliqueChanges) DeleteEdge(e row.Edge) bool {
	if !q.has(e) {
		return false
	}
	q.remove(e)
	q.through(e, -1)
	return true
}

// through finds the edge's corners once, and shares them among its six places in a clique.
func (q *CliqueChanges) through(e row.Edge, diff int64) {
	q.find(q.graph, e)
	x, y := e.Src, e.Dst
	outX, inX, outY, inY := q.out[x], q.in[x], q.out[y], q.in[y]
	for _, u := range q.before {
		next := q.out[u]
		among(next, q.before, inX, inY, func(w int64) { q.report(row.Quad{A: u, B: w, C: x, D: y}, diff) })
		among(next, q.between, outX, inY, func(w int64) { q.report(row.Quad{A: u, B: x, C: w, D: y}, diff) })
		among(next, q.after, outX, outY, func(w int64) { q.report(row.Quad{A: u, B: x, C: y, D: w}, diff) })
	}
	for _, u := range q.between {
		next := q.out[u]
		among(next, q.between, outX, inY, func(w int64) { q.report(row.Quad{A: x, B: u, C: w, D: y}, diff) })
		among(next, q.after, outX, outY, func(w int64) { q.report(row.Quad{A: x, B: u, C: y, D: w}, diff) })
	}
	for _, u := range q.after {
		among(q.out[u], q.after, outX, outY, func(w int64) { q.report(row.Quad{A: x, B: y, C: u, D: w}, diff) })
	}
}

// among calls f for the members of s that are in list, which is the intersection of a and b.
func among(s set, list []int64, a, b set, f func(int64)) {
	if len(list) <= 2*len(s) { // walking a slice is cheaper than walking a map
		for _, w := range list {
			if _, ok := s[w]; ok {
				f(w)
			}
		}
		return
	}
	for w := range s {
		if _, ok := a[w]; ok {
			if _, ok := b[w]; ok {
				f(w)
			}
		}
	}
}
