package relation

import (
	"slices"

	"github.com/mvivm/mvivm/query"
	"github.com/mvivm/mvivm/query/parse/internal/typed"
)

// pushFilters moves a condition on one item into that item's relation. A condition
// on a column also goes to the items that it is joined to.
//
//	SELECT * FROM (SELECT k, count(*) FROM r GROUP BY k) g WHERE k > 5
//	SELECT * FROM (SELECT k, count(*) FROM r WHERE k > 5 GROUP BY k) g
func (e *emitter) pushFilters(s *Select) *Select {
	for n, c := range s.Where {
		atoms := typed.AtomsOf(c)
		if len(atoms) != 1 || c.Fails() {
			continue
		}
		changed, copied := s.clone(), false
		for _, moved := range append([]*query.Expr{c}, acrossJoins(s, c)...) {
			item := &changed.Items[s.place(typed.AtomsOf(moved)[0])]
			// Atoms are numbered anew by each merge, so what was pushed is noted over atom zero.
			note := Values{}.Set(item.Atom, e.ColumnsOf(Item{Relation: item.Relation})).Apply(moved)
			// A merge also copies a correlated relation, which would then lose its notes.
			if item.Join != Inner || moved != c && !closed(item.Relation) || hasTerm(e.pushed[item.Relation], note) {
				continue
			}
			if r, exact := e.filtered(item.Relation, moved); r != nil {
				e.pushed[r] = append(slices.Clip(e.pushed[item.Relation]), note)
				if item.Relation, copied = r, true; moved == c && exact {
					changed.Where = slices.Delete(changed.Where, n, n+1)
				}
			}
		}
		if copied {
			return changed
		}
	}
	return nil
}

// acrossJoins lists a condition on one column for each column that s joins to it.
func acrossJoins(s *Select, c *query.Expr) (all []*query.Expr) {
	refs := Refs(c)
	for _, join := range s.Where {
		for i, side := range join.Args {
			if join.Op != query.OpEq || len(refs) != 1 || side.Op != query.OpColumn || side.Index != refs[0].Index {
				continue
			}
			if other := join.Args[1-i]; other.Op == query.OpColumn && typed.NotNull(other.Type) == typed.NotNull(side.Type) {
				if moved := (Values{side.Index: other}).Apply(c); Refs(moved) != nil {
					all = append(all, moved)
				}
			}
		}
	}
	return all
}

// filtered applies c, which reads r's columns through some atom, inside r. It
// returns nil if that gains nothing. Unless exact, c must be applied again.
func (e *emitter) filtered(r Relation, c *query.Expr) (_ Relation, exact bool) {
	refs := Refs(c)
	if o, ok := r.(*Order); ok {
		if limited := e.limitRanks(o, c); limited != nil {
			return limited, false
		}
	}
	// Beneath DISTINCT or a group, c could tell apart spellings that count as one.
	if e.shared(r) || slices.ContainsFunc(refs, func(ref *query.Expr) bool { return ref.Type.Loose() }) {
		return nil, false
	}
	over := func(columns []*query.Expr) *query.Expr { return Values{}.Set(atomOf(refs[0]), columns).Apply(c) }
	above := func(r Relation) Relation {
		s := e.Over("rows", c.Pos, r)
		s.Where = []*query.Expr{over(s.Outputs)}
		return s.finish()
	}
	switch r := r.(type) {
	case *SetOp:
		return Combine(r.Pos, r.Rule, mapEach(r.Inputs, above)...), true
	case *Unnest:
		if columnOf(refs[len(refs)-1]) < len(Columns(r.Input)) {
			return r.with(above(r.Input)), true
		}
	case *Order:
		if !slices.ContainsFunc(refs, func(ref *query.Expr) bool { return !slices.Contains(r.Partition, columnOf(ref)) }) {
			return r.with(above(r.Input)), true
		}
	case *Select:
		s, test := r.clone(), over(r.Outputs)
		switch {
		case test.Fails() || large(test):
			return nil, false
		case s.Grouped && (len(s.GroupBy) == 0 || test.Refs(query.OpAggregate) != nil):
			s.Having = conjunction(s.Having, test)
		default:
			s.Where = append(s.Where, typed.Rewrite(test, func(e *query.Expr) *query.Expr {
				if e.Op == query.OpGroup {
					return s.GroupBy[e.Index]
				}
				return nil
			}))
		}
		return s.finish(), true
	}
	return nil, false
}

// limitRanks turns a bound on a rank into a limit, or returns nil.
//
//	SELECT * FROM (SELECT *, rank() OVER (PARTITION BY k ORDER BY x) n FROM r) w WHERE n <= 3
//	for each k: SELECT *, rank() OVER (ORDER BY x) n FROM r ORDER BY x FETCH FIRST 3 ROWS WITH TIES
func (e *emitter) limitRanks(o *Order, c *query.Expr) *Order {
	most, ok := upperBound(c)
	refs := Refs(c)
	w := columnOf(refs[0]) - len(Columns(o.Input))
	if !ok || len(refs) > 1 || w < 0 || !o.onlyRanks() {
		return nil
	}
	ties := [...]query.Ties{query.RowNumber: query.CutTies, query.Rank: query.WithTies, query.DenseRank: query.CountTies}
	return e.limited(o, max(most, 0), ties[o.Windows[w].Func])
}

// onlyRanks reports whether o ranks all its rows, and does nothing else.
func (o *Order) onlyRanks() bool {
	return o.Limit == query.NoLimit && len(o.Windows) > 0 && !slices.ContainsFunc(o.Windows, func(w query.Window) bool { return w.Func > query.DenseRank })
}

// limited is a copy of o that ranks only the first rows. Each reader of a shared o may
// have one, since they all go on sharing its input.
func (e *emitter) limited(o *Order, limit int64, ties query.Ties) *Order {
	if e.shared(o) {
		e.count(o.Input)
	}
	o = o.with(o.Input)
	o.Limit, o.Ties, o.rewrites = limit, ties, []string{"rank to limit"}
	return o
}

// upperBound is the largest integer in a column for which c can be true.
func upperBound(c *query.Expr) (most int64, ok bool) {
	if c.Op == query.OpOr {
		for _, arg := range c.Args {
			n, ok := upperBound(arg)
			if most = max(most, n); !ok {
				return 0, false
			}
		}
		return most, true
	}
	if len(c.Args) != 2 {
		return 0, false
	}
	op, column, bound := c.Op, c.Args[0], c.Args[1]
	if column.Op == query.OpConst {
		op, column, bound = mirrored[op], bound, column
	}
	if column.Op != query.OpColumn || bound.Op != query.OpConst || bound.Type.Kind != query.Int {
		return 0, false
	}
	if op == query.OpLt {
		return max(bound.Value.Int, 1) - 1, true
	}
	return bound.Value.Int, op == query.OpLe || op == query.OpEq
}

// mirrored gives the comparison that says the same with its sides swapped.
var mirrored = map[query.Op]query.Op{
	query.OpEq: query.OpEq, query.OpLt: query.OpGt, query.OpLe: query.OpGe, query.OpGt: query.OpLt, query.OpGe: query.OpLe,
}
