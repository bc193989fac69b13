package codegen

import (
	"slices"

	"github.com/dave/jennifer/jen"

	"github.com/mvivm/mvivm/codegen/internal/scalar"
	"github.com/mvivm/mvivm/plan"
	"github.com/mvivm/mvivm/query"
)

// A branch that is not shown gives the row above a weight: the sum in that row's slot,
// or that of the row which it looks up, which is computed when it is needed.

// accessors writes the small methods through which others read a branch's slots.
func (b branch) accessors() {
	m, at, slot := b.m, b.m.at(), b.m.slot()
	if b.links() {
		m.method("", code("$($ runtime.ID) *$", b.op("linkOf"), at, jen.Qual(slotsPath, "Link")), func() {
			m.line("return &$", b.field(b.linked().slots().slotAt(at), "linkOf"))
		})
	}
	if b.Weighs() && b.Slots != nil {
		m.method("", code("$($ *$) $", b.op("weightOf"), slot, b.slots().slotType(), m.payloadType(plan.Sums)), func() {
			if m.check.Probes && slices.ContainsFunc(b.Source.Atom.Weights, (*query.Expr).Fails) {
				m.when(code("v.doubts.Probing"), "return $(1) // a weight that failed is arbitrary", m.typeName("Lift"))
			}
			m.weights(b.Source.Atom, b.columns(m.slot), nil)
			m.line("return sum")
		})
	}
	if b.Optional() {
		b.padding()
	}
	if b.Slots == nil || b.Shown {
		return
	}
	m.method(b.op("spread")+" passes on d copies of a row.", code("$($ runtime.ID, d int64)", b.op("spread"), at), func() {
		m.line("$ := $", slot, b.slots().slotAt(at))
		b.raise(append(b.matched(nil, "return"), b.times("d")))
	})
	if b.Tie == plan.LookedUp {
		m.method(b.op("totalOf")+" is a row's weight times those below it, or zero.",
			code("$($ runtime.ID) (total $)", b.op("totalOf"), at, m.payloadType(b.Payload)), func() {
				m.line("$ := $", slot, b.slots().slotAt(at))
				m.when(code("!$", b.joins(slot)), "return total")
				m.line("return $", m.as(b.Payload, product(b.matched(nil, "return total")...)))
			})
	}
}

// padding writes the methods that give an optional branch's weight and values, which are
// those of the pad where it has no match.
func (b branch) padding() {
	m, at, slot := b.m, b.m.at(), b.m.slot()
	if b.Weighs() {
		m.method("", code("$() $", b.op("padOf"), m.payloadType(plan.Sums)), func() {
			m.weights(b.Pad, scalar.Env{}, nil)
			m.line("return sum")
		})
	}
	if !b.Shown {
		if b.Weighted {
			m.method("", code("$(sum $) $", b.op("padded"), m.payloadType(b.Payload), m.payloadType(b.Payload)), func() {
				m.when(code("$ == 0", count(b.Payload, jen.Id("sum"))), "return $", b.pad())
				m.line("return sum")
			})
		}
		return
	}
	orPad := func(name string, kind, pad jen.Code, value func() jen.Code) {
		m.method("", code("$($ runtime.ID) $", name, at, kind), func() {
			m.when(code("$ == 0", at), "return $", pad)
			m.line("$ := $", slot, b.slots().slotAt(at))
			m.when(code("!($)", b.joins(slot)), "return $", pad)
			m.line("return $", value())
		})
	}
	if b.Weighs() {
		orPad(b.op("padded"), m.payloadType(plan.Sums), b.pad(), func() jen.Code { return code("v.$($)", b.op("weightOf"), slot) })
	}
	if b.bag() {
		orPad(b.op("copiesOf"), jen.Int64(), jen.Lit(1), func() jen.Code { return jen.Id(b.field(slot, "copiesIn")) })
	}
	for _, bind := range b.Pad.Binds {
		if x := bind.Var; m.Lookups.Owners[x] == b.Branch {
			orPad(b.valueName(x), scalar.Canon(m.q.Vars[x].Type), scalar.Eval(bind.Expr, scalar.Env{}), func() jen.Code {
				return scalar.Eval(b.Bind(x), b.columns(m.slot))
			})
		}
	}
	if b.Tie == plan.Listed {
		m.method("", code("$($ runtime.ID) (runtime.ID, bool)", b.op("after"), at), func() {
			m.when(code("$ != 0", at), "$ = v.$($).Next", at, b.op("linkOf"), at)
			m.line("return $, $ != 0", at, at)
		})
	}
}

func (b branch) valueName(x int) string {
	return b.m.members.around("valueOf", b.Name, exported(b.m.labels.vars[x]))
}

// times is a local that holds a number of copies of a row. Only a bag's is more than a sign.
func (b branch) times(name string) amount {
	if b.bag() {
		return amount{plan.Count, jen.Id(name)}
	}
	return amount{plan.None, jen.Id(name)}
}

// pad is the weight of an optional branch that has no match.
func (b branch) pad() jen.Code {
	if b.Weighs() {
		return code("v.$()", b.op("padOf"))
	}
	return jen.Lit(1)
}

