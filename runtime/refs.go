package runtime

import "iter"

// idLevel is a store with its refs in an array.
type idLevel struct {
	refs Dense[setRef]
	setStore
}

// Keys yields the keys whose sets are not empty, in ascending order. It takes
// time proportional to the largest key.
func (l *idLevel) Keys() iter.Seq[ID] {
	return func(yield func(ID) bool) {
		for key, r := range l.refs.values {
			if r.n != 0 && !yield(ID(key)) {
				return
			}
		}
	}
}

// Clear empties the level, in time proportional to the largest key, and keeps the memory.
func (l *idLevel) Clear() {
	l.refs.Clear()
	l.reset()
}

// Bytes returns the memory held.
func (l *idLevel) Bytes() int { return l.refs.Bytes() + l.bytes() }

// Prefetch starts to bring the key's set into the cache, and changes nothing.
// Calling it for all the sets that an update will use, before using any, makes
// their cache misses overlap. It is nearly free while the level is small.
func (l *idLevel) Prefetch(key ID) {
	if l.used > cachedIDs {
		l.prefetchSet(key)
	}
}

// cachedIDs is about how many ids of one level stay in a processor's own cache.
const cachedIDs = 1 << 18

// prefetchSet has no branch on the ref, which would wait for it to arrive.
func (l *idLevel) prefetchSet(key ID) {
	r := l.ref(key)
	inBlock := uint32((inHub - int32(r.room)) >> 31)
	at := r.at & inBlock
	prefetch(&l.pages[at>>pageBits][at%pageRoom], int(uint32(r.n)&inBlock))
}

// ref returns a ref that must not be written through if its set is empty.
func (l *idLevel) ref(key ID) *setRef {
	if refs := l.refs.values; uint(key) < uint(len(refs)) {
		return &refs[key]
	}
	return &emptyRef
}

var emptyRef setRef

// tidy ends every change.
func (l *idLevel) tidy() {
	if l.idle > l.used/2 {
		l.compactIfWasteful()
	}
}

func (l *idLevel) compactIfWasteful() {
	if l.wasteful(len(l.refs.values)) {
		l.compactRefs()
	}
}

func (l *idLevel) compactRefs() {
	refs := l.refs.values
	l.compact(func(yield func(*setRef) bool) {
		for i := 0; i < len(refs) && yield(&refs[i]); i++ {
		}
	})
}

// tupleLevel is a store with the refs of its non-empty sets in a Map.
type tupleLevel[K Tuple] struct {
	refs Map[K, setRef]
	setStore
}

// Keys yields the keys whose sets are not empty, in an order that depends on
// the changes alone.
func (l *tupleLevel[K]) Keys() iter.Seq[K] {
	return func(yield func(K) bool) {
		for _, e := range l.refs.entries {
			if !yield(e.Key) {
				return
			}
		}
	}
}

// Clear empties the level, in time proportional to its keys, and keeps the memory.
func (l *tupleLevel[K]) Clear() {
	l.refs.Clear()
	l.reset()
}

// Bytes returns the memory held.
func (l *tupleLevel[K]) Bytes() int { return l.refs.Bytes() + l.bytes() }

// tidy ends every change.
func (l *tupleLevel[K]) tidy() {
	if l.wasteful(len(l.refs.entries)) {
		l.compactRefs()
	}
}

func (l *tupleLevel[K]) compactRefs() {
	entries := l.refs.entries
	l.compact(func(yield func(*setRef) bool) {
		for i := 0; i < len(entries) && yield(&entries[i].Val); i++ {
		}
	})
}
