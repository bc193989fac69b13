package sqlview

import (
	"slices"

	"github.com/mvivm/mvivm/query"
	"github.com/mvivm/mvivm/query/parse/internal/fault"
	"github.com/mvivm/mvivm/query/parse/internal/relation"
	"github.com/mvivm/mvivm/query/parse/internal/syntax"
	"github.com/mvivm/mvivm/query/parse/internal/typed"
)

// calls adds the rows of functions in FROM, which see the frame before, to the current Select.
func (r *resolver) calls(s *syntax.Source, name syntax.Name, before *frame) *frame {
	into, around, pos := r.sel, r.frame, r.At(s.Pos)
	r.sel, r.frame, r.NoAggregates = &relation.Select{Pos: pos}, before, "FROM"
	var lists []typed.List
	for _, call := range s.Calls {
		lists = append(lists, r.Lists(call)...)
	}
	if len(lists) == 1 && !lists[0].Named {
		lists[0].Name = name.Text
	}
	rows := r.Over(name.Text, pos, r.UnnestOf(r.sel, lists))
	r.sel, r.frame = into, around

	elements, number := rows.Outputs[len(lists):], rows.Outputs[2*len(lists)]
	rows.Outputs, rows.Names = nil, nil
	var result relation.Result
	show := func(name syntax.Name, value *query.Expr) {
		result.Names, rows.Outputs, rows.Names = append(result.Names, name), append(rows.Outputs, value), append(rows.Names, name.Text)
	}
	for i, list := range lists {
		if list.Named || len(lists) > 1 {
			show(syntax.Name{Text: list.Name, Pos: s.Pos}, list.Value(elements[i]))
		} else {
			show(name, list.Value(elements[i]))
		}
	}
	if s.Ordinality {
		show(syntax.Name{Text: "ordinality", Pos: s.Pos}, number)
	}
	result.Relation = r.Build(rows)
	f := r.use(into, name, &result)
	f.sources[0].scalar = len(f.columns) == 1
	return f
}

// pendingList is a call that gives rows where a value stands, until all beside it are known.
type pendingList struct {
	typed.List
	element *query.Expr // the placeholder of its text
}

// unnested gives the value of such a call.
func (r *resolver) unnested(call *syntax.Expr) *query.Expr {
	pos := r.At(call.Pos)
	if r.NoAggregates != "" && r.NoAggregates != "GROUP BY" {
		fault.At(pos, "a function that gives rows (%s) cannot stand in %s", call.Text, r.NoAggregates)
	}
	before := len(r.lists)
	lists := r.Lists(call)
	switch {
	case len(r.lists) > before:
		fault.Mend(pos, "call them in FROM, one after the other", "a function that gives rows among the arguments of another (%s) is not supported", call.Text)
	case len(lists) > 1:
		fault.Mend(pos, "call it in FROM", "a function that gives several columns (%s) is not supported as a value", call.Text)
	}
	list := pendingList{lists[0], r.Placeholder(call.Text, pos, typed.Null(pos, typed.String).Type)}
	r.SpellAs(list.element, call.Outline())
	r.lists = append(r.lists, list)
	return list.Value(list.element)
}

// zip returns the step that puts the rows of the calls so far side by side, or nil if there
// are none. It also returns the values of their placeholders.
func (r *resolver) zip() (*step, relation.Values) {
	if r.lists == nil {
		return nil, nil
	}
	st, pos := new(step), r.lists[0].element.Pos
	var lists []typed.List
	for _, list := range r.lists {
		// The arguments may hold aggregates and windows, which are put in later.
		st.reads = append(st.reads, list.Text)
		list.Text = r.StandIn(list.Text, list.Text.Type)
		lists = append(lists, list.List)
	}
	st.item = new(r.Item(lists[0].Name, pos, r.UnnestOf(&relation.Select{Pos: pos}, lists), relation.Inner))
	r.Atoms[st.item.Atom].Spell = r.Atoms[typed.AtomsOf(r.lists[0].element)[0]].Spell
	values := relation.Values{}
	for i, list := range r.lists {
		values[list.element.Index] = r.ColumnsOf(*st.item)[len(lists)+i]
	}
	for _, other := range r.steps {
		for _, ref := range relation.Refs(other.reads...) {
			if values[ref.Index] != nil {
				fault.Mend(ref.Pos, "call it in FROM", "a function that gives rows is not supported in a window, or before a subquery")
			}
		}
	}
	r.lists = nil
	return st, values
}

// zipOutputs adds the step of the calls in the select list and in ORDER BY.
func (r *resolver) zipOutputs() {
	if st, values := r.zip(); st != nil {
		r.replace(values.Apply)
		r.steps = append(slices.Clip(r.steps), st)
	}
}

// zipKeys joins the rows of the calls in GROUP BY.
func (r *resolver) zipKeys() {
	if st, values := r.zip(); st != nil {
		r.Add(r.sel, st.bound())
		for _, key := range r.keys {
			key.value = values.Apply(key.value)
		}
	}
}
