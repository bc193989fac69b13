package relation

import (
	"slices"

	"github.com/mvivm/mvivm/query"
	"github.com/mvivm/mvivm/query/parse/internal/typed"
)

// rewrite is a rule that returns a changed copy of a closed Select, or nil.
type rewrite struct {
	name  string // for explain; empty for one that says nothing of the plan
	apply func(*emitter, *Select) *Select
}

const factorOr = "factor OR"

// rewrites are tried in order, and from the first again after each that applies.
var rewrites = []rewrite{
	{"reduce outer join", (*emitter).strengthen},
	{"drop unused join", (*emitter).dropUnused},
	{"", (*emitter).absorb},
	{"", (*emitter).dropConstantKey},
	{"best of a group", (*emitter).keepBest},
	{factorOr, (*emitter).factorOr},
	{"push filter down", (*emitter).pushFilters},
	{"unnest in place", (*emitter).unnestInPlace},
	{"cutoff", (*emitter).cut},
	{"coarsen the clock", (*emitter).coarsenClock},
	{"MIN and MAX beneath the join", (*emitter).pushExtremes},
}

// optimise rewrites a closed s until no rule applies.
func (e *emitter) optimise(s *Select) *Select {
	s = e.merge(s)
	for i, rounds := 0, 0; i < len(rewrites); i++ {
		s = withoutUnusedAggregates(s)
		if changed := rewrites[i].apply(e, s); changed != nil {
			rounds++
			if e.spend(s, rounds); rewrites[i].name != "" {
				changed.note(rewrites[i].name)
			}
			s, i = e.merge(changed), -1
		}
	}
	return s
}

func withoutUnusedAggregates(s *Select) *Select {
	var used []int
	for _, e := range append(slices.Clone(s.Outputs), s.Having) {
		used = append(used, e.Refs(query.OpAggregate)...)
	}
	slices.Sort(used)
	if used = slices.Compact(used); len(used) == len(s.Aggregates) {
		return s
	}
	s = s.mapped(func(e *query.Expr) *query.Expr {
		return typed.Rewrite(e, func(e *query.Expr) *query.Expr {
			if e.Op != query.OpAggregate {
				return nil
			}
			ref := *e
			ref.Index = slices.Index(used, e.Index)
			return &ref
		})
	})
	s.Aggregates = Pick(s.Aggregates, used)
	return s.finish()
}

// dropConstantKey leaves a constant out of a GROUP BY that has another key.
func (e *emitter) dropConstantKey(s *Select) *Select {
	i := slices.IndexFunc(s.GroupBy, func(key *query.Expr) bool { return key.Op == query.OpConst })
	if i < 0 || len(s.GroupBy) == 1 {
		return nil
	}
	c := s.mapped(func(e *query.Expr) *query.Expr {
		return typed.Rewrite(e, func(e *query.Expr) *query.Expr {
			switch ref := *e; {
			case e.Op != query.OpGroup || e.Index < i:
				return nil
			case e.Index == i:
				return s.GroupBy[i]
			default:
				ref.Index--
				return &ref
			}
		})
	})
	c.GroupBy = slices.Delete(c.GroupBy, i, i+1)
	return c
}

// strengthen changes an outer join whose padded row, or whose every other row, a
// condition rejects.
//
//	a LEFT JOIN b ON c WHERE b.x > 0       a JOIN b ON c WHERE b.x > 0
//	a LEFT JOIN b ON c WHERE b.id IS NULL  a WHERE NOT EXISTS (SELECT FROM b WHERE c)
func (e *emitter) strengthen(s *Select) *Select {
	for i, item := range s.Items {
		for _, c := range s.Where {
			switch {
			case item.Join != Optional:
			case rejectsNull(c, item.Atom):
				s = s.clone()
				s.Items[i].Join = Inner
				return s
			case c.Op == query.OpIsNull && c.Args[0].Op == query.OpColumn && atomOf(c.Args[0]) == item.Atom &&
				!Columns(item.Relation)[columnOf(c.Args[0])].Type.Nullable:
				nulls := mapEach(Columns(item.Relation), func(column Column) *query.Expr { return typed.Null(c.Pos, column.Type) })
				s = s.clone()
				s.Where = slices.DeleteFunc(s.Where, func(other *query.Expr) bool { return other == c })
				s = Values{}.Set(item.Atom, nulls).inSelect(s)
				s.Items[i].Join = Anti
				return s
			}
		}
	}
	return nil
}

