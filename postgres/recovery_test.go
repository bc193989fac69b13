package postgres_test

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/mvivm/mvivm/internal/pgtest"
	"github.com/mvivm/mvivm/internal/widetest"
	"github.com/mvivm/mvivm/postgres"
	"github.com/mvivm/mvivm/postgres/internal/board"
)

func (r *rig) withStateFile() {
	r.lasting()
	r.config.StateFile = filepath.Join(r.TempDir(), "board.state")
}

// addUser makes one change of one view.
func (r *rig) addUser() {
	r.Helper()
	r.exec(fmt.Sprintf(`SET LOCAL synchronous_commit = on; INSERT INTO users VALUES (%d, 'new')`, 100+serial.Add(1)))
}

func (r *rig) agreesAfter(copies, changes int) {
	r.Helper()
	if got := r.agrees(copies); got != changes {
		r.Fatalf("%d changes, want %d", got, changes)
	}
}

func (r *rig) slotIsFree() {
	r.eventually("the slot is free", func() bool { return !r.slot("active") })
}

func TestIdlePublicationLetsGoOfWAL(t *testing.T) {
	for _, stateFile := range []bool{false, true} {
		r := newRig(t)
		r.config.Tick, r.config.SaveEvery = 20*time.Millisecond, 20*time.Millisecond
		if stateFile {
			r.withStateFile()
		}
		r.follow()
		before, _ := os.Stat(r.config.StateFile)
		var position string
		r.must(r.conn.QueryRow(t.Context(), `INSERT INTO unpublished VALUES (1) RETURNING pg_current_wal_insert_lsn()::text`).Scan(&position))
		r.eventually("the slot moves on", func() bool {
			r.exec(`CHECKPOINT`) // which gives it a place to restart from
			time.Sleep(50 * time.Millisecond)
			return r.slot("restart_lsn > '" + position + "'")
		})
		if stateFile {
			if after, err := os.Stat(r.config.StateFile); err != nil || !os.SameFile(before, after) {
				t.Error("the tables were saved again, unchanged", err)
			}
			r.must(r.live.Close())
			r.follow()
			r.agrees(0)
		}
	}
}

func TestCutConnection(t *testing.T) {
	for _, lasting := range []bool{false, true} {
		r := newRig(t)
		copies, more := 1, 1
		if lasting {
			r.lasting()
			more = 0
		}
		network := r.throughRelay()
		r.follow()
		r.addUser()
		r.agreesAfter(copies, 1)

		address := network.cut("")
		r.eventually("reconnecting", func() bool { return r.live.Status().State == postgres.Reconnecting })
		r.addUser()
		r.must(r.live.Read(func(b *board.Board) error { return r.heard.differ("the rows meanwhile", inMemory(b)) }))
		if status := r.live.Status(); status.Err == nil || status.Lag <= 0 {
			t.Errorf("%+v", status)
		}
		network.cut(address)
		copies += more
		r.agreesAfter(copies, 1)

		// In the middle of a transaction that is too long for memory.
		network.budget.Store(600 << 10)
		r.exec(`INSERT INTO votes SELECT 77, repeat('x', 1000) FROM generate_series(1, 1000)`)
		copies += more
		r.agreesAfter(copies, 1)

		// And in the middle of a copy.
		network.budget.Store(600 << 10)
		r.alter(`ALTER TABLE users ALTER karma TYPE integer USING (id = 3)::int`)
		r.agreesAfter(copies+1, 2)
		if network.budget.Load() > 0 {
			t.Error("the copy was not cut")
		}
	}
}

func TestSlotIsLost(t *testing.T) {
	r := newRig(t)
	r.lasting()
	network := r.throughRelay()
	r.follow()
	drop := "SELECT pg_drop_replication_slot('" + r.config.Slot + "')"
	for i, sql := range []string{
		drop,
		"SELECT pg_replication_slot_advance('" + r.config.Slot + "', pg_current_wal_lsn())",
		drop + ", pg_create_logical_replication_slot('" + r.config.Slot + "', 'pgoutput')",
	} {
		address := network.cut("")
		r.slotIsFree()
		r.addUser()
		r.exec(sql)
		network.cut(address)
		r.agreesAfter(i+2, 1)
	}
}

func TestSlotOfAnotherKind(t *testing.T) {
	r := newRig(t)
	r.lasting()
	r.exec("SELECT pg_create_physical_replication_slot('" + r.config.Slot + "', false, true)")
	r.refused("for another database or plugin")
}

func TestAbandonedPublicationIsDropped(t *testing.T) {
	r := newRig(t)
	r.exec(`CREATE PUBLICATION mvivm_temporary_42 FOR TABLE users`)
	r.follow()
	other, err := postgres.Follow(t.Context(), r.url, board.NewBoard(), r.config)
	r.must(err)
	r.must(other.Close())
	r.addUser()
	r.agreesAfter(1, 1) // so the other feed left ours alone
	r.must(r.live.Close())
	r.leftNothing()
}

