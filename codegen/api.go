package codegen

import (
	"fmt"
	"strings"

	"github.com/dave/jennifer/jen"

	"github.com/mvivm/mvivm/analyze"
	"github.com/mvivm/mvivm/codegen/internal/scalar"
	"github.com/mvivm/mvivm/plan"
	"github.com/mvivm/mvivm/query"
)

// api writes the exported types and methods.
func (m *maintainer) api() {
	m.declare(m.summary(), code("type $ struct", m.name), func() {
		m.line("ctl runtime.Control")
		if m.Options.Partial {
			m.line("sink func($, $)", m.typeName("Key"), m.payloadType(m.Result.Payload))
		} else {
			m.line("changes runtime.Changes[$]", m.outType())
		}
		m.line(m.typeName("State"))
	})
	if m.rowAlias != "" {
		m.aliasRow()
	} else {
		m.declare(m.name+"Row is a row of the result.", code("type $Row struct", m.name), func() {
			for _, o := range m.q.Outputs {
				m.line("$ $", o.Field, scalar.Go(o.Go))
			}
		})
	}
	m.declare(constructor(m.name)+" returns a maintainer of empty tables.", code("func $() *$", constructor(m.name), m.name), func() {
		m.line("v := new($)", m.name)
		m.commit()
		m.line("return v")
	})
	for _, t := range m.Tables {
		m.updates(t)
	}
	if !m.Options.Partial {
		m.reads()
	}
	m.method("Err returns the first error, such as a sum out of range. From then on there\nare no rows and no changes, and updates do nothing.",
		code("Err() error"), func() { m.line("return v.ctl.Err()") })
	m.method("Stats returns the counters, and the size of each view.", code("Stats() runtime.Stats"), func() {
		m.line("return v.ctl.Stats(v.$()...)", m.members.of("sizes", ""))
	})
	m.method("Tune adjusts constant factors. The defaults suit most streams.", code("Tune(t runtime.Tuning)"), func() {
		m.line("v.ctl.Tune(t)")
	})
	m.method("WriteTo writes a snapshot of the tables' rows.", code("WriteTo(out io.Writer) (int64, error)"), func() {
		m.line("return v.$(out)", m.members.of("writeSnapshot", ""))
	})
	m.method("ReadFrom replaces the tables' rows by a snapshot's, and reports the net\nchanges. A snapshot that is refused changes nothing.",
		code("ReadFrom(r io.Reader) (int64, error)"), func() { m.line("return v.$(r)", m.members.of("readSnapshot", "")) })
	m.batch()
}

// summary is the maintainer's doc comment.
func (m *maintainer) summary() string {
	return fmt.Sprintf("%s maintains this view as its tables change:\n\n%s\n\n%s", m.name, indented(m.q.Text),
		"Like a map, it allows one writer or any number of readers at a time.")
}

// header gives the query and its bound, for the top of the file.
func (m *maintainer) header() string {
	update := "An update"
	if m.Options.InsertOnly {
		update = "An insert"
	}
	bound := update + " takes O(1) amortised steps"
	if m.Exponent != (analyze.Width{}) {
		power := "N^(" + m.Exponent.String() + ")"
		if m.Exponent == analyze.Whole(1) {
			power = "N"
		}
		bound = fmt.Sprintf("%s takes O(%s) amortised steps, up to logarithms, for N rows", update, power)
	}
	text := bound + ", on every stream. Rows and changes are listed with constant delay. Engine: " + m.Engine.String()
	if m.Note != "" {
		text += ", because " + m.Note
	}
	return fmt.Sprintf("\nView %s:\n\n%s\n\n%s", m.name, indented(m.q.Text), wrapped(text+"."))
}

// update writes the body of a call that changes the tables. refused is what it
// returns after an error.
func (m *maintainer) update(refused string, nets bool, fill func()) {
	m.when(code("!v.ctl.Begin()"), "return $", refused)
	m.line("defer v.ctl.Leave()")
	if m.reports() {
		m.line("v.changes.Begin()")
		if nets || m.alwaysNets() {
			m.line("v.changes.Hold()")
		}
	}
	fill()
	m.line("v.finish()")
}

