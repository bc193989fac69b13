package sqlview

import (
	"slices"
	"strings"

	"github.com/mvivm/mvivm/query"
	"github.com/mvivm/mvivm/query/parse/internal/fault"
	"github.com/mvivm/mvivm/query/parse/internal/syntax"
	"github.com/mvivm/mvivm/query/parse/internal/typed"
)

// sortedWindow is a window that an Order computes. Its step reads the partition's
// keys, then the order's, then its argument if it has one, which Step reads as column
// zero, and then the Key, From and To of a frame that goes by value.
type sortedWindow struct {
	query.Window
	partition int
	by        []query.Sort
}

// over is a call's window.
type over struct {
	*resolver
	pos       query.Pos
	name      string // of the function, in capitals
	partition []*query.Expr
	order     []*query.Expr
	by        []query.Sort
	span      query.Frame
	bounds    []*query.Expr // the Key, From and To of span, if it goes by value
}

var wholePartition = query.Frame{Start: query.Unbounded, End: query.Unbounded}

// windowArities gives the least and greatest number of arguments of each function
// that is no aggregate.
var windowArities = map[string][2]int{
	"row_number": {}, "rank": {}, "dense_rank": {}, "percent_rank": {}, "cume_dist": {}, "ntile": {1, 1},
	"lag": {1, 3}, "lead": {1, 3}, "first_value": {1, 1}, "last_value": {1, 1}, "nth_value": {2, 2},
}

// window gives the value of a call with OVER.
func (r *resolver) window(e *syntax.Expr) *query.Expr {
	pos, name := r.At(e.Pos), strings.ToLower(e.Text)
	if r.NoAggregates != "" {
		fault.At(pos, "%s is a window function, and cannot stand in %s", strings.ToUpper(name), r.NoAggregates)
	}
	w := r.over(pos, e.Over)
	w.name = strings.ToUpper(name)
	switch arity, ok := windowArities[name]; {
	case e.Distinct || e.OrderBy != nil:
		fault.At(pos, "a window function takes no DISTINCT or ORDER BY among its arguments")
	case !ok:
		return w.aggregate(e)
	case e.Filter != nil:
		fault.At(pos, "%s is not an aggregate, so it takes no FILTER", strings.ToUpper(name))
	case len(e.Args) < arity[0]:
		fault.At(pos, "too few arguments for %s", strings.ToUpper(name))
	case len(e.Args) > arity[1]:
		fault.At(pos, "too many arguments for %s", strings.ToUpper(name))
	}
	switch name {
	case "row_number":
		return w.rank(query.RowNumber)
	case "rank":
		return w.rank(query.Rank)
	case "dense_rank":
		return w.rank(query.DenseRank)
	case "percent_rank":
		others := w.compute(query.OpSub, w.counted(wholePartition, nil), w.constant(1))
		share := w.ratio(w.compute(query.OpSub, w.rank(query.Rank), w.constant(1)), others)
		return choose(r.Compare("=", pos, others, w.constant(0)), typed.Const(pos, typed.Float, query.Value{}), share)
	case "cume_dist":
		return w.ratio(w.counted(query.Frame{Start: query.Unbounded, Peers: true}, nil), w.counted(wholePartition, nil))
	case "ntile":
		return w.tile(w.positive(e.Args[0], name))
	case "first_value":
		return w.value(query.FirstValue, w.span, 0, r.Carry(e.Args[0]))
	case "last_value":
		return w.value(query.LastValue, w.span, 0, r.Carry(e.Args[0]))
	case "nth_value":
		return w.value(query.FirstValue, w.span, w.positive(e.Args[1], name)-1, r.Carry(e.Args[0]))
	}
	return w.neighbour(name, e.Args)
}

func (r *resolver) over(pos query.Pos, written *syntax.Window) *over {
	def := r.complete(written, len(r.windows))
	w := &over{resolver: r, pos: pos, span: query.Frame{Start: query.Unbounded, Peers: true}}
	for _, e := range def.Partition {
		w.partition = append(w.partition, typed.Key(r.Sortable(r.Check(e))))
	}
	for _, item := range def.OrderBy {
		w.order = append(w.order, r.Sortable(r.Check(item.Expr)))
		w.by = append(w.by, query.Sort{Descending: item.Descending, NullsFirst: item.NullsFirst})
	}
	if def.Frame != nil {
		w.readFrame(def.Frame)
	}
	spans := func(edge int64) bool { return edge == query.Unbounded || edge == 0 && w.span.Peers && w.order == nil }
	if spans(w.span.Start) && spans(w.span.End) && w.span.Exclude == query.ExcludeNone {
		w.span = wholePartition
	}
	return w
}

