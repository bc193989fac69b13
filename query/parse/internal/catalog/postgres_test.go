package catalog

import (
	"cmp"
	"fmt"
	"math/rand/v2"
	"os"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/jackc/pgx/v5"

	"github.com/mvivm/mvivm/internal/pgtest"
	"github.com/mvivm/mvivm/internal/widetest"
	"github.com/mvivm/mvivm/query"
	"github.com/mvivm/mvivm/query/parse/internal/syntax"
)

// described lists, in lines that describeQuery also gives, what some files leave.
func described(texts ...string) (lines []string) {
	c := New(nil)
	for _, text := range texts {
		source := &query.Source{Name: "schema.sql", Text: text}
		c.Apply(source, syntax.SQL(source))
	}
	full := func(schema, name string) string { return cmp.Or(schema, "public") + "." + name }
	for _, t := range c.Tables() {
		name := full(t.Schema, t.Name.Key())
		if t.Schema == temporary {
			continue
		}
		if lines = append(lines, "table "+name); t.entry.unusable != nil {
			lines = append(lines, fmt.Sprint(name, " is unusable: ", t.entry.unusable))
		}
		for i, column := range t.Columns {
			written := column.typ.written
			typ := standardName(written.Name)
			if u := column.typ.user; u != nil {
				typ = full(u.schema, u.name) + strings.Join(append([]string{""}, u.labels...), " ")
			} else if typ == "numeric" && len(written.Args) > 0 {
				typ += fmt.Sprintf("(%d,%d)", written.Args[0], append(written.Args, 0)[1])
			}
			lines = append(lines, fmt.Sprintf("column %s %d %s %s array=%t null=%t key=%d",
				name, i+1, column.Name.Key(), typ, written.Array, column.Type.Nullable, slices.Index(t.Key, column)+1))
		}
		for _, parent := range t.parents {
			lines = append(lines, "child "+name+" of "+full(parent.Schema, parent.Name.Key()))
		}
	}
	for _, v := range c.Views() {
		if !v.bare() {
			lines = append(lines, "view "+full(v.Schema, v.Name.Key()))
		}
	}
	for _, f := range c.allFunctions {
		if !f.dropped {
			lines = append(lines, fmt.Sprintf("function %s/%d", full(f.Schema, f.name), len(f.Params)))
		}
	}
	return lines
}

const describeQuery = `
WITH own AS (
	SELECT oid, nspname FROM pg_namespace WHERE nspname !~ '^pg_' AND nspname <> 'information_schema'
), added AS (SELECT objid FROM pg_depend WHERE deptype = 'e'
), rel AS (
	SELECT c.oid, relkind, nspname || '.' || relname AS name FROM pg_class c JOIN own n ON n.oid = relnamespace
	WHERE c.oid NOT IN (TABLE added)
)
SELECT 'table ' || name FROM rel WHERE relkind IN ('r', 'p')
UNION ALL SELECT 'view ' || name FROM rel WHERE relkind IN ('v', 'm')
UNION ALL SELECT format('child %s of %s', c.name, p.name)
	FROM pg_inherits JOIN rel c ON c.oid = inhrelid JOIN rel p ON p.oid = inhparent WHERE c.relkind IN ('r', 'p')
UNION ALL SELECT format('function %s.%s/%s', nspname, proname, pronargs)
	FROM pg_proc p JOIN own n ON n.oid = pronamespace WHERE prokind <> 'p' AND p.oid NOT IN (TABLE added)
UNION ALL SELECT format('column %s %s %s %s array=%s null=%s key=%s', name, row_number() OVER (PARTITION BY attrelid ORDER BY attnum), attname,
	CASE WHEN t.oid IN (TABLE added) THEN t.typname::text
	WHEN n.oid IS NULL THEN format_type(t.oid, CASE WHEN t.typname = 'numeric' THEN atttypmod END)
	ELSE concat(nspname, '.', t.typname, (SELECT string_agg(' ' || enumlabel, '' ORDER BY enumsortorder) FROM pg_enum WHERE enumtypid = t.oid)) END,
	(t.oid <> atttypid)::text, (NOT attnotnull)::text,
	coalesce((SELECT array_position(conkey, attnum) FROM pg_constraint WHERE conrelid = attrelid AND contype = 'p'), 0))
	FROM rel JOIN pg_attribute ON attrelid = rel.oid AND attnum > 0 AND NOT attisdropped
	JOIN pg_type t ON t.oid = coalesce((SELECT oid FROM pg_type WHERE typarray = atttypid), atttypid)
	LEFT JOIN own n ON n.oid = t.typnamespace
	WHERE relkind IN ('r', 'p')`

