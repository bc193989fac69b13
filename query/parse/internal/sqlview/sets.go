package sqlview

import (
	"slices"

	"github.com/mvivm/mvivm/query"
	"github.com/mvivm/mvivm/query/parse/internal/fault"
	"github.com/mvivm/mvivm/query/parse/internal/relation"
	"github.com/mvivm/mvivm/query/parse/internal/syntax"
	"github.com/mvivm/mvivm/query/parse/internal/typed"
)

const (
	maxSets         = 256
	maxGroupingArgs = 31 // as in PostgreSQL
)

// readSets lists the grouping sets of a GROUP BY, each by the places that key gives its expressions.
func (r *resolver) readSets(s *syntax.Select, key func(*syntax.Expr) int) [][]int {
	limited := func(e *syntax.Expr, sets [][]int) [][]int {
		if len(sets) > maxSets {
			fault.At(r.At(e.Pos), "GROUP BY has more than the limit of %d grouping sets", maxSets)
		}
		return sets
	}
	product := func(e *syntax.Expr, left, right [][]int) (sets [][]int) {
		for _, a := range left {
			for _, b := range right {
				sets = limited(e, append(sets, slices.Compact(slices.Sorted(slices.Values(slices.Concat(a, b))))))
			}
		}
		return sets
	}
	var expand func(e *syntax.Expr) [][]int
	expand = func(e *syntax.Expr) (sets [][]int) {
		if e.Kind != syntax.Row && e.Kind != syntax.Sets {
			return [][]int{{key(e)}}
		}
		if e.Text != "SETS" {
			sets = [][]int{nil}
		}
		for _, arg := range e.Args {
			switch e.Text {
			case "SETS":
				sets = append(sets, expand(arg)...)
			case "ROLLUP":
				sets = append(product(e, sets[:1], expand(arg)), sets...)
			case "CUBE":
				sets = product(e, sets, append(expand(arg), nil))
			default:
				sets = product(e, sets, expand(arg))
			}
			limited(e, sets)
		}
		return sets
	}
	all := expand(&syntax.Expr{Kind: syntax.Row, Pos: s.GroupBy[0].Pos, Args: s.GroupBy})
	var kept [][]int
	for _, set := range all {
		if !s.DistinctSets || !slices.ContainsFunc(kept, func(other []int) bool { return slices.Equal(other, set) }) {
			kept = append(kept, set)
		}
	}
	return kept
}

func (r *resolver) inEverySet(key int) bool {
	return key >= len(r.keys) || !slices.ContainsFunc(r.sets, func(set []int) bool { return !slices.Contains(set, key) })
}

// groupBySets joins each row with the number of each set, and keeps only that set's keys.
// So the join beneath is maintained once for all the sets.
//
//	SELECT a, b, sum(x) FROM r GROUP BY a, ROLLUP (b)
//	SELECT a, CASE WHEN n = 0 THEN b END, sum(x) FROM r, (VALUES (0), (1)) sets (n) GROUP BY 1, 2, n
func (r *resolver) groupBySets() {
	s, set := r.sel, r.numbers("sets", relation.Span(0, len(r.sets)))
	for i, key := range r.keys {
		if !r.inEverySet(i) {
			has := r.perSet(set, func(keys []int) *query.Expr { return typed.Truth(s.Pos, slices.Contains(keys, i)) })
			s.GroupBy[i] = choose(has, key.value, typed.Null(s.Pos, key.value.Type))
		}
	}
	s.GroupBy = append(s.GroupBy, set)
}

func (r *resolver) number(n int) *query.Expr {
	return typed.Const(r.sel.Pos, typed.Int, query.Value{Int: int64(n)})
}

// numbers joins a row for each of some sets to the current Select, and returns their column.
func (r *resolver) numbers(name string, sets []int) *query.Expr {
	var rows []relation.Relation
	for _, n := range sets {
		rows = append(rows, r.Build(&relation.Select{Pos: r.sel.Pos, Outputs: []*query.Expr{r.number(n)}, Names: []string{"set"}}))
	}
	item := r.Item(name, r.sel.Pos, relation.UnionAll(r.sel.Pos, rows...), relation.Inner)
	r.Add(r.sel, item)
	return r.ColumnsOf(item)[0]
}

// perSet is the constant that value gives for the keys of the set with a number.
func (r *resolver) perSet(set *query.Expr, value func(keys []int) *query.Expr) *query.Expr {
	var args []*query.Expr
	last := value(r.sets[0])
	for n, keys := range r.sets {
		if next := value(keys); !query.Equal(next, last) {
			args, last = append(args, r.Compare("<", r.sel.Pos, set, r.number(n)), last), next
		}
	}
	switch {
	case args == nil:
		return last
	case len(args) == 2 && typed.IsTruth(args[1], true):
		return args[0]
	}
	return typed.New(query.OpCase, r.sel.Pos, last.Type, append(args, last)...)
}

// emptySets lists the sets that have no key, and so a group even when there are no rows.
func (r *resolver) emptySets() (empty []int) {
	for n, keys := range r.sets {
		if len(keys) == 0 {
			empty = append(empty, n)
		}
	}
	return empty
}

// setOrEmpty is the number of a group's set, where the current Select reads the groups as an
// optional item. Its padded row comes just when there are no rows, and stands for each empty set.
func (r *resolver) setOrEmpty(set *query.Expr) *query.Expr {
	empty := r.emptySets()
	instead := r.number(empty[0])
	if len(empty) > 1 {
		instead = r.numbers("empty_sets", empty)
		once := r.Compare("=", set.Pos, instead, r.number(empty[0]))
		r.sel.Where = append(r.sel.Where, typed.New(query.OpOr, set.Pos, typed.Bool, isNull(set), once))
	}
	return typed.New(query.OpCoalesce, set.Pos, set.Type, set, instead)
}

// grouping is GROUPING(...), which has a bit for each of its keys that a group's set lacks.
func (r *resolver) grouping(e *syntax.Expr) *query.Expr {
	pos := r.At(e.Pos)
	if len(e.Args) > maxGroupingArgs {
		fault.At(pos, "GROUPING takes at most %d arguments", maxGroupingArgs)
	}
	if r.NoAggregates != "" {
		fault.At(pos, "GROUPING cannot stand in %s", r.NoAggregates)
	}
	var keys []int
	for _, arg := range e.Args {
		if keys = append(keys, r.keyLike(arg)); r.keyLike(arg) < 0 {
			fault.At(r.At(arg.Pos), "GROUPING takes only what its own query's GROUP BY has")
		}
	}
	if r.sets == nil {
		return r.number(0)
	}
	return r.perSet(r.set, func(set []int) *query.Expr {
		bits := 0
		for _, key := range keys {
			if bits <<= 1; !slices.Contains(set, key) {
				bits++
			}
		}
		return r.number(bits)
	})
}
