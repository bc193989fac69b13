package runtime

import (
	"iter"
	"math/rand/v2"
	"slices"
	"testing"

	"pgregory.net/rapid"
)

type trieLevel[K any] interface {
	Add(K, ID) bool
	Remove(K, ID) bool
	Insert(K, ID) (bool, bool)
	Delete(K, ID) (bool, bool)
	Has(K, ID) bool
	Keys() iter.Seq[K]
	Len() int
	Bytes() int
	Clear()
}

func setMembers(s Set) []ID {
	var ids []ID
	for i := range s.Runs() {
		ids = append(ids, s.Run(i)...)
	}
	return ids
}

// checkLevel compares a level with a table of booleans. members must return a key's set in order.
func checkLevel[K comparable](t *rapid.T, l trieLevel[K], keyOf func(int) K, members func(K) []ID, compact func()) {
	shape := rapid.SampledFrom([][2]int{{1, 3500}, {2, 1200}, {3, 300}, {40, 9}, {300, 2}}).Draw(t, "keys and members")
	keys, domain := shape[0], shape[0]*shape[1]
	held, sizes := make([]bool, domain), make([]int, keys)
	tide{
		domain: domain,
		insert: func(i int) {
			key, x := keyOf(i%keys), ID(i/keys)
			added, first := true, false
			if !held[i] && i%3 == 0 {
				first = l.Add(key, x)
			} else {
				added, first = l.Insert(key, x)
			}
			if added == held[i] || first != (sizes[i%keys] == 0) || !l.Has(key, x) {
				t.Fatalf("inserting %v, %d gave %v, %v", key, x, added, first)
			}
			if held[i] = true; added {
				sizes[i%keys]++
			}
		},
		delete: func(i int) {
			key, x := keyOf(i%keys), ID(i/keys)
			removed, last := true, false
			if held[i] && i%3 == 0 {
				last = l.Remove(key, x)
			} else {
				removed, last = l.Delete(key, x)
			}
			if removed != held[i] || last != (removed && sizes[i%keys] == 1) || l.Has(key, x) {
				t.Fatalf("deleting %v, %d gave %v, %v", key, x, removed, last)
			}
			if held[i] = false; removed {
				sizes[i%keys]--
			}
		},
		clear: func() { l.Clear(); clear(held); clear(sizes) },
		check: func() {
			if rapid.Bool().Draw(t, "compact") {
				compact()
			}
			listed := map[K]int{}
			for key := range l.Keys() {
				listed[key]++
			}
			pairs := 0
			for k := range keys {
				var want []ID
				for i := k; i < domain; i += keys {
					if held[i] {
						want = append(want, ID(i/keys))
					}
				}
				if got := members(keyOf(k)); !slices.Equal(got, want) || listed[keyOf(k)] != min(len(want), 1) {
					t.Fatalf("key %d, listed %d times, has %v, want %v", k, listed[keyOf(k)], got, want)
				}
				pairs += len(want)
			}
			if l.Len() != pairs {
				t.Fatalf("Len = %d, want %d", l.Len(), pairs)
			}
		},
	}.run(t)
}

func TestLevelsMatchModel(t *testing.T) {
	id := func(i int) ID { return ID(3 * i) }
	pair := func(i int) [2]ID { return [2]ID{ID(i % 7), ID(i / 7)} }
	sorted := func(ids []ID) []ID { return slices.Sorted(slices.Values(ids)) }
	for name, property := range map[string]func(*rapid.T){
		"SortedLevel": func(t *rapid.T) {
			var l SortedLevel
			checkLevel(t, &l, id, func(k ID) []ID { return setMembers(l.Of(k)) }, l.compactRefs)
		},
		"SortedHash": func(t *rapid.T) {
			var l SortedHash[[2]ID]
			checkLevel(t, &l, pair, func(k [2]ID) []ID { return setMembers(l.Of(k)) }, l.compactRefs)
		},
		"ListLevel": func(t *rapid.T) {
			var l ListLevel
			checkLevel(t, &l, id, func(k ID) []ID { return sorted(l.Of(k)) }, l.compactRefs)
		},
		"ListHash": func(t *rapid.T) {
			var l ListHash[[2]ID]
			checkLevel(t, &l, pair, func(k [2]ID) []ID { return sorted(l.Of(k)) }, l.compactRefs)
		},
	} {
		t.Run(name, func(t *testing.T) { checkStorage(t, property) })
	}
}

