package lower

import (
	"maps"
	"slices"

	"github.com/mvivm/mvivm/query"
	"github.com/mvivm/mvivm/query/parse/internal/typed"
)

// maxTerms bounds the products into which one argument is multiplied out.
const maxTerms = 16

// term is a product of one factor for each of some atoms.
type term map[int]*query.Expr

// constant is the key in a term of a factor that reads no atom.
const constant = -1

func (l *lowering) aggregate(agg typed.Aggregate) query.Aggregate {
	agg.Arg = l.narrowed(agg.Arg)
	result := query.Aggregate{Func: agg.Func, Type: agg.Type(l.GroupBy != nil), Distinct: agg.Distinct, Present: query.RowCount}
	if agg.Arg != nil && (agg.Distinct || !l.factorise(agg.Arg, &result)) {
		result.Arg = l.asVariable(agg.Arg)
	}
	return result
}

// factorise gives result the measures of arg, and reports whether there are any such.
func (l *lowering) factorise(arg *query.Expr, result *query.Aggregate) bool {
	var terms []term
	switch result.Func {
	case query.Min, query.Max:
		return false
	case query.Sum, query.Avg:
		if terms = expand(arg); terms == nil {
			return false
		}
	}
	inputs, ok := nullableInputs(arg)
	if !ok {
		return false
	}
	byAtom := map[int][]*query.Expr{}
	for _, input := range inputs {
		if list := byAtom[l.home(input)]; input.Type.Nullable || result.Func == query.Count {
			intern(&list, input)
			byAtom[l.home(input)] = list
		}
	}
	if len(byAtom) > 0 {
		result.Present = l.measure(term{}, byAtom, false)
	}
	result.Scale = arg.Type.Scale
	for _, t := range terms {
		result.Terms = append(result.Terms, l.measure(t.settle(arg.Type), byAtom, arg.Type.Kind == query.Float))
	}
	if terms == nil {
		result.Scale = 0
	}
	return true
}

// divides reports whether e may divide by zero, which even a count must notice.
func divides(e *query.Expr) bool {
	return (e.Op == query.OpDiv || e.Op == query.OpMod) && typed.Fails(e) || slices.ContainsFunc(e.Args, divides)
}

// nullableInputs lists parts of e, each on one atom, such that e is NULL exactly
// when one of them is. It also lists those that divide.
func nullableInputs(e *query.Expr) (inputs []*query.Expr, ok bool) {
	if !e.Type.Nullable && !divides(e) {
		return nil, true
	}
	if len(typed.AtomsOf(e)) <= 1 {
		return []*query.Expr{e}, true
	}
	switch e.Op {
	case query.OpAnd, query.OpOr, query.OpIsNull, query.OpCase, query.OpCoalesce, query.OpDiv, query.OpMod:
		return nil, false
	}
	for _, arg := range e.Args {
		more, ok := nullableInputs(arg)
		if !ok {
			return nil, false
		}
		inputs = append(inputs, more...)
	}
	return inputs, true
}

// expand writes e as a sum of terms, or returns nil.
func expand(e *query.Expr) []term {
	switch atoms := typed.AtomsOf(e); len(atoms) {
	case 0:
		return []term{{constant: e}}
	case 1:
		return []term{{atoms[0]: e}}
	}
	switch e.Op {
	case query.OpCast:
		return expandCast(e)
	case query.OpNeg:
		return negated(expand(e.Args[0]))
	case query.OpAdd, query.OpSub, query.OpMul:
	default:
		return nil
	}
	a, b := expand(e.Args[0]), expand(e.Args[1])
	var terms []term
	switch {
	case a == nil || b == nil:
	case e.Op == query.OpAdd:
		terms = append(a, b...)
	case e.Op == query.OpMul:
		for _, x := range a {
			for _, y := range b {
				terms = append(terms, x.times(y))
			}
		}
	case e.Type.Kind != query.Uint: // whose differences must each be checked
		terms = append(a, negated(b)...)
	}
	if len(terms) > maxTerms {
		return nil
	}
	return terms
}

// expandCast looks through a cast that does not round, or that makes a float.
func expandCast(e *query.Expr) []term {
	from, to := e.Args[0].Type, e.Type
	if to.Kind == query.Float {
		terms := expand(e.Args[0])
		for _, t := range terms {
			for atom, factor := range t {
				t[atom] = typed.Convert(factor, typed.Float)
			}
		}
		return terms
	}
	if from.Kind != query.Float && to.Scale >= from.Scale && typed.NotNull(to) == typed.Decimal(to.Scale) {
		return expand(e.Args[0])
	}
	return nil
}

func (t term) first() int { return slices.Min(slices.Collect(maps.Keys(t))) }

func negated(terms []term) []term {
	for _, t := range terms {
		factor := t[t.first()]
		t[t.first()] = typed.Negate(factor.Pos, factor)
	}
	return terms
}

func (t term) times(u term) term {
	product := maps.Clone(t)
	for atom, factor := range u {
		if have := product[atom]; have != nil {
			factor = typed.Arithmetic(query.OpMul, factor.Pos, have, factor)
		}
		product[atom] = factor
	}
	return product
}

// settle moves t's constant to an atom, and brings t to the scale of the sum.
func (t term) settle(sum query.Type) term {
	if c := t[constant]; c != nil {
		delete(t, constant)
		atom := 0
		if len(t) > 0 {
			atom = t.first()
		}
		t = t.times(term{atom: c})
	}
	missing := sum.Scale
	for _, factor := range t {
		missing -= factor.Type.Scale
	}
	if factor := t[t.first()]; missing > 0 {
		t[t.first()] = typed.Convert(factor, typed.Decimal(factor.Type.Scale+missing))
	}
	return t
}

// measure returns the measure that sums t over the rows where no input is NULL.
func (l *lowering) measure(t term, inputs map[int][]*query.Expr, float bool) int {
	weights := make([]*query.Expr, len(l.Atoms))
	for atom := range weights {
		weights[atom] = l.weight(t[atom], inputs[atom], float)
	}
	for i, m := range l.q.Measures {
		if m.Float == float && slices.EqualFunc(l.q.Atoms, weights, func(a query.Atom, w *query.Expr) bool { return query.Equal(a.Weights[i], w) }) {
			return i
		}
	}
	for atom, w := range weights {
		l.q.Atoms[atom].Weights = append(l.q.Atoms[atom].Weights, w)
	}
	l.q.Measures = append(l.q.Measures, query.Measure{Float: float})
	return len(l.q.Measures) - 1
}

// weight is factor, or one if that is nil, where no input is NULL, and else zero.
func (l *lowering) weight(factor *query.Expr, inputs []*query.Expr, float bool) *query.Expr {
	if inputs == nil {
		return l.local(factor)
	}
	pos := inputs[0].Pos
	switch {
	case factor != nil:
	case float:
		factor = typed.Const(pos, typed.Float, query.Value{Float: 1})
	default:
		factor = typed.Const(pos, typed.Int, query.Value{Int: 1})
	}
	value, zero := l.local(factor), typed.Const(pos, factor.Type, query.Value{})
	if len(inputs) == 1 && query.Equal(inputs[0], factor) {
		return typed.New(query.OpCoalesce, pos, value.Type, value, zero)
	}
	tests := make([]*query.Expr, len(inputs))
	for i, input := range inputs {
		tests[i] = typed.Present(l.local(input))
	}
	return typed.New(query.OpCase, pos, value.Type, typed.And(pos, tests...), typed.Narrow(value), zero)
}
