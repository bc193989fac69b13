package main

import (
	"iter"
	"slices"

	"github.com/mvivm/mvivm/bench/internal/baseline"
	"github.com/mvivm/mvivm/bench/internal/eager"
	"github.com/mvivm/mvivm/bench/internal/row"
	"github.com/mvivm/mvivm/bench/internal/stream"
	"github.com/mvivm/mvivm/bench/internal/views"
	"github.com/mvivm/mvivm/runtime"
)

// updater is what every side is driven through, so all pay for the same dynamic call.
type updater interface {
	InsertEdge(row.Edge) bool
	DeleteEdge(row.Edge) bool
}

type generated interface {
	updater
	LoadEdge(iter.Seq[row.Edge])
	Stats() runtime.Stats
}

// A maintainer is a baseline or a generated maintainer of a graph query.
type maintainer struct {
	updater
	answer func() uint64        // the count, or a checksum of the rows or of the changes so far
	stats  func() runtime.Stats // nil for a baseline
}

func (m maintainer) outcome() outcome {
	o := outcome{answer: m.answer()}
	if m.stats != nil {
		o.epochs = m.stats().Epochs
	}
	return o
}

// apply runs updates, and returns how many were refused.
func (m maintainer) apply(updates []stream.Update) (refused int) {
	for _, u := range updates {
		var ok bool
		if u.Delete {
			ok = m.DeleteEdge(u.Edge)
		} else {
			ok = m.InsertEdge(u.Edge)
		}
		if !ok {
			refused++
		}
	}
	return refused
}

// A maker returns a maintainer that holds the given edges.
type maker func(start []row.Edge) maintainer

// A query is a graph query with its three maintainers.
type query struct {
	name                  string
	auto, eager, baseline maker
}

var (
	triangleCount = query{"triangle-count", counting(views.NewTriangleCount), counting(eager.NewTriangleCount),
		func(start []row.Edge) maintainer {
			v := baseline.NewTriangleCount()
			v.Fill(start)
			return maintainer{updater: v, answer: func() uint64 { return uint64(v.N) }}
		}}
	pathCount = query{"path-count", counting(views.NewPathCount), counting(eager.NewPathCount),
		func(start []row.Edge) maintainer {
			v := baseline.NewPathCount()
			v.Fill(start)
			return maintainer{updater: v, answer: func() uint64 { return uint64(v.N) }}
		}}
	triangleRows = query{"triangle-rows", listing(views.NewTriangleRows), listing(eager.NewTriangleRows),
		func(start []row.Edge) maintainer {
			v := baseline.NewTriangleRows()
			v.Fill(start)
			return maintainer{updater: v, answer: func() uint64 {
				var sum checksum
				for r := range v.Rows {
					sum.triangle(r, 1)
				}
				return uint64(sum)
			}}
		}}
	triangleChanges = query{"triangle-changes", triangleFeed(views.NewTriangleChanges), triangleFeed(eager.NewTriangleChanges),
		func(start []row.Edge) maintainer {
			sum := new(checksum)
			v := baseline.NewTriangleChanges(sum.triangle)
			v.Fill(start)
			return maintainer{updater: v, answer: sum.value}
		}}
	cliqueChanges = query{"clique-changes", cliqueFeed(views.NewCliqueChanges), cliqueFeed(eager.NewCliqueChanges),
		func(start []row.Edge) maintainer {
			sum := new(checksum)
			v := baseline.NewCliqueChanges(sum.quad)
			v.Fill(start)
			return maintainer{updater: v, answer: sum.value}
		}}
	// Nobody could keep the 3-paths of a hub in a map, so this query has no baseline.
	pathRows = query{name: "path-rows", auto: probing(views.NewPathRows), eager: probing(eager.NewPathRows)}
)

// A checksum sums a hash of each row, times its multiplicity, in any order. The
// hash is cheap because subscribers compute it while they are timed.
type checksum uint64

func (c *checksum) value() uint64 { return uint64(*c) }

func (c *checksum) triangle(r row.Triangle, n int64) bool {
	*c += checksum(n * (2*r.A + 1) * (2*r.B + 3) * (2*r.C + 5))
	return true
}

func (c *checksum) quad(r row.Quad, n int64) bool {
	*c += checksum(n * (2*r.A + 1) * (2*r.B + 3) * (2*r.C + 5) * (2*r.D + 7))
	return true
}

// The shapes of the generated row types, which differ by package and view.
type (
	countRow    interface{ ~struct{ N int64 } }
	triangleRow interface{ ~struct{ A, B, C int64 } }
	quadRow     interface{ ~struct{ A, B, C, D int64 } }
)

type lister[R any] interface {
	generated
	All() iter.Seq2[R, int64]
	Contains(R) bool
}

type feed[R any] interface {
	generated
	OnChange(func(R, int64) bool)
}

func loaded[V generated](v V, start []row.Edge) V {
	if len(start) > 0 {
		v.LoadEdge(slices.Values(start))
	}
	return v
}

func counting[R countRow, V lister[R]](newV func() V) maker {
	return func(start []row.Edge) maintainer {
		v := loaded(newV(), start)
		return maintainer{v, func() (n uint64) {
			for r := range v.All() {
				n += uint64(struct{ N int64 }(r).N)
			}
			return n
		}, v.Stats}
	}
}

func listing[R triangleRow, V lister[R]](newV func() V) maker {
	return func(start []row.Edge) maintainer {
		v := loaded(newV(), start)
		return maintainer{v, func() uint64 {
			var sum checksum
			for r, n := range v.All() {
				sum.triangle(row.Triangle(r), n)
			}
			return uint64(sum)
		}, v.Stats}
	}
}

func triangleFeed[R triangleRow, V feed[R]](newV func() V) maker {
	return func(start []row.Edge) maintainer {
		v, sum := loaded(newV(), start), new(checksum)
		v.OnChange(func(r R, diff int64) bool { return sum.triangle(row.Triangle(r), diff) })
		return maintainer{v, sum.value, v.Stats}
	}
}

func cliqueFeed[R quadRow, V feed[R]](newV func() V) maker {
	return func(start []row.Edge) maintainer {
		v, sum := loaded(newV(), start), new(checksum)
		v.OnChange(func(r R, diff int64) bool { return sum.quad(row.Quad(r), diff) })
		return maintainer{v, sum.value, v.Stats}
	}
}

// probing answers for the 3-paths of two hubs, which are too many to list, with
// how many of the bridge's probes the result contains.
func probing[R quadRow, V lister[R]](newV func() V) maker {
	return func(start []row.Edge) maintainer {
		v := loaded(newV(), start)
		return maintainer{v, func() (n uint64) {
			for _, p := range probes(start) {
				if v.Contains(R(p)) {
					n++
				}
			}
			return n
		}, v.Stats}
	}
}

// probes returns up to a thousand paths whose middle edge is the bridge.
func probes(hubs []row.Edge) []row.Quad {
	var from, to []int64
	for _, e := range hubs {
		if e.Dst == stream.Bridge.Src {
			from = append(from, e.Src)
		} else if e.Src == stream.Bridge.Dst {
			to = append(to, e.Dst)
		}
	}
	paths := make([]row.Quad, min(len(from), len(to), 1000))
	for i := range paths {
		paths[i] = row.Quad{A: from[i], B: stream.Bridge.Src, C: stream.Bridge.Dst, D: to[i]}
	}
	return paths
}
