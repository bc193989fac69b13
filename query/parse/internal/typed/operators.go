package typed

import (
	"slices"

	"github.com/mvivm/mvivm/query"
	"github.com/mvivm/mvivm/query/parse/internal/fault"
)

var comparisons = map[string]query.Op{
	"=": query.OpEq, "<>": query.OpNe, "<": query.OpLt, "<=": query.OpLe, ">": query.OpGt, ">=": query.OpGe,
}

var arithmetic = map[string]query.Op{
	"+": query.OpAdd, "-": query.OpSub, "*": query.OpMul, "/": query.OpDiv, "%": query.OpMod,
}

// meet lets each of two operands take the other's type if it has none.
func (s *Scope) meet(a, b *query.Expr) (_, _ *query.Expr) {
	a = s.adopt(a, b.Type)
	return a, s.adopt(b, a.Type)
}

// Compare applies a comparison, given by its sign.
func (s *Scope) Compare(sign string, pos query.Pos, a, b *query.Expr) *query.Expr {
	op := comparisons[sign]
	if x, y := s.besideClock(pos, a, b); x != nil {
		a, b = x, y
	}
	a, b = s.meet(s.Comparable(a), s.Comparable(b))
	a, b = sized(a, b.Type), sized(b, a.Type)
	if isDuration(a.Type) && isDuration(b.Type) {
		a, b = s.meetDurations(pos, a, b)
	}
	switch ta, tb := a.Type, b.Type; {
	case ta.Kind == query.String && tb.Kind == query.String:
		a, b = s.meetStrings(pos, op != query.OpEq && op != query.OpNe, a, b)
	case !Numeric(ta) || !Numeric(tb):
		if !Alike(ta, tb) {
			verb := "compare"
			if x, y := AtomsOf(a), AtomsOf(b); op == query.OpEq && len(x) == 1 && len(y) == 1 && x[0] != y[0] {
				verb = "join"
			}
			fault.Mend(pos, s.undeclared(a, b), "cannot %s %s with %s", verb, s.Describe(a), s.Describe(b))
		}
	case ta.Kind == query.Float || tb.Kind == query.Float:
		a, b = Convert(a, Float), Convert(b, Float)
	case ta.AnyScale || tb.AnyScale:
		a, b = anyScale(a), anyScale(b)
	case (isNumeric(ta) || isNumeric(tb)) && (!fitsUnits(ta) || !fitsUnits(tb)):
		t := query.Type{Kind: query.Numeric}
		a, b = atScale(a, places(a), t), atScale(b, places(b), t)
	}
	if op != query.OpEq && op != query.OpNe {
		return New(op, pos, Bool, a, b)
	}
	return New(op, pos, Bool, Key(a), Key(b))
}

func fitsUnits(t query.Type) bool { return t.Kind == query.Int || t.Kind == query.Decimal }

// sized gives a constant the representation of t, when it fits exactly.
func sized(e *query.Expr, t query.Type) *query.Expr {
	if e.Op != query.OpConst || nullable(e) {
		return e
	}
	if e.Type.Kind == query.Blob && t.Kind == query.Array && len(e.Value.Text) == t.Len {
		return Const(e.Pos, t, e.Value)
	}
	if Numeric(e.Type) && Numeric(t) {
		if converted := convertConst(e, t); converted != nil {
			return converted
		}
	}
	return e
}

// undeclared is a hint for operands of which one is in a rule's table that
// nothing declares, perhaps because its name is mistyped.
func (s *Scope) undeclared(operands ...*query.Expr) string {
	for _, e := range operands {
		for _, i := range AtomsOf(e) {
			if atom := s.Atoms[i]; atom.Vars != nil && atom.Table.Bound.Declare && e.Type.Kind == query.Int {
				return "no struct is named " + atom.Table.Name.Text + ": declare one to choose its columns' types"
			}
		}
	}
	return ""
}