func eachIDLevel(t *testing.T, test func(t *testing.T, fresh func() trieLevel[ID])) {
	t.Run("sorted", func(t *testing.T) { test(t, func() trieLevel[ID] { return new(SortedLevel) }) })
	t.Run("list", func(t *testing.T) { test(t, func() trieLevel[ID] { return new(ListLevel) }) })
}

// skewedPairs returns distinct pairs whose keys have sets of every form.
func skewedPairs(n int) [][2]ID {
	rng := rand.New(rand.NewPCG(1, 2))
	pairs := make([][2]ID, n)
	for i, x := range rng.Perm(n) {
		u := rng.Float64()
		pairs[i] = [2]ID{ID(u * u * u * float64(n) / 20), ID(x)}
	}
	return pairs
}

func TestWarmLevelDoesNotAllocate(t *testing.T) {
	pairs := skewedPairs(40000)
	eachIDLevel(t, func(t *testing.T, fresh func() trieLevel[ID]) {
		l := fresh()
		for x := range ID(2*maxBlock + 2) {
			toggle := func() { l.Add(0, x); l.Remove(0, x) }
			if n := testing.AllocsPerRun(1, toggle); n != 0 {
				t.Fatalf("toggling member %d: %v allocations", x, n)
			}
			l.Add(0, x)
		}

		refill := func() {
			l.Clear()
			for _, p := range pairs {
				l.Add(p[0], p[1])
			}
		}
		if n := testing.AllocsPerRun(1, refill); n != 0 {
			t.Errorf("refilling: %v allocations", n)
		}

		l = fresh()
		slide := func() {
			for i, p := range pairs {
				l.Insert(p[0], p[1])
				old := pairs[(i+len(pairs)/2)%len(pairs)]
				l.Delete(old[0], old[1])
			}
		}
		slide()
		slide()
		if n := testing.AllocsPerRun(1, slide); n != 0 {
			t.Errorf("sliding: %v allocations", n)
		}
	})
}

func TestLevelShrinks(t *testing.T) {
	pairs := skewedPairs(200000)
	eachIDLevel(t, func(t *testing.T, fresh func() trieLevel[ID]) {
		l, rest := fresh(), fresh()
		for _, p := range pairs {
			l.Add(p[0], p[1])
		}
		for i, p := range pairs {
			if i%10 == 0 {
				rest.Add(p[0], p[1])
			} else {
				l.Remove(p[0], p[1])
			}
		}
		if l.Len() != rest.Len() || l.Bytes() > 2*rest.Bytes() {
			t.Errorf("%d pairs take %d bytes, and %d fresh ones %d", l.Len(), l.Bytes(), rest.Len(), rest.Bytes())
		}
	})
}

func TestHubRunsStayShortAndWellFilled(t *testing.T) {
	const n = 100000
	var l SortedLevel
	for _, x := range rand.New(rand.NewPCG(1, 2)).Perm(n) {
		l.Add(0, ID(x))
	}
	s := l.Of(0)
	for i := range s.Runs() {
		if size := len(s.Run(i)); size < maxBlock/8 || size > maxBlock {
			t.Errorf("run %d has %d members", i, size)
		}
	}
	if s.Len() != n || l.Bytes() > 10*n {
		t.Errorf("%d members in %d bytes", s.Len(), l.Bytes())
	}
}

func TestPrefetchTakesAnyKey(t *testing.T) {
	var l SortedLevel
	l.Prefetch(0)
	pairs := skewedPairs(cachedIDs + 1)
	for _, p := range pairs {
		l.Add(p[0], p[1])
	}
	lone := ID(len(pairs))
	l.Add(lone, 1<<32-1)
	before := l.Bytes()
	for key := range 2 * lone {
		l.Prefetch(key)
	}
	if l.Len() != len(pairs)+1 || l.Bytes() != before {
		t.Errorf("prefetching left %d pairs in %d bytes", l.Len(), l.Bytes())
	}
}

func BenchmarkMillionMemberHub(b *testing.B) {
	order := rand.New(rand.NewPCG(1, 2)).Perm(1_000_000)
	for name, l := range map[string]trieLevel[ID]{"sorted": new(SortedLevel), "list": new(ListLevel)} {
		b.Run(name, func(b *testing.B) {
			for b.Loop() {
				l.Clear()
				for _, x := range order {
					l.Insert(0, ID(x))
				}
			}
		})
	}
}
