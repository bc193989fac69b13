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
func (u *unit) tableOp(op string, t *plan.Table) string { return u.members.of(op, t.GoName) }

// rowName names the canonical form of a table's row.
func (u *unit) rowName(t *plan.Table) string {
	if name, shared := u.rowNames[t.Full]; shared {
		return name
	}
	return u.typeName("Table" + t.GoName)
}

// importRow converts a user's row, which is a variable, to its canonical form.
func (u *unit) importRow(t *plan.Table, row, fault jen.Code) jen.Code {
	if importFails(t.Columns) {
		return code("$(&$, $)", u.typeName("Import"+t.GoName), row, fault)
	}
	return code("$(&$)", u.typeName("Import"+t.GoName), row)
}

func importFails(columns []query.Column) bool {
	return slices.ContainsFunc(columns, func(c query.Column) bool { return scalar.ImportFails(c.Type, c.Go) })
}

// canonicalFields declares a field for each column.
func (w *writer) canonicalFields(columns []query.Column) {
	for _, c := range columns {
		w.line("$ $", c.Field, scalar.Canon(c.Type))
	}
}

// table writes a table's row type and its operations.
func (o *owner) table(t *plan.Table) {
	row, rows := o.rowName(t), o.engine.storage(t)
	o.declare(fmt.Sprintf("%s is a row of %s, in a form on which == is right.", row, t.Name), code("type $ struct", row), func() {
		o.canonicalFields(t.Columns)
	})
	o.keyType(t)
	rows.types()
	o.importer(t)

	op := func(name string, fill func()) {
		o.method("", code("$(r $) bool", o.tableOp(name, t), row), func() {
			if importFails(t.Columns) || o.engine.canFail() {
				o.when(code("v.ctl.Failed()"), "return false")
			}
			fill()
		})
	}
	op("insert", func() { o.changeRow(t, 1) })
	if !o.options.InsertOnly {
		op("delete", func() { o.changeRow(t, -1) })
	}
	if o.hasKeyCalls(t) {
		op("evict", func() { o.evict(t) })
		op("upsert", func() { o.upsert(t) })
	}
	if o.offers("Get", t) {
		o.exporter(t)
	}
	o.method("", code("$(yield func($) bool)", o.tableOp("each", t), row), func() {
		rows.each(func(row, times jen.Code) {
			once := func() { o.when(code("!yield($)", row), "return") }
			if t.Key == nil {
				o.block(code("for range $", times), once)
			} else {
				once()
			}
		})
	})
}

// importer writes the function behind importRow.
func (o *owner) importer(t *plan.Table) {
	params := []jen.Code{code("row *$", scalar.Name(t.Row))}
	if importFails(t.Columns) {
		params = append(params, code("fault *runtime.Fault"))
	}
	o.declare("", code("func $($) (r $)", o.typeName("Import"+t.GoName), params, o.rowName(t)), func() {
		for _, c := range t.Columns {
			o.line("r.$ = $", c.Field, scalar.Import(c.Type, c.Go, code("row.$", c.Field), jen.Id("fault")))
			if scalar.ImportFails(c.Type, c.Go) {
				o.line("fault.Refuse($)", jen.Lit(fmt.Sprintf("column %s of table %s", c.Name, t.Name)))
			}
		}
		o.line("return r")
	})
}

// exporter writes the way back to a user's row.
func (o *owner) exporter(t *plan.Table) {
	from, row := o.engine.storage(t).source(), o.names.beside("row")
	o.declare("", code("func $($, $ *$)", o.typeName("Export"+t.GoName), from.params, row, scalar.Name(t.Row)), func() {
		for _, c := range t.Columns {
			o.line("$.$ = $", row, c.Field, scalar.Export(c.Type, c.Go, from.column(c.Field)))
		}
	})
}

// changeRow writes the insert (+1) or delete (-1) of row r.
func (o *owner) changeRow(t *plan.Table, sign int) {
	o.engine.beforeChange()
	o.engine.storage(t).change(sign)
	o.changed(t, sign)
}

// changed passes on the row r that came (+1) or went (-1), and counts it.
func (o *owner) changed(t *plan.Table, sign int) {
	o.engine.pass(t, sign)
	if sign > 0 {
		o.line("v.$++", o.tableOp("count", t))
	} else {
		o.line("v.$--", o.tableOp("count", t))
	}
	o.line("v.ctl.Changed($)", sign)
	o.line("return true")
}

// evict writes the delete of the row with r's key.
func (o *owner) evict(t *plan.Table) {
	if !keyed(t) {
		o.line("return v.$(r)", o.tableOp("delete", t))
		return
	}
	o.engine.beforeChange()
	o.engine.storage(t).evict()
	o.changed(t, -1)
}

// upsert replaces a row in place.
func (o *owner) upsert(t *plan.Table) {
	insert := code("return v.$(r)", o.tableOp("insert", t))
	if !keyed(t) {
		o.line("$", insert)
		return
	}
	o.engine.storage(t).replace(insert, o.engine.beforeChange)
	o.engine.passReplaced(t)
	o.line("v.ctl.Updates++")
	o.line("return old != r")
}
