package slots

import (
	"hash/maphash"
	"iter"
	"unsafe"

	"github.com/mvivm/mvivm/runtime"
)

// A Map is a runtime.Table that grows by pieces, for keys and values of any type. Its
// entries lie in the order of their arrival, except that a delete moves the last into the
// gap. A pointer to one is valid until a key is next added or deleted.
type Map[K comparable, V any] struct {
	index  index // an id is one more than a position
	chunks [][]runtime.Entry[K, V]
	len    int
	// putAt and putHash are those of the key that was put last.
	putAt   int
	putHash Hash
	// hints has positions by numbers that are cheaper to come by than their keys' hashes.
	hints []uint32
}

// maxHints keeps the hints in the cache, since a miss there costs more than hashing.
const maxHints = 1 << 14

func hashOf[K comparable](key K) Hash { return Hash(maphash.Comparable(valueSeed, key)) }

// Len returns the number of entries.
func (m *Map[K, V]) Len() int { return m.len }

// At returns the entry at a position.
func (m *Map[K, V]) At(i int) *runtime.Entry[K, V] {
	return &m.chunks[uint(i)/chunkSize][uint(i)%chunkSize]
}

// All yields the entries.
func (m *Map[K, V]) All(yield func(*runtime.Entry[K, V]) bool) {
	for _, chunk := range m.chunks {
		for i := range chunk {
			if !yield(&chunk[i]) {
				return
			}
		}
	}
}

// search returns a key's position, or -1, and its hash.
func (m *Map[K, V]) search(key *K) (int, Hash) {
	hash := hashOf(*key)
	id := m.index.Next(hash, 0)
	for id != 0 && m.At(int(id-1)).Key != *key {
		id = m.index.Next(hash, id)
	}
	return int(id) - 1, hash
}

// Find returns a key's value, or nil if the key is absent.
func (m *Map[K, V]) Find(key K) *V {
	if i, _ := m.search(&key); i >= 0 {
		return &m.At(i).Val
	}
	return nil
}

// Has reports whether a key is present.
func (m *Map[K, V]) Has(key K) bool { return m.Find(key) != nil }

// Put returns a key's value, after adding a zero one if the key was absent.
func (m *Map[K, V]) Put(key K) (value *V, added bool) {
	i, added := m.put(&key)
	return &m.At(i).Val, added
}

func (m *Map[K, V]) put(key *K) (i int, added bool) {
	i, hash := m.search(key)
	if m.putAt, m.putHash = i, hash; i >= 0 {
		return i, false
	}
	if i = m.len; i == len(m.chunks)*chunkSize {
		if i >= maxID {
			panic("mvivm: a result has more than two billion rows")
		}
		m.chunks = append(m.chunks, make([]runtime.Entry[K, V], 0, min(i, chunkSize)))
	}
	chunk := &m.chunks[i/chunkSize]
	*chunk = append(*chunk, runtime.Entry[K, V]{Key: *key})
	m.len, m.putAt = i+1, i
	m.index.add(hash, runtime.ID(m.len))
	return i, true
}

// Near is like Put, but returns a position, and looks first where the key with this hint
// was last time. A wrong hint costs only the ordinary search.
func (m *Map[K, V]) Near(key K, hint uint32) int {
	if len(m.hints) <= 2*m.len {
		if 4*m.len > maxHints {
			i, _ := m.put(&key)
			return i
		}
		m.hints = make([]uint32, 8*m.len+16)
	}
	at := &m.hints[uint64(hint)*uint64(len(m.hints))>>32]
	i := int(*at)
	if i >= m.len || m.At(i).Key != key {
		i, _ = m.put(&key)
		*at = uint32(i)
	}
	return i
}

// Delete removes a key, and reports whether it was present.
func (m *Map[K, V]) Delete(key K) bool {
	i, hash := m.search(&key)
	if i >= 0 {
		m.deleteAt(i, hash)
	}
	return i >= 0
}

// Drop deletes the key that Put has just been given, without searching for it again.
func (m *Map[K, V]) Drop() { m.deleteAt(m.putAt, m.putHash) }

func (m *Map[K, V]) deleteAt(i int, hash Hash) {
	m.index.remove(hash, runtime.ID(i+1))
	m.len--
	last := m.At(m.len)
	if i != m.len {
		m.index.rename(hashOf(last.Key), runtime.ID(m.len+1), runtime.ID(i+1))
		*m.At(i) = *last
	}
	*last = runtime.Entry[K, V]{}
	at := m.len / chunkSize
	m.chunks[at] = m.chunks[at][:m.len%chunkSize]
	if len(m.chunks) > at+2 { // one empty chunk stays, so that churn allocates nothing
		m.chunks[at+2], m.chunks = nil, m.chunks[:at+2]
	}
	if m.index.size > 3*m.len+splitSize {
		m.reindex()
	}
}

// reindex gives back the room of an index that deletes have left mostly empty.
func (m *Map[K, V]) reindex() {
	m.index = index{}
	for i := range m.len {
		m.index.add(hashOf(m.At(i).Key), runtime.ID(i+1))
	}
}

// Ahead is like the function of that name, for keys that are to be put.
func (m *Map[K, V]) Ahead(keys iter.Seq[K], count int) iter.Seq[K] {
	return func(yield func(K) bool) {
		m.index.reserve(count)
		for batch := range batches(keys) {
			for i := range batch {
				m.index.Touch(hashOf(batch[i]))
			}
			for i := range batch {
				if !yield(batch[i]) {
					return
				}
			}
		}
	}
}

// Bytes returns the memory held, apart from what keys and values point to.
func (m *Map[K, V]) Bytes() int {
	entries := 0
	if len(m.chunks) > 0 {
		entries = cap(m.chunks[0]) + (len(m.chunks)-1)*chunkSize
	}
	return entries*int(unsafe.Sizeof(m.chunks[0][0])) + int(unsafe.Sizeof(m.chunks[0]))*cap(m.chunks) + m.index.bytes() + 4*len(m.hints)
}
