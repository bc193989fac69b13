package codegen

import (
	"fmt"
	"slices"

	"github.com/dave/jennifer/jen"

	"github.com/mvivm/mvivm/plan"
)

func (m *maintainer) updateName(v *plan.View) string { return m.members.of("update", v.Store.Name) }

// view writes the function that applies a change to a view, then its rules.
func (m *maintainer) view(v *plan.View) {
	ids := m.ids(v.Vars)
	doc := ""
	if v.Scope == plan.Always {
		doc = fmt.Sprintf("%s applies a change to %s.", m.updateName(v), m.Atom(v))
	}
	signature := code("$($)", m.updateName(v), m.params(v.Scope, ids, code("d $", m.payloadType(v.Payload))))
	switch v.Kind {
	case plan.Plain:
		if v.Source == nil && !v.Inlined() {
			m.method(doc, signature, func() {
				m.changePlain(v, ids, func() { m.add(v.Store, ids) }, func() { m.remove(v.Store, ids) })
			})
		}
	case plan.Tally:
		if !v.OnlyFeeds() {
			m.method(doc, signature, func() { m.changeTally(v, ids) })
		}
	case plan.Sink:
		m.method(doc, signature, func() { m.newNest("return").sink(amount{v.Payload, jen.Id("d")}) })
	case plan.Ghost:
		m.ghost(v)
	case plan.Union:
		m.union(v)
	}
	for _, r := range v.Rules {
		if !r.InFrames() && !r.Forwards() {
			m.rule(r)
		}
	}
}

// apply hands a change to a view. inBulk is set in a rule that a load drives.
func (m *maintainer) apply(v *plan.View, d amount, inBulk bool) {
	ids, delta := m.ids(v.Vars), m.as(v.Payload, d)
	switch {
	case m.Appends(v):
		m.line("$.Append($)", m.store(v.Store), tuple(ids))
	case m.AppendsInBulk(v) && inBulk:
		m.block(code("switch"), func() {
			m.line("case v.marks != nil:\n$.Append($)", m.store(v.Store), tuple(ids))
			m.line("case d > 0:")
			m.add(v.Store, ids)
			m.line("default:")
			m.remove(v.Store, ids)
		})
	case v.Inlined():
		m.signed(v, func() { m.add(v.Store, ids) }, func() { m.remove(v.Store, ids) })
	case v.OnlyFeeds():
		m.when(code("runtime.Support(&$, $, $) != 0", m.store(v.Store), tuple(ids), delta),
			"v.$($)", m.updateName(v.Feeds), args(plan.Always, ids, rankOf(v)))
	case v.Buffered:
		m.line("p, _ := v.$.Put($)", m.members.of("pending", v.Name), tuple(ids))
		m.line("*p = $", plus(v.Payload, "v.ctl", fault, code("(*p)"), delta))
	default:
		m.line("v.$($)", m.updateName(v), args(v.Scope, ids, delta))
	}
}

// signed writes what to do when d is an insert, and when it is a delete.
func (m *maintainer) signed(v *plan.View, comes, goes func()) {
	if m.Shrinks(v) {
		m.either(code("d > 0"), comes, goes)
	} else {
		comes()
	}
}

// changePlain writes the change of a set. Changes of the result are listed while
// the tuple is present: after an insert, and before a delete.
func (m *maintainer) changePlain(v *plan.View, ids []string, add, remove func()) {
	d := jen.Id("d")
	stored, reports := v.Store.Form != plan.Unstored, v.Report != nil
	goes := func() {
		m.callReport(v, ids, nil, d)
		remove()
	}
	switch {
	case stored && v.Source == nil:
		m.signed(v, add, goes)
	case (stored || reports) && m.Shrinks(v):
		m.block(code("if d < 0"), goes)
	}
	m.propagate(v, ids, change{sign: d, after: func() {
		if reports {
			m.block(code("if d > 0"), func() { m.callReport(v, ids, nil, d) })
		}
	}})
}

