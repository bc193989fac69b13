package postgres_test

import (
	"fmt"
	"net/url"
	"strings"
	"testing"
	"time"

	"github.com/mvivm/mvivm/internal/pgtest"
	"github.com/mvivm/mvivm/internal/widetest"
	"github.com/mvivm/mvivm/postgres"
	"github.com/mvivm/mvivm/postgres/internal/board"
)

const allTables = "users, posts, votes, kinds, " + odd

func TestHarmlessAlterations(t *testing.T) {
	r := newRig(t)
	r.follow()
	for _, sql := range []string{
		`ALTER TABLE users ADD extra integer DEFAULT 3`,
		`ALTER TABLE users ADD random float8 DEFAULT random()`,
		`ALTER TABLE votes ADD weight integer`,
		`ALTER TABLE users DROP unread`,
		`CREATE INDEX ON users (name)`,
		`VACUUM FULL ANALYZE users`,
	} {
		t.Log(sql)
		r.exec(sql)
		r.exec(`UPDATE users SET karma = karma + 1; UPDATE votes SET post = post + 1`)
		r.agrees(1)
	}
}

func TestSilentAlterations(t *testing.T) {
	r := newRig(t)
	r.lasting()
	r.follow()
	publication := `"The ""board's"""`
	for i, step := range []struct {
		sql     string
		changes int
	}{
		{`ALTER TABLE users ALTER karma TYPE integer USING (id = 3)::int`, 2},
		{`ALTER TABLE users ALTER karma TYPE bigint`, 0},
		{`ALTER TABLE users DROP karma, ADD karma integer NOT NULL DEFAULT 0`, 2},
		{`ALTER TABLE users ALTER karma TYPE integer USING id; UPDATE users SET karma = 0 WHERE id > 1`, 2},
		{`ALTER TABLE posts DETACH PARTITION posts_south`, 1},
		{`ALTER TABLE posts ATTACH PARTITION posts_south FOR VALUES IN ('south')`, 1},
		{`ALTER TABLE posts DETACH PARTITION posts_south; DELETE FROM posts_south; ALTER TABLE posts ATTACH PARTITION posts_south DEFAULT`, 1},
		{`CREATE TABLE posts_west PARTITION OF posts FOR VALUES IN ('west'); INSERT INTO posts VALUES (5, 'west', 1)`, 1},
		{`ALTER PUBLICATION ` + publication + ` DROP TABLE users; INSERT INTO users VALUES (6, 'six'); ALTER PUBLICATION ` + publication + ` ADD TABLE users`, 1},
		{`DROP PUBLICATION ` + publication + `; DELETE FROM users WHERE id = 6`, 1},
	} {
		t.Log(step.sql)
		r.alter(step.sql)
		if changes := r.agrees(i + 2); changes != step.changes {
			t.Fatalf("%d changes, want %d", changes, step.changes)
		}
	}
}

func TestAlterationIsNoticedUnasked(t *testing.T) {
	r := newRig(t)
	r.config.Tick = 20 * time.Millisecond
	r.follow()
	r.alter(`ALTER TABLE users ALTER name TYPE text USING upper(name)`)
	r.eventually("a new copy", func() bool { return r.live.Status().Copies == 2 })
	r.agrees(2)
}

func TestAlterationsThatStop(t *testing.T) {
	for sql, words := range map[string]string{
		`ALTER TABLE users RENAME bio TO about`:                                  "table public.users has no column bio",
		`ALTER TABLE users DROP karma CASCADE; INSERT INTO users VALUES (9, '')`: "table public.users has no column karma",
		`ALTER TABLE votes RENAME TO ballots`:                                    "there is no table votes",
		`ALTER TYPE mood RENAME VALUE 'low' TO 'calm'`:                           `column mood of public.kinds has the labels ["calm" "high"]`,
		`ALTER TABLE votes REPLICA IDENTITY DEFAULT`:                             "public.votes has no replica identity",
	} {
		r := newRig(t)
		r.follow()
		r.exec(sql)
		r.stops(words)
		r.leftNothing()
	}
}

