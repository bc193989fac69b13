package order

import (
	"math"

	"github.com/mvivm/mvivm/runtime"
)

// Windows maintains the partitions over which window functions are computed. An
// update costs the shown rows of those that it changes. The zero value is empty.
type Windows[R any] struct {
	sorted[R]
	pending Tree[R] // the changes since Settle, netted and by partition
	listed  Partition[R]
}

// Add notes a change of a row's copies.
func (w *Windows[R]) Add(spec *Spec[R], row R, n int64, ctl *runtime.Control) {
	if w.pending.Room(n, ctl) {
		w.pending.Add(row, n, spec.Rows)
	}
}

// Settle applies the changes. It calls compute for each partition whose shown rows
// they may affect: with -1 as it was, and with +1 as it is.
func (w *Windows[R]) Settle(spec *Spec[R], ctl *runtime.Control, compute func(p *Partition[R], sign int64)) {
	for w.pending.Len() > 0 {
		least, _ := w.pending.first()
		w.row = *least
		first, end := w.partition(spec)
		from, to := w.shown(spec, first, end, ctl)
		matters := to == end || w.rows.Search(func(r *R) bool { return spec.Rows(r, &w.row) < 0 }) <= to
		if matters {
			compute(w.list(spec, from, to, ctl), -1)
		}
		for w.pending.Len() > 0 {
			row, n := w.pending.first()
			if spec.Partition != nil && spec.Partition(row, &w.row) != 0 {
				break
			}
			if !w.rows.Room(n, ctl) {
				return
			}
			end += n
			w.rows.Add(*row, n, spec.Rows)
			w.pending.Add(*row, -n, spec.Rows)
		}
		if matters {
			from, to = w.shown(spec, first, end, ctl)
			compute(w.list(spec, from, to, ctl), 1)
		}
	}
}

func (w *Windows[R]) list(spec *Spec[R], from, to int64, ctl *runtime.Control) *Partition[R] {
	p := &w.listed
	clear(p.Rows)
	p.Rows, p.runs, p.starts = p.Rows[:0], p.runs[:0], p.starts[:0]
	w.rows.Each(from, to, func(r *R, copies int64) bool {
		if n := len(p.Rows); n == 0 || spec.Peers(p.Rows[n-1], r) != 0 {
			p.starts = append(p.starts, n)
		}
		for range copies {
			p.Rows, p.runs = append(p.Rows, r), append(p.runs, len(p.starts)-1)
		}
		return true
	})
	p.starts = append(p.starts, len(p.Rows))
	ctl.Steps += to - from
	return p
}

// A Partition is the shown rows of one partition, in order, once for each copy.
type Partition[R any] struct {
	Rows   []*R
	runs   []int // the run of peers that each row is in
	starts []int // the first row of each run, and then the number of rows
}

// Rank returns the rank of the i'th row.
func (p *Partition[R]) Rank(i int) int64 { return int64(p.starts[p.runs[i]]) + 1 }

// DenseRank returns the dense rank of the i'th row.
func (p *Partition[R]) DenseRank(i int) int64 { return int64(p.runs[i]) + 1 }

// Unbounded stands in a frame for the partition's first row or its last.
const Unbounded = math.MinInt64

// A Frame is the rows of a partition from First to before End.
type Frame struct{ First, End int }

// RowFrame returns the rows from start to end, both counted from the i'th and included.
func (p *Partition[R]) RowFrame(i int, start, end int64) Frame {
	return around(i, len(p.Rows), start, end)
}

// PeerFrame is like RowFrame, but counts runs of peers.
func (p *Partition[R]) PeerFrame(i int, start, end int64) Frame {
	runs := around(p.runs[i], len(p.starts)-1, start, end)
	return Frame{p.starts[runs.First], p.starts[runs.End]}
}

func around(i, n int, start, end int64) Frame {
	f := Frame{0, n}
	if start != Unbounded {
		f.First = i + int(min(max(start, int64(-i)), int64(n-i)))
	}
	if end != Unbounded {
		f.End = i + int(min(max(end, int64(-i-1)), int64(n-i-1))) + 1
	}
	f.End = max(f.End, f.First)
	return f
}

// Has reports whether the frame has more than skip rows.
func (f Frame) Has(skip int64) bool { return skip < int64(f.End-f.First) }

// Within returns the rows of the frame that are from first to before end.
func (f Frame) Within(first, end int) Frame {
	first = max(f.First, first)
	return Frame{first, max(first, min(f.End, end))}
}

// Reach returns the first position from at whose row is not before a bound. Compare orders a row against that.
func (p *Partition[R]) Reach(at int, compare func(*R) int) int {
	for at < len(p.Rows) && compare(p.Rows[at]) < 0 {
		at++
	}
	return at
}

// Pass is like Reach, for the first row that is after the bound.
func (p *Partition[R]) Pass(at int, compare func(*R) int) int {
	for at < len(p.Rows) && compare(p.Rows[at]) <= 0 {
		at++
	}
	return at
}

// Pieces is what is left of a frame that excludes some rows, in order.
type Pieces [3]Frame

// WithoutRow leaves the i'th row out of a frame.
func (p *Partition[R]) WithoutRow(f Frame, i int) Pieces { return f.without(Frame{i, i + 1}) }

// WithoutGroup leaves out its peers too.
func (p *Partition[R]) WithoutGroup(f Frame, i int) Pieces { return f.without(p.PeerFrame(i, 0, 0)) }

// WithoutTies leaves out only its peers.
func (p *Partition[R]) WithoutTies(f Frame, i int) Pieces {
	pieces := p.WithoutGroup(f, i)
	pieces[1] = f.Within(i, i+1)
	return pieces
}

func (f Frame) without(gap Frame) Pieces {
	return Pieces{0: f.Within(0, gap.First), 2: f.Within(gap.End, f.End)}
}

// All yields the positions of the rows.
func (p Pieces) All(yield func(int) bool) {
	for _, f := range p {
		for i := f.First; i < f.End; i++ {
			if !yield(i) {
				return
			}
		}
	}
}

// FromFirst returns the position of the row that has skip others before it, if there is one.
func (p Pieces) FromFirst(skip int64) (int, bool) {
	for _, f := range p {
		if skip >= 0 && f.Has(skip) {
			return f.First + int(skip), true
		}
		skip -= int64(f.End - f.First)
	}
	return 0, false
}

// FromLast is like FromFirst, but counts from the other end.
func (p Pieces) FromLast(skip int64) (int, bool) {
	rows := 0
	for _, f := range p {
		rows += f.End - f.First
	}
	return p.FromFirst(int64(rows) - 1 - skip)
}
