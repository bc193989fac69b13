package codegen

import (
	"fmt"
	"slices"

	"github.com/dave/jennifer/jen"

	"github.com/mvivm/mvivm/codegen/internal/scalar"
	"github.com/mvivm/mvivm/plan"
	"github.com/mvivm/mvivm/query"
)

// tableOp names a field or method that belongs to a table.
func (m *maintainer) tableOp(op string, t *plan.Table) string { return m.members.of(op, t.GoName) }

// rowName names the canonical form of a table's row.
func (m *maintainer) rowName(t *plan.Table) string { return m.typeName("Table" + t.GoName) }

// importRow converts a user's row to its canonical form.
func (m *maintainer) importRow(t *plan.Table, row, fault jen.Code) jen.Code {
	if importFails(t.Columns) {
		return code("$($, $)", m.typeName("Import"+t.GoName), row, fault)
	}
	return code("$($)", m.typeName("Import"+t.GoName), row)
}

func importFails(columns []query.Column) bool {
	return slices.ContainsFunc(columns, func(c query.Column) bool { return scalar.ImportFails(c.Type, c.Go) })
}

// keyed tells whether a table is held as a map from keys to rows.
func keyed(t *plan.Table) bool { return t.Key != nil && len(t.Key) < len(t.Columns) }

// tableKey is the key of row r.
func (m *maintainer) tableKey(t *plan.Table) jen.Code {
	if !keyed(t) {
		return jen.Id("r")
	}
	var fields []string
	for _, c := range t.Key {
		fields = append(fields, "r."+t.Columns[c].Field)
	}
	if len(fields) == 1 {
		return jen.Id(fields[0])
	}
	return code("$ {$}", m.typeName("KeyOf"+t.GoName), fields)
}

// tableType is the type of the storage of a table that no source holds.
func (m *maintainer) tableType(t *plan.Table) jen.Code {
	switch {
	case t.Key == nil:
		return code("runtime.Table[$, int64]", m.rowName(t))
	case !keyed(t):
		return code("runtime.Table[$, struct{}]", m.rowName(t))
	case len(t.Key) == 1:
		return code("runtime.Table[$, $]", scalar.Canon(t.Columns[t.Key[0]].Type), m.rowName(t))
	}
	return code("runtime.Table[$, $]", m.typeName("KeyOf"+t.GoName), m.rowName(t))
}

func (m *maintainer) table(t *plan.Table) {
	row := m.rowName(t)
	fields := func(columns []query.Column) {
		for _, c := range columns {
			m.line("$ $", c.Field, scalar.Canon(c.Type))
		}
	}
	m.declare(fmt.Sprintf("%s is a row of %s, in a form on which == is right.", row, t.Name), code("type $ struct", row), func() { fields(t.Columns) })
	if keyed(t) && len(t.Key) > 1 {
		m.declare("", code("type $ struct", m.typeName("KeyOf"+t.GoName)), func() {
			for _, c := range t.Key {
				fields(t.Columns[c : c+1])
			}
		})
	}
	params := []jen.Code{code("row $", scalar.Name(t.Row))}
	if importFails(t.Columns) {
		params = append(params, code("fault *runtime.Fault"))
	}
	m.declare("", code("func $($) (r $)", m.typeName("Import"+t.GoName), params, row), func() {
		for _, c := range t.Columns {
			m.line("r.$ = $", c.Field, scalar.Import(c.Type, c.Go, code("row.$", c.Field), jen.Id("fault")))
		}
		m.line("return r")
	})

	op := func(name string, fill func()) {
		m.method("", code("$(r $) bool", m.tableOp(name, t), row), func() {
			if importFails(t.Columns) || m.canFail() {
				m.when(code("v.ctl.Failed()"), "return false")
			}
			fill()
		})
	}
	op("insert", func() { m.changeRow(t, 1) })
	if !m.Options.InsertOnly {
		op("delete", func() { m.changeRow(t, -1) })
	}
	if m.hasKeyCalls(t) {
		op("evict", func() { m.evict(t) })
		op("upsert", func() { m.upsert(t) })
	}
	m.method("", code("$(yield func($) bool)", m.tableOp("each", t), row), func() { m.eachRow(t) })
}

// canFail tells whether one update of a batch can set the fault before the next.
func (m *maintainer) canFail() bool { return m.Result.Stored || m.Result.Payload != plan.None }

// callGovernor gives the governor its say, before any id of the update is known.
func (m *maintainer) callGovernor() {
	switch {
	case !m.hasFrames():
	case m.Bulk != nil:
		m.when(code("!v.loading && v.ctl.Due()"), "v.govern()")
	default:
		m.when(code("v.ctl.Due()"), "v.govern()")
	}
}

// changeRow writes the insert (+1) or delete (-1) of row r.
func (m *maintainer) changeRow(t *plan.Table, sign int) {
	m.callGovernor()
	switch {
	case t.Holder != nil:
		m.changeHolder(t, sign)
	case sign > 0:
		m.addRow(t)
	default:
		m.removeRow(t)
	}
	for _, s := range t.Sources {
		if s != t.Holder && !s.Follows {
			m.line("v.$(&r, $)", m.feedName(s), sign)
		}
	}
	if sign > 0 {
		m.line("v.$++", m.tableOp("count", t))
	} else {
		m.line("v.$--", m.tableOp("count", t))
	}
	m.line("v.ctl.Changed($)", sign)
	m.line("return true")
}

