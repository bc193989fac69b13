package postgres_test

import (
	"bufio"
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"os"
	"os/exec"
	"runtime"
	"strings"
	"testing"
	"time"

	"github.com/mvivm/mvivm/internal/widetest"
	"github.com/mvivm/mvivm/postgres"
	"github.com/mvivm/mvivm/postgres/internal/board"
)

// TestMain serves as the process that TestKills kills.
func TestMain(m *testing.M) {
	if len(os.Args) != 6 || os.Args[1] != "follow" {
		os.Exit(m.Run())
	}
	config := postgres.Config{Publication: os.Args[3], Slot: os.Args[4], StateFile: os.Args[5], SaveEvery: 3 * time.Millisecond, Tick: 5 * time.Millisecond}
	live, err := postgres.Follow(context.Background(), os.Args[2], board.NewBoard(), config)
	if err != nil {
		fmt.Println(err)
		return
	}
	fmt.Println("copies:", live.Status().Copies)
	os.Stdin.Read(make([]byte, 1)) // so that it does not outlive the test
}

func TestKills(t *testing.T) {
	widetest.Only(t)
	r := newRig(t)
	r.withStateFile()
	writer := r.conn
	r.connect()
	defer writer.Close(t.Context())
	ctx, stop := context.WithCancel(t.Context())
	defer stop()
	written := make(chan error, 1)
	go func() {
		var err error
		// Votes for post 99 are never deleted, so that none can be lost or repeated unseen.
		for rng := rand.New(rand.NewPCG(3, 4)); err == nil && ctx.Err() == nil; time.Sleep(time.Millisecond) {
			_, err = writer.Exec(t.Context(), "SET LOCAL synchronous_commit = on; INSERT INTO votes VALUES (99);"+randomChange(rng))
		}
		written <- err
	}()

	rng := rand.New(rand.NewPCG(5, 6))
	self, err := os.Executable()
	r.must(err)
	saved := false
	for i := range 40 {
		cmd := exec.Command(self, "follow", r.url, r.config.Publication, r.config.Slot, r.config.StateFile)
		_, err := cmd.StdinPipe()
		r.must(err)
		out, err := cmd.StdoutPipe()
		r.must(err)
		r.must(cmd.Start())
		// The first ones, and every other, die while they start.
		var line string
		if i > 4 && i%2 == 0 {
			line, _ = bufio.NewReader(out).ReadString('\n')
		}
		time.Sleep(time.Duration(rng.IntN(120_000)) * time.Microsecond)
		cmd.Process.Kill()
		cmd.Wait()
		if i > 4 && i%2 == 0 {
			if !strings.HasPrefix(line, "copies:") || saved && line != "copies: 0\n" {
				t.Fatalf("process %d says %q", i, line)
			}
			saved = true
		}
	}
	stop()
	r.must(<-written)
	r.follow()
	r.agrees(0)
}

// Neither transaction makes the tables and views much larger, so what the heap gains is extra.
func TestMillionRowsTakeBoundedMemory(t *testing.T) {
	widetest.Only(t)
	r := newRig(t)
	r.exec(`INSERT INTO users SELECT i, 'many' FROM generate_series(10, 250000) i`)
	var err error
	r.live, err = postgres.Follow(t.Context(), r.url, board.NewBoard(), r.config) // with no subscriber
	r.must(err)
	defer r.live.Close()
	heap := func() uint64 {
		var m runtime.MemStats
		runtime.GC()
		runtime.ReadMemStats(&m)
		return m.HeapAlloc
	}
	for _, sql := range []string{
		`INSERT INTO votes SELECT i % 3, repeat('x', 100) FROM generate_series(1, 1000000) i`,
		`UPDATE users SET karma = 1`,
	} {
		before, peak := heap(), uint64(0)
		done := make(chan error)
		go func() {
			_, err := r.conn.Exec(t.Context(), sql)
			done <- errors.Join(err, r.live.Wait(t.Context()))
		}()
		for waiting := true; waiting; peak = max(peak, heap()) {
			select {
			case err := <-done:
				r.must(err)
				waiting = false
			case <-time.After(100 * time.Millisecond):
			}
		}
		if t.Logf("%s: the heap went from %d kB to at most %d kB", sql, before>>10, peak>>10); peak > max(before, heap())+16<<20 {
			t.Error("that is too much")
		}
	}
	r.must(r.live.Read(func(b *board.Board) error { return r.inDatabase().differ("the rows", inMemory(b)) }))
}
