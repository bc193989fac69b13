package runtime

import "unsafe"

// SortPairs sorts pairs of dense ids in linear time, and drops repeats. It reuses
// their memory.
func SortPairs(pairs [][2]ID) [][2]ID {
	from, to := pairs, make([][2]ID, len(pairs))
	for column := 1; column >= 0; column-- {
		next, start := countKeys(from, column), uint32(0)
		for key, n := range next {
			next[key], start = start, start+n
		}
		for i := range from {
			at := &next[from[i][column&1]]
			to[*at] = from[i]
			*at++
		}
		from, to = to, from
	}
	n := min(len(pairs), 1)
	for _, p := range pairs[n:] {
		if p != pairs[n-1] {
			pairs[n] = p
			n++
		}
	}
	return pairs[:n]
}

// countKeys returns how many pairs have each id in a column.
func countKeys(pairs [][2]ID, column int) []uint32 {
	var last ID
	for i := range pairs {
		last = max(last, pairs[i][column&1])
	}
	counts := make([]uint32, uint(last)+1)
	for i := range pairs {
		counts[pairs[i][column&1]]++
	}
	return counts
}

// Fill gives an empty level the pairs from [SortPairs], keyed by one column.
func (l *SortedLevel) Fill(pairs [][2]ID, key int) { l.fill(pairs, key, maxBlock, l.Add) }

// Fill gives an empty level the pairs from [SortPairs], keyed by one column.
func (l *ListLevel) Fill(pairs [][2]ID, key int) { l.fill(pairs, key, maxScan, l.Add) }

// fill gives each set of up to blockLimit members its block at once. Members
// arrive in ascending order whichever column is the key.
func (l *idLevel) fill(pairs [][2]ID, key int, blockLimit uint32, add func(key, x ID) bool) {
	counts := countKeys(pairs, key)
	refs := make([]setRef, len(counts))
	for k, n := range counts {
		if n > 1 {
			room := nextRoom(int(min(n, blockLimit)) - 1)
			refs[k] = setRef{at: l.take(room), room: uint16(room)}
		}
	}
	l.refs.values = refs
	for i := range pairs {
		k, x := pairs[i][key&1], pairs[i][^key&1]
		if r := &refs[k]; r.room > inHub && r.n < r.room {
			l.pages[r.at>>pageBits][r.at%pageRoom+uint32(r.n)] = x
			r.n++
			l.pairs++
		} else {
			add(k, x)
		}
	}
}

// Append adds a key that must be absent, without indexing it. Until Reindex, the
// map can only be appended to, listed and measured.
func (m *Map[K, V]) Append(k K) {
	n := len(m.entries)
	if n == cap(m.entries) {
		m.reallocate(m.moreRoom())
	}
	m.entries = m.entries[:n+1]
	copyTuple(&m.entries[n].Key, &k)
}

// Reindex indexes the keys, after Append.
func (m *Map[K, V]) Reindex() {
	if len(m.entries) > 0 {
		m.index.reset(len(m.entries))
		m.reindex()
	}
}

// Marks speeds up a series of intersections that share one set, as those of a bulk
// load do, by marking its members in an array. No set may change while a Marks is
// in use.
type Marks struct {
	marked Set
	last   [2]Set
	marks  []uint8
}

// Scanning a set for marks beats searching it until it is this many times longer.
const markRatio = 32

func (m *Marks) count(a, b Set) (n int) {
	other, ok := m.choose(a, b)
	if !ok {
		return CountCommon(a, b)
	}
	for i := range other.Runs() {
		ids := other.Run(i)
		marks := m.upTo(ids)
		for ; len(ids) >= 4; ids = ids[4:] {
			n += int(markAt(marks, ids[0]) + markAt(marks, ids[1]) + markAt(marks, ids[2]) + markAt(marks, ids[3]))
		}
		for _, x := range ids {
			n += int(markAt(marks, x))
		}
	}
	return n
}

func (m *Marks) intersect(dst []ID, a, b Set) []ID {
	other, ok := m.choose(a, b)
	if !ok {
		return Intersect(dst, a, b)
	}
	dst = scratch(dst, m.marked.n+1)
	n := 0
	for i := range other.Runs() {
		ids := other.Run(i)
		marks := m.upTo(ids)
		for _, x := range ids {
			dst[n] = x
			n += int(markAt(marks, x))
		}
	}
	return dst[:n]
}

// choose returns the set to scan, if the other is marked or worth marking.
func (m *Marks) choose(a, b Set) (other Set, ok bool) {
	repeated := a
	switch {
	case a == m.last[0]:
		other = b
	case b == m.last[1]:
		repeated, other = b, a
	}
	m.last = [2]Set{a, b}
	// Marking costs a set's size, which only a like-sized scan pays for.
	if other.n == 0 || other.n > markRatio*repeated.n || repeated != m.marked && repeated.n > markRatio*other.n {
		return Set{}, false
	}
	if repeated != m.marked {
		m.set(m.marked, 0)
		m.set(repeated, 1)
		m.marked = repeated
	}
	return other, true
}

func (m *Marks) set(s Set, mark uint8) {
	for i := range s.Runs() {
		ids := s.Run(i)
		m.upTo(ids)
		for _, x := range ids {
			m.marks[x] = mark
		}
	}
}

// upTo returns the marks, grown to cover some ascending ids.
func (m *Marks) upTo(ids []ID) unsafe.Pointer {
	if last := int(ids[len(ids)-1]); last >= len(m.marks) {
		m.marks = append(m.marks, make([]uint8, last+1-len(m.marks))...)
	}
	return unsafe.Pointer(unsafe.SliceData(m.marks))
}

func markAt(marks unsafe.Pointer, x ID) uint8 { return *(*uint8)(unsafe.Add(marks, x)) }