func (m *maintainer) changeTally(v *plan.View, ids []string) {
	s, d, sign := v.Store, jen.Id("d"), jen.Id("sign")
	if s.Form == plan.Unstored {
		m.propagate(v, ids, change{})
		return
	}
	if s.Form == plan.Hashed && !v.Weighted && v.Source == nil && v.Report == nil && len(s.Levels) == 0 && (v.Feeds != nil || len(v.Rules) > 0) {
		m.line("sign := runtime.Support(&$, $, d)", m.store(s), tuple(ids))
		m.propagate(v, ids, change{sign: sign, sometimes: true})
		return
	}
	if s.Form == plan.Array {
		m.line("p := $.At($)", m.store(s), index(ids))
	} else {
		m.line("p, _ := $.Put($)", m.store(s), tuple(ids))
	}
	old, now := count(v.Payload, jen.Id("old")), count(v.Payload, jen.Id("now"))
	m.line("old := *p")
	m.line("now := $", plus(v.Payload, "v.ctl", fault, jen.Id("old"), d))
	m.line("sign := runtime.Presence($, $)", old, now)
	if v.Buffered || v.Weighted {
		m.block(code("if $ == 0 && $ == 0", old, now), func() {
			if s.Form == plan.Hashed {
				m.line("$.Delete($)", m.store(s), tuple(ids))
			}
			m.line("return")
		})
	}

	report := func(when jen.Code, weight, sign jen.Code) {
		if v.Report != nil {
			m.block(code("if $", when), func() { m.callReport(v, ids, weight, sign) })
		}
	}
	after := func() { report(code("sign > 0"), nil, sign) }
	switch {
	case !v.Weighted:
		report(code("sign < 0"), nil, sign)
	case m.q.Grouped && !m.Result.Stored:
		report(code("sign <= 0"), jen.Id("old"), jen.Lit(-1))
		after = func() { report(code("sign >= 0"), jen.Id("now"), jen.Lit(1)) }
	default:
		report(code("sign < 0"), d, jen.Lit(1))
		after = func() { report(code("sign >= 0"), d, jen.Lit(1)) }
	}

	m.line("*p = now")
	comes := func() {
		if s.Form == plan.Array {
			m.line("v.$++", m.length(s))
		}
		m.levels(s, "Add", ids, nil)
	}
	if s.Form == plan.Array || len(s.Levels) > 0 {
		m.block(code("if sign > 0"), comes)
	}
	m.block(code("if sign < 0"), func() { m.remove(s, ids) })
	if v.Source != nil {
		m.stopIfLoading()
	}
	m.propagate(v, ids, change{sign: sign, sometimes: true, after: after})
}

// change is what a view passes to its rules. A payload's change is always d.
type change struct {
	sign      jen.Code
	sometimes bool   // the sign may be zero
	after     func() // runs once the views that join factors are up to date
}

// propagate runs a view's rules, other than those of the frames.
func (m *maintainer) propagate(v *plan.View, ids []string, c change) {
	if v.Feeds != nil {
		m.feedUnion(v, ids)
	}
	var governed, early, late []*plan.Rule
	for _, r := range v.Rules {
		switch {
		case r.InFrames():
		case r.Governed:
			governed = append(governed, r)
		case r.Early:
			early = append(early, r)
		default:
			late = append(late, r)
		}
	}
	if v.Member != nil {
		m.deferOr(v.Member, ids, c, governed)
	}
	m.callRules(early, ids, c)
	if c.after != nil {
		c.after()
	}
	m.callRules(late, ids, c)
}

func (m *maintainer) callRules(rules []*plan.Rule, ids []string, c change) {
	for len(rules) > 0 {
		weighs := rules[0].Trigger.Weigh
		n := slices.IndexFunc(rules, func(r *plan.Rule) bool { return r.Trigger.Weigh != weighs })
		if n < 0 {
			n = len(rules)
		}
		call := func(delta jen.Code) {
			for _, r := range rules[:n] {
				m.callRule(r, ids, delta)
			}
		}
		switch {
		case weighs:
			call(jen.Id("d"))
		case c.sometimes:
			m.block(code("if sign != 0"), func() { call(c.sign) })
		default:
			call(c.sign)
		}
		rules = rules[n:]
	}
}

func (m *maintainer) callRule(r *plan.Rule, ids []string, delta jen.Code) {
	if r.Forwards() {
		m.apply(r.Join.Head, amount{carries(r), delta}, false)
		return
	}
	call := code("v.$($)", m.members.of("", r.Name), args(r.Join.Head.Scope, ids, delta))
	if r.Apply || m.Result.Fed {
		m.line("$", call)
	} else {
		m.when(code("v.changes.Listening"), "$", call)
	}
}

// callReport lists the changes that a factor's tuple causes, if they are wanted.
func (m *maintainer) callReport(v *plan.View, ids []string, weight, sign jen.Code) {
	if v.Report == nil {
		return
	}
	rest := []jen.Code{sign}
	if weight != nil {
		rest = append(rest, weight)
	}
	var conditions []jen.Code
	if v.Report.InRule {
		conditions = append(conditions, code("v.epoch != nil"))
	}
	m.whileListening(conditions, code("v.$($)", m.members.of("", v.Report.Name), args(plan.Always, ids, rest...)))
}

func (m *maintainer) whileListening(conditions []jen.Code, call jen.Code) {
	if !m.Result.Fed {
		conditions = slices.Insert(conditions, 0, jen.Code(code("v.changes.Listening")))
	}
	if len(conditions) == 0 {
		m.line("$", call)
	} else {
		m.when(joined(conditions, "&&"), "$", call)
	}
}

func (m *maintainer) buffered() []*plan.View {
	return slices.DeleteFunc(slices.Clone(m.Views), func(v *plan.View) bool { return !v.Buffered })
}

func (m *maintainer) callFlush() {
	if len(m.buffered()) > 0 {
		m.line("v.flush()")
	}
}

func (m *maintainer) flush() {
	if len(m.buffered()) == 0 {
		return
	}
	m.method("flush applies the changes that views have collected, children first.", code("flush()"), func() {
		for _, v := range m.buffered() {
			pending, ids := "v."+m.members.of("pending", v.Name), m.ids(v.Vars)
			m.eachEntry(pending+".Entries()", ids, true, func(d jen.Code) {
				m.line("v.$($)", m.updateName(v), args(plan.Always, ids, d))
			})
			m.line("$.Clear()", pending)
		}
	})
}
