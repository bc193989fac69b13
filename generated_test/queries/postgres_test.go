package queries

import (
	"context"
	"database/sql"
	"errors"
	"math/rand/v2"
	"os"
	"reflect"
	"regexp"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/jackc/pgx/v5"
	_ "github.com/lib/pq"

	"github.com/mvivm/mvivm/generated_test/queries/optiondb"
	"github.com/mvivm/mvivm/generated_test/queries/pgxdb"
	"github.com/mvivm/mvivm/generated_test/queries/stddb"
	"github.com/mvivm/mvivm/internal/pgtest"
	"github.com/mvivm/mvivm/internal/widetest"
	"github.com/mvivm/mvivm/runtime/lock"
)

func init() { time.Local = time.FixedZone("", 2*3600) } // in which pgx gives its times

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

// comparison calls the methods of a reader, and those of sqlc's Queries.
type comparison struct {
	*testing.T
	conn          *pgx.Conn
	sqlc, reader  any
	copyTables    func()
	ordered, seen map[string]bool
}

func newComparison(t *testing.T) (*comparison, string) {
	url := pgtest.URL(t)
	c := &comparison{T: t, conn: must(pgx.Connect(t.Context(), url)), ordered: map[string]bool{}, seen: map[string]bool{}}
	t.Cleanup(func() { c.conn.Close(context.Background()) })
	must(c.conn.Exec(t.Context(), string(must(os.ReadFile("schema.sql")))))
	for _, file := range []string{"values.sql", "shapes.sql"} {
		for _, m := range regexp.MustCompile(`name: (\w+)([^;]*)`).FindAllStringSubmatch(string(must(os.ReadFile(file))), -1) {
			c.ordered[m[1]] = strings.Contains(m[2], "\nORDER BY")
		}
	}
	return c, url
}

func (c *comparison) run() {
	rounds := 12
	if widetest.Level() > 0 {
		rounds = 150
	}
	r := rand.New(rand.NewPCG(1, 2))
	for range rounds {
		c.copyTables()
		for method := range reflect.TypeOf(c.reader).Methods() {
			for range 1 + 3*min(method.Type.NumIn()-2, 2) {
				c.call(r, method.Name)
			}
			for tries := 0; tries < 20 && !c.seen[method.Name]; tries++ { // few arguments pass a narrow filter
				c.call(r, method.Name)
			}
		}
		var batch []string
		for range 30 {
			batch = append(batch, update(r))
		}
		must(c.conn.Exec(c.Context(), strings.Join(batch, ";")))
	}
	for method := range reflect.TypeOf(c.reader).Methods() {
		if !c.seen[method.Name] {
			c.Errorf("%s never gave a row", method.Name)
		}
	}
}

func (c *comparison) call(r *rand.Rand, name string) {
	theirs, ours := reflect.ValueOf(c.sqlc).MethodByName(name), reflect.ValueOf(c.reader).MethodByName(name)
	if theirs.Type() != ours.Type() {
		c.Fatalf("%s is %v, and sqlc's is %v", name, ours.Type(), theirs.Type())
	}
	args, shown := []reflect.Value{reflect.ValueOf(c.Context())}, ""
	for _, t := range slices.Collect(ours.Type().Ins())[1:] {
		arg := reflect.New(t).Elem()
		if t.Name() == "DBTX" {
			arg.Set(reflect.ValueOf(c.conn))
		} else {
			fill(r, arg, "")
			shown += show(arg)
		}
		args = append(args, arg)
	}
	want, cause := c.outcome(name, theirs.Call(args))
	if got, err := c.outcome(name, ours.Call(args)); got != want {
		c.Errorf("%s(%s):\n got %s %v\nwant %s %v", name, shown, got, err, want, cause)
	}
}

func (c *comparison) outcome(name string, results []reflect.Value) (string, error) {
	err, _ := results[1].Interface().(error)
	switch rows := results[0]; {
	case errors.Is(err, pgx.ErrNoRows):
		return "pgx's no rows", err
	case errors.Is(err, sql.ErrNoRows):
		return "no rows", err
	case err != nil:
		return "an error", err
	case rows.Kind() != reflect.Slice:
		c.seen[name] = true
	case rows.Len() > 0:
		var shown []string
		for _, row := range rows.Seq2() {
			shown = append(shown, show(row))
		}
		if c.seen[name] = true; !c.ordered[name] {
			slices.Sort(shown)
		}
		return strings.Join(shown, " "), nil
	}
	return show(results[0]), nil
}

// follower returns a function that brings a table from its last rows to others, by their difference.
func follower[T any](insert, remove func(T) bool) func([]T, error) {
	var held []T
	return func(rows []T, err error) {
		added := slices.Clone(must(rows, err))
		for _, old := range held {
			if i := slices.IndexFunc(added, func(row T) bool { return reflect.DeepEqual(row, old) }); i >= 0 {
				added = slices.Delete(added, i, i+1)
			} else if !remove(old) {
				panic("a row cannot be deleted")
			}
		}
		for _, row := range added {
			if !insert(row) {
				panic("a row cannot be inserted")
			}
		}
		held = rows
	}
}

func TestPgx(t *testing.T) {
	c, _ := newComparison(t)
	q, f, ctx := pgxdb.New(c.conn), pgxdb.NewForum(), t.Context()
	users, stories := follower(f.InsertUsers, f.DeleteUsers), follower(f.InsertStories, f.DeleteStories)
	votes, visits := follower(f.InsertVotes, f.DeleteVotes), follower(f.InsertVisits, f.DeleteVisits)
	c.sqlc, c.reader, c.copyTables = q, pgxdb.NewForumReader(lock.New(f)), func() {
		users(q.AllUsers(ctx))
		stories(q.AllStories(ctx))
		votes(q.AllVotes(ctx))
		visits(q.AllVisits(ctx))
	}
	c.run()
}

func TestDatabaseSQL(t *testing.T) {
	c, url := newComparison(t)
	db := must(sql.Open("postgres", url))
	defer db.Close()
	q, f, ctx := stddb.New(db), stddb.NewForum(), t.Context()
	users, stories := follower(f.InsertUsers, f.DeleteUsers), follower(f.InsertStories, f.DeleteStories)
	c.sqlc, c.reader, c.copyTables = q, stddb.NewForumReader(lock.New(f)), func() {
		users(q.AllUsers(ctx))
		stories(q.AllStories(ctx))
	}
	c.run()
}

func values[T any](rows []*T, err error) (values []T, _ error) {
	for _, row := range rows {
		values = append(values, *row)
	}
	return values, err
}

func TestOptions(t *testing.T) {
	c, _ := newComparison(t)
	q, f, ctx := optiondb.New(), optiondb.NewForum(), t.Context()
	users, stories := follower(f.InsertUsers, f.DeleteUsers), follower(f.InsertStories, f.DeleteStories)
	c.sqlc, c.reader, c.copyTables = q, optiondb.NewForumReader(lock.New(f)), func() {
		users(values(q.AllUsers(ctx, c.conn)))
		stories(values(q.AllStories(ctx, c.conn)))
	}
	c.run()
}
