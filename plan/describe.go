package plan

import (
	"fmt"
	"slices"
	"strings"

	"github.com/mvivm/mvivm/query"
)

// String prints the program's IR: each node, with a block's loops, and then each view.
func (p *Program) String() string {
	if p.Lone != nil {
		return p.Lone.ir()
	}
	var out strings.Builder
	for _, t := range p.Tables {
		fmt.Fprintf(&out, "table %s(%s)\n", t.Name, columnNames(t.Columns))
	}
	for _, n := range p.Nodes {
		fmt.Fprintf(&out, "\n%s %s: %s changes\n", n.Kind(), n.Head(), n.Edge)
		for _, line := range n.Describe() {
			fmt.Fprintln(&out, "  "+line)
		}
		if n.Block != nil {
			for line := range strings.Lines(n.Block.ir()) {
				fmt.Fprintln(&out, strings.TrimRight("  "+line, " \n"))
			}
		}
	}
	for _, r := range p.Readings {
		fmt.Fprintf(&out, "\nview %s: %s\n", r.Name, r.Describe())
	}
	for _, c := range p.Calls {
		fmt.Fprintf(&out, "\nquery %s: %s\n", c.Name, c.Cost())
		for _, line := range c.Describe() {
			fmt.Fprintln(&out, "  "+line)
		}
	}
	return out.String()
}

func columnNames(columns []query.Column) string {
	names := make([]string, len(columns))
	for i, c := range columns {
		names[i] = c.Name
	}
	return strings.Join(names, ", ")
}

// Head prints a node's name and columns.
func (n *Node) Head() string { return n.Name + "(" + columnNames(n.Out.Columns) + ")" }

// Kind names a node's operator.
func (n *Node) Kind() string {
	switch n.Op.(type) {
	case *query.Block:
		return "block"
	case *query.Unit:
		return "unit"
	case *query.Clock:
		return "clock"
	case *query.Union:
		return "union"
	case *query.Threshold:
		return "threshold"
	case *query.Order:
		return "order"
	case *query.Unnest:
		return "unnest"
	}
	return "cutoff"
}

// Describe says in a few lines what a node other than a block gives.
func (n *Node) Describe() (lines []string) {
	switch op := n.Op.(type) {
	case *query.Unit:
		return []string{"one row"}
	case *query.Clock:
		return []string{"the time given to SetNow"}
	case *query.Union:
		for _, in := range op.Inputs {
			lines = append(lines, "all of "+describeInput(in))
		}
	case *query.Threshold:
		if op.Rule == query.Distinct {
			return []string{"once each of " + describeInput(op.Left)}
		}
		words := [...]string{query.Except: "except", query.ExceptAll: "except all", query.Intersect: "intersect", query.IntersectAll: "intersect all"}
		return []string{describeInput(op.Left), words[op.Rule] + " " + describeInput(op.Right)}
	case *query.Order:
		return n.describeOrder(op)
	case *query.Unnest:
		return []string{describeInput(op.Rows), "gives a row for each element of " + columnNames(n.Out.Columns[op.Kept():len(op.Rows.Columns)])}
	case *query.Cutoff:
		verb := "keeps those where"
		if op.Mark {
			verb = "marks whether"
		}
		sign := map[query.Op]string{query.OpLt: "<", query.OpLe: "<=", query.OpGt: ">", query.OpGe: ">="}[op.Op]
		return []string{describeInput(op.Rows), fmt.Sprintf("%s %s %s %s", verb, n.Out.Columns[op.Column].Name, sign, describeInput(op.Bound))}
	}
	return lines
}

func (n *Node) describeOrder(op *query.Order) []string {
	columns := n.Out.Columns
	lines := []string{describeInput(op.Rows)}
	if len(op.Partition) > 0 {
		lines = append(lines, "for each "+columnNames(pick(columns, op.Partition)))
	}
	if len(op.By) > 0 {
		lines = append(lines, "by "+describeSorts(op.By, func(c int) string { return columns[c].Name }))
	}
	if op.Offset > 0 {
		lines = append(lines, fmt.Sprint("offset ", op.Offset))
	}
	if op.Limit != query.NoLimit {
		lines = append(lines, fmt.Sprint("limit ", op.Limit, [...]string{query.WithTies: ", with ties", query.CountTies: " runs of peers"}[op.Ties]))
	}
	for i, w := range op.Windows {
		kind := [...]string{"the row's number", "the rank", "the dense rank", "counted from its frame's start", "counted from its frame's end", "folded over its frame"}
		lines = append(lines, columns[len(op.Rows.Columns)+i].Name+" is "+kind[w.Func])
	}
	return lines
}

func describeSorts(order []query.Sort, name func(column int) string) string {
	keys := make([]string, len(order))
	for i, s := range order {
		if keys[i] = name(s.Column); s.Descending {
			keys[i] += " DESC"
		}
		switch {
		case s.NullsFirst && !s.Descending:
			keys[i] += " NULLS FIRST"
		case s.Descending && !s.NullsFirst:
			keys[i] += " NULLS LAST"
		}
	}
	return strings.Join(keys, ", ")
}

func describeColumn(in query.Input, e *query.Expr) string {
	return e.Format(func(ref *query.Expr) string { return in.Table.Columns[ref.Index].Name })
}

func describeInput(in query.Input) string {
	columns := make([]string, len(in.Columns))
	for i, e := range in.Columns {
		columns[i] = describeColumn(in, e)
	}
	text := in.Table.Name + "(" + strings.Join(columns, ", ") + ")"
	if in.Filter != nil {
		text += " where " + describeColumn(in, in.Filter)
	}
	return text
}

// Describe says in one line where a view's rows come from, and how they are held.
func (r *Reading) Describe() string {
	var held []string
	by := func(order []query.Sort) string {
		return "sorted by " + describeSorts(order, func(c int) string { return describeColumn(r.From, r.From.Columns[c]) })
	}
	if r.Hashed {
		held = append(held, "hashed")
	}
	if r.Sorted {
		held = append(held, by(r.Order))
	}
	for i, order := range r.Orders {
		switch {
		case r.Hidden:
			held = append(held, r.describeTree(i, by))
		case len(order) > 0:
			held = append(held, r.Indexes[i].Method+" "+by(order))
		default:
			held = append(held, r.Indexes[i].Method+" hashed")
		}
	}
	switch {
	case r.InPlace:
		held = []string{"read in place"}
	case r.ByKey != nil:
		held = []string{"found in the table, by its key"}
	case held == nil:
		held = []string{"not held"}
	}
	return describeInput(r.From) + "; " + strings.Join(held, "; ")
}

// Rewrites lists, once each, the rewrites that shaped the program.
func (p *Program) Rewrites() (names []string) {
	for _, n := range p.Query.Nodes {
		for _, name := range n.Rewrites {
			if !slices.Contains(names, name) {
				names = append(names, name)
			}
		}
	}
	return names
}
