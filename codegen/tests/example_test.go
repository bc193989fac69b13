package tests_test

import (
	"fmt"
	"log"
	"strings"

	"github.com/mvivm/mvivm/codegen/tests"
	"github.com/mvivm/mvivm/query"
	"github.com/mvivm/mvivm/query/parse"
)

func ExampleGenerate() {
	rule := &query.Source{Name: "mutual.dl", Text: "Mutual(a, b) :- Follows(a, b), Follows(b, a)."}
	views, err := parse.Files([]*query.Source{rule}, nil)
	if err != nil {
		log.Fatal(err)
	}
	source, err := tests.Generate(tests.File{
		Package: "social", Sources: []string{rule.Name}, Queries: views, Rows: true, Changes: true,
	})
	if err != nil {
		log.Fatal(err)
	}
	for line := range strings.Lines(string(source)) {
		if strings.HasPrefix(line, "func Test") || strings.HasPrefix(line, "func Benchmark") {
			fmt.Println(strings.TrimSuffix(line, " {\n"))
		}
	}
	// Output:
	// func TestMutualAgainstRecomputation(t *testing.T)
	// func BenchmarkMutualOnRandomRows(b *testing.B)
}
