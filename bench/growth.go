package main

import (
	"slices"
	"time"

	"github.com/mvivm/mvivm/bench/internal/baseline"
	"github.com/mvivm/mvivm/bench/internal/row"
	"github.com/mvivm/mvivm/bench/internal/stream"
)

// growthJobs time every insert of a graph on its own.
func (b *bench) growthJobs() (jobs []job) {
	n := b.size(1_000_000)
	aligned := source{"aligned-" + short(n), func() []row.Edge { return stream.PowerLaw(n, stream.Aligned) }}
	fan := source{"hub-" + short(n), func() []row.Edge { return stream.Fan(n) }}
	for _, c := range []struct {
		query
		recompute func([]row.Edge) int64
	}{{triangleCount, baseline.CountTriangles}, {pathCount, baseline.CountPaths}} {
		for _, src := range []source{b.powerLaw(100_000), b.powerLaw(1_000_000), b.powerLaw(5_000_000), aligned, fan} {
			jobs = append(jobs, job{"growth/" + c.name + "/" + src.name, func(name string) error {
				edges := src.edges()
				times := make([]time.Duration, len(edges))
				r, err := b.once(side{"auto", true, func() (func(), func() (outcome, error)) {
					m := c.auto(nil)
					return func() { timeInserts(m, edges, times) }, func() (outcome, error) { return m.outcome(), nil }
				}})
				if err != nil {
					return err
				}
				slices.Sort(times)
				n := len(times)
				b.add(growthTable, name, grouped(n), each(r.time, n), each(times[n/2], 1), each(times[n-1-n/1000], 1), each(times[n-1], 1),
					megabytes(r.heap), figure(r.heap/float64(n)))
				return agree(r.answer, uint64(c.recompute(edges)))
			}})
		}
	}
	return jobs
}

// timeInserts reads the clock once per insert.
func timeInserts(m maintainer, edges []row.Edge, times []time.Duration) {
	start, last := time.Now(), time.Duration(0)
	for i, e := range edges {
		m.InsertEdge(e)
		now := time.Since(start)
		times[i], last = now-last, now
	}
}
