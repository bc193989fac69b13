package postgres_test

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"iter"
	"log/slog"
	"maps"
	"net"
	"net/url"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/jackc/pgx/v5"

	"github.com/mvivm/mvivm/internal/pgtest"
	"github.com/mvivm/mvivm/postgres"
	"github.com/mvivm/mvivm/postgres/internal/board"
)

// deadline bounds what should take moments, however busy the machine is.
const deadline = 2 * time.Minute

const (
	odd = `"Back; office"."it's ""odd"""`
	// long is text that is stored out of line.
	long = `(SELECT string_agg(md5(i::text), '') FROM generate_series(1, 400) i)`
	seed = `
		INSERT INTO users VALUES (1, 'ann', ` + long + `), (2, 'bob', NULL), (3, E'tab\t\\N\\U\n\r\b\\.', '');
		INSERT INTO posts VALUES (1, 'north', 1, ` + long + `), (2, 'south', 2, 'two');
		INSERT INTO votes VALUES (1, NULL), (1, NULL), (2, ` + long + `);
		INSERT INTO ` + odd + ` VALUES (1, 9.99, 2, ` + long + `)`
)

// rig is a database with the schema and some rows, and a feed of it once follow is called.
type rig struct {
	*testing.T
	url    string // for the feed
	direct string
	conn   *pgx.Conn
	config postgres.Config
	log    syncBuffer
	live   *postgres.Live[*board.Board]

	// heard sums what the subscribers got, and changes counts their calls.
	heard   counts
	changes int
}

func newRig(t *testing.T) *rig { return rigAt(t, pgtest.URL(t)) }

func rigAt(t *testing.T, url string) *rig {
	r := &rig{T: t, url: url, direct: url}
	// Only Wait and the stream itself prompt a check, unless a test asks for ticks.
	r.config = postgres.Config{Tick: time.Hour, Logger: slog.New(slog.NewTextHandler(&r.log, nil))}
	r.connect()
	r.exec(board.Schema)
	r.exec(seed)
	t.Cleanup(func() {
		if r.conn.Close(context.Background()); t.Failed() {
			t.Log(r.log.String())
		}
	})
	return r
}

func (r *rig) connect() {
	r.Helper()
	conn, err := pgx.Connect(r.Context(), r.direct)
	r.must(err)
	r.conn = conn
}

func (r *rig) must(err error) {
	r.Helper()
	if err != nil {
		r.Fatal(err)
	}
}

// exec runs statements, as one transaction.
func (r *rig) exec(sql string) {
	r.Helper()
	if _, err := r.conn.Exec(r.Context(), sql); err != nil {
		r.Fatalf("%s: %v", sql, err)
	}
}

func (r *rig) holds(condition string) (yes bool) {
	r.Helper()
	r.must(r.conn.QueryRow(r.Context(), "SELECT ("+condition+") IS TRUE").Scan(&yes))
	return yes
}

func (r *rig) eventually(what string, done func() bool) {
	r.Helper()
	for start := time.Now(); !done(); time.Sleep(10 * time.Millisecond) {
		if time.Since(start) > deadline {
			r.Fatalf("never: %s", what)
		}
	}
}

var serial atomic.Int64

// lasting names a slot and a publication.
func (r *rig) lasting() {
	r.config.Publication, r.config.Slot = `The "board's"`, fmt.Sprint("board", serial.Add(1))
}

func (r *rig) slot(condition string) bool {
	r.Helper()
	return r.holds("SELECT " + condition + " FROM pg_replication_slots WHERE database = current_database()")
}

// follow starts a feed, and subscribes to its views.
func (r *rig) follow() {
	r.Helper()
	live, err := postgres.Follow(context.Background(), r.url, board.NewBoard(), r.config)
	r.must(err)
	r.live = live
	r.Cleanup(func() { live.Close() })
	r.must(live.Subscribe(func(b *board.Board) error {
		r.heard, r.changes = inMemory(b), 0
		b.People().OnChange(hear[board.PeopleRow](r))
		b.Notes().OnChange(hear[board.NotesRow](r))
		b.Lines().OnChange(hear[board.LinesRow](r))
		b.Samples().OnChange(hear[board.SamplesRow](r))
		b.Scores().OnChange(hear[board.ScoresRow](r))
		return nil
	}))
}

