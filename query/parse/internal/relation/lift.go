package relation

import (
	"slices"

	"github.com/mvivm/mvivm/query"
	"github.com/mvivm/mvivm/query/parse/internal/fault"
	"github.com/mvivm/mvivm/query/parse/internal/typed"
)

// lifter moves the uses of some outer columns, whose values come only with each
// call of a read, to the top of a relation. All that is left beneath is maintained
// for all their values at once.
type lifter struct {
	*Builder
	late  func(atom int) bool
	lists func(atom int) bool // which stand for each element of a list
}

func (l *lifter) reads(e *query.Expr) bool { return e != nil && readsAny(e, l.late) }

func (l *lifter) depends(r Relation) bool { return slices.ContainsFunc(Outer(r), l.reads) }

// refuse stops at the first late value that some expressions read, if there is one.
func (l *lifter) refuse(where, hint string, exprs ...*query.Expr) {
	for _, ref := range Refs(exprs...) {
		if l.reads(ref) {
			fault.Mend(ref.Pos, hint, "a parameter %s is not supported", where)
		}
	}
}

// lift returns r as a Select that neither groups nor drops duplicates, and whose
// inner items read no late value.
func (l *lifter) lift(pos query.Pos, r Relation) *Select {
	if !l.depends(r) {
		return l.Over(l.Label(r), pos, r)
	}
	switch r := r.(type) {
	case *Order:
		return l.order(r)
	case *SetOp:
		return l.setOp(r)
	case *Unnest:
		l.refuse("in a function that gives rows, unless the outermost query loops over those,", "it can for one list that it joins or tests with IN, if no group has the rows of two elements", Outer(r)...)
	}
	s := l.joins(r.(*Select))
	distinct := s.Distinct && !s.unique(s.Outputs)
	if s.Distinct = false; s.Grouped {
		s = l.groups(s, "beneath GROUP BY or an aggregate")
	}
	if distinct {
		s.Grouped = true
		for i, e := range s.Outputs {
			if !readsOnly(e, l.late) {
				s.Outputs[i] = s.groupRef(e)
			}
		}
		s.groupRef(typed.Truth(pos, true))
		s = l.groups(s, "beneath DISTINCT")
	}
	return s
}

// joins lifts the inner items of s.
func (l *lifter) joins(s *Select) *Select {
	s = s.clone()
	base := func(item Item) bool { return item.Join == Inner && !item.Semi && closed(item.Relation) }
	// A column that is equated with a late value can stand for it.
	equated := Values{}
	for _, c := range s.Where {
		own, late := equates(c, s.has)
		if c.Op == query.OpEq && own != nil && own.Op == query.OpColumn && late.Op == query.OpColumn &&
			l.reads(late) && !l.lists(atomOf(late)) && base(s.Items[s.place(atomOf(own))]) {
			equated[late.Index] = own
		}
	}
	front, values := &Select{Pos: s.Pos}, Values{}
	for _, item := range slices.Concat(where(s.Items, base), where(s.Items, func(item Item) bool { return !base(item) })) {
		if item.Relation = values.In(item.Relation); item.Join != Inner {
			item.Relation = equated.In(item.Relation)
		} else if l.depends(item.Relation) {
			values.Set(item.Atom, l.Inline(front, l.lift(s.Pos, item.Relation), item.Semi))
			continue
		}
		front.Items = append(front.Items, item)
	}
	s = s.mapped(values.Apply)
	s.Items, s.Where, s.GroupBy = front.Items, append(front.Where, s.Where...), mapEach(s.GroupBy, equated.Apply)
	s.Aggregates = mapEach(s.Aggregates, func(a typed.Aggregate) typed.Aggregate { return a.Map(equated.Apply) })
	for l.separateSemi(s) {
	}
	return s
}

func where[T any](list []T, keep func(T) bool) []T {
	return slices.DeleteFunc(slices.Clone(list), func(x T) bool { return !keep(x) })
}

