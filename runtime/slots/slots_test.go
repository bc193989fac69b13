package slots

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/mvivm/mvivm/runtime"
)

func find(t *Table[uint64], hash Hash, key uint64) runtime.ID {
	id := t.Next(hash, 0)
	for id != 0 && *t.At(id) != key {
		id = t.Next(hash, id)
	}
	return id
}

func TestTableAgreesWithAMap(t *testing.T) {
	for name, c := range map[string]struct {
		keys uint64
		hash func(uint64) Hash
	}{
		"even":      {40_000, Hash(0).Number},
		"colliding": {9_000, func(k uint64) Hash { return Hash(0).Number(k / 4) }},
		"lopsided":  {9_000, func(k uint64) Hash { return Hash(0).Number(k) | 7<<61 }},
		"siblings":  {20_000, Hash(0).Number(7).Last},
		"wrapping":  {50, func(k uint64) Hash { return ^Hash(k << 58) }},
	} {
		r := rand.New(rand.NewPCG(1, 2))
		var table Table[uint64]
		if name == "siblings" {
			table.reserve(int(c.keys / 4))
		}
		want := map[uint64]runtime.ID{}
		for range 4*c.keys + 1000 {
			key := 1 + r.Uint64N(c.keys)
			hash := c.hash(key)
			table.Touch(hash)
			table.TouchSlots(hash)
			switch id := find(&table, hash, key); {
			case id != want[key]:
				t.Fatalf("%s: key %d has id %d, want %d", name, key, id, want[key])
			case id == 0:
				id = table.Add(hash)
				if *table.At(id) != 0 {
					t.Fatalf("%s: a new slot holds %d", name, *table.At(id))
				}
				*table.At(id), want[key] = key, id
			case r.IntN(3) == 0:
				table.Remove(hash, id)
				delete(want, key)
			}
		}
		if table.Len() != len(want) {
			t.Errorf("%s: %d slots, want %d", name, table.Len(), len(want))
		}
		for _, p := range table.parts {
			if len(p.buckets) > splitSize {
				t.Fatalf("%s: growing a part would copy %d buckets", name, len(p.buckets))
			}
		}
	}
}

func TestIndexGrowsEvenly(t *testing.T) {
	var grown, reserved index
	const keys = 150_000
	reserved.reserve(keys)
	room := reserved.bytes()
	for n := range runtime.ID(keys) {
		grown.add(Hash(0).Number(uint64(n)), n+1)
		reserved.add(Hash(0).Number(uint64(n)), n+1)
		if each := grown.bytes() / int(n+1); n > keys/3 && (each < 14 || each > 17) {
			t.Fatalf("%d keys take %d bytes each", n+1, each)
		}
	}
	if reserved.bytes() > room*11/10 || room > 18*keys {
		t.Errorf("%d bytes were reserved for %d keys, which took %d", room, keys, reserved.bytes())
	}
}

func TestListKeepsTheOrderOfArrival(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 2))
	var links [8]Link
	linkOf := func(id runtime.ID) *Link { return &links[id] }
	var list List
	var want []runtime.ID
	for range 500 {
		id := 1 + r.Uint32N(7)
		if i := slices.Index(want, id); i >= 0 {
			list.Remove(id, linkOf)
			want = slices.Delete(want, i, i+1)
		} else {
			list.Append(id, linkOf)
			want = append(want, id)
		}
		var got []runtime.ID
		for id := list.First; id != 0; id = links[id].Next {
			got = append(got, id)
		}
		if !slices.Equal(got, want) {
			t.Fatalf("got %v, want %v", got, want)
		}
	}
}

type pool[V, P any] interface {
	Pack(V) P
	Value(P) V
	Drop(P)
}

func roundTrip[V comparable, P any](t *testing.T, p pool[V, P], values []V) {
	t.Helper()
	var packed []P
	for _, v := range values {
		packed = append(packed, p.Pack(v))
	}
	for i, x := range packed {
		if got := p.Value(x); got != values[i] {
			t.Errorf("got %v, want %v", got, values[i])
		}
		p.Drop(x)
	}
}

func TestPoolsKeepEveryValue(t *testing.T) {
	numbers := []int64{math.MinInt64, math.MaxInt64}
	for _, n := range []int64{0, secondsPerDay, 1 << 30, 1 << 31, 1 << 32, 1 << 33, secondsPerDay << 30} {
		numbers = append(numbers, n-1, n, n+1, -n-1, -n, 1-n)
	}
	var instants []runtime.Instant
	for _, n := range numbers {
		instants = append(instants, runtime.InstantAt(n, 0), runtime.InstantAt(n, 999_999_999))
	}
	var table Table[bool]
	roundTrip(t, &table.Ints, numbers)
	roundTrip(t, &table.Days, instants)
	roundTrip(t, &table.Times, instants)
	if a := table.Ints.large; int(a.last) != len(a.free) {
		t.Errorf("%d of %d places were given back", len(a.free), a.last)
	}
}

func TestTextOutlivesItsPage(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 2))
	var pool Texts
	type held struct {
		packed     Text
		want, read string
	}
	rows := make([]held, 3*maxShared)
	cellOf := func(at runtime.ID) *Text { return &rows[at].packed }
	edges := []string{"", "\x00", "\xff", "ab", strings.Repeat("x", maxShort), strings.Repeat("y", maxShort+1), strings.Repeat("z", pageSize)}
	for step := range 10 * len(rows) {
		at := r.Uint32N(uint32(len(rows)))
		if step/len(rows) == 5 { // whole pages die while they are open
			at %= 3
		}
		row := &rows[at]
		if got := pool.Value(row.packed); got != row.want || row.read != row.want {
			t.Fatalf("got %q, and %q before, want %q", got, row.read, row.want)
		}
		pool.Drop(&row.packed, cellOf)
		if row.want = fmt.Sprint(step/2, strings.Repeat("-", step/2%(maxShort+10))); step%101 == 0 {
			row.want = edges[r.IntN(len(edges))]
		}
		row.packed = pool.Pack(row.want, at)
		row.read = pool.Value(row.packed)
	}
	text := 0
	for _, row := range rows {
		text += len(row.want)
	}
	if n := pool.Bytes(); n < text*3/4 || n > 3*text {
		t.Errorf("%d bytes are held for %d of text", n, text)
	}
	for at := range rows {
		pool.Drop(&rows[at].packed, cellOf)
	}
	if pages, listed := pool.arena.pages.len(), pool.listed.len(); pages > 1 || listed > len(pool.gone) {
		t.Errorf("%d pages and %d listed strings are left", pages, listed)
	}
}

func TestAheadTouchesEachRowBeforeItsTurn(t *testing.T) {
	for n := range 40 {
		var table Table[int]
		var rows, touched, got []int
		for i := range 2 * n {
			rows = append(rows, i)
		}
		deeper := func(row *int) {
			if *row >= len(touched) || *row < len(got) {
				t.Fatalf("row %d is out of turn", *row)
			}
		}
		for row := range Ahead(&table.Loading, slices.Values(rows), len(rows), func(row *int) { touched = append(touched, *row) }, deeper) {
			got = append(got, row)
		}
		if !slices.Equal(got, rows) || !slices.Equal(touched, rows) || table.Touched {
			t.Fatalf("got %v, and touched %v, of %d rows", got, touched, len(rows))
		}
	}
}
