package codegen

import (
	"slices"

	"github.com/dave/jennifer/jen"

	"github.com/mvivm/mvivm/codegen/internal/scalar"
	"github.com/mvivm/mvivm/plan"
	"github.com/mvivm/mvivm/query"
)

// amount is an expression for a payload. The zero amount is a factor of one.
type amount struct {
	payload plan.Payload
	code    jen.Code
}

func (m *maintainer) payloadType(p plan.Payload) jen.Code {
	if p == plan.Sums {
		return jen.Id(m.typeName("Sum"))
	}
	return jen.Int64()
}

// count is the number of rows in a payload.
func count(p plan.Payload, value jen.Code) jen.Code {
	if p == plan.Sums {
		return code("$.n", value)
	}
	return value
}

func negated(p plan.Payload, value string) jen.Code {
	if p == plan.Sums {
		return code("$.neg()", value)
	}
	return code("-$", value)
}

// plus adds two payloads. checker has the methods of a runtime.Fault, and fault
// points to that.
func plus(p plan.Payload, checker string, fault, a, b jen.Code) jen.Code {
	if p == plan.Sums {
		return code("$.add($, $)", a, b, fault)
	}
	return code("$.Add($, $)", checker, a, b)
}

// product multiplies amounts. A sign is an amount whose payload is None: it needs
// no check, since counts are never the most negative number.
func product(factors ...amount) amount {
	factors = slices.DeleteFunc(slices.Clone(factors), func(a amount) bool { return a.code == nil })
	slices.SortStableFunc(factors, func(a, b amount) int { return int(a.payload) - int(b.payload) })
	var p amount
	for _, f := range factors {
		switch {
		case p.code == nil:
			p.code = f.code
		case p.payload == plan.Sums:
			p.code = code("$.mul($, $)", p.code, f.code, fault)
		case f.payload == plan.Sums:
			p.code = code("$.scale($, $)", f.code, p.code, fault)
		case p.payload == plan.None:
			p.code = code("$*$", p.code, f.code)
		default:
			p.code = code("v.ctl.Mul($, $)", p.code, f.code)
		}
		p.payload = f.payload
	}
	return p
}

// as converts an amount to a payload at least as rich.
func (m *maintainer) as(p plan.Payload, a amount) jen.Code {
	if a.code == nil {
		a.code = jen.Lit(1)
	}
	if p == plan.Sums && a.payload != plan.Sums {
		return code("$($)", m.typeName("Lift"), a.code)
	}
	return a.code
}

// measure prints the operations on a measure, given a fault named f.
func measure(m query.Measure) scalar.Sum { return scalar.MeasureSum(m, jen.Id("f")) }

// sumType writes the payload of a query that has measures.
func (m *maintainer) sumType() {
	name := m.typeName("Sum")
	m.declare(name+" is a number of rows, and each measure's sum over them.", code("type $ struct", name), func() {
		m.line("n int64")
		for i, k := range m.q.Measures {
			m.line("$ $", m.labels.measures[i], measure(k).Type())
		}
	})
	const scaledCount = "f.Mul(a.n, n)"
	function := func(header jen.Code, n string, field func(k scalar.Sum, name string) jen.Code) {
		m.declare("", code("$ $", header, name), func() {
			if n == scaledCount {
				m.line("switch n {\ncase 1:\nreturn a\ncase -1:\nreturn a.neg()\n}")
			}
			m.block(code("return $", name), func() {
				m.line("n: $,", n)
				for i, k := range m.q.Measures {
					m.line("$: $,", m.labels.measures[i], field(measure(k), m.labels.measures[i]))
				}
			})
		})
	}
	both := func(op string) func(scalar.Sum, string) jen.Code {
		return func(k scalar.Sum, f string) jen.Code { return k.Apply(op, code("a.$", f), code("b.$", f)) }
	}
	function(code("func $(n int64)", m.typeName("Lift")), "n", func(k scalar.Sum, _ string) jen.Code { return k.Ones(jen.Id("n")) })
	function(code("func (a $) neg()", name), "-a.n", func(_ scalar.Sum, f string) jen.Code { return code("a.$.Neg()", f) })
	function(code("func (a $) add(b $, f *runtime.Fault)", name, name), "f.Add(a.n, b.n)", both("Add"))
	if m.Result.Stored && m.q.Grouped {
		m.declare("include is add, without copying either.", code("func (a *$) include(b *$, f *runtime.Fault)", name, name), func() {
			m.line("a.n = f.Add(a.n, b.n)")
			for i, k := range m.q.Measures {
				m.line("a.$ = $", m.labels.measures[i], both("Add")(measure(k), m.labels.measures[i]))
			}
		})
	}
	function(code("func (a $) mul(b $, f *runtime.Fault)", name, name), "f.Mul(a.n, b.n)", both("Mul"))
	function(code("func (a $) scale(n int64, f *runtime.Fault)", name), scaledCount, func(k scalar.Sum, f string) jen.Code {
		return k.Apply("Scale", code("a.$", f), jen.Id("n"))
	})
}
