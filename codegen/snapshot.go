package codegen

import (
	"github.com/dave/jennifer/jen"

	"github.com/mvivm/mvivm/codegen/internal/snapshot"
	"github.com/mvivm/mvivm/plan"
)

// snapshots writes the functions behind WriteTo and ReadFrom.
func (m *maintainer) snapshots() {
	schema := m.typeName("Schema")
	m.line("var $ = $\n", schema, snapshot.Schema(m.q.Tables))
	column := func(t *plan.Table) func(int) jen.Code {
		return func(i int) jen.Code { return code("row.$", t.Columns[i].Field) }
	}
	statements := func(list []jen.Code) {
		for _, s := range list {
			m.line("$", s)
		}
	}
	m.method("", code("$(out io.Writer) (int64, error)", m.members.of("writeSnapshot", "")), func() {
		m.line("ok := v.ctl.BeginRead()")
		m.line("defer v.ctl.EndRead()")
		m.when(code("!ok"), "return 0, v.ctl.Err()")
		m.line("p := runtime.NewSnapshotWriter(out, $)", schema)
		for i, t := range m.Tables {
			m.line("p.Table($, v.$)", i, m.tableOp("count", t))
			m.block(code("for row := range v.$", m.tableOp("each", t)), func() { statements(snapshot.Encode(t.Table, jen.Id("p"), column(t))) })
		}
		m.line("return p.Close()")
	})
	m.method("", code("$(r io.Reader) (int64, error)", m.members.of("readSnapshot", "")), func() {
		m.line("v.ctl.Writable()")
		m.when(code("v.ctl.Failed()"), "return 0, v.ctl.Err()")
		m.line("var t $", m.typeName("Tables"))
		m.line("p := runtime.NewSnapshotReader(r, $)", schema)
		m.block(code("for p.Next()"), func() {
			m.block(code("switch p.Table()"), func() {
				for i, t := range m.Tables {
					m.line("case $:\nvar row $", i, m.rowName(t))
					statements(snapshot.Decode(t.Table, jen.Id("p"), column(t)))
					m.line("t.$.Add(row)", t.GoName)
				}
			})
		})
		m.line("count, err := p.Close()")
		m.when(code("err != nil"), "return count, err")
		m.update("count, v.ctl.Err()", true, func() {
			if m.reports() {
				m.block(code("if v.changes.Listening"), func() {
					m.comment("Building the old result again lists it, with or without All and deletes.")
					m.line("v.refill(v.tables())")
					m.line("v.changes.Negate()")
				})
			}
			if m.Options.Partial {
				m.line("sink := v.sink")
				m.line("v.sink = func(key $, d $) { sink(key, $) }", m.typeName("Key"), m.payloadType(m.Result.Payload), negated(m.Result.Payload, "d"))
				m.line("v.refill(v.tables()) // takes the old result out")
				m.line("v.sink = sink")
			}
			m.line("v.ctl.Updates += v.ctl.Rows")
			m.line("v.refill(t)")
		})
		m.line("return count, v.ctl.Err()")
	})
}
