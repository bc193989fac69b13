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

// Meet is [Intersect] into a rule's own buffer, at a step for the call and one for
// each member of the smaller set. marks is nil except during a bulk load.
func (c *Control) Meet(buffer *[]ID, marks *Marks, a, b Set) []ID {
	n := min(a.n, b.n)
	c.Steps += int64(n) + 1
	switch {
	case n == 0:
		return nil
	case marks != nil:
		*buffer = marks.intersect(*buffer, a, b)
	default:
		*buffer = Intersect(*buffer, a, b)
	}
	return *buffer
}

// MeetCount is the length of what Meet would return.
func (c *Control) MeetCount(marks *Marks, a, b Set) int64 {
	n := min(a.n, b.n)
	c.Steps += int64(n) + 1
	c.discount(n)
	if marks != nil {
		return int64(marks.count(a, b))
	}
	return int64(CountCommon(a, b))
}

// MeetAll is Meet for three sets or more.
func (c *Control) MeetAll(buffer *[]ID, sets ...Set) []ID {
	n := sets[0].n
	for _, s := range sets {
		n = min(n, s.n)
	}
	c.Steps += int64(n) + 1
	*buffer = IntersectAll(*buffer, sets...)
	return *buffer
}

// MeetListCost is the number of steps in which a list meets a set.
func MeetListCost(list []ID, s Set) int64 { return int64(min(len(list), s.n)) + 1 }

// SumAt adds up the counts of some ids. No count may be negative.
func (c *Control) SumAt(counts *Dense[int64], ids []ID) int64 {
	c.discount(len(ids))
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