// differences lists the lines that only PostgreSQL, or only the catalog, has after some files.
func differences(t *testing.T, conn *pgx.Conn, texts ...string) (lines []string) {
	t.Helper()
	rows, _ := conn.Query(t.Context(), describeQuery)
	theirs, err := pgx.CollectRows(rows, pgx.RowTo[string])
	if err != nil {
		t.Fatal(err)
	}
	counts := map[string]int{}
	for _, line := range theirs {
		counts[line]++
	}
	for _, line := range described(texts...) {
		counts[line]--
	}
	for line, n := range counts {
		if n > 0 {
			lines = append(lines, line+": only in PostgreSQL")
		} else if n < 0 {
			lines = append(lines, line+": only in the catalog")
		}
	}
	slices.Sort(lines)
	return lines
}

// TestMigrations runs the paragraphs of a script in turn.
func TestMigrations(t *testing.T) {
	conn := pgtest.Connect(t)
	text, err := os.ReadFile("testdata/migrations.sql")
	if err != nil {
		t.Fatal(err)
	}
	script := ""
	for paragraph := range strings.SplitSeq(strings.ReplaceAll(string(text), "\r\n", "\n"), "\n\n") {
		if _, err := conn.Exec(t.Context(), paragraph); err != nil {
			t.Fatalf("%s\n%v", paragraph, err)
		}
		script += paragraph + "\n"
		if lines := differences(t, conn, script); lines != nil {
			t.Fatalf("after\n%s\n\n%s", paragraph, strings.Join(lines, "\n"))
		}
	}
}

