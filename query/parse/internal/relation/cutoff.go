package relation

import (
	"slices"

	"github.com/mvivm/mvivm/query"
	"github.com/mvivm/mvivm/query/parse/internal/typed"
)

// comparison orders a value of each row against a single one.
type comparison struct {
	whole, row, bound *query.Expr
	op                query.Op
}

// cut gives a node of its own to a comparison with the clock, or with another
// item of one row. In a join, each change of that row would revisit all the others.
//
//	SELECT * FROM r, clock WHERE r.t > clock.now - interval '1 day'
//	SELECT * FROM cutoff(r, t >, SELECT now - interval '1 day' FROM clock)
func (e *emitter) cut(s *Select) *Select {
	single := func(atom int) bool {
		item := s.Items[s.place(atom)]
		return item.Join != Anti && !item.Semi && closed(item.Relation) && AtMostOne(item.Relation)
	}
	plain := func(c comparison) bool {
		atoms := typed.AtomsOf(c.row)
		item := s.Items[s.place(atoms[0])]
		return len(atoms) == 1 && item.Join == Inner && closed(item.Relation) && (!risky(c.row) || sizeOf(s.Items) == 1+len(typed.AtomsOf(c.bound)))
	}
	for i, conjunct := range s.Where {
		c, ok := compares(conjunct, single)
		switch {
		case !ok:
		case plain(c):
			s = s.clone()
			s.Where = slices.Delete(s.Where, i, i+1)
			e.cutItem(s, c, false)
			// The cutoff has no rows unless these have one.
			for _, atom := range typed.AtomsOf(c.bound) {
				if !s.uses(atom) {
					s.Items = slices.Delete(s.Items, s.place(atom), s.place(atom)+1)
				}
			}
			return s
		default:
			if enclosed := e.enclose(s, single); enclosed != nil {
				return enclosed
			}
		}
	}
	// Elsewhere, such as under OR or in a FILTER, the rows are marked and all kept.
	var found *comparison
	for _, expr := range s.exprs() {
		expr.Walk(func(part *query.Expr) {
			if c, ok := compares(part, single); ok && found == nil && plain(c) && !risky(part) {
				found = &c
			}
		})
	}
	if found == nil {
		return nil
	}
	s = s.clone()
	mark := e.cutItem(s, *found, true)
	return s.mapped(func(expr *query.Expr) *query.Expr {
		return typed.Rewrite(expr, func(part *query.Expr) *query.Expr {
			if query.Equal(part, found.whole) {
				return mark
			}
			return nil
		})
	})
}

// compares takes e apart, if it is such a comparison.
func compares(e *query.Expr, single func(atom int) bool) (comparison, bool) {
	if mirrored[e.Op] == 0 || e.Op == query.OpEq || e.Refs(query.OpGroup) != nil || e.Refs(query.OpAggregate) != nil {
		return comparison{}, false
	}
	for _, c := range []comparison{{e, e.Args[0], e.Args[1], e.Op}, {e, e.Args[1], e.Args[0], mirrored[e.Op]}} {
		if Refs(c.row) != nil && Refs(c.bound) != nil && !readsAny(c.row, single) && readsOnly(c.bound, single) {
			return c, true
		}
	}
	return comparison{}, false
}

// cutItem puts a cutoff in place of the item that c's rows come from, and returns
// its last column.
func (e *emitter) cutItem(s *Select, c comparison, mark bool) *query.Expr {
	item := &s.Items[s.place(typed.AtomsOf(c.row)[0])]
	sides := e.Unify("a comparison", c.row, c.bound)
	rows := e.Showing(Item{Atom: item.Atom, Relation: item.Relation})
	rows.Outputs, rows.Names = append(rows.Outputs, sides[0]), append(rows.Names, e.NameOf(c.row))
	s.Where = slices.DeleteFunc(s.Where, func(filter *query.Expr) bool {
		own := readsOnly(filter, is(item.Atom)) && !filter.Fails()
		if own {
			rows.Where = append(rows.Where, filter)
		}
		return own
	})
	bound := &Select{Pos: c.whole.Pos, Outputs: sides[1:], Names: []string{"bound"}}
	for _, atom := range typed.AtomsOf(c.bound) {
		bound.Items = append(bound.Items, s.Items[s.place(atom)])
	}
	node := &Cutoff{Pos: c.whole.Pos, Rows: rows.finish(), Bound: bound.finish(), Op: c.op, Mark: mark}
	if node.columns = slices.Clone(rows.columns); mark {
		node.columns = append(node.columns, Column{"passes", c.whole.Type})
	}
	tableOf(e.Atoms[item.Atom].Name, node.Pos, node.columns) // checks their number
	item.Relation = node
	return e.ColumnsOf(*item)[len(node.columns)-1]
}

