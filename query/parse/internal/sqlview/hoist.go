package sqlview

import (
	"slices"

	"github.com/mvivm/mvivm/query"
	"github.com/mvivm/mvivm/query/parse/internal/relation"
	"github.com/mvivm/mvivm/query/parse/internal/syntax"
	"github.com/mvivm/mvivm/query/parse/internal/typed"
)

// suspended is a level, which may be nil, while one of its subqueries is being read.
type suspended struct {
	*level
	aggregates []typed.Aggregate
	place      string // of the subquery, if no aggregate may stand there
}

// mention notes that a column has been named. Typing may fold it away, and it still counts.
func (r *resolver) mention(value *query.Expr) *query.Expr {
	*r.mentions = append(*r.mentions, typed.AtomsOf(value)...)
	return value
}

// aggregation gives the value of a call of an aggregate. As in PostgreSQL, the call belongs
// to the innermost query whose columns it names. To that query's subqueries it is an outer column.
//
//	SELECT (SELECT max(y) FROM s WHERE x < sum(t.b)) FROM t GROUP BY a
//	SELECT (SELECT max(y) FROM s WHERE x < g.sum) FROM (SELECT sum(b) FROM t GROUP BY a) g
func (r *resolver) aggregation(call *syntax.Expr, check func() *query.Expr) *query.Expr {
	if r.around.level == nil {
		return check()
	}
	mentioned, items, atoms := len(*r.mentions), len(r.sel.Items), len(r.Atoms)
	var value *query.Expr
	var made []typed.Aggregate
	r.within(&suspended{}, func() {
		value = check()
		made = r.Aggregates
	})
	innermost := -1
	for _, atom := range (*r.mentions)[mentioned:] {
		if r.floor <= atom && atom < atoms {
			innermost = max(innermost, atom)
		}
	}
	if innermost < 0 || innermost >= r.firstAtom {
		r.NeedAggregates(call)
		return r.Register(value, made)
	}
	owner := &r.around
	for innermost < owner.firstAtom {
		owner = &owner.around
	}
	// The subqueries among its arguments go with it.
	moved := slices.Clone(r.sel.Items[items:])
	r.sel.Items = r.sel.Items[:items]
	var reads []*query.Expr
	for _, item := range moved {
		r.Add(owner.sel, item)
		reads = append(reads, relation.Outer(item.Relation)...)
	}
	for _, a := range made {
		reads = append(reads, a.Arg)
	}
	var stand *query.Expr
	r.within(owner, func() {
		if slices.ContainsFunc(relation.Refs(reads...), func(ref *query.Expr) bool { return owner.hoisted[ref.Index] != nil }) {
			r.NoAggregates = "another aggregate"
		} else if r.NoAggregates != "" {
			r.NoAggregates += " of the outer query, whose columns it reads"
		}
		r.NeedAggregates(call)
		value = r.Register(value, made)
		stand = r.StandIn(value, value.Type)
	})
	if owner.hoisted == nil {
		owner.hoisted = relation.Values{}
	}
	owner.hoisted[stand.Index] = value
	return stand
}

// within runs f with the aggregates and the place of another level, which keeps those that f adds.
func (r *resolver) within(other *suspended, f func()) {
	aggregates, place := r.Aggregates, r.NoAggregates
	defer func() { other.aggregates, r.Aggregates, r.NoAggregates = r.Aggregates, aggregates, place }()
	r.Aggregates, r.NoAggregates = other.aggregates, other.place
	f()
}
