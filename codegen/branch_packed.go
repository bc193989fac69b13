package codegen

import (
	"slices"

	"github.com/dave/jennifer/jen"

	"github.com/mvivm/mvivm/codegen/internal/scalar"
	"github.com/mvivm/mvivm/plan"
	"github.com/mvivm/mvivm/query"
)

// A sum of long numbers is packed while it lies in a slot, which then has no pointers.

const numericPath = scalar.RuntimePath + "/numeric"

func (b branch) packs() bool {
	return b.Tie == plan.Summed && b.Payload == plan.Sums && slices.ContainsFunc(b.m.q.Measures, func(k query.Measure) bool { return measure(k).Packs() })
}

func (m *maintainer) packsSums() bool {
	return slices.ContainsFunc(m.Lookups.Branches, func(b *plan.Branch) bool { return m.branch(b).packs() })
}

func (m *maintainer) sumPool() string { return m.members.of("largeSums", "") }

func (b branch) sumType() jen.Code {
	if b.packs() {
		return jen.Id(b.m.typeName("PackedSum"))
	}
	return b.m.payloadType(b.Payload)
}

// sum is the branch's sum in a slot above.
func (b branch) sum(slot string) jen.Code {
	if b.packs() {
		return code("$.get(&v.$)", b.field(slot, "sumOf"), b.m.sumPool())
	}
	return jen.Id(b.field(slot, "sumOf"))
}

func (b branch) setSum(slot, value string) jen.Code {
	if b.packs() {
		return code("$.set($, &v.$)", b.field(slot, "sumOf"), value, b.m.sumPool())
	}
	return code("$ = $", b.field(slot, "sumOf"), value)
}

func (m *maintainer) packedSumType() {
	name, sum, pool := m.typeName("PackedSum"), m.typeName("Sum"), jen.Qual(numericPath, "Pool")
	each := func(packed, plain string) {
		for i, k := range m.q.Measures {
			if field := m.labels.measures[i]; measure(k).Packs() {
				m.line(packed, field, field, field)
			} else {
				m.line(plain, field, field)
			}
		}
	}
	m.declare(name+" is a "+sum+" as it lies in a slot.", code("type $ struct", name), func() {
		m.line("n int64")
		for i, k := range m.q.Measures {
			kind := measure(k).Type()
			if measure(k).Packs() {
				kind = jen.Qual(numericPath, "Packed")
			}
			m.line("$ $", m.labels.measures[i], kind)
		}
	})
	m.declare("", code("func (p *$) get(pool *$) (a $)", name, pool, sum), func() {
		m.line("a.n = p.n")
		each("a.$ = pool.Value(p.$)", "a.$ = p.$")
		m.line("return a")
	})
	m.declare("", code("func (p *$) set(a $, pool *$)", name, sum, pool), func() {
		m.line("p.n = a.n")
		each("p.$ = pool.Replace(p.$, a.$)", "p.$ = a.$")
	})
}
