package codegen

import (
	"slices"

	"github.com/dave/jennifer/jen"

	"github.com/mvivm/mvivm/query"
)

// step writes the i'th loop of a query, and those inside it. The rows around it have
// some copies, or nil if there are none.
func (c *caller) step(i int, copies jen.Code) {
	if i == len(c.Steps) {
		if copies == nil {
			copies = jen.Lit(1)
		}
		c.found(copies)
		return
	}
	s := c.Steps[i]
	of := "Listed"
	if !c.Listed {
		of = s.View.From.Table.GoName
	}
	row, count := c.another(of+"Row"), c.another(of+"Copies")
	c.steps = append(c.steps[:i], openStep{view: s.View, row: row})
	rest := func() {
		if s.Filter != nil {
			c.when(c.reject(s.Filter), "return true")
		}
		if copies == nil {
			c.step(i+1, jen.Id(count))
		} else {
			c.step(i+1, code("$($, $)", jen.Qual(pagingPath, "Times"), copies, count))
		}
		if more := c.more(); more != nil {
			c.line("return $", more)
		} else {
			c.line("return true")
		}
	}
	if c.Listed {
		c.line("v.All()(func($ $Row, $ int64) bool $)", row, c.name, count, c.body(rest))
		return
	}
	l := lookups{caller: c, Step: s, view: c.p.hiddenView(s.View), at: i, of: of, row: row, count: count, take: func(jen.Code) { rest() }}
	if s.Miss == query.Pad || s.First || len(s.Lookups) > 1 {
		l.share(rest)
	}
	for j, lookup := range s.Lookups {
		l.lookup(lookup, j > 0)
	}
	if s.Miss == query.Pad {
		c.when(code("!$", l.hit), "$($ {}, 1)", l.next, l.view.rowType())
	}
}

func (p *program) hiddenView(v *query.View) *hidden {
	return p.hidden[slices.IndexFunc(p.hidden, func(h *hidden) bool { return h.View == v })]
}

// lookups prints those of one step.
type lookups struct {
	*caller
	query.Step
	view       *hidden
	at         int
	of         string // what the rows come from, for the names of locals
	row, count string
	// take writes the end of the function that gets a row.
	take func(row jen.Code)
	// next, unless empty, is the function of the later steps. hit notes that it was called.
	next, hit string
}

// share writes the later steps once, as a function.
func (l *lookups) share(rest func()) {
	if l.next = l.another("take" + l.of); l.Miss == query.Pad || l.First {
		l.hit = l.another(l.of + "Found")
		l.line("$ := false", l.hit)
	}
	if l.Miss == query.Pad {
		l.steps[l.at].found = l.hit
	}
	l.line("$ := func($ $, $ int64) bool $", l.next, l.row, l.view.rowType(), l.count, l.body(rest))
	l.steps[l.at].found = ""
	l.take = func(row jen.Code) {
		if l.hit != "" {
			l.line("$ = true", l.hit)
		}
		if l.First {
			l.line("$($, 1)\nreturn false", l.next, row)
		} else {
			l.line("return $($, $)", l.next, row, l.count)
		}
	}
}

// lookup writes one, for each element of its lists. again says that another came before.
func (l *lookups) lookup(lookup query.Lookup, again bool) {
	var guards []jen.Code
	if lookup.Guard != nil {
		guards = append(guards, l.test(lookup.Guard))
	}
	l.guarded(guards, func() { l.keys(lookup, nil, nil, again) })
}

