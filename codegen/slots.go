package codegen

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/dave/jennifer/jen"

	"github.com/mvivm/mvivm/codegen/internal/scalar"
	"github.com/mvivm/mvivm/plan"
	"github.com/mvivm/mvivm/query"
)

const slotsPath = scalar.RuntimePath + "/slots"

// slotTable prints rows that are packed into slots: their type, and the methods that
// find, add, remove and replace them.
type slotTable struct {
	*unit
	*plan.Slots
	join *maintainer // that takes the rows first, or nil
	// toJoin leads from the unit to the fields of join, if that is one of its blocks.
	toJoin string
	// receiver names the unit in what reads a cell, if that is not v.
	receiver string
}

// at and slot name the locals that hold an id, and a pointer to its slot.
func (u *unit) at() string   { return u.locals.of("", "at") }
func (u *unit) slot() string { return u.locals.of("", "slot") }

func (s slotTable) op(role string) string { return s.members.around(role, s.Slots.Name, "Slot") }

func (s slotTable) field() string { return s.members.of("slotsOf", s.Slots.Name) }

func (s slotTable) self() string { return cmp.Or(s.receiver, "v") + "." }

func (s slotTable) table() string { return s.self() + s.field() }

func (s slotTable) slotType() string { return s.typeName("Slot" + s.Slots.Name) }

func (s slotTable) slotAt(id string) string { return fmt.Sprintf("%s.At(%s)", s.table(), id) }

func (s slotTable) rowType() string { return s.rowName(s.Table) }

// cell is how one column lies in a slot.
type cell struct {
	query.Column
	// packed names its type in package slots, and pool is what unpacks it. Both are
	// empty for a value that is held as it is.
	packed, pool string
	// target is set for a column that is held as the id of the slot with that key.
	target *slotTable
}

func (s slotTable) cell(column int) cell {
	c := cell{Column: s.Columns[column]}
	if target := s.Target(c.Field); target != nil {
		c.target = &slotTable{unit: s.unit, Slots: target, join: s.join, receiver: s.receiver}
		return c
	}
	switch t := c.Type; {
	case t.Kind == query.String, t.Kind == query.Blob:
		c.packed, c.pool = "Text", s.self()+s.textOf(c.Field)
		return c
	case t.Kind == query.Time && t.Flavor == query.Date:
		c.packed = "Day"
	case t.Kind == query.Time:
		c.packed = "Time"
	case (t.Kind == query.Int || t.Kind == query.Decimal) && !slices.Equal(s.Key, []int{column}): // lone keys are often large
		c.packed = "Int"
	default:
		return c
	}
	c.pool = s.table() + "." + c.packed + "s"
	return c
}

func (s slotTable) textOf(field string) string {
	return s.members.around("textOf", s.Slots.Name, field)
}

func (c cell) isText() bool { return c.packed == "Text" }

// cellOf names the method that finds a cell of text by its slot's id.
func (s slotTable) cellOf(c cell) string { return s.members.around("cellOf", s.Slots.Name, c.Field) }

// cells returns those of the key, and the others.
func (s slotTable) cells() (key, rest []cell) {
	for _, c := range s.Key {
		key = append(key, s.cell(c))
	}
	for c := range s.Columns {
		if !slices.Contains(s.Key, c) {
			rest = append(rest, s.cell(c))
		}
	}
	return key, rest
}

func (c cell) read(slot string) jen.Code {
	held := slot + "." + c.Field
	switch {
	case c.target != nil && c.Type.Nullable:
		return code("$$($)", c.target.self(), c.target.op("keyOf"), held)
	case c.target != nil:
		return c.target.cell(c.target.Key[0]).read(c.target.slotAt(held))
	case c.pool == "":
		return jen.Id(held)
	case c.Type.Nullable:
		return code("runtime.When($.has$, $.Value($))", slot, c.Field, c.pool, held)
	}
	return code("$.Value($)", c.pool, held)
}

// write stores a canonical value in a cell that is zero.
func (s slotTable) write(c cell, value string) {
	held := s.slot() + "." + c.Field
	pack := func(value string) jen.Code {
		switch {
		case !c.isText():
			return code("$.Pack($)", c.pool, value)
		case slices.Contains(s.Lent, c.Field):
			return code("$.Pack($, 0)", c.pool, value)
		}
		return code("$.Pack($, $)", c.pool, value, s.at())
	}
	switch {
	case c.target != nil && c.Type.Nullable:
		s.when(code("$.Valid", value), "$ = v.$($.V)", held, c.target.op("hold"), value)
	case c.target != nil:
		s.line("$ = v.$($)", held, c.target.op("hold"), value)
	case c.pool == "":
		s.line("$ = $", held, value)
	case c.Type.Nullable:
		s.line("$, $.has$ = $, $.Valid", held, s.slot(), c.Field, pack(value+".V"), value)
	default:
		s.line("$ = $", held, pack(value))
	}
}

