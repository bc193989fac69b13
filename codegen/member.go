package codegen

import (
	"fmt"
	"slices"

	"github.com/dave/jennifer/jen"

	"github.com/mvivm/mvivm/plan"
)

func (m *maintainer) memberOp(op string, a *plan.Member) string { return m.members.of(op, a.View.Name) }

// ranks is the table of an atom's rows that are in a frame.
func (m *maintainer) ranks(a *plan.Member) string { return "v.epoch." + m.memberOp("ranks", a) }

// carried is the payload that an atom's rows have in the frames.
func carried(a *plan.Member) plan.Payload {
	if a.Weigh {
		return a.View.Payload
	}
	return plan.None
}

// deferOr sends a change of a core's atom to the frames or to the eager plan.
func (m *maintainer) deferOr(a *plan.Member, ids []string, c change, eager []*plan.Rule) {
	rest := []jen.Code{c.sign}
	if a.Weigh {
		rest = []jen.Code{jen.Id("old"), jen.Id("now"), jen.Id("d")}
	}
	choose := func() {
		deferred := func() { m.line("v.$($)", m.memberOp("defer", a), args(plan.Always, ids, rest...)) }
		if len(eager) == 0 {
			m.block(code("if v.epoch != nil"), deferred)
			return
		}
		m.either(code("v.epoch != nil"), deferred, func() { m.callRules(eager, ids, change{sign: c.sign}) })
	}
	if c.sometimes && !a.Weigh {
		m.block(code("if sign != 0"), choose)
	} else {
		choose()
	}
}

// storing returns the rules by which the eager plan's views follow an atom's
// settled rows. A summed core has no such views.
func storing(a *plan.Member) (rules []*plan.Rule) {
	for _, r := range a.View.Rules {
		if r.Governed && r.Apply && a.Core.Sum == nil {
			rules = append(rules, r)
		}
	}
	return rules
}

// member writes how one atom's rows enter, leave and haunt the frames.
func (m *maintainer) member(a *plan.Member) {
	ids := m.ids(a.View.Vars)
	payload := carried(a)
	params := code("d int64")
	if a.Weigh {
		params = code("old, now, d $", m.payloadType(payload))
	}
	name := m.memberOp("defer", a)
	m.method(fmt.Sprintf("%s applies a change of %s during an epoch.", name, m.Atom(a.View)),
		code("$($)", name, m.params(plan.Always, ids, params)), func() { m.deferChange(a, ids) })

	name = m.memberOp("place", a)
	m.method(name+" shows a row at a rank to the frames' views, or takes it from them.",
		code("$($)", name, m.params(plan.Always, ids, code("rank int"), code("d $", m.payloadType(payload)))), func() { m.place(a, ids) })

	if len(a.Ghosts)+len(a.Seen) > 0 {
		name = m.memberOp("addGhostsOf", a)
		m.method(name+" adds a row's ghosts. A frame has every ghost that a younger one has.",
			code("$($)", name, m.params(plan.Always, ids)), func() { m.haunt(a) })
	}
	if a.Total != nil {
		m.rule(a.Total)
	}
	for _, r := range a.View.Rules {
		if r.InFrames() {
			m.rule(r)
		}
	}
}

func (m *maintainer) deferChange(a *plan.Member, ids []string) {
	payload := carried(a)
	had, has := code("d < 0"), code("d > 0")
	out, in := jen.Code(jen.Lit(-1)), jen.Code(jen.Lit(1))
	if a.Weigh {
		had, has = code("$ != 0", count(payload, jen.Id("old"))), code("$ != 0", count(payload, jen.Id("now")))
		out, in = negated(payload, "old"), jen.Id("now")
	}
	place := func(rank, d jen.Code) { m.line("v.$($)", m.memberOp("place", a), args(plan.Always, ids, rank, d)) }
	m.line("rank, added := $.Put($)", m.ranks(a), tuple(ids))
	m.line("was := int(*rank)")
	m.line("*rank = runtime.Limbo")
	m.block(code("if $", had), func() {
		m.block(code("if added"), func() {
			m.line("was = runtime.Settled")
			m.callRules(storing(a), ids, change{sign: out})
		})
		place(jen.Id("was"), out)
	})
	if a.Total != nil {
		m.callHaunt(a, ids)
		m.callRule(a.Total, ids, jen.Id("d"))
	}
	m.either(has, func() {
		if a.Total == nil {
			m.callHaunt(a, ids)
		}
		m.line("*rank = $", a.Index)
		place(jen.Lit(a.Index), in)
	}, func() { m.line("$.Delete($)", m.ranks(a), tuple(ids)) })
}