func TestStateFile(t *testing.T) {
	r := newRig(t)
	r.withStateFile()
	r.follow()
	r.addUser()
	r.agrees(1)
	restart := func(copies int, meanwhile func()) {
		t.Helper()
		r.must(r.live.Close())
		meanwhile()
		r.exec(`INSERT INTO votes VALUES (1)`)
		r.follow()
		r.agreesAfter(copies, 0) // Follow has caught up
	}
	edit := func(change func([]byte) []byte) func() {
		return func() {
			data, err := os.ReadFile(r.config.StateFile)
			r.must(err)
			r.must(os.WriteFile(r.config.StateFile, change(data), 0o600))
		}
	}
	restart(0, func() {})
	restart(0, func() {})
	restart(1, func() { r.alter(`ALTER TABLE users ALTER name TYPE text USING upper(name)`) })
	restart(1, func() { r.exec("SELECT pg_drop_replication_slot('" + r.config.Slot + "')") })
	restart(1, edit(func(b []byte) []byte { return b[:len(b)-9] }))
	restart(1, edit(func(b []byte) []byte { b[90]++; return b }))
	restart(1, edit(func([]byte) []byte { return nil }))
	restart(-1, edit(func(b []byte) []byte { b[40]++; return b })) // the position that is overwritten
	restart(1, func() { r.must(os.Remove(r.config.StateFile)) })

	r.must(r.live.Close())
	r.exec("SELECT pg_drop_replication_slot('" + r.config.Slot + "')")
	edit(func([]byte) []byte { return []byte("my notes") })()
	r.refused("not a state file")
	r.config.StateFile = filepath.Join(t.TempDir(), "missing", "state")
	r.refused("saving")
}

func TestServerFails(t *testing.T) {
	server := pgtest.Start(t)
	r := rigAt(t, server.URL())
	r.withStateFile()
	r.config.Tick, r.config.SaveEvery = 20*time.Millisecond, 20*time.Millisecond
	network := r.throughRelay()
	r.follow()
	restart := func() {
		server.Restart()
		r.connect()
	}
	// crash leaves the feed cut off, and the slot behind what the feed has acknowledged.
	crash := func() (address string) {
		r.exec(`INSERT INTO votes VALUES (1)`)
		r.exec(`INSERT INTO votes VALUES (50)`)
		r.agrees(-1)
		position := "'" + r.live.Status().Position + "'"
		r.eventually("acknowledged", func() bool { return r.slot("confirmed_flush_lsn >= " + position) })
		address = network.cut("")
		server.Crash()
		restart()
		if !r.slot("confirmed_flush_lsn < " + position) {
			t.Log("the slot was saved just before the crash")
		}
		return address
	}

	t.Log("a crash")
	address := crash()
	r.addUser()
	network.cut(address)
	r.agreesAfter(1, 1)

	t.Log("a clean restart, which waits for the feed")
	r.addUser()
	server.Stop()
	backup := server.Backup()
	restart()
	r.addUser()
	r.agreesAfter(1, 2)

	t.Log("a restored disk, whose history has since gone further than ours")
	network.cut("")
	server.Stop()
	backup()
	restart()
	r.exec(`INSERT INTO unpublished SELECT generate_series(1, 20000); COMMIT; SELECT pg_switch_wal(); INSERT INTO unpublished VALUES (0)`)
	r.addUser()
	if !r.holds("pg_current_wal_flush_lsn() > '" + r.live.Status().Position + "'") {
		t.Fatal("the server is behind")
	}
	network.cut(address)
	r.agreesAfter(2, 2)
	if !strings.Contains(r.log.String(), "not those that were applied") {
		t.Error("the copy had another cause")
	}

	t.Log("a slot that has lost its WAL")
	network.cut("")
	r.slotIsFree()
	r.addUser()
	r.exec(`ALTER SYSTEM SET max_slot_wal_keep_size = 0`)
	r.exec(`SELECT pg_reload_conf()`)
	r.eventually("the slot is lost", func() bool {
		r.exec(`INSERT INTO unpublished VALUES (0); COMMIT; SELECT pg_switch_wal()`)
		r.exec(`CHECKPOINT`)
		return r.slot("wal_status = 'lost'")
	})
	network.cut(address)
	r.agreesAfter(3, 1)
}

func TestAnotherServerAtTheAddress(t *testing.T) {
	widetest.Only(t)
	r := newRig(t)
	r.lasting()
	network := r.throughRelay()
	r.follow()

	// It has the same names and password, and a slot too.
	u := r.parse(r.direct)
	password, _ := u.User.Password()
	second := rigAt(t, pgtest.Start(t).URL())
	second.exec("CREATE DATABASE " + u.Path[1:])
	second.exec("ALTER ROLE postgres PASSWORD '" + password + "'")
	u.Host = r.parse(second.direct).Host
	second = rigAt(t, u.String())
	second.exec("SELECT pg_create_logical_replication_slot('" + r.config.Slot + "', 'pgoutput')")
	second.addUser()

	network.cut(u.Host)
	r.conn, second.conn = second.conn, r.conn
	r.agreesAfter(2, 1)
	r.must(r.live.Close())
}