// productions is a grammar of statements over so few names that many of them are valid.
var productions = map[string][]string{
	"statement": {
		"<create>", "<create>", "<create>", "<create>", "<alter>", "<alter>", "<alter>", "<alter>", "<alter>", "<alter>", "<view>", "<view>", "<view>", "<other>", "<other>", "<other>",
		"DO $$ BEGIN IF <test> THEN <alter>; ELSE <create>; END IF; END $$",
		"DO $$ BEGIN <create>; EXCEPTION WHEN duplicate_table THEN <alter>; END $$",
	},
	"create": {
		"CREATE TABLE <t> (a <type> <constraint>, b <type>, c int <constraint>)", "CREATE TABLE IF NOT EXISTS <t> (c int, d <type>, PRIMARY KEY (d, c))",
		"CREATE TABLE <t> (a int <constraint>, b <type>) PARTITION BY LIST (a)", "CREATE TABLE <t> PARTITION OF <t> FOR VALUES IN (<n>)",
		"CREATE TABLE <t> PARTITION OF <t> (b NOT NULL) FOR VALUES IN (<n>) PARTITION BY RANGE (a)", "CREATE TABLE <t> (<c> int <constraint>) INHERITS (<t>)",
		"CREATE TABLE <t> () INHERITS (<t>, <t>)", "CREATE TABLE <t> (LIKE <t>, e text)", "CREATE TABLE <t> (LIKE <t> INCLUDING ALL)",
		"CREATE TABLE <t> AS SELECT * FROM <t> x JOIN (SELECT <c> FROM <t>) y USING (<c>)", "CREATE TABLE <t> (d) AS SELECT <c>, NULL AS e FROM <t> UNION SELECT <c>, <c> FROM <t>",
		"CREATE TABLE <t> AS SELECT max(<c>) AS a, sum(<c>) AS b, coalesce(<c>, 0) AS c FROM <t> GROUP BY 3",
	},
	"alter": {"ALTER TABLE <t> <action>", "ALTER TABLE <t> <action>", "ALTER TABLE IF EXISTS ONLY <t> <action>", "ALTER TABLE <t> <action>, <action>"},
	"action": {
		"ADD <c> <type> <constraint>", "ADD COLUMN IF NOT EXISTS <c> int", "DROP <c>", "DROP COLUMN IF EXISTS <c> CASCADE", "DROP <c> CASCADE", "RENAME <c> TO <c>",
		"ALTER <c> SET NOT NULL", "ALTER <c> DROP NOT NULL", "ALTER <c> TYPE <type> USING NULL", "ADD PRIMARY KEY (<c>)", "ADD CONSTRAINT <i> PRIMARY KEY (<c>, <c>)",
		"ADD PRIMARY KEY USING INDEX <i>", "DROP CONSTRAINT IF EXISTS <name>_pkey", "DROP CONSTRAINT <i>", "RENAME CONSTRAINT <name>_pkey TO <i>", "RENAME TO <name>",
		"SET SCHEMA <s>", "INHERIT <t>", "NO INHERIT <t>", "ATTACH PARTITION <t> FOR VALUES IN (<n>)", "DETACH PARTITION <t>",
	},
	"view": {
		"CREATE VIEW <v> AS SELECT * FROM <t>", "CREATE OR REPLACE VIEW <v> AS SELECT <c> FROM <t>", "CREATE VIEW <v> AS SELECT count(*) FROM <v>",
		"CREATE VIEW <v> AS SELECT x.<c> FROM <t> x LEFT JOIN <t> AS y ON y.<c> IS NULL", "CREATE VIEW <v> AS SELECT f(1) FROM (SELECT <c> FROM <t>) x, <t>",
		"CREATE VIEW <v> AS WITH t1 AS (SELECT NULL::<u> AS z) SELECT z FROM t1", "CREATE VIEW <v> AS SELECT 1 FROM <t> WHERE EXISTS (SELECT FROM <t> x WHERE <c> IS NULL)",
		"ALTER VIEW <v> RENAME TO v<n>", "ALTER TABLE <v> SET SCHEMA <s>", "DROP VIEW IF EXISTS <v> CASCADE",
	},
	"other": {
		"DROP TABLE IF EXISTS <t>", "DROP TABLE <t> CASCADE", "CREATE UNIQUE INDEX <i> ON <t> (<c>)", "ALTER INDEX <name>_pkey RENAME TO <i>", "DROP INDEX <i>",
		"CREATE TYPE <u> AS ENUM ('x', 'y')", "CREATE DOMAIN <u> AS <type>", "ALTER TYPE <u> ADD VALUE 'z<n>' BEFORE 'y'", "ALTER TYPE <u> RENAME VALUE 'x' TO 'w'",
		"ALTER TYPE <u> RENAME TO u<n>", "ALTER TYPE <u> SET SCHEMA <s>", "DROP TYPE <u> CASCADE", "CREATE SCHEMA <s>", "ALTER SCHEMA s RENAME TO r", "DROP SCHEMA r CASCADE",
		"SET search_path TO <s>, public", "RESET search_path", "CREATE OR REPLACE FUNCTION public.f(n integer) RETURNS int RETURN n", "DROP FUNCTION f(int4) CASCADE",
	},
	"test": {
		"to_regclass('<t>') IS NULL", "NOT EXISTS (SELECT FROM information_schema.columns WHERE table_name = '<name>' AND column_name = '<c>')",
		"EXISTS (SELECT 1 FROM pg_type WHERE typname = 'u1')", "(SELECT count(*) FROM pg_tables WHERE schemaname = current_schema() AND tablename = '<name>') > 0",
	},
	"type": {"int", "int", "int", "text", "numeric(5,2)", "<u>", "<u>[]"}, "constraint": {"", "", "NOT NULL", "PRIMARY KEY"},
	"t": {"<name>", "<name>", "<name>", "<s>.<name>"}, "name": {"t1", "t2", "t3", "t4"}, "s": {"public", "s", "r"},
	"c": {"a", "b", "c", "d"}, "i": {"i1", "i2"}, "v": {"v1", "v2", "v3"}, "u": {"u1", "u2"}, "n": {"1", "2", "3"},
}

var nonterminal = regexp.MustCompile(`<[a-z]+>`)

func derive(random *rand.Rand, text string) string {
	return nonterminal.ReplaceAllStringFunc(text, func(name string) string {
		choices := productions[name[1:len(name)-1]]
		return derive(random, choices[random.IntN(len(choices))])
	})
}

// TestRandomMigrations keeps the statements that PostgreSQL takes.
func TestRandomMigrations(t *testing.T) {
	conn := pgtest.Connect(t)
	taken := 0
	for seed := range uint64(4 + 40*widetest.Level()) {
		if _, err := conn.Exec(t.Context(), "RESET search_path; DROP SCHEMA IF EXISTS public, s, r CASCADE; CREATE SCHEMA public"); err != nil {
			t.Fatal(err)
		}
		random, script := rand.New(rand.NewPCG(seed, 0)), ""
		for i := range 300 {
			statement := derive(random, "<statement>;\n")
			if _, err := conn.Exec(t.Context(), statement); err == nil {
				script, taken = script+statement, taken+1
			}
			if i%30 < 29 {
				continue
			}
			if lines := differences(t, conn, script); lines != nil {
				t.Errorf("seed %d:\n%s\n%s", seed, script, strings.Join(lines, "\n"))
				break
			}
		}
	}
	t.Logf("PostgreSQL took %d statements", taken)
}
