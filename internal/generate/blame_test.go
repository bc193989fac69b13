package generate

import (
	"regexp"
	"testing"

	"github.com/mvivm/mvivm/query"
)

// An expression that fails in an inner node names what the user wrote, and not that node.
func TestErrorsNameTheUsersView(t *testing.T) {
	const inner = `SELECT a, sum(n) OVER (ORDER BY a) FROM (SELECT a, max(100 / b) AS n FROM t GROUP BY a) g`
	for _, text := range []string{
		"CREATE VIEW report AS " + inner + " LIMIT 3;",
		"-- name: report :many\nSELECT * FROM (" + inner + ") w WHERE a = $1;",
	} {
		out, err := Source([]*query.Source{{Name: "q.sql", Text: "CREATE TABLE t (a int, b bigint);\n" + text}}, Options{Package: "p"})
		if err != nil {
			t.Fatal(err)
		}
		places := regexp.MustCompile(`"view (\w+) at q.sql`).FindAllSubmatch(out.Code, -1)
		for _, place := range places {
			if string(place[1]) != "report" {
				t.Errorf("%s: an error names %s", text, place[1])
			}
		}
		if places == nil {
			t.Errorf("%s: no error has a place", text)
		}
	}
}