func (m *maintainer) addRow(t *plan.Table) {
	rows := "v." + m.tableOp("table", t)
	switch {
	case t.Key == nil:
		m.line("p, _ := $.Put(r)", rows)
		m.line("*p++")
	case !keyed(t):
		m.when(code("_, added := $.Put(r); !added", rows), "return false")
	default:
		m.line("p, added := $.Put($)", rows, m.tableKey(t))
		m.when(code("!added"), "return false")
		m.line("*p = r")
	}
}

func (m *maintainer) removeRow(t *plan.Table) {
	rows := "v." + m.tableOp("table", t)
	switch {
	case t.Key == nil:
		m.line("p := $.Find(r)", rows)
		m.when(code("p == nil"), "return false")
		m.when(code("*p--; *p == 0"), "$.Delete(r)", rows)
	case !keyed(t):
		m.when(code("!$.Delete(r)", rows), "return false")
	default:
		m.when(code("p := $.Find($); p == nil || *p != r", rows, m.tableKey(t)), "return false")
		m.line("$.Delete($)", rows, m.tableKey(t))
	}
}

// evict writes the delete of the row with r's key.
func (m *maintainer) evict(t *plan.Table) {
	if !keyed(t) {
		m.line("return v.$(r)", m.tableOp("delete", t))
		return
	}
	m.line("p := v.$.Find($)", m.tableOp("table", t), m.tableKey(t))
	m.line("return p != nil && v.$(*p)", m.tableOp("delete", t))
}

// upsert replaces a row in place, and tells only the sources that read a column
// that changed.
func (m *maintainer) upsert(t *plan.Table) {
	insert := code("return v.$(r)", m.tableOp("insert", t))
	if !keyed(t) {
		m.line("$", insert)
		return
	}
	m.line("p := v.$.Find($)", m.tableOp("table", t), m.tableKey(t))
	m.when(code("p == nil"), "$", insert)
	m.callGovernor()
	m.line("old := *p")
	m.line("*p = r")
	for _, s := range t.Sources {
		m.replace(t, s)
	}
	m.line("v.ctl.Updates++")
	m.line("return old != r")
}

func (m *maintainer) replace(t *plan.Table, s *plan.Source) {
	var read []int
	for _, e := range slices.Concat(slices.Concat(s.Binds...), s.Atom.Weights, []*query.Expr{s.Atom.Filter}) {
		read = append(read, e.Refs(query.OpColumn)...)
	}
	var comesFirst, goesFirst []jen.Code
	for c, column := range t.Columns {
		if !slices.Contains(read, c) || slices.Contains(t.Key, c) {
			continue
		}
		// With the new row in before the old one goes, whatever they have in common
		// stays joined. A set cannot hold both unless their tuples differ.
		differs := code("old.$ != r.$", column.Field, column.Field)
		if _, _, held := s.Find(c); held || s.Views[0].Kind != plan.Plain {
			comesFirst = append(comesFirst, differs)
		} else {
			goesFirst = append(goesFirst, differs)
		}
	}
	if len(comesFirst)+len(goesFirst) == 0 {
		return
	}
	comes, goes := code("v.$(&r, 1)", m.feedName(s)), code("v.$(&old, -1)", m.feedName(s))
	m.block(code("switch"), func() {
		if len(comesFirst) > 0 {
			m.line("case $:\n$\n$", joined(comesFirst, "||"), comes, goes)
		}
		if len(goesFirst) > 0 {
			m.line("case $:\n$\n$", joined(goesFirst, "||"), goes, comes)
		}
	})
}

// eachRow yields a table's rows, a bag's as often as it holds them.
func (m *maintainer) eachRow(t *plan.Table) {
	yield := func(row, times jen.Code) {
		once := func() { m.when(code("!yield($)", row), "return") }
		if t.Key == nil {
			m.block(code("for range $", times), once)
		} else {
			once()
		}
	}
	if t.Holder == nil {
		m.block(code("for _, entry := range v.$.Entries()", m.tableOp("table", t)), func() {
			if keyed(t) {
				yield(code("entry.Val"), nil)
			} else {
				yield(code("entry.Key"), code("entry.Val"))
			}
		})
		return
	}
	v := t.Holder.Views[0]
	m.each(v.Store, m.ids(v.Vars), t.Key == nil, func(times jen.Code) {
		var columns []jen.Code
		for c := range t.Columns {
			position, i, _ := t.Holder.Find(c)
			x := v.Vars[position]
			columns = append(columns, part(m.Vars[x].Domain, m.lookUpValue(x), i))
		}
		yield(code("$ {$}", m.rowName(t), columns), times)
	})
}

func (m *maintainer) lookUpValue(x int) jen.Code {
	return code("$.Value($)", m.dict(m.Vars[x].Domain), m.vars[x])
}
