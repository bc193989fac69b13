package runtime

import (
	"flag"
	"math/rand/v2"
	"slices"
	"strconv"
	"testing"
	"unsafe"

	"pgregory.net/rapid"
)

// checkStorage runs a property from a fixed seed, unless -rapid.seed gives one.
func checkStorage(t *testing.T, property func(*rapid.T)) {
	t.Helper()
	if flag.Lookup("rapid.seed").Value.String() == "0" {
		if err := flag.Set("rapid.seed", "1"); err != nil {
			t.Fatal(err)
		}
	}
	rapid.Check(t, property)
}

// A tide is a stream of inserts and deletes that drives a container's size up
// and down across its thresholds.
type tide struct {
	domain int // elements are below it
	insert func(i int)
	delete func(i int)
	clear  func()
	check  func()
}

func (w tide) run(t *rapid.T) {
	rng := rand.New(rand.NewPCG(rapid.Uint64().Draw(t, "seed"), 0))
	for range rapid.IntRange(2, 5).Draw(t, "phases") {
		order := rng.Perm(w.domain)
		switch rapid.IntRange(0, 3).Draw(t, "order") {
		case 0:
			slices.Sort(order)
		case 1:
			slices.Sort(order)
			slices.Reverse(order)
		}
		percent := rapid.SampledFrom([]int{100, 0, 90, 10, 50}).Draw(t, "percent inserted")
		for _, i := range order {
			if rng.IntN(100) < percent {
				w.insert(i)
			} else {
				w.delete(i)
			}
		}
		w.check()
		if rapid.IntRange(0, 7).Draw(t, "clear") == 7 {
			w.clear()
			w.check()
		}
	}
}

type keyedStore[K any] interface {
	Find(K) *int
	Has(K) bool
	Put(K) (*int, bool)
	Add(K) *int
	Delete(K) bool
	Len() int
	Entries() []Entry[K, int]
	Clear()
}

// checkKeyed compares m with a Go map, and its order with the documented one.
func checkKeyed[K comparable](t *rapid.T, m keyedStore[K], keyOf func(int) K) {
	var want []Entry[K, int]
	position := map[K]int{}
	tide{
		domain: rapid.SampledFrom([]int{1, 7, 13, 100, 1500}).Draw(t, "domain"),
		insert: func(i int) {
			k := keyOf(i)
			_, held := position[k]
			var v *int
			if !held && i%2 == 0 {
				v = m.Add(k)
			} else if p, added := m.Put(k); added == held {
				t.Fatalf("Put(%v) added = %v", k, added)
			} else {
				v = p
			}
			if !held {
				position[k] = len(want)
				want = append(want, Entry[K, int]{Key: k})
			}
			*v += i
			want[position[k]].Val += i
		},
		delete: func(i int) {
			k := keyOf(i)
			at, held := position[k]
			if m.Delete(k) != held || m.Has(k) {
				t.Fatalf("Delete(%v) is wrong; held = %v", k, held)
			}
			if held {
				last := want[len(want)-1]
				want[at], position[last.Key] = last, at
				want = want[:len(want)-1]
				delete(position, k)
			}
		},
		clear: func() { m.Clear(); clear(position); want = nil },
		check: func() {
			if m.Len() != len(want) || !slices.Equal(m.Entries(), want) {
				t.Fatalf("entries = %v, want %v", m.Entries(), want)
			}
			for _, e := range want {
				if v := m.Find(e.Key); v == nil || *v != e.Val {
					t.Fatalf("Find(%v) = %v, want %d", e.Key, v, e.Val)
				}
			}
		},
	}.run(t)
}

func TestMapMatchesGoMap(t *testing.T) {
	checkStorage(t, func(t *rapid.T) {
		checkKeyed(t, new(Map[[1]ID, int]), func(i int) [1]ID { return [1]ID{ID(i) << 20} })
		checkKeyed(t, new(Map[[2]ID, int]), func(i int) [2]ID { return [2]ID{ID(i % 9), ID(i / 9)} })
		checkKeyed(t, new(Map[[3]ID, int]), func(i int) [3]ID { return [3]ID{ID(i % 3), ID(i / 3 % 5), ID(i / 15)} })
		checkKeyed(t, new(Map[[8]ID, int]), func(i int) (k [8]ID) { k[i%8] = ID(i + 1); return k })
	})
}

func TestTableMatchesGoMap(t *testing.T) {
	type row struct {
		name string
		n    int64
	}
	checkStorage(t, func(t *rapid.T) {
		checkKeyed(t, new(Table[row, int]), func(i int) row { return row{strconv.Itoa(i % 40), int64(i/40) << 32} })
	})
}

func TestTableIndexGivesPositions(t *testing.T) {
	var table Table[string, struct{}]
	for round := range 2 {
		for want := range 100 {
			if i, added := table.Index(strconv.Itoa(want)); i != want || added != (round == 0) {
				t.Fatalf("round %d: Index(%d) = %d, %v", round, want, i, added)
			}
		}
	}
}

func TestEmptyValuesTakeNoSpace(t *testing.T) {
	if size := unsafe.Sizeof(Entry[[1]ID, struct{}]{}); size != 4 {
		t.Fatalf("an entry takes %d bytes, so a listHub's entries are no []ID", size)
	}
}

