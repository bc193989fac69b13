package codegen

import (
	"fmt"
	"slices"

	"github.com/dave/jennifer/jen"

	"github.com/mvivm/mvivm/codegen/internal/scalar"
	"github.com/mvivm/mvivm/codegen/internal/surface"
	"github.com/mvivm/mvivm/plan"
	"github.com/mvivm/mvivm/query"
)

// outlet prints one view of a program: its subscriber, its error, and its rows
// unless a node serves the reads.
type outlet struct {
	*plan.Reading
	resultRow
	p *program
	// accessor is the database's method that returns the view.
	accessor string
	// columns are the outputs, and then those that only order the rows.
	columns []query.Column
}

func (p *program) newOutlet(r *plan.Reading) *outlet {
	o := &outlet{Reading: r, p: p, resultRow: resultRow{g: p.file, view: r.GoName, outputs: r.Outputs}}
	for _, out := range r.Outputs {
		o.columns = append(o.columns, query.Column{Field: out.Field, Type: out.Expr.Type})
	}
	keys := newScope("out")
	for _, e := range r.From.Columns[len(r.Outputs):] {
		var fields []string
		for _, c := range pick(r.From.Table.Columns, e.Refs(query.OpColumn)) {
			fields = append(fields, c.Field)
		}
		o.columns = append(o.columns, query.Column{Field: keys.fresh("sortBy" + surface.Spell(fields)), Type: e.Type})
	}
	if p.Query.Database {
		o.accessor = surface.Accessor(p.Query, r.View)
	}
	if r.Stores() || p.reports() {
		types := typesOf(o.columns)
		if !o.sorts() {
			types = types[:len(r.Outputs)]
		}
		p.addInlet("View"+r.GoName, r.From, types, o.take)
	}
	return o
}

func (o *outlet) member(role string) string { return o.p.members.of(role, o.GoName) }

func (o *outlet) subscriber() string { return o.member("subscriberOf") }
func (o *outlet) failure() string    { return o.member("errorOf") }
func (o *outlet) hashed() string     { return o.member("rowsOf") }
func (o *outlet) sorted() string     { return o.member("orderOf") }

func (o *outlet) index(i int) string {
	return o.p.members.around("indexOf", o.GoName, o.Indexes[i].Method)
}

func (o *outlet) typeName(role string) string { return o.p.names.of(o.GoName, role) }

func (o *outlet) sorts() bool {
	return o.Sorted || slices.ContainsFunc(o.Orders, func(order []query.Sort) bool { return len(order) > 0 })
}

func (o *outlet) failures() []jen.Code { return o.p.failures(o.Beneath) }

// failures lists the errors of those of some nodes that can have one.
func (p *program) failures(nodes []*plan.Node) (errs []jen.Code) {
	for _, n := range nodes {
		if err := p.node(n.Out).failure(); err != nil {
			errs = append(errs, err)
		}
	}
	return errs
}

// failureMethod writes the method that returns the error of what depends on some nodes.
func (p *program) failureMethod(name, of string, beneath []*plan.Node) {
	p.method(fmt.Sprintf("%s returns the present error of %s.", name, of), code("$() error", name), func() {
		last := code("v.ctl.Err()")
		for _, next := range p.failures(beneath) {
			p.when(code("err := $; err != nil", last), "return err")
			last = code("$", next)
		}
		p.line("return $", last)
	})
}

func (o *outlet) api() {
	p := o.p
	r := reader{unit: p.unit, resultRow: o.resultRow, indexes: o.Indexes, set: o.Set, ordered: len(o.Order) > 0, from: o, define: p.method}
	if p.Query.Database {
		name := p.names.fresh(p.name + o.GoName)
		p.declare(fmt.Sprintf("%s reads this view of a %s:\n\n%s", name, p.name, indented(o.Text)), code("type $ struct", name), func() { p.line("v *$", p.name) })
		p.method(fmt.Sprintf("%s returns the view %s.", o.accessor, o.Name), code("$() $", o.accessor, name), func() { p.line("return $ {v}", name) })
		r.define = func(doc string, signature jen.Code, fill func()) {
			p.declare(doc, code("func (view $) $", name, signature), func() {
				p.line("v := view.v")
				fill()
			})
		}
	}
	r.methods()
	r.define(errDoc(p.options.Heal), code("Err() error"), func() { p.line("return v.$()", o.failure()) })
}

