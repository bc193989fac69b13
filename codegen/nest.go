package codegen

import (
	"maps"
	"slices"
	"strings"

	"github.com/dave/jennifer/jen"

	"github.com/mvivm/mvivm/analyze"
	"github.com/mvivm/mvivm/codegen/internal/scalar"
	"github.com/mvivm/mvivm/plan"
	"github.com/mvivm/mvivm/query"
)

// nest prints the steps of one rule, reader or walker as nested loops. It is
// passed by value, so that what a loop binds ends with the loop.
type nest struct {
	*maintainer
	// fail skips the rest of the steps for the current binding; stop ends them all.
	fail, stop string
	// charged nests are an update's work. The others are enumerations.
	charged bool
	// inBulk is set in a rule that a load drives.
	inBulk bool
	// continues is set in a walker, whose last step only calls next.
	continues bool
	// needs are the variables whose ids the last step reads, and shows those whose
	// values it reads.
	needs, shows analyze.Set

	// valueOf, if set, gives the value of a query variable. There are then no ids.
	valueOf func(queryVar int) jen.Code

	bound   analyze.Set
	valued  analyze.Set // values already in locals
	saved   analyze.Set // ids already in t, for walkers
	weights []amount
	sets    map[*plan.Cursor]string
	// declared has the locals of the whole function.
	declared *scope
}

func (m *maintainer) newNest(leave string) nest {
	return nest{maintainer: m, fail: leave, stop: leave, sets: map[*plan.Cursor]string{}, declared: newScope()}
}

// local names a variable that no other of the function hides.
func (n nest) local(want string) string { return n.locals.of("", n.declared.fresh(want)) }

// value is the canonical value of a query variable.
func (n nest) value(queryVar int) jen.Code {
	if n.valueOf != nil {
		return n.valueOf(queryVar)
	}
	x, i := n.locate(queryVar)
	if n.valued.Has(x) {
		return n.part(n.Vars[x].Domain, jen.Id(n.values[x]), i)
	}
	return n.part(n.Vars[x].Domain, n.lookUpValue(x), i)
}

func (n nest) env(fault jen.Code) scalar.Env {
	return scalar.Env{Fault: fault, Ref: func(ref *query.Expr) jen.Code { return n.value(ref.Index) }}
}

// run prints steps, and inside them whatever last writes.
func (n nest) run(steps []plan.Step, last func(nest)) {
	var guards []jen.Code
	check := func() {
		if len(guards) > 0 {
			n.when(joined(guards, "||\n"), n.fail)
		}
		guards = nil
	}
	for i, step := range steps {
		if guard := n.guard(step); guard != nil {
			guards = append(guards, guard)
			continue
		}
		check()
		rest := func(inner nest) { inner.run(steps[i+1:], last) }
		switch s := step.(type) {
		case plan.Open:
			n = n.open(s.Cursor)
			if !slices.Contains(firstLoop(steps[i+1:]).Cursors, s.Cursor) {
				guards = append(guards, code("$ == 0", size(s.Cursor, n.sets[s.Cursor])))
			}
		case plan.Probe:
			n = n.weigh(s)
			weight := n.weights[len(n.weights)-1]
			guards = append(guards, code("$ == 0", count(weight.payload, weight.code)))
		case plan.Haunt:
			n.callHaunt(s.Member, n.ids(s.Member.View.Vars))
		case plan.Inhabited:
			n.when(code("v.$(t, 0, func() bool { return false })", n.members.of("", s.Walker.Name)), n.fail)
		case plan.Loop:
			n.hoistValues().loop(s, n.reads(steps[i+1:]), rest)
			return
		case plan.Scan:
			n.hoistValues().scan(s.View, rest)
			return
		case plan.Walk:
			n.hoistValues().walk(s, steps[i+1:], rest)
			return
		}
	}
	check()
	last(n)
}

// firstLoop returns the loop that some steps start with, once its sets are open.
// Those need no check for being empty.
func firstLoop(steps []plan.Step) plan.Loop {
	for i, step := range steps {
		switch s := step.(type) {
		case plan.Open:
			continue
		case plan.Loop:
			if !slices.ContainsFunc(steps[:i], func(o plan.Step) bool { return !slices.Contains(s.Cursors, o.(plan.Open).Cursor) }) {
				return s
			}
		}
		break
	}
	return plan.Loop{}
}

