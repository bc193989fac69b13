package codegen

import (
	"slices"

	"github.com/dave/jennifer/jen"

	"github.com/mvivm/mvivm/analyze"
	"github.com/mvivm/mvivm/codegen/internal/scalar"
	"github.com/mvivm/mvivm/plan"
	"github.com/mvivm/mvivm/query"
)

// walk prints the loops that list the tuples of the shown branches. It goes from one
// row up to the root, which is all that can fail, and then down into the rest.
type walk struct {
	nest
	ids, slots map[*plan.Branch]func() string
	// unchecked holds the conditions, and after them the equalities.
	unchecked []int
}

func (m *maintainer) newWalk(leave string) *walk {
	w := &walk{nest: m.newNest(leave), ids: map[*plan.Branch]func() string{}, slots: map[*plan.Branch]func() string{}}
	w.unchecked = upTo(len(m.q.Conditions) + len(m.Lookups.Equalities))
	w.valueOf = func(x int) jen.Code { return w.valueIn(m.Lookups.Owners[x], x) }
	return w
}

func (w *walk) valueIn(planned *plan.Branch, x int) jen.Code {
	b := w.branch(planned)
	if b.Optional() {
		return code("v.$($)", b.valueName(x), w.ids[planned]())
	}
	return scalar.Eval(b.Bind(x), b.columns(w.slots[planned]))
}

// onDemand leaves room for a local, which is declared there once its name is asked for.
func (w *writer) onDemand(name string, value func() string) func() string {
	room := jen.Null()
	w.out.Add(room)
	return func() string {
		if value != nil {
			room.Add(code("$ := $", name, value()))
			value = nil
		}
		return name
	}
}

func named(name string) func() string { return func() string { return name } }

func (w *walk) idName(b branch) string { return w.locals.of("at", b.Name) }

// bind notes the id of a branch's row.
func (w *walk) bind(b branch, id func() string) {
	w.ids[b.Branch] = id
	w.slots[b.Branch] = w.onDemand(w.locals.of("slotOf", b.Name), func() string { return b.slots().slotAt(id()) })
}

// weigh multiplies by one copy of a branch's row, or by all.
func (w *walk) weigh(b branch, copies bool) {
	id, slot := w.ids[b.Branch], w.slots[b.Branch]
	switch {
	case !b.Optional():
		w.weights = append(w.weights, b.factors(slot, nil)...)
	case b.Weighs():
		w.weights = append(w.weights, amount{plan.Sums, code("v.$($)", b.op("padded"), id())})
	}
	switch {
	case !copies || !b.bag():
	case b.Optional():
		w.weights = append(w.weights, amount{plan.Count, code("v.$($)", b.op("copiesOf"), id())})
	default:
		w.weights = append(w.weights, amount{plan.Count, jen.Id(b.field(slot(), "copiesIn"))})
	}
}

// check writes the conditions and equalities whose values are all known.
func (w *walk) check() {
	known := func(x int) bool { return w.ids[w.Lookups.Owners[x]] != nil }
	w.unchecked = slices.DeleteFunc(w.unchecked, func(i int) bool {
		if i < len(w.q.Conditions) {
			if slices.ContainsFunc(w.q.Conditions[i].Refs(query.OpVar), func(x int) bool { return !known(x) }) {
				return false
			}
			w.when(w.rejects(i), w.fail)
			return true
		}
		e := w.Lookups.Equalities[i-len(w.q.Conditions)]
		if !known(e.Var) || w.ids[e.Branch] == nil {
			return false
		}
		w.when(code("$ != $", w.valueOf(e.Var), w.valueIn(e.Branch, e.Var)), w.fail)
		return true
	})
}

// repeat writes a loop whose variable is the id of a branch's row.
func (w *walk) repeat(head jen.Code, b branch, body func()) {
	w.block(head, func() {
		if w.fail = "continue"; w.charged {
			w.line("v.ctl.Steps++")
		} else {
			w.line("v.ctl.Read()")
		}
		w.bind(b, named(w.idName(b)))
		body()
	})
}

// arrive goes on up from a row that may not be ready.
func (w *walk) arrive(b branch, last func()) {
	w.when(code("!$", b.field(w.slots[b.Branch](), "ready")), w.fail)
	w.weigh(b, true)
	w.climb(b, last)
}

// climb goes on from a row that is ready and weighed.
func (w *walk) climb(b branch, last func()) {
	w.check()
	switch above := b.above(); b.Tie {
	case plan.Top:
		w.descend(last)
	case plan.LookedUp:
		w.repeat(b.loop(b.field(w.slots[b.Branch](), "listOf"), w.idName(above)), above, func() { w.arrive(above, last) })
	default:
		w.bind(above, named(b.ref(w.slots[b.Branch]())))
		w.arrive(above, last)
	}
}