func (o *outlet) failed() jen.Code { return code("(v.$() != nil)", o.failure()) }

func (o *outlet) subscribe(f jen.Code) {
	p := o.p
	p.line("v.$.Subscribe($)", o.subscriber(), f)
	p.line("v.listen()")
	for _, n := range p.blocks {
		if !n.Feeds && slices.Contains(n.Heard, o.Reading) && n.block.check.Reports {
			p.when(code("!v.$.changes.Listening", n.field), "v.$.failedRows = $ {}", n.field, jen.Qual(healPath, "Rows"))
		}
	}
	if len(o.failures()) > 0 {
		p.when(code("f != nil && v.$() != nil", o.failure()), "v.replay(&v.$.Listening)", o.subscriber())
	}
}

// report ends a call: it lets the view's changes out, unless the view fails.
func (o *outlet) report() {
	o.p.when(code("v.$.Listening && v.$() == nil", o.subscriber(), o.failure()), "v.$.Flush()", o.subscriber())
}

// take writes the view's inlet.
func (o *outlet) take(values []jen.Code) {
	p, outputs := o.p, len(o.Outputs)
	out := literal(o.outType(), o.columns, values[:outputs])
	tell := func(out jen.Code) {
		if p.reports() {
			p.block(code("if v.$.Listening", o.subscriber()), func() {
				p.line("v.$.Add($, d, $)", o.subscriber(), out, fault)
				p.markViews([]*outlet{o})
			})
		}
	}
	if !o.Stores() {
		tell(out)
		return
	}
	p.line("out := $", out)
	if o.Hashed {
		p.line("p, _ := v.$.Put(out)", o.hashed())
		p.line("now := v.ctl.Add(*p, d)")
		p.when(code("*p = now; now == 0"), "v.$.Drop()", o.hashed())
	}
	if o.sorts() {
		p.line("row := $ {$}", o.typeName("Sorted"), append([]jen.Code{jen.Id("out")}, values[outputs:]...))
	}
	add := func(tree, compare string) {
		p.when(code("v.$.Room(d, &v.ctl)", tree), "v.$.Add(row, d, $)", tree, compare)
	}
	if o.Sorted {
		add(o.sorted(), o.typeName("Compare"))
	}
	for i, order := range o.Orders {
		if len(order) > 0 {
			add(o.index(i), o.typeName("Compare"+o.Indexes[i].Method))
		} else {
			p.line("v.$.Set($, out, now)", o.index(i), o.lookupKey(i))
		}
	}
	tell(jen.Id("out"))
}

// lookupKey is a row with only what an index asks of out.
func (o *outlet) lookupKey(index int) jen.Code {
	var fields []jen.Code
	for _, c := range pick(o.columns, o.Indexes[index].Outputs) {
		fields = append(fields, code("$: $", c.Field, scalar.Key(c.Type, code("out.$", c.Field))))
	}
	return code("$ {$}", o.outType(), fields)
}

func (o *outlet) beginRead() {
	o.p.line("v.ctl.BeginRead()")
	o.p.line("defer v.ctl.EndRead()")
	o.p.when(code("v.$() != nil", o.failure()), "return")
}

func (o *outlet) outputTypes() []query.Type { return typesOf(o.columns[:len(o.Outputs)]) }

// exported is the user's row for the values of the outputs.
func (o *outlet) exported(values []jen.Code) jen.Code {
	if o.outIsRow() {
		return literal(o.outType(), o.columns, values)
	}
	return o.export(code("($)", literal(o.outType(), o.columns, values)))
}

func (o *outlet) yieldSorted() jen.Code {
	return code("func(r *$, count int64) bool { return yield($, count) }", o.typeName("Sorted"), o.export(code("r.out")))
}

func (o *outlet) yieldEntries(loop jen.Code) {
	o.p.block(loop, func() { o.p.when(code("!yield($, entry.Val)", o.export(code("entry.Key"))), "return") })
}

func (o *outlet) all() {
	o.beginRead()
	switch {
	case o.InPlace:
		o.p.yieldAll(o.From, o.outputTypes(), o.exported)
	case o.Sorted:
		o.p.line("v.$.All($)", o.sorted(), o.yieldSorted())
	default:
		o.yieldEntries(code("for entry := range v.$.All", o.hashed()))
	}
}

