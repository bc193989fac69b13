package codegen

import (
	"fmt"
	"slices"

	"github.com/dave/jennifer/jen"

	"github.com/mvivm/mvivm/codegen/internal/scalar"
	"github.com/mvivm/mvivm/plan"
	"github.com/mvivm/mvivm/query"
)

// branch prints what one atom of [plan.Lookups] keeps in slots, and how its changes
// travel up the tree. The fields and methods of a tie are named after its lower end.
type branch struct {
	*plan.Branch
	m *maintainer
}

func (m *maintainer) branch(b *plan.Branch) branch { return branch{b, m} }

func (m *maintainer) slotTable(s *plan.Slots) slotTable {
	return slotTable{unit: m.unit, Slots: s, join: m}
}

func (b branch) slots() slotTable { return b.m.slotTable(b.Slots) }

func (b branch) above() branch { return b.m.branch(b.Above) }

func (b branch) op(role string) string { return b.m.members.of(role, b.Name) }

// field selects one of the branch's fields from a slot.
func (b branch) field(slot, role string) string { return slot + "." + role + b.Name }

func (b branch) bag() bool { return b.Slots != nil && b.Slots.Bag }

// joins is true of a slot whose row has passed the branch's filter.
func (b branch) joins(slot string) string {
	if b.bag() {
		return b.field(slot, "copiesIn") + " != 0"
	}
	return b.field(slot, "in")
}

// ref is the id that the tie's foreign key holds in a slot.
func (b branch) ref(slot string) string {
	if field := b.Reference.Field; field != "" {
		return slot + "." + field
	}
	return b.field(slot, "refOf")
}

// links tells whether the tie is a list. The root's is that of its rows that are ready.
func (b branch) links() bool {
	return b.Tie == plan.Listed || b.Tie == plan.LookedUp || b.Tie == plan.Top && b.m.Result.All != nil
}

// linked is the branch whose slots are the members of the tie's list.
func (b branch) linked() branch {
	if b.Tie == plan.LookedUp {
		return b.above()
	}
	return b
}

func (b branch) hasReady() bool { return b.Shown && !b.Optional() }

func (b branch) fields() (fields []slotField) {
	add := func(align int, of branch, role string, kind jen.Code) {
		fields = append(fields, slotField{align, role + of.Name, kind})
	}
	if b.bag() {
		add(8, b, "copiesIn", jen.Int64())
	} else if b.Source != nil {
		add(1, b, "in", jen.Bool())
	}
	if b.hasReady() {
		add(1, b, "ready", jen.Bool())
	}
	for _, lower := range append([]*plan.Branch{b.Branch}, b.Below...) {
		tie := b.m.branch(lower)
		if r := tie.Reference; r != nil && r.From == b.Branch && r.Field == "" {
			add(4, tie, "refOf", idType)
		}
		switch {
		case tie.links() && tie.linked() == b:
			add(4, tie, "linkOf", jen.Qual(slotsPath, "Link"))
		case tie.links():
			add(4, tie, "listOf", jen.Qual(slotsPath, "List"))
		case tie != b:
			add(8, tie, "sumOf", tie.sumType())
		}
	}
	return fields
}

// columns reads the branch's columns from a slot, which is named only if it is needed.
func (b branch) columns(slot func() string) scalar.Env {
	return scalar.Env{Fault: trial, Ref: func(ref *query.Expr) jen.Code {
		return b.slots().column(slot(), b.Source.Atom.Table.Columns[ref.Index].Field)
	}}
}

// lookups writes the slots that the block does not share with its owner, and the tree.
func (m *maintainer) lookups() {
	for _, s := range m.Lookups.Slots {
		if m.Inner || !s.Own {
			m.slotTable(s).declarations()
		}
	}
	for _, planned := range m.Lookups.Branches {
		b := m.branch(planned)
		if b.Source != nil {
			b.feed()
		}
		b.accessors()
		switch {
		case b.Shown && b.Slots != nil:
			b.refresh()
			b.report()
		case !b.Shown:
			b.take()
		}
	}
	if m.packsSums() {
		m.packedSumType()
	}
	m.slotReaders()
}

// lookupFields declares them in the state.
func (m *maintainer) lookupFields() {
	for _, s := range m.Lookups.Slots {
		if m.Inner || !s.Own {
			m.slotTable(s).stateFields()
		}
	}
	if m.packsSums() {
		m.line("$ $", m.sumPool(), jen.Qual(numericPath, "Pool"))
	}
	if root := m.branch(m.Lookups.Root); root.links() {
		m.line("$ $", root.op("readyRowsOf"), jen.Qual(slotsPath, "List"))
	}
}

