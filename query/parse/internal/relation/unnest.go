package relation

import (
	"slices"

	"github.com/mvivm/mvivm/query"
	"github.com/mvivm/mvivm/query/parse/internal/typed"
)

// Unnest gives a row for each element of some lists among its input's columns. Its own
// columns are the input's, then the text of an element of each list, then their number.
type Unnest struct {
	facts
	Pos   query.Pos
	Input Relation
	Lists []int
}

// UnnestOf is the rows of some lists side by side. They are computed by s, which has no outputs yet.
func (b *Builder) UnnestOf(s *Select, lists []typed.List) *Unnest {
	u := &Unnest{Pos: s.Pos, Lists: Span(0, len(lists))}
	for _, list := range lists {
		s.Outputs, s.Names = append(s.Outputs, list.Text), append(s.Names, list.Name)
		t := typed.String
		t.Nullable = !list.Dense || slices.ContainsFunc(lists, func(other typed.List) bool { return other.Call != list.Call })
		u.columns = append(u.columns, Column{list.Name, t})
	}
	u.columns = append(u.columns, Column{"ordinality", typed.Bigint})
	return u.with(b.Build(s))
}

// added lists the columns that u adds to its input's.
func (u *Unnest) added() []Column { return u.columns[len(u.columns)-len(u.Lists)-1:] }

// with is u over another input, which has its lists in the same places.
func (u *Unnest) with(input Relation) *Unnest {
	c := &Unnest{Pos: u.Pos, Input: input, Lists: u.Lists}
	c.columns, c.outer, c.size = slices.Concat(Columns(input), u.added()), Outer(input), input.about().size
	return c
}

func (u *Unnest) inputs() []Relation { return []Relation{u.Input} }

func (u *Unnest) findKey() []int {
	if key := keyOf(u.Input); key != nil {
		return append(slices.Clip(key), len(u.columns)-1)
	}
	return nil
}

func (e *emitter) unnest(name string, u *Unnest, need []int) *Stream {
	inputs, number := len(Columns(u.Input)), len(u.columns)-1
	kept := where(need, func(c int) bool { return c < inputs })
	in := e.emit(name+"_lists", u.Input, slices.Concat(kept, u.Lists)).pick(slices.Concat(kept, u.Lists))
	passed := in.pick(Span(0, len(kept)))
	op := &query.Unnest{Rows: in.input(), Lists: len(u.Lists), Numbered: slices.Contains(need, number)}
	places := slices.Concat(kept, Span(inputs, number))
	var key []int
	if op.Numbered {
		if places = append(places, number); keyOf(passed) != nil {
			key = append(slices.Clip(keyOf(passed)), len(places)-1)
		}
	}
	return e.node(name, u.Pos, op, slices.Concat(passed.columns, Pick(u.columns, places[len(kept):])), key, in).spread(u, places)
}

// unnestInPlace sends the rows that a list is made from through its Unnest, with all that is
// joined to them. Otherwise each element would have to find its row again by the whole list.
//
//	SELECT p.id, tag FROM posts p, unnest(p.tags) tag
//	SELECT id, element FROM unnest(SELECT id, tags FROM posts)
func (e *emitter) unnestInPlace(s *Select) *Select {
	for _, item := range s.Items {
		u, ok := item.Relation.(*Unnest)
		if !ok || item.Join != Inner || item.Semi || closed(u) {
			continue
		}
		input := s.joinedTo(Outer(u), s.place(item.Atom))
		if input == nil {
			continue
		}
		rest := s.clone()
		rest.Where = where(s.Where, func(c *query.Expr) bool { return !slices.Contains(input.Where, c) })
		rest.Items = where(s.Items, func(other Item) bool { return other.Atom != item.Atom && !input.has(other.Atom) })
		passed := where(rest.reads(), input.Holds)
		lists := e.Showing(e.Item("lists", u.Pos, u.Input, Inner))
		input.Items = append(input.Items, lists.Items...)
		input.Outputs, input.Names = slices.Concat(lists.Outputs, passed), slices.Concat(lists.Names, mapEach(passed, e.NameOf))

		whole := e.Item(e.Atoms[item.Atom].Name, u.Pos, u.with(e.merge(input)), Inner)
		columns := e.ColumnsOf(whole)
		values := Values{}.Set(item.Atom, slices.Concat(columns[:len(lists.Outputs)], columns[len(input.Outputs):]))
		for i, ref := range passed {
			values[ref.Index] = columns[len(lists.Outputs)+i]
		}
		rest.Items = append([]Item{whole}, rest.Items...)
		return values.inSelect(rest)
	}
	return nil
}

// joinedTo returns the items that some columns need, those among the first few that are
// joined to them, and their conditions. It returns nil if a Semi item is needed.
func (s *Select) joinedTo(refs []*query.Expr, first int) *Select {
	free := map[int]bool{}
	for i, item := range s.Items {
		free[item.Atom] = !item.Semi && (i < first || closed(item.Relation)) &&
			!slices.ContainsFunc(Outer(item.Relation), func(ref *query.Expr) bool { return !free[atomOf(ref)] })
	}
	taken := map[int]bool{}
	var take func(atom int)
	take = func(atom int) {
		if taken[atom] {
			return
		}
		taken[atom] = true
		links := slices.Clone(Outer(s.Items[s.place(atom)].Relation))
		for _, c := range s.Where {
			if readsAny(c, is(atom)) && readsOnly(c, func(atom int) bool { return free[atom] }) {
				links = append(links, c)
			}
		}
		for _, ref := range Refs(links...) {
			take(atomOf(ref))
		}
	}
	for _, ref := range refs {
		if !free[atomOf(ref)] {
			return nil
		}
		take(atomOf(ref))
	}
	part := &Select{Pos: s.Pos, Items: where(s.Items, func(item Item) bool { return taken[item.Atom] })}
	part.Where = where(s.Where, func(c *query.Expr) bool { return readsOnly(c, part.has) })
	return part
}
