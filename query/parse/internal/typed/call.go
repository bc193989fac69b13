package typed

import (
	"cmp"
	"slices"
	"strings"

	"github.com/mvivm/mvivm/query"
	"github.com/mvivm/mvivm/query/parse/internal/fault"
	"github.com/mvivm/mvivm/query/parse/internal/syntax"
	"github.com/mvivm/mvivm/runtime/sqlarray"
)

var aggregateNames = []string{query.Count: "COUNT", query.Sum: "SUM", query.Avg: "AVG", query.Min: "MIN", query.Max: "MAX"}

func (s *Scope) call(e *syntax.Expr, pos query.Pos) *query.Expr {
	name := strings.ToLower(e.Text)
	if i := slices.Index(aggregateNames, strings.ToUpper(name)); i >= 0 {
		return s.aggregated(e, func() *query.Expr { return s.aggregate(query.AggregateFunc(i), e, pos) })
	}
	if s.isUsers(e) {
		return s.usersCall(e, pos)
	}
	if isAggregator(name) {
		return s.aggregated(e, func() *query.Expr { return s.applyAggregator(name, e, pos) })
	}
	if isGenerator(name) {
		return s.unnested(e, pos)
	}
	s.needScalarCall(e, pos)
	args := each(s.inOrder(e, parameters[name]), s.argumentOf(name))
	if parameters[name] == nil && s.Catalog.Functions(name) != nil && s.overload(name, args) == nil {
		return s.applyUsers(e, pos, args)
	}
	return s.Apply(name, pos, args...)
}

func (s *Scope) needScalarCall(e *syntax.Expr, pos query.Pos) {
	if e.Distinct || e.Filter != nil || e.OrderBy != nil {
		fault.At(pos, "%s is not an aggregate, so it takes no DISTINCT, ORDER BY or FILTER", strings.ToUpper(e.Text))
	}
}

// parameter is one that a call may name, or leave out if it has a default.
type parameter struct {
	name     string
	fallback *syntax.Expr
}

// parameters holds those of the table's functions that have any.
var parameters = map[string][]parameter{}

// inOrder lists a call's arguments as params does, with their defaults.
func (s *Scope) inOrder(call *syntax.Expr, params []parameter) []*syntax.Expr {
	args := make([]*syntax.Expr, max(len(params), len(call.Args)))
	named := false
	for i, arg := range call.Args {
		if arg.Param != nil {
			named, i = true, slices.IndexFunc(params, func(p parameter) bool { return p.name == arg.Param.Key() })
			if i < 0 {
				fault.At(s.At(arg.Param.Pos), "%s has no parameter named %s", call.Text, arg.Param.Text)
			} else if args[i] != nil {
				fault.At(s.At(arg.Param.Pos), "the parameter %s is given twice", arg.Param.Text)
			}
		} else if named {
			fault.At(s.At(arg.Pos), "an argument with no name cannot follow one with a name")
		}
		args[i] = arg
	}
	for i, p := range params {
		if args[i] = cmp.Or(args[i], p.fallback); args[i] == nil {
			fault.At(s.At(call.Pos), "too few arguments for %s", call.Text)
		}
	}
	return args
}

// aggregated gives the value of a call of any aggregate, which check types.
func (s *Scope) aggregated(call *syntax.Expr, check func() *query.Expr) *query.Expr {
	if s.Aggregation == nil {
		return s.spelledAs(call, check())
	}
	return s.spelledAs(call, s.Aggregation(call, check))
}

// NeedAggregates refuses a call of an aggregate where none may stand.
func (s *Scope) NeedAggregates(call *syntax.Expr) {
	if s.NoAggregates != "" {
		fault.At(s.At(call.Pos), "%s is an aggregate, and cannot stand in %s", strings.ToUpper(call.Text), s.NoAggregates)
	}
}

