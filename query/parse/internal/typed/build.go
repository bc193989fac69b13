package typed

import (
	"slices"

	"github.com/mvivm/mvivm/query"
	"github.com/mvivm/mvivm/query/parse/internal/catalog"
)

// The types of computed values.
var (
	Bool   = query.Type{Kind: query.Bool}
	Int    = query.Type{Kind: query.Int, Bits: 64}
	Bigint = query.Type{Kind: query.Int, Bits: 64, Bigint: true}
	Uint   = query.Type{Kind: query.Uint, Bits: 64}
	Float  = query.Type{Kind: query.Float, Bits: 64}
	String = query.Type{Kind: query.String}
)

// Decimal is the widest decimal of a scale.
func Decimal(scale int) query.Type {
	return query.Type{Kind: query.Decimal, Bits: 64, Precision: catalog.MaxDigits, Scale: scale}
}

// Computed is the widest type with t's representation.
func Computed(t query.Type) query.Type {
	switch {
	case t.Kind == query.Decimal:
		return Decimal(t.Scale)
	case t.Kind == query.Numeric:
		t.Precision, t.Scale = 0, max(t.Scale, 0)
	case Numeric(t):
		t.Bits = 64
	}
	return NotNull(t)
}

// NotNull is t without NULL.
func NotNull(t query.Type) query.Type {
	t.Nullable = false
	return t
}

// Alike reports whether values of a and b, NULL apart, have one representation.
func Alike(a, b query.Type) bool {
	return a.Kind == b.Kind && a.Scale == b.Scale && a.AnyScale == b.AnyScale && a.Len == b.Len
}

// Numeric reports whether t is a type of numbers.
func Numeric(t query.Type) bool { return isInteger(t) || isNumeric(t) || t.Kind == query.Float }

func nullable(e *query.Expr) bool { return e.Type.Nullable }

// Const is the constant v of type t.
func Const(pos query.Pos, t query.Type, v query.Value) *query.Expr {
	return &query.Expr{Op: query.OpConst, Type: NotNull(t), Pos: pos, Value: v}
}

// Truth is TRUE or FALSE.
func Truth(pos query.Pos, b bool) *query.Expr { return Const(pos, Bool, query.Value{Bool: b}) }

// Null is NULL, of type t.
func Null(pos query.Pos, t query.Type) *query.Expr {
	t.Nullable = true
	return &query.Expr{Op: query.OpConst, Type: t, Pos: pos}
}

// New applies op to operands that suit it. It works out whether the result can
// be NULL, and leaves out what the operands' types make needless.
func New(op query.Op, pos query.Pos, t query.Type, args ...*query.Expr) *query.Expr {
	t.Nullable = slices.ContainsFunc(args, nullable)
	switch op {
	case query.OpCast:
		if needless(pos, args[0], t) {
			return args[0]
		}
	case query.OpIsNull:
		if !t.Nullable && !args[0].Fails() {
			return Truth(pos, false)
		}
		t.Nullable = false
	case query.OpNot:
		if args[0].Op == query.OpConst && !t.Nullable {
			return Truth(pos, !args[0].Value.Bool)
		}
	case query.OpAnd, query.OpOr:
		neutral := op == query.OpAnd
		args = slices.DeleteFunc(slices.Clone(args), func(e *query.Expr) bool { return IsTruth(e, neutral) })
		if len(args) == 0 {
			return Truth(pos, neutral)
		}
		if len(args) == 1 {
			return args[0]
		}
	case query.OpCoalesce:
		if i := slices.IndexFunc(args, func(e *query.Expr) bool { return !nullable(e) }); i >= 0 {
			args, t.Nullable = args[:i+1], false
		}
		if len(args) == 1 {
			return args[0]
		}
	case query.OpCase:
		t.Nullable = nullable(args[len(args)-1])
		for i := 1; i < len(args); i += 2 {
			t.Nullable = t.Nullable || nullable(args[i])
		}
	}
	return &query.Expr{Op: op, Type: t, Pos: pos, Args: args}
}

// IsTruth reports whether e, a boolean, is the constant b.
func IsTruth(e *query.Expr, b bool) bool {
	return e.Op == query.OpConst && !nullable(e) && e.Value.Bool == b
}

// And is true when all of args are.
func And(pos query.Pos, args ...*query.Expr) *query.Expr { return New(query.OpAnd, pos, Bool, args...) }

func or(pos query.Pos, args ...*query.Expr) *query.Expr { return New(query.OpOr, pos, Bool, args...) }

func not(e *query.Expr) *query.Expr { return New(query.OpNot, e.Pos, Bool, e) }

func isNull(e *query.Expr) *query.Expr { return New(query.OpIsNull, e.Pos, Bool, e) }

// Present is e IS NOT NULL.
func Present(e *query.Expr) *query.Expr { return not(isNull(e)) }

// Narrow is e where a test has ruled out NULL. Rewrite would undo it.
func Narrow(e *query.Expr) *query.Expr {
	if !nullable(e) {
		return e
	}
	return &query.Expr{Op: query.OpCast, Type: NotNull(e.Type), Pos: e.Pos, Args: []*query.Expr{e}}
}

// Convert gives e the representation of t. The cast has its operand's position,
// by which Written tells it from one that the user wrote.
func Convert(e *query.Expr, t query.Type) *query.Expr {
	if Alike(e.Type, t) {
		if t.Kind == query.String {
			return retype(e.Pos, t, e)
		}
		return e
	}
	if e.Op == query.OpConst {
		if folded := convertConst(e, t); folded != nil {
			return folded
		}
	}
	return New(query.OpCast, e.Pos, t, e)
}

// Written is e without a cast that Convert added.
func Written(e *query.Expr) *query.Expr {
	if e.Op == query.OpCast && e.Pos == e.Args[0].Pos {
		return e.Args[0]
	}
	return e
}

// Rewrite copies e, with what replace returns in place of each outermost part
// for which that is not nil.
func Rewrite(e *query.Expr, replace func(*query.Expr) *query.Expr) *query.Expr {
	if e == nil {
		return nil
	}
	if other := replace(e); other != nil {
		return other
	}
	if len(e.Args) == 0 {
		return e
	}
	args := make([]*query.Expr, len(e.Args))
	for i, arg := range e.Args {
		args[i] = Rewrite(arg, replace)
	}
	if e.Op == query.OpCall {
		return newCall(e.Func, e.Pos, e.Type, args...)
	}
	result := New(e.Op, e.Pos, e.Type, args...)
	if e.Op == query.OpLike {
		result.Value = e.Value
	}
	return result
}