// descend binds the branches that are left, lookups first.
func (w *walk) descend(last func()) {
	w.check()
	open := slices.DeleteFunc(slices.Clone(w.Lookups.Branches), func(b *plan.Branch) bool {
		return !b.Shown || w.ids[b] != nil || w.ids[b.Above] == nil
	})
	if len(open) == 0 {
		last()
		return
	}
	b := w.branch(open[max(0, slices.IndexFunc(open, func(b *plan.Branch) bool { return b.Tie == plan.LookedUp }))])
	above, id := w.slots[b.Above], w.idName(b)
	rest := func() {
		w.weigh(b, true)
		w.descend(last)
	}
	switch {
	case b.Tie == plan.LookedUp:
		w.bind(b, func() string { return b.ref(above()) })
		rest()
	case b.Optional(): // an empty list gives the id zero, once
		w.repeat(code("for $, more := $.First, true; more; $, more = v.$($)", id, b.field(above(), "listOf"), id, b.op("after"), id), b, rest)
	default:
		w.repeat(b.loop(b.field(above(), "listOf"), id), b, rest)
	}
}

// report writes the method that lists the tuples of one row as changes.
func (b branch) report() {
	if b.Source == nil {
		return
	}
	m, w, at := b.m, b.m.newWalk("return"), b.m.at()
	w.charged = m.alwaysLists()
	ids, rest := []string{at}, []jen.Code{code("sign int64")}
	if b.Optional() && b.Tie == plan.Listed {
		ids = append(ids, "above")
	} else if !b.Optional() && b.Payload != plan.None {
		rest, w.weights = append(rest, code("d $", m.payloadType(b.Payload))), []amount{{b.Payload, jen.Id("d")}}
	}
	sign := b.times("sign")
	last := func() {
		if m.Result.Stored {
			w.sink(product(append(w.weights, sign)...))
		} else {
			w.emit(sign)
		}
	}
	m.method(b.op("report")+" lists the tuples of a row, sign times, as changes.", code("$($)", b.op("report"), m.params(plan.Always, ids, rest...)), func() {
		if m.check.Updates {
			m.when(code("sign < 0 && !v.changes.Listening && v.failedRows.Err() == nil"), "return // none of them fails")
		}
		if w.bind(b, named(at)); b.Optional() {
			w.weigh(b, false)
		}
		if len(ids) == 1 {
			w.climb(b, last)
			return
		}
		w.bind(b.above(), named("above"))
		w.arrive(b.above(), last)
	})
}

// slotReaders writes the reads of a result that lies in the slots.
func (m *maintainer) slotReaders() {
	yield := func(w *walk) func() { return func() { w.yield() } }
	if r := m.Result.All; r != nil {
		m.lister(r, "lists every row.", nil, func() {
			w, root := m.newWalk("return"), m.branch(m.Lookups.Root)
			w.repeat(root.loop("v."+root.op("readyRowsOf"), w.idName(root)), root, func() {
				w.weigh(root, true)
				w.descend(yield(w))
			})
		})
	}
	for i, r := range m.Result.Lookups {
		m.lister(r, lookupDoc, []jen.Code{code("out $", m.outType())}, func() {
			w := m.newWalk("return")
			w.start(m.branch(m.Lookups.Starts[i]), m.q.Indexes[i].Outputs, yield(w))
		})
	}
	if r := m.Result.Contains; r != nil {
		m.method("", code("$(out $) bool", m.members.of("", r.Name), m.outType()), func() {
			w := m.newWalk("return false")
			w.start(m.branch(m.Lookups.Anchor), upTo(len(m.q.Outputs)), func() { w.compare() })
			if w.fail == "continue" {
				m.line("return false")
			}
		})
	}
}

// start walks from the row whose key is in some outputs of out.
func (w *walk) start(b branch, outputs []int, last func()) {
	var key []jen.Code
	for i, x := range b.Key {
		o := w.q.Outputs[outputs[slices.IndexFunc(outputs, func(o int) bool {
			shown, ok := plan.OutputVar(w.q, o)
			return ok && shown == x
		})]]
		held := b.Slots.Columns[b.Slots.Key[i]].Type
		if o.Expr.Type.Nullable && !held.Nullable {
			w.when(code("!out.$.Valid", o.Field), w.fail)
		}
		key = append(key, adapt(code("out.$", o.Field), o.Expr.Type, held))
	}
	id := w.idName(b)
	w.line("$, _ := v.$($)", id, b.slots().op("find"), key)
	w.when(code("$ == 0", id), w.fail)
	w.bind(b, named(id))
	w.arrive(b, last)
}

// valueHint stands for a group, by the values of the variables that it is keyed by.
func (n nest) valueHint() jen.Code {
	var vars analyze.Set
	for _, e := range n.q.GroupBy {
		vars |= analyze.Of(e.Refs(query.OpVar)...)
	}
	var parts []jen.Code
	for x := range vars.All() {
		t := n.q.Vars[x].Type
		switch value := adapt(code("key.$", n.labels.vars[x]), t, notNull(t)); t.Kind {
		case query.Int, query.Uint, query.Decimal:
			parts = append(parts, code("runtime.ID($)", value))
		case query.String:
			parts = append(parts, code("$($)", jen.Qual(slotsPath, "Hint"), value))
		}
	}
	if parts == nil {
		return jen.Lit(0)
	}
	return code("runtime.Hint($)", parts)
}
