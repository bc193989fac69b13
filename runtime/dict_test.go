package runtime

import (
	"strconv"
	"testing"

	"pgregory.net/rapid"
)

type interner[K any] interface {
	Intern(K) ID
	Find(K) (ID, bool)
	Value(ID) K
	Retain(ID)
	Release(ID)
	Freeze()
	Thaw()
	Len() int
}

// checkDict compares d with a Go map, and its ids with those of a twin that has another seed.
func checkDict[K comparable](t *rapid.T, d, twin interner[K], keyOf func(int) K) {
	ids, refs := map[K]ID{}, map[K]int{}
	frozen, peak := false, 0
	tide{
		domain: rapid.SampledFrom([]int{1, 7, 100, 1500}).Draw(t, "domain"),
		insert: func(i int) {
			k := keyOf(i)
			id := d.Intern(k)
			if old, held := ids[k]; held && id != old || twin.Intern(k) != id {
				t.Fatalf("Intern(%v) = %d, which is not its id", k, id)
			}
			ids[k] = id
			if peak = max(peak, len(ids)); int(id) >= peak {
				t.Fatalf("id %d among at most %d values", id, peak)
			}
			if !frozen || i%3 != 0 {
				d.Retain(id)
				twin.Retain(id)
				refs[k]++
			}
		},
		delete: func(i int) {
			k := keyOf(i)
			if refs[k] > 0 {
				d.Release(ids[k])
				twin.Release(ids[k])
				if refs[k]--; refs[k] == 0 && !frozen {
					delete(ids, k)
				}
			}
			_, want := ids[k]
			if _, found := d.Find(k); found != want {
				t.Fatalf("Find(%v) = %v", k, found)
			}
		},
		clear: func() {},
		check: func() {
			if d.Len() != len(ids) {
				t.Fatalf("Len = %d, want %d", d.Len(), len(ids))
			}
			for k, want := range ids {
				if id, ok := d.Find(k); !ok || id != want || d.Value(id) != k {
					t.Fatalf("Find(%v) = %d, %v, want %d", k, id, ok, want)
				}
			}
			if !rapid.Bool().Draw(t, "freeze or thaw") {
				return
			}
			if frozen = !frozen; frozen {
				d.Freeze()
				twin.Freeze()
				return
			}
			d.Thaw()
			twin.Thaw()
			for k := range ids {
				if refs[k] == 0 {
					delete(ids, k)
				}
			}
		},
	}.run(t)
}

func TestDictsMatchGoMap(t *testing.T) {
	checkStorage(t, func(t *rapid.T) {
		checkDict(t, new(Dict[string]), new(Dict[string]), strconv.Itoa)
		checkDict(t, new(IntDict[int64]), new(IntDict[int64]), func(i int) int64 { return int64(i-5) << 32 })
	})
}

func TestFreezesNest(t *testing.T) {
	var d IntDict[int64]
	d.Freeze()
	d.Freeze()
	for range 100 {
		id := d.Intern(7)
		d.Retain(id)
		d.Release(id)
	}
	if len(d.held) != 1 {
		t.Errorf("one id is held %d times", len(d.held))
	}
	for _, want := range []int{1, 0} {
		if d.Thaw(); d.Len() != want {
			t.Errorf("Len = %d, want %d", d.Len(), want)
		}
	}
}

func TestWarmDictDoesNotAllocate(t *testing.T) {
	const window = bucketLoad << 7
	var d IntDict[int64]
	next := int64(0)
	slide := func() {
		for range 5000 {
			d.Retain(d.Intern(next))
			if id, ok := d.Find(next - window); ok {
				d.Release(id)
			}
			next++
		}
	}
	if n := testing.AllocsPerRun(3, slide); n != 0 || d.Len() != window {
		t.Errorf("%v allocations, %d ids", n, d.Len())
	}
}

func TestDense(t *testing.T) {
	var d Dense[int64]
	*d.At(3) = 7
	if d.Get(3) != 7 || d.Get(2) != 0 || d.Get(1<<32-1) != 0 || len(d.Slice()) != 4 {
		t.Errorf("values = %v", d.Slice())
	}
	if d.Clear(); d.Get(3) != 0 || *d.At(3) != 0 {
		t.Errorf("after Clear, values = %v", d.Slice())
	}
}

func BenchmarkIntDictFind(b *testing.B) {
	const n = 1 << 16
	var d IntDict[int64]
	for i := range int64(n) {
		d.Intern(i << 32)
	}
	for i := int64(0); b.Loop(); i++ {
		d.Find(i % n << 32)
	}
}
