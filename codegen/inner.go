package codegen

import (
	"fmt"
	"slices"

	"github.com/dave/jennifer/jen"

	"github.com/mvivm/mvivm/plan"
	"github.com/mvivm/mvivm/query"
)

// This file makes a block a node of a program. It is a type of its own, with its own
// governor and errors, but has no tables: it trusts the changes that it is given.

// newInner returns the printer of a node's block. rows names the type of each input's rows.
func (g *file) newInner(n *plan.Node, name string, rows map[*query.Table]string) *maintainer {
	p, q := *n.Block, *n.Block.Query
	q.Name, q.GoName, p.Query = n.View, name, &q
	m := g.newMaintainer(&p)
	m.staged, m.canonical, m.rowNames = true, true, rows
	m.owner.tables = nil
	m.members.reserve("inputs", "reset", "settle", "fill", "all", "has")
	return m
}

// innerType writes the block's type, and the methods that its owner calls. replaced
// tells which of its inputs can have a row replaced.
func (m *maintainer) innerType(replaced func(*query.Table) bool) {
	m.declare(m.name+" joins, filters and groups.", code("type $ struct", m.name), func() {
		m.line("ctl runtime.Control")
		m.fields()
		if m.check.Probes {
			m.line("inputs $", m.typeName("Inputs"))
		}
		m.line(m.typeName("State"))
	})
	if m.check.Probes {
		m.keptInputs()
	}
	m.method("reset empties the block.", code("reset()"), func() {
		m.empty()
		if m.check.Probes {
			m.line("v.inputs = $ {}", m.typeName("Inputs"))
		}
		switch {
		case m.Bulk == nil:
		case m.Result.Stored:
			m.line("v.loading = true")
		default:
			m.line("v.loading = !v.changes.Listening")
		}
	})
	for _, t := range m.Tables {
		m.applyChange(t)
		if replaced(t.Full) && !m.check.Probes {
			m.method("", code("$(old, r $)", m.tableOp("replace", t), m.rowName(t)), func() {
				m.when(code("v.ctl.Failed()"), "return")
				m.beforeChange()
				m.passReplaced(t)
			})
		}
	}
	m.method("settle ends the block's part in an update.", code("settle()"), m.settle)
	if !m.Options.Partial {
		m.innerReads()
	}
}

// applyChange writes the way in for an input's rows.
func (m *maintainer) applyChange(t *plan.Table) {
	name := m.tableOp("apply", t)
	m.method(fmt.Sprintf("%s takes d copies of a row of %s.", name, t.Name), code("$(r *$, d int64)", name, m.rowName(t)), func() {
		m.when(code("v.ctl.Failed()"), "return")
		m.beforeChange()
		m.feedAll(t, "r", jen.Id("d"))
		if !m.check.Probes {
			return
		}
		m.line("count, added := v.inputs.$.Put(*r)", t.GoName)
		m.when(code("added"), "v.ctl.Changed(1)")
		m.when(code("*count = v.ctl.Add(*count, d); *count == 0"), "v.inputs.$.Drop()\nv.ctl.Changed(-1)", t.GoName)
		m.block(code("for _, p := range v.doubts.Probes"), func() { m.line("p.$(r, d)", name) })
	})
}

// keptInputs writes the rows that a block keeps when it may have to fill a probe.
func (m *maintainer) keptInputs() {
	name := m.typeName("Inputs")
	m.declare(name+" holds the rows from which a probe is filled.", code("type $ struct", name), func() {
		for _, t := range m.Tables {
			m.line("$ $", t.GoName, mapType(m.rowName(t), "int64"))
		}
	})
	m.method("fill starts again from some rows, and reports no change.", code("fill(t $)", name), func() {
		again := func() {
			m.line("v.reset()")
			for _, t := range m.Tables {
				m.block(code("for entry := range t.$.All", t.GoName), func() { m.line("v.$(&entry.Key, entry.Val)", m.tableOp("apply", t)) })
			}
			m.endLoading()
			m.commit()
		}
		if m.Options.Partial {
			m.mutingSink("sink", again)
			return
		}
		m.line("was := v.changes.Listening")
		m.line("v.changes.Listening = false")
		again()
		m.line("v.changes.Listening = was")
	})
}

func (m *maintainer) endLoading() {
	if m.Bulk != nil {
		m.block(code("if v.loading"), m.computeViews)
	}
}

func (m *maintainer) settle() {
	m.when(code("v.ctl.Failed()"), "return")
	m.endLoading()
	m.finish()
	if m.check.Probes {
		m.when(code("v.ctl.Sparse() && v.ctl.Err() == nil"), "v.fill(v.inputs)")
	}
}

func (m *maintainer) lookupName(index int) string {
	return m.members.of("lookUp", m.q.Indexes[index].Method)
}

// innerReads writes what the views that read the block in place call.
func (m *maintainer) innerReads() {
	yield := code("yield func($, int64) bool", m.outType())
	if m.Options.Only != plan.Changes {
		m.method("", code("all($)", yield), m.all)
	}
	if m.Result.Set {
		m.method("", code("has(out $) bool", m.outType()), func() { m.line("return $", m.contains()) })
	}
	for i := range m.q.Indexes {
		m.method("", code("$(out $, $)", m.lookupName(i), m.outType(), yield), func() { m.lookup(i) })
	}
}

// countRows tells the governor of an inner block how many tuples its frames are for.
func (m *maintainer) countRows() {
	if !m.Inner || m.check.Probes {
		return
	}
	var stores []*plan.Store
	var lengths []jen.Code
	for _, a := range m.Members {
		if s := a.View.Store; !slices.Contains(stores, s) {
			stores, lengths = append(stores, s), append(lengths, code(m.tuples(s)))
		}
	}
	m.line("v.ctl.Rows = int64($)", joined(lengths, "+"))
}