// guard returns the condition on which a step fails, if that is all there is to it.
func (n nest) guard(step plan.Step) jen.Code {
	switch s := step.(type) {
	case plan.Probe:
		v, ids := s.View, n.ids(s.View.Vars)
		switch {
		case s.Weigh:
			return nil
		case v.Kind == plan.Union && s.Pivot != plan.AnyRank:
			return code("$>>($) == 0", n.get(v.Store, ids), youngest(s.Pivot))
		}
		return n.lacks(v.Store, ids)
	case plan.Older:
		rank := code("runtime.RankOf($.Find($))", n.ranks(s.View.Member), tuple(n.ids(s.View.Vars)))
		switch {
		case s.Eager:
			return code("v.epoch != nil && $ != runtime.Settled", rank)
		case s.Pivot == plan.OnlySettled:
			return code("$ != runtime.Settled", rank)
		}
		return code("$ < $", rank, youngest(s.Pivot))
	case plan.Hide:
		return joined(n.hidden(s, -1), "&&")
	case plan.Check:
		return n.rejects(s.Condition)
	}
	return nil
}

// reads returns the variables whose ids some steps, or the last, read.
func (n nest) reads(steps []plan.Step) analyze.Set {
	vars := n.needs | n.shows
	for _, step := range steps {
		switch s := step.(type) {
		case plan.Open:
			vars |= analyze.Of(pick(s.Cursor.View.Vars, s.Cursor.Level.Key)...)
		case plan.Probe:
			vars |= analyze.Of(s.View.Vars...)
		case plan.Older:
			vars |= analyze.Of(s.View.Vars...)
		case plan.Hide:
			for i, x := range s.View.Vars {
				if s.By == nil || s.By.Vars[i] != x {
					vars |= analyze.Of(x)
				}
			}
		case plan.Check:
			for _, ref := range n.q.Conditions[s.Condition].Refs(query.OpVar) {
				x, _ := n.locate(ref)
				vars |= analyze.Of(x)
			}
		}
	}
	return vars
}

// hoistValues looks up the values that are known, ahead of a loop.
func (n nest) hoistValues() nest {
	for x := range (n.bound & n.shows &^ n.valued).All() {
		n.line("$ := $", n.values[x], n.lookUpValue(x))
		n.valued |= analyze.Of(x)
	}
	return n
}

func size(c *plan.Cursor, set string) jen.Code {
	if c.Level.Sorted {
		return code("$.Len()", set)
	}
	return code("len($)", set)
}

func (n nest) open(c *plan.Cursor) nest {
	set := n.local(strings.TrimRight(n.vars[c.View.Vars[c.Level.Column]], "_") + "In" + c.View.Name)
	n.line("$ := $.Of($)", set, n.level(c.Level), levelKey(c.Level, n.ids(c.View.Vars)))
	n.sets = maps.Clone(n.sets)
	n.sets[c] = set
	return n
}

// youngest is the least rank that a pivot admits.
func youngest(pivot int) jen.Code {
	if pivot == plan.AnyRank {
		return jen.Lit(0)
	}
	return code("f.rank+$", pivot+1)
}

// weigh fetches the payload of a probe's tuple.
func (n nest) weigh(s plan.Probe) nest {
	v, ids := s.View, n.ids(s.View.Vars)
	found := n.get(v.Store, ids)
	if v.Kind == plan.Union {
		found = code("v.$($)", n.members.of("sum", v.Name), args(plan.Always, ids, youngest(s.Pivot)))
	}
	weight := jen.Id(n.local("weightOf" + v.Name))
	n.line("$ := $", weight, found)
	n.weights = append(slices.Clone(n.weights), amount{v.Payload, weight})
	return n
}

// updated is one id of the row that a Hide step hides.
func (n nest) updated(s plan.Hide, column int) string {
	if s.By != nil {
		return n.vars[s.By.Vars[column]]
	}
	return code("v.$[$]", n.rowField(s.View.Source), column).GoString()
}

// hidden lists what must all be true for a Hide step to fail, leaving out one
// variable's comparison.
func (n nest) hidden(s plan.Hide, but int) []jen.Code {
	var conditions []jen.Code
	if source := s.View.Source; s.By == nil {
		conditions = append(conditions, code("v.$ >= $", n.turnName(source), len(source.Views)-s.View.Turn))
	}
	var seen [][2]string
	for i, x := range s.View.Vars {
		a, b := n.vars[x], n.updated(s, i)
		if x != but && a != b && !slices.Contains(seen, [2]string{b, a}) {
			seen = append(seen, [2]string{a, b})
			conditions = append(conditions, code("$ == $", a, b))
		}
	}
	if len(conditions) == 0 && but < 0 {
		return []jen.Code{jen.True()}
	}
	return conditions
}

