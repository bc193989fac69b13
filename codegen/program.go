package codegen

import (
	"fmt"
	"slices"
	"strings"

	"github.com/dave/jennifer/jen"

	"github.com/mvivm/mvivm/codegen/internal/scalar"
	"github.com/mvivm/mvivm/plan"
	"github.com/mvivm/mvivm/query"
)

const (
	flowPath  = scalar.RuntimePath + "/flow"
	orderPath = scalar.RuntimePath + "/order"
)

// program prints a plan of several nodes, as the engine of one owner.
//
// A change of a table goes at once to the nodes that read it, which mark themselves
// as due. At the end of the call each node that is due takes its turn, in order, and
// passes on what it has collected. The views come last.
type program struct {
	*unit
	*plan.Program
	owner *owner

	nodes  []*node
	views  []*outlet
	hidden []*hidden
	blocks []*node // those of the nodes
	// queries names the method of each call.
	queries []string
	// inlets lists who reads each table and node.
	inlets map[*query.Table][]inlet
}

func (g *file) newProgram(plan *plan.Program) *program {
	p := &program{unit: g.newUnit(plan.Query.GoName, plan.Options), Program: plan, inlets: map[*query.Table][]inlet{}}
	p.members.reserve("due", "unreported", "heard", "heals", "now", "setNow", "settle", "report", "listen", "mute", "negate", "release", "steps")
	p.locals.reserve("view", "frame", "a", "b", "c")
	p.owner = &owner{unit: p.unit, tables: plan.Tables, engine: p, clocked: plan.Clocked, database: plan.Query.Database}
	p.nameQueries()
	p.rowNames = map[*query.Table]string{}
	for _, t := range plan.Tables {
		p.rowNames[t.Full] = p.rowName(t)
	}
	for _, n := range plan.Nodes {
		p.nodes = append(p.nodes, p.newNode(n))
	}
	for _, r := range plan.Readings {
		if r.Hidden {
			p.hidden = append(p.hidden, p.newHidden(r))
		} else {
			p.views = append(p.views, p.newOutlet(r))
		}
	}
	return p
}

func (p *program) node(t *query.Table) *node {
	if n := p.Node(t); n != nil {
		return p.nodes[slices.Index(p.Nodes, n)]
	}
	return nil
}

func (p *program) api() { p.owner.api() }

// reports tells whether some view can have a subscriber.
func (p *program) reports() bool {
	return p.unit.reports() && slices.ContainsFunc(p.Readings, func(r *plan.Reading) bool { return !r.Hidden })
}

// sole describes the one view or query of a program that is no database.
func (p *program) sole() (text, failure string, beneath []*plan.Node) {
	if len(p.views) == 0 {
		return p.Calls[0].Text, p.queryFailure(p.Calls[0]), p.Calls[0].Beneath
	}
	return p.views[0].Text, p.views[0].failure(), p.views[0].Beneath
}

func (p *program) summary() string {
	if !p.Query.Database {
		text, _, _ := p.sole()
		return viewSummary(p.name, text)
	}
	var names []string
	for _, o := range p.views {
		names = append(names, o.accessor)
	}
	text := p.name + " holds each table once"
	if names != nil {
		text += ", and maintains the views " + strings.Join(names, ", ")
	}
	if p.queries != nil {
		text += ", and answers the queries " + strings.Join(p.queries, ", ")
	}
	return wrapped(text+".") + "\n\n" + oneWriter
}

func (p *program) fields() {
	if p.Clocked {
		p.line("now runtime.Instant")
	}
	if p.Stops() {
		p.line("heals bool")
	}
	if p.reports() {
		p.line("heard bool // some view has a subscriber")
		for _, o := range p.views {
			p.line("$ flow.Outlet[$]", o.subscriber(), o.outType())
		}
	}
	for _, n := range p.blocks {
		p.line("$ $", n.field, n.block.name)
	}
}

func (p *program) rowTypes() {
	for _, o := range p.views {
		o.declareRow()
	}
}

