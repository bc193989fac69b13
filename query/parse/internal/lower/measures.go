package lower

import (
	"slices"

	"github.com/mvivm/mvivm/query"
	"github.com/mvivm/mvivm/query/parse/internal/typed"
)

func (l *lowering) aggregate(agg typed.Aggregate) query.Aggregate {
	agg.Arg = l.narrowed(agg.Arg)
	result := query.Aggregate{Func: agg.Func, Type: agg.Type(l.GroupBy != nil), Distinct: agg.Distinct, Present: query.RowCount}
	if agg.Func == query.Concat || agg.Func == query.Own {
		result.Arg = l.operandsAsVariables(agg.Arg)
	} else if agg.Arg != nil && (agg.Distinct || !l.factorise(agg.Arg, &result)) {
		result.Arg = l.asVariable(agg.Arg)
	}
	return result
}

// operandsAsVariables is call with each operand but the constants as one variable, where it can be.
func (l *lowering) operandsAsVariables(call *query.Expr) *query.Expr {
	return typed.Rewrite(call, func(e *query.Expr) *query.Expr {
		if e == call || e.Op == query.OpConst {
			return nil
		}
		return l.asVariable(e)
	})
}

// factorise gives result the measures of arg, and reports whether there are any such.
func (l *lowering) factorise(arg *query.Expr, result *query.Aggregate) bool {
	value, guards, orZero := unguarded(arg)
	var terms []term
	switch result.Func {
	case query.Min, query.Max:
		return false
	case query.Sum, query.Avg:
		if terms = expand(value); terms == nil {
			return false
		}
	}
	inputs, ok := nullableInputs(value, result.Func == query.Count)
	if !ok {
		return false
	}
	for _, input := range inputs {
		guards = append(guards, typed.Present(input))
	}
	tests := make([][]*query.Expr, len(l.Atoms))
	for _, guard := range guards {
		intern(&tests[l.home(guard)], guard)
	}
	sum := query.Measure{Float: arg.Type.Kind == query.Float || arg.Type.Kind == query.Exact, Gate: query.RowCount}
	if arg.Type.AnyScale { // even if each term's scale is fixed
		sum.Form = query.SumTerms
	}
	for i, t := range terms {
		if terms[i] = t.settle(); !sum.Float {
			sum.Form = max(sum.Form, terms[i].form())
		}
	}
	gated, gate := sum.Float || sum.Form == query.SumTerms, query.RowCount
	if guards != nil && (!orZero || gated) {
		gate = l.measure(term{}, tests, query.Measure{Gate: query.RowCount})
	}
	if !orZero {
		result.Present = gate
	}
	if gated && len(typed.AtomsOf(arg)) > 1 {
		sum.Gate = gate
	}
	for _, t := range terms {
		result.Terms, result.Scale = append(result.Terms, l.measure(t, tests, sum)), arg.Type.Scale
	}
	return true
}

// unguarded takes apart CASE WHEN guards THEN value END, which FILTER also is,
// when it spans atoms and each guard reads one. It may have ELSE 0 if the value
// is never NULL. Any other e is its own value.
func unguarded(e *query.Expr) (value *query.Expr, guards []*query.Expr, orZero bool) {
	if e.Op != query.OpCase || len(e.Args) != 3 || len(typed.AtomsOf(e)) <= 1 || divides(e) {
		return e, nil, false
	}
	guards, value, otherwise := conjuncts(e.Args[:1]), e.Args[1], e.Args[2]
	if otherwise.Op != query.OpConst || otherwise.Value != (query.Value{Padding: otherwise.Value.Padding}) || value.Type.Nullable && !otherwise.Type.Nullable ||
		slices.ContainsFunc(guards, func(guard *query.Expr) bool { return len(typed.AtomsOf(guard)) > 1 }) {
		return e, nil, false
	}
	return value, guards, !otherwise.Type.Nullable
}

// divides reports whether e may divide by zero or fail in a function, which even a
// count must notice.
func divides(e *query.Expr) bool {
	return (e.Op == query.OpDiv || e.Op == query.OpMod) && e.Fails() || e.Op == query.OpCall && e.Func.Fails ||
		slices.ContainsFunc(e.Args, divides)
}

// nullableInputs lists parts of e, each on one atom, such that e is NULL exactly
// when one of them is. For a count, it also lists those that divide.
func nullableInputs(e *query.Expr, count bool) (inputs []*query.Expr, ok bool) {
	if !e.Type.Nullable && !(count && divides(e)) {
		return nil, true
	}
	if len(typed.AtomsOf(e)) <= 1 {
		return []*query.Expr{typed.Written(e)}, true
	}
	switch e.Op {
	case query.OpAnd, query.OpOr, query.OpIsNull, query.OpCase, query.OpCoalesce, query.OpDiv, query.OpMod:
		return nil, false
	case query.OpCall:
		if f := e.Func; !f.Strict || f.Nullable || count && f.Fails {
			return nil, false
		}
	}
	for _, arg := range e.Args {
		more, ok := nullableInputs(arg, count)
		if !ok {
			return nil, false
		}
		inputs = append(inputs, more...)
	}
	return inputs, true
}

// measure returns the index of a measure like m that sums t over the rows that
// pass their atoms' tests.
func (l *lowering) measure(t term, tests [][]*query.Expr, m query.Measure) int {
	weights := make([]*query.Expr, len(l.Atoms))
	for atom := range weights {
		weights[atom] = l.weight(t[atom], tests[atom], m.Float)
	}
	for i, other := range l.q.Measures {
		if other == m && slices.EqualFunc(l.q.Atoms, weights, func(a query.Atom, w *query.Expr) bool { return query.Equal(a.Weights[i], w) }) {
			return i
		}
	}
	for atom, w := range weights {
		l.q.Atoms[atom].Weights = append(l.q.Atoms[atom].Weights, w)
	}
	l.q.Measures = append(l.q.Measures, m)
	return len(l.q.Measures) - 1
}

// weight is factor, or one if that is nil, where the tests pass, and else zero.
func (l *lowering) weight(factor *query.Expr, tests []*query.Expr, float bool) *query.Expr {
	if tests == nil {
		return l.local(factor)
	}
	pos := tests[0].Pos
	switch {
	case factor != nil:
	case float:
		factor = typed.Const(pos, typed.Float, query.Value{Float: 1})
	default:
		factor = typed.Const(pos, typed.Int, query.Value{Int: 1})
	}
	test, value, zero := typed.And(pos, tests...), l.local(factor), typed.Const(pos, factor.Type, query.Value{})
	if query.Equal(test, typed.Present(typed.Written(factor))) && factor.Type.Nullable {
		return typed.New(query.OpCoalesce, pos, value.Type, value, zero)
	}
	return typed.New(query.OpCase, pos, value.Type, l.local(test), typed.Narrow(value), zero)
}