// inside is the nest within a loop that binds some variables.
func (n nest) inside(vars analyze.Set) nest {
	if !n.charged {
		n.line("v.ctl.Read()")
	}
	n.bound |= vars
	n.fail = "continue"
	return n
}

func (n nest) setNames(s plan.Loop) []string {
	names := make([]string, len(s.Cursors))
	for i, c := range s.Cursors {
		names[i] = n.sets[c]
	}
	return names
}

// marks is what may speed up an intersection: in a load, a rule's first one.
func (n nest) marks() string {
	if n.inBulk && n.fail == n.stop {
		return "v.marks"
	}
	return "nil"
}

// intersect lists the ids common to a loop's sets, in a buffer of its own, and
// counts the steps.
func (n nest) intersect(s plan.Loop) jen.Code {
	buffer, sets := code("v.scratch[$]", n.scratch), n.setNames(s)
	n.maintainer.scratch++
	if at := s.List(); at >= 0 {
		list := s.Cursors[at]
		n.line("v.ctl.Steps += runtime.MeetListCost($, $)", sets[at], sets[1-at])
		n.line("$ = $.Intersect($, $, $)", buffer, n.level(list.Level), buffer, levelKey(list.Level, n.ids(list.View.Vars)), sets[1-at])
		return buffer
	}
	if len(sets) == 2 {
		return code("v.ctl.Meet(&$, $, $)", buffer, n.marks(), sets)
	}
	return code("v.ctl.MeetAll(&$, $)", buffer, sets)
}

func (n nest) loop(s plan.Loop, used analyze.Set, rest func(nest)) {
	id := "_"
	if used.Has(s.Var) {
		id = n.vars[s.Var]
	}
	n.eachRun(s, func(ids jen.Code) {
		n.block(rangeIDs(id, ids), func() { rest(n.inside(analyze.Of(s.Var))) })
	})
}

// eachRun gives body a loop's ids as one slice after another.
func (n nest) eachRun(s plan.Loop, body func(ids jen.Code)) {
	if c := s.Cursors[0]; len(s.Cursors) == 1 {
		if n.charged {
			n.line("v.ctl.Steps += int64($)", size(c, n.sets[c]))
		}
		n.eachRunOf(c.Level, n.sets[c], body)
	} else {
		body(n.intersect(s))
	}
}

func (n nest) scan(v *plan.View, rest func(nest)) {
	n.each(v.Store, n.ids(v.Vars), false, func(jen.Code) { rest(n.inside(analyze.Of(v.Vars...))) })
}

// save puts bound ids in t, where walkers find them.
func (n nest) save(vars analyze.Set) nest {
	if vars &^= n.saved; vars != 0 {
		var slots []jen.Code
		for x := range vars.All() {
			slots = append(slots, code("t[$]", x))
		}
		n.line("$ = $", slots, n.ids(slices.Collect(vars.All())))
		n.saved |= vars
	}
	return n
}

// restore declares locals for ids that are in t.
func (n nest) restore(vars analyze.Set) {
	ids := slices.Repeat([]string{"_"}, len(n.vars))
	for x := range vars.All() {
		ids[x] = n.vars[x]
	}
	n.bindAll(ids, "t", upTo(len(ids)))
}

// walk calls a walker with the remaining steps as its continuation.
func (n nest) walk(s plan.Walk, later []plan.Step, rest func(nest)) {
	n = n.save(n.bound)
	var from []jen.Code
	switch {
	case s.Walker.Union != nil:
		from = append(from, youngest(s.Pivot))
	case s.Walker.InFrame:
		from = append(from, jen.Id("f"))
	}
	inner := n
	inner.fail, inner.stop = "return true", "return false"
	inner.bound |= s.Walker.Binds
	inner.saved |= s.Walker.Binds
	next := code("next")
	if !n.continues || len(later) > 0 {
		next = code("func() bool $", n.body(func() {
			n.restore(s.Walker.Binds & n.reads(later))
			rest(inner)
			n.line("return true")
		}))
	}
	call := code("v.$($)", n.members.of("", s.Walker.Name), slices.Concat([]jen.Code{jen.Id("t")}, from, []jen.Code{next}))
	if n.fail == "return" && n.stop == "return" { // nothing follows in the function
		n.line("$", call)
	} else {
		n.when(code("!$", call), n.stop)
	}
}
