package triangle

import (
	"maps"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/mvivm/mvivm/runtime"
)

// restless makes a small graph reach every frame.
var restless = runtime.Tuning{FanOut: 2, Allowance: 0.01, Savings: 0.01}

// graph is a maintainer beside a plain copy of its edges.
type graph struct {
	*Triangles
	edges map[Edge]bool
	rand  *rand.Rand
}

const vertices = 12

func newGraph(tuning runtime.Tuning) graph {
	g := graph{NewTriangles(), map[Edge]bool{}, rand.New(rand.NewPCG(1, 2))}
	g.Tune(tuning)
	g.churn(300)
	return g
}

// eachState runs a test on a graph under the eager plan and on one in the middle of an epoch.
func eachState(t *testing.T, test func(*testing.T, graph)) {
	t.Run("eager", func(t *testing.T) {
		g := newGraph(runtime.Tuning{})
		if g.Stats().Deferring {
			t.Fatal("an ordinary stream is being deferred")
		}
		test(t, g)
	})
	t.Run("deferring", func(t *testing.T) {
		g := newGraph(restless)
		for run, tries := 0, 0; run < 10; tries++ {
			if tries == 1000 {
				t.Fatal("no epoch lasts for ten updates")
			}
			epochs := g.Stats().Epochs
			g.churn(1)
			if run++; !g.Stats().Deferring || g.Stats().Epochs != epochs {
				run = 0
			}
		}
		test(t, g)
	})
}

func (g graph) churn(updates int) {
	for range updates {
		if e := (Edge{g.rand.Int64N(vertices), g.rand.Int64N(vertices)}); g.edges[e] {
			delete(g.edges, e)
			g.DeleteEdge(e)
		} else {
			g.edges[e] = true
			g.InsertEdge(e)
		}
	}
}

// someEdge returns an edge that is in a triangle.
func (g graph) someEdge() Edge {
	row := rows(g.Triangles)[0]
	return Edge{row.A, row.B}
}

func rows(v *Triangles) (list []TrianglesRow) {
	for row := range v.All() {
		list = append(list, row)
	}
	return list
}

func recompute(edges map[Edge]bool) map[TrianglesRow]int64 {
	want := map[TrianglesRow]int64{}
	for ab := range edges {
		for bc := range edges {
			if ab.Dst == bc.Src && edges[Edge{ab.Src, bc.Dst}] {
				want[TrianglesRow{A: ab.Src, B: ab.Dst, C: bc.Dst}] = 1
			}
		}
	}
	return want
}

func (g graph) right() bool {
	want := recompute(g.edges)
	return g.Err() == nil && maps.Equal(maps.Collect(g.All()), want) && len(rows(g.Triangles)) == len(want)
}

// check requires the right result, now and after more updates.
func (g graph) check(t *testing.T) {
	t.Helper()
	g.OnChange(nil)
	for _, updates := range []int{0, 5, 200} {
		if g.churn(updates); !g.right() {
			t.Fatalf("%d updates later, Err() = %v and All() = %v, want %v", updates, g.Err(), rows(g.Triangles), recompute(g.edges))
		}
	}
}

func oneEdge(e Edge) func(func(Edge) bool) { return slices.Values([]Edge{e}) }
