package run

import (
	"bufio"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/mvivm/mvivm/internal/pgtest"
	"github.com/mvivm/mvivm/internal/widetest"
)

const shop = `
CREATE SCHEMA "Back office";
CREATE TYPE "Back office".size AS ENUM ('it''s small', 'large');
CREATE DOMAIN price AS numeric(8,2) NOT NULL;
CREATE TABLE "Back office"."Items" ("ID" serial PRIMARY KEY, size "Back office".size, cost price, shape point);
CREATE TABLE sales (item int NOT NULL, sold date NOT NULL, n int, PRIMARY KEY (item, sold)) PARTITION BY RANGE (sold);
CREATE TABLE old_sales PARTITION OF sales FOR VALUES FROM (MINVALUE) TO ('2020-01-01');
CREATE TABLE new_sales PARTITION OF sales DEFAULT;
CREATE FUNCTION twice(x int) RETURNS int LANGUAGE sql IMMUTABLE AS 'SELECT 2 * x';
CREATE VIEW takings AS
SELECT i.size, sum(i.cost * twice(s.n)) AS total, sum(10 / s.n) AS tenths
FROM sales s JOIN "Back office"."Items" i ON i."ID" = s.item WHERE s.sold < now() GROUP BY i.size ORDER BY i.size;
INSERT INTO "Back office"."Items" (size, cost) VALUES ('large', 2.50), ('it''s small', 1);
INSERT INTO sales VALUES (1, '2019-01-01', 1), (1, '2021-01-01', 2), (2, '2021-01-01', 5), (2, '9999-01-01', 1);
CREATE TABLE edge (a int, b int);
INSERT INTO edge VALUES (1, 2), (2, 3), (1, 3), (1, 3)`

func TestPostgres(t *testing.T) {
	widetest.Only(t)
	t.Parallel()
	conn, cache := pgtest.Connect(t), t.TempDir()
	sql := func(statements string) {
		t.Helper()
		if _, err := conn.Exec(t.Context(), statements); err != nil {
			t.Fatal(err)
		}
	}
	sql(shop)
	command := func(args ...string) *exec.Cmd {
		cmd := exec.CommandContext(t.Context(), "run", append(args, "-postgres", conn.Config().ConnString())...)
		cmd.Env = append(cmd.Environ(), "MVIVM_CACHE="+cache)
		return cmd
	}
	prints := func(want string, args ...string) {
		t.Helper()
		if got, _ := command(args...).CombinedOutput(); !strings.Contains(string(got), want) {
			t.Errorf("%q: got %q, want %q", args, got, want)
		}
	}
	prints("size,total,tenths\nit's small,10.00,2\nlarge,15.00,15\n", "-view", "takings")
	prints("size,total,tenths\nlarge,5.00,10\n", "-view", "takings", "-now", "2020-01-01")
	prints("only when -view names them: takings")
	prints("takes the place of edge=PATH", "edge=edges.txt")
	prints("takes the place of -data", "-window", "3")
	prints("the database has no table Arc", "Loops(a) :- Arc(a, a).")
	if widetest.Level() > 0 {
		file := func(text string) string {
			path := filepath.Join(t.TempDir(), "query.sql")
			if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
				t.Fatal(err)
			}
			return path
		}
		prints("a,b,c\n1,2,3\n", "Triangles(a, b, c) :- edge(a, b), edge(b, c), edge(a, c).")
		replaced := file("CREATE VIEW takings AS SELECT count(*) AS n FROM edge")
		prints("n\n4\n", replaced)
		prints(`ALTER TABLE "public"."edge" REPLICA IDENTITY FULL`, replaced, "-changes")
		prints("column b of public.edge is integer, not text", file("CREATE TABLE edge (a int, b text); SELECT b FROM edge"))
	}

	cmd := command("-view", "takings", "-changes")
	out, _ := cmd.StdoutPipe()
	cmd.Stderr = cmd.Stdout
	if err := cmd.Start(); err != nil {
		t.Fatal(err)
	}
	lines := bufio.NewScanner(out)
	for _, step := range [][]string{
		{"SELECT", "diff,size,total,tenths", "1,it's small,10.00,2", "1,large,15.00,15"},
		{"UPDATE sales SET sold = '2018-01-01', n = 10 WHERE n = 2", "-1,large,15.00,15", "1,large,55.00,11"},
		{"UPDATE sales SET n = 0 WHERE n = 5", "note: changes are held back"},
		{"DELETE FROM sales WHERE n = 0", "-1,it's small,10.00,2"},
		{"TRUNCATE old_sales", "note: copying the tables again", "-1,large,55.00,11"},
	} {
		sql(step[0])
		for want := step[1:]; len(want) > 0; {
			lines.Scan()
			i := slices.IndexFunc(want, func(line string) bool { return strings.HasPrefix(lines.Text(), line) })
			if i < 0 {
				t.Fatalf("after %s: got %q, want %q", step[0], lines.Text(), want)
			}
			want = slices.Delete(want, i, i+1)
		}
	}
	cmd.Process.Signal(os.Interrupt)
	for lines.Scan() {
		t.Errorf("at the end: %s", lines.Text())
	}
	if err := cmd.Wait(); err != nil {
		t.Error(err)
	}
	var left int
	if err := conn.QueryRow(t.Context(), "SELECT (SELECT count(*) FROM pg_publication) + count(*) FROM pg_replication_slots").Scan(&left); err != nil || left > 0 {
		t.Errorf("%d slots and publications are left: %v", left, err)
	}
}
