package uses

import (
	"slices"
	"strconv"
	"strings"

	"github.com/mvivm/mvivm/query"
)

// Name names an atom after its table, so that a profile says which table was updated.
// The atoms of a self-join also have their alias, or without one their variables.
func Name(q *query.Query, a *query.Atom) string {
	table, alias := a.Table.GoName, query.GoName(a.Name)
	switch {
	case Unaliased(q, a):
		const most = 3
		for _, b := range a.Binds[:min(len(a.Binds), most)] {
			table += query.GoName(q.Vars[b.Var].Name)
		}
		return table
	case !slices.ContainsFunc(q.Atoms, func(o query.Atom) bool { return o.Table == a.Table && o.Name != a.Name }):
		return table
	case strings.HasPrefix(alias, table):
		return alias
	}
	return table + alias
}

// Unaliased reports whether no more than a number tells an atom from another of its
// table, as in a rule, or in a view that is merged twice.
func Unaliased(q *query.Query, a *query.Atom) bool {
	stem := func(a *query.Atom) string {
		if rest, ok := strings.CutPrefix(a.Name, a.Table.Name); ok && strings.Trim(rest, "0123456789") == "" {
			return a.Table.Name
		}
		return a.Name
	}
	alike := 0
	for i := range q.Atoms {
		if o := &q.Atoms[i]; o.Table == a.Table && stem(o) == stem(a) {
			alike++
		}
	}
	return alike > 1
}

// Names gives each atom its [Name], made distinct.
func Names(q *query.Query) []string {
	names := make([]string, len(q.Atoms))
	for i := range q.Atoms {
		names[i] = Name(q, &q.Atoms[i])
	}
	return Distinct(names)
}

// Distinct numbers those of some names that repeat an earlier one, whatever their case.
func Distinct(names []string) []string {
	distinct, taken := make([]string, len(names)), map[string]bool{}
	for i, want := range names {
		distinct[i] = want
		for n := 2; taken[strings.ToLower(distinct[i])]; n++ {
			distinct[i] = want + "_" + strconv.Itoa(n)
		}
		taken[strings.ToLower(distinct[i])] = true
	}
	return distinct
}
