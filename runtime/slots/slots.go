// Package slots holds rows by their keys, packed and free of pointers. It serves
// generated code.
//
// Glossary:
//
//   - slot: all that is held for one key: its row, if the table has one, and whatever
//     a view keeps for it. A slot never moves.
//   - id: a slot's number. Zero stands for none.
//   - pool: what turns the values of one type into small numbers, and back.
//
// Everything here grows by pieces of a bounded size, so no call copies a large table.
// All zero values are empty and ready to use.
package slots

import (
	"unsafe"

	"github.com/mvivm/mvivm/runtime"
)

const chunkSize = 256

// array hands out places for values. Those that were given back go first.
type array[T any] struct {
	chunks []*[chunkSize]T
	last   runtime.ID // the highest id so far
	free   []runtime.ID
}

// At returns the place of an id that is at most Last.
func (a *array[T]) At(id runtime.ID) *T {
	// Indexing would check for nil by reading the chunk's first byte, which is one more cache miss.
	return (*T)(unsafe.Add(unsafe.Pointer(a.chunks[id/chunkSize]), uintptr(id%chunkSize)*unsafe.Sizeof(a.chunks[0][0])))
}

// Last returns the highest id so far. The free places beneath it are zero.
func (a *array[T]) Last() runtime.ID { return a.last }

// take returns the id of a place that is zero.
func (a *array[T]) take() runtime.ID {
	if n := len(a.free) - 1; n >= 0 {
		id := a.free[n]
		a.free = a.free[:n]
		return id
	}
	if a.last++; int(a.last/chunkSize) == len(a.chunks) {
		if a.last >= maxID {
			panic("mvivm: a table has more than two billion rows")
		}
		a.chunks = append(a.chunks, new([chunkSize]T))
	}
	return a.last
}

// maxID leaves a bit for pools to tell ids from values, and room for the texts of one byte.
const maxID = 1<<31 - 1<<16

func (a *array[T]) give(id runtime.ID) {
	var zero T
	*a.At(id) = zero
	a.free = append(a.free, id)
}

func (a *array[T]) len() int { return int(a.last) - len(a.free) }

func (a *array[T]) bytes() int {
	var zero T
	return len(a.chunks)*chunkSize*int(unsafe.Sizeof(zero)) + 8*cap(a.chunks) + 4*cap(a.free)
}

// A Table holds slots of type S, and finds them by the hashes of their keys. Its
// user compares the keys.
type Table[S any] struct {
	index
	array[S]
	// The pools of its numbers and times.
	Ints  Ints
	Days  Days
	Times Times
	Loading
}

// Add returns the id of a new slot, which is zero.
func (t *Table[S]) Add(hash Hash) runtime.ID {
	id := t.take()
	t.enter(hash, id)
	return id
}

func (t *Table[S]) enter(hash Hash, id runtime.ID) {
	if t.parts == nil {
		t.reserve(t.expected)
	}
	t.add(hash, id)
}

// Remove frees a slot that was added with this hash.
func (t *Table[S]) Remove(hash Hash, id runtime.ID) {
	t.remove(hash, id)
	t.give(id)
}

// Len returns the number of slots.
func (t *Table[S]) Len() int { return t.len() }

// Bytes returns the memory held, apart from what slots point to.
func (t *Table[S]) Bytes() int {
	return t.index.bytes() + t.array.bytes() + t.Ints.large.bytes() + t.Days.others.bytes() + t.Times.others.bytes()
}

// A List is a sequence of slots, each of which has a Link for it.
type List struct{ First, last runtime.ID }

// A Link is a slot's place in a List.
type Link struct{ previous, Next runtime.ID }

// Append puts a slot at the end of the list.
func (l *List) Append(id runtime.ID, linkOf func(runtime.ID) *Link) {
	*linkOf(id) = Link{previous: l.last}
	if l.last == 0 {
		l.First = id
	} else {
		linkOf(l.last).Next = id
	}
	l.last = id
}

// Remove takes one of its slots out of the list.
func (l *List) Remove(id runtime.ID, linkOf func(runtime.ID) *Link) {
	link := *linkOf(id)
	if link.previous == 0 {
		l.First = link.Next
	} else {
		linkOf(link.previous).Next = link.Next
	}
	if link.Next == 0 {
		l.last = link.previous
	} else {
		linkOf(link.Next).previous = link.previous
	}
}
