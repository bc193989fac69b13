package triangle

import (
	"bytes"
	"io"
	"maps"
	goruntime "runtime"
	"slices"
	"sync"
	"testing"

	"github.com/mvivm/mvivm/generated_test/feed"
	"github.com/mvivm/mvivm/runtime"
)

func TestAbandonedBatch(t *testing.T) {
	eachState(t, func(t *testing.T, g graph) {
		before := g.Stats()
		g.OnChange(func(row TrianglesRow, _ int64) bool { t.Errorf("%v changed", row); return true })
		batch := g.Batch()
		batch.InsertEdge(Edge{99, 99})
		batch.DeleteEdge(g.someEdge())
		if after := g.Stats(); after.Updates != before.Updates || after.Rows != before.Rows {
			t.Errorf("Stats went from %+v to %+v", before, after)
		}
		g.check(t)
	})
}

func TestSecondSubscriberReplacesFirst(t *testing.T) {
	v := NewTriangles()
	var first, second int
	v.OnChange(func(TrianglesRow, int64) bool { first++; return true })
	v.OnChange(func(TrianglesRow, int64) bool { second++; return true })
	v.InsertEdge(Edge{1, 1})
	if first != 0 || second != 1 {
		t.Errorf("the subscribers heard of %d and %d changes, want 0 and 1", first, second)
	}
}

func TestStats(t *testing.T) {
	eachState(t, func(t *testing.T, g graph) {
		before := g.Stats()
		g.churn(25)
		after := g.Stats()
		if after.Updates != before.Updates+25 || after.Steps <= before.Steps || after.Rows < int64(len(g.edges)) || after.Bytes <= 0 {
			t.Errorf("25 updates that leave %d edges took Stats from %+v to %+v", len(g.edges), before, after)
		}
	})
}

func TestSameUpdatesSameOrder(t *testing.T) {
	for _, tuning := range []runtime.Tuning{{}, restless} {
		a, b := newGraph(tuning), newGraph(tuning)
		for range 100 {
			a.churn(3)
			b.churn(3)
			if x, y := rows(a.Triangles), rows(b.Triangles); !slices.Equal(x, y) {
				t.Fatalf("two orders:\n%v\n%v", x, y)
			}
		}
	}
}

// Run this with -race.
func TestConcurrentReaders(t *testing.T) {
	eachState(t, func(t *testing.T, g graph) {
		want := rows(g.Triangles)
		var readers sync.WaitGroup
		for range 8 {
			readers.Go(func() {
				for range 50 {
					_, err := g.WriteTo(io.Discard)
					if err != nil || !slices.Equal(rows(g.Triangles), want) || !g.Contains(want[0]) || g.Stats().Rows == 0 || g.Err() != nil {
						t.Errorf("a concurrent read went wrong; WriteTo gave %v", err)
						return
					}
				}
			})
		}
		readers.Wait()
		g.check(t)
	})
}

func TestNoAllocationOnceWarm(t *testing.T) {
	g := newGraph(runtime.Tuning{})
	edges, changes := slices.Collect(maps.Keys(g.edges)), 0
	g.OnChange(func(TrianglesRow, int64) bool { changes++; return true })
	allocations := testing.AllocsPerRun(20, func() {
		for _, e := range edges {
			g.DeleteEdge(e)
			g.InsertEdge(e)
		}
	})
	if allocations != 0 || changes == 0 {
		t.Errorf("%v allocations for %d updates, with %d changes", allocations, 2*len(edges), changes)
	}
}

func TestHeapStaysFlat(t *testing.T) {
	heap := func() int64 {
		var stats goruntime.MemStats
		goruntime.GC()
		goruntime.ReadMemStats(&stats)
		return int64(stats.HeapAlloc)
	}
	for keys, tuning := range map[int64]runtime.Tuning{1_000_000: {}, 100_000: restless} {
		g := newGraph(tuning)
		before := heap()
		for key := range keys {
			g.InsertEdge(Edge{0, vertices + key})
			g.DeleteEdge(Edge{0, vertices + key})
		}
		if grown := heap() - before; grown > 256<<10 {
			t.Errorf("%d keys came and went, and left %d bytes", keys, grown)
		}
		g.check(t)
	}
}

// A snapshot holds only rows, so it restores into code with another plan.
func TestSnapshotAcrossEngines(t *testing.T) {
	eachState(t, func(t *testing.T, g graph) {
		other, reported := feed.NewTriangles(), map[TrianglesRow]int64{}
		other.OnChange(func(row feed.TrianglesRow, diff int64) bool { reported[TrianglesRow(row)] += diff; return true })
		transfer(t, g, other)
		if want := recompute(g.edges); !maps.Equal(reported, want) {
			t.Errorf("restoring reported %v, want %v", reported, want)
		}

		other.InsertEdge(feed.Edge{Src: 99, Dst: 99})
		g.edges[Edge{99, 99}] = true
		g.InsertEdge(Edge{77, 77}) // ReadFrom replaces what was there
		transfer(t, other, g)
		g.check(t)
	})
}

func transfer(t *testing.T, from io.WriterTo, to io.ReaderFrom) {
	t.Helper()
	var snapshot bytes.Buffer
	if _, err := from.WriteTo(&snapshot); err != nil {
		t.Fatal(err)
	}
	if _, err := to.ReadFrom(&snapshot); err != nil {
		t.Fatal(err)
	}
}

func TestRefusedSnapshotChangesNothing(t *testing.T) {
	eachState(t, func(t *testing.T, g graph) {
		var snapshot bytes.Buffer
		if _, err := newGraph(runtime.Tuning{}).WriteTo(&snapshot); err != nil {
			t.Fatal(err)
		}
		before := rows(g.Triangles)
		g.OnChange(func(row TrianglesRow, _ int64) bool { t.Errorf("%v changed", row); return false })
		if _, err := g.ReadFrom(io.LimitReader(&snapshot, int64(snapshot.Len()-1))); err == nil {
			t.Error("a snapshot without its last byte was taken")
		}
		if !slices.Equal(rows(g.Triangles), before) {
			t.Error("the rows or their order changed")
		}
		g.check(t)
	})
}
