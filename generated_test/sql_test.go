package generated

import (
	"fmt"
	"testing"

	"github.com/mvivm/mvivm/generated_test/internal/matrix"
	"github.com/mvivm/mvivm/generated_test/internal/oracle"
	"github.com/mvivm/mvivm/generated_test/internal/random"
	"github.com/mvivm/mvivm/internal/widetest"
	"github.com/mvivm/mvivm/plan"
)

var sqlTables = []oracle.Table{
	oracle.NewTable("R", "a BIGINT", "b BIGINT", "x BIGINT?"),
	oracle.NewTable("S", "b INTEGER?", "c BIGINT", "f DOUBLE PRECISION"),
	oracle.NewTable("T", "c BIGINT!", "d SMALLINT!", "s TEXT?"),
	oracle.NewTable("K", "a BIGINT!", "y BIGINT", "s TEXT", "p BOOLEAN?"),
	oracle.NewTable("E", "a BIGINT", "b BIGINT"),
}

const (
	sqlPath     = " FROM R JOIN S ON R.b = S.b JOIN T ON S.c = T.c"
	sqlTriangle = sqlPath + " AND T.d = R.a"
)

// sqlViews take each construct in turn, so that none is left to chance.
var sqlViews = []struct {
	name   string
	framed bool // the multivariate engine must serve it
	oracle.SQL
}{
	{"star", true, oracle.SQL{Select: "SELECT * FROM K WHERE p OR s LIKE 'a%'"}},
	{"natural", true, oracle.SQL{Select: "SELECT R.*, c, f FROM R NATURAL JOIN S"}},
	{"cross", true, oracle.SQL{Select: "SELECT x, y FROM R CROSS JOIN K WHERE NOT (x BETWEEN 1 AND y) OR x IS NULL"}},
	{"bag-path", true, oracle.SQL{Select: "SELECT a, R.b, S.c, s" + sqlPath,
		Indexes: [][]oracle.Output{{{Position: 1, Name: "b"}}, {{Position: 3, Name: "s"}, {Position: 0, Name: "a"}}}}},
	{"bag-triangle", true, oracle.SQL{Select: "SELECT a, R.b, S.c" + sqlTriangle}},
	{"bag-projection", false, oracle.SQL{Select: "SELECT a, s" + sqlPath}},
	{"distinct-path", true, oracle.SQL{Select: "SELECT DISTINCT R.b, S.c" + sqlPath, Set: true}},
	{"distinct-expression", false, oracle.SQL{Select: "SELECT DISTINCT COALESCE(x, 0) + c AS n FROM R JOIN S USING (b)", Set: true}},
	{"triangle-count", true, oracle.SQL{Select: "SELECT COUNT(*) AS n FROM E x, E y, E z WHERE x.b = y.a AND y.b = z.b AND x.a = z.a", Set: true}},
	{"path-count", true, oracle.SQL{Select: "SELECT COUNT(*) AS n FROM E x, E y, E z WHERE x.b = y.a AND y.b = z.a", Set: true}},
	{"path-sums", true, oracle.SQL{Select: "SELECT SUM(x * d) AS m, AVG(f * a) AS v, COUNT(s) AS n" + sqlPath, Set: true}},
	{"triangle-sums", true, oracle.SQL{Select: "SELECT SUM(x + f) AS m, COUNT(*) AS n" + sqlTriangle, Set: true}},
	{"sum-per-join-value", true, oracle.SQL{Select: "SELECT R.b, S.c, SUM(x) AS m" + sqlPath + " GROUP BY R.b, S.c", Set: true}},
	{"triangles-per-group", true, oracle.SQL{Set: true,
		Select: "SELECT u.x, COUNT(*) AS n FROM R u, R v, R w WHERE u.b = v.a AND v.b = w.b AND u.a = w.a AND u.x = v.x AND v.x = w.x GROUP BY u.x"}},
	{"group-far-apart", false, oracle.SQL{Select: "SELECT a, s, SUM(f) AS m" + sqlPath + " GROUP BY a, s", Set: true,
		Indexes: [][]oracle.Output{{{Position: 1, Name: "s"}}, {{Position: 2, Name: "m"}}}}},
	{"extremes", false, oracle.SQL{Set: true,
		Select: "SELECT p, MIN(x) AS lo, MAX(s) AS hi, COUNT(DISTINCT b) AS n, AVG(y) AS v FROM K JOIN R USING (a) GROUP BY p"}},
	{"extremes-of-nothing", false, oracle.SQL{Select: "SELECT MIN(f) AS lo, MAX(x + c) AS hi, COUNT(DISTINCT x) AS n FROM R JOIN S USING (b)", Set: true}},
	{"having", false, oracle.SQL{Select: "SELECT s, COUNT(*) AS n FROM K JOIN R USING (a) GROUP BY s HAVING SUM(x) > 1 OR COUNT(*) = 1", Set: true}},
	{"having-alone", true, oracle.SQL{Select: "SELECT COUNT(*) AS n FROM R JOIN S USING (b) HAVING COUNT(*) <> 2", Set: true}},
	{"hidden-group", true, oracle.SQL{Select: "SELECT COUNT(*) AS n FROM R JOIN S USING (b) GROUP BY b", Collides: true}},
	{"group-by-case", false, oracle.SQL{Set: true,
		Select: "SELECT CASE WHEN x > y THEN 'over' ELSE s END AS side, SUM(CASE WHEN p THEN x ELSE 0 END) AS m FROM K JOIN R USING (a) GROUP BY CASE WHEN x > y THEN 'over' ELSE s END"}},
	{"exists", false, oracle.SQL{Select: "SELECT a, x FROM R WHERE EXISTS (SELECT 1 FROM S JOIN T USING (c) WHERE S.b = R.b AND f > 0)"}},
	{"in-select", false, oracle.SQL{Select: "SELECT COUNT(*) AS n, SUM(x) AS m FROM R WHERE a IN (SELECT b FROM R WHERE x > 0) AND b IN (SELECT b FROM S)", Set: true}},
	{"exists-greater", false, oracle.SQL{Select: "SELECT a, y FROM K WHERE EXISTS (SELECT * FROM R WHERE R.a = K.a AND x > y)"}},
	{"compare", false, oracle.SQL{Select: "SELECT a, d" + sqlPath + " WHERE x < d OR a <> d"}},
	{"self-pairs", false, oracle.SQL{Select: "SELECT u.a AS l, v.a AS r FROM K u JOIN K v ON u.s = v.s AND u.a < v.a"}},
	{"indexed-twins", true, oracle.SQL{Select: "SELECT DISTINCT x.a, x.b, c FROM E x, E y, S WHERE x.a = y.a AND x.b = y.b AND x.b = S.b",
		Set: true, Indexes: eachIndexed("a", "b", "c")}},
	{"indexed-star", true, oracle.SQL{Select: "SELECT R.b, x, c, y FROM R JOIN S USING (b) JOIN K ON K.a = R.b", Indexes: eachIndexed("b", "x", "c", "y")}},
	{"indexed-triangle", true, oracle.SQL{Select: "SELECT a, R.b, S.c, x" + sqlTriangle, Indexes: eachIndexed("a", "b", "c", "x")}},
}

