package codegen

import (
	"github.com/dave/jennifer/jen"

	"github.com/mvivm/mvivm/codegen/internal/scalar"
	"github.com/mvivm/mvivm/plan"
	"github.com/mvivm/mvivm/query"
)

// oneGroup tells whether the query aggregates without GROUP BY.
func (m *maintainer) oneGroup() bool { return len(m.q.GroupBy) == 0 }

func (m *maintainer) groupFields() {
	if m.oneGroup() {
		m.line("group $", m.typeName("Group"))
		m.line("clean bool")
		return
	}
	m.line("groups runtime.Table[$, $]", m.typeName("GroupKey"), m.typeName("Group"))
	m.line("hints runtime.Hints")
	m.line("dirty []int // positions in groups")
	m.line("gone []$", m.typeName("GroupKey"))
}

func (m *maintainer) addToGroup() {
	if m.oneGroup() {
		m.line("g := &r.group")
		m.line("r.clean = false")
	} else {
		var keys []jen.Code
		for _, e := range m.q.GroupBy {
			keys = append(keys, scalar.Eval(e, keyEnv()))
		}
		m.line("i := r.groups.IndexNear($ {$}, &r.hints, hint)", m.typeName("GroupKey"), keys)
		m.line("g := &r.groups.Entries()[i].Val")
		m.when(code("!g.dirty"), "g.dirty, r.dirty = true, append(r.dirty, i)")
	}
	m.line("g.sum = $", plus(m.Result.Payload, "f", jen.Id("f"), code("g.sum"), jen.Id("d")))
	for i, a := range m.q.Aggregates {
		if a.Arg != nil {
			m.addListed(i, a)
		}
	}
}

// groups writes the groups' types, and commit, which turns each group that changed
// into one old and one new row.
func (m *maintainer) groups() {
	group, key := m.typeName("Group"), m.typeName("GroupKey")
	if !m.oneGroup() {
		m.declare("", code("type $ struct", key), func() {
			for i, e := range m.q.GroupBy {
				m.line("by$ $", i, scalar.Canon(e.Type))
			}
		})
	}
	m.declare(group+" is a group's aggregates, and the row last reported for it.", code("type $ struct", group), func() {
		m.line("sum $", m.payloadType(m.Result.Payload))
		for i, a := range m.q.Aggregates {
			if a.Arg != nil {
				m.listedFields(i, a)
			}
		}
		m.line("row $", m.outType())
		if m.oneGroup() {
			m.line("shown bool")
		} else {
			m.line("shown, dirty bool")
		}
	})

	params, call := []jen.Code{code("f *runtime.Fault")}, []string{"f"}
	if !m.oneGroup() {
		params, call = append(params, code("key *$", key)), append(call, "key")
	}
	m.declare("compute returns the group's row, if it has one.",
		code("func (g *$) compute($) (out $, shown bool)", group, params, m.outType()), func() {
			if !m.oneGroup() {
				m.when(code("$ == 0", count(m.Result.Payload, code("g.sum"))), "return out, false")
			}
			env := m.aggregates("g.sum", func(i int) jen.Code { return code("key.by$", i) })
			if m.q.Having != nil {
				m.when(scalar.Reject(m.q.Having, env), "return out, false")
			}
			m.line("return $, true", m.outLiteral(env))
		})

	publish := "changes.Send($, $, f)"
	if m.Result.Counted {
		publish = "r.count($, $, changes, f)"
	}
	refresh := func() {
		m.block(code("if out, shown := g.compute($); out != g.row || shown != g.shown", call), func() {
			m.when(code("g.shown"), publish, "g.row", -1)
			m.when(code("g.row, g.shown = out, shown; shown"), publish, "out", 1)
		})
	}
	m.resultMethod("commit reports the groups that have changed.", code("commit($)", m.outlet()), func() {
		if m.oneGroup() {
			m.when(code("r.clean || f.Failed()"), "return")
			m.line("g := &r.group")
			m.line("r.clean = true")
			refresh()
			return
		}
		m.when(code("len(r.dirty) == 0 || f.Failed()"), "return")
		m.block(code("for _, i := range r.dirty"), func() {
			m.line("entry := &r.groups.Entries()[i]")
			m.line("key, g := &entry.Key, &entry.Val")
			m.line("g.dirty = false")
			refresh()
			m.when(code("$ == 0", count(m.Result.Payload, code("g.sum"))), "r.gone = append(r.gone, *key)")
		})
		m.block(code("for _, key := range r.gone"), func() { m.line("r.groups.Delete(key)") })
		m.line("r.dirty, r.gone = r.dirty[:0], r.gone[:0]")
	})
}

// yieldGroups lists the groups of a result that shows them all.
func (m *maintainer) yieldGroups() {
	if m.oneGroup() {
		m.line("yield($, 1)", m.export(code("r.group.row")))
		return
	}
	m.line("groups := r.groups.Entries()")
	m.block(code("for i := range groups"), func() { m.when(code("!yield($, 1)", m.export(code("groups[i].Val.row"))), "return") })
}

func (m *maintainer) groupContains() {
	if m.oneGroup() {
		m.line("return r.group.row == out")
		return
	}
	var keys []jen.Code
	for i := range m.q.GroupBy {
		keys = append(keys, code("out.$", m.q.Outputs[plan.GroupOutput(m.q, i)].Field))
	}
	m.line("g := r.groups.Find($ {$})", m.typeName("GroupKey"), keys)
	m.line("return g != nil && g.row == out")
}

// listedGroupRow writes the row of a group that is computed when it is read.
func (m *maintainer) listedGroupRow() {
	name := m.typeName("RowOf")
	m.declare(name+" returns a group's row.",
		code("func $(key $, sum $, f *runtime.Fault) $", name, m.typeName("Key"), m.payloadType(m.Result.Payload), m.outType()), func() {
			env := m.aggregates("sum", func(i int) jen.Code { return scalar.Eval(m.q.GroupBy[i], keyEnv()) })
			m.line("return $", m.outLiteral(env))
		})
}

// aggregates computes the aggregates that the result reads, and returns how to
// refer to them and to the group's keys.
func (m *maintainer) aggregates(sum string, groupKey func(int) jen.Code) scalar.Env {
	used := map[int]bool{}
	for _, i := range m.q.Having.Refs(query.OpAggregate) {
		used[i] = true
	}
	for _, o := range m.q.Outputs {
		for _, i := range o.Expr.Refs(query.OpAggregate) {
			used[i] = true
		}
	}
	for i, a := range m.q.Aggregates {
		if used[i] {
			m.aggregate(i, a, sum)
		}
	}
	return scalar.Env{Fault: jen.Id("f"), Ref: func(ref *query.Expr) jen.Code {
		if ref.Op == query.OpGroup {
			return groupKey(ref.Index)
		}
		return jen.Id(m.numbered("agg", ref.Index))
	}}
}
