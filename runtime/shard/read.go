package shard

import (
	"iter"
	"slices"
	"strconv"

	"github.com/mvivm/mvivm/runtime"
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
// which have type R. It yields nothing once Err is set.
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
			// Multiplicities can overflow as they are read.
			if p.fault.Set(result.Err()); p.fault.Failed() {
				return
			}
		}
	}
}

// Any reports whether test holds for one of the pipeline's results.
func Any[R Result, Row any](p *Pipeline[Row], test func(R) bool) bool {
	return p.Err() == nil && slices.ContainsFunc(p.results(), func(r Result) bool { return test(r.(R)) })
}

// Held yields a table's rows with their numbers of copies.
func Held[R, Row any](p *Pipeline[Row], table int) iter.Seq2[R, int64] {
	return func(yield func(R, int64) bool) {
		p.Flush()
		p.readers.Add(1)
		defer p.readers.Add(-1)
		for _, g := range p.gates {
			for row, n := range g.stores[table].(held[R]).all() {
				if !yield(row, n) {
					return
				}
			}
		}
	}
}

// Err returns the first error of any stage. It is sticky.
func (p *Pipeline[Row]) Err() error {
	p.Flush()
	return p.fault.Err()
}

// Cells is the number of cells in use.
func (p *Pipeline[Row]) Cells() int { return len(p.units) }

// Ignored counts the inserts of a key already held and the deletes of a missing row.
func (p *Pipeline[Row]) Ignored() (n int64) {
	p.Flush()
	for _, g := range p.gates {
		n += g.ignored
	}
	return n
}

// Stats counts each update and each row of a table once. Its other figures add
// up those of the cells.
func (p *Pipeline[Row]) Stats() runtime.Stats {
	ignored := p.Ignored()
	total := runtime.Stats{Updates: p.updates - ignored}
	for _, g := range p.gates {
		for _, s := range g.stores {
			rows, bytes := s.size()
			total.Rows += rows
			total.Bytes += bytes
		}
	}
	for i, u := range p.units {
		s := u.cell.Stats()
		total.Steps += s.Steps
		total.Epochs += s.Epochs
		total.Bytes += s.Bytes
		total.Deferring = total.Deferring || s.Deferring
		for _, view := range s.Views {
			view.Name = "cell " + strconv.Itoa(i) + ": " + view.Name
			total.Views = append(total.Views, view)
		}
	}
	return total
}
