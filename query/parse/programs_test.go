package parse_test

import (
	"cmp"
	"fmt"
	"strings"

	"github.com/mvivm/mvivm/query"
)

// dumpProgram prints a lone block as it is, and any other program node by node.
func dumpProgram(p *query.Program) string {
	var b strings.Builder
	for _, n := range p.Nodes {
		if p.Lone == nil {
			fmt.Fprintf(&b, "node %s(%s)%s\n", n.Name, columnsOf(n.Out), keyOf(n.Out))
		}
		if n.Rewrites != nil {
			fmt.Fprintf(&b, "  rewrites %s\n", strings.Join(n.Rewrites, ", "))
		}
		switch op := n.Op.(type) {
		case *query.Block:
			if p.Lone != nil {
				return b.String() + dump(op.Query)
			}
			for line := range strings.Lines(dump(op.Query)) {
				if !strings.HasPrefix(line, "view ") && !strings.HasPrefix(strings.TrimSpace(line), "table ") {
					b.WriteString(line)
				}
			}
		case *query.Union:
			for _, in := range op.Inputs {
				fmt.Fprintf(&b, "  all of %s\n", input(in))
			}
		case *query.Threshold:
			if op.Rule == query.Distinct {
				fmt.Fprintf(&b, "  distinct %s\n", input(op.Left))
			} else {
				fmt.Fprintf(&b, "  %s %s %s\n", input(op.Left), []string{"", "except", "except all", "intersect", "intersect all"}[op.Rule], input(op.Right))
			}
		case *query.Unnest:
			fmt.Fprintf(&b, "  unnest %s, %d lists, numbered %t\n", input(op.Rows), op.Lists, op.Numbered)
		case *query.Cutoff:
			sign := map[query.Op]string{query.OpLt: "<", query.OpLe: "<=", query.OpGt: ">", query.OpGe: ">="}[op.Op]
			fmt.Fprintf(&b, "  cutoff %s, column %d %s %s, mark %t\n", input(op.Rows), op.Column, sign, input(op.Bound), op.Mark)
		case *query.Order:
			fmt.Fprintf(&b, "  order %s, partition %v, by %v, offset %d, limit %d, ties %d, %d windows\n",
				input(op.Rows), op.Partition, op.By, op.Offset, op.Limit, op.Ties, len(op.Windows))
		}
	}
	for _, v := range p.Views {
		fmt.Fprintf(&b, "view %s shows %d of %s, by %v\n", v.Name, len(v.Outputs), input(v.From), v.Order)
		for _, index := range v.Indexes {
			fmt.Fprintf(&b, "  index %s, by %v\n", index.Method, index.Order)
		}
	}
	for _, read := range p.Reads {
		b.WriteString(dumpRead(read))
	}
	return b.String()
}

func dumpRead(read *query.Read) string {
	var b strings.Builder
	var columns []string
	format := func(e *query.Expr) string {
		return e.Format(func(ref *query.Expr) string {
			if ref.Op == query.OpVar {
				return "@" + cmp.Or(read.Variable(ref.Index).Field, fmt.Sprint("each", ref.Index-len(read.Params)))
			}
			return columns[ref.Index]
		})
	}
	clause := func(name string, exprs ...*query.Expr) {
		for _, e := range exprs {
			if e != nil {
				fmt.Fprintf(&b, "    %s %s\n", name, format(e))
			}
		}
	}
	fmt.Fprintf(&b, "read %s, one %t, sort %v\n", read.GoName, read.One, read.Order)
	for _, e := range read.Embeds {
		fmt.Fprintf(&b, "  embeds %s as %s, columns %d to %d\n", e.Name, e.Field, e.From, e.To)
	}
	for _, p := range read.Params {
		fmt.Fprintf(&b, "  param %d %s %s, list %t\n", p.Number, p.Field, p.Type, p.List)
	}
	if read.Each != nil {
		clause("each", read.Each.Lists...)
		clause("distinct", read.Each.Distinct...)
	}
	clause("if", read.Filter)
	for i, step := range read.Steps {
		for _, o := range step.View.Outputs {
			columns = append(columns, fmt.Sprintf("%d.%s", i, o.Field))
		}
		fmt.Fprintf(&b, "  step %s, first %t, pad %t\n", step.View.Name, step.First, step.Miss == query.Pad)
		clause("before", step.Before)
		clause("after", step.After)
		for j, l := range step.Lookups {
			if j > 0 {
				fmt.Fprintf(&b, "   or by index %d\n", l.Index)
			}
			clause("if", l.Guard)
			clause("key", l.Keys...)
			clause("match", l.Match)
		}
		clause("filter", step.Filter)
	}
	clause("column", read.Columns...)
	clause("limit", read.Limit)
	clause("offset", read.Offset)
	return b.String()
}

func columnsOf(t *query.Table) string {
	var columns []string
	for _, c := range t.Columns {
		columns = append(columns, c.Field+" "+c.Type.String())
	}
	return strings.Join(columns, ", ")
}

func keyOf(t *query.Table) string {
	if t.Key == nil {
		return ""
	}
	return fmt.Sprint(" key ", t.Key)
}

func input(in query.Input) string {
	name := func(ref *query.Expr) string { return in.Table.Columns[ref.Index].Field }
	var columns []string
	for _, e := range in.Columns {
		columns = append(columns, e.Format(name))
	}
	text := fmt.Sprintf("%s(%s)", in.Table.Name, strings.Join(columns, ", "))
	if in.Filter != nil {
		text += " where " + in.Filter.Format(name)
	}
	return text
}
