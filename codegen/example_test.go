package codegen_test

import (
	"fmt"
	"log"
	"strings"

	"github.com/mvivm/mvivm/codegen"
	"github.com/mvivm/mvivm/plan"
	"github.com/mvivm/mvivm/query"
	"github.com/mvivm/mvivm/query/parse"
)

func ExampleGenerate() {
	rule := &query.Source{Name: "mutual.dl", Text: "Mutual(a, b) :- Follows(a, b), Follows(b, a)."}
	views, err := parse.Files([]*query.Source{rule}, nil)
	if err != nil {
		log.Fatal(err)
	}
	p, err := plan.Build(views[0], plan.Options{})
	if err != nil {
		log.Fatal(err)
	}
	source, err := codegen.Generate(codegen.File{Package: "social", Sources: []string{rule.Name}, Plans: []*plan.Plan{p}})
	if err != nil {
		log.Fatal(err)
	}
	for line := range strings.Lines(string(source)) {
		if strings.HasPrefix(line, "func (v *Mutual)") && strings.Contains(line, "(row Follows)") {
			fmt.Println(strings.TrimSuffix(line, " {\n"))
		}
	}
	// Output:
	// func (v *Mutual) InsertFollows(row Follows) bool
	// func (v *Mutual) DeleteFollows(row Follows) bool
}