// eachIndexed asks for a lookup by each of a result's columns.
func eachIndexed(names ...string) (indexes [][]oracle.Output) {
	for i, name := range names {
		indexes = append(indexes, []oracle.Output{{Position: i, Name: name}})
	}
	return indexes
}

func addSQL(m *matrix.Matrix, name string, view *oracle.View, framed bool, flags []plan.Options, after func(*testing.T, matrix.Case, *reach)) {
	for _, options := range flags {
		spec := matrix.Spec{Text: view.Text, Options: options}
		refusable := func() bool { return !framed && mayRefuse(spec) }
		m.RunUnlessRefused(name+"/"+matrix.Flags(options), spec, refusable, func(t *testing.T, c matrix.Case) {
			after(t, c, checkStreams(t, view, c))
		})
	}
}

func TestSQL(t *testing.T) {
	widetest.Only(t)
	m, database := matrix.New(t), oracle.NewEngine(t)
	for i, q := range sqlViews {
		q.Tables = sqlTables
		addSQL(m, q.name, q.View(database), q.framed, someFlags(i, i%2), func(t *testing.T, c matrix.Case, reached *reach) {
			if !c.Options.InsertOnly { // a few inserts may join nothing
				reached.require(t, c)
			}
		})
	}
}

func TestRandomSQL(t *testing.T) {
	widetest.Only(t)
	m, database := matrix.New(t), oracle.NewEngine(t)
	for _, seed := range seeds(8) {
		q := random.SQL(seed)
		addSQL(m, fmt.Sprint("seed", seed), q.View(database), q.Framed, someFlags(seed, 1), logReach)
	}
}