// enclose makes one item of all those that are not single, so that a value which
// several of them make up is a column. It returns nil if it cannot.
func (e *emitter) enclose(s *Select, single func(atom int) bool) *Select {
	inner, outer := &Select{Pos: s.Pos, enclosed: true}, s.clone()
	outer.Items, outer.Where = nil, nil
	for _, item := range s.Items {
		switch {
		case single(item.Atom):
			outer.Items = append(outer.Items, item)
		case slices.ContainsFunc(Outer(item.Relation), func(ref *query.Expr) bool { return single(atomOf(ref)) }):
			return nil
		default:
			inner.Items = append(inner.Items, item)
		}
	}
	for _, c := range s.Where {
		if readsAny(c, single) {
			outer.Where = append(outer.Where, c)
		} else {
			inner.Where = append(inner.Where, c)
		}
	}
	for _, ref := range outer.reads() {
		if inner.has(atomOf(ref)) && inner.Items[inner.place(atomOf(ref))].Semi {
			return nil
		} else if inner.has(atomOf(ref)) {
			e.Show(inner, ref)
		}
	}
	if len(inner.Items) == 1 && inner.Items[0].Join == Inner {
		return nil
	}
	item := e.Item("joined", s.Pos, inner.finish(), Inner)
	values := Values{}
	for i, column := range e.ColumnsOf(item) {
		values[inner.Outputs[i].Index] = column
	}
	outer.Items = append(outer.Items, item)
	return outer.mapped(values.Apply)
}

// coarsenClock computes in a node of its own all that a join makes of the clock alone.
// A move that changes none of those values then visits no row.
//
//	SELECT * FROM r, clock WHERE r.day = clock.now::date
//	SELECT * FROM r, (SELECT now::date today FROM clock GROUP BY 1) c WHERE r.day = c.today
func (e *emitter) coarsenClock(s *Select) *Select {
	i := slices.IndexFunc(s.Items, func(item Item) bool { return item.Relation == e.clock })
	if i < 0 || !slices.ContainsFunc(s.Items, func(item Item) bool { return !closed(item.Relation) || !AtMostOne(item.Relation) }) {
		return nil
	}
	clock := is(s.Items[i].Atom)
	values := &Select{Pos: s.Pos, Items: []Item{{Atom: s.Items[i].Atom, Relation: e.clock}}, Grouped: true}
	replaced := func(by func(value *query.Expr) *query.Expr) *Select {
		return s.mapped(func(expr *query.Expr) *query.Expr {
			return typed.Rewrite(expr, func(part *query.Expr) *query.Expr {
				if readsAny(part, clock) && readsOnly(part, clock) && !risky(part) && !part.Type.Loose() && part.Type.Kind != query.Exact && !isArguments(s, part) {
					return by(part)
				}
				return nil
			})
		})
	}
	replaced(func(value *query.Expr) *query.Expr { return values.GroupBy[Intern(&values.GroupBy, value)] })
	for _, item := range s.Items {
		values.GroupBy = append(values.GroupBy, where(Outer(item.Relation), func(ref *query.Expr) bool { return readsAny(ref, clock) })...)
	}
	if values.GroupBy == nil || slices.ContainsFunc(values.GroupBy, func(value *query.Expr) bool { return value.Op == query.OpColumn }) {
		return nil // the time itself is read
	}
	item := e.GroupsOf(values, Inner)
	coarse := replaced(func(value *query.Expr) *query.Expr { return e.ColumnsOf(item)[Intern(&values.GroupBy, value)] })
	coarse.Items[i] = item
	return coarse
}

// isArguments reports whether e is all that an aggregate of s collects, and so no value.
func isArguments(s *Select, e *query.Expr) bool {
	return slices.ContainsFunc(s.Aggregates, func(a typed.Aggregate) bool { return a.Arg == e && (a.Func == query.Concat || a.Func == query.Own) })
}
