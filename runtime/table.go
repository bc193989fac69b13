package runtime

import (
	"hash/maphash"
	"iter"
)

// A Table is a Map whose keys are users' values. Each has its own hash seed.
// A key must equal itself, which rules out a raw NaN.
type Table[K comparable, V any] struct {
	entryList[K, V]
	seed maphash.Seed
}

// fewKeys is the most that are found by comparing them all, which beats hashing whole rows.
const fewKeys = 8

func (t *Table[K, V]) indexed() bool { return len(t.index.buckets) != 0 }

// Clear deletes every entry, in time proportional to their number, and keeps
// the memory.
func (t *Table[K, V]) Clear() {
	if len(t.entries) > fewKeys {
		t.entryList.Clear()
		return
	}
	clear(t.entries)
	t.entries, t.index.buckets, t.deletes = t.entries[:0], t.index.buckets[:0], 0
}

// Find returns the key's value, or nil if the key is absent.
func (t *Table[K, V]) Find(k K) *V {
	if len(t.entries) == 0 {
		return nil
	}
	if i, _ := t.search(k); i >= 0 {
		return &t.entries[i].Val
	}
	return nil
}

// Has reports whether the key is present.
func (t *Table[K, V]) Has(k K) bool { return t.Find(k) != nil }

// Put returns the key's value, after adding a zero one if the key was absent.
func (t *Table[K, V]) Put(k K) (v *V, added bool) {
	i, added := t.Index(k)
	return &t.entries[i].Val, added
}

// Index is like Put, but returns the key's position in Entries. Only Delete
// changes positions.
func (t *Table[K, V]) Index(k K) (i int, added bool) {
	i, hash := t.search(k)
	if i >= 0 {
		return i, false
	}
	return t.add(k, hash), true
}

// Add adds a key that must be absent, and returns its zero value.
func (t *Table[K, V]) Add(k K) *V {
	var hash uint64
	if t.indexed() {
		hash = maphash.Comparable(t.seed, k)
	}
	i := t.add(k, hash)
	return &t.entries[i].Val
}

// Delete removes the key, and reports whether it was present.
func (t *Table[K, V]) Delete(k K) bool {
	if len(t.entries) == 0 {
		return false
	}
	i, hash := t.search(k)
	if i < 0 {
		return false
	}
	if !t.indexed() {
		t.fill(i)
		return true
	}
	t.index.remove(hash, i)
	if last := len(t.entries) - 1; i != last {
		t.index.move(maphash.Comparable(t.seed, t.entries[last].Key), last, i)
	}
	t.fill(i)
	if t.sparse() {
		t.shrink()
		t.reindex()
	}
	return true
}

// Reserve makes room for n keys in all.
func (t *Table[K, V]) Reserve(n int) {
	if n > cap(t.entries) {
		t.reallocate(n)
	}
	if n > max(t.index.room(), fewKeys) {
		t.index.reset(n)
		t.reindex()
	}
}

// lookAhead is how many keys Ahead takes at a time.
const lookAhead = 64

// Ahead yields some keys, after fetching the memory in which they will be sought. Their
// cache misses then overlap.
func (t *Table[K, V]) Ahead(keys iter.Seq[K]) iter.Seq[K] {
	return func(yield func(K) bool) {
		waiting := make([]K, 0, lookAhead)
		flush := func() bool {
			t.fetch(waiting)
			for _, k := range waiting {
				if !yield(k) {
					return false
				}
			}
			waiting = waiting[:0]
			return true
		}
		for k := range keys {
			if waiting = append(waiting, k); len(waiting) == lookAhead && !flush() {
				return
			}
		}
		flush()
	}
}

// fetch reads the keys' buckets, in a loop so short that all the reads are under way at
// once. The result only keeps the compiler from dropping them.
//
//go:noinline
func (t *Table[K, V]) fetch(keys []K) (sum uint64) {
	if !t.indexed() {
		return 0
	}
	var hashes [lookAhead]uint64
	for i, k := range keys {
		hashes[i] = maphash.Comparable(t.seed, k)
	}
	for _, hash := range hashes[:len(keys)] {
		sum += t.index.probe(hash, 0).state
	}
	return sum
}

// search returns the key's position, or -1, and its hash if there is an index.
func (t *Table[K, V]) search(k K) (int, uint64) {
	if !t.indexed() {
		for i := range t.entries {
			if t.entries[i].Key == k {
				return i, 0
			}
		}
		return -1, 0
	}
	hash := maphash.Comparable(t.seed, k)
	for step := range t.index.buckets {
		b := t.index.probe(hash, step)
		for s := b.matches(hash); s != 0; s &= s - 1 {
			if i := b.at[s.first()]; t.entries[i].Key == k {
				return int(i), hash
			}
		}
		if b.passed(hash) == 0 {
			break
		}
	}
	return -1, hash
}

func (t *Table[K, V]) add(k K, hash uint64) int {
	n := len(t.entries)
	if !t.indexed() {
		if t.entries = append(t.entries, Entry[K, V]{Key: k}); n == fewKeys {
			t.index.reset(n + 1)
			t.reindex()
		}
		return n
	}
	if t.full() && t.grow() {
		t.reindex()
	}
	t.entries = t.entries[:n+1]
	t.entries[n].Key = k
	t.index.add(hash, n)
	return n
}

func (t *Table[K, V]) reindex() {
	if t.seed == (maphash.Seed{}) {
		t.seed = maphash.MakeSeed()
	}
	for i := range t.entries {
		t.index.add(maphash.Comparable(t.seed, t.entries[i].Key), i)
	}
}

// Hints remember where keys were in a Table, by numbers that are cheaper to come
// by than their hashes. A wrong hint costs only the ordinary search.
type Hints struct{ at []uint32 }

// Hint makes a hint of the ids that a key's values have.
func Hint(ids ...ID) (hint uint32) {
	for _, id := range ids {
		hint = (hint + id) * 0x9e3779b1
	}
	return hint
}

// IndexNear is Index, looking first where the key with this hint was last time.
func (t *Table[K, V]) IndexNear(k K, h *Hints, hint uint32) int {
	if len(h.at) <= 2*len(t.entries) {
		h.at = make([]uint32, 4*len(t.entries)+16)
	}
	at := &h.at[uint64(hint)*uint64(len(h.at))>>32]
	i := int(*at)
	if i >= len(t.entries) || t.entries[i].Key != k {
		i, _ = t.Index(k)
		*at = uint32(i)
	}
	return i
}
