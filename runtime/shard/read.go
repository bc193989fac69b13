package shard

import (
	"cmp"
	"iter"
	"slices"

	"github.com/mvivm/mvivm/runtime"
	"github.com/mvivm/mvivm/runtime/slots"
)

// Every read flushes first. With nothing to flush it writes nothing, so any
// number of reads can then run at once.

func (p *Pipeline[Row]) results() []Result {
	if p.merger != nil {
		return []Result{p.merger.result()}
	}
	results := make([]Result, len(p.units))
	for i, u := range p.units {
		results[i] = u.result
	}
	return results
}

// Gather joins the rows that read finds in each of the pipeline's results,
// which have type R. It yields nothing while Err is set.
func Gather[R Result, Row any](p *Pipeline[Row], read func(R) iter.Seq2[Row, int64]) iter.Seq2[Row, int64] {
	return func(yield func(Row, int64) bool) {
		if p.Err() != nil {
			return
		}
		p.readers.Add(1)
		defer p.readers.Add(-1)
		for _, result := range p.results() {
			for row, n := range read(result.(R)) {
				if !yield(row, n) {
					return
				}
			}
			// Multiplicities and outputs can overflow as they are read.
			p.fault.Set(stopped(result))
			if p.outlet().Set(result.Err()); result.Err() != nil {
				return
			}
		}
	}
}

// Any reports whether test holds for one of the pipeline's results.
func Any[R Result, Row any](p *Pipeline[Row], test func(R) bool) bool {
	return p.Err() == nil && slices.ContainsFunc(p.results(), func(r Result) bool { return test(r.(R)) })
}

// Len is the number of rows that Held yields.
func (p *Pipeline[Row]) Len(table int) (n int) {
	p.Flush()
	for _, g := range p.gates {
		rows, _ := g.stores[table].size()
		n += int(rows)
	}
	return n
}

// Held yields a table's rows, a bag's as often as it holds them.
func Held[R, Row any](p *Pipeline[Row], table int) iter.Seq[R] {
	return func(yield func(R) bool) {
		p.Flush()
		p.readers.Add(1)
		defer p.readers.Add(-1)
		for _, g := range p.gates {
			for row, n := range g.stores[table].(held[R]).all() {
				for range n {
					if !yield(row) {
						return
					}
				}
			}
		}
	}
}

// Err returns the first error of any stage. It stays, unless it is that of an
// expression and the view heals.
func (p *Pipeline[Row]) Err() error { return cmp.Or(p.stopped(), p.failure.Err()) }

// Cells is the number of cells in use.
func (p *Pipeline[Row]) Cells() int { return len(p.units) }

// Ignored counts the inserts of a key already held and the deletes of a missing row.
func (p *Pipeline[Row]) Ignored() (n int64) {
	p.Flush()
	for _, g := range p.gates {
		n += g.ignored
	}
	return n + p.unfit + p.open.unfit
}

// Stats counts each update and each row of a table once. Its other figures add
// up those of all stages.
func (p *Pipeline[Row]) Stats() runtime.Stats {
	p.Flush()
	var total runtime.Stats
	var holders []any
	gates := runtime.ViewStats{Name: "gates"}
	for _, g := range p.gates {
		total.Updates += g.applied
		for i, s := range g.stores {
			holders = append(holders, s.container())
			if rows, bytes := s.size(); !isClock(g.tables[i]) {
				gates.Rows += rows
				gates.Bytes += bytes
			}
		}
	}
	total.Rows, total.Bytes, total.Views = gates.Rows, gates.Bytes, []runtime.ViewStats{gates}
	add := func(views []runtime.ViewStats) {
		for _, view := range views {
			i := slices.IndexFunc(total.Views, func(v runtime.ViewStats) bool { return v.Name == view.Name })
			if i < 0 {
				i, total.Views = len(total.Views), append(total.Views, runtime.ViewStats{Name: view.Name})
			}
			total.Views[i].Rows += view.Rows
			total.Views[i].Bytes += view.Bytes
			total.Bytes += view.Bytes
		}
	}
	for _, u := range p.units {
		s := u.cell.Stats()
		total.Steps += s.Steps
		total.Epochs += s.Epochs
		total.Deferring = total.Deferring || s.Deferring
		add(s.Views)
		holders = append(holders, u.cell)
	}
	if p.view.Merge != nil {
		for _, result := range p.results() {
			add(result.Stats().Views)
			holders = append(holders, result)
		}
	}
	// The stages share their text, so the sum of their own counts is too high.
	if text := slots.LooseText(holders...); text.Bytes > 0 {
		if i := slices.IndexFunc(total.Views, func(v runtime.ViewStats) bool { return v.Name == text.Name }); i >= 0 {
			text.Bytes -= total.Views[i].Bytes
		}
		add([]runtime.ViewStats{text})
	}
	return total
}
