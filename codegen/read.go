package codegen

import (
	"fmt"
	"slices"

	"github.com/dave/jennifer/jen"

	"github.com/mvivm/mvivm/analyze"
	"github.com/mvivm/mvivm/plan"
	"github.com/mvivm/mvivm/query"
)

// readers writes the enumerations of a result that is held in its factors.
func (m *maintainer) readers() {
	for _, v := range m.Views {
		if v.Report != nil {
			m.report(v.Report, v)
		}
	}
	if r := m.Result.All; r != nil {
		m.lister(r, "lists every row.", nil, func() { m.enumerate(r, m.newNest("return"), nest.yield) })
	}
	for i, r := range m.Result.Lookups {
		outputs := m.q.Indexes[i].Outputs
		m.lister(r, lookupDoc, []jen.Code{code("out $", m.outType())}, func() {
			n := m.newNest("return")
			n.findIDs(r.Given, outputs)
			m.enumerate(r, n, nest.yield)
		})
	}
	if r := m.Result.Contains; r != nil {
		m.method("", code("$(out $) bool", m.members.of("", r.Name), m.outType()), func() {
			n := m.newNest("return false")
			n.findIDs(r.Given, upTo(len(m.q.Outputs)))
			n.run(r.Steps, nest.compare)
		})
	}
}

const lookupDoc = "lists the rows that agree with out on the index's columns."

// compare returns whether the row for the bound variables is out.
func (n nest) compare() {
	if row := n.row(product(n.weights...), readerFault); n.check.Listed {
		n.line("return out == $ && !$", row, n.failed())
	} else {
		n.line("return out == $", row)
	}
}

// yield gives a reader the row for the bound variables.
func (n nest) yield() {
	row, times := n.output(amount{}, readerFault)
	n.stopIf(n.failed())
	n.when(code("!yield($, $)", n.export(row), times), n.stop)
}

// emit reports the row for the bound variables as a change.
func (n nest) emit(sign amount) {
	row, times := n.output(sign, "&v.failedRows.Trial")
	if n.check.Updates {
		n.when(code("!v.failedRows.Count($)", times), "v.changes.Send($, $, $)", row, times, fault)
		return
	}
	if n.check.Listed {
		n.when(code("v.failedRows.Witness($)", times), n.fail)
	}
	n.stopIf(code("v.ctl.Failed()"))
	n.block(code("if !v.changes.Emit($, $)", row, times), func() {
		n.line("v.changes.Listening = false")
		n.line(n.stop)
	})
}

// enumerate prints a reader's steps, or its two versions.
func (m *maintainer) enumerate(r *plan.Reader, n nest, last func(nest)) {
	n.bound, n.shows = analyze.Of(r.Given...), m.Result.Kept
	deferred := func() {
		if slices.ContainsFunc(r.Deferred, walks) {
			m.line("t := new($)", m.typeName("Ids"))
		}
		apart := n
		apart.declared = newScope()
		apart.run(r.Deferred, last)
	}
	switch {
	case r.InRule:
		deferred()
	case r.Split:
		m.block(code("if v.epoch != nil"), func() {
			deferred()
			m.line("return")
		})
		fallthrough
	default:
		n.run(r.Steps, last)
	}
}

func walks(s plan.Step) bool {
	switch s.(type) {
	case plan.Walk, plan.Inhabited:
		return true
	}
	return false
}

// report writes a function that lists the changes which one tuple causes. factor
// is nil for the tuple of a bag, found by a rule.
func (m *maintainer) report(r *plan.Reader, factor *plan.View) {
	name := m.members.of("", r.Name)
	doc := name + " reports the changes that a tuple found by that rule causes."
	rest := []jen.Code{code("sign int64")}
	n := m.newNest("return")
	if factor != nil {
		doc = fmt.Sprintf("%s reports the changes that a tuple of %s causes.", name, m.Atom(factor))
		if factor.Weighted {
			rest = append(rest, code("d $", m.payloadType(factor.Payload)))
			n.weights = []amount{{factor.Payload, jen.Id("d")}}
		}
	}
	m.method(doc, code("$($)", name, m.params(plan.Always, m.ids(r.Given), rest...)), func() {
		m.enumerate(r, n, func(n nest) {
			sign := amount{plan.None, jen.Id("sign")}
			if m.Result.Fed {
				n.sink(product(append(slices.Clone(n.weights), sign)...))
			} else {
				n.emit(sign)
			}
		})
	})
}

// lister writes a function that yields rows.
func (m *maintainer) lister(r *plan.Reader, doc string, params []jen.Code, list func()) {
	name := m.members.of("list", r.Name)
	params = append(params, code("yield func($Row, int64) bool", m.name))
	m.method(name+" "+doc, code("$($)", name, params), func() {
		m.beginRead()
		list()
	})
}

