package stream

import (
	"fmt"
	"maps"
	"slices"

	"github.com/mvivm/mvivm/bench/internal/row"
)

// An Update inserts or deletes an edge. Every update of a stream takes effect.
type Update struct {
	Edge   row.Edge
	Delete bool
}

// A Stream is a state to start from, and the updates that are timed.
type Stream struct {
	Start   []row.Edge
	Updates []Update
}

// End returns the edges that remain after the updates.
func (s Stream) End() []row.Edge {
	present := map[row.Edge]bool{}
	for _, e := range s.Start {
		present[e] = true
	}
	for _, u := range s.Updates {
		if u.Delete {
			delete(present, u.Edge)
		} else {
			present[u.Edge] = true
		}
	}
	return slices.Collect(maps.Keys(present))
}

// Inserts times the last n inserts of edges.
func Inserts(edges []row.Edge, n int) Stream {
	s := Stream{Start: edges[:len(edges)-n], Updates: make([]Update, n)}
	for i, e := range edges[len(s.Start):] {
		s.Updates[i].Edge = e
	}
	return s
}

// Window starts from the first fifth of edges, and slides that window by the
// given number of edges. It wraps round at the end.
func Window(edges []row.Edge, slides int) Stream {
	width := len(edges) / 5
	s := Stream{Start: edges[:width], Updates: make([]Update, 0, 2*slides)}
	for i := range slides {
		s.Updates = append(s.Updates, Update{Edge: edges[(i+width)%len(edges)]}, Update{edges[i%len(edges)], true})
	}
	return s
}

// Toggles inserts and deletes [Bridge] in turn, n times in all.
func Toggles(n int) []Update {
	updates := make([]Update, n)
	for i := range updates {
		updates[i] = Update{Bridge, i%2 == 1}
	}
	return updates
}

// Burst starts from hubs of n edges beside a window over a power-law graph,
// toggles the bridge, and then slides the window for n updates.
func Burst(n, toggles int) Stream {
	ordinary := Window(PowerLaw(n, func(i int) int64 { return Sparse(4*n + i) }), n/2)
	return Stream{slices.Concat(Hubs(n), ordinary.Start), append(Toggles(toggles), ordinary.Updates...)}
}

// Dense describes a table of edges from left vertices to right ones, and
// updates that toggle the edges between those vertices and some outer ones.
type Dense struct {
	Left, Right, Outer int
	Fill               int  // the percentage of the table's edges that start present
	Inside             int  // the percentage of updates that toggle an edge of the table itself
	Run                int  // how many updates in a row toggle the same edge
	Closed             bool // outer vertices point at both sides, closing triangles, instead of extending paths
}

func (d Dense) String() string {
	return fmt.Sprintf("%d×%d, %d%% full, %d outer, %d%% inside, runs of %d", d.Left, d.Right, d.Fill, d.Outer, d.Inside, d.Run)
}

// Stream returns n updates. Half of the outer edges start present.
func (d Dense) Stream(n int) Stream {
	r := seeded(4)
	inside := func(i, j int) row.Edge { return row.Edge{Src: Sparse(i), Dst: Sparse(d.Left + j)} }
	left := func(o, i int) row.Edge { return row.Edge{Src: Sparse(-2 - 2*o), Dst: Sparse(i)} }
	right := func(o, j int) row.Edge {
		if d.Closed {
			return left(o, d.Left+j)
		}
		return row.Edge{Src: Sparse(d.Left + j), Dst: Sparse(-3 - 2*o)}
	}
	var s Stream
	present := map[row.Edge]bool{}
	fill := func(rows, columns, percent int, edge func(int, int) row.Edge) {
		for i := range rows * columns {
			if e := edge(i/columns, i%columns); r.IntN(100) < percent {
				present[e], s.Start = true, append(s.Start, e)
			}
		}
	}
	fill(d.Left, d.Right, d.Fill, inside)
	fill(d.Outer, d.Left, 50, left)
	fill(d.Outer, d.Right, 50, right)
	shuffled(s.Start)
	var e row.Edge
	for i := range n {
		switch {
		case i%d.Run != 0:
		case r.IntN(100) < d.Inside:
			e = inside(r.IntN(d.Left), r.IntN(d.Right))
		case r.IntN(2) == 0:
			e = left(r.IntN(d.Outer), r.IntN(d.Left))
		default:
			e = right(r.IntN(d.Outer), r.IntN(d.Right))
		}
		s.Updates = append(s.Updates, Update{e, present[e]})
		present[e] = !present[e]
	}
	return s
}
