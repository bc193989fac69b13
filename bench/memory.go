package main

import (
	"fmt"

	"github.com/mvivm/mvivm/bench/internal/row"
	"github.com/mvivm/mvivm/bench/internal/stream"
	"github.com/mvivm/mvivm/bench/internal/views"
)

// allocationJobs count allocations while a window goes round its rows for the third time.
func (b *bench) allocationJobs() (jobs []job) {
	const warmLaps = 2
	measure := func(name string, updates *int, base, auto side) error {
		want, err := b.once(base)
		if err != nil {
			return err
		}
		got, err := b.once(auto)
		if err != nil {
			return err
		}
		b.add(allocationTable, name, grouped(*updates), grouped(want.allocs), verdict{grouped(got.allocs), "0", got.allocs == 0})
		return agree(got.answer, want.answer)
	}
	for _, q := range []query{triangleCount, triangleChanges, triangleRows, pathCount, cliqueChanges} {
		src := b.sources(100_000)[0]
		jobs = append(jobs, job{"allocations/" + q.name + "/" + src.name, func(name string) error {
			edges := src.edges()
			lap := stream.Window(edges, len(edges))
			warm := func(newM maker) maker {
				return func(start []row.Edge) maintainer {
					m := newM(start)
					for range warmLaps {
						m.apply(lap.Updates)
					}
					return m
				}
			}
			// A whole lap's changes sum to nothing, so stop short of one to have an answer to check.
			s := stream.Stream{Start: lap.Start, Updates: lap.Updates[:len(lap.Updates)*9/10]}
			updates := len(s.Updates)
			return measure(name, &updates, graphSide("baseline", warm(q.baseline), s), graphSide("auto", warm(q.auto), s))
		}})
	}
	n := b.size(100_000)
	return append(jobs, job{"allocations/star-sum/sales-" + short(n), func(name string) error {
		t, updates := trade{stream.NewShop(n), n / 5, warmLaps * n, (warmLaps + 1) * n}, 0
		return measure(name, &updates, t.side("baseline", baselineShop, &updates), t.side("auto", generatedShop(views.NewRevenue), &updates))
	}})
}

// shrinkJobs compare the heap after deleting nine rows in ten with a fresh load of the rest.
func (b *bench) shrinkJobs() (jobs []job) {
	for _, q := range []query{triangleCount, triangleRows, pathCount} {
		for _, src := range b.sources(500_000) {
			jobs = append(jobs, job{"shrink/" + q.name + "/" + src.name, func(name string) error {
				edges := src.edges()
				s := stream.Inserts(edges, len(edges))
				var rest stream.Stream
				for i, e := range edges {
					if i%10 == 0 {
						rest.Start = append(rest.Start, e)
					} else {
						s.Updates = append(s.Updates, stream.Update{Edge: e, Delete: true})
					}
				}
				shrunk, err := b.once(graphSide("auto", q.auto, s))
				if err != nil {
					return err
				}
				fresh, err := b.once(graphSide("fresh", q.auto, rest))
				if err != nil {
					return err
				}
				b.add(shrinkTable, name, megabytes(fresh.heap), megabytes(shrunk.heap), atMost(shrunk.heap/fresh.heap, 3))
				return agree(shrunk.answer, q.baseline(rest.Start).answer())
			}})
		}
	}
	return jobs
}

func agree(got, want uint64) error {
	if got != want {
		return fmt.Errorf("the answer is %d, but should be %d", got, want)
	}
	return nil
}
