package surface

import (
	"slices"
	"strings"

	"github.com/mvivm/mvivm/query"
)

// Labels says in Go-cased words what the numbered parts of a query hold. Two parts
// may have one label.
type Labels struct {
	Vars, Conditions, Groups, Measures, Aggregates []string
}

// Label labels the parts of q.
func Label(q *query.Query) (l Labels) {
	for _, v := range q.Vars {
		l.Vars = append(l.Vars, query.GoName(v.Name))
	}
	read := func(e *query.Expr) string {
		var names []string
		for _, x := range e.Refs(query.OpVar) {
			names = append(names, l.Vars[x])
		}
		return Spell(names)
	}
	// shown names what an output shows unchanged after that output, and anything else
	// after the variables that it reads.
	shown := func(op query.Op, index int, kind string, e *query.Expr) string {
		for _, o := range q.Outputs {
			if bare := uncast(o.Expr); bare.Op == op && bare.Index == index {
				return o.Field
			}
		}
		return kind + read(e)
	}
	for _, e := range q.Conditions {
		l.Conditions = append(l.Conditions, read(e))
	}
	for i, e := range q.GroupBy {
		kind := "KeyOf"
		if e.Op == query.OpVar {
			kind = ""
		}
		l.Groups = append(l.Groups, shown(query.OpGroup, i, kind, e))
	}
	for i := range q.Measures {
		l.Measures = append(l.Measures, measure(q, i))
	}
	for i, a := range q.Aggregates {
		kind := "Aggregate"
		if kinds := [...]string{query.Count: "Count", query.Sum: "Sum", query.Avg: "Avg", query.Min: "Min", query.Max: "Max"}; int(a.Func) < len(kinds) {
			kind = kinds[a.Func]
		}
		l.Aggregates = append(l.Aggregates, shown(query.OpAggregate, i, kind, a.Arg))
	}
	return l
}

func uncast(e *query.Expr) *query.Expr {
	for e.Op == query.OpCast {
		e = e.Args[0]
	}
	return e
}

// measure names a measure after the columns that its weights read.
func measure(q *query.Query, measure int) string {
	var columns []string
	for _, a := range q.Atoms {
		for _, c := range a.Weights[measure].Refs(query.OpColumn) {
			columns = append(columns, a.Table.Columns[c].Field)
		}
	}
	if slices.ContainsFunc(q.Aggregates, func(a query.Aggregate) bool { return slices.Contains(a.Terms, measure) }) {
		return "Sum" + Spell(columns)
	}
	return "Count" + Spell(columns)
}

// Spell joins the first few of some Go-cased names, as part of a longer one.
func Spell(names []string) string {
	const most = 3
	var s strings.Builder
	for _, name := range names[:min(len(names), most)] {
		s.WriteString(strings.TrimRight(name, "_"))
	}
	return s.String()
}
