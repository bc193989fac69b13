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

const pagingPath = scalar.RuntimePath + "/paging"

// caller prints the method of one query. Each step passes its rows to a function,
// inside which the next step stands, and which returns whether more are wanted.
type caller struct {
	*unit
	*plan.Call
	signature
	p *program // nil when the query only lists its view

	values map[int]string // the local of each parameter that is used
	lists  map[int]string // for each list, the local that holds its distinct keys
	steps  []openStep     // those around the code being written
	// fails is set once some code can set the fault.
	fails bool
}

// openStep is a step whose row is in scope.
type openStep struct {
	view *query.View
	row  string
	// found, if the row may be the padded one, is false when it is.
	found string
}

func (u *unit) newCaller(c *plan.Call, p *program) *caller {
	return &caller{unit: u, Call: c, signature: u.newSignature(c), p: p, values: map[int]string{}, lists: map[int]string{}}
}

// local names one of the method's own variables, the same each time.
func (c *caller) local(name string) string { return c.signature.locals.of("", name) }

// another names a variable that no other hides.
func (c *caller) another(name string) string { return c.signature.locals.fresh(unexported(name)) }

func (c *caller) fault() jen.Code {
	c.fails = true
	return code("&$", c.local("fault"))
}

func (c *caller) env(e *query.Expr, ref func(*query.Expr) jen.Code) scalar.Env {
	if e.Fails() {
		return scalar.Env{Ref: ref, Fault: c.fault()}
	}
	return scalar.Env{Ref: ref}
}

func (c *caller) eval(e *query.Expr) jen.Code { return scalar.Eval(e, c.env(e, c.ref)) }

// test is true when e is. A seek's tests ask whether a condition is other than true,
// which needs no three-valued logic.
func (c *caller) test(e *query.Expr) jen.Code {
	if condition := untrue(e); condition != nil {
		return c.reject(condition)
	}
	return scalar.Test(e, c.env(e, c.ref))
}

func (c *caller) reject(e *query.Expr) jen.Code {
	if condition := untrue(e); condition != nil {
		return c.test(condition)
	}
	return scalar.Reject(e, c.env(e, c.ref))
}

// untrue returns x if e is NOT COALESCE(x, FALSE), and otherwise nil.
func untrue(e *query.Expr) *query.Expr {
	if e.Op != query.OpNot || e.Args[0].Op != query.OpCoalesce || len(e.Args[0].Args) != 2 {
		return nil
	}
	if last := e.Args[0].Args[1]; last.Op != query.OpConst || last.Type.Nullable || last.Value.Bool {
		return nil
	}
	return e.Args[0].Args[0]
}

// column returns the step and the output that a reference means.
func (c *caller) column(ref *query.Expr) (openStep, query.Output) {
	i, steps := ref.Index, c.steps
	for i >= len(steps[0].view.Outputs) {
		i, steps = i-len(steps[0].view.Outputs), steps[1:]
	}
	return steps[0], steps[0].view.Outputs[i]
}

func (c *caller) ref(ref *query.Expr) jen.Code {
	if ref.Op == query.OpVar {
		return adapt(jen.Id(c.values[ref.Index]), c.Variable(ref.Index).Type, ref.Type)
	}
	s, o := c.column(ref)
	value, t := code("$.$", s.row, o.Field), o.Expr.Type
	switch {
	case c.Listed && scalar.ImportFails(t, o.Go):
		return scalar.Import(t, o.Go, value, c.fault())
	case c.Listed:
		return scalar.Import(t, o.Go, value, jen.Nil())
	case s.found != "" && ref.Type.Nullable && !t.Nullable:
		return code("runtime.When($, $)", s.found, value)
	}
	return adapt(value, t, ref.Type)
}

// paged tells whether the method has a page.
func (c *caller) paged() bool { return c.One || c.Limit != nil || c.Offset != nil }

// merges tells whether each lookup stops at the end of the page, and the rows are then sorted.
func (c *caller) merges() bool {
	return c.paged() && slices.ContainsFunc(c.Steps, func(s query.Step) bool { return s.Ordered })
}

// more is true while rows are wanted, and nil if they always are.
func (c *caller) more() jen.Code {
	switch {
	case c.merges():
		return code("$ > 0", c.local("wanted"))
	case c.paged() && c.Order == nil:
		return code("$.Open()", c.local("page"))
	}
	return nil
}

// method writes the method. failure is the error of the views that it reads.
func (c *caller) method(name string, failure jen.Code) {
	what := "the rows"
	if c.One {
		what = "the first row, or else ErrNoRows,"
	}
	doc := fmt.Sprintf("%s returns %s of:\n\n%s\n\n%s", name, what, indented(c.Text), wrapped("A call takes "+c.Cost()+"."))
	c.unit.method(doc, code("$($) ($, error)", name, c.params, c.result), func() {
		err, none := c.local("err"), "nil"
		if c.One && !c.pointsToRow() {
			none = c.local("none")
			c.line("var $ $", none, c.result)
		}
		check := func(failure jen.Code) { c.when(code("$ := $; $ != nil", err, failure, err), "return $, $", none, err) }
		c.line("v.ctl.Readable()")
		check(code("$.Err()", c.inputs[0]))
		check(failure)
		declareFault := jen.Null()
		c.out.Add(declareFault)
		checkFault := func() {
			if fault := c.local("fault"); c.fails {
				c.when(code("$.Failed()", fault), "$.Blame($)\nreturn $, $.Err()", fault, jen.Lit("query "+c.Name), none, fault)
			}
		}
		c.arguments()
		page := c.page()
		checkFault()
		if page != nil {
			c.line("$, $ := $", c.local("page"), err, page)
			c.when(code("$ != nil", err), "return $, $", none, err)
		}
		c.rows()
		// Listing a block's rows computes them, which may fail too.
		if c.Listed || slices.ContainsFunc(c.Readings, func(r *plan.Reading) bool { return r.InPlace && c.p.failures(r.Beneath) != nil }) {
			check(failure)
		}
		if checkFault(); c.fails {
			declareFault.Add(code("var $ runtime.Fault", c.local("fault")))
		}
		if !c.One {
			c.line("return $, nil", c.local("items"))
			return
		}
		c.when(code("!$", c.local("ok")), "return $, $", none, scalar.Name(c.Method.NoRows))
		c.line("return $, nil", c.item())
	})
}