// asked is the row of the node beneath that has some of out's columns.
func (o *outlet) asked(outputs []int) jen.Code {
	var fields []jen.Code
	for _, i := range outputs {
		fields = append(fields, code("$: out.$", o.From.Table.Columns[o.From.Columns[i].Index].Field, o.columns[i].Field))
	}
	return code("$ {$}", o.p.rowNames[o.From.Table], fields)
}

// side compares a sorted row with out.
func (o *outlet) side(compare string) jen.Code {
	o.p.line("key := $ {out: out}", o.typeName("Sorted"))
	return code("func(r *$) int { return $(r, &key) }", o.typeName("Sorted"), compare)
}

func (o *outlet) lookup(i int) {
	p, index := o.p, o.Indexes[i]
	o.beginRead()
	switch {
	case o.InPlace:
		n := p.node(o.From.Table)
		p.line("v.$.$($, func(r $, count int64) bool {\nreturn yield($, count)\n})",
			n.field, n.block.lookupName(o.Lookups[i]), o.asked(index.Outputs), n.rowType(), o.exported(mapped(o.From, o.outputTypes())))
	case len(o.Orders[i]) > 0:
		side := o.side(o.typeName("CompareKeys" + index.Method))
		p.line("v.$.Matching($,\n$)", o.index(i), side, o.yieldSorted())
	default:
		o.yieldEntries(code("for _, entry := range v.$.Of($)", o.index(i), o.lookupKey(i)))
	}
}

func (o *outlet) contains() jen.Code {
	switch {
	case o.InPlace:
		return code("$($)", o.p.node(o.From.Table).has, o.asked(upTo(len(o.Outputs))))
	case o.Hashed:
		return code("v.$.Has(out)", o.hashed())
	}
	return code("v.$.Has($)", o.sorted(), o.side(o.typeName("Compare")))
}

func (o *outlet) internals() {
	p := o.p
	if !o.outIsRow() {
		o.outTypes()
	}
	p.failureMethod(o.failure(), o.Name, o.Beneath)
	if !o.sorts() {
		return
	}
	row, columns := o.typeName("Sorted"), slices.Clone(o.columns)
	p.declare(fmt.Sprintf("%s is a row of %s, with all that decides its place.", row, o.Name), code("type $ struct", row), func() {
		p.line("out $", o.outType())
		p.canonicalFields(o.columns[len(o.Outputs):])
	})
	for i := range o.Outputs {
		columns[i].Field = "out." + columns[i].Field
	}
	if o.Sorted {
		keys := sortKeys(o.Order)
		p.comparison(o.typeName("Compare"), row, "", columns, append(keys, tieBreakers(keys, columns)...))
	}
	for i, order := range o.Orders {
		if len(order) == 0 {
			continue
		}
		index, keys := o.Indexes[i], sortKeys(order)
		given, first := ascending(index.Outputs, false), o.typeName("CompareKeys"+index.Method)
		p.comparison(first, row, "", columns, given)
		p.comparison(o.typeName("Compare"+index.Method), row, first, columns, append(keys, tieBreakers(slices.Concat(given, keys), columns)...))
	}
}

// held lists the fields that hold the view's rows, and their types.
func (o *outlet) held() (names []string, types []jen.Code) {
	add := func(name string, t jen.Code) { names, types = append(names, name), append(types, t) }
	if o.Hashed {
		add(o.hashed(), mapType(o.outType(), "int64"))
	}
	if o.Sorted {
		add(o.sorted(), code("order.Tree[$]", o.typeName("Sorted")))
	}
	for i, order := range o.Orders {
		if len(order) > 0 {
			add(o.index(i), code("order.Tree[$]", o.typeName("Sorted")))
		} else {
			add(o.index(i), code("runtime.Lookup[$, $]", o.outType(), o.outType()))
		}
	}
	return names, types
}

func (o *outlet) fields() {
	names, types := o.held()
	for i, name := range names {
		o.p.line("$ $", name, types[i])
	}
}

func (o *outlet) sizes() []jen.Code {
	names, _ := o.held()
	if names == nil {
		return nil
	}
	var bytes []string
	for _, name := range names {
		bytes = append(bytes, "v."+name+".Bytes()")
	}
	return []jen.Code{code("runtime.Size($, v.$.Len(), $)", jen.Lit("view "+o.Name), names[0], bytes)}
}
