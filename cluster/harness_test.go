package cluster

import (
	"context"
	"errors"
	"maps"
	"math/rand/v2"
	"slices"
	"sync"
	"testing"
	"time"

	"github.com/nats-io/nats-server/v2/server"
	"github.com/nats-io/nats.go"

	"github.com/mvivm/mvivm/generated_test/shards"
	"github.com/mvivm/mvivm/runtime/shard"
)

// testContext is generous: it ends only tests that would otherwise hang.
func testContext(t *testing.T) context.Context {
	ctx, cancel := context.WithTimeout(t.Context(), 3*time.Minute)
	t.Cleanup(cancel)
	return ctx
}

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

func eventually(t *testing.T, what string, holds func(context.Context) bool) {
	t.Helper()
	for ctx := testContext(t); ; {
		attempt, cancel := context.WithTimeout(ctx, 2*time.Second)
		ok := holds(attempt)
		if cancel(); ok {
			return
		}
		if !sleep(ctx, 20*time.Millisecond) {
			t.Fatalf("gave up waiting until %s", what)
		}
	}
}

func startServer(t *testing.T, options server.Options) *server.Server {
	options.Host, options.Port = "127.0.0.1", server.RANDOM_PORT
	options.JetStream, options.StoreDir, options.NoSigs = true, t.TempDir(), true
	s := must(server.NewServer(&options))
	s.Start()
	t.Cleanup(func() {
		s.Shutdown()
		s.WaitForShutdown()
	})
	if !s.ReadyForConnections(time.Minute) {
		t.Fatal("the server did not start")
	}
	return s
}

func connect(t *testing.T, url string, options ...nats.Option) *nats.Conn {
	conn := must(nats.Connect(url, append(options, nats.MaxReconnects(-1), nats.ReconnectWait(50*time.Millisecond), nats.Timeout(time.Minute))...))
	t.Cleanup(conn.Close)
	return conn
}

// reports collects what goes to OnError.
type reports struct {
	mu   sync.Mutex
	errs []error
}

func (r *reports) add(err error) {
	r.mu.Lock()
	defer r.mu.Unlock()
	r.errs = append(r.errs, err)
}

func (r *reports) count(target error) (n int) {
	r.mu.Lock()
	defer r.mu.Unlock()
	for _, err := range r.errs {
		if errors.Is(err, target) {
			n++
		}
	}
	return n
}

func open[Row any](t *testing.T, conn *nats.Conn, program shard.Program[Row], cells int) (*View[Row], *reports) {
	t.Helper()
	r := new(reports)
	t.Cleanup(func() {
		for _, err := range r.errs {
			t.Log("reported:", err)
		}
	})
	v, err := Open(testContext(t), conn, program, Config{Name: "test", Cells: cells, Lease: time.Second, OnError: r.add})
	if err != nil {
		t.Fatal(err)
	}
	return v, r
}

// work runs a worker until stop is called or the test ends.
func work[Row any](t *testing.T, v *View[Row], config WorkConfig) (stop func() error) {
	ctx, cancel := context.WithCancel(testContext(t))
	done := make(chan error, 1)
	go func() { done <- v.Work(ctx, config) }()
	stop = sync.OnceValue(func() error {
		cancel()
		return <-done
	})
	t.Cleanup(func() { _ = stop() })
	return stop
}

// follower is a subscriber that checks the sum of the changes after every
// round against what the view should hold then.
type follower[Row comparable] struct {
	want   map[uint64]map[Row]int64 // by round
	last   uint64
	sum    map[Row]int64
	cursor Cursor
}

func (f *follower[Row]) expect(round uint64, rows map[Row]int64) {
	if f.want == nil {
		f.want, f.sum = map[uint64]map[Row]int64{}, map[Row]int64{}
	}
	f.want[round], f.last = rows, round
}

// catchUp subscribes anew from the cursor, and reads through the last round.
func (f *follower[Row]) catchUp(t *testing.T, v *View[Row]) {
	t.Helper()
	for round, err := range v.Subscribe(testContext(t), f.cursor) {
		if err != nil {
			t.Fatalf("after round %d of %d: %v", f.cursor.Round, f.last, err)
		}
		if round.Number < f.cursor.Round {
			t.Fatalf("round %d came again", round.Number)
		}
		for _, c := range round.Changes {
			if f.sum[c.Row] += c.Diff; f.sum[c.Row] == 0 {
				delete(f.sum, c.Row)
			}
		}
		if want, ok := f.want[round.Number]; ok && !maps.Equal(f.sum, want) {
			t.Fatalf("after round %d the changes add up to\n%v\nwant\n%v", round.Number, f.sum, want)
		}
		if f.cursor = round.Next; round.Number >= f.last {
			return
		}
	}
}

// graph publishes random updates to the triangle view.
type graph struct {
	follower[shards.TrianglesRow]
	random *rand.Rand
	edges  [20][20]bool
}

func newGraph() *graph { return &graph{random: rand.New(rand.NewPCG(1, 1))} }

func (g *graph) publish(t *testing.T, v *View[shards.TrianglesRow], rounds, size int) {
	t.Helper()
	for range rounds {
		var updates shards.TrianglesUpdates
		for range size {
			e := shards.Edge{Src: g.random.Int64N(20), Dst: g.random.Int64N(20)}
			if g.edges[e.Src][e.Dst] = g.random.IntN(2) == 0; g.edges[e.Src][e.Dst] {
				updates.InsertEdge(e)
			} else {
				updates.DeleteEdge(e)
			}
		}
		round, err := v.Publish(testContext(t), &updates)
		if err != nil {
			t.Fatal(err)
		}
		g.expect(round, g.triangles())
	}
}

func (g *graph) triangles() map[shards.TrianglesRow]int64 {
	rows := map[shards.TrianglesRow]int64{}
	for a := range g.edges {
		for b := range g.edges {
			for c := range g.edges {
				if g.edges[a][b] && g.edges[b][c] && g.edges[a][c] {
					rows[shards.TrianglesRow{A: int64(a), B: int64(b), C: int64(c)}] = 1
				}
			}
		}
	}
	return rows
}

// checkpointed waits until every stage has saved a round.
func checkpointed[Row any](t *testing.T, v *View[Row], round uint64) {
	t.Helper()
	eventually(t, "every stage has a checkpoint", func(ctx context.Context) bool {
		return !slices.ContainsFunc(v.stages(), func(s *stage) bool {
			rec, _, err := v.readRecord(ctx, s.name)
			return err != nil || rec.Cursor.Round <= round
		})
	})
}

// holders counts the cells that each worker has.
func holders[Row any](ctx context.Context, v *View[Row]) []int {
	counts := map[string]int{}
	for c := range v.grid.Cells() {
		if entry, err := v.leases.Get(ctx, cell.name(c)); err == nil {
			counts[string(entry.Value())]++
		}
	}
	return slices.Sorted(maps.Values(counts))
}
