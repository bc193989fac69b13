package runtime

// A Map is a hash map from tuples of ids. The zero value is empty and ready to
// use. It gives back memory when deletes leave it mostly empty.
type Map[K Tuple, V any] struct {
	// The exported methods inline, so a key is built once, in the caller's frame.
	entryList[K, V]
	// waiting is how many of the last entries are not in the index yet.
	waiting int
}

// Keys that Add gives to a large map enter its index together, so that their cache misses overlap.
const (
	cachedBuckets = 1 << 15
	maxWaiting    = 32
)

// Clear deletes every entry, in time proportional to their number, and keeps
// the memory.
func (m *Map[K, V]) Clear() {
	m.waiting = 0
	m.entryList.Clear()
}

// Find returns the key's value, or nil if the key is absent.
func (m *Map[K, V]) Find(k K) *V {
	if len(m.entries) == 0 {
		return nil
	}
	return m.find(&k)
}

// Has reports whether the key is present.
func (m *Map[K, V]) Has(k K) bool { return len(m.entries) != 0 && m.find(&k) != nil }

// Put returns the key's value, after adding a zero one if the key was absent.
func (m *Map[K, V]) Put(k K) (v *V, added bool) {
	return m.put(&k)
}

func (m *Map[K, V]) put(k *K) (v *V, added bool) {
	if i, _ := m.search(k); i >= 0 {
		return &m.entries[i].Val, false
	}
	return m.add(k), true
}

// Add adds a key that must be absent, and returns its zero value.
func (m *Map[K, V]) Add(k K) *V { return m.addSoon(&k) }

func (m *Map[K, V]) addSoon(k *K) *V {
	if len(m.index.buckets) <= cachedBuckets {
		return m.add(k)
	}
	e := m.push(k)
	if m.waiting++; m.waiting == maxWaiting {
		m.settle()
	}
	return &e.Val
}

// Delete removes the key, and reports whether it was present.
func (m *Map[K, V]) Delete(k K) bool { return m.delete(&k) }

func (m *Map[K, V]) delete(k *K) bool {
	i, hash := m.search(k)
	if i < 0 {
		return false
	}
	m.deleteAt(i, hash)
	return true
}

func (m *Map[K, V]) find(k *K) *V {
	if i, _ := m.search(k); i >= 0 {
		return &m.entries[i].Val
	}
	return nil
}

// search returns the key's position, or -1, and its hash.
func (m *Map[K, V]) search(k *K) (int, uint64) {
	hash := hashTuple(k)
	for step := range m.index.buckets {
		b := m.index.probe(hash, step)
		for s := b.matches(hash); s != 0; s &= s - 1 {
			if i := b.at[s.first()]; sameTuple(&m.entries[i].Key, k) {
				return int(i), hash
			}
		}
		if b.passed(hash) == 0 {
			break
		}
	}
	for i := len(m.entries) - m.waiting; i < len(m.entries); i++ {
		if sameTuple(&m.entries[i].Key, k) {
			return i, hash
		}
	}
	return -1, hash
}

func (m *Map[K, V]) add(k *K) *V {
	m.settle()
	e := m.push(k)
	m.index.add(hashTuple(k), len(m.entries)-1)
	return &e.Val
}

// push adds an entry that the index has room for, but does not have.
func (m *Map[K, V]) push(k *K) *Entry[K, V] {
	if m.full() && m.grow() {
		m.reindex()
	}
	n := len(m.entries)
	m.entries = m.entries[:n+1]
	e := &m.entries[n]
	copyTuple(&e.Key, k)
	return e
}

func (m *Map[K, V]) deleteAt(i int, hash uint64) {
	m.settle()
	m.index.remove(hash, i)
	if last := len(m.entries) - 1; i != last {
		m.index.move(hashTuple(&m.entries[last].Key), last, i)
	}
	m.fill(i)
	if m.sparse() {
		m.shrink()
		m.reindex()
	}
}

func (m *Map[K, V]) settle() {
	if m.waiting != 0 {
		m.indexFrom(len(m.entries) - m.waiting)
	}
}

func (m *Map[K, V]) reindex() { m.indexFrom(0) }

// indexFrom puts the entries from a position on in the index.
func (m *Map[K, V]) indexFrom(first int) {
	m.waiting = 0
	var hashes [maxWaiting]uint64
	for ; first < len(m.entries); first += maxWaiting {
		n := min(maxWaiting, len(m.entries)-first)
		for i := range n {
			hashes[i] = hashTuple(&m.entries[first+i].Key)
		}
		m.index.addAll(hashes[:n], first)
	}
}
