package runtime

// A Map is a hash map from tuples of ids. The zero value is empty and ready to
// use. It gives back memory when deletes leave it mostly empty.
type Map[K Tuple, V any] struct {
	// The exported methods inline, so a key is built once, in the caller's frame.
	entryList[K, V]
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
func (m *Map[K, V]) Add(k K) *V { return m.add(&k) }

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
	return -1, hash
}

func (m *Map[K, V]) add(k *K) *V {
	if m.full() && m.grow() {
		m.reindex()
	}
	n := len(m.entries)
	m.entries = m.entries[:n+1]
	e := &m.entries[n]
	copyTuple(&e.Key, k)
	m.index.add(hashTuple(k), n)
	return &e.Val
}

func (m *Map[K, V]) deleteAt(i int, hash uint64) {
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

func (m *Map[K, V]) reindex() {
	for i := range m.entries {
		m.index.add(hashTuple(&m.entries[i].Key), i)
	}
}
