package codegen

import (
	"github.com/dave/jennifer/jen"

	"github.com/mvivm/mvivm/plan"
)

// storage prints how one table's rows are held. Nothing else knows their form.
// Its statements are about the canonical row r.
type storage interface {
	types()
	fields()
	sizes() []jen.Code // of type runtime.ViewStats

	// change inserts (+1) or deletes (-1) r, or else returns false.
	change(sign int)
	// evict deletes the row with r's key and makes r that row, or else returns false.
	// The table is keyed.
	evict()
	// find looks for the row with r's key. row is valid only if found is true.
	find() (found, row jen.Code)
	// source says how another function reads the row that find has found.
	source() rowSource
	// replace runs missing if no row has r's key. Otherwise it runs before, and puts
	// r in the place of that row, which it declares as old. The table is keyed.
	replace(missing jen.Code, before func())
	// each loops over the rows. times is a bag's number of copies.
	each(body func(row, times jen.Code))
	// inOrder returns a sequence of about count rows that are to be inserted, which it may look ahead in.
	inOrder(rows, count jen.Code) jen.Code
}

// rowSource passes a row to a function that refers to users' types, without copying it.
type rowSource struct {
	params, args jen.Code
	column       func(field string) jen.Code
}

// plainSource passes the row r.
func (u *unit) plainSource(t *plan.Table) rowSource {
	r := u.names.beside("r")
	return rowSource{code("$ *$", r, u.rowName(t)), code("&r"), func(field string) jen.Code { return code("$.$", r, field) }}
}

// keyed tells whether a table is held as a map from keys to rows.
func keyed(t *plan.Table) bool { return t.Replaces() }

// tableKey is the key of row r.
func (u *unit) tableKey(t *plan.Table) jen.Code {
	if !keyed(t) {
		return jen.Id("r")
	}
	var fields []jen.Code
	for _, c := range pick(t.Columns, t.Key) {
		fields = append(fields, code("r.$", c.Field))
	}
	if len(fields) == 1 {
		return fields[0]
	}
	return code("$ {$}", u.typeName("KeyOf"+t.GoName), fields)
}

// keyType declares the type of a key of several columns.
func (u *unit) keyType(t *plan.Table) {
	if keyed(t) && len(t.Key) > 1 {
		u.declare("", code("type $ struct", u.typeName("KeyOf"+t.GoName)), func() { u.canonicalFields(pick(t.Columns, t.Key)) })
	}
}

// unkeyed is the storage of a set or a bag, which has no calls by key.
type unkeyed struct{}

func (unkeyed) types()                   {}
func (unkeyed) evict()                   { panic("codegen: only slots hold a keyed table") }
func (unkeyed) replace(jen.Code, func()) { panic("codegen: only slots hold a keyed table") }

// hashedRows holds a set or a bag in a hash table of whole rows.
type hashedRows struct {
	unkeyed
	*unit
	t *plan.Table
}

func (h hashedRows) rows() string { return "v." + h.tableOp("table", h.t) }

func (h hashedRows) fields() {
	value := "struct{}"
	if h.t.Key == nil {
		value = "int64"
	}
	h.line("$ $", h.tableOp("table", h.t), mapType(h.rowName(h.t), value))
}

// mapType is a hash table that no insert copies.
func mapType(key, value string) jen.Code {
	return code("$[$, $]", jen.Qual(slotsPath, "Map"), key, value)
}

func (h hashedRows) inOrder(rows, count jen.Code) jen.Code {
	return code("$.Ahead($, $)", h.rows(), rows, count)
}

func (h hashedRows) sizes() []jen.Code { return []jen.Code{sizeOf("table "+h.t.Name, h.rows())} }

func (h hashedRows) change(sign int) {
	switch bag := h.t.Key == nil; {
	case bag && sign > 0:
		h.line("p, _ := $.Put(r)", h.rows())
		h.line("*p++")
	case bag:
		h.line("p, added := $.Put(r)", h.rows())
		h.when(code("*p--; *p <= 0"), "$.Drop()", h.rows())
		h.when(code("added"), "return false")
	case sign > 0:
		h.when(code("_, added := $.Put(r); !added", h.rows()), "return false")
	default:
		h.when(code("!$.Delete(r)", h.rows()), "return false")
	}
}

func (h hashedRows) find() (found, row jen.Code) { return code("$.Has(r)", h.rows()), jen.Id("r") }

func (h hashedRows) source() rowSource { return h.plainSource(h.t) }

func (h hashedRows) each(body func(row, times jen.Code)) {
	h.block(code("for entry := range $.All", h.rows()), func() { body(code("entry.Key"), code("entry.Val")) })
}

// sourceRows leaves a table's rows to the source that holds them whole.
type sourceRows struct {
	unkeyed
	m *maintainer
	t *plan.Table
}

func (sourceRows) fields()           {}
func (sourceRows) sizes() []jen.Code { return nil }

func (sourceRows) inOrder(rows, _ jen.Code) jen.Code { return rows }

func (s sourceRows) change(sign int) { s.m.changeHolder(s.t, sign) }

func (s sourceRows) find() (found, row jen.Code) {
	m, v := s.m, s.t.Holder.Views[0]
	var ids []string
	var conditions []jen.Code
	for i, x := range v.Vars {
		dict, value := m.bind(s.t.Holder, i)
		id, known := m.locals.of(m.vars[x], "Interned"), m.locals.of(m.vars[x], "Known")
		m.line("$, $ := $.Find($)", id, known, dict, value)
		ids, conditions = append(ids, id), append(conditions, jen.Id(known))
	}
	return joined(append(conditions, m.has(v.Store, ids)), "&&"), jen.Id("r")
}

func (s sourceRows) source() rowSource { return s.m.plainSource(s.t) }

func (s sourceRows) each(body func(row, times jen.Code)) {
	m, v := s.m, s.t.Holder.Views[0]
	m.each(v.Store, m.ids(v.Vars), s.t.Key == nil, func(times jen.Code) {
		var columns []jen.Code
		for c := range s.t.Columns {
			position, i, _ := s.t.Holder.Find(c)
			x := v.Vars[position]
			columns = append(columns, m.part(m.Vars[x].Domain, m.lookUpValue(x), i))
		}
		body(code("$ {$}", m.rowName(s.t), columns), times)
	})
}
