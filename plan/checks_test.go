package plan_test

import (
	"slices"
	"strings"
	"testing"

	"github.com/mvivm/mvivm/plan"
	"github.com/mvivm/mvivm/query"
	"github.com/mvivm/mvivm/query/parse"
)

func TestChecksArePrinted(t *testing.T) {
	const schema = "CREATE TABLE r (a int NOT NULL, b int NOT NULL, t text NOT NULL); CREATE TABLE s (a int NOT NULL, c int NOT NULL);"
	for view, want := range map[string][]string{
		"SELECT b, c FROM r JOIN s USING (a) WHERE t LIKE 'x%'": nil,
		"SELECT a FROM r WHERE b > 0 AND a / b > 1":             {"filter a / b > 1 on each row of r: the row is counted"},
		"SELECT c FROM r JOIN s USING (a) WHERE 6 / b > 1":      {"filter 6 / b > 1 on each row of r: the row is a doubt", "doubts for a match in a probe"},
		"SELECT r.a FROM r JOIN s USING (a) WHERE c / b > 1":    {"condition c / b > 1 where it is required: the tuple is a doubt", "doubts for a match in a probe"},
		"SELECT c / b FROM r JOIN s USING (a)":                  {"each row that reaches the result"},
		"SELECT a, 6 / min(b) FROM r GROUP BY a":                {"each group that changes"},
	} {
		read, err := parse.Read([]*query.Source{{Name: "v.sql", Text: schema + view}}, parse.Options{})
		if err != nil {
			t.Fatal(err)
		}
		p, err := plan.BuildProgram(read.Programs[0], plan.Options{})
		if err != nil {
			t.Fatal(err)
		}
		var got []string
		for line := range strings.Lines(p.String()) {
			if check, ok := strings.CutPrefix(strings.TrimSpace(line), "check "); ok {
				got = append(got, check)
			}
		}
		if !slices.Equal(got, want) {
			t.Errorf("%s\nchecks %q\n  want %q", view, got, want)
		}
	}
}