// keys computes the next of a lookup's keys, given the fields of those before and
// what must hold for them to match anything. After the last it finds the rows.
func (l *lookups) keys(lookup query.Lookup, fields, guards []jen.Code, again bool) {
	if len(fields) == len(lookup.Keys) {
		if more := l.more(); again && more != nil && !l.Ordered {
			guards = append(guards, more)
		}
		if again && l.First {
			guards = append(guards, code("!$", l.hit))
		}
		l.guarded(guards, func() { l.find(lookup, fields, again) })
		return
	}
	e, column := lookup.Keys[len(fields)], l.view.columns[l.view.Indexes[lookup.Index].Outputs[len(fields)]]
	with := func(value jen.Code, again bool) {
		if e.Type.Nullable && !column.Type.Nullable {
			guards = append(guards, code("$.Valid", value))
		}
		l.keys(lookup, append(fields, code("$: $", column.Field, adapt(value, e.Type, column.Type))), guards, again)
	}
	switch list := l.ListOf(e); {
	case list >= 0:
		entry := l.another(column.Field + "Entry")
		l.block(code("for _, $ := range $.Entries()", entry, l.lists[list]), func() { with(code("$.Key", entry), true) })
	case e.Op == query.OpVar, e.Op == query.OpConst && !e.Type.Nullable:
		with(l.eval(e), again)
	default:
		value := l.another(column.Field + "Wanted")
		l.line("$ := $", value, l.eval(e))
		with(jen.Id(value), again)
	}
}

// find passes the rows that have a key to the later steps.
func (l *lookups) find(lookup query.Lookup, fields []jen.Code, again bool) {
	if again && l.Ordered && l.merges() {
		l.line("$ = $.End()", l.local("wanted"), l.local("page"))
	}
	way := "" // tells the lookups of one step apart
	if len(l.Lookups) > 1 {
		way = l.view.Indexes[lookup.Index].Method
	}
	key := l.another(l.of + "Key" + way)
	if fields != nil {
		l.line("$ := $ {$}", key, l.view.rowType(), fields)
	}
	// visit writes the function that gets each row. It stops at one for which beyond holds.
	visit := func(pointer string, beyond []jen.Code, untested ...*query.Expr) jen.Code {
		return code("func($ $$, $ int64) bool $", l.row, pointer, l.view.rowType(), l.count, l.body(func() {
			l.line("v.ctl.Read()")
			if beyond != nil {
				l.when(joined(beyond, "||"), "return false")
			}
			for _, e := range untested {
				if e != nil {
					l.when(l.test(e), "return true")
				}
			}
			if lookup.Match != nil {
				l.when(l.reject(lookup.Match), "return true")
			}
			l.take(code("$$", pointer, l.row))
		}))
	}
	index := l.view.index(lookup.Index)
	if !l.view.Stores() {
		if fields == nil {
			l.line("v.$($)", index, visit("", nil, l.Before, l.After))
		} else {
			l.line("v.$(&$, $)", index, key, visit("", nil, l.Before, l.After))
		}
		return
	}
	var side jen.Code
	if fields != nil {
		side = code("$($, &$)", l.view.function("CompareKeys", lookup.Index), l.row, key)
	}
	first := jen.Code(jen.Lit(0))
	if side != nil || l.Before != nil {
		name := l.another("first" + l.of + way)
		l.search(name, index, side, func() jen.Code {
			if l.Before == nil {
				return jen.False()
			}
			return l.test(l.Before)
		})
		first = jen.Id(name)
	}
	if l.Counted != l.at || lookup.Match != nil {
		var beyond []jen.Code
		if side != nil {
			beyond = append(beyond, code("$ != 0", side))
		}
		if l.After != nil {
			beyond = append(beyond, l.test(l.After))
		}
		l.line("v.$.Each($, v.$.Copies(), $)", index, first, index, visit("*", beyond))
		return
	}
	end := l.another("endOf" + l.of + way)
	if side == nil && l.After == nil {
		l.line("$ := v.$.Copies()", end, index)
	} else {
		l.search(end, index, side, func() jen.Code {
			if l.After == nil {
				return jen.True()
			}
			return l.reject(l.After)
		})
	}
	l.line("v.$.Each($.Skip($, $), $, $)", index, l.local("page"), first, end, end, visit("*", nil))
}

// search declares the position of the first row that is past the key, or that has
// the key and fails a test.
func (l *lookups) search(name, tree string, side jen.Code, before func() jen.Code) {
	l.line("$ := v.$.Search(func($ *$) bool $)", name, tree, l.row, l.view.rowType(), l.body(func() {
		l.line("v.ctl.Read()")
		if order := l.local("side"); side != nil {
			l.when(code("$ := $; $ != 0", order, side, order), "return $ < 0", order)
		}
		l.line("return $", before())
	}))
}
