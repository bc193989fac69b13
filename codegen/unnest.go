package codegen

import (
	"slices"

	"github.com/dave/jennifer/jen"

	"github.com/mvivm/mvivm/query"
)

// listText is the type in which sqlarray.Zip takes a list and gives an element.
var listText = query.Type{Kind: query.String, Nullable: true}

// eachElement is the header of a loop over the elements of some lists.
func eachElement(number, elements string, lists []jen.Code) jen.Code {
	return code("for $, $ := range $($)", number, elements, sqlarray("Zip"), lists)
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