// rejectsNull reports whether e is never true when all of an atom's columns are NULL.
func rejectsNull(e *query.Expr, atom int) bool {
	rejects := func(arg *query.Expr) bool { return rejectsNull(arg, atom) }
	switch {
	case e.Op == query.OpAnd:
		return slices.ContainsFunc(e.Args, rejects)
	case e.Op == query.OpOr:
		return !slices.ContainsFunc(e.Args, func(arg *query.Expr) bool { return !rejects(arg) })
	case e.Op == query.OpNot && e.Args[0].Op == query.OpIsNull:
		return followsNull(e.Args[0].Args[0], atom)
	}
	return followsNull(e, atom)
}

// followsNull reports whether e is NULL when all of an atom's columns are.
func followsNull(e *query.Expr, atom int) bool {
	switch e.Op {
	case query.OpColumn:
		return atomOf(e) == atom
	case query.OpAnd, query.OpOr, query.OpIsNull, query.OpCase, query.OpCoalesce, typed.OpSame:
		return false
	case query.OpCall:
		if !e.Func.Strict {
			return false
		}
	}
	return slices.ContainsFunc(e.Args, func(arg *query.Expr) bool { return followsNull(arg, atom) })
}

// dropUnused leaves out an item that nothing reads, and that neither drops nor
// repeats a row that counts.
//
//	SELECT a.x FROM a LEFT JOIN b ON b.id = a.b_id
//	SELECT a.x FROM a
func (e *emitter) dropUnused(s *Select) *Select {
	for i, item := range s.Items {
		harmless := item.Join == Inner && exactlyOne(item.Relation) ||
			item.Join == Optional && (item.Semi || s.Distinct && !s.Grouped || AtMostOne(item.Relation))
		if harmless && !s.uses(item.Atom) {
			s = s.clone()
			s.Items = slices.Delete(s.Items, i, i+1)
			return s
		}
	}
	return nil
}

func (s *Select) uses(atom int) bool {
	return slices.ContainsFunc(s.reads(), func(ref *query.Expr) bool { return atomOf(ref) == atom })
}

// factorOr takes out of an OR the terms that all its branches have, so that they
// can be joins, and adds the filter that it implies for each table.
//
//	(p.k = l.k AND p.a = 1 AND l.b = 1) OR (p.k = l.k AND p.a = 2 AND l.b = 2)
//	p.k = l.k AND (p.a = 1 OR p.a = 2) AND (l.b = 1 OR l.b = 2) AND ((p.a = 1 AND l.b = 1) OR ...)
func (e *emitter) factorOr(s *Select) *Select {
	for i, c := range s.Where {
		if c.Op != query.OpOr || len(typed.AtomsOf(c)) < 2 {
			continue
		}
		branches := mapEach(operands(query.OpOr, c), func(branch *query.Expr) []*query.Expr { return operands(query.OpAnd, branch) })
		// either is the OR of the terms that keep accepts, which is true if a branch has none.
		either := func(keep func(*query.Expr) bool) *query.Expr {
			var kept []*query.Expr
			for _, terms := range branches {
				term := conjunction(slices.DeleteFunc(slices.Clone(terms), func(t *query.Expr) bool { return !keep(t) })...)
				if term == nil {
					return nil
				}
				kept = append(kept, term)
			}
			return typed.New(query.OpOr, c.Pos, typed.Bool, kept...)
		}
		everywhere := func(t *query.Expr) bool {
			return !risky(t) && !slices.ContainsFunc(branches, func(terms []*query.Expr) bool { return !hasTerm(terms, t) })
		}
		if common := slices.DeleteFunc(slices.Clone(branches[0]), func(t *query.Expr) bool { return !everywhere(t) }); len(common) > 0 {
			s = s.clone()
			rest := either(func(t *query.Expr) bool { return !hasTerm(common, t) })
			s.Where = slices.Replace(s.Where, i, i+1, operands(query.OpAnd, append(common, rest)...)...)
			return s
		}
		for _, atom := range typed.AtomsOf(c) {
			// The filter of a derived table may have been pushed into it already.
			if _, table := s.Items[s.place(atom)].Relation.(*Stream); !table || len(branches) > maxCopied {
				continue
			}
			implied := either(func(t *query.Expr) bool { return readsOnly(t, is(atom)) && !t.Fails() })
			if implied != nil && implied.Op == query.OpOr && !hasTerm(s.Where, implied) {
				s = s.clone()
				s.Where = append(s.Where, implied)
				return s
			}
		}
	}
	return nil
}