func TestDifferencesAreNamed(t *testing.T) {
	r := newRig(t)
	r.exec(`DROP VIEW people, notes, lines, samples, scores; DROP TABLE votes;
		ALTER TABLE users DROP CONSTRAINT users_pkey, DROP bio, ALTER name DROP NOT NULL, ALTER karma TYPE text;
		ALTER TABLE kinds ALTER price TYPE numeric(10,3), ALTER wall TYPE timestamptz, ALTER code TYPE char(4);
		CREATE TABLE guests () INHERITS (users)`)
	r.refused("there is no table votes", "public.users has no primary key on (id)", "public.users has no column bio",
		"column name of public.users can be NULL", "column karma of public.users is text, not integer", "1 tables inherit from public.users, not 0",
		"is numeric(10,3), not numeric(10,2)", "is timestamp with time zone, not timestamp", "is character(4), not char(3)")
}

func TestReplicaIdentity(t *testing.T) {
	r := newRig(t)
	r.exec(`ALTER TABLE votes REPLICA IDENTITY DEFAULT; ALTER TABLE posts_south REPLICA IDENTITY NOTHING;
		CREATE UNIQUE INDEX by_name ON users (name); ALTER TABLE users REPLICA IDENTITY USING INDEX by_name;
		ALTER TABLE ` + odd + ` SET UNLOGGED`)
	r.lasting()
	_, err := postgres.Follow(t.Context(), r.url, board.NewBoard(), r.config)
	r.says(err, "public.votes has no replica identity", "public.posts_south has no replica identity", "identity of public.users lacks id", "is not logged")
	if r.holds(`EXISTS (SELECT FROM pg_publication) OR (SELECT relreplident <> 'd' FROM pg_class WHERE relname = 'votes')`) {
		t.Fatal("something was published or altered")
	}
	r.exec(`DELETE FROM votes WHERE post = 2`)
	r.mend(err)
	r.follow()
	r.exec(`DELETE FROM votes; DELETE FROM posts; UPDATE users SET id = -id`)
	r.agrees(1)
}

// mend runs the statements that an error gives.
func (r *rig) mend(err error) {
	r.Helper()
	for line := range strings.Lines(err.Error()) {
		if _, sql, ok := strings.Cut(line, "run: "); ok {
			r.exec(sql)
		}
	}
}

func TestPublications(t *testing.T) {
	r := newRig(t)
	r.config.Publication = "theirs"
	publish := func(rest string) { r.exec("DROP PUBLICATION IF EXISTS theirs; CREATE PUBLICATION theirs " + rest) }
	filters := r.holds("current_setting('server_version_num')::int >= 150000")
	for rest, words := range map[string]string{
		"FOR TABLE " + strings.Replace(allTables, "users", "users WHERE (id > 1)", 1): "only the rows of public.users where (id > 1)",
		"FOR TABLE " + strings.Replace(allTables, "users", "users (id, name)", 1):     "public.users lacks bio, karma",
		"FOR TABLE " + strings.Replace(allTables, "posts", "posts_north", 1):          `ALTER PUBLICATION "theirs" ADD TABLE ONLY "public"."posts"`,
		"FOR TABLE " + allTables + " WITH (publish = 'insert, update, delete')":       "leaves out some kinds of change",
	} {
		if filters || !strings.Contains(rest, "(id") {
			publish(rest)
			r.refused(words)
		}
	}

	accepted := []string{"FOR ALL TABLES", "FOR TABLE " + allTables + " WITH (publish_via_partition_root)"}
	if filters {
		accepted = append(accepted, "FOR TABLE "+strings.Replace(allTables, "users", "users (id, name, bio, karma)", 1))
	}
	for i, rest := range accepted {
		publish(rest)
		r.follow()
		r.exec(fmt.Sprintf(`INSERT INTO unpublished VALUES (1); INSERT INTO posts VALUES (%d, 'south', 1); UPDATE posts SET region = 'north' WHERE id > 9;
			UPDATE users SET karma = karma + 1`, 10+i))
		r.agrees(1)
		r.exec(`TRUNCATE posts_north`) // which is not sent under the root's name
		r.agrees(2)
		r.must(r.live.Close())
		if !r.holds("EXISTS (SELECT FROM pg_publication)") {
			t.Fatal("the user's publication is gone")
		}
	}
}

