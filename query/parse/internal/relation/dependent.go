package relation

import (
	"slices"

	"github.com/mvivm/mvivm/query"
	"github.com/mvivm/mvivm/query/parse/internal/typed"
)

// joiner turns the optional, negated and correlated items of a Select into joins.
type joiner struct {
	*emitter
	s     *Select
	base  []int         // the atoms that need no other
	needs map[int][]int // for each other that is done, those that it read
}

// dependent makes an item an inner join, on the values of its outer columns.
// With unmatched = keys(A) EXCEPT keys(B):
//
//	A LEFT JOIN B              A JOIN (B UNION ALL unmatched, padded with NULL)
//	A WHERE NOT EXISTS (B)     A JOIN unmatched
func (j *joiner) dependent(item *Item, need []int) {
	name, pos, r := j.Atoms[item.Atom].Name, j.Atoms[item.Atom].Pos, item.Relation
	if s, ok := r.(*Select); ok && item.Join == Anti && s.Distinct {
		s = s.clone()
		s.Distinct = false
		r = s.finish()
	}
	in, ok := j.byEquality(r)
	if outer := Outer(r); !ok {
		domain := j.threshold(name+"_domain", pos, query.Distinct, j.valuesOf(name, outer, mayFail(r)))
		in = keyed{j.byDomain(r, outer, domain), mapEach(outer, typed.Spelling)}
	}
	keys := Span(len(Columns(r)), len(Columns(in)))
	kept := slices.Concat(keys, need)
	rows := j.emit(name, in.Relation, kept)
	if item.Join != Inner {
		unmatched := j.threshold(name+"_unmatched", pos, query.Except, j.valuesOf(name, in.outer, false), rows.pick(keys))
		padded := unmatched.pick(Span(0, len(keys)))
		if item.Join == Optional {
			rows = rows.pick(kept)
			nulls := mapEach(rows.columns[len(keys):], func(c Column) *query.Expr { return typed.Null(pos, c.Type) })
			key := keyOf(rows)
			if key != nil {
				key = slices.Compact(slices.Sorted(slices.Values(append(Span(0, len(keys)), sameAs(rows, key, len(keys))...))))
				key = append([]int{}, key...)
			}
			padded = j.union(name+"_or_null", pos, key, rows, padded.mapped(rows.columns, append(slices.Clone(padded.Values), nulls...)))
		}
		rows = padded.spread(in.Relation, kept)
	}
	item.Relation, item.Join = rows, Inner
	for i, key := range keys {
		j.s.Where = append(j.s.Where, Same(in.outer[i], reference(pos, rows.columns[key].Type, item.Atom, key)))
	}
	j.needs[item.Atom] = mapEach(Outer(r), atomOf)
}

// sameAs replaces each of some columns by one of the first few that has its value.
func sameAs(s *Stream, columns []int, first int) []int {
	return mapEach(columns, func(c int) int {
		if i := slices.IndexFunc(s.Values[:first], func(e *query.Expr) bool { return query.Equal(e, s.Values[c]) }); i >= 0 {
			return i
		}
		return c
	})
}

// mayFail reports whether the part of r that reads outer columns holds a risky expression.
func mayFail(r Relation) bool {
	s, ok := r.(*Select)
	return !closed(r) && (ok && slices.ContainsFunc(s.exprs(), risky) || slices.ContainsFunc(r.inputs(), mayFail))
}

// valuesOf gives at least the values that some expressions take in the join. Any
// more do no harm, so they come from one item where they can. When tight, they come
// from all that is joined so far, lest a row that joins nothing cause an error.
func (j *joiner) valuesOf(name string, exprs []*query.Expr, tight bool) *Stream {
	atoms := slices.Compact(mapEach(Refs(exprs...), atomOf))
	if tight || len(atoms) > 1 {
		for i := 0; i < len(atoms); i++ {
			atoms = append(atoms, slices.DeleteFunc(slices.Clone(j.needs[atoms[i]]), func(a int) bool { return slices.Contains(atoms, a) })...)
		}
		atoms = append(atoms, j.base...)
	}
	s := &Select{Pos: j.s.Pos, Outputs: exprs, Names: mapEach(exprs, j.NameOf)}
	for _, item := range j.s.Items {
		if item.Semi = false; slices.Contains(atoms, item.Atom) {
			s.Items = append(s.Items, item)
		}
	}
	for _, c := range j.s.Where {
		if readsOnly(c, s.has) && !c.Fails() {
			s.Where = append(s.Where, c)
		}
	}
	// A block need not count the copies of a row, unless it would mix up spellings.
	s.Distinct = len(s.Items) > 1 && !slices.ContainsFunc(exprs, func(e *query.Expr) bool { return e.Type.Loose() })
	return j.selection(name+"_keys", s.finish()).pick(Span(0, len(exprs)))
}
