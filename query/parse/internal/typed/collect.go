package typed

import (
	"slices"
	"strings"

	"github.com/mvivm/mvivm/query"
	"github.com/mvivm/mvivm/query/parse/internal/fault"
	"github.com/mvivm/mvivm/query/parse/internal/syntax"
	"github.com/mvivm/mvivm/runtime/sqlarray"
)

func init() {
	define("Aggregates", []row{
		{"array_agg(any) array", aggregator((*Scope).arrayAgg)},
		{"bool_and(bool) bool", allOrAny(true)},
		{"bool_or(bool) bool", allOrAny(false)},
		{"every(bool) bool", allOrAny(true)},
		{"json_agg(any) json", aggregator((*Scope).jsonAgg)},
		{"json_object_agg(any, any) json", aggregator((*Scope).objectAgg)},
		{"jsonb_agg(any) jsonb", binaryAgg((*Scope).jsonAgg)},
		{"jsonb_object_agg(any, any) jsonb", binaryAgg((*Scope).objectAgg)},
		{"string_agg(text, text) text", aggregator((*Scope).stringAgg)},
		{"string_agg(bytea, bytea) bytea", aggregator((*Scope).stringAgg)},
	})
}

// aggregator is the body of a row that is an aggregate. It writes a call in terms
// of the few aggregates that a query has.
type aggregator func(s *Scope, call *aggregateCall) *query.Expr

// aggregateCall is a call of an aggregate, with its parts typed.
type aggregateCall struct {
	pos      query.Pos
	args     []*query.Expr
	distinct bool
	filter   *query.Expr // or nil
	order    []sortKey
}

type sortKey struct {
	*query.Expr
	descending, nullsFirst bool
}

// isAggregator reports whether the table has a name as an aggregate.
func isAggregator(name string) bool {
	return slices.ContainsFunc(signatures[name], func(sig *signature) bool { _, ok := sig.body.(aggregator); return ok })
}

// applyAggregator types a call of an aggregate of the table.
func (s *Scope) applyAggregator(name string, e *syntax.Expr, pos query.Pos) *query.Expr {
	call := s.checkAggregateCall(e, pos)
	sig := s.overload(name, call.args)
	if sig == nil {
		s.refuseOperands(name, pos, call.args)
	}
	for i, arg := range call.args {
		call.args[i] = s.coerce(arg, sig.param(i))
	}
	return sig.body.(aggregator)(s, call)
}

func (s *Scope) checkAggregateCall(e *syntax.Expr, pos query.Pos) *aggregateCall {
	s.NeedAggregates(e)
	s.NoAggregates = "another aggregate"
	defer func() { s.NoAggregates = "" }()
	call := &aggregateCall{pos: pos, args: each(s.inOrder(e, nil), s.argumentOf(strings.ToLower(e.Text))), distinct: e.Distinct}
	if e.Filter != nil {
		call.filter = s.Predicate(e.Filter)
	}
	for _, item := range e.OrderBy {
		key := s.Sortable(s.Check(item.Expr))
		if e.Distinct && !slices.ContainsFunc(call.args, func(arg *query.Expr) bool { return query.Equal(arg, key) }) {
			fault.At(key.Pos, "with DISTINCT, an aggregate can be ordered only by its arguments")
		}
		call.order = append(call.order, sortKey{key, item.Descending, item.NullsFirst})
	}
	if e.Distinct {
		for _, arg := range call.args {
			s.Sortable(arg)
		}
	}
	return call
}

// filtered is e for the rows that pass the call's FILTER, and NULL for the others.
func (call *aggregateCall) filtered(e *query.Expr) *query.Expr {
	if call.filter == nil {
		return e
	}
	return New(query.OpCase, call.pos, e.Type, call.filter, e, Null(call.pos, e.Type))
}

// passesNull reports whether e can be NULL in a row that passes the call's FILTER.
func (call *aggregateCall) passesNull(e *query.Expr) bool {
	tests := []*query.Expr{call.filter}
	if call.filter != nil && call.filter.Op == query.OpAnd {
		tests = call.filter.Args
	}
	return nullable(e) && !slices.ContainsFunc(tests, func(test *query.Expr) bool { return query.Equal(test, Present(e)) })
}

// allOrAny is bool_and or bool_or: a sum of the rows that decide, which factorises.
func allOrAny(all bool) aggregator {
	return func(s *Scope, call *aggregateCall) *query.Expr {
		decides, sign := call.args[0], "<>"
		if all {
			decides, sign = not(decides), "="
		}
		deciding := s.register(Aggregate{Func: query.Sum, Arg: call.filtered(s.CastTo(call.pos, decides, Int))}, call.pos)
		return s.Compare(sign, call.pos, deciding, intConst(call.pos, 0))
	}
}

