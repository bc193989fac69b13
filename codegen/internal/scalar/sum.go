package scalar

import (
	"github.com/dave/jennifer/jen"

	"github.com/mvivm/mvivm/query"
)

// Sum prints the operations on one form of sum. All are exact, so a term can be
// taken out again.
type Sum struct {
	float bool
	form  query.SumForm
	fault jen.Code
}

// MeasureSum is the sum that a measure is.
func MeasureSum(m query.Measure, fault jen.Code) Sum { return Sum{m.Float, m.Form, fault} }

// SumOf is the sum that holds any number of values of t.
func SumOf(t query.Type, fault jen.Code) Sum {
	return Sum{t.Kind == query.Float || t.Kind == query.Exact, query.SumFormOf(t), fault}
}

func (s Sum) wide() bool { return !s.float && s.form == query.SumWide }

// Packs reports whether the sum is a numeric.Units, which a numeric.Pool can pack.
func (s Sum) Packs() bool { return !s.float && s.form == query.SumUnits }

// Type prints the type, whose zero value is the empty sum. Its method Neg gives what
// takes a sum's terms out.
func (s Sum) Type() *jen.Statement { return s.pick("Exact", "Wide", "Units", "Sum").tight() }

func (s Sum) pick(float, wide, units, terms string) term {
	switch {
	case s.float:
		return helper(float)
	case s.form == query.SumWide:
		return helper(wide)
	case s.form == query.SumUnits:
		return num(units)
	}
	return num(terms)
}

// Ones prints the sum of n terms that are each 1.
func (s Sum) Ones(n jen.Code) *jen.Statement {
	return s.pick("ExactOfInt", "WideOf", "UnitsOf", "SumOfInt").tight().Call(n)
}

// Term prints the sum whose one term is value, a t that is not NULL.
func (s Sum) Term(t query.Type, value jen.Code) *jen.Statement {
	v := term{code: value}
	switch {
	case s.float:
		return unrounded(t, v).tight()
	case s.form == query.SumWide:
		return widen(t, v).tight()
	case s.form == query.SumTerms:
		return num("SumOf").call(number(t, v)).tight()
	case t.Kind == query.Int || t.Kind == query.Decimal:
		return s.Ones(value)
	}
	return number(t, v).dot("Units").call().tight()
}

// Apply prints "Add" or "Mul" on two sums, or "Scale" on a sum and an int64.
func (s Sum) Apply(op string, a, b jen.Code) *jen.Statement {
	if s.wide() {
		return jen.Add(s.fault).Dot(op+"Wide").Call(a, b)
	}
	return jen.Add(a).Dot(op).Call(b)
}

// Result prints the value of a, a SUM or an AVG whose count terms add up to total.
// The count is not zero. Units are at the given scale.
func (s Sum) Result(a query.Aggregate, total jen.Code, scale int, count jen.Code) *jen.Statement {
	sum, n, f, places := term{code: total}, term{code: count}, term{code: s.fault}, integer(max(scale, 0))
	kind, mean := a.Type.Kind, a.Func == query.Avg
	var value term
	switch {
	case kind == query.Exact:
		return sum.tight()
	case s.float && mean:
		return helper("FloatOf").call(sum.dot("Mean").call(n)).tight()
	case s.float:
		return helper("FloatOf").call(f.dot("NarrowExact").call(sum)).tight()
	case s.wide() && kind == query.Float:
		return helper("FloatOf").call(sum.dot("Mean").call(places, n)).tight()
	case s.wide() && kind != query.Numeric:
		return f.dot(map[query.Kind]string{query.Int: "Narrow", query.Uint: "NarrowUint", query.Decimal: "NarrowDecimal"}[kind]).call(sum).tight()
	case s.wide():
		value = num("OfWide").call(sum, places)
	case s.form == query.SumUnits:
		value = sum.dot("At").call(places)
	case scale > 0: // ELSE 0 leaves no term
		value = num("Round").call(sum.dot("Number").call(), places)
	default:
		value = sum.dot("Number").call()
	}
	switch {
	case kind == query.Float:
		value = helper("FloatOf").call(num("Mean").call(value, n))
	case kind == query.Int:
		value = num("Int").call(f, value)
	case mean:
		value = num("Quo").call(value, num("Of").call(n, integer(0)))
	}
	return value.tight()
}
