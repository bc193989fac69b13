package plan_test

import (
	"fmt"
	"log"

	"github.com/mvivm/mvivm/plan"
	"github.com/mvivm/mvivm/query"
	"github.com/mvivm/mvivm/query/parse"
)

// The options decide the bound: an update takes O(N^Exponent) amortised steps.
func ExampleBuild() {
	rule := &query.Source{Name: "paths.dl", Text: "Paths(a, b, c, d) :- R(a, b), S(b, c), T(c, d)."}
	views, err := parse.Files([]*query.Source{rule}, nil)
	if err != nil {
		log.Fatal(err)
	}
	show := func(name string, o plan.Options) {
		p, err := plan.Build(views[0], o)
		if err != nil {
			log.Fatal(err)
		}
		fmt.Println(name, p.Exponent)
	}
	show("eager:", plan.Options{Engine: plan.Eager})
	show("auto:", plan.Options{})
	show("insert-only:", plan.Options{InsertOnly: true})
	// Output:
	// eager: 1
	// auto: 1/2
	// insert-only: 0
}
