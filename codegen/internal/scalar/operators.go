package scalar

import (
	"fmt"
	"go/token"
	"math"
	"strconv"

	"github.com/dave/jennifer/jen"

	"github.com/mvivm/mvivm/query"
	"github.com/mvivm/mvivm/runtime"
	"github.com/mvivm/mvivm/runtime/sqltime"
)

func boolean(b bool) term { return literal(strconv.FormatBool(b)) }

func text(s string) term { return literal(strconv.Quote(s)) }

func integer[T int | int32 | int64 | uint64](n T) term {
	t := literal(fmt.Sprint(n))
	t.untyped = true
	return t
}

// constant prints a value that is not NULL. It uses no named composite literal,
// which Go cannot parse in the condition of an if.
func constant(t query.Type, v query.Value) term {
	switch t.Kind {
	case query.Bool:
		return boolean(v.Bool)
	case query.Int, query.Decimal:
		return integer(v.Int)
	case query.Numeric:
		return numberConstant(t, v)
	case query.Exact:
		return helper("ExactOf").call(integer(0)) // no other is folded
	case query.Uint:
		return integer(v.Uint).as(bare(t)) // staticcheck reports a bare x >= 0
	case query.Float:
		if math.IsNaN(v.Float) || math.IsInf(v.Float, 0) {
			return literal(fmt.Sprintf("%#x /* %v */", int64(runtime.FloatOf(v.Float)), v.Float)).as(bare(t))
		}
		return helper("FloatOf").call(literal(strconv.FormatFloat(runtime.FloatOf(v.Float).Float64(), 'g', -1, 64)))
	case query.Time:
		return helper("InstantAt").call(integer(v.Int), integer(v.Nanos))
	case query.Array:
		if t.Flavor == query.Interval {
			months, days, micros := sqltime.Parts(sqltime.Interval([]byte(v.Text)))
			return qualified(timePath, "IntervalOf").call(integer(months), integer(days), integer(micros))
		}
		bytes := make([]jen.Code, len(v.Text))
		for i := range bytes {
			bytes[i] = jen.Id(fmt.Sprintf("0x%02x", v.Text[i]))
		}
		return term{code: bare(t).Values(bytes...), key: "bytes" + strconv.Quote(v.Text)}
	}
	return text(v.Text)
}

var comparisons = map[query.Op]token.Token{
	query.OpEq: token.EQL, query.OpNe: token.NEQ,
	query.OpLt: token.LSS, query.OpLe: token.LEQ,
	query.OpGt: token.GTR, query.OpGe: token.GEQ,
}

var arithmetic = map[query.Op]string{
	query.OpAdd: "Add", query.OpSub: "Sub", query.OpMul: "Mul", query.OpDiv: "Div", query.OpMod: "Mod",
}

// apply prints e's operation on operands that are not NULL.
func (p *printer) apply(e *query.Expr, args []term) term {
	switch e.Op {
	case query.OpCast:
		return p.cast(e, args[0])
	case query.OpKey:
		return key(e.Type, args[0])
	case query.OpNot:
		return not(args[0])
	case query.OpConcat:
		return binary(args[0], token.ADD, args[1])
	case query.OpLike:
		pattern, escape := args[1], text(e.Value.Text)
		if e.Checked() {
			pattern = p.checked("Pattern", pattern, escape)
		}
		return helper("Like").call(args[0], pattern, escape, boolean(e.Value.Bool))
	case query.OpNeg:
		if e.Type.Kind == query.Float {
			return args[0].dot("Neg").call()
		}
		if e.Type.Kind == query.Numeric {
			return p.calculateNumeric(e, args)
		}
		return p.calculate(e, query.OpSub, integer(0), args[0])
	}
	if op, ok := comparisons[e.Op]; ok {
		return compare(e.Args[0], e.Args[1], args[0], op, args[1])
	}
	if _, ok := arithmetic[e.Op]; ok {
		return p.calculate(e, e.Op, args[0], args[1])
	}
	panic(fmt.Sprintf("scalar: unknown operation %d", e.Op))
}