func (m *maintainer) lookupSizes() (sizes []jen.Code) {
	for _, planned := range m.Lookups.Slots {
		if s := m.slotTable(planned); !s.Own {
			sizes = append(sizes, s.size(planned.Name, "v.", code("$.Len()", s.table())))
		}
	}
	return sizes
}

// feedAll gives a change to the sources of a table that do not learn of it from its storage.
func (m *maintainer) feedAll(t *plan.Table, row string, d jen.Code) {
	for _, s := range t.Sources {
		if s != t.Holder && !s.Follows && !inSlots(s) {
			m.line("v.$($, $)", m.feedName(s), row, d)
		}
	}
	m.feedCopy(t, row, d)
}

func inSlots(s *plan.Source) bool { return s.Branch != nil && s.Branch.Slots != nil }

// feedCopy changes the block's own copy of a table's rows, if it has one.
func (m *maintainer) feedCopy(t *plan.Table, row string, d jen.Code) {
	if s := m.SlotsOf(t.Full); s != nil && !s.Own {
		m.line("v.$($, $)", m.slotTable(s).op("apply"), row, d)
	}
}

// replaceInBranches is [maintainer.passReplaced] for those that no storage tells.
func (m *maintainer) replaceInBranches(t *plan.Table) {
	for _, s := range t.Sources {
		if differs := differing(t.Full, slices.Concat(s.Branch.Reads())); differs != nil && !inSlots(s) {
			m.when(differs, "v.$(&r, 1)\nv.$(&old, -1)", m.feedName(s), m.feedName(s))
		}
	}
	m.feedCopy(t, "&old", jen.Lit(-1))
	m.feedCopy(t, "&r", jen.Lit(1))
}

// differing is true if the rows old and r, of one key, differ in some columns. It is
// nil if they cannot.
func differing(t *query.Table, columns []int) jen.Code {
	var differs []jen.Code
	for _, c := range columns {
		if field := t.Columns[c].Field; !slices.Contains(t.Key, c) {
			differs = append(differs, code("old.$ != r.$", field, field))
		}
	}
	if differs == nil {
		return nil
	}
	return joined(differs, "||")
}

// skipUnwanted keeps a row r that no branch takes out of a block's copy.
func (m *maintainer) skipUnwanted(s *plan.Slots) {
	var rejects []jen.Code
	for i, b := range s.Branches {
		safe, _ := plan.SplitFilter(b.Source.Atom.Filter)
		if safe == nil || i > 0 && !query.Equal(b.Source.Atom.Filter, s.Branches[0].Source.Atom.Filter) {
			return
		}
		rejects = append(rejects, scalar.Reject(safe, columns(b.Source)))
	}
	m.when(rejects[0], "return")
}

// aroundReplace writes what comes before the slot's row old becomes r, and returns
// what writes the rest.
func (b branch) aroundReplace() (after func()) {
	m, s, at := b.m, b.Source, b.m.at()
	placing, values := b.Reads()
	if len(b.Slots.Branches) > 1 || !b.hasReady() || s.Doubts() || s.FallibleBinds() != nil {
		placing, values = append(placing, values...), nil
	}
	moves, changes := differing(s.Atom.Table, placing), differing(s.Atom.Table, values)
	each := func(row string, sign int) {
		if moves == nil && changes == nil {
			return
		}
		m.block(code("switch"), func() {
			if moves != nil {
				m.line("case $:\nv.$($, $, $)", moves, m.feedName(s), at, row, sign)
			}
			if changes != nil {
				m.line("case $:", changes)
				b.show(jen.Lit(sign))
			}
		})
	}
	each("old", -1)
	return func() { each("r", 1) }
}