// alwaysNets tells whether even one row's update can pass through rows that users
// must not see.
func (m *maintainer) alwaysNets() bool {
	return m.q.Grouped && (!m.Result.Stored || m.Result.Counted)
}

func (m *maintainer) updates(t *plan.Table) {
	row := scalar.Name(t.Row)
	imported := m.importRow(t, jen.Id("row"), fault)
	single := func(doc, name string, params jen.Code, call jen.Code) {
		m.method(doc, code("$($) bool", name, params), func() {
			m.update("false", false, func() { m.line("ok := $", call) })
			m.line("return ok")
		})
	}
	// A value that its column cannot hold is in no row, so a delete of it is no error.
	remove := func(doc, name, op string, params, row jen.Code, fails bool) {
		if !fails {
			single(doc, name, params, code("v.$($)", m.tableOp(op, t), row))
			return
		}
		m.method(doc, code("$($) bool", name, params), func() {
			m.update("false", false, func() {
				m.line("fault := v.ctl.Trial.Cleared()")
				m.line("r := $", row)
				m.line("ok := !fault.Failed() && v.$(r)", m.tableOp(op, t))
			})
			m.line("return ok")
		})
	}
	doc := "Insert" + t.GoName + " adds a row."
	switch {
	case t.Primary:
		doc += " It returns false if the table holds its key already."
	case t.Key != nil:
		doc += " It returns false if the table holds it already."
	}
	single(doc, "Insert"+t.GoName, code("row $", row), code("v.$($)", m.tableOp("insert", t), imported))
	if !m.Options.InsertOnly {
		remove("Delete"+t.GoName+" removes a row. It returns false if the table lacks it.",
			"Delete"+t.GoName, "delete", code("row $", row), m.importRow(t, jen.Id("row"), jen.Id("fault")), importFails(t.Columns))
	}
	if m.hasKeyCalls(t) {
		params, key := m.keyParams(t, jen.Id("fault"))
		remove("Delete"+t.GoName+"ByKey removes the row with a key. It returns false if there is none.",
			"Delete"+t.GoName+"ByKey", "evict", params, key, importFails(pick(t.Columns, t.Key)))
		m.method("Upsert"+t.GoName+" adds a row or replaces the one with its key, and reports the net changes.",
			code("Upsert$(row $)", t.GoName, row), func() {
				m.update("", true, func() { m.line("v.$($)", m.tableOp("upsert", t), imported) })
			})
	}
	m.method("Load"+t.GoName+" inserts many rows, and reports the net changes. It is fastest before\nOnChange is called.",
		code("Load$(rows iter.Seq[$])", t.GoName, row), func() {
			m.line("v.ctl.Writable()")
			m.line("var t $", m.typeName("Tables"))
			m.block(code("for row := range rows"), func() { m.line("t.$.Add($)", t.GoName, imported) })
			m.line("v.load(t, t.$.Len())", t.GoName)
		})
}

func (m *maintainer) hasKeyCalls(t *plan.Table) bool { return t.Primary && !m.Options.InsertOnly }

// paramNames names the parameters that stand for some fields.
func (m *maintainer) paramNames(fields []string) []string {
	names := make([]string, len(fields))
	for i, field := range fields {
		names[i] = m.locals.of("", field)
		if plain := unexported(field); m.isVar(plain) {
			names[i] = plain // nothing in the API's methods refers to the variable
		}
	}
	return names
}

func (m *maintainer) isVar(name string) bool {
	return strings.Contains(" "+strings.Join(m.vars, " ")+" ", " "+name+" ")
}

// keyParams returns the parameters for a table's key, and a row that has that key.
func (m *maintainer) keyParams(t *plan.Table, fault jen.Code) (params, row jen.Code) {
	var fields []string
	for _, c := range t.Key {
		fields = append(fields, t.Columns[c].Field)
	}
	var list, values []jen.Code
	for i, name := range m.paramNames(fields) {
		c := t.Columns[t.Key[i]]
		list = append(list, code("$ $", name, scalar.Go(c.Go)))
		values = append(values, code("$: $", c.Field, scalar.Import(c.Type, c.Go, jen.Id(name), fault)))
	}
	return jen.List(list...), code("$ {$}", m.rowName(t), values)
}

