package relation

import (
	"cmp"
	"slices"

	"github.com/mvivm/mvivm/query"
	"github.com/mvivm/mvivm/query/parse/internal/catalog"
	"github.com/mvivm/mvivm/query/parse/internal/fault"
	"github.com/mvivm/mvivm/query/parse/internal/syntax"
	"github.com/mvivm/mvivm/query/parse/internal/typed"
)

// Builder numbers the atoms of all the views that are read together. Its scope
// holds them, so that messages can spell any column.
type Builder struct {
	*typed.Scope
	scans map[*catalog.Table]*Stream
	clock *clock
	now   *query.Expr
}

// NewBuilder returns a builder of relations over a catalog's tables.
func NewBuilder(cat *catalog.Catalog) *Builder {
	b := &Builder{Scope: &typed.Scope{Catalog: cat}, scans: map[*catalog.Table]*Stream{}, clock: &clock{}}
	instant := query.Type{Kind: query.Time, Flavor: query.TimestampTZ}
	b.clock.columns = []Column{{"now", instant}}
	b.now = b.Placeholder("now", query.Pos{}, instant)
	b.SpellAs(b.now, "now()")
	b.Now = func(pos query.Pos) *query.Expr { return reference(pos, instant, atomOf(b.now), 0) }
	return b
}

// Scan is the rows of a bound table.
func (b *Builder) Scan(t *catalog.Table) *Stream {
	if b.scans[t] == nil {
		// Reading a column gives it the default collation.
		reader := &typed.Scope{Catalog: b.Catalog, Atoms: []typed.Atom{{Table: t}}}
		for i, c := range t.Columns {
			if c.Unreadable == nil {
				reader.Read(0, i, t.Pos)
			}
		}
		b.scans[t] = scan(t)
	}
	return b.scans[t]
}

func scan(t *catalog.Table) *Stream {
	s := &Stream{Table: t}
	for i, c := range t.Columns {
		s.columns = append(s.columns, Column{c.Name.Text, c.Type})
		s.Values = append(s.Values, reference(c.Pos, c.Type, 0, i))
	}
	return s
}

func (b *Builder) newAtom(atom typed.Atom) int {
	b.Atoms = append(b.Atoms, atom)
	return len(b.Atoms) - 1
}

func tableOf(name string, pos query.Pos, columns []Column) *catalog.Table {
	if len(columns) > catalog.MaxColumns {
		fault.At(pos, "%s has more than the limit of %d columns", name, catalog.MaxColumns)
	}
	t := &catalog.Table{Name: syntax.Name{Text: name}, Pos: pos}
	for i, c := range columns {
		t.Columns = append(t.Columns, &catalog.Column{Name: syntax.Name{Text: cmp.Or(c.Name, "value")}, Pos: pos, Type: c.Type, Index: i})
	}
	return t
}

// Placeholder is a column of no item, for a value that is put in later.
func (b *Builder) Placeholder(name string, pos query.Pos, t query.Type) *query.Expr {
	return reference(pos, t, b.newAtom(typed.Atom{Name: name, Pos: pos, Table: tableOf(name, pos, []Column{{name, t}})}), 0)
}

// StandIn is a placeholder for e, of the type t.
func (b *Builder) StandIn(e *query.Expr, t query.Type) *query.Expr {
	ref := b.Placeholder(b.NameOf(e), e.Pos, t)
	b.SpellAs(ref, b.Spell(e))
	return ref
}

// SpellAs says how messages write a placeholder.
func (b *Builder) SpellAs(ref *query.Expr, text string) {
	b.Atoms[atomOf(ref)].Spell = func(int) string { return text }
}

// spellColumn writes a column of a relation that users have no name for.
func (b *Builder) spellColumn(r Relation, column int) string {
	switch r := r.(type) {
	case *clock:
		return b.Spell(b.now)
	case *Select:
		e := r.Outputs[column]
		if e.Op == query.OpGroup {
			e = r.GroupBy[e.Index]
		}
		if e.Op == query.OpColumn {
			return b.Spell(e)
		}
	default:
		if inputs := r.inputs(); inputs != nil && column < len(Columns(inputs[0])) {
			return b.spellColumn(inputs[0], column)
		}
	}
	return "a computed value"
}