// wider is the type in which two numbers are added.
func wider(a, b *query.Expr) query.Type {
	unsigned := func(e *query.Expr) bool {
		return e.Type.Kind == query.Uint || e.Op == query.OpConst && e.Value.Int >= 0
	}
	switch ta, tb := a.Type, b.Type; {
	case ta.Kind == query.Float || tb.Kind == query.Float:
		return Float
	case ta.Kind == query.Exact:
		return Exact
	case isNumeric(ta) || isNumeric(tb):
		return Common(0, a, b)
	case (ta.Kind == query.Uint || tb.Kind == query.Uint) && unsigned(a) && unsigned(b):
		return Uint
	case ta.Bigint || tb.Bigint:
		return Bigint
	}
	return Int
}

func (s *Scope) needNumber(what string, e *query.Expr) {
	if !Numeric(e.Type) {
		fault.At(e.Pos, "%s needs a number, not %s", what, s.Describe(e))
	}
}

func (s *Scope) arithmetic(sign string, pos query.Pos, a, b *query.Expr) *query.Expr {
	a, b = s.meet(a, b)
	s.needNumber(`"`+sign+`"`, a)
	s.needNumber(`"`+sign+`"`, b)
	if sign == "%" && wider(a, b).Kind == query.Float {
		fault.At(pos, `"%%" needs integers or decimals, not floats`)
	}
	e := Arithmetic(arithmetic[sign], pos, a, b)
	if sign == "/" {
		s.warnOfTruncation(pos, e, a, b)
	}
	return e
}

// Arithmetic applies an operator to two numbers.
func Arithmetic(op query.Op, pos query.Pos, a, b *query.Expr) *query.Expr {
	t := wider(a, b)
	if isNumeric(t) {
		return numericArithmetic(op, pos, a, b)
	}
	return New(op, pos, t, Convert(a, t), Convert(b, t))
}

// Negate is the negative of a number.
func Negate(pos query.Pos, e *query.Expr) *query.Expr {
	t := Computed(e.Type)
	if t.Kind == query.Uint {
		t = Int
	} else if isNumeric(t) {
		t = Common(0, e)
	}
	return New(query.OpNeg, pos, t, Convert(e, t))
}

// unify gives one type to the values of CASE and its kin.
func (s *Scope) unify(what string, values []*query.Expr) (query.Type, []*query.Expr) {
	values = slices.Clone(values)
	first := values[max(0, slices.IndexFunc(values, func(e *query.Expr) bool { return !s.untyped[e] }))]
	for _, e := range values {
		if first.Type.Kind == query.Time && e.Type.Kind == query.Time && widerTime(first.Type, e.Type) {
			first = e
		}
	}
	widest := first
	for i, e := range values {
		e = s.adopt(e, first.Type)
		values[i] = e
		if Numeric(first.Type) && Numeric(e.Type) {
			// A constant stays in widest for as long as an unsigned type could hold it.
			if t := wider(widest, e); !Alike(t, widest.Type) || t.Bigint || e.Op != query.OpConst || e.Value.Int < 0 {
				widest = &query.Expr{Op: query.OpColumn, Type: t}
			}
		} else if !Alike(first.Type, e.Type) {
			fault.At(e.Pos, "%s cannot mix %s with %s", what, s.Describe(first), s.Describe(e))
		}
	}
	if first.Type.Kind == query.String {
		return s.unifyStrings(what, values)
	}
	t := Computed(widest.Type)
	if isNumeric(t) {
		t = Common(0, values...)
	}
	for i, e := range values {
		values[i] = Convert(e, t)
	}
	return t, values
}

// choose is CASE. It has one more value than tests, for ELSE.
func (s *Scope) choose(what string, pos query.Pos, tests []*query.Expr, values ...*query.Expr) *query.Expr {
	t, values := s.unify(what, values)
	var args []*query.Expr
	for i, test := range tests {
		args = append(args, test, values[i])
	}
	return New(query.OpCase, pos, t, append(args, values[len(tests)])...)
}

// same is a IS NOT DISTINCT FROM b.
func (s *Scope) same(pos query.Pos, a, b *query.Expr) *query.Expr {
	equal := s.Compare("=", pos, a, b)
	if !nullable(a) || !nullable(b) {
		return New(query.OpCoalesce, pos, Bool, equal, Truth(pos, false))
	}
	return New(query.OpCoalesce, pos, Bool, equal, And(pos, isNull(a), isNull(b)))
}
