package sqlview

import (
	"github.com/mvivm/mvivm/query"
	"github.com/mvivm/mvivm/query/parse/internal/fault"
	"github.com/mvivm/mvivm/query/parse/internal/syntax"
	"github.com/mvivm/mvivm/query/parse/internal/typed"
)

// maxOffset is past the end of any partition, and keeps positions from overflowing.
const maxOffset = 1 << 60

// readFrame resolves ROWS, RANGE or GROUPS.
func (w *over) readFrame(f *syntax.Frame) {
	if f.Start.Offset == nil && f.Start.Direction > 0 || f.End.Offset == nil && f.End.Direction < 0 || f.Start.Direction > f.End.Direction {
		fault.At(w.At(f.Pos), "this frame starts after it ends")
	}
	w.span = query.Frame{Start: w.edge(f, f.Start), End: w.edge(f, f.End), Peers: f.Unit != "ROWS", Exclude: f.Exclude}
	if !w.span.ByValue() {
		return
	}
	if len(w.order) != 1 {
		fault.At(w.At(f.Pos), "RANGE with an offset needs an ORDER BY of one expression")
	}
	key := w.Measure(w.order[0])
	w.bounds = w.Unify("RANGE", key, w.bound(key, f.Start), w.bound(key, f.End))
}

func (w *over) edge(f *syntax.Frame, e syntax.FrameEdge) int64 {
	switch {
	case e.Direction == 0:
		return 0
	case e.Offset == nil:
		return query.Unbounded
	case f.Unit == "RANGE":
		return query.ByValue
	}
	n := w.count(e.Offset, "a frame's offset", -1)
	if n < 0 {
		fault.At(w.At(e.Offset.Pos), "a frame's offset must not be NULL")
	}
	return min(n, maxOffset) * int64(e.Direction)
}

// bound is the value of the key at an end of a RANGE.
func (w *over) bound(key *query.Expr, e syntax.FrameEdge) *query.Expr {
	if e.Offset == nil {
		return key
	}
	sign := "+"
	if (e.Direction < 0) != w.by[0].Descending {
		sign = "-"
	}
	return w.Operate(sign, w.At(e.Offset.Pos), key, w.Distance(key, w.Check(e.Offset)))
}

// inFrame returns what a row must read to tell whether another is in its frame, and the
// function that makes the tests of those values in both.
func (w *over) inFrame() (reads []*query.Expr, tests func(own, other []*query.Expr) []*query.Expr) {
	read := func(e *query.Expr) int {
		reads = append(reads, e)
		return len(reads) - 1
	}
	var row, run, first, last int
	if exclude := w.span.Exclude; !w.span.Peers && w.counts() || exclude == query.ExcludeRow || exclude == query.ExcludeTies {
		row = read(w.rank(query.RowNumber))
	}
	if w.span.Peers && w.counts() || w.span.Exclude >= query.ExcludeGroup {
		run = read(w.rank(query.DenseRank))
	}
	if whole := w.span; whole.ByValue() {
		whole.Exclude = query.ExcludeNone
		first, last = read(w.value(query.FirstValue, whole, 0, reads[run])), read(w.value(query.LastValue, whole, 0, reads[run]))
	}
	return reads, func(own, other []*query.Expr) (all []*query.Expr) {
		compare := func(sign string, a, b int) *query.Expr { return w.Compare(sign, w.pos, other[a], own[b]) }
		place := row
		if w.span.Peers {
			place = run
		}
		for i, edge := range []int64{w.span.Start, w.span.End} {
			switch sign := []string{">=", "<="}[i]; {
			case w.span.ByValue():
				all = append(all, compare(sign, run, []int{first, last}[i]))
			case edge != query.Unbounded:
				all = append(all, w.Compare(sign, w.pos, w.compute(query.OpSub, other[place], own[place]), w.constant(edge)))
			}
		}
		switch w.span.Exclude {
		case query.ExcludeRow:
			all = append(all, compare("<>", row, row))
		case query.ExcludeGroup:
			all = append(all, compare("<>", run, run))
		case query.ExcludeTies:
			all = append(all, typed.New(query.OpOr, w.pos, typed.Bool, compare("<>", run, run), compare("=", row, row)))
		}
		return all
	}
}

// counts reports whether an end of the frame depends on the current row.
func (w *over) counts() bool { return w.span.Start != query.Unbounded || w.span.End != query.Unbounded }