// concatenate is the one aggregate behind all that collect: each row's text, in
// the call's order. Its arguments break ties, so only the rows present matter.
func (s *Scope) concatenate(call *aggregateCall, t query.Type, text, separator *query.Expr) *query.Expr {
	keys := call.order
	for _, arg := range call.args {
		sorts := func(key sortKey) bool { return query.Equal(key.Expr, arg) }
		asText := arg == text && arg.Type.Collation == "" && !call.distinct
		if arg.Op != query.OpConst && !asText && !slices.ContainsFunc(keys, sorts) && (call.distinct || cheaplyOrdered(arg.Type)) {
			keys = append(keys, sortKey{Expr: arg})
		}
	}
	f := &query.Function{Name: "string_agg"}
	parts := []*query.Expr{call.filtered(text), New(query.OpCoalesce, call.pos, t, separator, Const(call.pos, t, query.Value{}))}
	if separator.Fails() {
		parts[1] = New(query.OpCoalesce, call.pos, t, call.filtered(separator), Const(call.pos, t, query.Value{}))
	}
	for _, key := range keys {
		f.Order = append(f.Order, query.Sort{Column: len(parts), Descending: key.descending, NullsFirst: key.nullsFirst})
		if parts = append(parts, Key(key.Expr)); key.Expr.Fails() {
			parts[len(parts)-1] = call.filtered(Key(key.Expr))
		}
	}
	return s.register(Aggregate{Func: query.Concat, Arg: newCall(f, call.pos, t, parts...), Distinct: call.distinct}, call.pos)
}

// cheaplyOrdered reports whether values of t are ordered without being taken apart.
func cheaplyOrdered(t query.Type) bool {
	return t.Flavor != query.JSON && t.Flavor != query.JSONB && t.Flavor != query.List
}

// enclose is a [Scope.concatenate] of texts, with a constant before and after them.
func (s *Scope) enclose(call *aggregateCall, t query.Type, text *query.Expr, open string, separator *query.Expr, close string) *query.Expr {
	pos := call.pos
	inner := s.concatenate(call, String, retype(pos, String, text), separator)
	return New(query.OpConcat, pos, t, New(query.OpConcat, pos, String, textConst(pos, open), inner), textConst(pos, close))
}

func (s *Scope) stringAgg(call *aggregateCall) *query.Expr {
	t := NotNull(call.args[0].Type)
	return s.concatenate(call, t, call.args[0], call.args[1])
}

func (s *Scope) arrayAgg(call *aggregateCall) *query.Expr {
	arg := call.args[0]
	text := s.written(call.args)[0]
	if arg.Type.Flavor != query.List {
		return s.enclose(call, flatArray(arg.Type, call.passesNull(arg)), goCall("", sqlarray.Quote, call.pos, String, text), "{", textConst(call.pos, ","), "}")
	}
	stacked := s.enclose(call, String, goCall("", sqlarray.Layer, call.pos, String, text), "{", textConst(call.pos, ","), "}")
	return goCall("", sqlarray.Check, call.pos, query.ListOf(*arg.Type.Elem), stacked)
}

func (s *Scope) jsonAgg(call *aggregateCall) *query.Expr {
	separator := textConst(call.pos, ", ")
	if arg := call.args[0]; arg.Type.Flavor == query.List || isRecord(arg) {
		// PostgreSQL starts a line for each of these, unless it is NULL.
		if line := textConst(call.pos, ", \n "); nullable(arg) {
			separator = New(query.OpCase, call.pos, String, Present(arg), line, separator)
		} else {
			separator = line
		}
	}
	return s.enclose(call, json, s.document(call.args[0]), "[", separator, "]")
}

func (s *Scope) objectAgg(call *aggregateCall) *query.Expr {
	name := New(query.OpConcat, call.pos, String, s.memberName(call.args[0]), textConst(call.pos, " : "))
	return s.enclose(call, json, New(query.OpConcat, call.pos, String, name, s.document(call.args[1])), "{ ", textConst(call.pos, ", "), " }")
}

// binaryAgg is the jsonb form of an aggregate that gives json.
func binaryAgg(of aggregator) aggregator {
	return func(s *Scope, call *aggregateCall) *query.Expr { return normalized(of(s, call)) }
}