// drop frees what a cell holds elsewhere.
func (s slotTable) drop(c cell) {
	switch held := s.slot() + "." + c.Field; {
	case c.target != nil && c.Type.Nullable:
		s.when(code("$ != 0", held), "v.$($)\n$ = 0", c.target.op("release"), held, held)
	case c.target != nil:
		s.line("v.$($)", c.target.op("release"), held)
	case c.isText():
		s.line("$.Drop(&$, v.$)", c.pool, held, s.cellOf(c))
	case c.pool != "":
		s.line("$.Drop($)", c.pool, held)
	}
}

// column reads a column of the whole table, by its field, from a slot.
func (s slotTable) column(slot, field string) jen.Code {
	return s.cell(slices.IndexFunc(s.Columns, func(c query.Column) bool { return c.Field == field })).read(slot)
}

// slotField is a field of a slot. Those of the largest alignment go first.
type slotField struct {
	align int
	name  string
	kind  jen.Code
}

var idType = code("runtime.ID")

func (c cell) fields() []slotField {
	switch {
	case c.target != nil:
		return []slotField{{4, c.Field, idType}}
	case c.pool == "" && (c.Type.Kind == query.Bool || c.Type.Kind == query.Array):
		return []slotField{{1, c.Field, scalar.Canon(c.Type)}}
	case c.pool == "":
		return []slotField{{8, c.Field, scalar.Canon(c.Type)}}
	}
	fields := []slotField{{4, c.Field, jen.Qual(slotsPath, c.packed)}}
	if c.packed == "Time" {
		fields[0].align = 8
	}
	if c.Type.Nullable {
		fields = append(fields, slotField{1, "has" + c.Field, jen.Bool()})
	}
	return fields
}

func (s slotTable) declareSlot() {
	var fields []slotField
	for c := range s.Columns {
		fields = append(fields, s.cell(c).fields()...)
	}
	if s.numbered() {
		key := slices.IndexFunc(fields, func(f slotField) bool { return f.name == s.Columns[s.Key[0]].Field })
		fields[key].align = math.MaxInt16 // the runtime reads it there
	}
	if s.Referenced {
		fields = append(fields, slotField{4, "refs", jen.Uint32()})
	}
	if s.Bag {
		fields = append(fields, slotField{8, "copies", jen.Int64()})
	} else if s.Full != nil {
		fields = append(fields, slotField{1, "present", jen.Bool()})
	}
	for _, b := range s.Branches {
		fields = append(fields, s.join.branch(b).fields()...)
	}
	slices.SortStableFunc(fields, func(a, b slotField) int { return b.align - a.align })
	s.declare(fmt.Sprintf("%s is what is held for one key of %s.", s.slotType(), s.Table.Name), code("type $ struct", s.slotType()), func() {
		for _, f := range fields {
			s.line("$ $", f.name, f.kind)
		}
	})
}

// texts lists the fields that hold the columns' text.
func (s slotTable) texts() (fields []string) {
	for i := range s.Columns {
		if c := s.cell(i); c.isText() {
			fields = append(fields, s.textOf(c.Field))
		}
	}
	return fields
}

func (s slotTable) stateFields() {
	kind := "Table"
	if s.numbered() {
		kind = "Numbered"
	}
	s.line("$ $[$]", s.field(), jen.Qual(slotsPath, kind), s.slotType())
	if texts := s.texts(); texts != nil {
		s.line("$ $", texts, jen.Qual(slotsPath, "Texts"))
	}
}

// size describes the slots, of which rows hold one. holder leads to the unit's fields.
func (s slotTable) size(name, holder string, rows jen.Code) jen.Code {
	bytes := []string{holder + s.field() + ".Bytes()"}
	for _, text := range s.texts() {
		bytes = append(bytes, holder+text+".Bytes()")
	}
	return code("runtime.Size($, $, $)", jen.Lit(name), rows, bytes)
}

// keyOf lists the key's columns in a row.
func (s slotTable) keyOf(row string) (values []string) {
	for _, c := range s.Key {
		values = append(values, row+"."+s.Columns[c].Field)
	}
	return values
}

