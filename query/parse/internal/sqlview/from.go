package sqlview

import (
	"slices"

	"github.com/mvivm/mvivm/query"
	"github.com/mvivm/mvivm/query/parse/internal/catalog"
	"github.com/mvivm/mvivm/query/parse/internal/fault"
	"github.com/mvivm/mvivm/query/parse/internal/relation"
	"github.com/mvivm/mvivm/query/parse/internal/syntax"
	"github.com/mvivm/mvivm/query/parse/internal/typed"
)

// source adds the items of a source to the current Select, and returns their names.
// A LATERAL one sees the frame before.
func (r *resolver) source(s *syntax.Source, before *frame, faults *fault.List) *frame {
	name := syntax.Name{Text: "subquery", Pos: s.Pos}
	if s.Table != nil {
		name = s.Table.Last()
	} else if s.Calls != nil {
		name = s.Calls[0].DefaultName(0)
		name.Pos = s.Pos
	}
	own := name.Text
	if s.Alias != nil {
		name = *s.Alias
	}
	var f *frame
	switch {
	case s.Nested != nil:
		if f = r.chain(s.Nested, before, faults); s.Alias == nil {
			return f
		}
		f = frameOf(name, f.columns)
	case s.Calls != nil:
		f = r.calls(s, name, before)
	case s.Select != nil:
		around := r.frame
		if r.NoAggregates = "FROM"; s.Lateral {
			r.frame = before
		}
		result := r.query(s.Select)
		if r.frame, f = around, r.use(r.sel, name, result); s.Alias == nil {
			return f.nameless()
		}
	default:
		f = r.named(s, name)
	}
	added := f.sources[0]
	if len(s.Columns) > len(added.columns) {
		fault.At(r.At(s.Columns[len(added.columns)].Pos), "%s has fewer columns than are named here", own)
	}
	for i, alias := range s.Columns {
		added.columns[i].name, added.columns[i].spelling = alias, nil
	}
	added.table = own
	return f
}

func frameOf(name syntax.Name, columns []*column) *frame {
	for _, c := range columns {
		c.of = name.Text
	}
	return &frame{sources: []*source{{name: name, columns: columns}}, columns: columns}
}

// nameless drops the name of a frame's one source, which users did not write.
func (f *frame) nameless() *frame {
	f.sources = nil
	for _, c := range f.columns {
		c.of = ""
	}
	return f
}

// use adds a query's result to a Select.
func (r *resolver) use(s *relation.Select, name syntax.Name, result *relation.Result) *frame {
	item := r.Item(name.Text, r.At(name.Pos), result.Relation, relation.Inner)
	r.Add(s, item)
	values, columns := r.ColumnsOf(item), make([]*column, len(result.Names))
	for i, name := range result.Names {
		columns[i] = &column{name: name, value: values[i]}
	}
	r.Atoms[item.Atom].Spell = func(i int) string { return columns[i].String() }
	return frameOf(name, columns)
}

// named adds what a name in FROM stands for: a query of WITH, a view or a table.
func (r *resolver) named(s *syntax.Source, alias syntax.Name) *frame {
	name := s.Table.Last()
	pos := r.At(name.Pos)
	var visible []*named
	for w := r.with; w != nil && len(s.Table.Names) == 1; w = w.outer {
		visible = append(visible, w)
	}
	if found := catalog.Match(name, visible, func(w *named) syntax.Name { return w.name }); found != nil {
		if found[0].result == nil {
			fault.At(pos, "recursion (WITH RECURSIVE) is not supported: %s reads itself", name.Text)
		}
		return r.use(r.sel, alias, found[0].result)
	}
	found := r.lookUp(s.Table.Names)
	if found.View == nil {
		return r.table(found, alias, pos, s.Only)
	}
	f := r.use(r.sel, alias, r.view(found.View, pos))
	if found.Width > 0 && found.Width < len(f.columns) {
		f = frameOf(alias, f.columns[:found.Width])
	}
	for _, c := range f.columns {
		c.name = catalog.Renamed(c.name, found.Renames)
	}
	return f
}

// table adds a table, with the rows of those that inherit from it unless only is set.
func (r *resolver) table(t *catalog.Relation, alias syntax.Name, pos query.Pos, only bool) *frame {
	scan := func(t *catalog.Relation) (relation.Item, []*query.Expr) {
		item := r.Item(alias.Text, pos, r.Scan(t.Table), relation.Inner)
		all, values := r.ColumnsOf(item), make([]*query.Expr, len(t.Fields))
		for i, field := range t.Fields {
			values[i] = all[field.Index]
		}
		return item, values
	}
	family := []*catalog.Relation{t}
	if !only {
		family = append(family, t.Children...)
	}
	item, values := scan(t)
	if len(family) > 1 {
		var parts []relation.Relation
		var names []string
		for _, field := range t.Fields {
			names = append(names, field.Name.Text)
		}
		for _, member := range family {
			item, values := scan(member)
			parts = append(parts, r.Build(&relation.Select{Pos: pos, Items: []relation.Item{item}, Outputs: values, Names: names}))
		}
		item = r.Item(alias.Text, pos, relation.UnionAll(pos, parts...), relation.Inner)
		values = r.ColumnsOf(item)
	}
	if r.Add(r.sel, item); only && t.Partitioned {
		r.sel.Where = append(r.sel.Where, typed.Truth(pos, false))
	}
	columns := make([]*column, len(t.Fields))
	for i, field := range t.Fields {
		columns[i] = &column{name: field.Name, value: values[i], spelling: func(name syntax.Name) syntax.Name { return t.Spelling(i, name) }}
		for _, member := range family {
			if why := member.Table.Columns[member.Fields[i].Index].Unreadable; why != nil {
				columns[i].unreadable = why
			}
		}
	}
	f := frameOf(alias, columns)
	for _, key := range t.Table.Key {
		i := slices.IndexFunc(t.Fields, func(field catalog.Field) bool { return t.Table.Columns[field.Index] == key })
		if i < 0 { // added since the view was defined
			f.sources[0].key = nil
			break
		}
		f.sources[0].key = append(f.sources[0].key, columns[i])
	}
	return f
}
