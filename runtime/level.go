package runtime

// A SortedLevel is one level of a trie: it maps an id to a sorted set of ids,
// ready to be intersected. The zero value is empty and ready to use.
type SortedLevel struct {
	idLevel
}

// Of returns the key's set, which is valid until the level next changes.
func (l *SortedLevel) Of(key ID) Set { return l.set(l.ref(key)) }

// Has reports whether the key's set holds x.
func (l *SortedLevel) Has(key, x ID) bool { return l.Of(key).Has(x) }

// Insert adds x if it is absent.
func (l *SortedLevel) Insert(key, x ID) (added, first bool) {
	added, first = l.insertSorted(l.refs.At(key), x)
	l.tidy()
	return added, first
}

// Add adds x, which must be absent, and reports whether it is the key's first member.
func (l *SortedLevel) Add(key, x ID) (first bool) {
	_, first = l.Insert(key, x)
	return first
}

// Delete removes x if it is present.
func (l *SortedLevel) Delete(key, x ID) (removed, last bool) {
	removed, last = l.deleteSorted(l.ref(key), x)
	l.tidy()
	return removed, last
}

// Remove removes x, which must be present, and reports whether it was the key's last member.
func (l *SortedLevel) Remove(key, x ID) (last bool) {
	_, last = l.Delete(key, x)
	return last
}

// A SortedHash is a SortedLevel whose keys are tuples.
type SortedHash[K Tuple] struct {
	tupleLevel[K]
}

// Of returns the key's set, which is valid until the level next changes.
func (l *SortedHash[K]) Of(key K) Set {
	if r := l.refs.Find(key); r != nil {
		return l.set(r)
	}
	return Set{}
}

// Has reports whether the key's set holds x.
func (l *SortedHash[K]) Has(key K, x ID) bool { return l.Of(key).Has(x) }

// Insert adds x if it is absent.
func (l *SortedHash[K]) Insert(key K, x ID) (added, first bool) {
	r, _ := l.refs.Put(key)
	added, first = l.insertSorted(r, x)
	l.tidy()
	return added, first
}

// Add adds x, which must be absent, and reports whether it is the key's first member.
func (l *SortedHash[K]) Add(key K, x ID) (first bool) {
	_, first = l.Insert(key, x)
	return first
}

// Delete removes x if it is present.
func (l *SortedHash[K]) Delete(key K, x ID) (removed, last bool) {
	i, hash := l.refs.search(&key)
	if i < 0 {
		return false, false
	}
	if removed, last = l.deleteSorted(&l.refs.entries[i].Val, x); last {
		l.refs.deleteAt(i, hash)
	}
	l.tidy()
	return removed, last
}

// Remove removes x, which must be present, and reports whether it was the key's last member.
func (l *SortedHash[K]) Remove(key K, x ID) (last bool) {
	_, last = l.Delete(key, x)
	return last
}

// A ListLevel is one level of a trie that is listed and probed, and keeps no
// order. Changes and probes take constant time. The order of a set depends
// on the changes alone. The zero value is empty and ready to use.
type ListLevel struct {
	idLevel
}

// Of returns the key's set, which is read-only and valid until the level next changes.
func (l *ListLevel) Of(key ID) []ID { return l.list(l.ref(key)) }

// Intersect returns the members that the key's set shares with s, in dst's memory
// if there is enough.
func (l *ListLevel) Intersect(dst []ID, key ID, s Set) []ID {
	return l.intersectListed(dst, l.ref(key), s)
}

// Has reports whether the key's set holds x.
func (l *ListLevel) Has(key, x ID) bool { return l.listHas(l.ref(key), x) }

// Insert adds x if it is absent.
func (l *ListLevel) Insert(key, x ID) (added, first bool) {
	added, first = l.insertListed(l.refs.At(key), x)
	l.tidy()
	return added, first
}

// Add adds x, which must be absent, and reports whether it is the key's first member.
func (l *ListLevel) Add(key, x ID) (first bool) {
	first = l.addListed(l.refs.At(key), x)
	l.tidy()
	return first
}

// Delete removes x if it is present.
func (l *ListLevel) Delete(key, x ID) (removed, last bool) {
	removed, last = l.deleteListed(l.ref(key), x)
	l.tidy()
	return removed, last
}

// Remove removes x, which must be present, and reports whether it was the key's last member.
func (l *ListLevel) Remove(key, x ID) (last bool) {
	_, last = l.Delete(key, x)
	return last
}

// A ListHash is a ListLevel whose keys are tuples.
type ListHash[K Tuple] struct {
	tupleLevel[K]
}

// Of returns the key's set, which is read-only and valid until the level next changes.
func (l *ListHash[K]) Of(key K) []ID {
	if r := l.refs.Find(key); r != nil {
		return l.list(r)
	}
	return nil
}

// Intersect returns the members that the key's set shares with s, in dst's memory
// if there is enough.
func (l *ListHash[K]) Intersect(dst []ID, key K, s Set) []ID {
	if r := l.refs.Find(key); r != nil {
		return l.intersectListed(dst, r, s)
	}
	return dst[:0]
}

// Has reports whether the key's set holds x.
func (l *ListHash[K]) Has(key K, x ID) bool {
	r := l.refs.Find(key)
	return r != nil && l.listHas(r, x)
}

// Insert adds x if it is absent.
func (l *ListHash[K]) Insert(key K, x ID) (added, first bool) {
	r, _ := l.refs.Put(key)
	added, first = l.insertListed(r, x)
	l.tidy()
	return added, first
}

// Add adds x, which must be absent, and reports whether it is the key's first member.
func (l *ListHash[K]) Add(key K, x ID) (first bool) {
	r, _ := l.refs.Put(key)
	first = l.addListed(r, x)
	l.tidy()
	return first
}

// Delete removes x if it is present.
func (l *ListHash[K]) Delete(key K, x ID) (removed, last bool) {
	i, hash := l.refs.search(&key)
	if i < 0 {
		return false, false
	}
	if removed, last = l.deleteListed(&l.refs.entries[i].Val, x); last {
		l.refs.deleteAt(i, hash)
	}
	l.tidy()
	return removed, last
}

// Remove removes x, which must be present, and reports whether it was the key's last member.
func (l *ListHash[K]) Remove(key K, x ID) (last bool) {
	_, last = l.Delete(key, x)
	return last
}