func (p *program) start() {
	for _, n := range p.blocks {
		n.connect()
	}
	if p.Clocked {
		p.line("v.now = runtime.InstantOf($())", jen.Qual("time", "Now"))
	}
	p.line("v.refill($ {})", p.typeName("Tables"))
	if p.Stops() {
		_, failure, _ := p.sole()
		p.line("v.heals = v.$() != nil // a view that fails on empty tables must heal", failure)
	}
}

func (p *program) reads() {
	if p.Clocked || p.Query.Database {
		p.method("SetNow moves the clock, in either direction, and reports the rows that enter\nor leave. The clock starts at the time of "+constructor(p.name)+".",
			code("SetNow(t $)", jen.Qual("time", "Time")), func() {
				if !p.Clocked {
					p.line("v.ctl.Writable() // no view reads the clock")
					return
				}
				p.owner.update("", true, func() { p.line("v.setNow(runtime.InstantOf(t))") })
			})
	}
	for _, o := range p.views {
		o.api()
	}
	p.queryAPI()
}

func (p *program) errors() {
	if p.Query.Database {
		p.method("Err returns the error that has stopped all the views, such as a row that was\nrefused. The failure of an expression is only in its own view's Err.",
			code("Err() error"), func() { p.line("return v.ctl.Err()") })
	} else if len(p.views) == 0 {
		p.method(errDoc(p.options.Heal), code("Err() error"), func() { p.line("return v.$()", p.queryFailure(p.Calls[0])) })
	}
}

func (p *program) statistics() {
	p.line("found := $", p.ownStats(p.valueTypes()))
	for _, n := range p.blocks {
		p.line("flow.Include(&found, $, v.$.ctl.Stats(v.$.$()...))", jen.Lit(n.Out.GoName), n.field, n.field, n.block.members.of("sizes", ""))
	}
	p.line("return found")
}

// valueTypes lists the types of all that the program may hold.
func (p *program) valueTypes() (types []query.Type) {
	for _, t := range p.Tables {
		types = append(types, typesOf(t.Columns)...)
	}
	for _, n := range p.nodes {
		if types = append(types, typesOf(n.Out.Columns)...); n.block != nil {
			types = append(types, n.block.valueTypes()...)
		}
	}
	for _, o := range p.views {
		types = append(types, typesOf(o.columns)...)
	}
	return types
}

func (p *program) tune() {
	p.line("v.ctl.Tune(t)")
	for _, n := range p.blocks {
		p.line("v.$.ctl.Tune(t)", n.field)
	}
}

func (p *program) begin(bool) {} // every call nets

func (p *program) finish() {
	p.line("v.settle()")
	if p.Stops() {
		_, failure, _ := p.sole()
		p.when(code("!v.heals"), "v.ctl.Set(v.$())", failure)
	}
	switch {
	case !p.reports():
	case !p.Query.Database:
		p.views[0].report()
	default:
		p.agenda("v.unreported", len(p.views), func(i int) { p.views[i].report() })
	}
}

// agenda writes a loop that empties a set of n members, least first.
func (p *program) agenda(set string, n int, member func(i int)) {
	p.block(code("for i := flow.Next($[:]); i >= 0 && !v.ctl.Failed(); i = flow.Next($[:])", set, set), func() {
		p.block(code("switch i"), func() {
			for i := range n {
				p.line("case $:", i)
				member(i)
			}
		})
	})
}

// mark adds some members to an agenda.
func (p *program) mark(set string, members ...int) {
	words := map[int]uint64{}
	for _, i := range members {
		words[i/64] |= 1 << (i % 64)
	}
	for _, i := range members {
		if bits, ok := words[i/64]; ok {
			p.line("$[$] |= $", set, i/64, fmt.Sprintf("%#x", bits))
			delete(words, i/64)
		}
	}
}

func (p *program) canFail() bool { return true }

