package numeric

// Packed is [Units] in eight bytes that are no pointer: twice their value, or else one
// more than twice their place in a [Pool]. The zero value is 0.
type Packed int64

// A Pool holds the units that are too large to be packed. The zero value is empty.
type Pool struct {
	large []Units
	free  []Packed
}

// Value returns what x stands for.
func (p *Pool) Value(x Packed) Units {
	if x&1 == 0 {
		return UnitsOf(int64(x >> 1))
	}
	return p.large[x>>1]
}

// Replace returns what stands for a, in the place of old.
func (p *Pool) Replace(old Packed, a Units) Packed {
	if old&1 != 0 {
		p.large[old>>1], p.free = Units{}, append(p.free, old)
	}
	if x := Packed(a.small.lo << 1); a == UnitsOf(int64(x>>1)) {
		return x
	}
	if last := len(p.free) - 1; last >= 0 {
		x := p.free[last]
		p.large[x>>1], p.free = a, p.free[:last]
		return x
	}
	p.large = append(p.large, a)
	return Packed(2*len(p.large) - 1)
}