func (m *maintainer) reads() {
	seq := code("iter.Seq2[$Row, int64]", m.name)
	if m.Options.Only != plan.Changes {
		m.method("All lists the result's rows and their multiplicities.", code("All() $", seq), func() {
			m.sequence(m.all)
		})
	}
	if m.reports() {
		m.method("OnChange has f called for each change of the result, during the update that\ncauses it. When f returns false, the rest of that update's changes are skipped.\nf must not use the maintainer. A nil f ends the calls.",
			code("OnChange(f func(row $Row, diff int64) bool)", m.name), func() {
				m.line("v.ctl.Writable()")
				if !m.outIsRow() {
					m.line("var out func($, int64) bool", m.outType())
					m.when(code("f != nil"), "out = func(r $, d int64) bool { return f(r.export(), d) }", m.outType())
					m.line("v.changes.Subscribe(out, $)", fault)
					return
				}
				m.line("v.changes.Subscribe(f, $)", fault)
			})
	}
	if m.Result.Set {
		m.method("Contains reports whether the result has a row.", code("Contains(row $Row) bool", m.name), func() {
			m.line("v.ctl.Readable()")
			var given []jen.Code
			var outputs []int
			for i, o := range m.q.Outputs {
				given, outputs = append(given, code("row.$", o.Field)), append(outputs, i)
			}
			m.importOutputs(outputs, given, "return false")
			m.line("return !v.ctl.Failed() && $", m.contains())
		})
	}
	for i, index := range m.q.Indexes {
		var fields []string
		var params, given []jen.Code
		for _, o := range index.Outputs {
			fields = append(fields, m.q.Outputs[o].Field)
		}
		for j, name := range m.paramNames(fields) {
			params = append(params, code("$ $", name, scalar.Go(m.q.Outputs[index.Outputs[j]].Go)))
			given = append(given, jen.Id(name))
		}
		m.method(fmt.Sprintf("%s lists the result's rows with the given %s.", index.Method, strings.Join(fields, " and ")),
			code("$($) $", index.Method, params, seq), func() {
				m.sequence(func() {
					m.importOutputs(index.Outputs, given, "return")
					m.lookup(i)
				})
			})
	}
}

// sequence writes the return of an iterator over rows.
func (m *maintainer) sequence(fill func()) {
	m.block(code("return func(yield func($Row, int64) bool)", m.name), fill)
}

// importOutputs declares out, a canonical row with some fields set from users'
// values, and leaves when the result cannot hold those.
func (m *maintainer) importOutputs(outputs []int, given []jen.Code, leave string) {
	var fields, misfits []jen.Code
	fails := false
	for i, o := range outputs {
		t, g := m.q.Outputs[o].Expr.Type, m.q.Outputs[o].Go
		field := m.q.Outputs[o].Field
		fields = append(fields, code("$: $", field, scalar.Import(t, g, given[i], code("&fault"))))
		fails = fails || scalar.ImportFails(t, g)
		if t.Kind == query.Decimal { // a column would round it, but a comparison does not
			misfits = append(misfits, wasRounded(t, g, given[i], code("out.$", field)))
		}
	}
	if fails {
		m.line("var fault runtime.Fault")
		misfits = append(misfits, code("fault.Failed()"))
	}
	m.line("out := $ {$}", m.outType(), fields)
	if len(misfits) > 0 {
		m.when(joined(misfits, "||"), leave)
	}
}

// wasRounded tells whether importing given, a decimal output of type g, lost
// digits on the way to units.
func wasRounded(t query.Type, g query.GoType, given, units jen.Code) jen.Code {
	if t.Nullable {
		t.Nullable, g.Null = false, query.NotNull
		return code("$.Valid && $", units, wasRounded(t, g, code("$.V", given), code("$.V", units)))
	}
	if g.Basic != "string" {
		return code("$ != $", scalar.Export(t, g, units), given)
	}
	// Text has many spellings of one number.
	return code("func(d runtime.Decimal, err error) bool { return err != nil || d != runtime.NewDecimal($, $) }(runtime.ParseDecimal(string($)))",
		units, t.Scale, given)
}
