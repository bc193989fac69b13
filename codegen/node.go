package codegen

import (
	"fmt"
	"slices"

	"github.com/dave/jennifer/jen"

	"github.com/mvivm/mvivm/plan"
	"github.com/mvivm/mvivm/query"
)

// node prints one node of a program. What differs between the kinds of node is in
// its last fields, any of which may be zero.
type node struct {
	*plan.Node
	p     *program
	index int
	name  string // from which the names of its types are made
	field string // of the owner, that holds its rows or its block

	block *maintainer
	// holds is the type of the field, which has Len and Bytes.
	holds jen.Code
	// declare writes its types and functions, and first gives its rows for empty tables.
	declare, first func()
	// turn writes what it does once its inputs are whole.
	turn func()
	// all is a function that yields its rows, and has one that finds a row.
	all, has jen.Code
}

func (p *program) newNode(planned *plan.Node) *node {
	n := &node{Node: planned, p: p, index: len(p.nodes), name: p.innerName(planned.Out.GoName), field: p.members.fresh(unexported(planned.Out.GoName))}
	p.rowNames[n.Out] = n.rowType()
	switch op := n.Op.(type) {
	case *query.Block:
		n.asBlock()
	case *query.Unit:
		n.first = func() { n.emit(n.row(jen.True()), jen.Lit(1)) }
	case *query.Clock:
		n.first = func() { n.emit(n.row(code("v.now")), jen.Lit(1)) }
	case *query.Union:
		n.asUnion(op)
	case *query.Threshold:
		n.asThreshold(op)
	case *query.Order:
		n.asOrder(op)
	case *query.Unnest:
		n.asUnnest(op)
	case *query.Cutoff:
		n.asCutoff(op)
	}
	return n
}

func (n *node) rowType() string { return n.name + "Row" }

func (n *node) row(values ...jen.Code) jen.Code { return literal(n.rowType(), n.Out.Columns, values) }

// changes is where the node's changes wait for its turn.
func (n *node) changes() string { return "v." + n.p.members.of("changesOf", n.Out.GoName) }

func (n *node) turnName() string { return n.p.members.of("settle", n.Out.GoName) }

func (n *node) failedFolds() string { return n.p.members.of("failuresOf", n.Out.GoName) }

// emit writes a change of the node's result.
func (n *node) emit(row, d jen.Code) {
	switch n.Edge {
	case plan.Netted:
		n.p.line("$.Add($, $, $)", n.changes(), row, d, fault)
	case plan.Queued:
		n.p.line("$.Append($, $)", n.changes(), row, d)
	default:
		n.p.line("row := $", row)
		n.p.line("v.ctl.Steps++")
		n.p.passOn(n.Out, code("&row"), d)
		if len(n.p.inlets[n.Out]) == 0 {
			n.p.line("_ = row")
		}
	}
}

func (n *node) markDue() {
	if n.Edge != plan.Direct {
		n.p.mark("v.due", n.index)
	}
}

// reads gives the node an input, whose values are of the given types.
func (n *node) reads(role string, in query.Input, types []query.Type, take func(values []jen.Code)) {
	n.p.addInlet(n.Out.GoName+role, in, types, func(values []jen.Code) {
		take(values)
		n.markDue()
	})
}

func (n *node) reset() {
	if n.block != nil {
		n.p.line("v.$.reset()", n.field)
	} else if n.first != nil {
		n.first()
	}
}

func (n *node) callTurn() {
	if n.Edge != plan.Direct {
		n.p.line("v.$()", n.turnName())
	}
}

// failure is the node's present error, or nil if it cannot have one.
func (n *node) failure() jen.Code {
	switch {
	case !n.Fails():
		return nil
	case n.block == nil:
		return code("v.$.Err()", n.failedFolds())
	}
	return code("v.$.ctl.Err()", n.field)
}

func (n *node) declarations() {
	p := n.p
	p.declare(fmt.Sprintf("%s is a row of %s.", n.rowType(), n.Name), code("type $ struct", n.rowType()), func() { p.canonicalFields(n.Out.Columns) })
	if n.declare != nil {
		n.declare()
	}
	if n.Edge == plan.Direct {
		return
	}
	p.method(fmt.Sprintf("%s passes on the changes of %s.", n.turnName(), n.Name), code("$()", n.turnName()), func() {
		if n.turn != nil {
			n.turn()
		}
		if n.Fails() { // healing lets out changes that were held back
			p.markViews(slices.DeleteFunc(slices.Clone(p.views), func(o *outlet) bool { return !slices.Contains(o.Beneath, n.Node) }))
		}
		header := code("for r, d := range $.Drain", n.changes())
		if len(p.inlets[n.Out]) == 0 {
			header = code("for range $.Drain", n.changes())
		}
		p.block(header, func() {
			if n.Feeds {
				p.line("v.ctl.Steps++")
			}
			p.passOn(n.Out, jen.Id("r"), jen.Id("d"))
		})
	})
}

