package relation

import (
	"slices"

	"github.com/mvivm/mvivm/query"
	"github.com/mvivm/mvivm/query/parse/internal/typed"
)

// each makes a loop of an item that unnests parameters, if the query's rows are just those
// that it has for each element in turn. It returns the rest, which reads the item's columns
// as it does parameters, or else the query as it is.
//
//	SELECT * FROM r WHERE (a, b) IN (SELECT unnest($1), unnest($2))
//	for each distinct x, y: SELECT * FROM r WHERE a = x AND b = y
func (r *reader) each(rel Relation) Relation {
	s, ok := rel.(*Select)
	if !ok {
		return rel
	}
	for i := range s.Items {
		rest, item, distinct := r.withoutList(s, i)
		if rest == nil || !rest.keepsApart(distinct) {
			continue
		}
		u := item.Relation.(*Unnest)
		loop := &query.Each{Lists: mapEach(Pick(u.Input.(*Select).Outputs, u.Lists), r.final)}
		for j, ref := range r.ColumnsOf(item)[len(Columns(u.Input)):] {
			r.values[ref.Index] = &query.Expr{Op: query.OpVar, Type: ref.Type, Pos: ref.Pos, Index: len(r.params) + j}
			t := ref.Type
			t.Nullable = j < len(u.Lists)
			loop.Values = append(loop.Values, query.Param{Name: u.added()[j].Name, Type: t})
		}
		loop.Distinct = mapEach(distinct, r.final)
		r.read.Each, r.looped = loop, item.Atom
		return rest.finish()
	}
	return rel
}

// unnestsParams reports whether an item is an inner join with lists that read only parameters.
func (r *reader) unnestsParams(item Item) bool {
	u, ok := item.Relation.(*Unnest)
	if !ok || item.Join != Inner || closed(u) {
		return false
	}
	input := u.Input.(*Select)
	return len(input.Items) == 0 && !slices.ContainsFunc(Outer(u), func(ref *query.Expr) bool { return r.param(atomOf(ref)) < 0 })
}

// withoutList takes such an item out of s, if the i'th is one or its DISTINCT. It also returns
// the values that must not come twice. The Select is nil where that cannot be done.
func (r *reader) withoutList(s *Select, i int) (_ *Select, item Item, distinct []*query.Expr) {
	s, item = s.clone(), s.Items[i]
	s.Items = slices.Delete(s.Items, i, i+1)
	if inner, ok := item.Relation.(*Select); ok && inner.Distinct && !inner.Grouped && item.Join == Inner && !item.Semi &&
		len(inner.Items) == 1 && !inner.Items[0].Semi && r.unnestsParams(inner.Items[0]) && !slices.ContainsFunc(inner.columns, loose) {
		alone := new(Select)
		outputs := r.Inline(alone, inner, false)
		s = Values{}.Set(item.Atom, outputs).inSelect(s)
		s.Where = append(alone.Where, s.Where...)
		return s, alone.Items[0], outputs
	}
	if !r.unnestsParams(item) {
		return nil, item, nil
	}
	if !item.Semi {
		return s, item, nil
	}
	// A row must meet no more than one of the elements that are kept.
	semi := func(atom int) bool { return s.has(atom) && s.Items[s.place(atom)].Semi }
	distinct = []*query.Expr{}
	for _, c := range s.Where {
		if !readsAny(c, is(item.Atom)) || !readsAny(c, s.has) {
			continue
		}
		own, value := equates(c, s.has)
		if own == nil || readsAny(own, semi) {
			return nil, item, nil
		}
		distinct = append(distinct, value)
	}
	for _, other := range s.Items {
		if slices.Contains(mapEach(Outer(other.Relation), atomOf), item.Atom) {
			return nil, item, nil
		}
	}
	if len(distinct) == 0 {
		distinct = append(distinct, typed.Truth(s.Pos, true))
	}
	return s, item, distinct
}

// keepsApart reports whether s never makes one row of those that it has for different values
// of distinct, or for the elements of a list if that is nil.
func (s *Select) keepsApart(distinct []*query.Expr) bool {
	keys := s.GroupBy
	switch {
	case !s.Grouped && !s.Distinct:
		return true
	case distinct == nil, s.Grouped && s.Distinct:
		return false
	case s.Distinct:
		keys = s.Outputs
	}
	return !slices.ContainsFunc(distinct, func(value *query.Expr) bool {
		return !slices.ContainsFunc(s.Where, func(c *query.Expr) bool {
			own, other := equates(c, s.has)
			return own != nil && query.Equal(other, value) && hasTerm(keys, unkeyed(own))
		})
	})
}
