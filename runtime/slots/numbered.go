package slots

import (
	"unsafe"

	"github.com/mvivm/mvivm/runtime"
)

// A Numbered is a [Table] whose key is one integer, which is the first field of S.
//
// Such keys mostly come from a sequence. While they are dense enough, an array by key takes
// the place of the index. If they become so only later, each new key moves a few others there.
type Numbered[S any] struct {
	Table[S]
	// direct has the id of every key below limit. The index has the others.
	direct idArray
	limit  uint64
	hashed int

	highest uint64 // of all keys so far; a negative one is higher than any other
	// While the index is being left, direct has all its keys too, up to the slot copied.
	moving bool
	copied runtime.ID
}

const (
	// spread is the most places in the array for each slot.
	spread = 6
	// movePace is how many slots each new key copies.
	movePace = 16
)

func hashOfNumber(key int64) Hash { return Hash(0).Number(uint64(key)) }

func (t *Numbered[S]) keyOf(id runtime.ID) *int64 { return (*int64)(unsafe.Pointer(t.At(id))) }

// Find returns a key's slot and its id, if it has one.
func (t *Numbered[S]) Find(key int64) (runtime.ID, *S) {
	var id runtime.ID
	if uint64(key) < t.limit {
		id = *t.direct.at(uint64(key))
	} else {
		id = t.search(key)
	}
	if id == 0 {
		return 0, nil
	}
	return id, t.At(id)
}

// Make returns a key's slot and its id. A new one is zero but for the key.
func (t *Numbered[S]) Make(key int64) (runtime.ID, *S) {
	if id, slot := t.Find(key); id != 0 {
		return id, slot
	}
	id := t.insert(key)
	return id, t.At(id)
}

func (t *Numbered[S]) search(key int64) runtime.ID {
	hash := hashOfNumber(key)
	id := t.Next(hash, 0)
	for id != 0 && *t.keyOf(id) != key {
		id = t.Next(hash, id)
	}
	return id
}

func (t *Numbered[S]) insert(key int64) runtime.ID {
	id := t.take()
	*t.keyOf(id), t.highest = key, max(t.highest, uint64(key))
	if uint64(key) >= t.limit {
		dense := t.highest < spread*uint64(max(t.len(), t.expected))+pageKeys
		if !dense || t.hashed > 0 {
			t.hashed++
			t.enter(hashOfNumber(key), id)
			t.move(dense, key, id)
			return id
		}
		t.direct.cover(t.highest)
		t.leaveIndex()
	}
	t.direct.set(uint64(key), id)
	return id
}

// move goes on leaving the index, which has just got a key, or else gives that up.
func (t *Numbered[S]) move(dense bool, key int64, id runtime.ID) {
	if !dense && (!t.moving || uint64(key) >= t.direct.size()) {
		t.direct.cut(t.limit)
		t.moving, t.copied = false, 0
		return
	}
	t.moving = true
	t.direct.cover(t.highest)
	t.direct.set(uint64(key), id)
	for end := min(t.copied+movePace, t.last); t.copied < end; {
		t.copied++
		if key := *t.keyOf(t.copied); key != 0 { // which a free slot has too
			t.direct.set(uint64(key), t.copied)
		}
	}
	if t.copied == t.last {
		zero, _ := t.Find(0)
		t.direct.set(0, zero)
		t.leaveIndex()
	}
}

func (t *Numbered[S]) leaveIndex() {
	t.index, t.hashed, t.limit, t.moving, t.copied = index{}, 0, t.direct.size(), false, 0
}

// Remove frees a slot.
func (t *Numbered[S]) Remove(id runtime.ID) {
	key := *t.keyOf(id)
	t.give(id)
	if uint64(key) < t.direct.size() {
		t.direct.set(uint64(key), 0)
	}
	if uint64(key) >= t.limit {
		t.hashed--
		t.remove(hashOfNumber(key), id)
	} else if t.hashed > 0 && t.hashed == t.len() && !t.moving { // a sliding window has left the array behind
		t.direct, t.limit = idArray{}, 0
	}
}

// Touch starts to fetch the place of a key.
func (t *Numbered[S]) Touch(key int64) {
	if uint64(key) < t.limit {
		prefetch(unsafe.Pointer(t.direct.at(uint64(key))), 0)
	} else {
		t.index.Touch(hashOfNumber(key))
	}
}

// TouchSlots starts to fetch the slot of a key.
func (t *Numbered[S]) TouchSlots(key int64) {
	if uint64(key) >= t.limit {
		t.Table.TouchSlots(hashOfNumber(key))
	} else if id := *t.direct.at(uint64(key)); id != 0 {
		t.touchSlot(id)
	}
}

// Bytes returns the memory held, apart from what slots point to.
func (t *Numbered[S]) Bytes() int { return t.Table.Bytes() + t.direct.bytes() }

// An idArray has an id for each key below its size.
type idArray struct {
	pages []*idPage // those that were never written are all emptyPage
	own   int
}

const pageKeys = 1024

type idPage [pageKeys]runtime.ID

var emptyPage idPage

func (a *idArray) size() uint64 { return uint64(len(a.pages)) * pageKeys }

// at is like [array.At].
func (a *idArray) at(key uint64) *runtime.ID {
	return (*runtime.ID)(unsafe.Add(unsafe.Pointer(a.pages[key/pageKeys]), key%pageKeys*4))
}

func (a *idArray) set(key uint64, id runtime.ID) {
	if page := &a.pages[key/pageKeys]; *page == &emptyPage {
		*page = new(idPage)
		a.own++
	}
	*a.at(key) = id
}

func (a *idArray) cover(key uint64) {
	for a.size() <= key {
		a.pages = append(a.pages, &emptyPage)
	}
}

// cut shortens the array to a size that it has had.
func (a *idArray) cut(size uint64) {
	for last := len(a.pages) - 1; a.size() > size; last-- {
		if a.pages[last] != &emptyPage {
			a.own--
		}
		a.pages[last], a.pages = nil, a.pages[:last]
	}
}

func (a *idArray) bytes() int { return 4*pageKeys*a.own + 8*cap(a.pages) }
