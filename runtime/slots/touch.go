package slots

import (
	"iter"
	"unsafe"

	"github.com/mvivm/mvivm/runtime"
)

// Most of an update's time goes to cache misses: first in the indexes and the row's
// text, and then in the slots. Touching starts all those of one stage together.

// Touch starts to fetch the place of a hash in the index.
func (x *index) Touch(h Hash) {
	if x.parts != nil {
		address := h.address()
		prefetch(unsafe.Pointer(x.partOf(address).at(address)), unsafe.Sizeof(bucket{}))
	}
}

// TouchSlots starts to fetch the slot of a hash, and those of its siblings.
func (t *Table[S]) TouchSlots(h Hash) {
	if t.parts == nil {
		return
	}
	address := h.address()
	p := t.partOf(address)
	for step := range uint32(2) {
		b := p.at(address + step)
		for set := b.matches(h.tag(), 0x100-siblings); set != 0; set &= set - 1 {
			if e := b.entries[firstOf(set)]; e.address == address {
				t.touchSlot(e.id)
			}
		}
		if b.tags < onePass {
			return
		}
	}
}

func (a *array[T]) touchSlot(id runtime.ID) {
	prefetch(unsafe.Pointer(a.At(id)), unsafe.Sizeof(a.chunks[0][0])-1)
}

// TouchText starts to fetch a string.
func TouchText(s string) {
	if len(s) > 1 {
		prefetch(unsafe.Pointer(unsafe.StringData(s)), uintptr(len(s)-1))
	}
}

// Loading is what a table knows while [Ahead] gives it rows.
type Loading struct {
	// Touched says that they have been.
	Touched  bool
	expected int
}

// Ahead yields about count rows that are to be added to a table. It takes several at
// a time, and gives them all to touch, and then to touchSlots if that is not nil.
func Ahead[R any](l *Loading, rows iter.Seq[R], count int, touch, touchSlots func(*R)) iter.Seq[R] {
	return func(yield func(R) bool) {
		*l = Loading{true, count}
		defer func() { *l = Loading{} }()
		for batch := range batches(rows) {
			for i := range batch {
				touch(&batch[i])
			}
			for i := 0; touchSlots != nil && i < len(batch); i++ {
				touchSlots(&batch[i])
			}
			for i := range batch {
				if !yield(batch[i]) {
					return
				}
			}
		}
	}
}

// batches yields as many rows at a time as the cache can wait for. Each is valid until the next.
func batches[R any](rows iter.Seq[R]) iter.Seq[[]R] {
	return func(yield func([]R) bool) {
		batch := make([]R, 0, 32)
		for row := range rows {
			if batch = append(batch, row); len(batch) == cap(batch) {
				if !yield(batch) {
					return
				}
				batch = batch[:0]
			}
		}
		yield(batch)
	}
}
