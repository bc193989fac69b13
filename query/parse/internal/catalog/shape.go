package catalog

import (
	"cmp"
	"slices"

	"github.com/mvivm/mvivm/query/parse/internal/fault"
	"github.com/mvivm/mvivm/query/parse/internal/syntax"
)

// A shape is the names and types of a query's columns, as CREATE TABLE AS takes them.
// It is read from the text alone: the query may use any function, and its tables
// are often dropped by the next statement.
type shape []output

type output struct {
	name syntax.Name
	of   string // the name that qualifies it in FROM
	typ  typeRef
	// untyped marks NULL or a string, which takes the type of what it meets.
	untyped bool
	// merged marks a column that USING has joined, which only its qualifier reaches.
	merged bool
}

// maxShapeDepth bounds the queries and views within each other.
const maxShapeDepth = 200

// shaper finds shapes in one scope.
type shaper struct {
	*Catalog
	scope  scope
	common map[string]shape // the queries of WITH
	frames []shape          // the columns of each FROM around, the innermost last
	depth  int
}

// shapeAt returns the shape of a view that is read within so many queries.
func (v *View) shapeAt(depth int) shape {
	if v.shape == nil {
		body, ok := v.Statement.Body.(*syntax.CreateView)
		if !ok {
			fault.At(v.Pos, "a table cannot take its columns from %s", v.Name.Text)
		}
		v.Statement.Check()
		v.shape = shaper{Catalog: v.catalog, scope: v.scope, depth: depth}.query(body.Select).named(body.Columns)
	}
	return v.shape
}

// named returns a copy of s whose first columns have these names.
func (s shape) named(names []syntax.Name) shape {
	s = slices.Clone(s)
	for i, name := range names[:min(len(names), len(s))] {
		s[i].name = name
	}
	return s
}

func (s shaper) query(q *syntax.Select) (outputs shape) {
	if s.depth++; s.depth > maxShapeDepth {
		fault.At(syntax.At(s.scope.source, q.Pos), "queries are nested deeper than the limit of %d", maxShapeDepth)
	}
	for _, w := range q.With {
		first := w.Select
		for w.Recursive && first.Left != nil {
			first = first.Left
		}
		common := map[string]shape{w.Name.Key(): s.query(first).named(w.Columns)}
		for name, outer := range s.common {
			if common[name] == nil {
				common[name] = outer
			}
		}
		s.common = common
	}
	if q.Op != "" {
		s.depth-- // a chain of unions is long, and not deep
		return unifyAll(s.query(q.Left), s.query(q.Right))
	}
	for i, row := range q.Values {
		var next shape
		for j, e := range row {
			next = append(next, s.expr(e))
			next[j].name = syntax.ColumnName(j)
		}
		if outputs = unifyAll(outputs, next); i == 0 {
			outputs = next
		}
	}
	var columns shape
	for _, from := range q.From {
		columns = append(columns, s.within(columns).from(from)...)
	}
	s = s.within(columns)
	for _, item := range q.Items {
		if item.Expr.Kind != syntax.Star {
			o := s.expr(item.Expr)
			if o.name = item.Expr.DefaultName(len(outputs)); item.Alias != nil {
				o.name = *item.Alias
			}
			outputs = append(outputs, o)
			continue
		}
		for _, c := range columns {
			if path := item.Expr.Path; path == nil && !c.merged || path != nil && c.of == last(path).Key() {
				outputs = append(outputs, output{name: c.name, typ: c.typ})
			}
		}
		if len(outputs) > MaxColumns {
			fault.At(syntax.At(s.scope.source, q.Pos), "the query has more than the limit of %d columns", MaxColumns)
		}
	}
	return outputs
}

func (s shaper) within(columns shape) shaper {
	s.frames = append(slices.Clip(s.frames), columns)
	return s
}

func (s shaper) from(from *syntax.From) shape {
	left := s.source(from.First)
	for _, join := range from.Joins {
		right, using := s.within(left).source(join.Source), join.Using
		for _, c := range left {
			if join.Natural && !c.merged && right.find("", c.name) >= 0 {
				using = append(using, c.name)
			}
		}
		var shared shape
		for _, name := range using {
			if i, j := left.find("", name), right.find("", name); i >= 0 && j >= 0 {
				shared = append(shared, output{name: left[i].name, typ: unify(left[i], right[j]).typ})
				left[i].merged, right[j].merged = true, true
			}
		}
		left = slices.Concat(shared, left, right)
	}
	return left
}

func (s shaper) source(source *syntax.Source) (columns shape) {
	name := source.Alias
	switch {
	case source.Nested != nil:
		if columns = s.from(source.Nested); name == nil {
			return columns
		}
		columns = slices.DeleteFunc(columns, func(c output) bool { return c.merged })
	case source.Calls != nil:
		fault.At(syntax.At(s.scope.source, source.Pos), "a table that takes its columns from a function in FROM (%s) is not supported", source.Calls[0].Text)
	case source.Select != nil:
		columns = s.query(source.Select)
	default:
		columns, name = s.relation(source.Table.Names), cmp.Or(name, new(source.Table.Last()))
	}
	columns = columns.named(source.Columns)
	for i := range columns {
		if columns[i].untyped = false; name != nil {
			columns[i].of = name.Key()
		}
	}
	return columns
}

func (s shaper) relation(path []syntax.Name) (columns shape) {
	if common := s.common[path[0].Key()]; common != nil && len(path) == 1 {
		return common
	}
	en := s.lookUp(s.scope, path, isReadable)
	switch name := last(path); {
	case en == nil:
		fault.Mend(syntax.At(s.scope.source, name.Pos), "put its CREATE TABLE first", "there is no table %s to take columns from", name.Text)
	case en.unusable != nil:
		fault.Raise(en.unusable)
	case en.view != nil:
		columns = slices.Clone(en.view.asOf(s.scope.at).shapeAt(s.depth))
		for i, c := range columns {
			columns[i].name = Renamed(c.name, en.view.renamesBy(s.scope.at))
		}
	default:
		for _, f := range en.table.fields(s.scope.at) {
			columns = append(columns, output{name: f.Name, typ: en.table.Columns[f.Index].typ})
		}
	}
	return columns
}

// find returns the index of the column that a name means, or -1. The qualifier may be empty.
func (s shape) find(of string, name syntax.Name) int {
	var places []int
	for i, c := range s {
		if of == "" && !c.merged || of != "" && c.of == of {
			places = append(places, i)
		}
	}
	return append(Match(name, places, func(i int) syntax.Name { return s[i].name }), -1)[0]
}
