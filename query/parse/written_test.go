package parse_test

import (
	"strings"
	"testing"

	"github.com/mvivm/mvivm/query"
	"github.com/mvivm/mvivm/query/parse"
)

func TestIndexThatCannotOrderWarns(t *testing.T) {
	const text = "CREATE TABLE t (a int, b int); CREATE VIEW v AS SELECT a, b FROM t; CREATE INDEX ON v (a, b DESC);"
	for _, asWritten := range []bool{false, true} {
		read, err := parse.Read([]*query.Source{{Name: "q.sql", Text: text}}, parse.Options{AsWritten: asWritten})
		if err != nil {
			t.Fatal(err)
		}
		warned := len(read.Warnings) == 1 && strings.Contains(read.Warnings[0].String(), "q.sql:1:88: warning: under -shards this index orders nothing")
		if ordered := len(read.Programs[0].Views[0].Indexes) == 2; warned != asWritten || ordered == asWritten {
			t.Errorf("as written %t: ordered is %t, and the warnings are %v", asWritten, ordered, read.Warnings)
		}
	}
}

func TestQueriesShareEqualIndexes(t *testing.T) {
	const text = `CREATE TABLE t (id int PRIMARY KEY, k int NOT NULL, x int);
-- name: Page :many
SELECT id, x FROM t WHERE k = $1 ORDER BY x LIMIT $2;
-- name: Whole :many
SELECT o.id AS ident, o.x FROM t o WHERE o.k = $1 ORDER BY o.x;
-- name: Backwards :many
SELECT id, x FROM t WHERE k = $1 ORDER BY x DESC;`
	read, err := parse.Read([]*query.Source{{Name: "q.sql", Text: text}}, parse.Options{Database: "DB"})
	if err != nil {
		t.Fatal(err)
	}
	p := read.Programs[0]
	if len(p.Views) != 2 || p.Reads[0].Steps[0].View != p.Reads[1].Steps[0].View {
		t.Errorf("there are %d views, and the first two queries read %s and %s", len(p.Views), p.Reads[0].Steps[0].View.Name, p.Reads[1].Steps[0].View.Name)
	}
}