// feed writes the way in for d copies of a row.
func (b branch) feed() {
	m, s := b.m, b.Source
	params := []jen.Code{code("r *$", m.rowName(m.Tables[slices.Index(m.q.Tables, s.Atom.Table)])), code("d int64")}
	if b.Slots != nil {
		params = slices.Insert(params, 0, jen.Code(code("$ runtime.ID", m.at())))
	}
	m.method(fmt.Sprintf("%s takes a row that comes or goes.\n%s.", m.feedName(s), m.DescribeBranch(b.Branch)), code("$($)", m.feedName(s), params), func() {
		m.admit(s)
		own := amount{}
		if b.Weighs() && (b.Slots == nil || slices.ContainsFunc(s.Atom.Weights, (*query.Expr).Fails)) {
			m.weights(s.Atom, columns(s), m.note)
			own = amount{plan.Sums, jen.Id("sum")}
		}
		m.setAside(s)
		m.line("v.ctl.Steps++")
		d := amount{plan.None, jen.Id("d")}
		if own.code != nil && b.Slots == nil {
			m.when(code("d != 1"), "sum = sum.scale(d, $)", fault)
			d = amount{}
		}
		switch {
		case b.Slots != nil:
			if own.code != nil {
				m.line("_ = sum // only tried")
			}
			m.line("$ := $", m.slot(), b.slots().slotAt(m.at()))
			b.place()
		case b.Tie == plan.Summed:
			m.line("$, _ := v.$($)", m.at(), b.above().slots().op("make"), b.key())
			m.line("v.$($, $)", b.op("take"), m.at(), m.as(b.Payload, product(own, d)))
		default:
			n := m.newNest("return")
			n.valueOf = func(x int) jen.Code { return scalar.Eval(b.Bind(x), columns(s)) }
			for c := range m.q.Conditions {
				n.when(n.rejects(c), n.fail)
			}
			n.sink(product(own, d))
		}
	})
}

// key lists the values of the tie's foreign key in row r, as the slots that it refers to take them.
func (b branch) key() (values []jen.Code) {
	r := b.Reference
	for i, e := range r.Key {
		to := r.To.Slots
		values = append(values, adapt(scalar.Eval(e, columns(r.From.Source)), e.Type, to.Columns[to.Key[i]].Type))
	}
	return values
}

// valid lists what must be true for the tie's foreign key in row r to have a slot.
func (b branch) valid() (conditions []jen.Code) {
	r := b.Reference
	for i, e := range r.Key {
		if to := r.To.Slots; e.Type.Nullable && !to.Columns[to.Key[i]].Type.Nullable {
			conditions = append(conditions, code("$.Valid", scalar.Eval(e, columns(r.From.Source))))
		}
	}
	return conditions
}

// attach gives the row in slot its references, and puts it on the lists of what it looks up.
func (b branch) attach() {
	b.eachReference(func(tie branch, to slotTable, ref string) {
		if tie.Reference.Field == "" {
			b.m.line("$ = v.$($)", ref, to.op("hold"), tie.key())
		}
		if tie.Tie == plan.LookedUp {
			tie.list(to.slotAt(ref), "Append")
		}
	})
}

// detach undoes attach.
func (b branch) detach() {
	b.eachReference(func(tie branch, to slotTable, ref string) {
		if tie.Tie == plan.LookedUp {
			tie.list(to.slotAt(ref), "Remove")
		}
		if tie.Reference.Field == "" {
			b.m.line("v.$($)\n$ = 0", to.op("release"), ref, ref)
		}
	})
}

func (b branch) eachReference(fill func(tie branch, to slotTable, ref string)) {
	for _, lower := range b.References() {
		tie := b.m.branch(lower)
		once := func() { fill(tie, b.m.slotTable(tie.Reference.To.Slots), tie.ref(b.m.slot())) }
		if valid := tie.valid(); valid != nil {
			b.m.block(code("if $", joined(valid, "&&")), once)
		} else {
			once()
		}
	}
}

// list writes an Append or a Remove of the slot at, in the tie's list in another slot.
func (b branch) list(slot, op string) {
	list := b.field(slot, "listOf")
	if b.Tie == plan.Top {
		list = "v." + b.op("readyRowsOf")
	}
	b.m.line("$.$($, v.$)", list, op, b.m.at(), b.op("linkOf"))
}

// place writes the coming or going of d copies of the row in slot.
func (b branch) place() {
	m, slot := b.m, b.m.slot()
	d := jen.Id("d")
	// around writes a change that needs the row to be there: after it comes, before it goes.
	around := func(comes, change, goes func()) {
		in, copies := b.field(slot, "in"), b.field(slot, "copiesIn")
		if b.bag() {
			m.line("old := $\nnow := v.ctl.Add(old, d)", copies)
			m.block(code("if old == 0"), func() { m.line("$ = now", copies); b.attach(); comes() })
			change()
			m.block(code("if $ = now; now == 0", copies), func() { goes(); b.detach() })
			return
		}
		m.block(code("if d > 0"), func() { m.line("$ = true", in); b.attach(); comes() })
		change()
		m.block(code("if d < 0"), func() { m.line("$ = false", in); goes(); b.detach() })
	}
	nothing := func() {}
	switch {
	case !b.Shown:
		around(nothing, func() { m.line("v.$($, d)", b.op("spread"), m.at()) }, nothing)
	case !b.Optional():
		refresh := func() { m.line("v.$($)", b.op("refresh"), m.at()) }
		around(refresh, func() { b.show(d) }, refresh)
	case b.Tie == plan.LookedUp:
		b.show(jen.Lit(-1))
		m.line("$ = d > 0", b.field(slot, "in"))
		b.show(jen.Lit(1))
	default:
		above := b.above().slots().slotAt(b.ref(slot))
		report := func(when []jen.Code, at string, sign jen.Code) {
			m.whileWanted(when, code("v.$($, $, $)", b.op("report"), at, b.ref(slot), sign))
		}
		empty := []jen.Code{code("$.First == 0", b.field(above, "listOf"))}
		around(func() {
			report(empty, "0", jen.Lit(-1))
			b.list(above, "Append")
		}, func() { report(nil, m.at(), d) }, func() {
			b.list(above, "Remove")
			report(empty, "0", jen.Lit(1))
		})
	}
}

