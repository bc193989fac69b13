package runtime

import (
	"hash/maphash"
	"math/big"
	"math/rand/v2"
)

// idSpace is the part of a dictionary that does not depend on its hash.
type idSpace[K any] struct {
	slots  []idSlot[K]
	free   int32 // one more than the id freed last, or zero
	live   int
	index  hashIndex
	frozen int  // calls to Freeze not yet matched by Thaw
	held   []ID // each holds one reference until the thaw
	// excess holds the references that do not fit an id's slot.
	excess map[ID]*big.Int
}

// An idSlot keeps a value and its count in one cache line, as an update needs both.
type idSlot[K any] struct {
	value K
	refs  int32 // of a free id, the complement of what idSpace.free was before
}

// Value returns the value that the id stands for.
func (s *idSpace[K]) Value(id ID) K { return s.slots[id].value }

// Retain adds a reference to the id.
func (s *idSpace[K]) Retain(id ID) { s.slots[id].refs++ }

// Freeze keeps every id valid until the matching Thaw. Calls nest.
func (s *idSpace[K]) Freeze() { s.frozen++ }

// Len returns the number of ids in use.
func (s *idSpace[K]) Len() int { return s.live }

// Bytes returns the memory held, apart from what values point to.
func (s *idSpace[K]) Bytes() int {
	return sliceBytes(s.slots) + sliceBytes(s.held) + sliceBytes(s.index.buckets)
}

// assign gives the value an id. The index must have room.
func (s *idSpace[K]) assign(k K, hash uint64) ID {
	id := ID(len(s.slots))
	if s.free != 0 {
		id = ID(s.free - 1)
		s.free = ^s.slots[id].refs
		s.slots[id] = idSlot[K]{value: k}
	} else {
		s.slots = append(s.slots, idSlot[K]{value: k})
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
	s.slots[id].refs = 1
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
	s.slots[id] = idSlot[K]{refs: ^s.free}
	s.free = int32(id) + 1
	s.live--
	// Refilling the index visits every id, so it stays in proportion to them.
	if room := s.index.room(); s.live >= room/4 || room <= max(keptRoom, len(s.slots)/8) {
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
			if id := b.at[s.first()]; d.slots[id].value == k {
				return id, true
			}
		}
		if b.passed(hash) == 0 {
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
	if d.slots[id].refs--; d.slots[id].refs == 0 {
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
	if !d.hold(id) && d.recycle(id, d.hash(d.slots[id].value)) {
		d.reindex()
	}
}

// reindex fills the empty index, under a new seed.
func (d *Dict[K]) reindex() {
	d.seed = maphash.MakeSeed()
	for id, slot := range d.slots {
		if slot.refs >= 0 {
			d.index.add(d.hash(slot.value), id)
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
			if id := b.at[s.first()]; d.slots[id].value == k {
				return id, true
			}
		}
		if b.passed(hash) == 0 {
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
	if d.slots[id].refs--; d.slots[id].refs == 0 {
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
	if !d.hold(id) && d.recycle(id, hashInt(d.seed, uint64(d.slots[id].value))) {
		d.reindex()
	}
}

// reindex fills the empty index, under a new seed.
func (d *IntDict[K]) reindex() {
	d.seed = rand.Uint64()
	for id, slot := range d.slots {
		if slot.refs >= 0 {
			d.index.add(hashInt(d.seed, uint64(slot.value)), id)
		}
	}
}
