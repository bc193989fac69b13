package runtime

import "unsafe"

// Counted is a multiset that knows how many distinct values it holds, for
// COUNT(DISTINCT). The zero value is empty.
type Counted[T comparable] struct {
	counts Table[T, int64]
}

// Add changes the count of v by n. It returns +1 when v appears, -1 when it
// goes, and otherwise 0.
func (c *Counted[T]) Add(v T, n int64) (change int) {
	if n == 0 {
		return 0
	}
	count, added := c.counts.Put(v)
	*count += n
	switch {
	case added:
		return 1
	case *count == 0:
		c.counts.Delete(v)
		return -1
	}
	return 0
}

// Len returns the number of distinct values.
func (c *Counted[T]) Len() int { return c.counts.Len() }

// Bytes returns the memory held, without what the values point to.
func (c *Counted[T]) Bytes() int { return c.counts.Bytes() }

// Ordered is a multiset that knows its first value, for MIN and MAX. The zero
// value is empty.
type Ordered[T comparable] struct {
	heap    []T // binary, of the distinct values
	members Table[T, heapMember]
}

type heapMember struct {
	count int64
	place int // in the heap
}

// Add changes the count of v by n, in logarithmic time. Every call must pass the
// same strict order.
func (o *Ordered[T]) Add(v T, n int64, before func(a, b T) bool) {
	if n == 0 {
		return
	}
	member, added := o.members.Put(v)
	member.count += n
	switch {
	case added:
		o.heap = append(o.heap, v)
		o.settle(v, len(o.heap)-1, before)
	case member.count == 0:
		hole, end := member.place, len(o.heap)-1
		o.members.Delete(v)
		last := o.heap[end]
		clear(o.heap[end:])
		o.heap = o.heap[:end]
		if hole != end {
			o.settle(last, hole, before)
		}
		if cap(o.heap) > 16 && end < cap(o.heap)/4 {
			o.heap = append(make([]T, 0, 2*end), o.heap...)
		}
	}
}

// First returns the value that comes before all others, if there is any.
func (o *Ordered[T]) First() (v T, ok bool) {
	if len(o.heap) == 0 {
		return v, false
	}
	return o.heap[0], true
}

// Bytes returns the memory held, without what the values point to.
func (o *Ordered[T]) Bytes() int {
	var v T
	return cap(o.heap)*int(unsafe.Sizeof(v)) + o.members.Bytes()
}

// settle moves a hole in the heap up or down to where v belongs, and fills it.
func (o *Ordered[T]) settle(v T, hole int, before func(a, b T) bool) {
	for hole > 0 && before(v, o.heap[(hole-1)/2]) {
		o.place(o.heap[(hole-1)/2], hole)
		hole = (hole - 1) / 2
	}
	for child := 2*hole + 1; child < len(o.heap); child = 2*hole + 1 {
		if child+1 < len(o.heap) && before(o.heap[child+1], o.heap[child]) {
			child++
		}
		if !before(o.heap[child], v) {
			break
		}
		o.place(o.heap[child], hole)
		hole = child
	}
	o.place(v, hole)
}

func (o *Ordered[T]) place(v T, i int) {
	o.heap[i] = v
	o.members.Find(v).place = i
}
