package relation

import (
	"slices"

	"github.com/mvivm/mvivm/query"
	"github.com/mvivm/mvivm/query/parse/internal/typed"
)

// keyed is a closed relation that stands for one with outer columns. It has that
// one's columns and then its keys, and its rows for some outer columns are those
// whose keys are identical to the values of outer.
type keyed struct {
	Relation
	outer []*query.Expr
}

// byEquality closes r if all that it does with its outer columns is to equate them
// with its own. That needs nothing from the outer query.
//
//	SELECT max(x) FROM b WHERE b.k = a.k GROUP BY true
//	SELECT max(x), k FROM b WHERE k IS NOT NULL GROUP BY k, with the outer value a.k
func (b *Builder) byEquality(r Relation) (keyed, bool) {
	if closed(r) {
		return keyed{Relation: r}, true
	}
	switch r := r.(type) {
	case *Order:
		in, ok := b.byEquality(r.Input)
		if !ok {
			return keyed{}, false
		}
		return keyed{b.partitioned(r, in.Relation), in.outer}, true
	case *Select:
		return b.selectByEquality(r)
	}
	return keyed{}, false
}

func (b *Builder) selectByEquality(r *Select) (keyed, bool) {
	s := r.clone()
	s.Where = nil
	var own, outer []*query.Expr
	conjuncts := slices.Clone(r.Where)
	for i, item := range s.Items {
		// An inner item's equalities are as good as the Select's own.
		if item.Join != Inner || closed(item.Relation) {
			continue
		}
		if in, ok := b.byEquality(item.Relation); ok {
			s.Items[i].Relation = in.Relation
			for j, key := range b.ColumnsOf(s.Items[i])[len(Columns(item.Relation)):] {
				conjuncts = append(conjuncts, Same(key, in.outer[j]))
			}
		}
	}
	for _, c := range conjuncts {
		switch inside, outside := equates(c, r.has); {
		case readsOnly(c, r.has):
			s.Where = append(s.Where, c)
		case !readsAny(c, r.has):
			own, outer = append(own, typed.Truth(c.Pos, true)), append(outer, c)
		case inside == nil:
			return keyed{}, false
		default:
			if own, outer = append(own, inside), append(outer, outside); c.Op == query.OpEq {
				s.Where = append(s.Where, typed.Present(inside))
			}
		}
	}
	semi := func(atom int) bool { return s.Items[s.place(atom)].Semi }
	if slices.ContainsFunc(slices.Concat(s.exprs(), outer), risky) || slices.ContainsFunc(own, func(key *query.Expr) bool { return readsAny(key, semi) }) {
		return keyed{}, false
	}
	b.showKeys(s, own)
	return keyed{s.finish(), outer}, closed(s)
}

// equates returns the sides of c, if it equates a value that is inside with one outside.
func equates(c *query.Expr, inside func(atom int) bool) (_, _ *query.Expr) {
	if c.Op != query.OpEq && c.Op != typed.OpSame || !typed.Alike(c.Args[0].Type, c.Args[1].Type) {
		return nil, nil
	}
	for i, side := range c.Args {
		if readsOnly(side, inside) && !readsAny(c.Args[1-i], inside) {
			return side, c.Args[1-i]
		}
	}
	return nil, nil
}

// showKeys adds some outputs to s, and keeps its groups apart by them.
func (b *Builder) showKeys(s *Select, keys []*query.Expr) {
	s.Names = mapEach(Span(0, len(s.Outputs)), func(i int) string { return append(slices.Clone(s.Names), "value")[min(i, len(s.Names))] })
	for _, key := range keys {
		if s.Names = append(s.Names, b.NameOf(key)); s.Grouped {
			key = s.groupRef(key)
		}
		s.Outputs = append(s.Outputs, key)
	}
	s.note("decorrelate")
}

// partitioned is o for each value of the keys that input has gained, which come last.
func (b *Builder) partitioned(o *Order, input Relation) Relation {
	n, keys := len(Columns(o.Input)), len(Columns(input))
	order := o.with(input)
	order.Partition = append(Span(n, keys), o.Partition...)
	return b.keysLast("ordered", o.Pos, order, n, keys)
}

// keysLast is r with its columns from n to before keys moved to the end.
func (b *Builder) keysLast(name string, pos query.Pos, r Relation, n, keys int) Relation {
	s := b.Over(name, pos, r)
	places := slices.Concat(Span(0, n), Span(keys, len(s.Outputs)), Span(n, keys))
	s.Outputs, s.Names = Pick(s.Outputs, places), Pick(s.Names, places)
	return s.finish()
}

// byDomain closes any r, given a relation that holds each value of its outer
// columns once. That becomes one more item wherever they are read.
//
//	SELECT max(x) FROM b WHERE b.k < a.k GROUP BY true
//	SELECT max(x), d.k FROM (SELECT DISTINCT k FROM a) d, b WHERE b.k < d.k GROUP BY d.k
func (b *Builder) byDomain(r Relation, outer []*query.Expr, domain Relation) Relation {
	if o, ok := r.(*Order); ok {
		return b.partitioned(o, b.byDomain(o.Input, outer, domain))
	}
	if u, ok := r.(*Unnest); ok {
		input := b.byDomain(u.Input, outer, domain)
		return b.keysLast("elements", u.Pos, u.with(input), len(Columns(u.Input)), len(Columns(input)))
	}
	if set, ok := r.(*SetOp); ok {
		return Combine(set.Pos, set.Rule, mapEach(set.Inputs, func(in Relation) Relation { return b.byDomain(in, outer, domain) })...)
	}
	s, ok := r.(*Select)
	if !ok || closed(r) {
		s = b.Over("rows", outer[0].Pos, r)
	}
	item := b.Item("outer", s.Pos, domain, Inner)
	columns, values := b.ColumnsOf(item), Values{}
	for i, ref := range outer {
		values[ref.Index] = columns[i]
	}
	s = values.inSelect(s)
	s.Items = append([]Item{item}, s.Items...)
	if s.Grouped {
		overGroups := func(e *query.Expr) *query.Expr {
			return typed.Rewrite(e, func(e *query.Expr) *query.Expr {
				if e.Op == query.OpColumn {
					return s.groupRef(e)
				}
				return nil
			})
		}
		s.Outputs, s.Having = mapEach(s.Outputs, overGroups), overGroups(s.Having)
	}
	b.showKeys(s, mapEach(columns, typed.Spelling))
	return s.finish()
}
