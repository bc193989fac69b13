package runtime

// Presence returns +1 when a count leaves zero, -1 when it reaches zero, and
// otherwise 0.
func Presence[N int64 | uint64](old, now N) int64 {
	switch {
	case (old == 0) == (now == 0):
		return 0
	case old == 0:
		return 1
	}
	return -1
}

// Support adds d to the count of a key's derivations, keeps the key only while it
// has some, and returns its [Presence].
func Support[K Tuple](m *Map[K, int64], key K, d int64) int64 {
	i, hash := m.search(&key)
	if i < 0 {
		*m.add(&key) = d
		return 1
	}
	if m.entries[i].Val += d; m.entries[i].Val != 0 {
		return 0
	}
	m.deleteAt(i, hash)
	return -1
}

// Deref returns what a lookup found, or zero.
func Deref[V any](found *V) (v V) {
	if found != nil {
		return *found
	}
	return v
}

// RankOf returns the rank that a lookup found. A row that has none is settled.
func RankOf(found *int8) int {
	if found != nil {
		return int(*found)
	}
	return Settled
}

// MeetCost is the number of steps in an intersection.
func MeetCost(a, b Set) int64 { return int64(min(a.Len(), b.Len())) }

// MeetListCost is MeetCost for a list and a set.
func MeetListCost(list []ID, s Set) int64 { return int64(min(len(list), s.Len())) }

// MeetCostAll is MeetCost for any number of sets.
func MeetCostAll(first Set, rest ...Set) int64 {
	n := first.Len()
	for _, s := range rest {
		n = min(n, s.Len())
	}
	return int64(n)
}

// SumAt adds up the counts of some ids. No count may be negative.
func (c *Control) SumAt(counts *Dense[int64], ids []ID) int64 {
	// These steps are several times cheaper than others, so the account pays for
	// a quarter of them.
	c.limit += int64(len(ids) - len(ids)/4)
	// An overflow makes the running sum negative at least once.
	var sum, signs int64
	values := counts.values
	for _, id := range ids {
		if uint(id) < uint(len(values)) {
			sum += values[id]
			signs |= sum
		}
	}
	if signs < 0 {
		c.overflow()
	}
	return sum
}