// page returns the call that makes the page, if there is one.
func (c *caller) page() jen.Code {
	if !c.paged() {
		return nil
	}
	var bounds []jen.Code
	for i, e := range []*query.Expr{c.Limit, c.Offset} {
		if e == nil {
			bounds = append(bounds, code("runtime.None[int64]()"))
			continue
		}
		value := adapt(c.eval(e), e.Type, query.Type{Nullable: true})
		if e.Fails() {
			name := c.another([]string{"pageLimit", "pageOffset"}[i])
			c.line("$ := $", name, value)
			value = jen.Id(name)
		}
		bounds = append(bounds, value)
	}
	return code("$($)", jen.Qual(pagingPath, "New"), bounds)
}

// rows writes all that finds the rows and stores them.
func (c *caller) rows() {
	switch {
	case c.One:
		c.line("$ = $.First()", c.local("page"), c.local("page"))
		c.line("var $ $", c.local("item"), c.itemType())
		c.line("$ := false", c.local("ok"))
	case c.Method.Empty:
		c.line("$ := $ {}", c.local("items"), c.result)
	default:
		c.line("var $ $", c.local("items"), c.result)
	}
	if c.Order != nil {
		c.line("var $ []$", c.local("sorted"), c.sortedType())
	}
	if c.merges() {
		c.line("$ := $.End()", c.local("wanted"), c.local("page"))
	}
	var guards []jen.Code
	if c.paged() {
		guards = append(guards, code("$.Open()", c.local("page")))
	}
	if c.Each != nil {
		c.guarded(guards, c.each)
	} else {
		if c.Filter != nil {
			guards = append(guards, c.test(c.Filter))
		}
		c.guarded(guards, func() { c.step(0, nil) })
	}
	if c.Order != nil {
		c.sort()
	}
}

// guarded writes statements that run only if all of some conditions hold.
func (w *writer) guarded(conditions []jen.Code, fill func()) {
	if len(conditions) == 0 {
		fill()
	} else {
		w.block(code("if $", joined(conditions, "&&")), fill)
	}
}

// found takes a row that has passed every step.
func (c *caller) found(copies jen.Code) {
	if c.Order == nil {
		c.deliver(copies, func(i int) jen.Code { return c.eval(c.Columns[i]) })
		return
	}
	var values []jen.Code
	for _, e := range c.Columns {
		values = append(values, c.eval(e))
	}
	sorted := c.local("sorted")
	c.line("$ = append($, $ {$, $})", sorted, sorted, c.sortedType(), values, copies)
	if c.merges() {
		c.line("$ -= $", c.local("wanted"), copies)
	}
}

func (c *caller) sortedType() string { return c.typeName(c.GoName + "Found") }

func sortedColumns(c *plan.Call) (columns []query.Column) {
	var read []query.Output
	for _, s := range c.Steps {
		read = append(read, s.View.Outputs...)
	}
	keys := newScope()
	for i, e := range c.Columns {
		if i < len(c.Outputs) {
			columns = append(columns, query.Column{Field: c.Outputs[i].Field, Type: e.Type})
			continue
		}
		var fields []string
		for _, o := range pick(read, e.Refs(query.OpColumn)) {
			fields = append(fields, o.Field)
		}
		columns = append(columns, query.Column{Field: keys.fresh("sortBy" + surface.Spell(fields)), Type: e.Type})
	}
	return columns
}

// sorting declares the rows that a call sorts, and their order.
func (p *program) sorting(c *plan.Call) {
	row, columns, keys := p.typeName(c.GoName+"Found"), sortedColumns(c), sortKeys(c.Order)
	p.declare(fmt.Sprintf("%s is a row of %s, with all that decides its place.", row, c.Name), code("type $ struct", row), func() {
		p.canonicalFields(columns)
		p.line("copies int64")
	})
	// Where lookups are cut short, only their own order of ties is the same for every page.
	if !slices.ContainsFunc(c.Steps, func(s query.Step) bool { return s.Ordered }) {
		keys = append(keys, tieBreakers(keys, columns)...)
	}
	p.comparison(p.typeName("Compare"+c.GoName+"Found"), row, "", columns, keys)
}

func (c *caller) sort() {
	sort, row, columns := "SortFunc", c.local("row"), sortedColumns(c.Call)
	if slices.ContainsFunc(c.Steps, func(s query.Step) bool { return s.Ordered }) {
		sort = "SortStableFunc"
	}
	c.line("$($, func(a, b $) int { return $(&a, &b) })", jen.Qual("slices", sort), c.local("sorted"), c.sortedType(), c.typeName("Compare"+c.GoName+"Found"))
	c.block(code("for _, $ := range $", row, c.local("sorted")), func() {
		c.deliver(code("$.copies", row), func(i int) jen.Code { return code("$.$", row, columns[i].Field) })
	})
}
