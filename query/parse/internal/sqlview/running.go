package sqlview

import (
	"slices"
	"strings"

	"github.com/mvivm/mvivm/query"
	"github.com/mvivm/mvivm/query/parse/internal/fault"
	"github.com/mvivm/mvivm/query/parse/internal/relation"
	"github.com/mvivm/mvivm/query/parse/internal/syntax"
	"github.com/mvivm/mvivm/query/parse/internal/typed"
)

// aggregate gives the value of an aggregate over a window. The plainest are folded
// along the order. Any other, and any over a whole partition, is a subquery.
func (w *over) aggregate(e *syntax.Expr) *query.Expr {
	// The operands may hold the SELECT's own aggregates, so they are read first, and
	// the call sees placeholders.
	var operands, stand []*query.Expr
	give := func(value *query.Expr) *syntax.Expr {
		ref := &syntax.Expr{Kind: syntax.Ref, Pos: e.Pos}
		if w.given[ref] = value; value.Op != query.OpConst {
			w.given[ref] = w.StandIn(value, value.Type)
			operands, stand = append(operands, value), append(stand, w.given[ref])
		}
		return ref
	}
	call := *e
	call.Over, call.Args = nil, slices.Clone(e.Args)
	for i, arg := range e.Args {
		if arg.Kind != syntax.Star {
			call.Args[i] = give(w.Carry(arg))
		}
	}
	if e.Filter != nil {
		call.Filter = give(w.Predicate(e.Filter))
	}
	if strings.HasSuffix(strings.ToLower(e.Text), "_agg") && w.order != nil {
		call.OrderBy = []*syntax.OrderItem{{Expr: give(w.rank(query.RowNumber))}}
	}
	value, aggregates := w.alone(&call)
	if aggregates == nil {
		fault.At(w.pos, "%s is neither a window function nor an aggregate, so it takes no OVER", e.Text)
	}
	with := func(operands []*query.Expr) relation.Values {
		values := relation.Values{}
		for i, ref := range stand {
			values[ref.Index] = operands[i]
		}
		return values
	}
	if w.span == wholePartition || slices.ContainsFunc(aggregates, func(a typed.Aggregate) bool { return a.Func > query.Max }) {
		return w.subquery(value, aggregates, operands, with)
	}
	return typed.Rewrite(value, func(e *query.Expr) *query.Expr {
		if e.Op != query.OpAggregate {
			return nil
		}
		return w.folded(aggregates[e.Index].Map(with(operands).Apply))
	})
}

// alone types a call, and returns its aggregates apart from the SELECT's.
func (r *resolver) alone(call *syntax.Expr) (*query.Expr, []typed.Aggregate) {
	defer r.Enter(r.Source, r.Resolve, r.Nested)()
	value := r.Carry(call)
	return value, r.Aggregates
}

// subquery aggregates the rows of each row's partition whose positions are in its frame.
func (w *over) subquery(value *query.Expr, aggregates []typed.Aggregate, operands []*query.Expr, with func([]*query.Expr) relation.Values) *query.Expr {
	places, inFrame := w.inFrame()
	st := &step{reads: slices.Concat(operands, w.partition, places), value: w.placeholder(value.Type)}
	st.aggregate = func(own, other []*query.Expr) *relation.Select {
		s := &relation.Select{Pos: w.pos, Grouped: true, Outputs: []*query.Expr{value}, Names: []string{aggregates[0].Name()}}
		for _, a := range aggregates {
			s.Aggregates = append(s.Aggregates, a.Map(with(other).Apply))
		}
		for i := range w.partition {
			s.Where = append(s.Where, relation.Same(other[len(operands)+i], own[len(operands)+i]))
		}
		if w.span == wholePartition { // which is never empty
			s.GroupBy = []*query.Expr{typed.Truth(w.pos, true)}
		}
		first := len(own) - len(places)
		s.Where = append(s.Where, inFrame(own[first:], other[first:])...)
		return s
	}
	w.steps = append(w.steps, st)
	return st.value
}

// fold returns the placeholder of a value that step makes of the last one and of arg.
func (w *over) fold(frame query.Frame, start, arg *query.Expr, step func(last, arg *query.Expr) *query.Expr) *query.Expr {
	last := &query.Expr{Op: query.OpAggregate, Type: start.Type, Pos: w.pos}
	next := step(last, &query.Expr{Op: query.OpColumn, Type: arg.Type, Pos: w.pos})
	return w.sorted(query.Window{Func: query.Fold, Type: start.Type, Frame: frame, Init: start, Step: next}, arg)
}

// counted is the number of rows in a frame for which arg, if given, is not NULL.
func (w *over) counted(frame query.Frame, arg *query.Expr) *query.Expr {
	one := w.constant(1)
	if arg != nil {
		one = choose(isNull(arg), w.constant(0), one)
	}
	return w.fold(frame, typed.Const(w.pos, typed.Bigint, query.Value{}), one, func(last, one *query.Expr) *query.Expr { return w.compute(query.OpAdd, last, one) })
}

// folded is COUNT, SUM, AVG, MIN or MAX over the frame.
func (w *over) folded(a typed.Aggregate) *query.Expr {
	t := a.Type(false)
	switch a.Func {
	case query.Count:
		return w.counted(w.span, a.Arg)
	case query.Avg:
		sum := w.folded(typed.Aggregate{Func: query.Sum, Arg: a.Arg, Bigints: a.Arg.Type.Bigint})
		return typed.As(w.compute(query.OpDiv, typed.As(sum, t), w.counted(w.span, a.Arg)), t)
	case query.Sum:
		wide := w.compute(query.OpAdd, &query.Expr{Op: query.OpColumn, Type: t}, &query.Expr{Op: query.OpColumn, Type: t}).Type
		return typed.As(w.fold(w.span, typed.Null(w.pos, wide), typed.Convert(a.Arg, wide), func(last, arg *query.Expr) *query.Expr {
			return typed.New(query.OpCoalesce, w.pos, wide, typed.Convert(w.compute(query.OpAdd, last, arg), wide), last, arg)
		}), t)
	}
	sign := map[query.AggregateFunc]string{query.Min: "<", query.Max: ">"}[a.Func]
	return w.fold(w.span, typed.Null(w.pos, t), a.Arg, func(last, arg *query.Expr) *query.Expr {
		return choose(typed.New(query.OpOr, w.pos, typed.Bool, isNull(last), w.Compare(sign, w.pos, arg, last)), arg, last)
	})
}
