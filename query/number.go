package query

import (
	"math"

	"github.com/mvivm/mvivm/runtime/numeric"
)

// Shown says what becomes of a Numeric in a column of a result. Some values that
// PostgreSQL computes as NUMERIC have another Go type there.
type Shown uint8

// The ways, each of which outlasts those before it in arithmetic, ShownExactly apart.
const (
	ShownExactly Shown = iota
	ShownAsSum         // an int64, which an integer divides as one: SUM of bigints
	ShownAsInt         // an int64, until it is divided
	ShownAsFloat       // a float64: AVG
)

// SumForm says how a sum of exact numbers is kept.
type SumForm uint8

// The forms.
const (
	SumWide  SumForm = iota // units in 128 bits, which terms of 19 digits cannot pass
	SumUnits                // units of any length
	SumTerms                // with the terms' scales, NaNs and infinities
)

// SumFormOf returns the form that holds any sum of values of t.
func SumFormOf(t Type) SumForm {
	switch {
	case t.Kind != Numeric:
		return SumWide
	case t.Finite && !t.AnyScale:
		return SumUnits
	}
	return SumTerms
}

// Gated reports whether m has a Gate.
func (m Measure) Gated() bool { return (m.Float || m.Form == SumTerms) && m.Gate != RowCount }

// Number returns v, which is a value of t: an Int, a Uint, a Decimal or a Numeric.
func (v Value) Number(t Type) numeric.Number {
	switch {
	case t.Kind == Uint:
		return numeric.OfUint(v.Uint)
	case t.Kind == Numeric && v.Text != "":
		return numeric.Constant(v.Text)
	}
	return numeric.Of(v.Int, max(t.Scale, 0))
}

// AnyDigits is what [Expr.Digits] gives when nothing bounds a number.
const AnyDigits = math.MaxInt32 / 4

// Digits bounds how many digits the number e has, those after the point included.
func (e *Expr) Digits() int {
	switch t := e.Type; {
	case t.Kind == Float || t.AnyScale:
	case e.Op == OpConst:
		if n := e.Value.Number(t); !n.IsNaN() && !n.IsInf() {
			return n.Digits()
		}
	case t.Kind == Uint:
		return 20
	case t.Kind == Int && t.Bits > 0 && t.Bits < 64:
		return t.Bits*3/10 + 1
	case t.Kind == Int:
		return 19
	case t.Precision > 0:
		return t.Precision - min(t.Scale, 0)
	case t.Kind == Decimal:
		return 18
	}
	return AnyDigits
}

// Checked reports whether e is arithmetic, a cast or a LIKE that can itself fail, as far
// as its operands' types and constant values show.
func (e *Expr) Checked() bool {
	kind := e.Type.Kind
	switch e.Op {
	case OpCast:
		return castFails(e.Args[0], e.Type)
	case OpLike:
		return mayEndInEscape(e.Args[1], e.Value.Text)
	case OpNeg:
		return kind == Int || kind == Uint
	case OpAdd, OpSub:
		return overflows(e, max(e.Args[0].Digits(), e.Args[1].Digits())+1)
	case OpMul:
		return overflows(e, e.Args[0].Digits()+e.Args[1].Digits())
	case OpDiv, OpMod:
		by := e.Args[1]
		if by.Op != OpConst || kind == Float || kind == Decimal && e.Op == OpDiv {
			return true
		}
		sign := by.Value.Number(by.Type).Sign()
		return sign == 0 || kind == Int && by.Value.Int == -1
	}
	return false
}

// overflows reports whether a result of that many digits may not fit the type of e.
func overflows(e *Expr, digits int) bool {
	switch e.Type.Kind {
	case Numeric, Exact:
		return false
	case Int, Decimal:
		return digits > min(e.Digits(), 18)
	}
	return true
}

func castFails(arg *Expr, to Type) bool {
	from := arg.Type
	narrower := to.Bits > 0 && to.Bits < 64 && (from.Kind != to.Kind || from.Bits == 0 || to.Bits < from.Bits)
	switch to.Kind {
	case Int:
		return narrower || from.Kind != Int && from.Kind != Decimal
	case Uint:
		return from.Kind != Uint
	case Float:
		const floatDigits = 300
		if from.Kind == Numeric {
			return !from.Finite && max(arg.Digits(), from.Scale) > floatDigits
		}
		return narrower && from.Kind == Float
	case Decimal, Numeric:
		whole := arg.Digits() - max(from.Scale, 0)
		if from.Scale > to.Scale {
			whole++ // for rounding up
		}
		if to.Kind == Numeric {
			return to.Precision > 0 && whole > to.Precision-to.Scale
		}
		return whole > (&Expr{Op: OpCast, Type: to}).Digits()-to.Scale || from.Kind == Numeric && !from.Finite
	}
	return false
}
