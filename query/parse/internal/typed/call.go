package typed

import (
	"maps"
	"slices"
	"strings"

	"github.com/mvivm/mvivm/query"
	"github.com/mvivm/mvivm/query/parse/internal/catalog"
	"github.com/mvivm/mvivm/query/parse/internal/fault"
	"github.com/mvivm/mvivm/query/parse/internal/syntax"
)

var aggregateNames = []string{query.Count: "COUNT", query.Sum: "SUM", query.Avg: "AVG", query.Min: "MIN", query.Max: "MAX"}

// arities gives each function its least and greatest number of arguments.
var arities = map[string][2]int{
	"ABS": {1, 1}, "COALESCE": {1, MaxNodes}, "GREATEST": {1, MaxNodes}, "IFNULL": {2, 2},
	"LEAST": {1, MaxNodes}, "MOD": {2, 2}, "NULLIF": {2, 2}, "ROUND": {1, 2},
}

func (s *Scope) call(e *syntax.Expr, pos query.Pos) *query.Expr {
	name := strings.ToUpper(e.Text)
	if i := slices.Index(aggregateNames, name); i >= 0 {
		return s.aggregate(query.AggregateFunc(i), e, pos)
	}
	switch arity, ok := arities[name]; {
	case !ok:
		known := append(slices.Sorted(maps.Keys(arities)), aggregateNames...)
		fault.Mend(pos, fault.Nearest(name, known, "the functions are "+strings.Join(known, ", ")), "the function %s is not supported", e.Text)
	case e.Distinct || e.Filter != nil:
		fault.At(pos, "%s is not an aggregate, so it takes no DISTINCT or FILTER", name)
	case len(e.Args) < arity[0]:
		fault.At(pos, "too few arguments for %s", name)
	case len(e.Args) > arity[1]:
		fault.At(pos, "too many arguments for %s", name)
	}
	args := each(e.Args, s.Check)
	switch name {
	case "ABS":
		s.needNumber(name, args[0])
		if args[0].Type.Kind == query.Uint {
			return args[0]
		}
		negative := s.Compare("<", pos, args[0], Const(pos, Int, query.Value{}))
		return s.choose(name, pos, []*query.Expr{negative}, Negate(pos, args[0]), args[0])
	case "MOD":
		return s.arithmetic("%", pos, args[0], args[1])
	case "NULLIF":
		a, b := s.meet(args[0], args[1])
		return s.choose(name, pos, []*query.Expr{s.Compare("=", pos, a, b)}, Null(pos, a.Type), a)
	case "ROUND":
		return s.round(pos, args)
	}
	t, args := s.unify(name, args)
	if name == "GREATEST" || name == "LEAST" {
		return s.extreme(name, pos, args)
	}
	return New(query.OpCoalesce, pos, t, args...)
}

// extreme is GREATEST or LEAST, which ignore NULL.
func (s *Scope) extreme(name string, pos query.Pos, args []*query.Expr) *query.Expr {
	if len(args) == 1 {
		return args[0]
	}
	a, b := s.extreme(name, pos, args[:len(args)/2]), s.extreme(name, pos, args[len(args)/2:])
	sign := "<"
	if name == "GREATEST" {
		sign = ">"
	}
	CheckSize(pos, a, b)
	first := or(pos, isNull(b), s.Compare(sign, pos, a, b))
	return s.choose(name, pos, []*query.Expr{first}, a, b)
}

func (s *Scope) round(pos query.Pos, args []*query.Expr) *query.Expr {
	x, places := args[0], 0
	s.needNumber("ROUND", x)
	if len(args) == 2 {
		n := args[1]
		if n.Op != query.OpConst || n.Type.Kind != query.Int || nullable(n) || n.Value.Int < 0 || n.Value.Int > catalog.MaxDigits {
			fault.At(n.Pos, "ROUND needs a constant number of places, from 0 to %d", catalog.MaxDigits)
		}
		places = int(n.Value.Int)
	} else if x.Type.Kind == query.Float {
		fault.Mend(pos, "ROUND(x, 0) rounds halves away from zero, and CAST(x AS BIGINT) to even", "ROUND of a float needs a number of places")
	}
	return New(query.OpCast, pos, Decimal(places), x)
}

func (s *Scope) aggregate(f query.AggregateFunc, e *syntax.Expr, pos query.Pos) *query.Expr {
	name := aggregateNames[f]
	if s.NoAggregates != "" {
		fault.At(pos, "%s is an aggregate, and cannot stand in %s", name, s.NoAggregates)
	}
	if len(e.Args) != 1 {
		fault.At(pos, "%s takes one argument", name)
	}
	s.NoAggregates = "another aggregate"
	agg := Aggregate{Func: f, Distinct: e.Distinct && f != query.Min && f != query.Max}
	switch arg := e.Args[0]; {
	case f != query.Count || e.Distinct:
		agg.Arg = s.Check(arg)
	case arg.Kind != syntax.Star || arg.Path != nil:
		agg.Arg = s.Carry(arg)
	}
	switch f {
	case query.Sum, query.Avg:
		s.needNumber(name, agg.Arg)
	case query.Min, query.Max:
		s.needOrder(agg.Arg)
	}
	if e.Filter != nil {
		if agg.Arg == nil {
			agg.Arg = Truth(pos, true)
		}
		agg.Arg = s.choose("FILTER", pos, []*query.Expr{s.Predicate(e.Filter)}, agg.Arg, Null(pos, agg.Arg.Type))
	}
	s.NoAggregates = ""

	i := slices.IndexFunc(s.Aggregates, func(other Aggregate) bool {
		return other.Func == f && other.Distinct == agg.Distinct && query.Equal(other.Arg, agg.Arg)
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
		return Int
	}
	t := a.Arg.Type
	switch {
	case a.Func == query.Min || a.Func == query.Max:
	case a.Func == query.Avg || t.Kind == query.Float:
		t = Float
	case t.Kind == query.Decimal:
		t = Decimal(t.Scale)
	default:
		t = Int
	}
	t.Nullable = !groupBy || nullable(a.Arg)
	return t
}
