package typed

import (
	"errors"
	"maps"
	"math"
	"slices"
	"strings"

	"github.com/mvivm/mvivm/query"
	"github.com/mvivm/mvivm/query/parse/internal/catalog"
	"github.com/mvivm/mvivm/query/parse/internal/fault"
	"github.com/mvivm/mvivm/query/parse/internal/syntax"
	"github.com/mvivm/mvivm/runtime"
	"github.com/mvivm/mvivm/runtime/sqlarray"
)

// chosen reports whether -func gives a name its function.
func (s *Scope) chosen(name string) bool {
	return s.Catalog.Funcs != nil && s.Catalog.Funcs.Chosen(name)
}

// isUsers reports whether a call means a function of the user's, whatever its arguments.
func (s *Scope) isUsers(call *syntax.Expr) bool {
	return signatures[strings.ToLower(call.Text)] == nil || s.chosen(call.Text) ||
		len(call.Path) > 1 && call.Path[0].Key() != "pg_catalog" && s.Catalog.Functions(call.Text) != nil
}

// usersCall types a call of a function that is not built in.
func (s *Scope) usersCall(call *syntax.Expr, pos query.Pos) *query.Expr {
	if f := s.goAggregate(call, pos); f != nil {
		return s.aggregated(call, func() *query.Expr { return s.callOwn(f, call, pos) })
	}
	if s.Catalog.Functions(call.Text) == nil && s.findGo(call.Text, pos) == nil {
		refuseUnknown(call.Text, pos)
	}
	s.needScalarCall(call, pos)
	return s.applyUsers(call, pos, each(call.Args, s.Carry))
}

// applyUsers inlines an SQL function, or else calls the Go function of its name.
// A declaration in another language still gives the types, defaults and strictness.
func (s *Scope) applyUsers(call *syntax.Expr, pos query.Pos, args []*query.Expr) *query.Expr {
	if s.Catalog.Functions(call.Text) == nil {
		s.inOrder(call, nil) // which refuses names
		return s.callGo(s.findGo(call.Text, pos), call.Text, pos, args)
	}
	f, args := s.declaration(call, pos, args)
	var result *query.Expr
	if body := s.bodyOf(f); body != nil {
		result = s.inline(f, body, pos, args)
	} else if found := s.findGo(call.Text, pos); found != nil {
		result = s.callGo(found, call.Text, pos, args)
	} else {
		fault.Mend(pos, goHint(call.Text), "the function %s, at %s, cannot be inlined: its body is not one SELECT in SQL", call.Text, f.Pos)
	}
	if result = s.asDeclared(pos, result, f.Result); f.Strict {
		return unlessNull(pos, args, result)
	}
	return result
}

func (s *Scope) bodyOf(f *catalog.Function) *syntax.Select {
	if s.chosen(f.Name.Last().Text) {
		return nil
	}
	return f.Query()
}

// unlessNull is result, or NULL where one of args is.
func unlessNull(pos query.Pos, args []*query.Expr, result *query.Expr) *query.Expr {
	var tests []*query.Expr
	for _, arg := range args {
		if nullable(arg) {
			tests = append(tests, Present(arg))
		}
	}
	if tests == nil {
		return result
	}
	return New(query.OpCase, pos, result.Type, And(pos, tests...), result, Null(pos, result.Type))
}

func goHint(name string) string {
	return "write it in Go as func " + query.GoName(name) + " of this package, or name one with -func " + name + "=import/path.Func"
}

func refuseUnknown(name string, pos query.Pos) {
	known := slices.Clone(aggregateNames)
	for _, name := range slices.Sorted(maps.Keys(signatures)) {
		known = append(known, strings.ToUpper(name))
	}
	hint := fault.Nearest(strings.ToUpper(name), known, goHint(name))
	if slices.Contains([]string{"random", "gen_random_uuid", "nextval", "timeofday", "current_setting"}, strings.ToLower(name)) {
		hint = "a view depends on its tables and the clock alone: keep the value in a column"
	}
	fault.Mend(pos, hint, "the function %s is not supported", name)
}

// findGo returns the Go function behind a name, or nil.
func (s *Scope) findGo(name string, pos query.Pos) *query.GoFunc {
	if s.Catalog.Funcs == nil {
		return nil
	}
	f, err := s.Catalog.Funcs.Find(name)
	if placed, ok := errors.AsType[*query.Error](err); ok {
		fault.Mend(pos, "it is declared at "+placed.Pos.String(), "%s", placed.Msg)
	} else if err != nil {
		fault.At(pos, "%v", err)
	}
	return f
}

