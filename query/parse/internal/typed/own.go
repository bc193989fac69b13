package typed

import (
	"slices"
	"strings"

	"github.com/mvivm/mvivm/query"
	"github.com/mvivm/mvivm/query/parse/internal/catalog"
	"github.com/mvivm/mvivm/query/parse/internal/fault"
	"github.com/mvivm/mvivm/query/parse/internal/syntax"
)

// goAggregate returns the Go type behind a call, or nil if the call is not of an
// aggregate of the user's. A function that is inlined needs no Go.
func (s *Scope) goAggregate(call *syntax.Expr, pos query.Pos) *query.GoFunc {
	declared := s.Catalog.Functions(call.Text)
	i := slices.IndexFunc(declared, func(f *catalog.Function) bool { return f.Aggregate })
	if declared != nil && i < 0 && !s.chosen(call.Text) {
		return nil
	}
	f := s.findGo(call.Text, pos)
	if f != nil && f.Aggregate {
		return f
	}
	if i >= 0 {
		hint := "write it as type " + query.GoName(call.Text) + " of this package, with the methods Add, Remove and Result, or name one with -func " + call.Text + "=import/path.Type"
		fault.Mend(pos, hint, "the aggregate %s, at %s, needs a Go type that can remove a value", call.Text, declared[i].Pos)
	}
	return nil
}

// callOwn types a call of an aggregate of the user's. A row is left out when a
// parameter that cannot hold NULL would get one.
func (s *Scope) callOwn(f *query.GoFunc, e *syntax.Expr, pos query.Pos) *query.Expr {
	if e.OrderBy != nil {
		fault.At(pos, "%s takes no ORDER BY: its result must depend only on the values that it holds", e.Text)
	}
	call := s.checkAggregateCall(e, pos)
	if len(call.args) != len(f.Params) {
		fault.Mend(pos, "it is declared at "+f.Pos.String(), "the Go aggregate %s takes %d arguments, not %d", f.Name.Name, len(f.Params), len(call.args))
	}
	var tests, args []*query.Expr
	if call.filter != nil {
		tests = append(tests, call.filter)
	}
	for i, arg := range call.args {
		if !f.Params[i].Type.Nullable {
			tests = append(tests, Present(arg))
		}
		if call.distinct {
			arg = Key(arg)
		}
		if arg = s.passTo(f, i, arg); arg.Fails() {
			arg = call.filtered(arg)
		}
		args = append(args, arg)
	}
	counts := New(query.OpCoalesce, pos, Bool, And(pos, tests...), Truth(pos, false))
	function := &query.Function{Name: strings.ToLower(e.Text), Aggregate: f}
	return s.register(Aggregate{Func: query.Own, Arg: newCall(function, pos, goResult(f), slices.Insert(args, 0, counts)...), Distinct: call.distinct}, pos)
}
