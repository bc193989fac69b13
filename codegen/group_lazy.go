package codegen

import (
	"slices"

	"github.com/dave/jennifer/jen"

	"github.com/mvivm/mvivm/codegen/internal/scalar"
	"github.com/mvivm/mvivm/plan"
	"github.com/mvivm/mvivm/query"
)

// While nobody listens, a group that changes is only marked as stale. Its row is computed
// when it is read, or before the first change that someone hears of. Updates still
// compute the outputs that can fail.

// groupArgs are those of a group's methods, given a fault and a pointer to the key.
func (m *maintainer) groupArgs(fault, key string) []string {
	if m.oneGroup() {
		return []string{fault}
	}
	return []string{fault, key}
}

// catchUp writes what gives group g the row that a subscriber has seen.
func (m *maintainer) catchUp(key string) {
	if !m.LazyGroups() {
		return
	}
	m.block(code("if g.stale && changes.Listening"), func() {
		m.line("g.stale = false")
		m.line("g.row, g.shown = g.compute($)", m.groupArgs("&r.quiet", key))
		if m.check.Groups {
			m.when(code("r.quiet.Failed()"), "g.row, g.shown = $ {}, false\nr.quiet.Reset()", m.outType())
		}
	})
}

// groupRow is the row of a group that has one.
func (m *maintainer) groupRow(group, key string) jen.Code {
	if m.LazyGroups() {
		return code("$.current($)", group, m.groupArgs("&r.quiet", key))
	}
	return code("$.row", group)
}

// lazyMethods writes the methods of a group that may be stale.
func (m *maintainer) lazyMethods(params []jen.Code, env scalar.Env) {
	if !m.LazyGroups() {
		return
	}
	group := m.typeName("Group")
	m.declare("current returns the group's row, and changes nothing.", code("func (g *$) current($) $", group, params, m.outType()), func() {
		m.when(code("!g.stale"), "return g.row")
		m.line("out, _ := g.compute($)", m.groupArgs("f", "key"))
		m.line("return out")
	})
	if !m.check.Groups {
		return
	}
	m.declare("try computes only the outputs that can fail.", code("func (g *$) try($)", group, params), func() {
		if !m.oneGroup() {
			m.when(code("$ == 0", count(m.Result.Payload, code("g.sum"))), "return")
		}
		done := map[int]bool{}
		fallible := slices.DeleteFunc(slices.Clone(m.q.Outputs), func(o query.Output) bool {
			return !o.Expr.Fails() && !slices.ContainsFunc(pick(m.q.Aggregates, o.Expr.Refs(query.OpAggregate)), plan.Overflows)
		})
		for _, o := range fallible {
			m.aggregates(o.Expr, "g.sum", done)
		}
		for _, o := range fallible {
			m.line("_ = $", m.blamed(o.Expr, env, m.locals.of("out", o.Field)))
		}
	})
}

// unlessQuiet writes refresh, which reports a group, and what serves when nobody listens.
// call has the arguments of compute, and sound is true if that did not fail, or is nil.
func (m *maintainer) unlessQuiet(call []string, sound jen.Code, refresh func()) {
	if !m.LazyGroups() {
		refresh()
		return
	}
	m.either(code("changes.Listening"), refresh, func() {
		if m.line("g.stale = true"); m.check.Groups {
			m.line("g.try($)", call)
		}
		if sound != nil {
			m.line("$", sound)
		}
	})
}
