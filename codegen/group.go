package codegen

import (
	"slices"

	"github.com/dave/jennifer/jen"

	"github.com/mvivm/mvivm/codegen/internal/scalar"
	"github.com/mvivm/mvivm/plan"
	"github.com/mvivm/mvivm/query"
)

// oneGroup tells whether the query aggregates without GROUP BY.
func (m *maintainer) oneGroup() bool { return len(m.q.GroupBy) == 0 }

func (m *maintainer) groupFields() {
	if m.LazyGroups() {
		m.line("quiet runtime.Fault // for rows that were tried already")
	}
	if m.oneGroup() {
		m.line("group $", m.typeName("Group"))
		m.line("clean bool")
		return
	}
	m.line("groups $", mapType(m.typeName("GroupKey"), m.typeName("Group")))
	m.line("dirty []int // positions in groups")
	m.line("gone []$", m.typeName("GroupKey"))
}

func (m *maintainer) addToGroup() {
	env, times := m.rowTrial(), count(m.Result.Payload, jen.Id("d"))
	if m.oneGroup() {
		m.line("g := &r.group")
		m.line("r.clean = false")
		m.catchUp("")
	} else {
		var keys []jen.Code
		for i, e := range m.q.GroupBy {
			keys = append(keys, m.blamed(e, env, m.locals.of("group", exported(m.labels.groups[i]))))
		}
		if slices.ContainsFunc(m.q.GroupBy, (*query.Expr).Fails) {
			m.when(code("r.failedRows.Count($)", times), "return")
		}
		m.line("i := r.groups.Near($ {$}, hint)", m.typeName("GroupKey"), keys)
		m.line("g := &r.groups.At(i).Val")
		m.when(code("!g.dirty"), "g.dirty, r.dirty = true, append(r.dirty, i)")
		m.catchUp("&r.groups.At(i).Key")
	}
	if m.Result.Payload == plan.Sums {
		m.line("g.sum.include(&d, f)")
	} else {
		m.line("g.sum = f.Add(g.sum, d)")
	}
	fails := slices.ContainsFunc(m.q.Aggregates, plan.ArgumentFails)
	if fails {
		m.comment("A value that fails is arbitrary, but goes as it came.")
		m.line("f = $", env.Fault)
	}
	for i, a := range m.q.Aggregates {
		if a.Arg != nil {
			m.addListed(i, a)
		}
		if plan.ArgumentFails(a) {
			m.blame(jen.Id("f"), a.Arg)
		}
	}
	if fails {
		m.line("r.failedRows.Count($)", times)
	}
}

// groups writes the groups' types, and commit, which turns each group that changed
// into one old and one new row.
func (m *maintainer) groups() {
	group, key := m.typeName("Group"), m.typeName("GroupKey")
	m.itemTypes()
	if !m.oneGroup() {
		m.declare("", code("type $ struct", key), func() {
			for i, e := range m.q.GroupBy {
				m.line("$ $", m.labels.groups[i], scalar.Canon(e.Type))
			}
		})
	}
	m.declare(group+" is a group's aggregates, and the row last reported for it.", code("type $ struct", group), func() {
		m.line("sum $", m.payloadType(m.Result.Payload))
		for i, a := range m.q.Aggregates {
			if a.Arg != nil {
				m.listedFields(i, a)
			}
		}
		m.line("row $", m.outType())
		if m.oneGroup() {
			m.line("shown bool")
		} else {
			m.line("shown, dirty bool")
		}
		if m.LazyGroups() {
			m.line("stale bool // the row has changed since, and nobody has listened")
		}
	})

	params, call := []jen.Code{code("f *runtime.Fault")}, []string{"f"}
	if !m.oneGroup() {
		params, call = append(params, code("key *$", key)), append(call, "key")
	}
	env := m.groupEnv(func(i int) jen.Code { return code("key.$", m.labels.groups[i]) })
	m.declare("compute returns the group's row, if it has one.",
		code("func (g *$) compute($) (out $, shown bool)", group, params, m.outType()), func() {
			if !m.oneGroup() {
				m.when(code("$ == 0", count(m.Result.Payload, code("g.sum"))), "return out, false")
			}
			done := map[int]bool{}
			safe, fallible := plan.SplitFilter(m.q.Having)
			if m.aggregates(safe, "g.sum", done); safe != nil {
				m.when(scalar.Reject(safe, env), "return out, false")
			}
			for _, e := range fallible {
				m.aggregates(e, "g.sum", done)
				m.block(code("if $ || f.Failed()", scalar.Reject(e, env)), func() {
					m.blame(env.Fault, e)
					m.line("return out, false")
				})
			}
			m.outputAggregates("g.sum", done)
			m.line("return $, true", m.outLiteral(env))
		})

	publish := "changes.Send($, $, f)"
	if m.Result.Counted {
		publish = "r.count($, $, changes, f)"
	}
	m.lazyMethods(params, env)
	var sound jen.Code
	if m.check.Groups && m.check.Heals {
		call[0], sound = "&r.failedGroups.Trial", code("r.failedGroups.Sound(key)")
		if m.oneGroup() {
			sound = code("r.failedGroups.Sound(new(struct{}))")
		}
	}
	refresh := func() {
		m.line("out, shown := g.compute($)", call)
		if sound != nil {
			m.when(code("!$", sound), "out, shown = $ {}, false", m.outType())
		}
		m.block(code("if out != g.row || shown != g.shown"), func() {
			m.when(code("g.shown"), publish, "g.row", -1)
			m.when(code("g.row, g.shown = out, shown; shown"), publish, "out", 1)
		})
	}
	m.resultMethod("commit reports the groups that have changed.", code("commit($)", m.outlet()), func() {
		if m.oneGroup() {
			m.when(code("r.clean || f.Failed()"), "return")
			m.line("g := &r.group")
			m.line("r.clean = true")
			m.unlessQuiet(call, sound, refresh)
			return
		}
		m.when(code("len(r.dirty) == 0 || f.Failed()"), "return")
		m.block(code("for _, i := range r.dirty"), func() {
			m.line("entry := r.groups.At(i)")
			m.line("key, g := &entry.Key, &entry.Val")
			m.line("g.dirty = false")
			m.unlessQuiet(call, sound, refresh)
			m.when(code("$ == 0", count(m.Result.Payload, code("g.sum"))), "r.gone = append(r.gone, *key)")
		})
		m.block(code("for _, key := range r.gone"), func() { m.line("r.groups.Delete(key)") })
		m.line("r.dirty, r.gone = r.dirty[:0], r.gone[:0]")
	})
}