// hasTerm reports whether t is among some terms, perhaps with the sides of = swapped.
func hasTerm(terms []*query.Expr, t *query.Expr) bool {
	return slices.ContainsFunc(terms, func(u *query.Expr) bool {
		return query.Equal(t, u) || t.Op == query.OpEq && u.Op == query.OpEq && query.Equal(t.Args[0], u.Args[1]) && query.Equal(t.Args[1], u.Args[0])
	})
}

// pushExtremes takes MIN and MAX beneath the join, once per value of the columns
// that the rest reads, as the planner does with sums.
//
//	SELECT r.a, min(s.c) FROM r JOIN s USING (a) GROUP BY r.a
//	SELECT r.a, min(m.c) FROM r JOIN (SELECT a, min(c) c FROM s GROUP BY a) m USING (a) GROUP BY r.a
func (e *emitter) pushExtremes(s *Select) *Select {
	if len(s.Items) < 2 {
		return nil
	}
	for i, item := range s.Items {
		if item.Join != Inner || item.Semi || !closed(item.Relation) {
			continue
		}
		own := func(c *query.Expr) bool {
			return readsOnly(c, is(item.Atom)) && readsAny(c, is(item.Atom)) && !c.Fails()
		}
		var extremes []int
		for j, a := range s.Aggregates {
			if (a.Func == query.Min || a.Func == query.Max) && own(a.Arg) {
				extremes = append(extremes, j)
			}
		}
		if extremes == nil {
			continue
		}
		// The columns that tie the item to the others, or to the groups.
		rest := s.clone()
		rest.Where, rest.Aggregates = slices.DeleteFunc(rest.Where, own), nil
		ties := slices.DeleteFunc(rest.reads(), func(ref *query.Expr) bool { return atomOf(ref) != item.Atom })
		inner := &Select{Pos: s.Pos, Items: []Item{item}, Where: slices.DeleteFunc(slices.Clone(s.Where), func(c *query.Expr) bool { return !own(c) })}
		known, _ := inner.determine(ties)
		extremes = slices.DeleteFunc(extremes, func(j int) bool { return known(s.Aggregates[j].Arg) })
		if len(extremes) == 0 || slices.ContainsFunc(ties, func(ref *query.Expr) bool { return ref.Type.Loose() }) {
			continue
		}
		inner.Grouped, inner.GroupBy, inner.Aggregates = true, ties, Pick(s.Aggregates, extremes)
		if len(ties) == 0 {
			inner.GroupBy = []*query.Expr{typed.Truth(s.Pos, true)}
		}
		groups := e.GroupsOf(inner, Inner)
		columns := e.ColumnsOf(groups)
		rest.Aggregates = slices.Clone(s.Aggregates)
		for n, j := range extremes {
			rest.Aggregates[j].Arg = columns[len(inner.GroupBy)+n]
		}
		if len(extremes) == len(s.Aggregates) {
			values := Values{}
			for n, ref := range ties {
				values[ref.Index] = columns[n]
			}
			rest.Items[i] = groups
			return values.inSelect(rest)
		}
		// The other aggregates still need the item's own rows.
		rest.Items, rest.Where = append(rest.Items, groups), slices.Clone(s.Where)
		for n, ref := range ties {
			rest.Where = append(rest.Where, Same(ref, columns[n]))
		}
		return rest
	}
	return nil
}
