package runtime

import (
	"errors"
	"math"
	"math/rand/v2"
	"slices"
	"testing"
)

// mixedPairs has sets of every form: lone members, blocks and hubs.
func mixedPairs(seed uint64) [][2]ID {
	random := rand.New(rand.NewPCG(seed, 0))
	pairs := make([][2]ID, random.IntN(20000))
	for i := range pairs {
		pairs[i] = [2]ID{ID(3000 * math.Pow(random.Float64(), 6)), ID(3000 * math.Pow(random.Float64(), 2))}
	}
	return pairs
}

func membersOf(s Set) (ids []ID) {
	for i := range s.Runs() {
		ids = append(ids, s.Run(i)...)
	}
	return ids
}

func TestFillMatchesInserts(t *testing.T) {
	for seed := range uint64(8) {
		pairs := mixedPairs(seed)
		key := int(seed % 2)
		var want, sorted SortedLevel
		var listed ListLevel
		for _, p := range pairs {
			want.Insert(p[key], p[1-key])
		}
		pairs = SortPairs(pairs)
		sorted.Fill(pairs, key)
		listed.Fill(pairs, key)
		if len(pairs) != want.Len() || sorted.Len() != want.Len() || listed.Len() != want.Len() {
			t.Fatalf("seed %d: %d pairs, levels of %d and %d, want %d", seed, len(pairs), sorted.Len(), listed.Len(), want.Len())
		}
		for k := range want.Keys() {
			ids := membersOf(want.Of(k))
			if !slices.Equal(membersOf(sorted.Of(k)), ids) || !slices.Equal(listed.Of(k), ids) {
				t.Fatalf("seed %d: key %d has other members", seed, k)
			}
		}
		for _, p := range pairs {
			sorted.Remove(p[key], p[1-key])
			listed.Remove(p[key], p[1-key])
		}
		if sorted.used != 0 || listed.used != 0 {
			t.Fatalf("seed %d: blocks of %d and %d ids are left", seed, sorted.used, listed.used)
		}
	}
}

func TestMarksMatchIntersect(t *testing.T) {
	var out, in SortedLevel
	pairs := SortPairs(mixedPairs(1))
	out.Fill(pairs, 0)
	in.Fill(pairs, 1)
	var counting, listing Marks
	for _, p := range pairs {
		a, b := out.Of(p[0]), in.Of(p[1])
		want := Intersect(nil, a, b)
		if n, got := counting.count(a, b), listing.intersect(nil, b, a); n != len(want) || !slices.Equal(got, want) {
			t.Fatalf("pair %v: counted %d and listed %v, want %v", p, n, got, want)
		}
	}
	if counting.marked.Len() == 0 || listing.marked.Len() == 0 {
		t.Fatal("nothing was marked")
	}
}

func TestAppendThenReindex(t *testing.T) {
	var m Map[[2]ID, struct{}]
	for i := range ID(1024) {
		m.Append([2]ID{i, i})
	}
	m.Reindex()
	m.Add([2]ID{0, 1})
	for i := range ID(1024) {
		if !m.Delete([2]ID{i, i}) {
			t.Fatalf("key %d is missing", i)
		}
	}
	if m.Len() != 1 || !m.Has([2]ID{0, 1}) {
		t.Fatalf("left with %v", m.Entries())
	}
}

func TestSumAt(t *testing.T) {
	var counts Dense[int64]
	counts.values = []int64{0, 5, 1 << 40, math.MaxInt64}
	var f Control
	if got := f.SumAt(&counts, []ID{0, 1, 2, 9, 1}); got != 1<<40+10 || f.Failed() {
		t.Fatalf("got %d, %v", got, f.Err())
	}
	// These wrap round to a positive number.
	if f.SumAt(&counts, []ID{3, 3, 1}); !errors.Is(f.Err(), ErrOverflow) {
		t.Fatalf("got %v, want an overflow", f.Err())
	}
}

func TestHintsSurviveMovedEntries(t *testing.T) {
	var table Table[string, int]
	var hints Hints
	for _, key := range []string{"a", "b", "c", "-a", "c", "b", "-b", "a", "c"} {
		if key[0] == '-' {
			table.Delete(key[1:])
		} else if i := table.IndexNear(key, &hints, Hint(ID(key[0]))); table.Entries()[i].Key != key {
			t.Fatalf("%s is not at %d in %v", key, i, table.Entries())
		}
	}
	if table.Len() != 2 {
		t.Fatalf("left with %v", table.Entries())
	}
}

func TestPileKeepsOrder(t *testing.T) {
	var pile Pile[int]
	var want []int
	for _, n := range []int{0, 5, 3 * maxChunk, 0, 17} {
		var more Pile[int]
		for range n {
			more.Add(len(want))
			want = append(want, len(want))
		}
		pile.Take(more)
		pile.Add(len(want))
		want = append(want, len(want))
	}
	if got := slices.Collect(pile.All()); pile.Len() != len(want) || !slices.Equal(got, want) {
		t.Fatalf("got %d rows, counted as %d, want %d in order", len(got), pile.Len(), len(want))
	}
}