func (m *maintainer) place(a *plan.Member, ids []string) {
	d := change{sign: jen.Id("d")}
	var settled, older []*plan.Rule
	for _, r := range a.View.Rules {
		switch r.Join.Head.Scope {
		case plan.PerEpoch:
			settled = append(settled, r)
		case plan.PerFrame:
			older = append(older, r)
		}
	}
	recent := func() {
		m.line("f := &v.epoch.frames[rank/$]", m.Stride)
		m.line("v.$($)", m.updateName(a.Recent), args(plan.PerFrame, ids, d.sign))
	}
	if len(settled) > 0 {
		m.either(code("rank != runtime.Settled"), recent, func() { m.callRules(settled, ids, d) })
	} else {
		m.block(code("if rank != runtime.Settled"), recent)
	}
	m.youngerFrames(older, func(r *plan.Rule) { m.callRule(r, ids, d.sign) })
}

// youngerFrames runs call for each rule, in every frame in which the rule's pivot
// is younger than rank.
func (m *maintainer) youngerFrames(rules []*plan.Rule, call func(*plan.Rule)) {
	if len(rules) == 0 {
		return
	}
	least := slices.MinFunc(rules, func(a, b *plan.Rule) int { return a.Trigger.Pivot - b.Trigger.Pivot }).Trigger.Pivot
	m.block(code("for i := 0; i < len(v.epoch.frames) && rank > i*$+$; i++", m.Stride, least), func() {
		m.line("f := &v.epoch.frames[i]")
		for _, r := range rules {
			if r.Trigger.Pivot == least {
				call(r)
			} else {
				m.block(code("if rank > f.rank+$", r.Trigger.Pivot), func() { call(r) })
			}
		}
	})
}

func (m *maintainer) callHaunt(a *plan.Member, ids []string) {
	if len(a.Ghosts)+len(a.Seen) > 0 {
		m.line("v.$($)", m.memberOp("addGhostsOf", a), ids)
	}
}

func (m *maintainer) addGhost(v *plan.View, frame ...jen.Code) jen.Code {
	return code("v.$($)", m.members.of("add", v.Name), append(frame, args(plan.Always, m.ids(v.Vars))...))
}

func (m *maintainer) haunt(a *plan.Member) {
	for _, v := range a.Seen {
		m.line("$", m.addGhost(v))
	}
	for _, g := range a.Ghosts {
		if g.Frame == nil {
			m.line("$", m.addGhost(g.Settled))
			continue
		}
		m.block(code("for i := range v.epoch.frames"), func() {
			m.when(code("!$", m.addGhost(g.Frame, code("&v.epoch.frames[i]"))), "break")
			if g.Settled != nil {
				m.when(code("i == len(v.epoch.frames)-1"), "$", m.addGhost(g.Settled))
			}
		})
	}
}

// ghost writes the function that adds to a view of ghosts.
func (m *maintainer) ghost(v *plan.View) {
	name, ids := m.members.of("add", v.Name), m.ids(v.Vars)
	m.method(fmt.Sprintf("%s adds to %s, and reports whether the tuple is new.", name, m.Atom(v)),
		code("$($) bool", name, m.params(v.Scope, ids)), func() {
			m.storeIfAbsent(v.Store, ids)
			for _, r := range v.Rules {
				if r.Join.Head.Scope == v.Scope {
					m.callRule(r, ids, jen.Lit(1))
					continue
				}
				m.block(code("for i := range v.epoch.frames"), func() {
					m.line("f := &v.epoch.frames[i]")
					m.callRule(r, ids, jen.Lit(1))
				})
			}
			m.line("return true")
		})
}
