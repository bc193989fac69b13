package codegen

import (
	"fmt"
	"slices"

	"github.com/dave/jennifer/jen"

	"github.com/mvivm/mvivm/analyze"
	"github.com/mvivm/mvivm/plan"
)

// rankOf is the rank at which a view is an alternative of its union.
func rankOf(v *plan.View) jen.Code {
	if v.Scope == plan.PerFrame {
		return code("f.rank+$", v.Pivot)
	}
	return code("runtime.Settled")
}

// feedUnion passes an alternative's change on to its union.
func (m *maintainer) feedUnion(v *plan.View, ids []string) {
	u := v.Feeds
	if u.Weighted {
		m.line("v.$($)", m.updateName(u), args(plan.Always, ids, rankOf(v), code("sign != 0"), m.as(u.Payload, amount{v.Payload, jen.Id("d")})))
	} else {
		m.when(code("sign != 0"), "v.$($)", m.updateName(u), args(plan.Always, ids, rankOf(v)))
	}
}

// union writes the functions of a view that holds a mask of ranks for each key.
func (m *maintainer) union(u *plan.View) {
	ids, flip := m.ids(u.Vars), m.members.of("flip", u.Name)
	m.method(fmt.Sprintf("%s notes in %s that a match came or went at a rank.", flip, m.Atom(u)),
		code("$($) (old, now uint64)", flip, m.params(plan.Always, ids, code("rank int"))), func() {
			m.line("p, _ := $.Put($)", m.store(u.Store), tuple(ids))
			m.line("old, now = *p, *p^1<<rank")
			m.line("*p = now")
			if len(u.Store.Levels) > 0 {
				m.block(code("if old == 0"), func() { m.levels(u.Store, "Add", ids, nil) })
			}
			m.block(code("if now == 0"), func() { m.remove(u.Store, ids) })
			m.line("return old, now")
		})
	flipped := code("v.$($)", flip, args(plan.Always, ids, jen.Id("rank")))
	params := m.params(plan.Always, ids, code("rank int"))
	doc := m.updateName(u) + " tells the younger frames of a change at a rank."
	if u.Weighted {
		m.method(doc, code("$($, ok bool, d $)", m.updateName(u), params, m.payloadType(u.Payload)), func() {
			m.when(jen.Id("ok"), "$", flipped)
			m.youngerFrames(u.Rules, func(r *plan.Rule) { m.callRule(r, ids, jen.Id("d")) })
		})
		m.unionSum(u)
		return
	}
	m.method(doc, code("$($)", m.updateName(u), params), func() {
		if len(u.Rules) == 0 {
			m.line("$", flipped)
			return
		}
		m.line("old, now := $", flipped)
		m.youngerFrames(u.Rules, func(r *plan.Rule) {
			above := youngest(r.Trigger.Pivot)
			m.block(code("if sign := runtime.Presence(old>>($), now>>($)); sign != 0", above, above), func() { m.callRule(r, ids, jen.Id("sign")) })
		})
	})
}

// eachRank runs body for each alternative that has a match at the rank above or
// older, with its pivot. That of the settled alternative is OnlySettled.
func (m *maintainer) eachRank(u *plan.View, body func(pivot int)) {
	m.block(code("for ranks := $ >> above << above; ranks != 0; ranks &= ranks - 1", m.get(u.Store, m.ids(u.Vars))), func() {
		m.line("rank := bits.TrailingZeros64(ranks)")
		if u.Settled != nil {
			m.block(code("if rank == runtime.Settled"), func() {
				body(plan.OnlySettled)
				m.line("break")
			})
		}
		m.block(code("switch f := &v.epoch.frames[rank/$]; rank % $", m.Stride, m.Stride), func() {
			for pivot, alternative := range u.Alternatives {
				if alternative != nil {
					m.line("case $:", pivot)
					body(pivot)
				}
			}
		})
	})
}

func (m *maintainer) unionSum(u *plan.View) {
	name, ids := m.members.of("sum", u.Name), m.ids(u.Vars)
	m.method(name+" adds up a key's matches at the rank above and older.",
		code("$($) (sum $)", name, m.params(plan.Always, ids, code("above int")), m.payloadType(u.Payload)), func() {
			m.eachRank(u, func(pivot int) {
				v := u.Settled
				if pivot >= 0 {
					v = u.Alternatives[pivot]
				}
				m.line("sum = $", plus(u.Payload, "v.ctl", fault, jen.Id("sum"), m.as(u.Payload, amount{v.Payload, m.get(v.Store, ids)})))
			})
			m.line("return sum")
		})
}

// walker writes a function that binds one part's variables in t, for each match,
// and calls next. It returns false as soon as next does.
func (m *maintainer) walker(w *plan.Walker) {
	params := []jen.Code{code("t *$", m.typeName("Ids"))}
	switch {
	case w.Union != nil:
		params = append(params, code("above int"))
	case w.InFrame:
		params = append(params, code("f *$", m.typeName("Frame")))
	}
	m.method("", code("$($, next func() bool) bool", m.members.of("", w.Name), params), func() {
		n := m.newNest("return true")
		n.stop, n.continues = "return false", true
		n.bound = analyze.Of(w.Given...)
		n.saved = n.bound
		if w.Union != nil {
			n.restore(n.bound)
			m.walkUnion(w)
		} else {
			n.needs = w.Binds &^ walked(w.Steps)
			n.restore(n.bound & n.reads(w.Steps))
			n.run(w.Steps, func(n nest) {
				n.save(n.bound)
				n.when(code("!next()"), n.stop)
			})
		}
		m.line("return true")
	})
}

// walked returns the variables that other walkers bind.
func walked(steps []plan.Step) (vars analyze.Set) {
	for _, step := range steps {
		if s, ok := step.(plan.Walk); ok {
			vars |= s.Walker.Binds
		}
	}
	return vars
}

func (m *maintainer) walkUnion(w *plan.Walker) {
	call := func(to *plan.Walker) {
		list := []string{"t", "next"}
		if to.InFrame {
			list = slices.Insert(list, 1, "f")
		}
		m.when(code("!v.$($)", m.members.of("", to.Name), list), "return false")
	}
	if w.Union.Settled == nil {
		call(w.Settled)
	}
	m.eachRank(w.Union, func(pivot int) {
		m.line("v.ctl.Read()")
		if pivot >= 0 {
			call(w.Alternatives[pivot])
		} else {
			call(w.Settled)
		}
	})
}
