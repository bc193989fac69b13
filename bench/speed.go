package main

import (
	"iter"

	"github.com/mvivm/mvivm/bench/internal/baseline"
	"github.com/mvivm/mvivm/bench/internal/row"
	"github.com/mvivm/mvivm/bench/internal/stream"
	"github.com/mvivm/mvivm/bench/internal/views"
)

// speedJobs races the graph queries on ordinary streams.
func (b *bench) speedJobs() (jobs []job) {
	// Longer streams are sampled, to keep a baseline's turn within seconds.
	const longest = 1_000_000
	for _, c := range []struct {
		query
		target, floor   float64
		inserts, slides int // the most that are timed
	}{
		{triangleCount, 3, 0, 5 * longest, longest / 2},
		{triangleChanges, 3, 1.5, 5 * longest, longest / 2},
		{triangleRows, 2.5, 1.5, 5 * longest, longest / 2},
		{pathCount, 4, 0, longest / 20, longest / 10},
		{cliqueChanges, 2, 0, longest / 4, longest / 4},
	} {
		for _, src := range b.sources(5_000_000) {
			for _, kind := range []string{"inserts", "window"} {
				jobs = append(jobs, job{"speed/" + c.name + "/" + src.name + "/" + kind, func(name string) error {
					edges := src.edges()
					inserts, slides := len(edges), len(edges)-len(edges)/5
					if src.name != "wiki" {
						inserts, slides = min(inserts, b.size(c.inserts)), min(slides, b.size(c.slides))
					}
					s := stream.Inserts(edges, inserts)
					if kind == "window" {
						s = stream.Window(edges, slides)
					}
					r, err := b.race(graphSide("baseline", c.baseline, s), graphSide("auto", c.auto, s), graphSide("eager", c.eager, s))
					if err != nil {
						return err
					}
					base, auto := r[0], r[1]
					b.addSpeed(name, len(s.Updates), c.target, base, auto, r[2])
					if c.floor > 0 && src.name == "wiki" {
						b.add(floorTable, name, "baseline", atLeast(ratio(base.time, auto.time), c.floor))
					}
					if kind == "inserts" {
						b.add(heapTable, name, megabytes(base.heap), megabytes(auto.heap), atMost(auto.heap/base.heap, 0.5))
					}
					return nil
				}})
			}
		}
	}
	return jobs
}

func (b *bench) addSpeed(name string, updates int, target float64, base, auto, eager result) {
	b.add(speedTable, name, grouped(updates), each(base.time, updates), each(auto.time, updates), atLeast(ratio(base.time, auto.time), target))
	b.add(governorTable, name, each(eager.time, updates), each(auto.time, updates), grouped(auto.epochs), atMost(ratio(auto.time, eager.time), 1.05))
}

// listJobs races the enumeration of 3-paths.
func (b *bench) listJobs() (jobs []job) {
	for _, src := range b.sources(30_000) {
		jobs = append(jobs, job{"enumerate/path-rows/" + src.name, func(name string) error {
			edges, rows := src.edges(), int64(0)
			r, err := b.race(side{"baseline", false, func() (func(), func() (outcome, error)) {
				p, sum := baseline.NewPaths(edges), int64(0)
				return func() { rows, sum = sumBaselinePaths(p) }, func() (outcome, error) { return outcome{answer: uint64(rows + sum)}, nil }
			}}, side{"auto", true, func() (func(), func() (outcome, error)) {
				v, sum := loaded(views.NewPathRows(), edges), int64(0)
				return func() { rows, sum = sumGeneratedPaths(v) }, func() (outcome, error) { return outcome{answer: uint64(rows + sum)}, nil }
			}}, side{"called", false, func() (func(), func() (outcome, error)) {
				p, sum := baseline.NewPaths(edges), int64(0)
				return func() { rows, sum = sumCalledPaths(p.All()) }, func() (outcome, error) { return outcome{answer: uint64(rows + sum)}, nil }
			}})
			if err != nil {
				return err
			}
			b.add(listTable, name, grouped(rows), each(r[0].time, rows), each(r[2].time, rows), each(r[1].time, rows), atLeast(ratio(r[0].time, r[1].time), 0.5))
			return nil
		}})
	}
	return jobs
}

// The two loops are written as a user would, so the compiler may inline either iterator.

func sumBaselinePaths(p *baseline.Paths) (rows, sum int64) {
	for r := range p.All() {
		rows++
		sum += (r.A - r.B) ^ (r.C + 2*r.D)
	}
	return rows, sum
}

// sumCalledPaths takes the baseline's iterator as a value, so that each row costs a call.
//
//go:noinline
func sumCalledPaths(all iter.Seq[row.Quad]) (rows, sum int64) {
	for r := range all {
		rows++
		sum += (r.A - r.B) ^ (r.C + 2*r.D)
	}
	return rows, sum
}

func sumGeneratedPaths(v *views.PathRows) (rows, sum int64) {
	for r, n := range v.All() {
		rows += n
		sum += (r.A - r.B) ^ (r.C + 2*r.D)
	}
	return rows, sum
}

// loadJobs races Load against the same inserts one by one.
func (b *bench) loadJobs() (jobs []job) {
	for _, q := range []query{triangleCount, triangleRows, pathCount} {
		for _, src := range b.sources(1_000_000) {
			jobs = append(jobs, job{"load/" + q.name + "/" + src.name, func(name string) error {
				edges := src.edges()
				r, err := b.race(graphSide("inserts", q.auto, stream.Inserts(edges, len(edges))),
					side{"Load", true, func() (func(), func() (outcome, error)) {
						var m maintainer
						return func() { m = q.auto(edges) }, func() (outcome, error) { return m.outcome(), nil }
					}})
				if err != nil {
					return err
				}
				b.add(loadTable, name, each(r[0].time, len(edges)), each(r[1].time, len(edges)), atLeast(ratio(r[0].time, r[1].time), 3))
				return agree(r[1].answer, q.baseline(edges).answer())
			}})
		}
	}
	return jobs
}
