package slots

import (
	"iter"
	"unsafe"
)

// Most of an update's time goes to cache misses: first in the indexes and the row's
// text, and then in the slots. Touching starts all those of one stage together.

// Touch starts to fetch the place of a hash in the index.
func (x *index) Touch(h Hash) {
	if x.parts != nil {
		p := x.partOf(h.top())
		prefetch(unsafe.Pointer(&p.buckets[p.home(h.top())]), unsafe.Sizeof(bucket{}))
	}
}

// TouchSlots starts to fetch the slot of a hash, and those of its siblings.
func (t *Table[S]) TouchSlots(h Hash) {
	if t.parts == nil {
		return
	}
	hash := h.top()
	p := t.partOf(hash)
	i := p.home(hash)
	for range 2 {
		b := &p.buckets[i]
		for set := b.siblings(hash); set != 0; set &= set - 1 {
			if e := b.entries[firstOf(set)]; e.hash^hash < siblings {
				slot := t.At(e.id)
				prefetch(unsafe.Pointer(slot), unsafe.Sizeof(*slot)-1)
			}
		}
		if i = p.next(i); b.tags < onePass {
			return
		}
	}
}

// TouchText starts to fetch a string.
func TouchText(s string) {
	if len(s) > 1 {
		prefetch(unsafe.Pointer(unsafe.StringData(s)), uintptr(len(s)-1))
	}
}

// Ahead yields some rows. It gives each to touch a while before, and in between to
// touchSlots, if that is not nil.
func Ahead[R any](rows iter.Seq[R], touch, touchSlots func(*R)) iter.Seq[R] {
	const lead = 16
	return func(yield func(R) bool) {
		var waiting [lead]R
		var n uint
		for row := range rows {
			place := &waiting[n%lead]
			if n >= lead && !yield(*place) {
				return
			}
			*place = row
			if touch(place); n >= lead/2 && touchSlots != nil {
				touchSlots(&waiting[(n-lead/2)%lead])
			}
			n++
		}
		for i := n - min(n, lead); i < n && yield(waiting[i%lead]); i++ {
		}
	}
}