func hear[Row any](r *rig) func(Row, int64) bool {
	return func(row Row, diff int64) bool {
		r.heard.add(row, diff)
		r.changes++
		return true
	}
}

// refused expects Follow to fail with all of some words, and to leave nothing behind.
func (r *rig) refused(words ...string) {
	r.Helper()
	live, err := postgres.Follow(r.Context(), r.url, board.NewBoard(), r.config)
	if err == nil {
		live.Close()
	}
	r.says(err, words...)
	r.leftNothing()
}

func (r *rig) says(err error, words ...string) {
	r.Helper()
	for _, word := range words {
		if err == nil || !strings.Contains(err.Error(), word) {
			r.Fatalf("the error lacks %q: %v", word, err)
		}
	}
}

func (r *rig) leftNothing() {
	r.Helper()
	if r.slot("count(*) > 0") || r.holds("EXISTS (SELECT FROM pg_publication WHERE pubname LIKE 'mvivm%')") {
		r.Fatal("a slot or a publication is left")
	}
}

func (r *rig) wait() error {
	ctx, cancel := context.WithTimeout(r.Context(), deadline)
	defer cancel()
	return r.live.Wait(ctx)
}

// stops expects the feed to stop, for a reason with all of some words.
func (r *rig) stops(words ...string) {
	r.Helper()
	r.says(r.wait(), words...)
	<-r.live.Done()
	err := r.live.Read(func(*board.Board) error { return nil })
	if status := r.live.Status(); !errors.Is(err, postgres.ErrStopped) || status.State != postgres.Stopped || status.Err != err {
		r.Fatalf("Read gives %v, and Status %+v", err, status)
	}
}

// agrees waits, and compares the views and their summed changes with the database's.
// It returns how many changes there were since the last call.
func (r *rig) agrees(copies int) (changes int) {
	r.Helper()
	r.must(r.wait())
	want := r.inDatabase()
	r.must(r.live.Read(func(b *board.Board) error {
		changes, r.changes = r.changes, 0
		return errors.Join(want.differ("the rows", inMemory(b)), want.differ("the summed changes", r.heard))
	}))
	if status := r.live.Status(); copies >= 0 && status.Copies != copies {
		r.Fatalf("%d copies, want %d: %+v", status.Copies, copies, status)
	}
	return changes
}

// counts holds rows of all views, as text.
type counts map[string]int64

func (c counts) add(row any, n int64) {
	text, err := json.Marshal(row)
	if s, ok := row.(board.SamplesRow); ok { // JSON has no NaN, nor every year
		price, _ := s.Price.Value()
		number, _ := s.Wide.Value()
		s.Price.Int, s.Wide.Int, s.Price.Exp, s.Wide.Exp = nil, nil, 0, 0
		s.Instant.Time = s.Instant.Time.UTC()
		text, err = fmt.Appendf(nil, "%v %v %+v", price, number, s), nil
	}
	if err != nil {
		panic(err)
	}
	key := fmt.Sprintf("%T%s", row, text)
	if c[key] += n; c[key] == 0 {
		delete(c, key)
	}
}

func (c counts) differ(what string, got counts) error {
	var errs []error
	all := maps.Clone(c)
	maps.Copy(all, got)
	for row := range all {
		if got[row] != c[row] && len(errs) < 10 {
			errs = append(errs, fmt.Errorf("%s have %d, and the database %d, of %.200s", what, got[row], c[row], row))
		}
	}
	return errors.Join(errs...)
}

func addAll[Row any](c counts, rows iter.Seq2[Row, int64]) {
	for row, n := range rows {
		c.add(row, n)
	}
}

