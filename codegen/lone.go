package codegen

import (
	"fmt"

	"github.com/dave/jennifer/jen"

	"github.com/mvivm/mvivm/plan"
)

// This file makes a block the engine of an owner of its own.

func (m *maintainer) summary() string { return viewSummary(m.name, m.q.Text) }

func viewSummary(name, text string) string {
	return fmt.Sprintf("%s maintains this view as its tables change:\n\n%s\n\n%s", name, indented(text), oneWriter)
}

const oneWriter = "Like a map, it allows one writer or any number of readers at a time."

func (m *maintainer) fields() {
	if m.Options.Partial {
		m.line("sink func($)", m.sumParams())
	} else {
		m.line("changes runtime.Changes[$]", m.outType())
	}
	m.failureFields()
}

func (m *maintainer) rowTypes() {
	if m.rowAlias != "" {
		m.aliasRow()
	} else {
		m.declareRow()
	}
}

func (m *maintainer) start() {
	m.commit()
	m.startHealing()
}

func (m *maintainer) reads() {
	if !m.Options.Partial {
		reader{unit: m.unit, resultRow: m.resultRow, indexes: m.q.Indexes, set: m.Result.Set, from: m, define: m.method}.methods()
	}
}

func (m *maintainer) subscribe(f jen.Code) {
	m.line("v.changes.Subscribe($, $)", f, fault)
	m.subscribed()
}

func (m *maintainer) failed() jen.Code {
	if m.check.Heals {
		return code("v.ctl.Failing()")
	}
	return code("v.ctl.Failed()")
}

func (m *maintainer) errors() {
	m.method(errDoc(m.Options.Heal), code("Err() error"), func() { m.line("return v.ctl.Err()") })
}

func (m *maintainer) statistics() { m.line("return $", m.ownStats(m.valueTypes())) }

func (m *maintainer) tune() { m.line("v.ctl.Tune(t)") }

func (m *maintainer) begin(nets bool) {
	if m.reports() {
		m.line("v.changes.Begin()")
		if nets || m.AlwaysNets() {
			m.line("v.changes.Hold()")
		} else {
			m.queueChanges()
		}
	}
}

func (m *maintainer) finish() {
	m.commit()
	m.release()
}

// commit writes the call that turns changed groups into changed rows.
func (m *maintainer) commit() {
	m.stopOnFailure()
	if m.hasResult() && m.q.Grouped {
		m.line("v.result.commit(&v.changes, $)", fault)
	}
}

func (m *maintainer) canFail() bool { return m.Result.Stored || m.Result.Payload != plan.None }

func (m *maintainer) storage(t *plan.Table) storage {
	var rows storage = hashedRows{unit: m.unit, t: t}
	switch {
	case t.Holder != nil:
		return sourceRows{m: m, t: t}
	case m.SlotsOf(t.Full) == nil && t.Slots != nil:
		rows = slotRows{m.slotTable(t.Slots), m.unit, "v."}
	case t.Slots != nil:
		return slotRows{m.slotTable(t.Slots), m.unit, "v."}
	}
	if m.check.Probes {
		return unprobedRows{rows, m.unit}
	}
	return rows
}

// beforeChange gives the governor its say, before any id of the update is known.
func (m *maintainer) beforeChange() {
	switch {
	case !m.hasFrames():
	case m.Bulk != nil:
		m.when(code("!v.loading && v.ctl.Due()"), "v.govern()")
	default:
		m.when(code("v.ctl.Due()"), "v.govern()")
	}
}

func (m *maintainer) pass(t *plan.Table, sign int) {
	m.feedAll(t, "&r", jen.Lit(sign))
	m.tellProbes(t, sign, "r")
}

// passReplaced tells only the sources that read a column that changed.
func (m *maintainer) passReplaced(t *plan.Table) {
	if m.Lookups != nil {
		m.replaceInBranches(t)
	} else {
		for _, s := range t.Sources {
			m.replaceIn(t, s)
		}
	}
	m.tellProbes(t, -1, "old")
	m.tellProbes(t, 1, "r")
}

func (m *maintainer) replaceIn(t *plan.Table, s *plan.Source) {
	differ := func(columns []int) (tests []jen.Code) {
		for _, c := range pick(t.Full.Columns, columns) {
			tests = append(tests, code("old.$ != r.$", c.Field, c.Field))
		}
		return tests
	}
	comesFirst, goesFirst := s.Replacing(t)
	if len(comesFirst)+len(goesFirst) == 0 {
		return
	}
	comes, goes := code("v.$(&r, 1)", m.feedName(s)), code("v.$(&old, -1)", m.feedName(s))
	m.block(code("switch"), func() {
		if len(comesFirst) > 0 {
			m.line("case $:\n$\n$", joined(differ(comesFirst), "||"), comes, goes)
		}
		if len(goesFirst) > 0 {
			m.line("case $:\n$\n$", joined(differ(goesFirst), "||"), goes, comes)
		}
	})
}

func (m *maintainer) compact() {
	if m.Options.Partial {
		m.mutingSink("sink", m.rebuild)
		return
	}
	if m.reports() {
		m.line("v.changes.Listening = false")
	}
	m.rebuild()
}

func (m *maintainer) rebuild() {
	if len(m.Cores) == 0 {
		m.line("count := v.ctl.Steps")
		defer m.line("v.ctl.Steps = count // like the growth of a hash table, this is no work of a join")
	}
	m.line("v.refill(v.tables())")
}

func (m *maintainer) restore() {
	if m.reports() {
		m.block(code("if v.changes.Listening"), func() {
			m.comment("Building the old result again lists it, with or without All and deletes.")
			if m.holdsBack() {
				m.line("v.changes.Negate() // those held back keep their sign")
			}
			m.line("v.refill(v.tables())")
			m.line("v.changes.Negate()")
		})
	}
	if m.Options.Partial {
		m.retractSums("sink")
	}
	m.line("v.ctl.Updates += v.ctl.Rows")
	m.line("v.refill(t)")
}