// separateSemi makes a subquery again of some Semi items that read a late value,
// and reports whether there were any. If they only equate it with their columns,
// each value of those is a row that can be looked up. Otherwise each call tests them.
func (l *lifter) separateSemi(s *Select) bool {
	semi := func(atom int) bool { return s.has(atom) && s.Items[s.place(atom)].Semi }
	links := mapEach(s.Where, func(c *query.Expr) []*query.Expr { return Refs(c) })
	for _, item := range s.Items {
		links = append(links, append(slices.Clone(Outer(item.Relation)), reference(s.Pos, typed.Bool, item.Atom, 0)))
	}
	var atoms []int
	taken := func(atom int) bool { return slices.Contains(atoms, atom) }
	for grew := true; grew; {
		grew = false
		for _, refs := range links {
			if atoms == nil && slices.ContainsFunc(refs, l.reads) || slices.ContainsFunc(mapEach(refs, atomOf), taken) {
				for _, atom := range mapEach(refs, atomOf) {
					if semi(atom) && !taken(atom) {
						atoms, grew = append(atoms, atom), true
					}
				}
			}
		}
	}
	if atoms == nil {
		return false
	}
	sub := &Select{Pos: s.Pos, Distinct: true, Outputs: []*query.Expr{typed.Truth(s.Pos, true)}, Names: []string{"found"}}
	for _, item := range where(s.Items, func(item Item) bool { return taken(item.Atom) }) {
		item.Semi = false
		sub.Items = append(sub.Items, item)
	}
	sub.Where = where(s.Where, func(c *query.Expr) bool { return readsAny(c, taken) })
	s.Items = slices.DeleteFunc(s.Items, func(item Item) bool { return taken(item.Atom) })
	s.Where = slices.DeleteFunc(s.Where, func(c *query.Expr) bool { return readsAny(c, taken) })
	keyed := sub.clone()
	var keys *lifted
	if fault.Catch(func() { keys = l.keys(keyed, "", nil) }) != nil {
		item := l.Item(l.Label(sub), s.Pos, sub.finish(), Optional)
		s.Items, s.Where = append(s.Items, item), append(s.Where, typed.Present(l.ColumnsOf(item)[0]))
		return true
	}
	l.showKeys(keyed, keys.own)
	item := l.Item(l.Label(sub), s.Pos, keyed.finish(), Inner)
	s.Items, s.Where = append(s.Items, item), append(s.Where, keys.over(l.ColumnsOf(item)[1:])...)
	return true
}

// lifted is conditions that have been taken out of a Select.
type lifted struct {
	own        []*query.Expr // what they read of its rows
	stand      []*query.Expr // a placeholder for each of those
	conditions []*query.Expr // over the placeholders
}

// over gives the conditions on the columns that now hold own.
func (k *lifted) over(columns []*query.Expr) []*query.Expr {
	values := Values{}
	for i, ref := range k.stand {
		values[ref.Index] = columns[i]
	}
	return mapEach(k.conditions, values.Apply)
}

// keys takes out of s the conditions that read late values, for an operator above
// it that can keep rows apart by more columns. One that is no equality may read
// only the columns that apart fixes, since the operator does not mix their values.
func (l *lifter) keys(s *Select, place string, apart []*query.Expr) *lifted {
	for _, item := range s.Items {
		l.refuse("in an outer join or a subquery "+place, "", Outer(item.Relation)...)
	}
	k, late := &lifted{}, where(s.Where, l.reads)
	s.Where = slices.DeleteFunc(s.Where, l.reads)
	stand := func(e *query.Expr) *query.Expr {
		i := Intern(&k.own, e)
		if i == len(k.stand) {
			k.stand = append(k.stand, l.Placeholder(l.NameOf(e), e.Pos, e.Type))
		}
		return k.stand[i]
	}
	equality := func(c *query.Expr) bool {
		own, value := keySides(s, c)
		if own == nil || readsAny(value, l.lists) {
			return false
		}
		if k.conditions = append(k.conditions, typed.New(c.Op, c.Pos, typed.Bool, stand(own), value)); c.Op == query.OpEq {
			s.Where = append(s.Where, typed.Present(own))
		}
		return true
	}
	others := slices.DeleteFunc(late, equality)
	known, _ := s.determine(where(slices.Concat(apart, k.own), func(e *query.Expr) bool { return !e.Type.Loose() }))
	optional := 0
	for _, c := range others {
		refs := where(Refs(c), s.Holds)
		if i := slices.IndexFunc(refs, func(ref *query.Expr) bool { return !known(ref) }); i >= 0 {
			equalities := l.optional(s, c)
			if optional++; equalities == nil || optional > maxOptional {
				what := "that is not in an equality, "
				if readsAny(c, l.lists) {
					what = "that is a list, "
				}
				l.refuse(what+place+",", "it could only filter whole results there: make "+l.Spell(refs[i])+" one of the keys", c)
			}
			for _, c := range equalities {
				equality(c)
			}
			continue
		}
		values := Values{}
		for _, ref := range refs {
			values[ref.Index] = stand(ref)
		}
		k.conditions = append(k.conditions, values.Apply(c))
	}
	return k
}

// maxOptional bounds the optional filters beneath one operator, as each doubles its rows.
const maxOptional = 3

