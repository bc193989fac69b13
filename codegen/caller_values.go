package codegen

import (
	"math"
	"slices"
	"strings"

	"github.com/dave/jennifer/jen"

	"github.com/mvivm/mvivm/codegen/internal/scalar"
	"github.com/mvivm/mvivm/query"
)

// This file writes how a query's arguments come in, and how its rows go out.

func sqlscan(name string) jen.Code { return jen.Qual(scalar.RuntimePath+"/sqlscan", name) }

func sqlarray(name string) jen.Code { return jen.Qual(scalar.RuntimePath+"/sqlarray", name) }

// exprs lists all that the method computes. Some are nil.
func (c *caller) exprs() []*query.Expr {
	exprs := append([]*query.Expr{c.Filter, c.Limit, c.Offset}, c.Columns...)
	for _, s := range c.Steps {
		exprs = append(exprs, s.Before, s.After, s.Filter)
		for _, l := range s.Lookups {
			exprs = append(append(exprs, l.Guard, l.Match), l.Keys...)
		}
	}
	if c.Each != nil {
		exprs = slices.Concat(exprs, c.Each.Lists, c.Each.Distinct)
	}
	return exprs
}

// arguments declares each parameter that is used, and the distinct keys of each list.
func (c *caller) arguments() {
	exprs := c.exprs()
	for i, p := range c.Params {
		use := slices.IndexFunc(exprs, func(e *query.Expr) bool { return slices.Contains(e.Refs(query.OpVar), i) })
		if use < 0 {
			continue
		}
		from := c.Method.Args[i]
		argument, name := code("$$", c.inputs[from.Input], from.Path), unexported(p.Field)
		if c.signature.locals.taken[name] {
			name += "Value"
		}
		c.values[i] = c.signature.locals.fresh(name)
		if !p.List {
			c.receive(i, from.Go, argument)
			continue
		}
		c.lists[i] = c.another(p.Field + "Keys")
		c.line("var $ runtime.Table[$, struct{}]", c.lists[i], scalar.Canon(exprs[use].Type))
		g, element := from.Go, c.local("given")
		if g.Value.Elem != nil {
			g = *g.Value.Elem
		} else {
			argument = code("$($, $)", sqlscan("Elements"), c.fault(), argument)
		}
		c.block(code("for _, $ := range $", element, argument), func() {
			c.receive(i, g, jen.Id(element))
			c.line("$.Put($)", c.lists[i], c.eval(exprs[use]))
		})
	}
}

// receive declares a parameter, from a value of type g.
func (c *caller) receive(i int, g query.GoType, argument jen.Code) {
	p, from := c.Params[i], c.Method.Args[i]
	var value jen.Code
	switch g.Strict = true; {
	case from.Way == query.Scanned:
		value = code("$($, $)", sqlscan("Text"), c.fault(), argument)
	case scalar.ImportFails(from.Type, g) || from.Type.Kind == query.Numeric && g.OfDriver():
		value = scalar.Import(from.Type, g, argument, c.fault())
	default:
		value = scalar.Import(from.Type, g, argument, jen.Nil())
	}
	if p.Value != nil {
		text := c.another(p.Field + "Text")
		c.line("$ := $", text, value)
		value = adapt(scalar.Eval(p.Value, c.env(p.Value, func(*query.Expr) jen.Code { return jen.Id(text) })), p.Value.Type, p.Type)
	}
	c.line("$ := $", c.values[i], value)
	if labels := p.Type.Labels(); len(labels) > 0 {
		args := []jen.Code{c.fault(), jen.Id(c.values[i])}
		for _, label := range labels {
			args = append(args, jen.Lit(label))
		}
		c.line("$($)", sqlscan("Label"), args)
	}
}

// pointsToRow tells whether a row is a pointer to the struct that has the targets.
func (c *caller) pointsToRow() bool {
	return c.Method.Row.Null == query.Pointer && c.Method.Targets[0].Path != ""
}

// itemType is the type of the local item, which holds the targets.
func (c *caller) itemType() jen.Code {
	if c.pointsToRow() {
		return scalar.Name(c.Method.Row.Value)
	}
	return scalar.Go(c.Method.Row)
}

// item is the row that the local item stands for.
func (c *caller) item() string {
	if c.pointsToRow() {
		return "&" + c.local("item")
	}
	return c.local("item")
}

// deliver adds to the result those copies of a row that are on the page.
func (c *caller) deliver(copies jen.Code, column func(i int) jen.Code) {
	fill := func() {
		for i := range c.Outputs {
			c.store(i, column)
		}
	}
	page, items := c.local("page"), c.local("items")
	if c.paged() {
		copies = code("$.Take($)", page, copies)
	}
	if c.One {
		c.block(code("if $ > 0", copies), func() {
			c.line("$ = true", c.local("ok"))
			fill()
		})
		return
	}
	c.block(code("for range $", copies), func() {
		c.line("var $ $", c.local("item"), c.itemType())
		if fill(); c.Limit != nil {
			c.line("$ = $(&$, $, $)", items, jen.Qual(pagingPath, "Append"), page, items, c.item())
		} else {
			c.line("$ = append($, $)", items, items, c.item())
		}
	})
}

