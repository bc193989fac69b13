package scalar_test

import (
	"math"
	"math/rand/v2"
	"slices"

	"github.com/mvivm/mvivm/query"
)

var (
	boolType   = query.Type{Kind: query.Bool}
	intType    = query.Type{Kind: query.Int, Bits: 64}
	uintType   = query.Type{Kind: query.Uint, Bits: 64}
	floatType  = query.Type{Kind: query.Float, Bits: 64}
	stringType = query.Type{Kind: query.String}
	timeType   = query.Type{Kind: query.Time}
	arrayType  = query.Type{Kind: query.Array, Len: 2}
	blobType   = query.Type{Kind: query.Blob}

	numericTypes = []query.Type{intType, uintType, floatType, decimalType(0), decimalType(2), decimalType(4)}
	allTypes     = append([]query.Type{boolType, stringType, timeType, arrayType, blobType}, numericTypes...)
	narrowTypes  = []query.Type{{Kind: query.Int, Bits: 16}, {Kind: query.Float, Bits: 32}, {Kind: query.Decimal, Precision: 4, Scale: 2}}
)

func decimalType(scale int) query.Type {
	return query.Type{Kind: query.Decimal, Precision: 18, Scale: scale}
}

func orNull(t query.Type) query.Type {
	t.Nullable = true
	return t
}

// column refers to one of two columns per type, of which the second is nullable.
func column(t query.Type) *query.Expr {
	e := &query.Expr{Op: query.OpColumn, Type: t}
	t.Nullable = false
	e.Index = 2 * slices.Index(allTypes, t)
	if e.Type.Nullable {
		e.Index++
	}
	return e
}

func number(n int64) *query.Expr { return &query.Expr{Type: intType, Value: query.Value{Int: n}} }

// node builds an expression of type t, made nullable where its operands call for it.
func node(op query.Op, t query.Type, args ...*query.Expr) *query.Expr {
	t.Nullable = op == query.OpCoalesce
	for i, arg := range args {
		switch {
		case op == query.OpCoalesce:
			t.Nullable = t.Nullable && arg.Type.Nullable
		case op == query.OpIsNull, op == query.OpCase && i%2 == 0 && i+1 < len(args):
		default:
			t.Nullable = t.Nullable || arg.Type.Nullable
		}
	}
	return &query.Expr{Op: op, Type: t, Args: args}
}

type generator struct{ *rand.Rand }

func pick[T any](g generator, from ...T) T { return from[g.IntN(len(from))] }

func (g generator) constant(t query.Type) *query.Expr {
	e := &query.Expr{Type: t}
	switch v := &e.Value; t.Kind {
	case query.Bool:
		v.Bool = pick(g, false, true)
	case query.Int:
		v.Int = pick[int64](g, 0, 1, -1, 2, 3, -7, 40000, math.MaxInt64, math.MinInt64)
	case query.Uint:
		v.Uint = pick[uint64](g, 0, 1, 2, 3, 7, 1<<63, math.MaxUint64)
	case query.Float:
		v.Float = pick(g, 0, math.Copysign(0, -1), 1, 2.5, -3.5, 0.1, 1.005, 1e300, 1e-300, 1<<63, math.Inf(1), math.Inf(-1), math.NaN())
	case query.Decimal:
		v.Int = pick[int64](g, 0, 1, 2, 100, 250, -250, 9999, -12345, 1e18-1, 1-1e18)
	case query.Time:
		v.Int, v.Nanos = pick[int64](g, -1, 0, 1<<33), pick[int32](g, 0, 5)
	case query.Array:
		v.Text = pick(g, "\x00\x00", "ab", "b\xff", "\xffa")
	default:
		v.Text = pick(g, "", "a", "Ab", "é", "É%", "%", "a_", `a\`, `\%`, `"*/`)
	}
	return e
}

func (g generator) leaf(t query.Type) *query.Expr {
	switch n := g.IntN(20); {
	case n == 0:
		return &query.Expr{Type: orNull(t)}
	case n < 7:
		return g.constant(t)
	case n < 13:
		return column(orNull(t))
	}
	return column(t)
}

func (g generator) expr(t query.Type, depth int) *query.Expr {
	if depth == 0 || g.IntN(8) == 0 {
		return g.leaf(t)
	}
	sub := func(t query.Type) *query.Expr { return g.expr(t, depth-1) }
	switch n := g.IntN(10); {
	case n == 0:
		return node(query.OpCase, t, sub(boolType), sub(t), sub(boolType), sub(t), sub(t))
	case n == 1:
		return node(query.OpCoalesce, t, sub(t), sub(t), sub(t))
	case t == boolType:
		return g.predicate(sub)
	case t == stringType:
		return node(query.OpConcat, t, sub(t), sub(t))
	case !slices.Contains(numericTypes, t):
		return g.leaf(t)
	case n == 2:
		return node(query.OpCast, t, sub(pick(g, numericTypes...)))
	case n == 3:
		return node(query.OpCast, t, node(query.OpCast, pick(g, narrowTypes...), sub(t)))
	}
	switch op := query.OpNeg + query.Op(g.IntN(6)); {
	case op == query.OpNeg:
		return node(op, t, sub(t))
	case op == query.OpMul && t.Kind == query.Decimal:
		left := min(t.Scale, pick(g, 0, 2))
		return node(op, t, sub(decimalType(left)), sub(decimalType(t.Scale-left)))
	case op == query.OpDiv && t.Kind == query.Decimal:
		return node(op, t, sub(decimalType(pick(g, 0, 2, 4))), sub(decimalType(pick(g, 0, 2, 4))))
	default:
		return node(op, t, sub(t), sub(t))
	}
}

func (g generator) predicate(sub func(query.Type) *query.Expr) *query.Expr {
	comparison := query.OpEq + query.Op(g.IntN(6))
	switch g.IntN(9) {
	case 0, 1:
		return node(pick(g, query.OpAnd, query.OpOr), boolType, sub(boolType), sub(boolType), sub(boolType))
	case 2:
		return node(query.OpNot, boolType, sub(boolType))
	case 3:
		return node(query.OpIsNull, boolType, sub(pick(g, allTypes...)))
	case 4:
		e := node(query.OpLike, boolType, sub(stringType), sub(stringType))
		e.Value = query.Value{Text: pick(g, "", `\`), Bool: pick(g, false, true)}
		return e
	case 5:
		pair := pick(g, []query.Type{intType, uintType}, []query.Type{intType, decimalType(2)}, []query.Type{decimalType(2), decimalType(4)})
		first := g.IntN(2)
		return node(comparison, boolType, sub(pair[first]), sub(pair[1-first]))
	}
	t := pick(g, allTypes...)
	return node(comparison, boolType, sub(t), sub(t))
}

func (g generator) row() (row []*query.Expr) {
	for _, t := range allTypes {
		row = append(row, g.constant(t), pick(g, g.constant(t), g.constant(t), &query.Expr{Type: orNull(t)}))
	}
	return row
}
