package codegen

import (
	"slices"

	"github.com/dave/jennifer/jen"

	"github.com/mvivm/mvivm/codegen/internal/scalar"
	"github.com/mvivm/mvivm/plan"
	"github.com/mvivm/mvivm/query"
)

// A row that fails inside the join is left out of it, and counted as a doubt. It is
// an error only if it would have had a match, which a probe tells: see package heal.

// trial is the fault of the row that is being fed to a source.
var trial = code("&v.doubts.Trial")

// admit writes the filters of a source, and the trials of the values that it interns.
func (m *maintainer) admit(s *plan.Source) {
	safe, fallible := plan.SplitFilter(s.Atom.Filter)
	if safe != nil {
		m.when(scalar.Reject(safe, columns(s)), "return")
	}
	for _, e := range fallible {
		m.when(code("v.doubts.Drops($, $)", scalar.Reject(e, columns(s)), m.placeOf(e)), "return")
	}
	for _, e := range s.FallibleBinds() {
		m.when(code("_ = $; v.doubts.Fails(d, $)", scalar.Eval(e, columns(s)), m.placeOf(e)), "return")
	}
	for _, e := range s.Trials {
		m.line("_ = $", scalar.Eval(e, columns(s)))
		m.note(e)
	}
}

// note ends the trial of one of a row's expressions.
func (m *maintainer) note(e *query.Expr) {
	if e.Fails() {
		m.line("v.doubts.Note($)", m.placeOf(e))
	}
}

// setAside keeps a row that has failed out of the join.
func (m *maintainer) setAside(s *plan.Source) {
	switch {
	case !s.Doubts():
	case len(m.q.Atoms) == 1:
		m.when(code("v.doubts.Counts(d)"), "return")
	default:
		m.when(code("v.doubts.SetsAside($, d)", slices.Index(m.Sources, s)+1), "return")
		if slices.ContainsFunc(s.Atom.Weights, (*query.Expr).Fails) {
			m.when(code("v.doubts.Probing"), "sum = $(1) // a weight that failed is arbitrary", m.typeName("Lift"))
		}
	}
}

// tellProbes passes a row that came (+1) or went (-1) on to the probes.
func (m *maintainer) tellProbes(t *plan.Table, sign int, row string) {
	op := "insert"
	if sign < 0 {
		op = "delete"
	}
	if m.check.Probes {
		m.block(code("for _, p := range v.doubts.Probes"), func() { m.line("p.$($)", m.tableOp(op, t), row) })
	}
}

// unprobedRows holds a table, except in a probe, whose rows are settled already.
type unprobedRows struct {
	storage
	u *unit
}

func (u unprobedRows) change(sign int) {
	u.u.block(code("if !v.doubts.Probing"), func() { u.storage.change(sign) })
}

func (m *maintainer) rejectsName(condition int) string {
	return m.members.of("rejects", m.labels.conditions[condition])
}

// rejects is true when the bound variables do not pass a condition.
func (n nest) rejects(condition int) jen.Code {
	e := n.q.Conditions[condition]
	if !e.Fails() {
		return scalar.Reject(e, n.env(nil))
	}
	var values []jen.Code
	for _, x := range e.Refs(query.OpVar) {
		values = append(values, n.value(x))
	}
	return code("v.$($)", n.rejectsName(condition), values)
}

func (m *maintainer) probeMaker() string {
	if m.check.Probes {
		return "v.newProbe"
	}
	return "nil"
}

// doubtMethods writes the conditions that can fail, and the making of a probe.
func (m *maintainer) doubtMethods() {
	value := func(queryVar int) string {
		x, _ := m.locate(queryVar) // a variable that is compared has no other parts
		return m.values[x]
	}
	env := scalar.Env{Fault: jen.Id("f"), Ref: func(ref *query.Expr) jen.Code { return jen.Id(value(ref.Index)) }}
	for i, e := range m.q.Conditions {
		if !e.Fails() {
			continue
		}
		var params []jen.Code
		for _, x := range e.Refs(query.OpVar) {
			params = append(params, code("$ $", value(x), scalar.Canon(m.q.Vars[x].Type)))
		}
		name := m.rejectsName(i)
		m.method(name+" tests a condition that can fail.", code("$($) bool", name, params), func() {
			m.line("run := func(f *runtime.Fault) bool { return $ }", scalar.Reject(e, env))
			m.line("out := run(&v.doubts.Shared)")
			m.when(code("v.doubts.Plain()"), "return out")
			m.line("return v.doubts.Rejects($, out, $, run)", i, m.placeOf(e))
		})
	}
	if !m.check.Probes {
		return
	}
	probe := code("$[$]", jen.Qual(healPath, "Probe"), m.name)
	m.method("newProbe makes a second maintainer, to tell whether rows that fail have a match.", code("newProbe() $", probe), func() {
		m.line("p := new($)", m.name)
		m.block(code("return $", probe), func() {
			m.line("Maintainer: p, Control: &p.ctl, Doubts: &p.doubts, Sizes: p.$,", m.members.of("sizes", ""))
			if m.Inner {
				m.line("Fill: func() { p.fill(v.inputs) },")
			} else {
				m.line("Fill: func() { p.refill(v.tables()) },")
			}
			if !m.Result.Stored {
				m.entry(code("Lists: func() (found bool)"), func() {
					m.line("p.$(func($Row, int64) bool { found = true; return false })", m.members.of("list", m.Result.All.Name), m.name)
					m.line("return found")
				})
			}
		})
	})
}