// yieldGroups lists the groups of a result that shows them all.
func (m *maintainer) yieldGroups() {
	if m.oneGroup() {
		m.line("yield($, 1)", m.export(m.groupRow("r.group", "")))
		return
	}
	m.block(code("for entry := range r.groups.All"), func() {
		m.when(code("!yield($, 1)", m.export(m.groupRow("entry.Val", "&entry.Key"))), "return")
	})
}

func (m *maintainer) groupContains() {
	if m.oneGroup() {
		m.line("return $ == out", m.groupRow("r.group", ""))
		return
	}
	var keys []jen.Code
	for i := range m.q.GroupBy {
		keys = append(keys, code("out.$", m.q.Outputs[plan.GroupOutput(m.q, i)].Field))
	}
	m.line("key := $ {$}", m.typeName("GroupKey"), keys)
	m.line("g := r.groups.Find(key)")
	m.line("return g != nil && $ == out", m.groupRow("g", "&key"))
}

// listedGroupRow writes the row of a group that is computed when it is read.
func (m *maintainer) listedGroupRow() {
	name := m.typeName("RowOf")
	m.declare(name+" returns a group's row.",
		code("func $(key $, sum $, f *runtime.Fault) $", name, m.typeName("Key"), m.payloadType(m.Result.Payload), m.outType()), func() {
			m.outputAggregates("sum", map[int]bool{})
			m.line("return $", m.outLiteral(m.groupEnv(func(i int) jen.Code { return scalar.Eval(m.q.GroupBy[i], m.keyEnv()) })))
		})
}

// aggregates computes the aggregates that e reads, but for those that are done.
func (m *maintainer) aggregates(e *query.Expr, sum string, done map[int]bool) {
	e.Walk(func(ref *query.Expr) {
		if i := ref.Index; ref.Op == query.OpAggregate && !done[i] {
			done[i] = true
			if m.aggregate(i, m.q.Aggregates[i], sum); !onlyKeeps(m.q.Aggregates[i]) {
				m.blame(jen.Id("f"), ref)
			}
		}
	})
}

func (m *maintainer) outputAggregates(sum string, done map[int]bool) {
	for _, o := range m.q.Outputs {
		m.aggregates(o.Expr, sum, done)
	}
}

// groupEnv refers to a group's keys and computed aggregates, with a fault named f.
func (m *maintainer) groupEnv(groupKey func(int) jen.Code) scalar.Env {
	return scalar.Env{Fault: jen.Id("f"), Ref: func(ref *query.Expr) jen.Code {
		if ref.Op == query.OpGroup {
			return groupKey(ref.Index)
		}
		return jen.Id(m.aggregateLocal(ref.Index, "Result"))
	}}
}
