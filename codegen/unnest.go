package codegen

import (
	"fmt"
	"slices"

	"github.com/dave/jennifer/jen"

	"github.com/mvivm/mvivm/codegen/internal/scalar"
	"github.com/mvivm/mvivm/query"
)

// listText is the type in which sqlarray.Zip takes a list and gives an element.
var listText = query.Type{Kind: query.String, Nullable: true}

// eachElement is the header of a loop over the elements of some lists. A name may be "_".
func eachElement(number, elements string, lists []jen.Code) jen.Code {
	zip := code("range $($)", sqlarray("Zip"), lists)
	switch {
	case elements != "_":
		return code("for $, $ := $", number, elements, zip)
	case number != "_":
		return code("for $ := $", number, zip)
	}
	return code("for $", zip)
}

func (n *node) asUnnest(op *query.Unnest) {
	columns, kept := n.Out.Columns, op.Kept()
	types := slices.Concat(typesOf(columns[:kept]), slices.Repeat([]query.Type{listText}, op.Lists))
	n.reads("", op.Rows, types, func(values []jen.Code) {
		row, number := slices.Clone(values[:kept]), "_"
		for i := range op.Lists {
			row = append(row, adapt(code("elements[$]", jen.Lit(i)), listText, columns[kept+i].Type))
		}
		if op.Numbered {
			row, number = append(row, jen.Id("number")), "number"
		}
		n.p.block(eachElement(number, "elements", values[kept:]), func() {
			n.p.line("v.ctl.Steps++")
			n.emit(n.row(row...), jen.Id("d"))
		})
	})
}

// each writes the loop over the elements of a call's lists, with its steps inside.
func (c *caller) each() {
	var lists []jen.Code
	for _, list := range c.Each.Lists {
		lists = append(lists, adapt(c.eval(list), list.Type, listText))
	}
	number, elements := "_", "_"
	for i := range c.Each.Values {
		index := len(c.Params) + i
		switch {
		case !slices.ContainsFunc(c.exprs(), func(e *query.Expr) bool { return slices.Contains(e.Refs(query.OpVar), index) }):
		case i < len(lists):
			elements = c.local("elements")
			c.values[index] = fmt.Sprintf("%s[%d]", elements, i)
		default:
			number = c.local("number")
			c.values[index] = number
		}
	}
	seen, key := c.local("seen"), c.local("elementKey")
	if c.Each.Distinct != nil {
		c.block(code("type $ struct", key), func() {
			for i, e := range c.Each.Distinct {
				c.line("$ $", fmt.Sprint("value", i+1), scalar.Canon(e.Type))
			}
		})
		c.line("var $ runtime.Table[$, struct{}]", seen, key)
	}
	c.block(eachElement(number, elements, lists), func() {
		if more := c.more(); more != nil {
			c.when(code("!$", more), "break")
		}
		if c.Filter != nil {
			c.when(c.reject(c.Filter), "continue")
		}
		if c.Each.Distinct != nil {
			var values []jen.Code
			for _, e := range c.Each.Distinct {
				values = append(values, c.eval(e))
			}
			c.when(code("_, $ := $.Put($ {$}); !$", c.local("added"), seen, key, values, c.local("added")), "continue")
		}
		c.step(0, nil)
	})
}
