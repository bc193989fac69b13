package templates_test

import (
	"fmt"
	"log"
	"strings"

	"github.com/mvivm/mvivm/query"
	"github.com/mvivm/mvivm/query/parse"
	"github.com/mvivm/mvivm/templates"
)

func ExampleRunner_Source() {
	views, err := parse.Files([]*query.Source{{Name: "loops.dl", Text: "Loops(a) :- Edge(a, a)."}}, nil)
	if err != nil {
		log.Fatal(err)
	}
	source, err := templates.Runner{Query: views[0], Import: "example.com/loops", Rows: true}.Source()
	if err != nil {
		log.Fatal(err)
	}
	for line := range strings.Lines(string(source)) {
		if strings.Contains(line, "view.New") || strings.Contains(line, "v.Insert") {
			fmt.Println(strings.TrimSpace(line))
		}
	}
	// Output:
	// v := view.NewLoops()
	// insert: v.InsertEdge,
}
