package parse_test

import (
	"fmt"
	"strings"

	"github.com/mvivm/mvivm/query"
)

// dump prints all that the planner reads of a view.
func dump(q *query.Query) string {
	var b strings.Builder
	line := func(format string, args ...any) { fmt.Fprintf(&b, format+"\n", args...) }
	name := func(ref *query.Expr) string {
		switch ref.Op {
		case query.OpGroup:
			return fmt.Sprintf("group%d", ref.Index)
		case query.OpAggregate:
			return fmt.Sprintf("agg%d", ref.Index)
		}
		return q.Vars[ref.Index].Name
	}
	line("view %s%s%s", q.GoName, when(q.Distinct, " distinct"), when(q.Grouped, " grouped"))
	for _, t := range q.Tables {
		var columns []string
		for _, c := range t.Columns {
			columns = append(columns, c.Field+" "+c.Type.String())
		}
		line("  table %s %s%s{%s}%s", t.GoName, when(t.Declare, "new "), t.Row.Name, strings.Join(columns, "; "), when(t.Key != nil, fmt.Sprint(" key ", t.Key)))
	}
	for _, a := range q.Atoms {
		column := func(ref *query.Expr) string { return a.Table.Columns[ref.Index].Name }
		var binds []string
		for _, bind := range a.Binds {
			binds = append(binds, q.Vars[bind.Var].Name+": "+bind.Expr.Format(column))
		}
		line("  %s %s(%s)%s", map[bool]string{false: "atom", true: "semi"}[a.Semi], a.Name, strings.Join(binds, ", "), when(a.Filter != nil, " if "+a.Filter.Format(column)))
		for i, w := range a.Weights {
			if w != nil {
				line("    m%d%s: %s", i, when(q.Measures[i].Float, " float"), w.Format(column))
			}
		}
	}
	for _, e := range q.Conditions {
		line("  condition %s", e.Format(name))
	}
	for i, e := range q.GroupBy {
		line("  group%d %s", i, e.Format(name))
	}
	for i, a := range q.Aggregates {
		how := fmt.Sprintf("terms %v scale %d present %d", a.Terms, a.Scale, a.Present)
		if a.Arg != nil {
			how = when(a.Distinct, "distinct ") + "of " + a.Arg.Format(name)
		}
		line("  agg%d %s %s", i, []string{"count", "sum", "avg", "min", "max"}[a.Func], how)
	}
	if q.Having != nil {
		line("  having %s", q.Having.Format(name))
	}
	for _, o := range q.Outputs {
		line("  output %s %s%s = %s", o.Field, when(o.Go.Null != query.NotNull, "null "), o.Go.Value.Name, o.Expr.Format(name))
	}
	for _, index := range q.Indexes {
		line("  index %s %v", index.Method, index.Outputs)
	}
	return b.String()
}

func when(ok bool, text string) string {
	if ok {
		return text
	}
	return ""
}
