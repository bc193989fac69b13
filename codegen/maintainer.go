package codegen

import (
	"fmt"
	"maps"
	"slices"

	"github.com/dave/jennifer/jen"

	"github.com/mvivm/mvivm/codegen/internal/scalar"
	"github.com/mvivm/mvivm/plan"
	"github.com/mvivm/mvivm/query"
)

// maintainer prints one plan.
type maintainer struct {
	*file
	*plan.Plan
	q    *query.Query
	name string
	// rowAlias is set in a shard, to the row type of the whole view.
	rowAlias string

	members *scope   // fields and methods
	vars    []string // the local that holds each variable's id
	values  []string // and the one that holds its value
	locals  *scope
	scratch int // intersection buffers handed out
}

func (g *file) newMaintainer(p *plan.Plan) *maintainer {
	m := &maintainer{file: g, Plan: p, q: p.Query, name: p.Query.GoName}
	m.members = newScope("ctl", "changes", "sink", "result", "epoch", "frames", "rank", "loading", "marks", "scratch",
		"finish", "load", "insertAll", "refill", "tables", "flush", "govern", "beginEpoch", "mergeFrames", "endEpoch")
	m.members.reserve(m.typeName("State"))
	m.locals = newScope(fixedLocals...)
	m.locals.reserve(slices.Collect(maps.Keys(g.names.taken))...)
	for _, x := range p.Vars {
		name := m.locals.fresh(unexported(query.GoName(x.Name)))
		m.vars = append(m.vars, name)
		m.values = append(m.values, m.locals.fresh(name+"Value"))
	}
	return m
}

// typeName names one of the maintainer's unexported top-level declarations.
func (m *maintainer) typeName(role string) string { return m.names.of(m.name, role) }

// numbered names the n'th local of some kind in a function.
func (m *maintainer) numbered(kind string, n int) string { return m.locals.of(kind, fmt.Sprint(n)) }

func (m *maintainer) hasFrames() bool { return len(m.Members) > 0 }

// reports tells whether the maintainer has a subscriber to report to.
func (m *maintainer) reports() bool { return m.Options.Only != plan.Rows && !m.Options.Partial }

// hasResult tells whether the maintainer holds a result stage.
func (m *maintainer) hasResult() bool { return m.Result.Stored && !m.Options.Partial }

// shrinks tells whether a view's tuples can go.
func (m *maintainer) shrinks(v *plan.View) bool {
	return v.Kind != plan.Ghost && (!m.Options.InsertOnly || v.Scope != plan.Always)
}

// fault is the maintainer's *runtime.Fault.
var fault = code("&v.ctl.Fault")

// method writes a method of the maintainer.
func (m *maintainer) method(doc string, signature jen.Code, fill func()) {
	m.declare(doc, code("func (v *$) $", m.name, signature), fill)
}

func (m *maintainer) ids(vars []int) []string {
	names := make([]string, len(vars))
	for i, x := range vars {
		names[i] = m.vars[x]
	}
	return names
}

// params lists a function's frame, if the scope has one, its ids and the rest.
func (m *maintainer) params(scope plan.Scope, ids []string, rest ...jen.Code) []jen.Code {
	var params []jen.Code
	if scope == plan.PerFrame {
		params = append(params, code("f *$", m.typeName("Frame")))
	}
	if len(ids) > 0 {
		params = append(params, code("$ runtime.ID", ids))
	}
	return append(params, rest...)
}

// args lists the arguments for params.
func args(scope plan.Scope, ids []string, rest ...jen.Code) []jen.Code {
	var list []jen.Code
	if scope == plan.PerFrame {
		list = append(list, jen.Id("f"))
	}
	for _, id := range ids {
		list = append(list, jen.Id(id))
	}
	return append(list, rest...)
}

func (m *maintainer) dict(d *plan.Domain) string { return "v." + m.members.of("", d.Name) }

// valueType is the type of the values in a dictionary.
func (m *maintainer) valueType(d *plan.Domain) jen.Code {
	if len(d.Types) == 1 {
		return scalar.Canon(d.Types[0])
	}
	return jen.Id(m.typeName(d.Name + "Value"))
}

// compose builds a dictionary's value from its parts.
func (m *maintainer) compose(d *plan.Domain, parts []jen.Code) jen.Code {
	if len(parts) == 1 {
		return parts[0]
	}
	return code("$ {$}", m.valueType(d), parts)
}

// part selects one part of a dictionary's value.
func part(d *plan.Domain, value jen.Code, i int) jen.Code {
	if len(d.Types) == 1 {
		return value
	}
	return code("$.part$", value, i)
}

// locate returns the plan variable and the part of it that hold a query variable.
func (m *maintainer) locate(queryVar int) (x, part int) {
	x = slices.IndexFunc(m.Vars, func(v *plan.Var) bool { return slices.Contains(v.Parts, queryVar) })
	return x, slices.Index(m.Vars[x].Parts, queryVar)
}

// internals writes everything beneath the API.
func (m *maintainer) internals() {
	m.calls()
	for _, t := range m.Tables {
		m.table(t)
	}
	for _, s := range m.Sources {
		m.source(s)
	}
	for _, v := range m.Views {
		if v.Scope == plan.Always {
			m.view(v)
		}
	}
	m.flush()
	m.readers()
	m.resultTypes()
	if m.hasResult() {
		m.resultStage()
	}
	m.snapshots()
	m.stats()
	if m.hasFrames() {
		m.frames()
	}
	m.state()
}
