package sqlview

import (
	"fmt"
	"slices"

	"github.com/mvivm/mvivm/query"
	"github.com/mvivm/mvivm/query/parse/internal/fault"
	"github.com/mvivm/mvivm/query/parse/internal/syntax"
	"github.com/mvivm/mvivm/query/parse/internal/typed"
)

// enter resolves the FROM and WHERE of s, and makes its frame the current one.
func (r *resolver) enter(s *syntax.Select) {
	if s.From == nil {
		fault.At(r.At(s.Pos), "SELECT without FROM is not supported")
	}
	all := &frame{outer: r.frame}
	for _, from := range s.From {
		r.chain(from, all)
	}
	r.frame = all
	r.where(s.Where, "WHERE")
}

// chain adds a chain of joins to a frame. As in SQLite, its ON may also see what
// the frame already has.
func (r *resolver) chain(from *syntax.From, into *frame) {
	joined := r.source(from.First)
	for _, join := range from.Joins {
		right := r.source(join.Source)
		pos, using := r.At(join.Pos), join.Using
		switch given := join.On != nil || using != nil; {
		case join.Natural && given:
			fault.At(pos, "NATURAL JOIN takes no ON or USING")
		case join.Natural:
			using = r.commonNames(joined, right, join.Pos)
		case !join.Cross && !given:
			fault.Mend(pos, "for every pair of rows, write CROSS JOIN", "this JOIN needs ON or USING")
		}
		r.merge(joined, right, using)
		around := r.frame
		joined.outer = &frame{relations: into.relations, columns: into.columns, outer: around}
		if around != nil {
			// PostgreSQL looks in the outer query, and not at the earlier tables.
			joined.outer = around
		}
		r.frame = joined
		r.where(join.On, "ON")
		r.frame = around
	}
	r.merge(into, joined, nil)
}

func (r *resolver) commonNames(left, right *frame, pos syntax.Pos) []syntax.Name {
	var names []syntax.Name
	for _, c := range left.columns {
		if name := r.nameOf(c); r.matching(name, right.columns) != nil {
			name.Pos = pos
			names = append(names, name)
		}
	}
	return names
}

// merge adds right to left, joining on the columns named, which then come first.
func (r *resolver) merge(left, right *frame, using []syntax.Name) {
	for _, added := range right.relations {
		if slices.ContainsFunc(left.relations, func(other relation) bool { return other.name.Key() == added.name.Key() }) {
			fault.Mend(r.At(added.name.Pos), "give each use an alias", "%s is in FROM twice", added.name.Text)
		}
	}
	var shared []column
	for _, name := range using {
		take := func(f *frame, side string) (column, *query.Expr) {
			found := r.matching(name, f.columns)
			if found == nil {
				fault.At(r.At(name.Pos), "the %s side of the join has no column %s", side, name.Text)
			}
			c := r.only(name, found)
			f.columns = slices.DeleteFunc(slices.Clone(f.columns), func(other column) bool { return other == c })
			return c, r.Read(c.atom, c.index, r.At(name.Pos))
		}
		kept, a := take(left, "left")
		_, b := take(right, "right")
		shared = append(shared, kept)
		r.Where = append(r.Where, r.Compare("=", a.Pos, a, b))
	}
	left.relations = append(left.relations, right.relations...)
	left.columns = slices.Concat(shared, left.columns, right.columns)
}

// source adds the atoms of a table or of joins in parentheses, and returns their frame.
func (r *resolver) source(s *syntax.Source) *frame {
	if s.Nested != nil {
		if s.Alias != nil {
			fault.Mend(r.At(s.Alias.Name.Pos), "give the tables their own aliases", "an alias for joins in parentheses is not supported")
		}
		nested := &frame{}
		r.chain(s.Nested, nested)
		return nested
	}
	name := s.Table.Last()
	pos := r.At(name.Pos)
	if s.Args != nil {
		fault.At(pos, "a function in FROM (%s) is not supported", name.Text)
	}
	table := r.Catalog.ForSQL(r.Source, s.Table.Names)
	if isView := r.isView(name.Text); table == nil && isView {
		fault.Mend(pos, "write its tables and conditions out here", "%s is a view, and a view over another view, or over itself, is not supported", name.Text)
	} else if table == nil {
		hint := fmt.Sprintf("declare it with CREATE TABLE, in this file or one given with it, or as the struct %s", query.GoName(name.Text))
		if path := s.Table.Names; len(path) > 1 && slices.Contains(r.Catalog.Names(), name.Text) {
			fault.Mend(pos, "give the schema that its CREATE TABLE has, or none", "there is no table %s in the schema %s", name.Text, path[len(path)-2].Text)
		}
		fault.Mend(pos, fault.Nearest(name.Text, r.Catalog.Names(), hint), "there is no table %s", name.Text)
	}
	if s.Alias != nil {
		name = s.Alias.Name
	}
	atom := r.Add(typed.Atom{Name: name.Text, Pos: pos, Table: table, Semi: r.frame != nil})
	if len(s.Columns) > len(table.Columns) {
		fault.At(r.At(s.Columns[len(table.Columns)].Pos), "%s has fewer columns than are named here", table.Name.Text)
	}
	columns := make([]column, len(table.Columns))
	for i := range columns {
		if columns[i] = (column{atom: atom, index: i}); i < len(s.Columns) {
			columns[i].alias = &s.Columns[i]
		}
	}
	return &frame{relations: []relation{{name, columns}}, columns: columns}
}

// where adds the conjuncts of a clause, which may be nil.
func (r *resolver) where(e *syntax.Expr, clause string) {
	switch {
	case e == nil:
	case e.Is("AND"):
		for _, arg := range e.Args {
			r.where(arg, clause)
		}
	case e.Kind == syntax.Exists || e.Kind == syntax.Any:
		r.semijoin(e)
	default:
		r.NoAggregates = clause
		r.Where = append(r.Where, r.Predicate(e))
	}
}

// semijoin adds the atoms and conditions of EXISTS or IN (SELECT ...).
func (r *resolver) semijoin(e *syntax.Expr) {
	s := e.Select
	if s.GroupBy != nil || s.Having != nil {
		fault.At(r.At(s.Pos), "GROUP BY and HAVING are not supported in a subquery")
	}
	operands := e.Args
	if e.Kind == syntax.Any && operands[0].Kind == syntax.Row {
		if operands = operands[0].Args; e.Text != "=" {
			fault.At(r.At(e.Pos), "a row of values can be tested only with IN")
		}
	}
	var left []*query.Expr
	for _, operand := range operands {
		r.NoAggregates = "WHERE"
		left = append(left, r.Check(operand))
	}
	around := r.frame
	r.enter(s)
	r.NoAggregates = "a subquery"
	items := s.Items
	if e.Kind == syntax.Exists {
		items = slices.DeleteFunc(slices.Clone(items), func(item *syntax.Item) bool { return item.Expr.Kind == syntax.Star })
	}
	right := r.selectList(items)
	if e.Kind == syntax.Any && len(right) != len(left) {
		fault.At(r.At(s.Pos), "the subquery must select as many columns as it is compared with: %d, not %d", len(left), len(right))
	}
	for i, operand := range left {
		r.Where = append(r.Where, r.Compare(e.Text, r.At(e.Pos), operand, right[i].Expr))
	}
	r.frame = around
}