// store gives an output's target its value.
func (c *caller) store(i int, column func(i int) jen.Code) {
	to, e := c.Method.Targets[i], c.Columns[i]
	place := c.local("item") + to.Path
	if c.Listed && e.Op == query.OpColumn {
		if s, o := c.column(e); o.Go == to.Go && c.Method.Declare {
			c.line("$ = $.$", place, s.row, o.Field)
			return
		}
	}
	if !to.Type.Nullable {
		c.assign(place, to, column(i))
		return
	}
	value := c.local("value")
	condition := code("$ := $; $.Valid", value, column(i), value)
	present := func() { c.assign(place, to, code("$.V", value)) }
	switch {
	case to.Way == query.Scanned:
		c.either(condition, present, func() { c.line("$($, &$, nil)", sqlscan("Scan"), c.fault(), place) })
	case to.Way == query.Boxed || scalar.HoldsNull(to.Type, to.Go):
		c.block(code("if $", condition), present)
	default:
		c.either(condition, present, func() { c.line("$($, $)", sqlscan("Null"), c.fault(), jen.Lit(c.Outputs[i].Name)) })
	}
}

// assign stores a value that is not NULL.
func (c *caller) assign(place string, to query.Slot, value jen.Code) {
	t, g, pgx := notNull(to.Type), to.Go, c.Method.Pgx
	if to.Way != query.Direct {
		t, value = c.fit(t, g, value)
	}
	value = scalar.Export(t, g, value)
	local := pgx && t.Kind == query.Time && t.Flavor == query.TimestampTZ
	switch {
	case to.Way == query.Scanned && pgx && (t.Flavor == query.JSON || t.Flavor == query.JSONB):
		c.line("$($, &$, $)", sqlscan("JSON"), c.fault(), place, value)
	case to.Way == query.Scanned:
		c.line("$($, &$, $)", sqlscan("Scan"), c.fault(), place, value)
	case to.Way == query.Boxed && local:
		c.line("$ = $.Local()", place, value)
	case to.Way == query.Boxed && g.Value.Elem != nil && g.Value.Elem.Null == query.Pointer:
		c.line("$ = $($)", place, sqlscan("Boxed"), value)
	default:
		c.line("$ = $", place, value)
		if at := timeIn(place, g); local && at != "" {
			c.line("$($)", sqlscan("Local"), at)
		}
	}
}

// timeIn is the address of the time.Time in a place of type g, or empty.
func timeIn(place string, g query.GoType) string {
	switch g.Null {
	case query.Generic:
		place += ".V"
	case query.Wrapper:
		place += "." + g.Field
	}
	switch {
	case g.Basic == query.PgTime:
		return "&" + place + ".Time"
	case g.Value != query.TypeName{Path: "time", Name: "Time"}:
		return ""
	case g.Null == query.Pointer:
		return place
	}
	return "&" + place
}

// signedBits gives the width of the integers that are narrower than a canonical one.
var signedBits = map[string]int{"int8": 8, "int16": 16, "int32": 32, "int": 32}

func isInteger(g query.GoType) bool {
	return strings.HasPrefix(strings.TrimPrefix(g.Basic, "u"), "int")
}

// narrows tells whether an integer of type t may not fit a g.
func narrows(t query.Type, g query.GoType) bool {
	return t.Kind == query.Int && isInteger(g) && g.Basic != "int64" && (t.Bits == 0 || t.Bits > signedBits[g.Basic])
}

// fit makes a value fail where a g cannot hold it.
func (c *caller) fit(t query.Type, g query.GoType, value jen.Code) (query.Type, jen.Code) {
	check := func(function jen.Code, more ...jen.Code) {
		value = code("$($)", function, append([]jen.Code{c.fault(), value}, more...))
	}
	switch elem := g.Value.Elem; {
	case t.Kind == query.Numeric && isInteger(g):
		check(sqlscan("Whole"))
		t = query.Type{Kind: query.Int}
	case t.Kind == query.Numeric && (g.Basic == query.BigDecimal || g.Basic == "runtime.Decimal"):
		check(sqlscan("Finite"))
	case t.Kind == query.Time && g.Basic == "time.Time":
		check(sqlscan("Time"))
	case t.Flavor == query.List && elem != nil:
		if t.Shape != query.Dense {
			check(sqlarray("Flatten"), jen.Lit(scalar.HoldsNull(query.Type{Nullable: true}, *elem)))
		}
		if bits := signedBits[elem.Basic]; narrows(*t.Elem, *elem) && bits > 0 {
			most := math.MaxInt32 >> (32 - bits)
			check(sqlarray("InRange"), jen.Lit(-most-1), jen.Lit(most))
		}
	}
	if narrows(t, g) {
		check(code("$[$]", sqlscan("Int"), g.Basic))
	}
	return t, value
}
