package naive

import (
	"cmp"
	"fmt"
	"math"
	"strconv"

	"github.com/mvivm/mvivm/query"
	"github.com/mvivm/mvivm/runtime/sqltime"
)

// value is nil for NULL, a string, or a float64: a number, a truth as 0 or 1, or
// a time or some days in seconds.
type value = any

func truth(b bool) value {
	if b {
		return 1.0
	}
	return 0.0
}

func holds(v value) bool { return v == 1.0 }

// compare orders values that are not NULL.
func compare(a, b value) int {
	if text, ok := a.(string); ok {
		return cmp.Compare(text, b.(string))
	}
	return cmp.Compare(a.(float64), b.(float64))
}

// refs is what an expression's references mean.
type refs struct{ row, results []value }

func (r refs) eval(e *query.Expr) value {
	v := r.compute(e)
	if v == nil && !e.Type.Nullable {
		panic(fmt.Sprintf("the expression at %v is NULL, which its type rules out", e.Pos))
	}
	if x, ok := v.(float64); ok && x == 0 {
		return 0.0 // and not -0
	}
	return v
}

func (r refs) passes(filter *query.Expr) bool { return filter == nil || holds(r.eval(filter)) }

func (r refs) all(list []*query.Expr) []value {
	values := make([]value, len(list))
	for i, e := range list {
		values[i] = r.eval(e)
	}
	return values
}

// day is in seconds, as times are.
const day = 24 * 60 * 60

func constant(e *query.Expr) value {
	switch {
	case e.Type.Nullable:
		return nil
	case e.Type.Kind == query.String:
		return e.Value.Text
	case e.Type.Flavor == query.Interval:
		_, days, _ := sqltime.Parts(sqltime.Interval([]byte(e.Value.Text)))
		return float64(days) * day
	case e.Type.Kind == query.Bool:
		return truth(e.Value.Bool)
	case e.Type.Kind == query.Float:
		return e.Value.Float
	case e.Type.Kind == query.Int, e.Type.Kind == query.Time:
		return float64(e.Value.Int)
	}
	return must(strconv.ParseFloat(e.Value.Number(e.Type).String(), 64))
}

func (r refs) compute(e *query.Expr) value {
	switch e.Op {
	case query.OpConst:
		return constant(e)
	case query.OpColumn, query.OpVar, query.OpGroup:
		return r.row[e.Index]
	case query.OpAggregate:
		return r.results[e.Index]
	case query.OpIsNull:
		return truth(r.eval(e.Args[0]) == nil)
	case query.OpAnd, query.OpOr:
		result := truth(e.Op == query.OpAnd)
		for _, arg := range e.Args {
			if v := r.eval(arg); v == nil {
				result = nil
			} else if holds(v) == (e.Op == query.OpOr) {
				return v
			}
		}
		return result
	case query.OpCoalesce:
		for _, arg := range e.Args {
			if v := r.eval(arg); v != nil {
				return v
			}
		}
		return nil
	case query.OpCase:
		for i := 0; i+1 < len(e.Args); i += 2 {
			if holds(r.eval(e.Args[i])) {
				return r.eval(e.Args[i+1])
			}
		}
		return r.eval(e.Args[len(e.Args)-1])
	}
	args := r.all(e.Args)
	if e.Op == query.OpCall && e.Func.Name == "array" {
		return list(args)
	}
	for _, v := range args {
		if v == nil {
			return nil
		}
	}
	switch {
	case e.Op == query.OpKey:
		return args[0]
	case e.Op == query.OpCast:
		return cast(args[0], e.Type)
	case e.Op == query.OpNot:
		return truth(!holds(args[0]))
	case e.Op == query.OpConcat:
		return args[0].(string) + args[1].(string)
	case e.Op >= query.OpEq && e.Op <= query.OpGe:
		return truth(satisfies(e.Op, args[0], args[1]))
	case e.Op == query.OpCall:
		return call(e, args)
	}
	return arithmetic(e, args[0].(float64), args[len(args)-1].(float64))
}

func satisfies(op query.Op, a, b value) bool {
	c := compare(a, b)
	return [...]bool{query.OpEq: c == 0, query.OpNe: c != 0, query.OpLt: c < 0, query.OpLe: c <= 0, query.OpGt: c > 0, query.OpGe: c >= 0}[op]
}

func arithmetic(e *query.Expr, a, b float64) value {
	switch e.Op {
	case query.OpNeg:
		return -a
	case query.OpAdd:
		return cast(a+b, e.Type)
	case query.OpSub:
		return cast(a-b, e.Type)
	case query.OpMul:
		return cast(a*b, e.Type)
	case query.OpMod:
		return math.Mod(a, b)
	case query.OpDiv:
		if e.Type.Kind != query.Int && b != 0 {
			return cast(a/b, e.Type)
		}
	}
	panic(fmt.Sprintf("naive: no operation %d on %v and %v", e.Op, a, b))
}

// cast rounds a number to its type's places.
func cast(v value, t query.Type) value {
	x, ok := v.(float64)
	if ok && (t.Kind == query.Int || t.Kind == query.Decimal || t.Kind == query.Numeric && !t.AnyScale) {
		return rounded(x, float64(t.Scale))
	}
	return v
}

// rounded goes by thirteen digits, past which a float has only noise.
func rounded(x, places float64) float64 {
	unit := math.Pow(10, places)
	if x*unit == math.Trunc(x*unit) {
		return x
	}
	return math.Round(must(strconv.ParseFloat(strconv.FormatFloat(x*unit, 'g', 13, 64), 64))) / unit
}

func call(e *query.Expr, args []value) value {
	switch name := e.Func.Name; {
	case name == "generate_series":
		return series(args[0].(float64), args[1].(float64))
	case name == "cast" && e.Type.Kind != query.String && e.Args[0].Type.Kind == query.String:
		return parse(e.Type, args[0].(string))
	case name == "cast" && e.Type.Kind == query.String && e.Args[0].Type.Kind != query.String:
		return format(e.Args[0].Type, args[0])
	case name == "cast" && e.Type.Flavor == query.Date, name == "date_trunc" && args[0] == "day":
		return math.Floor(args[len(args)-1].(float64)/day) * day
	case name == "-" && e.Type.Flavor == query.Date:
		return args[0].(float64) - args[1].(float64)*day
	case len(args) == 1 && (name == "" && e.Type.Kind == query.String || name == "cast" || e.Func.Go.Name == ""):
		return cast(args[0], e.Type)
	case name == "+":
		return args[0].(float64) + args[1].(float64)
	case name == "-":
		return args[0].(float64) - args[1].(float64)
	case name == "round":
		return rounded(args[0].(float64), args[1].(float64))
	}
	panic(fmt.Sprintf("naive: no function %s (%v) of %v", e.Func.Name, e.Func.Go, args))
}

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}
