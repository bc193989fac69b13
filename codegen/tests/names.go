package tests

import (
	"github.com/dave/jennifer/jen"

	"github.com/mvivm/mvivm/codegen/internal/surface"
	"github.com/mvivm/mvivm/internal/lib/uses"
	"github.com/mvivm/mvivm/query"
)

// labels name the parts of a query that nested loops recompute.
type labels struct {
	atoms, vars, groups, measures, aggregates []string
}

func newLabels(q *query.Query) labels {
	l := surface.Label(q)
	return labels{uses.Names(q), uses.Distinct(l.Vars), uses.Distinct(l.Groups), uses.Distinct(l.Measures), uses.Distinct(l.Aggregates)}
}

func (l labels) varField(x int) string     { return l.vars[x] }
func (l labels) groupField(i int) string   { return l.groups[i] }
func (l labels) weightField(m int) string  { return "weightIn" + l.measures[m] }
func (l labels) measureField(m int) string { return l.measures[m] }
func (l labels) listField(i int) string    { return "valuesOf" + l.aggregates[i] }

func (v *view) ofTable(role string, i int) *jen.Statement { return v.local(role + v.Tables[i].GoName) }
func (v *view) ofAtom(role string, i int) *jen.Statement  { return v.local(role + v.atoms[i]) }

func (v *view) ofAggregate(role string, i int) *jen.Statement { return v.local(role + v.aggregates[i]) }
