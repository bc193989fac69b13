package codegen

import (
	"slices"

	"github.com/dave/jennifer/jen"

	"github.com/mvivm/mvivm/codegen/internal/scalar"
	"github.com/mvivm/mvivm/plan"
	"github.com/mvivm/mvivm/query"
)

// maintainer prints one block: its sources, views, rules, frames and result.
type maintainer struct {
	*unit
	*plan.Plan
	resultRow
	q      *query.Query
	labels labels
	check  plan.Checks
	owner  *owner // of its tables
	// rowAlias is set in a shard, to the row type of the whole view.
	rowAlias string
	// staged is set when the changes go to a later stage, which holds them back
	// while anything fails. They are then those of the rows that do not.
	staged bool
	// merges is set when the result stage takes the keys and sums of another block.
	merges bool

	values  []string // the local that holds each variable's value
	scratch int      // intersection buffers handed out
}

func (g *file) newMaintainer(p *plan.Plan) *maintainer {
	q := p.Query
	m := &maintainer{unit: g.newUnit(q.GoName, p.Options), Plan: p, q: q, labels: newLabels(q), check: p.Checks(), resultRow: resultRow{g: g, view: q.GoName, outputs: q.Outputs}}
	m.owner = &owner{unit: m.unit, tables: p.Tables, engine: m}
	for _, x := range p.Vars {
		name := m.locals.fresh(unexported(query.GoName(x.Name)))
		m.vars = append(m.vars, name)
		m.values = append(m.values, m.locals.fresh(name+"Value"))
	}
	return m
}

func (m *maintainer) api() { m.owner.api() }

func (m *maintainer) update(refused string, nets bool, fill func()) {
	m.owner.update(refused, nets, fill)
}

func (m *maintainer) hasFrames() bool { return len(m.Members) > 0 }

// hasResult tells whether the maintainer holds a result stage.
func (m *maintainer) hasResult() bool { return m.Result.Stored && !m.Options.Partial }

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
func (m *maintainer) part(d *plan.Domain, value jen.Code, i int) jen.Code {
	if len(d.Types) == 1 {
		return value
	}
	return code("$.$", value, m.partField(d, i))
}

// partField names a part after the first variable that takes the dictionary's values.
func (m *maintainer) partField(d *plan.Domain, i int) string {
	return m.labels.vars[m.Vars[slices.IndexFunc(m.Vars, func(x *plan.Var) bool { return x.Domain == d })].Parts[i]]
}

func (m *maintainer) lookUpValue(x int) jen.Code {
	return code("$.Value($)", m.dict(m.Vars[x].Domain), m.vars[x])
}

// locate returns the plan variable and the part of it that hold a query variable.
func (m *maintainer) locate(queryVar int) (x, part int) {
	x = slices.IndexFunc(m.Vars, func(v *plan.Var) bool { return slices.Contains(v.Parts, queryVar) })
	return x, slices.Index(m.Vars[x].Parts, queryVar)
}

// internals writes everything beneath the API.
func (m *maintainer) internals() {
	m.owner.shared()
	for _, t := range m.Tables {
		if m.Bulk != nil && t.HoldsPairs() {
			m.fillPairs(t)
		}
	}
	for _, t := range m.Tables {
		m.owner.table(t)
	}
	m.joinAndResult()
	m.owner.snapshots()
	m.stats()
	m.framesAndState()
}

func (m *maintainer) joinAndResult() {
	if m.Lookups != nil {
		m.lookups()
	} else {
		m.joinViews()
	}
	m.failureMethods()
	m.resultTypes()
	if m.hasResult() {
		m.resultStage()
	}
}

func (m *maintainer) joinViews() {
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
}

func (m *maintainer) framesAndState() {
	if m.hasFrames() {
		m.frames()
	}
	m.state()
}
