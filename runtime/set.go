package runtime

import "unsafe"

// A Set is a read-only view of a sorted set of ids. The zero value is empty.
type Set struct {
	first *ID // the start of the only run, unless there is a hub
	n     int
	hub   *sortedHub
}

// Len returns the number of members.
func (s Set) Len() int { return s.n }

// Has reports whether x is a member.
func (s Set) Has(x ID) bool {
	k := 0
	if s.hub != nil {
		k = s.hub.runOf(x)
	}
	_, found := locate(s.Run(k), x)
	return found
}

// Runs returns the number of pieces that the members lie in: none for the empty
// set, and one for all but large sets.
func (s Set) Runs() int {
	if s.hub != nil {
		return len(s.hub.runs)
	}
	return min(s.n, 1)
}

// Run returns the i'th piece. Members ascend within a piece and from each to the next.
func (s Set) Run(i int) []ID {
	if s.hub != nil {
		return s.hub.runs[i].ids
	}
	return unsafe.Slice(s.first, s.n)
}

// Intersect returns the common members in ascending order, in dst's memory if
// there is enough. It takes time proportional to the smaller set's size, times
// a logarithm.
func Intersect(dst []ID, a, b Set) []ID {
	if a.n > b.n {
		a, b = b, a
	}
	if a.n == 0 {
		return dst[:0]
	}
	dst = scratch(dst, a.n+kernelSlack)
	return dst[:common(dst, a, b)]
}

// CountCommon returns the number of common members, without listing them.
func CountCommon(a, b Set) int {
	if a.n > b.n {
		a, b = b, a
	}
	if a.n == 0 {
		return 0
	}
	return common(nil, a, b)
}

// IntersectAll is Intersect for two or more sets.
func IntersectAll(dst []ID, sets ...Set) []ID {
	least, next := 0, 1
	for i := 1; i < len(sets); i++ {
		if sets[i].n < sets[least].n {
			least, next = i, least
		} else if sets[i].n < sets[next].n {
			next = i
		}
	}
	if sets[least].n == 0 {
		return dst[:0]
	}
	// The kernels cannot work in place, so the survivors wait in a second half.
	half := sets[least].n + kernelSlack
	dst = scratch(dst, 2*half)
	n := common(dst, sets[least], sets[next])
	for i, s := range sets {
		if n != 0 && i != least && i != next {
			copy(dst[half:], dst[:n])
			n = common(dst, Set{first: &dst[half], n: n}, s)
		}
	}
	return dst[:n]
}

// scratch returns n ids of any value.
func scratch(dst []ID, n int) []ID {
	if cap(dst) < n {
		return make([]ID, n, max(2*n, 64))
	}
	return dst[:n]
}

// common counts the common members of two non-empty sets, of which a is no
// larger, and lists them in dst unless that is nil.
func common(dst []ID, a, b Set) int {
	if a.hub == nil && b.hub == nil {
		return commonInRuns(dst, unsafe.Slice(a.first, a.n), unsafe.Slice(b.first, b.n))
	}
	n := 0
	for i := range a.Runs() {
		// Leap to the run of b where the next member of a belongs, and take
		// along all the others that belong there.
		for rest := a.Run(i); len(rest) != 0; {
			k, piece := 0, rest
			if b.hub != nil {
				if k = b.hub.runOf(rest[0]); k < len(b.hub.bounds) {
					piece = rest[:gallop(rest, b.hub.bounds[k])]
				}
			}
			rest = rest[len(piece):]
			n += commonInRuns(dst[min(n, len(dst)):], piece, b.Run(k))
		}
	}
	return n
}