func inMemory(b *board.Board) counts {
	c := counts{}
	addAll(c, b.People().All())
	addAll(c, b.Notes().All())
	addAll(c, b.Lines().All())
	addAll(c, b.Samples().All())
	addAll(c, b.Scores().All())
	return c
}

func query[Row any](r *rig, view string) []Row {
	r.Helper()
	rows, _ := r.conn.Query(r.Context(), "SELECT * FROM "+view, pgx.QueryExecModeDescribeExec)
	found, err := pgx.CollectRows(rows, pgx.RowToStructByPos[Row])
	r.must(err)
	return found
}

func addView[Row any](r *rig, c counts, view string) {
	r.Helper()
	for _, row := range query[Row](r, view) {
		c.add(row, 1)
	}
}

func (r *rig) inDatabase() counts {
	r.Helper()
	c := counts{}
	addView[board.PeopleRow](r, c, "people")
	addView[board.NotesRow](r, c, "notes")
	addView[board.LinesRow](r, c, "lines")
	// pgx scans neither a time of day nor an array into these fields.
	for _, s := range query[struct {
		board.SamplesRow
		List []string
	}](r, `(SELECT id, flag, single::float8, double, price::text, wide::text, day, wall, instant, span,
		(extract(epoch FROM clock) * 1e6)::bigint, code, token, blob, document, NULL, mood, tags FROM samples) s`) {
		s.Tags.V, s.Tags.Valid = s.List, s.List != nil
		c.add(s.SamplesRow, 1)
	}
	addView[board.ScoresRow](r, c, "scores")
	return c
}

// alter runs statements that the views would be in the way of.
func (r *rig) alter(sql string) {
	r.Helper()
	r.exec("DROP VIEW IF EXISTS people, notes, lines, samples, scores; " + sql + "; " + board.Schema[strings.Index(board.Schema, "CREATE VIEW"):])
}

type syncBuffer struct {
	mu sync.Mutex
	b  bytes.Buffer
}

func (s *syncBuffer) Write(p []byte) (int, error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.b.Write(p)
}

func (s *syncBuffer) String() string {
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.b.String()
}

// relay stands between a feed and a test's server, as a network does.
type relay struct {
	mu     sync.Mutex
	to     string // empty while the network is down
	open   []net.Conn
	budget atomic.Int64 // if positive, the bytes from the server after which it cuts
}

// throughRelay has the feed connect by way of a relay.
func (r *rig) throughRelay() *relay {
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	r.must(err)
	u := r.parse(r.url)
	p := &relay{to: u.Host}
	u.Host = listener.Addr().String()
	r.url = u.String()
	r.Cleanup(func() {
		listener.Close()
		p.cut("")
	})
	go func() {
		for {
			client, err := listener.Accept()
			if err != nil {
				return
			}
			p.serve(client)
		}
	}()
	return p
}

func (r *rig) parse(address string) *url.URL {
	u, err := url.Parse(address)
	r.must(err)
	return u
}

func (p *relay) serve(client net.Conn) {
	p.mu.Lock()
	defer p.mu.Unlock()
	if p.to == "" {
		client.Close()
		return
	}
	server, err := net.Dial("tcp", p.to)
	if err != nil {
		client.Close()
		return
	}
	p.open = append(p.open, client, server)
	pump := func(to net.Conn, from io.Reader) {
		io.Copy(to, from)
		to.Close()
	}
	go pump(server, client)
	go pump(client, metered{server, p})
}

type metered struct {
	io.Reader
	p *relay
}

func (m metered) Read(b []byte) (int, error) {
	n, err := m.Reader.Read(b)
	if m.p.budget.Load() > 0 && m.p.budget.Add(-int64(n)) <= 0 {
		return 0, io.ErrUnexpectedEOF
	}
	return n, err
}

// cut ends the connections, and sends later ones to an address, or nowhere. It returns the one before.
func (p *relay) cut(to string) (before string) {
	p.mu.Lock()
	defer p.mu.Unlock()
	for _, c := range p.open {
		c.Close()
	}
	before, p.to, p.open = p.to, to, nil
	return before
}
