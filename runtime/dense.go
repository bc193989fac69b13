package runtime

// A Dense holds a value for every id, which is zero until it is set.
type Dense[V any] struct {
	values []V
}

// Get returns the id's value.
func (d *Dense[V]) Get(id ID) (v V) {
	if values := d.values; uint(id) < uint(len(values)) {
		return values[id]
	}
	return v
}

// At returns a pointer to the id's value, valid until the next call to At.
func (d *Dense[V]) At(id ID) *V {
	for uint(id) >= uint(len(d.values)) {
		var zero V
		d.values = append(d.values, zero)
	}
	return &d.values[id]
}

// Slice returns the values by id, up to the largest id that At was given.
func (d *Dense[V]) Slice() []V { return d.values }

// Clear zeroes every value and keeps the memory.
func (d *Dense[V]) Clear() {
	clear(d.values)
	d.values = d.values[:0]
}

// Bytes returns the memory held, apart from what values point to.
func (d *Dense[V]) Bytes() int { return sliceBytes(d.values) }