// optional turns an equality that late values can switch off into two that always
// apply, or returns nil if c is none. It gives s each of its rows twice.
//
//	$1 IS NULL OR a = $1
//	on = NOT ($1 IS NULL) AND (a if on) is the same as ($1 if on), for on in true, false
func (l *lifter) optional(s *Select, c *query.Expr) []*query.Expr {
	terms := operands(query.OpOr, c)
	tests := where(terms, func(term *query.Expr) bool { return readsAny(term, s.has) })
	if len(terms) < 2 || len(tests) != 1 || tests[0].Op != query.OpEq || readsAny(c, l.lists) {
		return nil
	}
	own, value := keySides(s, tests[0])
	if own == nil {
		return nil
	}
	truth := func(b bool) Relation {
		return l.Build(&Select{Pos: c.Pos, Outputs: []*query.Expr{typed.Truth(c.Pos, b)}})
	}
	item := l.Item("filtered", c.Pos, UnionAll(c.Pos, truth(true), truth(false)), Inner)
	on, applies := l.ColumnsOf(item)[0], untrue(disjunction(where(terms, func(term *query.Expr) bool { return term != tests[0] })))
	if s.Items = append(slices.Clip(s.Items), item); own.Type.Nullable {
		s.Where = append(s.Where, disjunction([]*query.Expr{untrue(on), typed.Present(own)}))
	}
	when := func(condition, e *query.Expr) *query.Expr {
		return typed.New(query.OpCase, e.Pos, e.Type, condition, e, typed.Null(e.Pos, e.Type))
	}
	return []*query.Expr{typed.New(query.OpEq, c.Pos, typed.Bool, on, applies), Same(when(on, own), when(applies, value))}
}

// groups lifts a grouped s.
//
//	SELECT count(*) FROM r WHERE k = $1 GROUP BY g
//	SELECT n FROM (SELECT g, k, count(*) n FROM r GROUP BY g, k) groups WHERE k = $1
func (l *lifter) groups(s *Select, place string) *Select {
	l.refuse("in a key of GROUP BY, or in a column of DISTINCT,", "", s.GroupBy...)
	for _, a := range s.Aggregates {
		l.refuse("inside an aggregate", "apply it to the aggregate's result", a.Arg)
	}
	inner := s.clone()
	k := l.keys(inner, place, s.GroupBy)
	own := mapEach(k.own, inner.groupRef)
	inner.Having, inner.Outputs, inner.Names = nil, nil, nil
	item := l.GroupsOf(inner, Inner)
	over := OverGroups(l.ColumnsOf(item), len(inner.GroupBy))
	return &Select{
		Pos: s.Pos, Items: []Item{item}, Where: operands(query.OpAnd, append(k.over(mapEach(own, over)), over(s.Having))...),
		Outputs: mapEach(s.Outputs, over), Names: s.Names,
	}
}

// keyedBy lifts r for an operator that keeps some of its columns apart, and returns
// it with its keys as last columns.
func (l *lifter) keyedBy(pos query.Pos, r Relation, place string, apart []int) (Relation, *lifted) {
	s := l.lift(pos, r)
	l.refuse("in a column "+place, "", s.Outputs...)
	k := l.keys(s, place, Pick(s.Outputs, apart))
	l.showKeys(s, k.own)
	return l.Build(s), k
}

// above applies lifted conditions to r, whose columns after the first n are the keys.
func (l *lifter) above(pos query.Pos, r Relation, n int, k *lifted) *Select {
	s := l.Over(l.Label(r), pos, r)
	s.Where, s.Outputs, s.Names = k.over(s.Outputs[n:]), s.Outputs[:n], s.Names[:n]
	return s
}

func (l *lifter) order(o *Order) *Select {
	input, k := l.keyedBy(o.Pos, o.Input, "beneath LIMIT, DISTINCT ON or a window", o.Partition)
	return l.above(o.Pos, l.partitioned(o, input), len(o.columns), k)
}

// setOp lifts the conditions that all the inputs of s have alike.
func (l *lifter) setOp(s *SetOp) *Select {
	const place = "beneath UNION, INTERSECT, EXCEPT or FULL JOIN"
	var inputs []Relation
	var first *lifted
	for _, in := range s.Inputs {
		input, k := l.keyedBy(s.Pos, in, place, nil)
		if inputs = append(inputs, input); first == nil {
			first = k
		}
		alike := slices.EqualFunc(k.own, first.own, func(a, b *query.Expr) bool { return typed.Alike(a.Type, b.Type) })
		// Whether a key can be NULL does not change what is asked of it.
		columns := mapEach(first.stand, func(ref *query.Expr) *query.Expr {
			return reference(ref.Pos, typed.Null(ref.Pos, ref.Type).Type, atomOf(ref), 0)
		})
		if !alike || !slices.EqualFunc(k.over(columns), first.over(columns), query.Equal) {
			l.refuse("that the sides do not all use alike, "+place+",", "", s.outer...)
		}
	}
	return l.above(s.Pos, Combine(s.Pos, s.Rule, inputs...), len(s.columns), first)
}
