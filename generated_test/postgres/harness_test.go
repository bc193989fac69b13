package postgres

import (
	"strings"
	"testing"

	"github.com/mvivm/mvivm/generated_test/internal/pgcase"
	"github.com/mvivm/mvivm/internal/widetest"
)

// PostgreSQL is given other views than the generator, which must be noticed.
func TestDifferencesAreSeen(t *testing.T) {
	w := pgcase.NewWorkspace(t)
	c, err := pgcase.Parse("different", `-- churn: 0
CREATE TABLE t (a int NOT NULL);
CREATE VIEW alike AS SELECT a FROM t;
CREATE VIEW fewer AS SELECT /*pg DISTINCT */ a FROM t;
CREATE VIEW sorted AS SELECT a FROM t /*pg ORDER BY a % 2, a */;
CREATE VIEW failing AS SELECT 1 / (a - 3 /*pg + 9 */) FROM t WHERE a = 3;
CREATE VIEW passing AS SELECT a /*pg / (a - 3) */ FROM t WHERE a = 3;
-- updates
INSERT INTO t VALUES (1), (2), (3), (3);
`)
	if err != nil {
		t.Fatal(err)
	}
	p, err := w.Generate(c, "")
	if err != nil {
		t.Fatal(err)
	}
	w.Compile(p)
	history := record(t, c)
	for i, want := range []string{"", "only here: [(3)]", "the order differs", "division by zero", "PostgreSQL fails"} {
		v := history.Views[i]
		if err := history.Compare(p, v); (err == nil) != (want == "") || err != nil && !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want %q", v.Name, err, want)
		}
	}
}

// The search's short cuts must notice as much, also in a view that is not the first.
func TestDifferencesAreSeenInBundles(t *testing.T) {
	widetest.Only(t)
	w := pgcase.NewWorkspace(t)
	trials := []struct{ flags, query, want string }{
		{"-db Views", "SELECT a FROM t ORDER BY a DESC", ""},
		{"-db Views", "SELECT /*pg DISTINCT */ a FROM t", "only here: [(3)]"},
		{"-db Views", "SELECT a FROM t ORDER BY /*pg a % 2, */ a", "the order differs"},
		{"-db Views -only rows", "SELECT a FROM t /*pg WHERE a > 1 */", "only here: [(1)]"},
		{"-db Views -only changes", "SELECT count(*) FROM t", ""},
		{"-db Views -only changes", "SELECT count(/*pg DISTINCT */ a) FROM t", "only here: [(4)]"},
	}
	var cases []pgcase.Case
	var packages []*pgcase.Package
	for _, trial := range trials {
		c := pgcase.Case{Name: "different", Steps: []string{"INSERT INTO t VALUES (1), (2), (3), (3)"},
			Definitions: "CREATE TABLE t (a int NOT NULL); CREATE VIEW alike AS SELECT a FROM t; CREATE VIEW other AS " + trial.query + ";"}
		p, err := w.Print(c, trial.flags)
		if err != nil {
			t.Fatal(err)
		}
		cases, packages = append(cases, c), append(packages, p)
	}
	if err := w.Bundle(packages...); err != nil {
		t.Fatal(err)
	}
	for i, trial := range trials {
		if err := record(t, cases[i]).CompareTogether(packages[i]); (err == nil) != (trial.want == "") || err != nil && !strings.Contains(err.Error(), trial.want) {
			t.Errorf("%s under %s: got %v, want %q", trial.query, trial.flags, err, trial.want)
		}
	}
}
