package runtime

import "math/bits"

// An Entry is a key with its value. The value comes first so that an empty one
// takes no space.
type Entry[K, V any] struct {
	Val V
	Key K
}

// entryList is the part of a Map or Table that does not depend on its hash.
type entryList[K, V any] struct {
	entries []Entry[K, V]
	index   hashIndex
	deletes uint64 // since the last Clear or shrink
}

// Len returns the number of entries.
func (l *entryList[K, V]) Len() int { return len(l.entries) }

// Entries returns the entries in the order of their arrival, except that a
// delete moves the last one into the gap. The slice, like any pointer to a
// value, is valid until a key is next added or deleted.
func (l *entryList[K, V]) Entries() []Entry[K, V] { return l.entries }

// Clear deletes every entry, in time proportional to their number, and keeps
// the memory.
func (l *entryList[K, V]) Clear() {
	l.deletes = 0
	if len(l.entries) != 0 {
		l.index.reset(len(l.entries))
		clear(l.entries)
		l.entries = l.entries[:0]
	}
}

// Bytes returns the memory held, apart from what keys and values point to.
func (l *entryList[K, V]) Bytes() int {
	return sliceBytes(l.entries) + sliceBytes(l.index.buckets)
}

// Entries double their room up to this size, which touches the least new
// memory. Beyond it they grow in half steps, which leaves the least unused.
const doublingBytes = 4 << 20

// full reports whether one more entry needs a call to grow.
func (l *entryList[K, V]) full() bool {
	return len(l.entries) == min(cap(l.entries), l.index.room())
}

// grow makes room for one more entry, and reports whether that emptied the index.
func (l *entryList[K, V]) grow() (emptied bool) {
	n := len(l.entries)
	if n == cap(l.entries) {
		l.reallocate(l.moreRoom())
	}
	if n < l.index.room() {
		return false
	}
	l.index.reset(n + 1)
	return true
}

func (l *entryList[K, V]) moreRoom() int {
	n := len(l.entries)
	if sliceBytes(l.entries) < doublingBytes {
		return max(nextRoom(n), 2*n)
	}
	return nextRoom(n)
}

// fill moves the last entry to position i and zeroes its old place.
func (l *entryList[K, V]) fill(i int) {
	last := len(l.entries) - 1
	l.entries[i] = l.entries[last]
	l.entries[last] = Entry[K, V]{}
	l.entries = l.entries[:last]
	l.deletes++
}

// sparse reports whether deletes have left most of the memory unused. Room that
// Clear left does not count, since it is about to be filled again.
func (l *entryList[K, V]) sparse() bool {
	third := cap(l.entries) / 3
	return len(l.entries) < third && third > keptRoom/3 && l.deletes > uint64(third)
}

// shrink gives up unused memory, and empties the index.
func (l *entryList[K, V]) shrink() {
	l.reallocate(nextRoom(len(l.entries)))
	l.index = hashIndex{}
	l.index.reset(len(l.entries))
	l.deletes = 0
}

func (l *entryList[K, V]) reallocate(room int) {
	entries := make([]Entry[K, V], room)
	copy(entries, l.entries)
	l.entries = entries[:len(l.entries)]
}

// nextRoom returns the first of 4, 6, 8, 12, 16, 24, ... that is above n.
func nextRoom(n int) int {
	if n < 4 {
		return 4
	}
	shift := bits.Len(uint(n)) - 2
	return (n>>shift + 1) << shift
}