// factors lists the weight of one copy of a row, and the sums below it but for one.
func (b branch) factors(slot func() string, but *plan.Branch) (factors []amount) {
	if b.Weighs() {
		factors = append(factors, amount{plan.Sums, code("v.$($)", b.op("weightOf"), slot())})
	}
	for _, lower := range b.Below {
		below := b.m.branch(lower)
		if lower == but || below.Tie != plan.Summed || !below.Weighted {
			continue
		}
		sum := below.sum(slot())
		if below.Optional() {
			sum = code("v.$($)", below.op("padded"), sum)
		}
		factors = append(factors, amount{below.Payload, sum})
	}
	return factors
}

// matched leaves unless the row in slot has a match in every branch below but one, and
// returns its factors, those that it looks up included.
func (b branch) matched(but *plan.Branch, leave string) []amount {
	m, factors := b.m, b.factors(b.m.slot, but)
	for _, lower := range b.Below {
		below := m.branch(lower)
		if lower == but || below.Optional() {
			continue
		}
		weight := below.field(m.slot(), "sumOf")
		if below.Tie == plan.LookedUp {
			weight = m.locals.of("totalOf", below.Name)
			m.line("$ := v.$($)", weight, below.op("totalOf"), below.ref(m.slot()))
			if below.Weighted {
				factors = append(factors, amount{below.Payload, jen.Id(weight)})
			}
		}
		m.when(code("$ == 0", count(below.Payload, jen.Id(weight))), leave)
	}
	return factors
}

// raise gives the branch above a change of the weight of the row in slot.
func (b branch) raise(factors []amount) {
	m := b.m
	delta := m.as(b.Payload, product(factors...))
	if b.Tie == plan.Summed {
		m.line("v.$($, $)", b.op("take"), b.ref(m.slot()), delta)
		return
	}
	m.line("sum := $", delta)
	b.eachReferrer(m.slot(), func(id string) { m.line("v.$($, sum)", b.op("pass"), id) })
}

// take writes the methods that bring a change of the branch's weight to a row above.
func (b branch) take() {
	m, above, at, slot := b.m, b.above(), b.m.at(), b.m.slot()
	carried := plan.Count
	if b.Weighted {
		carried = b.Payload
	}
	// The rows of groups come and go whole, and so do those that only need a match.
	whole := above.Shown && (!b.Weighted || m.q.Grouped && !m.Result.Stored)
	if !whole {
		m.method(b.op("pass")+" passes on a change of what a row of "+above.Name+" finds in "+b.Name+".",
			code("$($ runtime.ID, d $)", b.op("pass"), at, m.payloadType(carried)), func() {
				m.line("$ := $", slot, above.slots().slotAt(at))
				d := amount{carried, jen.Id("d")}
				if above.Shown {
					above.showWith(product(append(above.factors(m.slot, b.Branch), d)...), jen.Lit(1))
					return
				}
				m.when(code("!($)", above.joins(slot)), "return")
				factors := append(above.matched(b.Branch, "return"), d)
				if above.bag() {
					factors = append(factors, amount{plan.Count, jen.Id(above.field(slot, "copiesIn"))})
				}
				above.raise(factors)
			})
	}
	if b.Tie == plan.Summed {
		m.method(b.op("take")+" adds to the sum in a slot of "+above.Name+".",
			code("$($ runtime.ID, d $)", b.op("take"), at, m.payloadType(b.Payload)), func() { b.addToSum(whole) })
	}
}

func (b branch) addToSum(whole bool) {
	m, above, at, slot := b.m, b.above(), b.m.at(), b.m.slot()
	sum := b.field(slot, "sumOf")
	m.line("v.ctl.Steps++")
	m.line("$ := $", slot, above.slots().slotAt(at))
	m.line("now := $", plus(b.Payload, "v.ctl", fault, b.sum(slot), jen.Id("d")))
	if above.Shown || !b.Weighted || b.Slots == nil {
		m.line("sign := runtime.Presence($, $)", count(b.Payload, jen.Id(sum)), count(b.Payload, jen.Id("now")))
	}
	if !b.Weighted {
		m.when(code("sign == 0"), "$\nreturn", b.setSum(slot, "now"))
	}
	store := func() {
		if m.line("$", b.setSum(slot, "now")); above.Shown && !b.Optional() {
			m.when(code("sign != 0"), "v.$($)", above.op("refresh"), at)
		}
	}
	pass := func(d jen.Code) jen.Code { return code("v.$($, $)", b.op("pass"), at, d) }
	switch {
	case b.Optional() && !b.Weighted:
		store()
	case whole:
		above.show(jen.Lit(-1))
		store()
		above.show(jen.Lit(1))
	case b.Optional():
		store()
		m.when(code("sign < 0"), "$", pass(b.pad()))
		m.line("$", pass(jen.Id("d")))
		m.when(code("sign > 0"), "$", pass(negated(b.Payload, code("$", b.pad()).GoString())))
	case above.Shown:
		m.when(code("sign < 0"), "$", pass(jen.Id("d")))
		store()
		m.when(code("sign >= 0"), "$", pass(jen.Id("d")))
	case b.Weighted:
		store()
		m.line("$", pass(jen.Id("d")))
	default:
		store()
		m.line("$", pass(jen.Id("sign")))
	}
	if b.Slots == nil { // then the sum holds the slot, in the place of the rows
		m.when(code("sign > 0"), "$.refs++", slot)
		m.when(code("sign < 0"), "v.$($)", above.slots().op("release"), at)
	}
}
