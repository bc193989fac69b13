package codegen

import (
	"slices"

	"github.com/dave/jennifer/jen"

	"github.com/mvivm/mvivm/codegen/internal/scalar"
	"github.com/mvivm/mvivm/plan"
	"github.com/mvivm/mvivm/query"
)

// outLiteral returns a row, having computed those of its outputs that can fail.
func (m *maintainer) outLiteral(env scalar.Env) jen.Code {
	var fields []jen.Code
	for _, o := range m.q.Outputs {
		fields = append(fields, code("$: $", o.Field, m.blamed(o.Expr, env, m.locals.of("out", o.Field))))
	}
	return code("$ {$}", m.outType(), fields)
}

// keptVars are the query variables that the result reads.
func (m *maintainer) keptVars() []int {
	var vars []int
	for x := range m.Result.Kept.All() {
		vars = append(vars, m.Vars[x].Parts...)
	}
	slices.Sort(vars)
	return vars
}

// keyEnv reads variables from a key of kept variables, with a fault named f.
func (m *maintainer) keyEnv() scalar.Env {
	return scalar.Env{Fault: jen.Id("f"), Ref: func(ref *query.Expr) jen.Code { return code("key.$", m.labels.vars[ref.Index]) }}
}

// resultTypes writes the types that travel from the join to the result.
func (m *maintainer) resultTypes() {
	if (m.Result.Stored || m.q.Grouped) && !m.merges {
		name := m.typeName("Key")
		m.declare(name+" holds the variables that the result reads.", code("type $ struct", name), func() {
			for _, x := range m.keptVars() {
				m.line("$ $", m.labels.vars[x], scalar.Canon(m.q.Vars[x].Type))
			}
		})
	}
	if m.Result.Payload == plan.Sums && !m.merges {
		m.sumType()
	}
	if !m.Options.Partial && !m.outIsRow() {
		m.outTypes()
	}
	if m.q.Grouped && !m.Result.Stored {
		m.listedGroupRow()
	}
}

// resultMethod writes a method of the result stage.
func (m *maintainer) resultMethod(doc string, signature jen.Code, fill func()) {
	m.declare(doc, code("func (r *$) $", m.typeName("Result"), signature), fill)
}

// outlet is the parameters through which the result stage reports.
func (m *maintainer) outlet() jen.Code {
	return code("changes *runtime.Changes[$], f *runtime.Fault", m.outType())
}

// resultStage writes the stored result. It knows only values, never ids, so any
// number of maintainers can feed one.
func (m *maintainer) resultStage() {
	name := m.typeName("Result")
	m.declare(name+" is the stored result.", code("type $ struct", name), func() {
		if m.q.Grouped {
			m.groupFields()
		}
		m.resultFailureFields()
		if m.Result.Counted {
			m.line("rows $", mapType(m.outType(), "int64"))
		}
		for i := range m.q.Indexes {
			m.line("$ runtime.Lookup[$, $]", m.indexField(i), m.outType(), m.outType())
		}
	})
	add := code("add(key $, hint uint32, d $, $)", m.typeName("Key"), m.payloadType(m.Result.Payload), m.outlet())
	const addDoc = "add takes a change of the join, summed by the variables that the result reads.\nGroups are found faster when equal keys come with equal hints."
	if m.q.Grouped {
		m.resultMethod(addDoc, add, m.addToGroup)
		m.groups()
	} else {
		m.resultMethod(addDoc, add, m.addRowOfKey)
	}
	if m.Result.Counted {
		m.countedRows()
	}
	yield := code("yield func($Row, int64) bool", m.name)
	if m.Options.Only != plan.Changes {
		m.resultMethod("", code("all($)", yield), func() {
			if m.Result.Counted {
				m.yieldEntries(code("for entry := range r.rows.All"))
			} else {
				m.yieldGroups()
			}
		})
	}
	for i := range m.q.Indexes {
		m.resultMethod("", code("$(out $, $)", m.indexMethod(i), m.outType(), yield), func() {
			m.yieldEntries(code("for _, entry := range r.$.Of($)", m.indexField(i), m.indexKey(i)))
		})
	}
	if m.Result.Set {
		m.resultMethod("", code("contains(out $) bool", m.outType()), func() {
			if m.Result.Counted {
				m.line("return r.rows.Has(out)")
			} else {
				m.groupContains()
			}
		})
	}
	m.resultMethod("", code("size() runtime.ViewStats"), m.resultSize)
}

// addRowOfKey writes add for a result without groups.
func (m *maintainer) addRowOfKey() {
	row := m.outLiteral(m.rowTrial())
	if m.check.Rows {
		m.when(code("r.failedRows.Count(d)"), "return")
	}
	if m.Result.Counted {
		m.line("r.count($, d, changes, f)", row)
	} else {
		m.line("changes.Send($, d, f)", row)
	}
}

// rowTrial is like keyEnv, with the fault of a row that the result stage is given.
func (m *maintainer) rowTrial() scalar.Env {
	env := m.keyEnv()
	if m.check.Rows {
		env.Fault = jen.Id(m.locals.of("", "trial"))
		m.line("$ := &r.failedRows.Trial", env.Fault)
	}
	return env
}

// indexKey is the key in an index of the row out.
func (m *maintainer) indexKey(index int) jen.Code {
	var fields []jen.Code
	for _, o := range pick(m.q.Outputs, m.q.Indexes[index].Outputs) {
		fields = append(fields, code("$: $", o.Field, scalar.Key(o.Expr.Type, code("out.$", o.Field))))
	}
	return code("$ {$}", m.outType(), fields)
}

func (m *maintainer) yieldEntries(loop jen.Code) {
	times := "entry.Val"
	if m.q.Distinct {
		times = "1"
	}
	m.block(loop, func() {
		m.when(code("!yield($, $)", m.export(code("entry.Key")), times), "return")
	})
}

func (m *maintainer) countedRows() {
	m.resultMethod("count changes a row's multiplicity.", code("count(out $, d int64, $)", m.outType(), m.outlet()), func() {
		m.line("p, _ := r.rows.Put(out)")
		m.line("old := *p")
		m.line("now := f.Add(old, d)")
		m.when(code("*p = now; now == 0"), "r.rows.Drop()")
		for i := range m.q.Indexes {
			m.line("r.$.Set($, out, now)", m.indexField(i), m.indexKey(i))
		}
		if m.q.Distinct {
			m.line("d = runtime.Presence(old, now)")
		}
		m.when(code("d != 0"), "changes.Send(out, d, f)")
	})
}

func (m *maintainer) resultSize() {
	rows, bytes := "1", []jen.Code{jen.Lit(0)}
	if !m.q.Grouped {
		rows = "0"
	} else if len(m.q.GroupBy) > 0 {
		rows, bytes = "r.groups.Len()", []jen.Code{code("r.groups.Bytes()")}
	}
	if m.Result.Counted {
		rows, bytes = "r.rows.Len()", append(bytes, code("r.rows.Bytes()"))
	}
	for i := range m.q.Indexes {
		bytes = append(bytes, code("r.$.Bytes()", m.indexField(i)))
	}
	m.line(`return runtime.Size("Result", $, $)`, rows, bytes)
}