// calculate prints a call for whatever can fail, so the compiler never folds
// constants into an overflow or a division by zero.
func (p *printer) calculate(e *query.Expr, op query.Op, a, b term) term {
	name, kind := arithmetic[op], e.Type.Kind
	if (kind == query.Int || kind == query.Uint || kind == query.Decimal) && !e.Checked() {
		return plainly(e.Type, a, op, b)
	}
	switch kind {
	case query.Numeric:
		return p.calculateNumeric(e, []term{a, b})
	case query.Exact:
		return a.dot(name).call(b)
	case query.Float:
		if op == query.OpSub {
			name, b = "Add", b.dot("Neg").call()
		}
		return p.checked(name+"Float", a, b)
	case query.Uint:
		if op == query.OpDiv || op == query.OpMod {
			return p.checked(name+"Uint", a, b)
		}
		a, b = widen(e.Type, a), widen(e.Type, b)
		if op == query.OpSub {
			name, b = "Add", b.dot("Neg").call()
		}
		return p.checked("NarrowUint", p.checked(name+"Wide", a, b))
	case query.Decimal:
		switch e.Op {
		case query.OpDiv:
			return p.checked("DivDecimal", a, b, integer(e.Type.Scale-scale(e.Args[0].Type)+scale(e.Args[1].Type)))
		case query.OpAdd, query.OpSub, query.OpMul:
			return p.checked("FitDecimal", p.checked(name, a, b))
		}
	}
	return p.checked(name, a, b)
}

func widen(t query.Type, value term) term {
	if t.Kind == query.Uint {
		return helper("WideOfUint").call(value)
	}
	return helper("WideOf").call(value)
}

func scale(t query.Type) int {
	if t.Kind != query.Decimal {
		return 0
	}
	return t.Scale
}

// compare prints a op b, where a and b are the values of x and y.
func compare(x, y *query.Expr, a term, op token.Token, b term) term {
	if x.Type.Kind == query.Numeric && (x.Type.Scale != y.Type.Scale || a.key == b.key) {
		return binary(num("Cmp").call(a, b), op, integer(0))
	}
	if (x.Type.Kind == query.Uint) != (y.Type.Kind == query.Uint) {
		return binary(widen(x.Type, a).dot("Cmp").call(widen(y.Type, b)), op, integer(0))
	}
	if scale(x.Type) != scale(y.Type) {
		if units, ok := unitsAt(y, scale(x.Type)); ok {
			b = units
		} else if units, ok := unitsAt(x, scale(y.Type)); ok {
			a = units
		} else {
			return binary(decimal(x.Type, a).dot("Cmp").call(decimal(y.Type, b)), op, integer(0))
		}
	}

	kind, ordered := x.Type.Kind, op != token.EQL && op != token.NEQ
	switch {
	case ordered && !operatorsOrder(x.Type):
		return ordering(x.Type, a, op, b)
	case kind == query.Bool && y.Op == query.OpConst:
		return is(a, y.Value.Bool == (op == token.EQL))
	case kind == query.Bool && x.Op == query.OpConst:
		return is(b, x.Value.Bool == (op == token.EQL))
	case a.key == b.key:
		b = b.as(bare(y.Type)) // staticcheck reports x == x
	case !ordered && x.Op == query.OpConst:
		a, b = b, a // and a constant on the left
	}
	return binary(a, op, b)
}

func decimal(t query.Type, units term) term {
	return helper("NewDecimal").call(units, integer(scale(t)))
}

// unitsAt prints a constant at a larger scale, if e is one and fits.
func unitsAt(e *query.Expr, to int) (units term, ok bool) {
	if e.Op != query.OpConst || scale(e.Type) > to {
		return term{}, false
	}
	var fault runtime.Fault
	n := fault.Rescale(e.Value.Int, scale(e.Type), maxDigits, to)
	return integer(n), !fault.Failed()
}
