package codegen

import (
	"slices"

	"github.com/dave/jennifer/jen"

	"github.com/mvivm/mvivm/codegen/internal/scalar"
	"github.com/mvivm/mvivm/plan"
	"github.com/mvivm/mvivm/query"
)

// state writes the structs that hold the data. It comes last, when the number of
// scratch buffers is known.
func (m *maintainer) state() {
	name := m.typeName("State")
	m.declare(name+" is all that a maintainer holds. Its zero value is empty.", code("type $ struct", name), func() {
		m.owner.tableFields()
		for _, d := range m.Domains {
			m.line("$ $", m.members.of("", d.Name), m.dictType(d))
		}
		m.stores(plan.Always)
		if m.Lookups != nil {
			m.lookupFields()
		}
		m.out.Line()
		for _, s := range m.Sources {
			if m.hides(s) {
				m.line("$ int // how many of the last atoms must not see the next field's row", m.turnName(s))
				m.line("$ $", m.rowField(s), tupleType(len(s.Binds)))
			}
		}
		for _, v := range m.buffered() {
			m.line("$ runtime.Map[$, $]", m.members.of("pending", v.Name), tupleType(len(v.Vars)), m.payloadType(v.Payload))
		}
		if m.hasResult() {
			m.line("result $", m.typeName("Result"))
		}
		if m.hasFrames() {
			m.line("epoch *$ // nil while the eager plan runs", m.typeName("Epoch"))
		}
		if m.Bulk != nil {
			m.line("loading bool // sources store rows without propagating them")
			m.line("marks *runtime.Marks // set while a load computes the views")
		}
		if m.scratch > 0 {
			m.line("scratch [$][]runtime.ID // one per intersection", m.scratch)
		}
	})
	for _, d := range m.Domains {
		if len(d.Types) > 1 {
			m.declare("", code("type $ struct", m.valueType(d)), func() {
				for i, t := range d.Types {
					m.line("$ $", m.partField(d, i), scalar.Canon(t))
				}
			})
		}
	}
	if m.hasFrames() {
		m.epochState()
	}
}

func (m *maintainer) dictType(d *plan.Domain) jen.Code {
	if t := d.Types[0]; len(d.Types) == 1 && !t.Nullable {
		switch t.Kind {
		case query.Int, query.Uint, query.Decimal, query.Float:
			return code("runtime.IntDict[$]", m.valueType(d))
		}
	}
	return code("runtime.Dict[$]", m.valueType(d))
}

// stores declares the stores and levels of one scope.
func (m *maintainer) stores(scope plan.Scope) {
	for _, s := range m.Stores {
		own := s.View.Scope == scope
		if own && scope == plan.Always {
			m.out.Line()
			m.comment(m.DescribeStore(s))
		}
		if t := m.storeType(s); own && t != nil {
			m.line("$ $", m.members.of("", s.Name), t)
		}
		if own && s.Form == plan.Array {
			m.line("$ int", m.length(s))
		}
		for _, l := range s.Levels {
			if l.Scope() == scope {
				m.line("$ $", m.members.of("", l.Name), levelType(l))
			}
		}
	}
}

func (m *maintainer) epochState() {
	name := m.typeName("Epoch")
	m.declare(name+" is what only the frames need.", code("type $ struct", name), func() {
		m.line("frames []$ // youngest first", m.typeName("Frame"))
		for _, a := range m.Members {
			key, value := tupleType(len(a.View.Vars)), code("struct{}")
			if a.Weigh {
				value = code("$", m.payloadType(carried(a)))
			}
			m.line("$ runtime.Map[$, int8]", m.memberOp("ranks", a), key)
			m.line("$ []runtime.Entry[$, $]", m.memberOp("moving", a), key, value)
		}
		m.stores(plan.PerEpoch)
	})
	name = m.typeName("Frame")
	m.declare(name+" holds the rows of one age, and the views whose youngest row is one of them.", code("type $ struct", name), func() {
		m.line("rank int // of the first atom's rows")
		m.stores(plan.PerFrame)
	})
	if len(m.Walkers) > 0 {
		m.commentf("%s holds an id for each variable, between walkers.", m.typeName("Ids"))
		m.line("type $ $\n", m.typeName("Ids"), tupleType(len(m.Vars)))
	}
}

