package codegen

import (
	"slices"

	"github.com/dave/jennifer/jen"

	"github.com/mvivm/mvivm/codegen/internal/scalar"
	"github.com/mvivm/mvivm/plan"
	"github.com/mvivm/mvivm/query"
)

// This file prints the ways between a key and its slot.

// numbered tells whether the key is one integer, which a slots.Numbered finds by itself.
func (s slotTable) numbered() bool { return len(s.Key) == 1 && isNumber(s.Columns[s.Key[0]].Type) }

func isNumber(t query.Type) bool { return t.Kind == query.Int && !t.Nullable }

func hashOf(key []cell, value func(i int) jen.Code) jen.Code {
	hash := code("$(0)", jen.Qual(slotsPath, "Hash"))
	for i, c := range key {
		switch kind := c.Type.Kind; {
		case c.Type.Nullable, kind == query.Bool, kind == query.Time, kind == query.Array, kind == query.Numeric, kind == query.Exact:
			hash = code("$.Number($($))", hash, jen.Qual(slotsPath, "Digest"), value(i))
		case kind == query.String, kind == query.Blob:
			hash = code("$.Text($)", hash, value(i))
		case isNumber(c.Type) && i > 0 && i == len(key)-1:
			hash = code("$.Last(uint64($))", hash, value(i))
		default:
			hash = code("$.Number(uint64($))", hash, value(i))
		}
	}
	return hash
}

func (s slotTable) keyMethods() {
	key, _ := s.cells()
	at, slot, hash := s.at(), s.slot(), s.locals.of("", "hash")
	var names []string
	var params, same []jen.Code
	for i, c := range key {
		names = append(names, s.locals.of("key", c.Field))
		params, same = append(params, code("$ $", names[i], scalar.Canon(c.Type))), append(same, code("$ == $", c.read(slot), names[i]))
	}
	search := func() {
		s.line("$ := $", hash, hashOf(key, func(i int) jen.Code { return jen.Id(names[i]) }))
		s.block(code("for $ := $.Next($, 0); $ != 0; $ = $.Next($, $)", at, s.table(), hash, at, at, s.table(), hash, at), func() {
			s.when(code("$ := $; $", slot, s.slotAt(at), joined(same, "&&")), "return $, $", at, slot)
		})
	}
	results := code("(runtime.ID, *$)", s.slotType())
	s.method(s.op("find")+" returns a key's slot, if it has one.", code("$($) $", s.op("find"), params, results), func() {
		if s.numbered() {
			s.line("return $.Find($)", s.table(), names)
			return
		}
		search()
		s.line("return 0, nil")
	})
	s.method(s.op("make")+" returns a key's slot, which may be new.", code("$($) $", s.op("make"), params, results), func() {
		if s.numbered() {
			s.line("return $.Make($)", s.table(), names)
			return
		}
		search()
		s.line("$ := $.Add($)", at, s.table(), hash)
		s.line("$ := $", slot, s.slotAt(at))
		for i, c := range key {
			s.write(c, names[i])
		}
		s.line("return $, $", at, slot)
	})
	doc := " frees a slot."
	if s.Referenced {
		doc = " undoes a " + s.op("hold") + ". A slot that nothing holds is freed."
		s.method(s.op("hold")+" keeps a key's slot, with or without its row.", code("$($) runtime.ID", s.op("hold"), params), func() {
			s.line("$, $ := v.$($)", at, slot, s.op("make"), names)
			s.line("$.refs++", slot)
			s.line("return $", at)
		})
	}
	s.method(s.op("release")+doc, code("$($ runtime.ID)", s.op("release"), at), func() {
		if s.Referenced || !s.numbered() {
			s.line("$ := $", slot, s.slotAt(at))
		}
		if s.Referenced {
			s.when(code("$.refs--; $.refs != 0", slot, slot), "return")
		}
		if s.numbered() {
			s.line("$.Remove($)", s.table(), at)
			return
		}
		s.line("$ := $", hash, hashOf(key, func(i int) jen.Code { return key[i].read(slot) }))
		for _, c := range key {
			s.drop(c)
		}
		s.line("$.Remove($, $)", s.table(), hash, at)
	})
	for i := range s.Columns {
		if c := s.cell(i); c.isText() {
			s.method("", code("$($ runtime.ID) *$", s.cellOf(c), at, jen.Qual(slotsPath, "Text")), func() { s.line("return &$.$", s.slotAt(at), c.Field) })
		}
	}
	if s.standsForNull() {
		t := key[0].Type
		t.Nullable = true
		s.method("", code("$($ runtime.ID) (key $)", s.op("keyOf"), at, scalar.Canon(t)), func() {
			s.when(code("$ != 0", at), "key = runtime.Some($)", key[0].read(s.slotAt(at)))
			s.line("return key")
		})
	}
}

// standsForNull tells whether a column that can be NULL is held as an id of these slots.
func (s slotTable) standsForNull() bool {
	return s.Referenced && slices.ContainsFunc(s.join.Lookups.Slots, func(from *plan.Slots) bool {
		return slices.ContainsFunc(from.Columns, func(c query.Column) bool { return c.Type.Nullable && from.Target(c.Field) == s.Slots })
	})
}