func (m *maintainer) beginRead() {
	m.line("ok := v.ctl.BeginRead()")
	m.line("defer v.ctl.EndRead()")
	if m.check.Heals {
		m.when(code("!ok || $", m.failed()), "return")
	} else {
		m.when(code("!ok"), "return")
	}
}

// findIDs binds variables to the ids of the values that out has in some outputs.
func (n nest) findIDs(vars, outputs []int) {
	showing := func(queryVar int) (fields []jen.Code) {
		for _, o := range outputs {
			if x, ok := plan.OutputVar(n.q, o); ok && x == queryVar {
				fields = append(fields, code("out.$", n.q.Outputs[o].Field))
			}
		}
		return fields
	}
	for _, x := range vars {
		var parts []jen.Code
		missing := []jen.Code{code("!ok")}
		for _, queryVar := range n.Vars[x].Parts {
			fields := showing(queryVar)
			parts = append(parts, fields[0])
			for _, again := range fields[1:] {
				missing = append(missing, code("$ != $", again, fields[0]))
			}
		}
		d := n.Vars[x].Domain
		n.line("$, ok := $.Find($)", n.vars[x], n.dict(d), n.compose(d, parts))
		n.when(joined(missing, "||"), n.fail)
	}
}

// key gathers the values of the kept variables.
func (n nest) key() jen.Code {
	var values []jen.Code
	for _, queryVar := range n.keptVars() {
		values = append(values, n.value(queryVar))
	}
	return code("$ {$}", n.typeName("Key"), values)
}

// sink hands a change of the join to the result stage.
func (n nest) sink(d amount) {
	delta := n.as(n.Result.Payload, d)
	pass := func() {
		switch {
		case n.Options.Partial:
			n.line("v.sink($, $)", n.key(), delta)
		case n.valueOf != nil:
			n.line("key := $", n.key())
			n.line("v.result.add(key, $, $, &v.changes, $)", n.valueHint(), delta, fault)
		default:
			n.line("v.result.add($, $, $, &v.changes, $)", n.key(), n.hint(), delta, fault)
		}
	}
	if n.check.Probes {
		n.either(code("v.doubts.Probing"), func() { n.line("v.doubts.Found += $", count(n.Result.Payload, delta)) }, pass)
	} else {
		pass()
	}
}

// hint stands for a group, by the ids of the variables that it is keyed by.
func (n nest) hint() jen.Code {
	var vars analyze.Set
	for _, e := range n.q.GroupBy {
		for _, ref := range e.Refs(query.OpVar) {
			x, _ := n.locate(ref)
			vars |= analyze.Of(x)
		}
	}
	if vars == 0 {
		return jen.Lit(0)
	}
	return code("runtime.Hint($)", n.ids(slices.Collect(vars.All())))
}

// readerFault takes the failure of a row that is being read.
const readerFault = "v.ctl.Outlet()"

// row is the canonical row for the bound variables, given their payload and the
// fault that takes its failure.
func (n nest) row(payload amount, onFailure string) jen.Code {
	f := jen.Code(fault)
	if n.check.Listed {
		n.line("fault := $", onFailure)
		f = jen.Id("fault")
	}
	if n.q.Grouped {
		return code("$($, $, $)", n.typeName("RowOf"), n.key(), n.as(n.Result.Payload, payload), f)
	}
	return n.outLiteral(n.env(f))
}

// output returns the row for the bound variables and its multiplicity, having
// computed them if that can fail.
func (n nest) output(sign amount, onFailure string) (row, times jen.Code) {
	weights := n.weights
	row = n.row(product(weights...), onFailure)
	if n.q.Grouped {
		weights = nil
	}
	times = n.as(plan.Count, product(append(slices.Clone(weights), sign)...))
	if !n.outputCanFail() {
		return row, times
	}
	n.line("row, count := $, int64($)", row, times)
	return jen.Id("row"), jen.Id("count")
}

// outputCanFail tells whether computing a listed row or its multiplicity can fail.
func (m *maintainer) outputCanFail() bool {
	return m.Result.Payload != plan.None || m.q.Grouped || m.check.Listed
}

func (n nest) stopIf(failed jen.Code) {
	if n.outputCanFail() {
		n.when(failed, n.stop)
	}
}

// all writes the body of All's iterator.
func (m *maintainer) all() {
	if m.Result.Stored {
		m.beginRead()
		m.line("v.result.all(yield)")
	} else {
		m.line("v.$(yield)", m.members.of("list", m.Result.All.Name))
	}
}

// lookup writes the body of an index's iterator, given out.
func (m *maintainer) lookup(index int) {
	if m.Result.Stored {
		m.beginRead()
		m.line("v.result.$(out, yield)", m.indexMethod(index))
	} else {
		m.line("v.$(out, yield)", m.members.of("list", m.Result.Lookups[index].Name))
	}
}

// contains tells whether the result has the row out.
func (m *maintainer) contains() jen.Code {
	if m.Result.Stored {
		return code("v.result.contains(out)")
	}
	return code("v.$(out)", m.members.of("", m.Result.Contains.Name))
}