// stats writes the list of sizes behind Stats.
func (m *maintainer) stats() {
	add := func(sizes []jen.Code) {
		if len(sizes) > 0 {
			m.line("found = append(found,\n$,\n)", joined(sizes, ",\n"))
		}
	}
	m.method("", code("$() (found []runtime.ViewStats)", m.members.of("sizes", "")), func() {
		sizes := m.owner.tableSizes()
		for _, d := range m.Domains {
			sizes = append(sizes, sizeOf(d.Name, m.dict(d)))
		}
		sizes = append(sizes, m.sizes(plan.Always)...)
		if m.Lookups != nil {
			sizes = append(sizes, m.lookupSizes()...)
		}
		if m.hasResult() {
			sizes = append(sizes, code("v.result.size()"))
		}
		add(sizes)
		if m.check.Probes {
			m.line("found = append(found, v.doubts.Sizes()...)")
		}
		if m.hasFrames() {
			m.when(code("v.epoch == nil"), "return found")
			sizes = m.sizes(plan.PerEpoch)
			for _, a := range m.Members {
				sizes = append(sizes, code("runtime.Size($, $.Len(), $.Bytes())", jen.Lit("Ranks"+a.View.Name), m.ranks(a), m.ranks(a)))
			}
			add(sizes)
			m.block(code("for i := range v.epoch.frames"), func() {
				m.line("f := &v.epoch.frames[i]")
				add(m.sizes(plan.PerFrame))
			})
		}
		m.line("return found")
	})
}

// ownStats is the Stats of an owner that holds values of some types, but for those of its blocks.
// The text of all counts here, since they share it.
func (u *unit) ownStats(types []query.Type) jen.Code {
	sizes := code("v.$()", u.members.of("sizes", ""))
	if slices.ContainsFunc(types, func(t query.Type) bool { return t.Kind == query.String || t.Kind == query.Blob }) {
		sizes = code("append($, $(v))", sizes, jen.Qual(slotsPath, "LooseText"))
	}
	return code("v.ctl.Stats($...)", sizes)
}

// valueTypes lists the types of all that the block may hold.
func (m *maintainer) valueTypes() (types []query.Type) {
	for _, t := range m.Tables {
		types = append(types, typesOf(t.Columns)...)
	}
	for _, x := range m.q.Vars {
		types = append(types, x.Type)
	}
	for _, o := range m.q.Outputs {
		types = append(types, o.Expr.Type)
	}
	for _, e := range m.q.GroupBy {
		types = append(types, e.Type)
	}
	for _, a := range m.q.Aggregates {
		if a.Arg != nil {
			types = append(types, a.Arg.Type)
		}
	}
	return types
}

// sizes measures what each store has in one scope.
func (m *maintainer) sizes(scope plan.Scope) (sizes []jen.Code) {
	for _, s := range m.Stores {
		rows, bytes := "0", []string(nil)
		if s.View.Scope == scope {
			if rows = m.tuples(s); s.Form != plan.InLevel {
				bytes = []string{m.store(s) + ".Bytes()"}
			}
		}
		for _, l := range s.Levels {
			if l.Scope() == scope {
				bytes = append(bytes, m.level(l)+".Bytes()")
			}
		}
		if len(bytes) > 0 {
			sizes = append(sizes, code("runtime.Size($, $, $)", jen.Lit(s.Name), rows, bytes))
		}
	}
	return sizes
}

// tuples is the number of tuples in a store.
func (m *maintainer) tuples(s *plan.Store) string {
	switch s.Form {
	case plan.Array:
		return "v." + m.length(s)
	case plan.Hashed:
		return m.store(s) + ".Len()"
	}
	return m.level(s.Finder) + ".Len()"
}
