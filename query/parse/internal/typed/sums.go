package typed

import (
	"slices"

	"github.com/mvivm/mvivm/query"
	"github.com/mvivm/mvivm/query/parse/internal/syntax"
)

// sumType is the type of a SUM or an AVG, NULL apart.
func (a Aggregate) sumType() query.Type {
	from := a.Arg.Type
	t := result(query.AnyDigits, places(a.Arg), a.Arg)
	switch {
	case from.Kind == query.Exact:
		return Exact
	case from.Kind == query.Float || a.Func == query.Avg && a.Shown:
		return Float
	case a.Func == query.Avg:
		t.AnyScale, t.Scale, t.Shown = true, 0, query.ShownAsFloat
	case isInteger(from) && (a.Shown || from.Kind == query.Int && !a.Bigints):
		return Bigint
	case isInteger(from):
		t.Shown = query.ShownAsSum
	}
	return t
}

// showsAs reports whether the aggregate can be computed as t, the type that it is shown in.
func (a Aggregate) showsAs(t query.Type) bool {
	return a.Func == query.Avg && t.Kind == query.Float || a.Func == query.Sum && t.Kind == query.Int && isInteger(a.Arg.Type)
}

// isBigint says whether arg, which was written as e, is a BIGINT after its casts.
// They change no value, and so have left no trace.
func (s *Scope) isBigint(e *syntax.Expr, arg *query.Expr) bool {
	var widened func(e *syntax.Expr) bool
	widened = func(e *syntax.Expr) bool {
		if e != nil && e.Kind == syntax.Cast {
			return s.Catalog.TypeOf(e.Type).Type.Bigint
		}
		return e != nil && slices.ContainsFunc(e.Args, widened)
	}
	return arg.Type.Kind == query.Int && (widened(e) || arg.Type.Bigint && e.Kind != syntax.Cast)
}
