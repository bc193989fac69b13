// Package parse reads rule and SQL files into checked queries.
package parse

import (
	"github.com/mvivm/mvivm/query"
	"github.com/mvivm/mvivm/query/parse/internal/catalog"
	"github.com/mvivm/mvivm/query/parse/internal/fault"
	"github.com/mvivm/mvivm/query/parse/internal/lower"
	"github.com/mvivm/mvivm/query/parse/internal/rules"
	"github.com/mvivm/mvivm/query/parse/internal/syntax"
)

// Files returns the views of some files, in order.
func Files(sources []*query.Source, structs query.Structs) (views []*query.Query, err error) {
	err = fault.Catch(func() {
		var all []*syntax.Rule
		for _, source := range sources {
			all = append(all, syntax.Rules(source)...)
		}
		tables := rules.FindTables(all, catalog.New(structs), func(string) bool { return false })
		for _, rule := range all {
			views = append(views, lower.Query(tables.View(rule)))
		}
		nameInGo(views)
	})
	return views, err
}
