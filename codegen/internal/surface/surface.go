// Package surface has the names that generated code and its generated tests both use.
package surface

import (
	"slices"
	"strings"

	"github.com/mvivm/mvivm/query"
)

// Replica is the method through which package postgres feeds a maintainer.
const Replica = "ReplicaTarget"

// own lists the methods that no view or query can displace.
func own(p *query.Program) []string {
	taken := strings.Fields("Batch SetNow Stats Tune Err WriteTo ReadFrom " + Replica)
	for _, t := range p.Tables {
		for _, verb := range strings.Fields("Insert Delete Upsert Load Truncate") {
			taken = append(taken, verb+t.GoName)
		}
		taken = append(taken, "Delete"+t.GoName+"ByKey")
	}
	return taken
}

// Queries names the method of each read, given the type's unexported members. One such
// as GetUsers displaces the table's own.
func Queries(p *query.Program, members map[string]bool) (names []string) {
	taken := own(p)
	for _, read := range p.Reads {
		name := read.Method.Name
		for slices.Contains(taken, name) || slices.Contains(names, name) || members[name] ||
			name != read.Method.Name && slices.ContainsFunc(p.Reads, func(o *query.Read) bool { return o.Method.Name == name }) {
			name += "Query"
		}
		names = append(names, name)
	}
	return names
}

// Accessor is the view's name, unless the database has a call of that name.
func Accessor(p *query.Program, view *query.View) string {
	taken := append(own(p), Queries(p, nil)...)
	for _, t := range p.Tables {
		taken = append(taken, "Get"+t.GoName)
	}
	name := view.GoName
	for slices.Contains(taken, name) || name != view.GoName && slices.ContainsFunc(p.Views, func(v *query.View) bool { return v.GoName == name }) {
		name += "View"
	}
	return name
}