// Item makes a new use of r. Unless r is a table, messages do not take name for the user's.
func (b *Builder) Item(name string, pos query.Pos, r Relation, join Join) Item {
	atom := typed.Atom{Name: name, Pos: pos}
	if s, ok := r.(*Stream); ok && b.scans[s.Table] == s {
		atom.Table = s.Table
	} else {
		atom.Table, atom.Spell = tableOf(name, pos, Columns(r)), func(column int) string { return b.spellColumn(r, column) }
	}
	return Item{Atom: b.newAtom(atom), Relation: r, Join: join}
}

// Add adds an item to s.
func (b *Builder) Add(s *Select, item Item) {
	if len(s.Items) == typed.MaxAtoms {
		fault.At(b.Atoms[item.Atom].Pos, "the view uses tables more than the limit of %d times", typed.MaxAtoms)
	}
	s.Items = append(s.Items, item)
}

// Label names r after the first table that it reads.
func (b *Builder) Label(r Relation) string {
	if s, ok := r.(*Select); ok && len(s.Items) > 0 {
		return b.Atoms[s.Items[0].Atom].Name
	}
	if inputs := r.inputs(); inputs != nil {
		return b.Label(inputs[0])
	}
	return "values"
}

// IsClock reports whether a column is the time now.
func (b *Builder) IsClock(ref *query.Expr) bool { return ref.Index == b.now.Index }

// ColumnsOf refers to each column of an item.
func (b *Builder) ColumnsOf(item Item) []*query.Expr {
	refs := make([]*query.Expr, len(Columns(item.Relation)))
	for i, c := range Columns(item.Relation) {
		c.Type.Nullable = c.Type.Nullable || item.Join != Inner
		refs[i] = reference(b.Atoms[item.Atom].Pos, c.Type, item.Atom, i)
	}
	return refs
}

// Over starts a Select that shows all of r.
func (b *Builder) Over(name string, pos query.Pos, r Relation) *Select {
	return b.Showing(b.Item(name, pos, r, Inner))
}

// Showing starts a Select that shows all of an item.
func (b *Builder) Showing(item Item) *Select {
	return &Select{
		Pos: b.Atoms[item.Atom].Pos, Items: []Item{item}, Outputs: b.ColumnsOf(item),
		Names: mapEach(Columns(item.Relation), func(c Column) string { return c.Name }),
	}
}

// maxCorrelated bounds the work on nested subqueries, of which some are read several times.
const maxCorrelated = 1000

// Build finishes s. It gives the clock an item, and merges what it can.
func (b *Builder) Build(s *Select) *Select {
	if s = b.merge(s); s.size > maxCorrelated {
		fault.At(s.Pos, "written out, the correlated subqueries here use tables more than the limit of %d times", maxCorrelated)
	}
	results := append(slices.Clone(s.Outputs), s.Having)
	readsClock := func(exprs []*query.Expr) bool { return slices.ContainsFunc(Refs(exprs...), b.IsClock) }
	if s.Grouped && (readsClock(results) || len(s.GroupBy) == 0 && !closed(b.bindless(s)) || s.Distinct && slices.ContainsFunc(s.columns, loose)) {
		return b.Build(b.splitGroups(s))
	}
	if !readsClock(s.reads()) {
		return s
	}
	item := b.Item("clock", s.Pos, b.clock, Inner)
	s = Values{b.now.Index: b.ColumnsOf(item)[0]}.inSelect(s)
	s.Items = append([]Item{item}, s.Items...)
	return s.finish()
}

// splitGroups moves all that follows the grouping of s to a Select of its own.
// A correlated aggregate with no GROUP BY needs that, since its groups will be
// those of its outer columns, and a missing one must read as empty.
//
//	SELECT count(*) + 1 FROM b WHERE b.k = a.k
//	SELECT coalesce(n, 0) + 1 FROM optional (SELECT count(*) n FROM b WHERE b.k = a.k GROUP BY true)
func (b *Builder) splitGroups(s *Select) *Select {
	inner := s.clone()
	inner.Having, inner.Distinct, inner.Outputs, inner.Names = nil, false, nil, nil
	join := Inner
	if len(s.GroupBy) == 0 && !closed(b.bindless(inner)) {
		join, inner.GroupBy = Optional, []*query.Expr{typed.Truth(s.Pos, true)}
	}
	item := b.GroupsOf(inner, join)
	over := OverGroups(b.GroupColumns(item, inner), len(inner.GroupBy))
	return &Select{
		Pos: s.Pos, Items: []Item{item}, Where: operands(query.OpAnd, over(s.Having)),
		Outputs: mapEach(s.Outputs, over), Names: s.Names, Distinct: s.Distinct,
	}
}