func (n *node) fields() {
	p := n.p
	if n.holds != nil {
		p.line("$ $", n.field, n.holds)
	}
	if n.block == nil && n.Fails() {
		p.line("$ $", n.failedFolds(), jen.Qual(healPath, "Rows"))
	}
	if n.Edge != plan.Direct {
		p.line("$ flow.Delta[$]", p.members.of("changesOf", n.Out.GoName), n.rowType())
	}
}

func (n *node) sizes() []jen.Code {
	if n.holds == nil {
		return nil
	}
	return []jen.Code{sizeOf(n.Out.GoName, "v."+n.field)}
}

// sizeOf is the runtime.ViewStats of something that has Len and Bytes.
func sizeOf(name, value string) jen.Code {
	return code("runtime.Size($, $.Len(), $.Bytes())", jen.Lit(name), value, value)
}

func (n *node) asBlock() {
	p := n.p
	m := p.newInner(n.Node, n.name, p.rowNames)
	n.block, p.blocks = m, append(p.blocks, n)
	n.all, n.has = code("v.$.all", n.field), code("v.$.has", n.field)
	markDue := n.markDue
	if n.Rests() {
		markDue = func() { p.block(code("if v.$.changes.Listening || v.$.ctl.Failing()", n.field, n.field), n.markDue) }
	}
	for _, t := range m.Tables {
		in := inlet{method: p.members.fresh("feed" + n.Out.GoName + "From" + t.GoName), reads: m.q.ColumnsRead(t.Full), take: func() {
			p.line("v.$.$(r, d)", n.field, m.tableOp("apply", t))
			markDue()
		}}
		if !m.check.Probes {
			in.replace = func() {
				p.line("v.$.$(old, r)", n.field, m.tableOp("replace", t))
				markDue()
			}
		}
		p.inlets[t.Full] = append(p.inlets[t.Full], in)
	}
	n.turn = func() {
		p.when(code("v.$.settle(); v.$.ctl.Failed()", n.field, n.field), "v.ctl.Set(v.$.ctl.Err())\nreturn", n.field)
	}
}

// connect writes the part of the constructor that joins a block to its owner.
func (n *node) connect() {
	if n.block.check.Heals {
		n.p.line("v.$.ctl.Heals = true", n.field)
	}
	if n.Block.Options.Partial {
		return
	}
	n.p.block(code("v.$.changes.Emit = func(r $, d int64) bool", n.field, n.rowType()), func() {
		n.emit(jen.Id("r"), jen.Id("d"))
		n.p.line("return true")
	})
}

func (n *node) asUnion(op *query.Union) {
	p, types := n.p, typesOf(n.Out.Columns)
	for _, in := range op.Inputs {
		n.reads("From"+in.Table.GoName, in, types, func(values []jen.Code) { n.emit(n.row(values...), jen.Id("d")) })
	}
	if !slices.ContainsFunc(p.Readings, func(r *plan.Reading) bool { return r.InPlace && r.From.Table == n.Out }) || p.options.Only == plan.Changes {
		return
	}
	name := p.members.of("all", n.Out.GoName)
	n.all = code("v.$", name)
	n.declare = func() {
		p.method("", code("$(yield func($, int64) bool)", name, n.rowType()), func() {
			for _, in := range op.Inputs {
				p.yieldAll(in, types, func(values []jen.Code) jen.Code { return n.row(values...) })
			}
		})
	}
}

// yieldAll yields the rows of an input that has no filter, from where they are held.
func (p *program) yieldAll(in query.Input, types []query.Type, row func(values []jen.Code) jen.Code) {
	r := "r"
	if !slices.ContainsFunc(in.Columns[:len(types)], func(e *query.Expr) bool { return len(e.Refs(query.OpColumn)) > 0 }) {
		r = "_"
	}
	var header jen.Code
	times := "count"
	if n := p.node(in.Table); n != nil {
		header = code("for $, count := range $", r, n.all)
	} else {
		each := p.tableOp("each", p.Tables[slices.Index(p.Query.Tables, in.Table)])
		if header, times = code("for r := range v.$", each), "1"; r == "_" {
			header = code("for range v.$", each)
		}
	}
	p.block(header, func() { p.when(code("!yield($, $)", row(mapped(in, types)), times), "return") })
}

var countRules = [...]string{
	query.Distinct: "Distinct", query.Except: "Except", query.ExceptAll: "ExceptAll", query.Intersect: "Intersect", query.IntersectAll: "IntersectAll",
}

func (n *node) asThreshold(op *query.Threshold) {
	n.holds = code("flow.Counts[$]", n.rowType())
	n.all, n.has = code("v.$.All", n.field), code("v.$.Has", n.field)
	for i, in := range n.Inputs() {
		n.reads([]string{"Left", "Right"}[i], in, typesOf(n.Out.Columns), func(values []jen.Code) {
			n.p.line("v.$.Add($, $, $, &$, &v.ctl)", n.field, jen.Qual(flowPath, countRules[op.Rule]), n.row(values...), []string{"d, 0", "0, d"}[i], n.changes())
		})
	}
}
