package codegen

import (
	"strings"

	"github.com/dave/jennifer/jen"
)

// slotRows holds a table in slots, its owner's or those of one of the owner's blocks.
type slotRows struct {
	slots slotTable
	owner *unit
	// holder leads to the fields and methods of the unit that has the slots.
	holder string
}

func (s slotRows) declares() bool { return s.slots.unit == s.owner }

func (s slotRows) types() {
	if s.declares() {
		s.slots.declarations()
	}
}

func (s slotRows) fields() {
	if s.declares() {
		s.slots.stateFields()
	}
}

func (s slotRows) sizes() []jen.Code {
	t := s.slots.Table
	return []jen.Code{s.slots.size("table "+t.Name, s.holder, code("v.$", s.owner.tableOp("count", t)))}
}

func (s slotRows) call(role string, args ...string) jen.Code {
	return code("$$($)", s.holder, s.slots.op(role), args)
}

// search declares at and slot for r's key, and returns what is true if that has no row.
func (s slotRows) search(at string) jen.Code {
	slot := s.owner.slot()
	s.owner.line("$, $ := $", at, slot, s.call("find", s.slots.keyOf("r")...))
	return code("$ == nil || !$.present", slot, slot)
}

// row is that in the slot.
func (s slotRows) row() jen.Code { return s.call("unpack", s.owner.slot()) }

func (s slotRows) change(sign int) {
	o := s.owner
	if sign > 0 {
		o.when(code("!$", s.call("add", "&r")), "return false")
		return
	}
	o.line("$", s.call("touch", "&r"))
	o.when(code("$ || $ != r", s.search(o.at()), s.row()), "return false")
	o.line("$", s.call("remove", o.at(), o.slot(), "&r"))
}

func (s slotRows) evict() {
	o := s.owner
	s.slots.touchToEvict(s.holder)
	o.when(s.search(o.at()), "return false")
	o.line("$", s.call("recall", o.slot(), "&r"))
	o.line("$", s.call("remove", o.at(), o.slot(), "&r"))
}

func (s slotRows) find() (found, row jen.Code) {
	s.search("_")
	return code("$ != nil && $.present", s.owner.slot(), s.owner.slot()), s.row()
}

func (s slotRows) source() rowSource {
	inside, slot := s.slots, s.owner.names.beside("slot")
	inside.receiver = s.owner.names.beside("v")
	holder := strings.TrimSuffix(s.holder, ".")
	if !s.declares() {
		holder = "&" + holder
	}
	return rowSource{
		code("$ *$, $ *$", inside.receiver, inside.name, slot, inside.slotType()), code("$, $", holder, s.owner.slot()),
		func(field string) jen.Code { return inside.column(slot, field) },
	}
}

func (s slotRows) replace(missing jen.Code, before func()) {
	o := s.owner
	o.line("$", s.call("touch", "&r"))
	o.when(s.search(o.at()), "$", missing)
	before()
	o.line("old := $", s.row())
	o.line("$", s.call("replace", o.at(), o.slot(), "&old", "&r"))
}

func (s slotRows) each(body func(row, times jen.Code)) {
	o, table := s.owner, s.holder+s.slots.field()
	o.block(code("for $ := range $.Last()", o.at(), table), func() {
		o.line("$ := $.At($ + 1)", o.slot(), table, o.at())
		o.when(code("!$.present", o.slot()), "continue")
		body(s.row(), nil)
	})
}

func (s slotRows) inOrder(rows, count jen.Code) jen.Code {
	parents := "nil"
	if s.slots.touchesParents() {
		parents = s.holder + s.slots.op("touchParentsOf")
	}
	return code("$(&$$.Loading, $, $, $$, $)", jen.Qual(slotsPath, "Ahead"), s.holder, s.slots.field(), rows, count, s.holder, s.slots.op("touch"), parents)
}
