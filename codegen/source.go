package codegen

import (
	"fmt"
	"slices"

	"github.com/dave/jennifer/jen"

	"github.com/mvivm/mvivm/codegen/internal/scalar"
	"github.com/mvivm/mvivm/plan"
	"github.com/mvivm/mvivm/query"
)

func (m *maintainer) feedName(s *plan.Source) string {
	if s.Branch != nil {
		return m.members.of("feed", s.Branch.Name)
	}
	return m.members.of("feed", s.Views[0].Store.Name)
}

// turnName and rowField name the fields that say which of a shared store's atoms
// have seen the row being updated, and which row that is.
func (m *maintainer) turnName(s *plan.Source) string {
	return m.members.of("waiting", s.Views[0].Store.Name)
}
func (m *maintainer) rowField(s *plan.Source) string {
	return m.members.of("updated", s.Views[0].Store.Name)
}

// columns reads the columns of row r.
func columns(s *plan.Source) scalar.Env {
	return scalar.Env{Fault: trial, Ref: func(ref *query.Expr) jen.Code {
		return code("r.$", s.Atom.Table.Columns[ref.Index].Field)
	}}
}

// bind is the value that row r gives one column of a source.
func (m *maintainer) bind(s *plan.Source, position int) (dict string, value jen.Code) {
	var parts []jen.Code
	for _, e := range s.Binds[position] {
		parts = append(parts, scalar.Eval(e, columns(s)))
	}
	d := m.Vars[s.Views[0].Vars[position]].Domain
	return m.dict(d), m.compose(d, parts)
}

func (m *maintainer) intern(s *plan.Source) {
	for i, x := range s.Views[0].Vars {
		dict, value := m.bind(s, i)
		m.line("$ := $.Intern($)", m.vars[x], dict, value)
	}
	m.prefetch(s)
}

// prefetch lets the cache misses of the sets that an update will touch overlap.
func (m *maintainer) prefetch(s *plan.Source) {
	if touches := s.Touches(); len(touches) > 1 {
		for _, t := range touches {
			m.line("$.Prefetch($)", m.level(t.Level), m.vars[s.Views[0].Vars[t.Column]])
		}
	}
}

// references writes a Retain, Refer or Release of a row's ids. Without deletes, no id
// is ever freed.
func (m *maintainer) references(s *plan.Source, op string, rest ...string) {
	if !m.Options.InsertOnly {
		for _, x := range s.Views[0].Vars {
			m.line("$.$($)", m.dict(m.Vars[x].Domain), op, append([]string{m.vars[x]}, rest...))
		}
	}
}

// changeHolder writes the insert or delete of row r in a source that is also its
// table's storage.
func (m *maintainer) changeHolder(t *plan.Table, sign int) {
	s := t.Holder
	v := s.Views[0]
	ids := m.ids(v.Vars)
	if sign > 0 {
		m.intern(s)
		if v.Kind == plan.Plain {
			m.when(code("!v.$($)", m.members.of("store", v.Store.Name), ids), "return false")
		}
		m.references(s, "Retain")
	} else {
		var missing []jen.Code
		for i, id := range ids {
			dict, value := m.bind(s, i)
			m.line("$, $ := $.Find($)", id, m.locals.of(id, "Known"), dict, value)
			missing = append(missing, code("!$", m.locals.of(id, "Known")))
		}
		m.prefetch(s)
		m.when(joined(append(missing, m.lacks(v.Store, ids)), "||"), "return false")
	}
	m.line("v.$($)", m.updateName(v), args(plan.Always, ids, jen.Lit(sign)))
	m.feedFollowers(t, sign)
	m.callFlush()
	if sign < 0 {
		m.references(s, "Release")
	}
}

// feedFollowers passes the holder's ids to the sources that only count them.
func (m *maintainer) feedFollowers(t *plan.Table, sign int) {
	for _, s := range t.Sources {
		if s.Follows {
			ids := m.ids(pick(t.Holder.Views[0].Vars, s.From))
			m.line("v.$($)", m.updateName(s.Views[0]), args(plan.Always, ids, jen.Lit(sign)))
		}
	}
}