func (p *program) storage(t *plan.Table) storage {
	if t.Slots == nil {
		return hashedRows{unit: p.unit, t: t}
	}
	for _, n := range p.blocks {
		if n.Block.SlotsOf(t.Full) == t.Slots {
			return slotRows{n.block.slotTable(t.Slots), p.unit, "v." + n.field + "."}
		}
	}
	own := slotTable{unit: p.unit, Slots: t.Slots}
	for _, n := range slices.Backward(p.blocks) {
		if n.Block.Lookups != nil && slices.Contains(n.Block.Query.Tables, t.Full) {
			own.join, own.toJoin = n.block, n.field+"."
		}
	}
	return slotRows{own, p.unit, "v."}
}

func (p *program) beforeChange() {}

func (p *program) pass(t *plan.Table, sign int) { p.passOn(t.Full, code("&r"), jen.Lit(sign)) }

// replaces tells whether an upsert can replace a table's row.
func (p *program) replaces(table *query.Table) bool {
	i := slices.Index(p.Query.Tables, table)
	return i >= 0 && p.hasKeyCalls(p.Tables[i]) && keyed(p.Tables[i])
}

func (p *program) refill() {
	p.line("v.$ = $ {}", p.typeName("State"), p.typeName("State"))
	p.line("v.ctl.Restart()")
	p.line("v.listen()")
	for _, n := range p.nodes {
		n.reset()
	}
	p.mark("v.due", upTo(len(p.nodes))...)
	p.markViews(p.views)
	p.insertMany()
}

func (p *program) insertMany() {
	p.line("v.insertAll(t)")
	p.line("v.settle()")
	p.line("v.release()")
}

// markViews notes that some views may have changes to report.
func (p *program) markViews(views []*outlet) {
	if !p.Query.Database || !p.reports() {
		return
	}
	var members []int
	for _, o := range views {
		members = append(members, slices.Index(p.views, o))
	}
	p.mark("v.unreported", members...)
}

func (p *program) compact() {
	if p.reports() {
		p.line("v.mute(true)")
		defer p.line("v.mute(false)")
	}
	if !slices.ContainsFunc(p.blocks, func(n *node) bool { return len(n.Block.Cores) > 0 }) {
		p.line("count := v.steps()")
		defer p.line("v.ctl.Steps -= v.steps() - count // like the growth of a hash table, this is no work of a join")
	}
	p.line("v.refill(v.tables())")
}

func (p *program) load() {
	if !slices.ContainsFunc(p.blocks, func(n *node) bool { return n.Block.Bulk != nil }) {
		p.insertMany() // starting again would only copy the rows held
		return
	}
	oneByOne := fewRows
	if p.reports() {
		oneByOne = code("v.heard || $", fewRows)
	}
	p.either(oneByOne, p.insertMany, p.owner.refillWithMore)
}

func (p *program) restore() {
	if p.reports() {
		p.block(code("if v.heard"), func() {
			p.comment("Building the old results again lists them. Changes that are held back keep their sign.")
			p.line("v.negate()")
			p.line("v.refill(v.tables())")
			p.line("v.negate()")
		})
	}
	if p.Clocked {
		p.when(code("t.now.Valid"), "v.now = t.now.V")
	}
	p.line("v.ctl.Updates += v.ctl.Rows")
	p.line("v.refill(t)")
}

// internals writes everything beneath the API.
func (p *program) internals() {
	p.owner.shared()
	p.method("settle gives their turns to the nodes that an update has reached.", code("settle()"), func() {
		if len(p.nodes) > 0 {
			p.agenda("v.due", len(p.nodes), func(i int) { p.nodes[i].callTurn() })
		}
	})
	p.housekeeping()
	for _, t := range p.Tables {
		p.owner.table(t)
		p.inletsOf(t.Full)
	}
	for _, n := range p.nodes {
		n.declarations()
		p.inletsOf(n.Out)
	}
	for _, o := range p.views {
		o.internals()
	}
	p.queryInternals()
	p.owner.snapshots()
	p.state()
	for _, n := range p.blocks {
		n.block.innerType(p.replaces)
		n.block.joinAndResult()
		n.block.stats()
		n.block.framesAndState()
	}
}