// tell passes the row in the slot at to each branch.
func (s slotTable) tell(row string, d jen.Code) {
	for _, b := range s.Branches {
		s.line("v.$($, $, $)", s.join.feedName(b.Source), s.at(), row, d)
	}
}

// declarations writes the slots' type and all their methods.
func (s slotTable) declarations() {
	s.declareSlot()
	s.keyMethods()
	switch {
	case s.Full == nil:
	case s.Bag:
		s.countCopies()
	default:
		s.rowMethods()
	}
}

func (s slotTable) countCopies() {
	at, slot := s.at(), s.slot()
	s.method("", code("$(r *$, d int64)", s.op("apply"), s.rowType()), func() {
		s.join.skipUnwanted(s.Slots)
		s.line("$, $ := v.$($)", at, slot, s.op("make"), s.keyOf("r"))
		s.tell("r", jen.Id("d"))
		s.when(code("$.copies = v.ctl.Add($.copies, d); $.copies == 0", slot, slot, slot), "v.$($)", s.op("release"), at)
	})
}

func (s slotTable) rowMethods() {
	_, rest := s.cells()
	at, slot := s.at(), s.slot()
	s.method(s.op("add")+" stores a row, unless its key has one.", code("$(r *$) bool", s.op("add"), s.rowType()), func() {
		s.block(code("if !$.Touched", s.table()), func() {
			s.line("v.$(r)", s.op("touch"))
			s.touchForeign("v.", "TouchSlots", false)
		})
		id := at
		if len(s.Branches) == 0 && !slices.ContainsFunc(rest, cell.isText) {
			id = "_"
		}
		s.line("$, $ := v.$($)", id, slot, s.op("make"), s.keyOf("r"))
		s.when(code("$.present", slot), "return false")
		if s.line("$.present = true", slot); s.Referenced {
			s.line("$.refs++", slot)
		}
		for _, c := range rest {
			s.write(c, "r."+c.Field)
		}
		s.tell("r", jen.Lit(1))
		s.line("return true")
	})
	held := code("$ runtime.ID, $ *$", at, slot, s.slotType())
	s.method(s.op("remove")+" takes out the row r, which the slot holds.", code("$($, r *$)", s.op("remove"), held, s.rowType()), func() {
		s.tell("r", jen.Lit(-1))
		for _, c := range rest {
			s.drop(c)
		}
		s.line("$.present = false", slot)
		s.line("v.$($)", s.op("release"), at)
	})
	s.touchMethods()
	if !s.Own {
		s.method("", code("$(r *$, d int64)", s.op("apply"), s.rowType()), func() {
			s.join.skipUnwanted(s.Slots)
			s.when(code("d > 0"), "v.$(r)\nreturn", s.op("add"))
			s.when(code("$, $ := v.$($); $ != 0 && $.present", at, slot, s.op("find"), s.keyOf("r"), at, slot), "v.$($, $, r)", s.op("remove"), at, slot)
		})
		return
	}
	s.readMethods()
	if len(rest) > 0 && !s.options.InsertOnly {
		s.method(s.op("replace")+" puts the row r in the place of old.", code("$($, old, r *$)", s.op("replace"), held, s.rowType()), s.replace)
	}
}

// readMethods writes the ways from a slot to a row.
func (s slotTable) readMethods() {
	key, rest := s.cells()
	slot := s.slot()
	read := func(cells []cell) {
		for _, c := range cells {
			s.line("r.$ = $", c.Field, c.read(slot))
		}
	}
	s.method("", code("$($ *$) (r $)", s.op("unpack"), slot, s.slotType(), s.rowType()), func() {
		read(append(key, rest...))
		s.line("return r")
	})
	if keyed(s.Table) && !s.options.InsertOnly {
		s.method(s.op("recall")+" gives a row that is about to go the columns that are then read.", code("$($ *$, r *$)", s.op("recall"), slot, s.slotType(), s.rowType()), func() {
			read(slices.DeleteFunc(rest, func(c cell) bool { return slices.Contains(s.Idle, c.Field) }))
		})
	}
}

// replace changes only the cells that differ, and tells only the branches that read them.
func (s slotTable) replace() {
	var after []func()
	for _, b := range s.Branches {
		after = append(after, s.join.branch(b).aroundReplace())
	}
	_, rest := s.cells()
	for _, c := range rest {
		s.block(code("if old.$ != r.$", c.Field, c.Field), func() {
			s.drop(c)
			s.write(c, "r."+c.Field)
		})
	}
	for _, finish := range after {
		finish()
	}
}
