package codegen

import (
	"github.com/dave/jennifer/jen"

	"github.com/mvivm/mvivm/codegen/internal/scalar"
	"github.com/mvivm/mvivm/plan"
)

// calls writes what the API's updates share: their end, and starting again from rows.
func (m *maintainer) calls() {
	m.method("finish ends a call that may have changed the tables.", code("finish()"), func() {
		m.commit()
		if m.reports() {
			m.line("v.changes.Flush($)", fault)
		}
		if !m.Options.InsertOnly {
			m.when(code("v.ctl.Sparse() && !v.ctl.Failed()"), "v.$()", m.members.of("compact", ""))
		}
		m.line("v.ctl.End()")
	})
	if !m.Options.InsertOnly {
		m.method("compact gives back the memory of rows that are gone.", code("$()", m.members.of("compact", "")), m.compact)
	}
	tables := m.typeName("Tables")
	m.declare(tables+" holds rows outside a maintainer.", code("type $ struct", tables), func() {
		for _, t := range m.Tables {
			m.line("$ runtime.Pile[$]", t.GoName, m.rowName(t))
		}
	})
	m.method("tables copies out every row.", code("tables() (t $)", tables), func() {
		for _, t := range m.Tables {
			m.block(code("for r := range v.$", m.tableOp("each", t)), func() { m.line("t.$.Add(r)", t.GoName) })
		}
		m.line("return t")
	})
	m.method("refill starts again from empty tables, and inserts some rows.", code("refill(t $)", tables), m.refill)
	m.load()
}

// commit writes the call that turns changed groups into changed rows.
func (m *maintainer) commit() {
	if m.hasResult() && m.q.Grouped {
		m.line("v.result.commit(&v.changes, $)", fault)
	}
}

func (m *maintainer) compact() {
	switch {
	case m.Options.Partial:
		m.line("sink := v.sink")
		m.line("v.sink = func($, $) {}", m.typeName("Key"), m.payloadType(m.Result.Payload))
		defer m.line("v.sink = sink")
	case m.reports():
		m.line("v.changes.Listening = false")
	}
	if len(m.Cores) == 0 {
		m.line("count := v.ctl.Steps")
		defer m.line("v.ctl.Steps = count // like the growth of a hash table, this is no work of a join")
	}
	m.line("v.refill(v.tables())")
}

// batch writes the batch type, which queues calls and replays them on Commit.
func (m *maintainer) batch() {
	name := m.name + "Batch"
	m.declare(name+" collects updates, which take effect only on Commit.", code("type $ struct", name), func() {
		m.line("v *$", m.name)
		m.line("calls []int32")
		m.block(code("rows struct"), func() {
			for _, t := range m.Tables {
				m.line("$ []$", t.GoName, m.rowName(t))
			}
		})
		m.line("fault, trial runtime.Fault")
	})
	m.method("Batch returns an empty batch.", code("Batch() *$", name), func() {
		m.line("v.ctl.Readable()")
		m.line("return &$ {v: v}", name)
	})
	type call struct {
		op    string
		table *plan.Table
	}
	var calls []call
	queue := func(t *plan.Table, op, method string, params, row jen.Code, mayMiss bool) {
		m.declare(method+" queues the maintainer's call of that name.", code("func (p *$) $($)", name, method, params), func() {
			if mayMiss {
				m.line("fault := p.trial.Cleared()")
				m.line("r := $", row)
				m.when(code("fault.Failed()"), "return // no row has such a value")
				row = jen.Id("r")
			}
			m.line("p.calls, p.rows.$ = append(p.calls, $), append(p.rows.$, $)", t.GoName, len(calls), t.GoName, row)
		})
		calls = append(calls, call{op, t})
	}
	for _, t := range m.Tables {
		params, row := code("row $", scalar.Name(t.Row)), m.importRow(t, jen.Id("row"), code("&p.fault"))
		queue(t, "insert", "Insert"+t.GoName, params, row, false)
		if !m.Options.InsertOnly {
			queue(t, "delete", "Delete"+t.GoName, params, m.importRow(t, jen.Id("row"), jen.Id("fault")), importFails(t.Columns))
		}
		if m.hasKeyCalls(t) {
			queue(t, "upsert", "Upsert"+t.GoName, params, row, false)
			keyParams, key := m.keyParams(t, jen.Id("fault"))
			queue(t, "evict", "Delete"+t.GoName+"ByKey", keyParams, key, importFails(pick(t.Columns, t.Key)))
		}
	}
	m.declare("Commit applies the updates in order, reports their net changes, and empties\nthe batch.", code("func (p *$) Commit()", name), func() {
		m.line("v, t := p.v, p.rows")
		m.line("v.ctl.Writable()")
		m.line("v.ctl.Set(p.fault.Err())")
		m.update("", true, func() {
			m.block(code("for _, i := range p.calls"), func() {
				m.block(code("switch i"), func() {
					for i, c := range calls {
						rows := "t." + c.table.GoName
						m.line("case $:\nv.$($[0])\n$ = $[1:]", i, m.tableOp(c.op, c.table), rows, rows, rows)
					}
				})
			})
			m.line("p.calls = p.calls[:0]")
			for _, t := range m.Tables {
				m.line("p.rows.$ = p.rows.$[:0]", t.GoName, t.GoName)
			}
		})
	})
}
