package plan

import (
	"slices"
	"strings"

	"github.com/mvivm/mvivm/query"
)

// Cost bounds the steps of one call, and says what the letters of that bound mean.
func (c *Call) Cost() string {
	if c.Listed {
		return "O(r) for r rows returned"
	}
	var trees, nested, lists, listsInside, tests, merges, loops bool
	for i, s := range c.Steps {
		stored := c.Readings[i].Stores()
		trees, nested = trees || stored, nested || stored && loops
		lists, listsInside, merges = lists || c.lists(i), listsInside || c.lists(i) && loops, merges || s.Ordered
		// A row that a later step drops has been found for nothing.
		tests = tests || loops && s.Miss == query.Skip || (loops || !c.single(i)) && s.Filter != nil ||
			!c.unique(i) && slices.ContainsFunc(s.Lookups, func(l query.Lookup) bool { return l.Match != nil })
		loops = loops || !c.single(i) || c.Each != nil
	}
	var terms, letters []string
	keys := "k"
	if c.Each != nil && lists {
		keys = "k²"
	}
	if trees {
		terms = append(terms, "log N")
	}
	rows := "r"
	switch {
	case tests, loops && c.Order != nil && !merges:
		rows, letters = "m", append(letters, "m rows that the lookups find")
	case !loops && c.Each == nil:
		rows = ""
	case c.Offset != nil && c.Counted < 0:
		rows, letters = "(offset + r)", append(letters, "r rows returned")
	default:
		letters = append(letters, "r rows returned")
	}
	if lists || c.Each != nil {
		letters = append(letters, "k keys from lists")
		terms = []string{strings.Join(append([]string{keys}, terms...), " ")}
		if listsInside || merges && rows != "m" && c.Limit != nil {
			rows = "k " + rows
		}
	}
	if rows != "" && (nested || c.Order != nil) {
		rows += " log N"
	}
	if rows != "" {
		terms = append(terms, rows)
	}
	if terms == nil {
		return "O(1)"
	}
	cost := "O(" + strings.Join(terms, " + ") + ")"
	if letters != nil {
		cost += " for " + strings.Join(letters, " and ")
	}
	return cost
}

// Describe says in a line for each lookup what a call does.
func (c *Call) Describe() (lines []string) {
	var columns []string
	format := func(e *query.Expr) string {
		return e.Format(func(ref *query.Expr) string {
			if ref.Op == query.OpVar {
				return "@" + c.Variable(ref.Index).Name
			}
			return columns[ref.Index]
		})
	}
	if c.Each != nil {
		var lists []string
		for _, list := range c.Each.Lists {
			lists = append(lists, format(list))
		}
		lines = append(lines, "takes each element of "+strings.Join(lists, " beside "))
	}
	if c.Filter != nil {
		lines = append(lines, "gives no rows unless "+format(c.Filter))
	}
	for i, s := range c.Steps {
		for _, o := range s.View.Outputs {
			columns = append(columns, o.Name)
		}
		for _, l := range s.Lookups {
			lines = append(lines, c.describeLookup(i, l, format))
		}
		if s.Miss == query.Pad {
			lines = append(lines, "goes on with NULL if it finds none")
		}
		if s.Filter != nil {
			lines = append(lines, "keeps those where "+format(s.Filter))
		}
	}
	if c.Order != nil {
		lines = append(lines, "sorts by "+describeSorts(c.Order, func(i int) string { return format(c.Columns[i]) }))
	}
	return lines
}

func (c *Call) describeLookup(step int, l query.Lookup, format func(*query.Expr) string) string {
	s := c.Steps[step]
	var keys []string
	for i, key := range l.Keys {
		sign := " = "
		if c.ListOf(key) >= 0 {
			sign = " = each "
		}
		keys = append(keys, s.View.Outputs[s.View.Indexes[l.Index].Outputs[i]].Name+sign+format(key))
	}
	line := "lists " + s.View.Name
	if keys != nil {
		line = "looks up " + strings.Join(keys, ", ") + " in " + s.View.Name
	}
	if l.Guard != nil {
		line = "if " + format(l.Guard) + ", " + line
	}
	if s.Before != nil || s.After != nil {
		line += ", seeks its range"
	}
	if c.Counted == step && l.Match == nil {
		line += ", seeks the offset"
	}
	if l.Match != nil {
		line += ", tests each row for " + format(l.Match)
	}
	if s.First {
		line += ", stops at the first"
	}
	return line
}

// describeTree says how the rows of a hidden view's index are sorted.
func (r *Reading) describeTree(index int, by func([]query.Sort) string) string {
	var order []query.Sort
	for _, o := range r.Indexes[index].Outputs {
		order = append(order, query.Sort{Column: o})
	}
	if order = append(order, r.Order...); len(order) == 0 {
		return "held"
	}
	return by(order)
}
