package codegen

import (
	"github.com/mvivm/mvivm/codegen/internal/surface"
	"github.com/mvivm/mvivm/internal/lib/uses"
	"github.com/mvivm/mvivm/query"
)

// labels names the fields that stand for the numbered parts of a query. They depend
// on the query alone, so a cell and its merger agree on them.
type labels struct {
	vars, conditions, groups, measures, aggregates []string
}

func newLabels(q *query.Query) labels {
	distinct := func(wanted []string, taken ...string) (names []string) {
		s := newScope(taken...)
		for _, want := range wanted {
			names = append(names, s.fresh(unexported(want)))
		}
		return names
	}
	l := surface.Label(q)
	return labels{
		vars: distinct(l.Vars), conditions: uses.Distinct(l.Conditions), groups: distinct(l.Groups),
		measures: distinct(l.Measures, "n", "neg", "add", "mul", "scale"), aggregates: distinct(l.Aggregates),
	}
}

// kept names one of the fields in which a group keeps a listed aggregate.
func (m *maintainer) kept(aggregate int, what string) string {
	return m.labels.aggregates[aggregate] + what
}

// aggregateLocal names a local that belongs to an aggregate.
func (m *maintainer) aggregateLocal(aggregate int, suffix string) string {
	return m.locals.of("", m.kept(aggregate, suffix))
}

// indexField and indexMethod name what serves a lookup of the stored result.
func (m *maintainer) indexField(index int) string  { return unexported(m.q.Indexes[index].Method) }
func (m *maintainer) indexMethod(index int) string { return "list" + m.q.Indexes[index].Method }