// complete fills in what a window takes from one of the first few that are named.
func (r *resolver) complete(w *syntax.Window, visible int) syntax.Window {
	if w.Base == nil {
		return *w
	}
	i := slices.IndexFunc(r.windows[:visible], func(other *syntax.Window) bool { return other.Name.Key() == w.Base.Key() })
	if i < 0 {
		fault.At(r.At(w.Base.Pos), "there is no window %s", w.Base.Text)
	}
	base := r.complete(r.windows[i], i)
	if w.Partition != nil || w.OrderBy != nil && base.OrderBy != nil || w.Frame != nil && base.Frame != nil {
		fault.At(r.At(w.Pos), "this window cannot replace a clause of %s", w.Base.Text)
	}
	if base.OrderBy = slices.Concat(base.OrderBy, w.OrderBy); w.Frame != nil {
		base.Frame = w.Frame
	}
	return base
}

func (w *over) positive(e *syntax.Expr, name string) int64 {
	n, _ := w.integer(e, strings.ToUpper(name))
	if n <= 0 {
		fault.At(w.At(e.Pos), "%s needs a number above zero", strings.ToUpper(name))
	}
	return n
}

// sorted returns the placeholder of a window that an Order computes.
func (w *over) sorted(window query.Window, args ...*query.Expr) *query.Expr {
	if window.Frame.ByValue() {
		args = append(args, w.bounds...)
	}
	st := &step{reads: slices.Concat(w.partition, w.order, args), sorted: &sortedWindow{window, len(w.partition), w.by}}
	for _, other := range w.steps {
		if !other.sortsLike(st) || !slices.EqualFunc(other.reads, st.reads, query.Equal) {
			continue
		}
		if o := other.sorted; o.Func == window.Func && o.Frame == window.Frame && o.Skip == window.Skip && query.Equal(o.Step, window.Step) {
			return other.value
		}
	}
	st.value = w.placeholder(window.Type)
	w.steps = append(w.steps, st)
	return st.value
}

func (w *over) placeholder(t query.Type) *query.Expr {
	ref := w.Placeholder("window", w.pos, t)
	w.SpellAs(ref, w.name+"(...) OVER (...)")
	return ref
}

func (w *over) rank(f query.WindowFunc) *query.Expr {
	return w.sorted(query.Window{Func: f, Type: typed.Bigint})
}

func (w *over) value(f query.WindowFunc, frame query.Frame, skip int64, arg *query.Expr) *query.Expr {
	return w.sorted(query.Window{Func: f, Type: typed.Null(w.pos, arg.Type).Type, Frame: frame, Skip: skip}, arg)
}

// neighbour is LAG or LEAD.
func (w *over) neighbour(name string, args []*syntax.Expr) *query.Expr {
	arg, offset, null := w.Carry(args[0]), int64(1), false
	if len(args) > 1 {
		offset, null = w.integer(args[1], strings.ToUpper(name))
	}
	if offset = max(-maxOffset, min(offset, maxOffset)); name == "lag" {
		offset = -offset
	}
	frame := query.Frame{Start: offset, End: offset}
	switch {
	case null:
		return typed.Null(w.pos, arg.Type)
	case len(args) < 3:
		return w.value(query.FirstValue, frame, 0, arg)
	}
	values := w.Unify(strings.ToUpper(name), arg, w.Carry(args[2]))
	missing := isNull(w.value(query.FirstValue, frame, 0, typed.Truth(w.pos, true)))
	return choose(missing, values[1], w.value(query.FirstValue, frame, 0, values[0]))
}

func (w *over) constant(n int64) *query.Expr {
	return typed.Const(w.pos, typed.Int, query.Value{Int: n})
}

func (w *over) compute(op query.Op, a, b *query.Expr) *query.Expr {
	return typed.Arithmetic(op, w.pos, a, b)
}

func (w *over) ratio(a, b *query.Expr) *query.Expr {
	return w.compute(query.OpDiv, typed.Convert(a, typed.Float), b)
}

// tile is NTILE. The first tiles take one row more than the others.
func (w *over) tile(n int64) *query.Expr {
	rows, before := w.counted(wholePartition, nil), w.compute(query.OpSub, w.rank(query.RowNumber), w.constant(1))
	small, large := w.compute(query.OpDiv, rows, w.constant(n)), w.compute(query.OpMod, rows, w.constant(n))
	early := w.compute(query.OpDiv, before, w.compute(query.OpAdd, small, w.constant(1)))
	late := w.compute(query.OpDiv, w.compute(query.OpSub, before, large), small)
	return w.compute(query.OpAdd, choose(w.Compare("<", w.pos, early, large), early, late), w.constant(1))
}