// source writes the way from a table's row to the views of its atoms.
func (m *maintainer) source(s *plan.Source) {
	v := s.Views[0]
	t := m.Tables[slices.Index(m.q.Tables, s.Atom.Table)]
	if s != t.Holder && !s.Follows {
		m.method(fmt.Sprintf("%s passes a row that comes or goes to %s.", m.feedName(s), m.Atom(v)),
			code("$(r *$, d int64)", m.feedName(s), m.rowName(t)), func() { m.feed(s) })
	}
	if v.Kind != plan.Plain {
		return
	}
	ids := m.ids(v.Vars)
	if v.Store.Form != plan.Unstored {
		name := m.members.of("store", v.Store.Name)
		m.method(name+" stores a tuple, unless it is there already.", code("$($) bool", name, m.params(plan.Always, ids)), func() {
			m.storeIfAbsent(v.Store, ids)
			m.line("return true")
		})
	}
	doc := fmt.Sprintf("%s propagates a tuple that has just been stored, or removes one.", m.updateName(v))
	if v.Shared() {
		doc += "\nThe atoms that share it take turns, so that each change is found once."
	}
	m.method(doc, code("$($)", m.updateName(v), m.params(plan.Always, ids, code("d int64"))), func() {
		m.stopIfLoading()
		if !v.Shared() {
			m.changePlain(v, ids, func() {}, func() { m.remove(v.Store, ids) })
			return
		}
		if m.hides(s) {
			m.line("v.$ = $", m.rowField(s), tuple(ids))
		}
		m.signed(v, func() { m.turns(s, 1) }, func() {
			m.turns(s, -1)
			m.remove(v.Store, ids)
			if m.hides(s) {
				m.line("v.$ = 0", m.turnName(s))
			}
		})
	})
}

func (m *maintainer) stopIfLoading() {
	if m.Bulk != nil {
		m.when(code("v.loading"), "return")
	}
}

// turns shows a shared store's row to one atom after another, or takes it from
// them in the opposite order.
func (m *maintainer) turns(s *plan.Source, sign int) {
	ids, d := m.ids(s.Views[0].Vars), jen.Lit(sign)
	waiting := func(n int) {
		if m.hides(s) {
			m.line("v.$ = $", m.turnName(s), n)
		}
	}
	if sign > 0 {
		for _, v := range s.Views {
			waiting(len(s.Views) - v.Turn - 1)
			m.propagate(v, ids, change{sign: d, after: func() { m.callReport(v, ids, nil, d) }})
		}
		return
	}
	for _, v := range slices.Backward(s.Views) {
		m.callReport(v, ids, nil, d)
		waiting(len(s.Views) - v.Turn)
		m.propagate(v, ids, change{sign: d})
	}
}

// hides tells whether any steps ask which atoms of a source are still waiting.
func (m *maintainer) hides(s *plan.Source) bool {
	return slices.ContainsFunc(m.Hidden, func(v *plan.View) bool { return v.Source == s })
}

func (m *maintainer) feed(s *plan.Source) {
	v := s.Views[0]
	ids := m.ids(v.Vars)
	delta := jen.Id("d")
	m.admit(s)
	if v.Payload == plan.Sums {
		m.weights(s.Atom, columns(s), m.note)
		delta = jen.Id("sum")
	}
	m.setAside(s)
	m.intern(s)
	many := m.Tables[slices.Index(m.q.Tables, s.Atom.Table)].Many
	comes := func() {
		if many {
			m.references(s, "Refer", "d")
		} else {
			m.references(s, "Retain")
		}
		if v.Kind == plan.Plain && v.Store.Form != plan.Unstored {
			m.line("v.$($)", m.members.of("store", v.Store.Name), ids)
		}
	}
	counted := !m.Options.InsertOnly && len(ids) > 0
	if counted {
		m.block(code("if d > 0"), comes)
	} else {
		comes()
	}
	switch {
	case v.Payload != plan.Sums:
	case many:
		m.when(code("d != 1"), "sum = sum.scale(d, $)", fault)
	default:
		m.when(code("d < 0"), "sum = sum.neg()")
	}
	m.line("v.$($)", m.updateName(v), args(plan.Always, ids, delta))
	m.callFlush()
	if counted {
		m.block(code("if d < 0"), func() {
			if many {
				m.references(s, "Refer", "d+1")
			}
			m.references(s, "Release")
		})
	}
}

// weights declares sum, the payload of a row. tried, if set, ends the trial of each weight.
func (m *maintainer) weights(a *query.Atom, row scalar.Env, tried func(*query.Expr)) {
	if tried == nil {
		tried = func(*query.Expr) {}
	}
	m.line("sum := $(1)", m.typeName("Lift"))
	for i, w := range a.Weights {
		k := m.q.Measures[i]
		if w != nil {
			m.line("sum.$ = $", m.labels.measures[i], measure(k).Term(w.Type, scalar.Eval(w, row)))
			tried(w)
		}
		if k.Gated() && a.Weights[k.Gate] != nil {
			m.line("sum.$ = sum.$.Scale($)", m.labels.measures[i], m.labels.measures[i], scalar.Eval(a.Weights[k.Gate], row))
			tried(a.Weights[k.Gate])
		}
	}
}