func TestIndexSurvivesEqualHashes(t *testing.T) {
	const n, hash = 700, 42
	var x hashIndex
	x.reset(n)
	for i := range n {
		x.add(hash, i)
	}
	for i := range n {
		x.move(hash, i, n+i)
		x.remove(hash, n+i)
	}
	if slices.ContainsFunc(x.buckets, func(b bucket) bool { return b.state&tagHighs != 0 }) {
		t.Error("a slot is still in use")
	}
	if x.probe(hash, 0).passed(hash) != maxPassed {
		t.Error("a count that reached its maximum came down again")
	}
}

// detours returns how many full buckets the average one of n positions has passed.
func detours(x *hashIndex, n int) float64 {
	sum := 0
	for _, b := range x.buckets {
		for count := range uint64(4) {
			sum += int(b.passed(count << 9))
		}
	}
	return float64(sum) / float64(n)
}

func TestHashesSpreadRegularKeys(t *testing.T) {
	const n = bucketLoad << 11 // as full as an index gets
	for shift := 0; shift <= 50; shift += 2 {
		var ints IntDict[uint64]
		var pairs, copied Map[[2]ID, struct{}]
		for i := range uint64(n) {
			k := i << shift
			ints.Intern(k)
			pairs.Add([2]ID{ID(k), ID(k >> 32)})
		}
		for _, e := range pairs.Entries()[:n/2] {
			copied.Add(e.Key)
		}
		if d := max(detours(&ints.index, n), detours(&pairs.index, n), detours(&copied.index, n/2)); d > 0.2 {
			t.Errorf("multiples of 2^%d pass %.2f buckets each", shift, d)
		}
	}
}

func TestMapShrinks(t *testing.T) {
	for n := 3000; n < 50000; n += n / 3 {
		var m, fresh Map[[2]ID, int64]
		for i := range ID(n) {
			m.Add([2]ID{i, i})
		}
		for i := range ID(n) {
			if i%10 == 0 {
				fresh.Add([2]ID{i, i})
			} else {
				m.Delete([2]ID{i, i})
			}
		}
		if m.Bytes() > 3*fresh.Bytes() {
			t.Errorf("a tenth of %d entries take %d bytes, and %d when fresh", n, m.Bytes(), fresh.Bytes())
		}
	}
}

func TestClearCostsWhatWasHeld(t *testing.T) {
	var m Map[[1]ID, int]
	for i := range ID(10000) {
		m.Add([1]ID{i})
	}
	m.Clear()
	m.Add([1]ID{1})
	m.Clear()
	if n := len(m.index.buckets); n != 1 {
		t.Errorf("clearing one entry wiped %d buckets", n)
	}
}

func TestWarmMapDoesNotAllocate(t *testing.T) {
	var m Map[[2]ID, int64]
	refill := func() {
		for _, n := range []ID{5000, 3} {
			m.Clear()
			for i := range 2 * n {
				m.Add([2]ID{i, 1})
				if i%2 == 1 {
					m.Delete([2]ID{i / 2, 1})
				}
			}
		}
	}
	if n := testing.AllocsPerRun(3, refill); n != 0 {
		t.Errorf("%v allocations", n)
	}
}

func BenchmarkMapFillAndDrain(b *testing.B) {
	const n = 750_000
	keyOf := func(i ID) [3]ID { return [3]ID{i % 97, i % 101, i % 103} }
	b.Run("Map", func(b *testing.B) {
		for b.Loop() {
			var m Map[[3]ID, struct{}]
			for i := range ID(n) {
				m.Add(keyOf(i))
			}
			for i := range ID(n) {
				m.Delete(keyOf(i))
			}
		}
	})
	b.Run("builtin", func(b *testing.B) {
		for b.Loop() {
			m := map[[3]ID]struct{}{}
			for i := range ID(n) {
				m[keyOf(i)] = struct{}{}
			}
			for i := range ID(n) {
				delete(m, keyOf(i))
			}
		}
	})
}

func TestALargeMapFindsTheKeysThatWait(t *testing.T) {
	const large = cachedBuckets * bucketLoad
	r := rand.New(rand.NewPCG(1, 2))
	var m Map[[2]ID, int64]
	present, waited := make([]bool, 3*large), 0
	for n := range ID(len(present)) {
		*m.Add([2]ID{n, 1}), present[n] = int64(n)+1, true
		near := n - min(n, r.Uint32N(2*maxWaiting))
		key := [2]ID{near, 1}
		if p := m.Find(key); (p != nil) != present[near] || p != nil && *p != int64(near)+1 {
			t.Fatalf("after key %d, key %d gives %v", n, near, p)
		}
		waited = max(waited, m.waiting)
		switch r.IntN(100) {
		case 0:
			if m.Delete(key) != present[near] {
				t.Fatalf("after key %d, deleting key %d did not give %t", n, near, present[near])
			}
			present[near] = false
		case 1:
			p, added := m.Put(key)
			if added == present[near] {
				t.Fatalf("after key %d, putting key %d gave %t", n, near, added)
			}
			*p, present[near] = int64(near)+1, true
		}
	}
	for n, want := range present {
		if m.Has([2]ID{ID(n), 1}) != want {
			t.Fatalf("key %d should be present: %t", n, want)
		}
	}
	m.Clear()
	if m.Add([2]ID{0, 1}); waited != maxWaiting-1 || !m.Has([2]ID{0, 1}) || m.Has([2]ID{1, 1}) {
		t.Errorf("at most %d keys waited, and %d are left after Clear and Add", waited, m.Len())
	}
}