// callGo calls a function of the user's. It is not called when a parameter that
// cannot hold NULL would get one.
func (s *Scope) callGo(f *query.GoFunc, name string, pos query.Pos, args []*query.Expr) *query.Expr {
	if n := len(f.Params); len(args) != n && (!f.Variadic || len(args) < n-1) {
		fault.Mend(pos, "it is declared at "+f.Pos.String(), "the Go function %s takes %d arguments, not %d", f.Name.Name, n, len(args))
	}
	var plain []*query.Expr
	args = slices.Clone(args)
	for i, arg := range args {
		if args[i] = s.passTo(f, i, arg); !f.Param(i).Type.Nullable {
			plain = append(plain, arg)
		}
	}
	t := goResult(f)
	function := &query.Function{Name: strings.ToLower(name), Go: f.Name, User: f, Strict: len(plain) == len(args), Nullable: f.Result.Type.Nullable, Fails: f.Fails || isNumeric(t)}
	result := newCall(function, pos, t, args...)
	if function.Strict {
		return result
	}
	return unlessNull(pos, plain, result)
}

// goResult is the type of what a function of the user's returns.
func goResult(f *query.GoFunc) query.Type {
	switch t := f.Result.Type; {
	case t.Kind == query.Decimal:
		return AnyNumber
	case t.Elem != nil && t.Elem.Kind == query.Decimal:
		return flatArray(AnyNumber, t.Shape != query.Dense)
	}
	return f.Result.Type
}

// passTo converts an argument as PostgreSQL would unasked, to what a Go parameter holds.
func (s *Scope) passTo(f *query.GoFunc, i int, arg *query.Expr) *query.Expr {
	p := f.Param(i)
	t := NotNull(p.Type)
	arg = s.adopt(arg, t)
	from := arg.Type
	switch whole := isInteger(from); {
	case whole && t.Kind == query.Int && t.Bits < 64:
		low, high := intRange(t.Bits, p.Go.Basic)
		return goCall("", runtime.InRange, arg.Pos, Int, Convert(arg, Int), intConst(arg.Pos, low), intConst(arg.Pos, high))
	case isNumeric(from) && t.Kind == query.Decimal:
		return arg
	case whole && Numeric(t), Numeric(from) && t.Kind == query.Float:
		return Convert(arg, Computed(t))
	case t.Flavor == query.List:
		if from.Flavor == query.List && (Alike(*from.Elem, *t.Elem) || isNumeric(*from.Elem) && t.Elem.Kind == query.Decimal) {
			return fitSlice(arg, t, p.Go.Value.Elem.Basic)
		}
	case from.Kind == query.String && t == String:
		return s.AsText(arg)
	case Alike(from, t) && (t.Flavor == query.Plain || t.Flavor == from.Flavor):
		return arg
	}
	fault.Mend(arg.Pos, "cast it, or change the function at "+f.Pos.String(), "argument %d of the Go function %s is of the type %s, and cannot be %s", i+1, f.Name.Name, p.Go.Basic, s.Describe(arg))
	return nil
}

// intRange gives the least and the greatest value of a Go integer that an Int holds.
func intRange(bits int, basic string) (low, high int64) {
	low, high = int64(-1)<<(bits-1), int64(math.MaxInt64)>>(64-bits)
	if strings.HasPrefix(basic, "uint") || basic == "byte" {
		return 0, 2*high + 1
	}
	return low, high
}

// fitSlice is an array that fails unless a slice of type t, with elements of a
// basic type, holds it.
func fitSlice(array *query.Expr, t query.Type, basic string) *query.Expr {
	pos := array.Pos
	if array.Type.Shape < t.Shape {
		array = goCall("", sqlarray.Flatten, pos, flatArray(*array.Type.Elem, t.Shape != query.Dense), array, Truth(pos, t.Shape != query.Dense))
	}
	if elem := *t.Elem; elem.Kind == query.Int {
		low, high := intRange(elem.Bits, basic)
		return goCall("", sqlarray.InRange, pos, array.Type, array, intConst(pos, low), intConst(pos, high))
	}
	return array
}
