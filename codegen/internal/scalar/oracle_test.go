package scalar_test

import (
	"cmp"
	"fmt"
	"math"
	"math/big"
	"regexp"
	"strconv"
	"strings"
	"time"

	"github.com/mvivm/mvivm/query"
	"github.com/mvivm/mvivm/runtime"
)

// oracle interprets expressions on nil, bool, *big.Rat, float64, string,
// time.Time and failure.
type oracle struct {
	row []*query.Expr // constants
	// unsure is set when a failure meets a NULL that lets generated code skip it.
	unsure bool
}

type failure struct{}

func ten(n int) *big.Rat {
	r, _ := new(big.Rat).SetString("1e" + strconv.Itoa(n))
	return r
}

func (o *oracle) eval(e *query.Expr) any {
	switch e.Op {
	case query.OpConst:
		return constantValue(e)
	case query.OpColumn:
		return constantValue(o.row[e.Index])
	case query.OpAnd, query.OpOr:
		var result any = e.Op == query.OpAnd
		for _, arg := range e.Args {
			switch v := o.eval(arg); v {
			case failure{}:
				o.unsure = o.unsure || result == nil
				return v
			case e.Op == query.OpOr:
				return v
			case nil:
				result = nil
			}
		}
		return result
	case query.OpCase:
		for i := 0; i+1 < len(e.Args); i += 2 {
			switch v := o.eval(e.Args[i]); v {
			case failure{}:
				return v
			case true:
				return o.eval(e.Args[i+1])
			}
		}
		return o.eval(e.Args[len(e.Args)-1])
	case query.OpCoalesce:
		for _, arg := range e.Args {
			if v := o.eval(arg); v != nil {
				return v
			}
		}
		return nil
	}
	args, null, failed := make([]any, len(e.Args)), false, false
	for i, arg := range e.Args {
		args[i] = o.eval(arg)
		null, failed = null || args[i] == nil, failed || args[i] == failure{}
	}
	switch {
	case failed:
		o.unsure = o.unsure || null
		return failure{}
	case e.Op == query.OpIsNull:
		return null
	case null:
		return nil
	}
	return operate(e, args[0], args[len(args)-1])
}

func constantValue(e *query.Expr) any {
	if e.Type.Nullable {
		return nil
	}
	switch v := e.Value; e.Type.Kind {
	case query.Bool:
		return v.Bool
	case query.Int, query.Decimal:
		return new(big.Rat).Mul(big.NewRat(v.Int, 1), ten(-e.Type.Scale))
	case query.Uint:
		return new(big.Rat).SetUint64(v.Uint)
	case query.Float:
		return v.Float
	case query.Time:
		return time.Unix(v.Int, int64(v.Nanos))
	}
	return e.Value.Text
}

func operate(e *query.Expr, a, b any) any {
	switch e.Op {
	case query.OpCast:
		return cast(e.Args[0].Type, e.Type, a)
	case query.OpNot:
		return !a.(bool)
	case query.OpConcat:
		return a.(string) + b.(string)
	case query.OpLike:
		return like(a.(string), b.(string), e.Value)
	case query.OpEq, query.OpNe, query.OpLt, query.OpLe, query.OpGt, query.OpGe:
		c := order(a, b)
		return []bool{c == 0, c != 0, c < 0, c <= 0, c > 0, c >= 0}[e.Op-query.OpEq]
	}
	if e.Type.Kind == query.Float {
		return operateOnFloats(e.Op, a.(float64), b.(float64))
	}
	x, y, z := a.(*big.Rat), b.(*big.Rat), new(big.Rat)
	switch e.Op {
	case query.OpNeg:
		return fit(z.Neg(x), e.Type)
	case query.OpAdd:
		return fit(z.Add(x, y), e.Type)
	case query.OpSub:
		return fit(z.Sub(x, y), e.Type)
	case query.OpMul:
		return fit(z.Mul(x, y), e.Type)
	}
	if y.Sign() == 0 {
		return failure{}
	}
	z.Quo(x, y)
	if e.Op == query.OpMod || e.Type.Kind != query.Decimal {
		z.SetInt(new(big.Int).Quo(z.Num(), z.Denom()))
	}
	if e.Op == query.OpMod {
		z.Sub(x, z.Mul(z, y))
	}
	return fit(z, e.Type)
}