// housekeeping writes the methods that touch every node or every view.
func (p *program) housekeeping() {
	if p.Clocked {
		p.method("", code("setNow(t runtime.Instant)"), func() {
			for _, n := range p.nodes {
				if _, ok := n.Op.(*query.Clock); ok {
					n.emit(n.row(code("v.now")), jen.Lit(-1))
					n.emit(n.row(jen.Id("t")), jen.Lit(1))
					n.markDue()
				}
			}
			p.line("v.now = t")
		})
	}
	p.method("listen tells each block whether its changes are wanted.", code("listen()"), func() {
		if p.reports() {
			p.line("v.heard = $", p.listening(p.Readings))
		}
		for _, n := range p.blocks {
			if n.Feeds {
				p.line("v.$.changes.Listening = true", n.field)
			} else if n.Heard != nil {
				p.line("v.$.changes.Listening = $", n.field, p.listening(n.Heard))
			}
		}
	})
	if p.reports() {
		p.subscribers()
	}
	p.method("release gives back the room that many changes took on their way.", code("release()"), func() {
		for _, n := range p.nodes {
			if n.Edge != plan.Direct {
				p.line("$.Release()", n.changes())
			}
		}
	})
	p.method("", code("steps() int64"), func() {
		steps := []jen.Code{code("v.ctl.Steps")}
		for _, n := range p.blocks {
			steps = append(steps, code("v.$.ctl.Steps", n.field))
		}
		p.line("return $", joined(steps, "+\n"))
	})
}

// listening is true while one of some views wants its changes.
func (p *program) listening(readings []*plan.Reading) jen.Code {
	var flags []jen.Code
	for _, o := range p.views {
		if slices.Contains(readings, o.Reading) {
			flags = append(flags, code("v.$.Listening", o.subscriber()))
		}
	}
	return joined(flags, "||\n")
}

func (p *program) subscribers() {
	each := func(call string) {
		for _, o := range p.views {
			p.line("v.$.$", o.subscriber(), call)
		}
	}
	p.method("", code("mute(muted bool)"), func() {
		each("Mute(muted)")
		p.line("v.listen()")
	})
	p.method("", code("negate()"), func() { each("Negate()") })
	if slices.ContainsFunc(p.views, func(o *outlet) bool { return len(o.failures()) > 0 }) {
		p.method("replay holds back every row of one view, for a subscriber who could not read them.", code("replay(listening *bool)"), func() {
			p.owner.update("", true, func() {
				p.line("v.mute(true)")
				p.line("*listening = true")
				p.line("v.refill(v.tables())")
				p.line("v.mute(false)")
			})
		})
	}
}

func (p *program) state() {
	p.method("", code("$() []runtime.ViewStats", p.members.of("sizes", "")), func() {
		sizes := p.owner.tableSizes()
		for _, n := range p.nodes {
			sizes = append(sizes, n.sizes()...)
		}
		for _, o := range p.views {
			sizes = append(sizes, o.sizes()...)
		}
		for _, h := range p.hidden {
			sizes = append(sizes, h.sizes()...)
		}
		p.block(code("return []runtime.ViewStats"), func() {
			for _, size := range sizes {
				p.line("$,", size)
			}
		})
	})
	name := p.typeName("State")
	p.declare(name+" is all that the maintainer holds, apart from its blocks.", code("type $ struct", name), func() {
		p.owner.tableFields()
		p.out.Line()
		p.line("due [$]uint64 // the nodes that wait for their turn", (len(p.nodes)+63)/64)
		if p.Query.Database && p.reports() {
			p.line("unreported [$]uint64 // the views that may have changes", (len(p.views)+63)/64)
		}
		for _, n := range p.nodes {
			n.fields()
		}
		for _, o := range p.views {
			o.fields()
		}
		for _, h := range p.hidden {
			h.fields()
		}
	})
}
