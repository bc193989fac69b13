package parse

import (
	"slices"
	"strconv"

	"github.com/mvivm/mvivm/query"
	"github.com/mvivm/mvivm/query/parse/internal/catalog"
)

// nameInGo gives the views, the tables and the declared row types their Go
// names, so that nothing generated from them collides.
func nameInGo(views []*query.Query) {
	var tables []*query.Table
	seen := map[*query.Table]bool{}
	top := catalog.Namer{}
	for _, view := range views {
		methods := catalog.Namer{}
		for _, t := range view.Tables {
			if !seen[t] {
				seen[t], tables = true, append(tables, t)
			}
		}
		view.GoName = takeFamily(top, query.GoName(view.Name), func(v string) []string {
			return []string{v, "New" + v, v + "Row", v + "Batch"}
		})
		for i, index := range view.Indexes {
			name := "By"
			for _, output := range index.Outputs {
				name += view.Outputs[output].Field
			}
			view.Indexes[i].Method = methods.Take(name)
		}
	}
	for _, t := range tables {
		if !t.Declare && t.Row.Path == "" {
			top[t.Row.Name] = true
		}
	}
	// Tables that share no view have no methods in common, and may share a name.
	methods := map[*query.Query]catalog.Namer{}
	for _, t := range tables {
		users := slices.DeleteFunc(slices.Clone(views), func(v *query.Query) bool { return !slices.Contains(v.Tables, t) })
		taken := catalog.Namer{}
		for _, view := range users {
			for name := range methods[view] {
				taken[name] = true
			}
		}
		t.GoName = takeFamily(taken, query.GoName(t.Name), func(t string) []string { return []string{t, t + "ByKey"} })
		for _, view := range users {
			if methods[view] == nil {
				methods[view] = catalog.Namer{}
			}
			methods[view][t.GoName], methods[view][t.GoName+"ByKey"] = true, true
		}
		if t.Declare {
			t.Row.Name = top.Take(t.GoName)
		}
	}
}

// takeFamily returns name, numbered until none of its family is taken, and takes them all.
func takeFamily(taken catalog.Namer, name string, family func(string) []string) string {
	unique := name
	for i := 2; slices.ContainsFunc(family(unique), func(s string) bool { return taken[s] }); i++ {
		unique = name + strconv.Itoa(i)
	}
	for _, s := range family(unique) {
		taken[s] = true
	}
	return unique
}
