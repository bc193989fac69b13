package runtime

import (
	"hash/maphash"
	"math/rand/v2"
)

// idSpace is the part of a dictionary that does not depend on its hash.
type idSpace[K any] struct {
	values []K
	refs   []int32 // of a free id, the complement of the value that free had before
	free   int32   // one more than the id freed last, or zero
	live   int
	index  hashIndex
	frozen int  // calls to Freeze not yet matched by Thaw
	held   []ID // each holds one reference until the thaw
}

// Value returns the value that the id stands for.
func (s *idSpace[K]) Value(id ID) K { return s.values[id] }

// Retain adds a reference to the id.
func (s *idSpace[K]) Retain(id ID) { s.refs[id]++ }

// Freeze keeps every id valid until the matching Thaw. Calls nest.
func (s *idSpace[K]) Freeze() { s.frozen++ }

// Len returns the number of ids in use.
func (s *idSpace[K]) Len() int { return s.live }

// Bytes returns the memory held, apart from what values point to.
func (s *idSpace[K]) Bytes() int {
	return sliceBytes(s.values) + sliceBytes(s.refs) + sliceBytes(s.held) + sliceBytes(s.index.buckets)
}

// assign gives the value an id. The index must have room.
func (s *idSpace[K]) assign(k K, hash uint64) ID {
	id := ID(len(s.values))
	if s.free != 0 {
		id = ID(s.free - 1)
		s.free = ^s.refs[id]
		s.values[id], s.refs[id] = k, 0
	} else {
		s.values, s.refs = append(s.values, k), append(s.refs, 0)
	}
	s.live++
	s.index.add(hash, int(id))
	s.hold(id)
	return id
}

// hold keeps an unreferenced id if the dictionary is frozen, and reports whether it did.
func (s *idSpace[K]) hold(id ID) bool {
	if s.frozen == 0 {
		return false
	}
	s.refs[id] = 1
	s.held = append(s.held, id)
	return true
}

// thaw undoes one Freeze, and returns the ids that the caller must now release.
func (s *idSpace[K]) thaw() []ID {
	if s.frozen = max(s.frozen-1, 0); s.frozen > 0 {
		return nil
	}
	held := s.held
	s.held = held[:0]
	return held
}

// recycle frees an id, and reports whether that emptied the index to shrink it.
func (s *idSpace[K]) recycle(id ID, hash uint64) (emptied bool) {
	s.index.remove(hash, int(id))
	var zero K
	s.values[id], s.refs[id] = zero, ^s.free
	s.free = int32(id) + 1
	s.live--
	// Refilling the index visits every id, so it stays in proportion to them.
	if room := s.index.room(); s.live >= room/4 || room <= max(keptRoom, len(s.values)/8) {
		return false
	}
	s.index = hashIndex{}
	s.index.reset(2 * s.live)
	return true
}

// A Dict interns values as ids, and counts the references to each. The ids
// depend on the order of the calls alone, never on the hash seed. The zero value
// is empty and ready to use. A value must equal itself, which rules out a raw NaN.
type Dict[K comparable] struct {
	idSpace[K]
	seed maphash.Seed
}

// Find returns the value's id, if it has one.
func (d *Dict[K]) Find(k K) (ID, bool) {
	if d.live == 0 {
		return 0, false
	}
	hash := d.hash(k)
	for step := range d.index.buckets {
		b := d.index.probe(hash, step)
		for s := b.matches(hash); s != 0; s &= s - 1 {
			if id := b.at[s.first()]; d.values[id] == k {
				return id, true
			}
		}
		if b.passed[laneOf(hash)] == 0 {
			break
		}
	}
	return 0, false
}

// Intern returns the value's id. A new id has no references.
func (d *Dict[K]) Intern(k K) ID {
	if id, ok := d.Find(k); ok {
		return id
	}
	if d.live == d.index.room() {
		d.index.reset(d.live + 1)
		d.reindex()
	}
	return d.assign(k, d.hash(k))
}

// Release drops a reference. An id that has none left is freed for reuse.
func (d *Dict[K]) Release(id ID) {
	if d.refs[id]--; d.refs[id] == 0 {
		d.drop(id)
	}
}

// Thaw undoes a Freeze. The last one frees the ids that were interned or
// released meanwhile and have no references.
func (d *Dict[K]) Thaw() {
	for _, id := range d.thaw() {
		d.Release(id)
	}
}

func (d *Dict[K]) hash(k K) uint64 { return maphash.Comparable(d.seed, k) }

func (d *Dict[K]) drop(id ID) {
	if !d.hold(id) && d.recycle(id, d.hash(d.values[id])) {
		d.reindex()
	}
}

// reindex fills the empty index, under a new seed.
func (d *Dict[K]) reindex() {
	d.seed = maphash.MakeSeed()
	for id, k := range d.values {
		if d.refs[id] >= 0 {
			d.index.add(d.hash(k), id)
		}
	}
}

// An IntDict is a Dict for integers, with a cheaper hash.
type IntDict[K ~int64 | ~uint64] struct {
	idSpace[K]
	seed uint64
}

// Find returns the value's id, if it has one.
func (d *IntDict[K]) Find(k K) (ID, bool) {
	hash := hashInt(d.seed, uint64(k))
	for step := range d.index.buckets {
		b := d.index.probe(hash, step)
		for s := b.matches(hash); s != 0; s &= s - 1 {
			if id := b.at[s.first()]; d.values[id] == k {
				return id, true
			}
		}
		if b.passed[laneOf(hash)] == 0 {
			break
		}
	}
	return 0, false
}

// Intern returns the value's id. A new id has no references.
func (d *IntDict[K]) Intern(k K) ID {
	if id, ok := d.Find(k); ok {
		return id
	}
	if d.live == d.index.room() {
		d.index.reset(d.live + 1)
		d.reindex()
	}
	return d.assign(k, hashInt(d.seed, uint64(k)))
}

// Release drops a reference. An id that has none left is freed for reuse.
func (d *IntDict[K]) Release(id ID) {
	if d.refs[id]--; d.refs[id] == 0 {
		d.drop(id)
	}
}

// Thaw undoes a Freeze. The last one frees the ids that were interned or
// released meanwhile and have no references.
func (d *IntDict[K]) Thaw() {
	for _, id := range d.thaw() {
		d.Release(id)
	}
}

func hashInt(seed, k uint64) uint64 { return scramble(scramble(seed ^ k)) }

func (d *IntDict[K]) drop(id ID) {
	if !d.hold(id) && d.recycle(id, hashInt(d.seed, uint64(d.values[id]))) {
		d.reindex()
	}
}

// reindex fills the empty index, under a new seed.
func (d *IntDict[K]) reindex() {
	d.seed = rand.Uint64()
	for id, k := range d.values {
		if d.refs[id] >= 0 {
			d.index.add(hashInt(d.seed, uint64(k)), id)
		}
	}
}