// GroupColumns gives the columns of the item that [Builder.GroupsOf] made of s. Where
// it is optional, its padded row is a group of no rows.
func (b *Builder) GroupColumns(item Item, s *Select) []*query.Expr {
	columns := b.ColumnsOf(item)
	for i, a := range s.Aggregates {
		if value := &columns[len(s.GroupBy)+i]; item.Join == Optional && !a.Type(false).Nullable {
			*value = typed.New(query.OpCoalesce, s.Pos, a.Type(false), *value, a.Empty(s.Pos))
		}
	}
	return columns
}

// OverGroups returns a function that points an expression at the columns of
// [Builder.GroupsOf], of which some are keys.
func OverGroups(columns []*query.Expr, keys int) func(*query.Expr) *query.Expr {
	return func(e *query.Expr) *query.Expr {
		return typed.Rewrite(e, func(e *query.Expr) *query.Expr {
			switch e.Op {
			case query.OpGroup:
				return columns[e.Index]
			case query.OpAggregate:
				return columns[keys+e.Index]
			}
			return nil
		})
	}
}

// bindless is s as it would be if the clock were no outer column.
func (b *Builder) bindless(s *Select) *Select {
	return Values{b.now.Index: typed.Null(s.Pos, b.now.Type)}.inSelect(s).finish()
}

// GroupsOf makes an item of a grouped s, which shows its keys and then its aggregates.
func (b *Builder) GroupsOf(s *Select, join Join) Item {
	for i, key := range s.GroupBy {
		s.Outputs, s.Names = append(s.Outputs, &query.Expr{Op: query.OpGroup, Type: key.Type, Pos: key.Pos, Index: i}), append(s.Names, b.NameOf(key))
	}
	for i, a := range s.Aggregates {
		s.Outputs = append(s.Outputs, &query.Expr{Op: query.OpAggregate, Type: a.Type(len(s.GroupBy) > 0), Pos: s.Pos, Index: i})
		s.Names = append(s.Names, a.Name())
	}
	return b.Item(b.Label(s)+"_groups", s.Pos, b.Build(s), join)
}

// NameOf names a column that holds e.
func (b *Builder) NameOf(e *query.Expr) string {
	for _, ref := range Refs(e) {
		if columns := b.Atoms[atomOf(ref)].Table.Columns; columnOf(ref) < len(columns) {
			return columns[columnOf(ref)].Name.Text
		}
	}
	return "value"
}

// Show adds an output to s, unless it has it already, and returns its place.
func (b *Builder) Show(s *Select, e *query.Expr) int {
	i := Intern(&s.Outputs, e)
	for len(s.Names) <= i {
		s.Names = append(slices.Clip(s.Names), b.NameOf(s.Outputs[len(s.Names)]))
	}
	return i
}

// Distinct is r without duplicates.
func (b *Builder) Distinct(name string, pos query.Pos, r Relation) Relation {
	s := b.Over(name, pos, r)
	s.Distinct = true
	return b.Build(s)
}

// Match applies EXCEPT or INTERSECT by SQL's equality. Where that is not
// identity, it compares keys, and shows each in one of the left's spellings.
func (b *Builder) Match(pos query.Pos, rule query.CountRule, left, right Relation) Relation {
	if !slices.ContainsFunc(Columns(left), loose) {
		return Combine(pos, rule, left, right)
	}
	keys := func(r Relation) Relation {
		s := b.Over("keys", pos, r)
		s.Outputs = mapEach(s.Outputs, typed.Key)
		return b.Build(s)
	}
	s := b.Over("spellings", pos, b.Distinct("left", pos, left))
	counted := b.Item("counted", pos, Combine(pos, rule, keys(left), keys(right)), Inner)
	s.Items = append(s.Items, counted)
	for i, key := range b.ColumnsOf(counted) {
		s.Where = append(s.Where, Same(typed.Key(s.Outputs[i]), key))
	}
	return b.Build(s)
}

// Same is a conjunct that holds when two values are identical, or both NULL.
func Same(a, b *query.Expr) *query.Expr { return typed.New(typed.OpSame, a.Pos, typed.Bool, a, b) }