// show reports the tuples of the row in slot, if it has any, sign times.
func (b branch) show(sign jen.Code) {
	m := b.m
	if b.Optional() {
		m.whileWanted(nil, code("v.$($, $)", b.op("report"), m.at(), sign))
		return
	}
	b.showWith(product(b.factors(m.slot, nil)...), sign)
}

// showWith is show, for a row of the given weight.
func (b branch) showWith(weight amount, sign jen.Code) {
	m := b.m
	args := []jen.Code{jen.Id(m.at()), sign}
	if b.Payload != plan.None {
		args = append(args, m.as(b.Payload, weight))
	}
	m.whileWanted([]jen.Code{jen.Id(b.field(m.slot(), "ready"))}, code("v.$($)", b.op("report"), args))
}

// whileWanted writes a call that lists changes, under some conditions.
func (m *maintainer) whileWanted(conditions []jen.Code, call jen.Code) {
	if !m.alwaysLists() {
		conditions = slices.Insert(slices.Clone(conditions), 0, jen.Code(code("v.changes.Listening")))
	}
	if len(conditions) == 0 {
		m.line("$", call)
	} else {
		m.when(joined(conditions, "&&"), "$", call)
	}
}

// alwaysLists tells whether an update of [plan.Lookups] lists its changes though nobody listens.
func (m *maintainer) alwaysLists() bool { return m.Result.Stored || m.check.Updates }

// refresh writes the method that keeps a shown row's readiness true.
func (b branch) refresh() {
	if !b.hasReady() {
		return
	}
	m, at, slot := b.m, b.m.at(), b.m.slot()
	ready := b.field(slot, "ready")
	m.method(b.op("refresh")+" notes whether a row has a match in all that lies below it.", code("$($ runtime.ID)", b.op("refresh"), at), func() {
		var matches []jen.Code
		if b.Source != nil {
			matches = append(matches, jen.Id(b.joins(slot)))
		}
		for _, lower := range b.Below {
			switch below := m.branch(lower); {
			case below.Optional():
			case below.Tie == plan.Summed:
				matches = append(matches, code("$ != 0", count(below.Payload, jen.Id(below.field(slot, "sumOf")))))
			case below.Tie == plan.Listed:
				matches = append(matches, code("$.First != 0", below.field(slot, "listOf")))
			default:
				matches = append(matches, jen.Id(below.field(below.slots().slotAt(below.ref(slot)), "ready")))
			}
		}
		m.line("$ := $", slot, b.slots().slotAt(at))
		m.line("ok := $", joined(matches, "&&"))
		m.when(code("ok == $", ready), "return")
		m.line("$ = ok", ready)
		relist := func(above string) {
			m.either(jen.Id("ok"), func() { b.list(above, "Append") }, func() { b.list(above, "Remove") })
		}
		switch {
		case b.Tie == plan.LookedUp:
			b.eachReferrer(slot, func(id string) { m.line("v.$($)", b.above().op("refresh"), id) })
		case b.Tie == plan.Listed:
			m.line("above := $", b.above().slots().slotAt(b.ref(slot)))
			m.line("was := $.First", b.field("above", "listOf"))
			relist("above")
			m.when(code("was == 0 || $.First == 0", b.field("above", "listOf")), "v.$($)", b.above().op("refresh"), b.ref(slot))
		case b.links():
			relist("")
		}
	})
}

// loop writes the head of a loop over the tie's list, whose members are called id.
func (b branch) loop(list, id string) jen.Code {
	return code("for $ := $.First; $ != 0; $ = v.$($).Next", id, list, id, id, b.op("linkOf"), id)
}

// eachReferrer loops over the rows above that look a slot up.
func (b branch) eachReferrer(slot string, body func(id string)) {
	b.m.block(b.loop(b.field(slot, "listOf"), "i"), func() {
		b.m.line("v.ctl.Steps++")
		body("i")
	})
}
