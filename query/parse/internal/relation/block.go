package relation

import (
	"fmt"
	"slices"

	"github.com/mvivm/mvivm/query"
	"github.com/mvivm/mvivm/query/parse/internal/lower"
	"github.com/mvivm/mvivm/query/parse/internal/typed"
)

// selection emits a closed Select. One that only filters and maps needs no node.
func (e *emitter) selection(name string, s *Select) *Stream {
	s = e.overStreams(e.optimise(s))
	if rows := e.stateless(name, s); rows != nil {
		e.noteRewrites(rows, s.rewrites)
		return rows
	}
	return e.block(name, s, false)
}

// stateless returns s as a stream, if it needs no block.
func (e *emitter) stateless(name string, s *Select) *Stream {
	if len(s.Items) > 1 || s.Grouped || slices.ContainsFunc(s.exprs(), (*query.Expr).Fails) || s.Distinct && slices.ContainsFunc(s.columns, loose) {
		return nil
	}
	in := s.Items[0].Relation.(*Stream)
	values := Values{}.Set(s.Items[0].Atom, in.Values)
	rows := in.mapped(s.columns, mapEach(s.Outputs, values.Apply))
	rows.Filter = conjunction(append([]*query.Expr{in.Filter}, mapEach(s.Where, values.Apply)...)...)
	switch {
	case slices.ContainsFunc(in.Values, large):
		return nil
	case s.Distinct && keyOf(rows) == nil:
		return e.threshold(name, s.Pos, query.Distinct, rows)
	}
	return rows
}

// overStreams emits the items of s. In the result they are all inner joins of
// streams, and the first is not Semi.
func (e *emitter) overStreams(s *Select) *Select {
	e.spend(s, 0)
	need := map[int][]int{}
	for _, ref := range s.reads() {
		need[atomOf(ref)] = append(need[atomOf(ref)], columnOf(ref))
	}
	j := &joiner{emitter: e, s: s.clone(), needs: map[int][]int{}}
	var later []int
	for i, item := range s.Items {
		if item.Join == Inner && closed(item.Relation) {
			j.s.Items[i].Relation = e.emit(e.Atoms[item.Atom].Name, item.Relation, need[item.Atom])
			j.base = append(j.base, item.Atom)
		} else {
			later = append(later, i)
		}
	}
	for _, i := range later {
		j.dependent(&j.s.Items[i], need[s.Items[i].Atom])
	}
	s = j.s
	if first := slices.IndexFunc(s.Items, func(item Item) bool { return !item.Semi }); first < 0 {
		s.Items = append([]Item{e.Item("unit", s.Pos, e.unit(), Inner)}, s.Items...)
	} else {
		s.Items[0], s.Items[first] = s.Items[first], s.Items[0]
	}
	return s.finish()
}

// view is s, whose items are streams, as package lower takes it.
func (e *emitter) view(name string, s *Select) *lower.View {
	scope := &typed.Scope{Catalog: e.Catalog}
	values := Values{}
	var filters []*query.Expr
	for _, item := range s.Items {
		in, atom := item.Relation.(*Stream), e.Atoms[item.Atom]
		if atom.Table != in.Table {
			atom.Vars = nil
		}
		atom.Table, atom.Semi, atom.Spell = in.Table, item.Semi, nil
		place := scope.Add(atom)
		moved := func(x *query.Expr) *query.Expr {
			return typed.Rewrite(x, func(x *query.Expr) *query.Expr {
				if x.Op != query.OpColumn {
					return nil
				}
				return reference(x.Pos, x.Type, place, x.Index)
			})
		}
		values.Set(item.Atom, mapEach(in.Values, moved))
		filters = append(filters, moved(in.Filter))
	}
	where := operands(query.OpAnd, append(filters, mapEach(s.Where, values.Apply)...)...)
	s = s.mapped(func(x *query.Expr) *query.Expr { return typed.WithoutSame(values.Apply(x)) })
	scope.Aggregates = s.Aggregates
	v := &lower.View{Scope: scope, Name: name, Pos: s.Pos, Grouped: s.Grouped, GroupBy: s.GroupBy, Having: s.Having, Distinct: s.Distinct}
	v.Where = where
	for i, output := range s.Outputs {
		v.Outputs = append(v.Outputs, lower.Output{Name: "value", Expr: output})
		if i < len(s.Names) && s.Names[i] != "" {
			v.Outputs[i].Name = s.Names[i]
		}
	}
	return v
}

// block makes a node of s, whose items are streams. A final one has the types
// that users see.
func (e *emitter) block(name string, s *Select, final bool) *Stream {
	v := e.view(name, s)
	if v.Inner = !final && slices.ContainsFunc(s.columns, exact); v.Outputs == nil {
		v.Outputs = []lower.Output{{Name: "present", Expr: typed.Truth(s.Pos, true)}}
	}
	shape := fmt.Sprint("block", v.Inner, v.Grouped, v.Distinct, len(v.Where), len(v.GroupBy), len(v.Outputs))
	exprs := slices.Concat(v.Where, v.GroupBy, []*query.Expr{v.Having}, mapEach(v.Outputs, func(o lower.Output) *query.Expr { return o.Expr }))
	for _, atom := range v.Atoms {
		shape += fmt.Sprintf(" %p %t", atom.Table.Bound, atom.Semi)
	}
	for _, a := range v.Aggregates {
		shape, exprs = shape+fmt.Sprint(" ", a.Func, a.Distinct), append(exprs, a.Arg)
	}
	rows := e.once(shape, exprs, func() *Stream {
		q := lower.Query(v)
		columns := mapEach(q.Outputs, func(o query.Output) Column { return Column{o.Name, o.Expr.Type} })
		key := keyOf(s)
		if slices.ContainsFunc(key, func(i int) bool { return !typed.Alike(columns[i].Type, s.Outputs[i].Type) }) {
			key = nil // values that differed may look the same to users
		}
		rows := e.add(name, s.Pos, &query.Block{Query: q}, columns, key, func(i int) query.GoType { return q.Outputs[i].Go })
		return rows
	})
	e.noteRewrites(rows, s.rewrites)
	return rows
}

// exact reports whether a column holds numbers that users may see in another type.
func exact(c Column) bool { return c.Type.Kind == query.Numeric }