func operateOnFloats(op query.Op, x, y float64) any {
	if (op == query.OpDiv || op == query.OpMod) && y == 0 && !math.IsNaN(x) {
		return failure{}
	}
	z := map[query.Op]float64{
		query.OpNeg: -x, query.OpAdd: x + y, query.OpSub: x - y, query.OpMul: x * y, query.OpDiv: x / y, query.OpMod: math.Mod(x, y),
	}[op]
	vanished := (op == query.OpMul || op == query.OpDiv) && z == 0 && x != 0 && y != 0
	if (math.IsInf(z, 0) || vanished) && !math.IsInf(x, 0) && !math.IsInf(y, 0) {
		return failure{}
	}
	return z
}

// fit rounds x to an exact type.
func fit(x *big.Rat, t query.Type) any {
	x, _ = new(big.Rat).SetString(x.FloatString(t.Scale))
	n := x.Num()
	if t.Kind == query.Int && n.IsInt64() && (t.Bits == 64 || n.Int64() == int64(int16(n.Int64()))) ||
		t.Kind == query.Uint && n.IsUint64() ||
		t.Kind == query.Decimal && new(big.Rat).Abs(x).Cmp(ten(t.Precision-t.Scale)) < 0 {
		return x
	}
	return failure{}
}

func cast(from, to query.Type, v any) any {
	x, isFloat := v.(float64)
	switch {
	case to.Kind == query.Float && isFloat:
		y := x
		if to.Bits == 32 {
			y = float64(float32(x))
		}
		if math.IsInf(y, 0) != math.IsInf(x, 0) || (y == 0) != (x == 0) {
			return failure{}
		}
		return y
	case to.Kind == query.Float && to.Bits == 32:
		y, _ := v.(*big.Rat).Float32()
		return float64(y)
	case to.Kind == query.Float:
		y, _ := v.(*big.Rat).Float64()
		return y
	case !isFloat:
		return fit(v.(*big.Rat), to)
	case math.IsNaN(x) || math.IsInf(x, 0):
		return failure{}
	case to.Kind == query.Decimal:
		r, _ := new(big.Rat).SetString(fmt.Sprintf("%.*g", map[int]int{32: 6, 64: 15}[from.Bits], x))
		return fit(r, to)
	}
	return fit(new(big.Rat).SetFloat64(math.RoundToEven(x)), to)
}

func order(a, b any) int {
	switch a := a.(type) {
	case *big.Rat:
		return a.Cmp(b.(*big.Rat))
	case float64:
		return cmp.Compare(-b.(float64), -a) // cmp puts NaN first
	case time.Time:
		return a.Compare(b.(time.Time))
	}
	return strings.Compare(fmt.Sprint(a), fmt.Sprint(b))
}

func like(s, pattern string, options query.Value) any {
	expr, escaped := "", false
	for _, r := range pattern {
		switch c := string(r); {
		case !escaped && c == options.Text:
			escaped = true
		case !escaped && c == "%":
			expr += ".*"
		case !escaped && c == "_":
			expr += "."
		default:
			expr, escaped = expr+regexp.QuoteMeta(c), false
		}
	}
	if escaped {
		return failure{}
	}
	if options.Bool {
		expr = "(?i)" + expr
	}
	return regexp.MustCompile("(?s)^" + expr + "$").MatchString(s)
}

// show prints an oracle's value as the program prints the canonical one.
func show(v any, t query.Type) string {
	switch x := v.(type) {
	case nil:
		zero := query.Value{Text: strings.Repeat("\x00", t.Len)}
		t.Nullable = false
		return "{" + show(constantValue(&query.Expr{Type: t, Value: zero}), t) + " false}"
	case failure:
		return "failed"
	case *big.Rat:
		v = new(big.Rat).Mul(x, ten(t.Scale)).RatString()
	case float64:
		v = runtime.FloatOf(x)
	case time.Time:
		v = runtime.InstantOf(x)
	case string:
		if t.Kind == query.Array {
			v = []byte(x)
		}
	}
	if t.Nullable {
		return fmt.Sprintf("{%v true}", v)
	}
	return fmt.Sprint(v)
}