func TestPrivileges(t *testing.T) {
	r := newRig(t)
	const password = "s3cr3t@word/"
	role := fmt.Sprint("Reader ", serial.Add(1))
	r.exec(fmt.Sprintf(`CREATE ROLE %q LOGIN PASSWORD '%s'; GRANT USAGE ON SCHEMA "Back; office" TO %[1]q;
		GRANT SELECT (id, name, bio, karma) ON users TO %[1]q;
		ALTER TABLE users ENABLE ROW LEVEL SECURITY; CREATE POLICY few ON users USING (id = 1)`, role, password))
	u := r.parse(r.url)
	u.User = url.UserPassword(role, password)
	r.url = u.String()
	for _, words := range [][]string{
		{"row-level security would hide rows of public.users", `GRANT SELECT ON "public"."votes"`},
		{"REPLICATION"},
		{"may not make a publication"},
	} {
		_, err := postgres.Follow(t.Context(), r.url, board.NewBoard(), r.config)
		r.says(err, words...)
		r.leftNothing()
		r.mend(err)
		if _, sql, ok := strings.Cut(err.Error(), "can make with: "); ok {
			r.exec(sql)
		}
	}
	r.config.Publication = "mvivm"
	r.follow()
	r.exec(`UPDATE users SET karma = 2; UPDATE ` + odd + ` SET count = 1`)
	r.agrees(1)

	r.exec(`DO $$ BEGIN EXECUTE (SELECT 'REVOKE EXECUTE ON FUNCTION ' || string_agg(oid::regprocedure::text, ', ') || ' FROM PUBLIC'
		FROM pg_proc WHERE proname = 'pg_logical_emit_message'); END $$`)
	r.says(r.wait(), "Wait needs the right")
}

func TestPasswordsStayOut(t *testing.T) {
	r := newRig(t)
	u := r.parse(r.url)
	for _, address := range []string{
		"postgres://postgres:hunter2@" + u.Host + u.Path + "?sslmode=disable",
		"postgres://postgres:hunter2@" + u.Host + u.Path + "?sslmode=perhaps",
		"postgres://postgres:x%zzhunter2@" + u.Host + u.Path,
		"postgres://postgres:x@hunter2@" + u.Host + u.Path,
		"postgres://" + u.Host + u.Path + "?user=postgres&password=hunter2&connect_timeout=soon",
		"host=127.0.0.1 port=" + u.Port() + " password = 'hunter2",
	} {
		if _, err := postgres.Follow(t.Context(), address, board.NewBoard(), r.config); err == nil || strings.Contains(err.Error(), "hunter2") {
			t.Errorf("%s: %v", address, err)
		}
	}
	network := r.throughRelay()
	r.follow()
	address := network.cut("")
	r.eventually("a failure to connect", func() bool { return strings.Contains(r.log.String(), "failed to connect") })
	if password, _ := u.User.Password(); strings.Contains(fmt.Sprint(r.log.String(), r.live.Status()), password) {
		t.Error("the password is in the log or the status")
	}
	network.cut(address)
}

func TestWarnings(t *testing.T) {
	r := newRig(t)
	r.follow()
	if log := r.log.String(); log != "" {
		t.Fatal(log)
	}
	r.exec(`ALTER TYPE mood ADD VALUE 'higher'`)
	r.exec(`INSERT INTO kinds (id, mood) VALUES (1, 'higher')`)
	r.agrees(2)
	if !strings.Contains(r.log.String(), "column mood of public.kinds has the new labels") {
		t.Error("no warning of the label")
	}
	if !r.holds(`to_regcollation('"de-x-icu"') IS NOT NULL`) {
		t.Skip("the server has no ICU")
	}
	r.alter(`ALTER TABLE users ALTER name TYPE text COLLATE "de-x-icu"`)
	r.agrees(3)
	if !strings.Contains(r.log.String(), "by the collation de, but views order it by C (users.name); if they sort or compare it, generate with -collate de") {
		t.Error("no warning of the collation")
	}
}

func TestConfig(t *testing.T) {
	r := newRig(t)
	for words, config := range map[string]postgres.Config{
		"needs a Slot":         {StateFile: "state"},
		"lasting Publication":  {Slot: "slot"},
		"lower-case letters":   {Slot: "x; DROP", Publication: "p"},
		"longer than 63":       {Publication: strings.Repeat("p", 64)},
		"must not be negative": {Tick: -1},
	} {
		r.config = config
		r.refused(words)
	}
}

func TestWALLevel(t *testing.T) {
	widetest.Only(t)
	r := rigAt(t, pgtest.Start(t, "wal_level=replica").URL())
	r.refused("ALTER SYSTEM SET wal_level = logical")
	r.must(postgres.Load(t.Context(), r.url, board.NewBoard(), r.config))
}