// Register points a value that reads some aggregates at the scope's own, which gains them.
func (s *Scope) Register(value *query.Expr, aggregates []Aggregate) *query.Expr {
	return Rewrite(value, func(e *query.Expr) *query.Expr {
		if e.Op != query.OpAggregate {
			return nil
		}
		ref := *e
		ref.Index = s.register(aggregates[e.Index], e.Pos).Index
		return &ref
	})
}

func (s *Scope) aggregate(f query.AggregateFunc, e *syntax.Expr, pos query.Pos) *query.Expr {
	name := aggregateNames[f]
	s.NeedAggregates(e)
	if len(e.Args) != 1 {
		fault.At(pos, "%s takes one argument", name)
	}
	s.NoAggregates = "another aggregate"
	agg := Aggregate{Func: f, Distinct: e.Distinct && f != query.Min && f != query.Max}
	switch arg := e.Args[0]; {
	case f == query.Count && arg.Kind == syntax.Row:
		agg.Arg = s.rowKey(arg, e.Distinct)
	case f != query.Count || e.Distinct:
		agg.Arg = s.Check(arg)
	case arg.Kind != syntax.Star || arg.Path != nil:
		if agg.Arg = s.Witness(arg); agg.Arg == nil {
			agg.Arg = s.Carry(arg)
		}
	}
	switch f {
	case query.Sum, query.Avg:
		if isDuration(agg.Arg.Type) {
			return s.sumDurations(f, e, pos, agg.Arg)
		}
		s.needNumber(name, agg.Arg)
	case query.Min, query.Max:
		s.Sortable(agg.Arg)
	}
	if e.Filter != nil {
		if agg.Arg == nil {
			agg.Arg = Truth(pos, true)
		}
		agg.Arg = s.choose("FILTER", pos, []*query.Expr{s.Predicate(e.Filter)}, agg.Arg, Null(pos, agg.Arg.Type))
	}
	if f == query.Sum {
		agg.Bigints = s.isBigint(e.Args[0], agg.Arg)
	}
	if agg.Distinct {
		s.Sortable(agg.Arg)
	}
	s.NoAggregates = ""
	return s.register(agg, pos)
}

// rowKey is a value that is never NULL. If distinct, it is equal just for rows that are not distinct.
func (s *Scope) rowKey(row *syntax.Expr, distinct bool) *query.Expr {
	parts, pos := each(row.Args, s.Carry), s.At(row.Pos)
	if !distinct {
		return Truth(pos, true)
	}
	for i, part := range parts {
		parts[i] = Spelling(Key(s.Sortable(part)))
	}
	return goCall("row", sqlarray.Of, pos, String, s.written(parts)...)
}

// register refers to an aggregate, which the scope gains if it is new.
func (s *Scope) register(agg Aggregate, pos query.Pos) *query.Expr {
	i := slices.IndexFunc(s.Aggregates, func(other Aggregate) bool {
		return other.Func == agg.Func && other.Distinct == agg.Distinct && other.Bigints == agg.Bigints && query.Equal(other.Arg, agg.Arg)
	})
	if i < 0 {
		if i = len(s.Aggregates); i == maxAggregates {
			fault.At(pos, "the view has more than the limit of %d aggregates", maxAggregates)
		}
		s.Aggregates = append(s.Aggregates, agg)
	}
	return &query.Expr{Op: query.OpAggregate, Type: agg.Type(false), Pos: pos, Index: i}
}

// Type is the type of the aggregate's result, with or without GROUP BY.
func (a Aggregate) Type(groupBy bool) query.Type {
	if a.Func == query.Count {
		return Bigint
	}
	t := a.Arg.Type
	switch {
	case a.Func == query.Concat:
		t.Nullable = !groupBy || nullable(a.Arg.Args[0])
		return t
	case a.Func == query.Own:
		t.Nullable = !groupBy || !IsTruth(a.Arg.Args[0], true) || a.Arg.Func.Aggregate.Result.Type.Nullable
		return t
	case a.Func == query.Min || a.Func == query.Max:
	default:
		t = a.sumType()
	}
	t.Nullable = !groupBy || nullable(a.Arg)
	return t
}
