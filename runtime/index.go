package runtime

import (
	"math/bits"
	"unsafe"
)

// A hashIndex maps hashes to positions in an array that its owner keeps. The
// owner also compares the keys, so that this code need not be generic.
//
// A position goes in the first bucket with room, counting from the one that its
// hash names, and every full bucket on the way counts it as having passed. A
// search ends at a bucket that nothing has passed, and a delete undoes the
// counts, so churn leaves no tombstones and never forces a rebuild.
type hashIndex struct {
	buckets []bucket // none, or a power of two
}

// A bucket is half a cache line.
type bucket struct {
	// The low six bytes tag the slots: zero if free, else 0x80 and seven bits of the hash.
	// Above them are four counts of positions that passed, split by two more bits of the hash.
	state uint64
	at    [6]uint32
}

const (
	bucketLoad = 4 // the most positions per bucket, on average

	tagLows   = 0x010101010101
	tagHighs  = 0x808080808080
	maxPassed = 15 // a count that gets here stays

	// A container with room for no more than this never shrinks.
	keptRoom = 256
)

func tagOf(hash uint64) uint64 { return hash&0x7f | 0x80 }

func countShift(hash uint64) uint64 { return 48 | hash>>7&0b1100 }

// slotSet has the top bit set in the byte of each slot that it holds.
type slotSet uint64

func (s slotSet) first() int { return bits.TrailingZeros64(uint64(s)) >> 3 & 7 }

// matches returns the slots with the hash's tag, and rarely other used ones.
func (b *bucket) matches(hash uint64) slotSet {
	x := b.state ^ tagOf(hash)*tagLows
	return slotSet((x - tagLows) &^ x & tagHighs)
}

// passed returns how many positions with hashes like this one found the bucket full.
func (b *bucket) passed(hash uint64) uint64 { return b.state >> countShift(hash) & maxPassed }

// probe returns the bucket that a hash visits at the given step. Triangular
// strides reach every bucket in as many steps as there are buckets.
func (x *hashIndex) probe(hash uint64, step int) *bucket {
	return &x.buckets[(uint(hash>>32)+uint(step)*uint(step+1)/2)&uint(len(x.buckets)-1)]
}

// room returns how many positions the index may hold.
func (x *hashIndex) room() int { return len(x.buckets) * bucketLoad }

// reset empties the index and gives it room for n positions, in the memory that
// it has if that is enough.
func (x *hashIndex) reset(n int) {
	size := 1 << bits.Len(uint(max(n-1, 0)/bucketLoad))
	if size > cap(x.buckets) {
		x.buckets = make([]bucket, size)
	}
	// New memory is cleared too: a page that is read before it is written faults twice.
	x.buckets = x.buckets[:size]
	clear(x.buckets)
}

// add records a position. There must be room.
func (x *hashIndex) add(hash uint64, at int) {
	for step := 0; ; step++ {
		b := x.probe(hash, step)
		if free := slotSet(^b.state & tagHighs); free != 0 {
			slot := free.first()
			b.state |= tagOf(hash) << (8 * slot)
			b.at[slot] = uint32(at)
			return
		}
		if b.passed(hash) != maxPassed {
			b.state += 1 << countShift(hash)
		}
	}
}

// addAll records consecutive positions. It first reads their buckets, in a loop so short
// that all the reads are under way at once. The result only keeps the compiler from dropping them.
//
//go:noinline
func (x *hashIndex) addAll(hashes []uint64, first int) (sum uint64) {
	for _, hash := range hashes {
		sum += x.probe(hash, 0).state
	}
	for i, hash := range hashes {
		x.add(hash, first+i)
	}
	return sum
}

// remove forgets a position that was added with this hash.
func (x *hashIndex) remove(hash uint64, at int) {
	for step := 0; ; step++ {
		b := x.probe(hash, step)
		for s := b.matches(hash); s != 0; s &= s - 1 {
			if slot := s.first(); b.at[slot] == uint32(at) {
				b.state &^= 0xff << (8 * slot)
				return
			}
		}
		if b.passed(hash) != maxPassed {
			b.state -= 1 << countShift(hash)
		}
	}
}

// move changes a position that was added with this hash.
func (x *hashIndex) move(hash uint64, from, to int) {
	for step := 0; ; step++ {
		b := x.probe(hash, step)
		for s := b.matches(hash); s != 0; s &= s - 1 {
			if slot := s.first(); b.at[slot] == uint32(from) {
				b.at[slot] = uint32(to)
				return
			}
		}
	}
}

// sliceBytes returns the size of the array behind s.
func sliceBytes[T any](s []T) int {
	var elem T
	return cap(s) * int(unsafe.Sizeof(elem))
}
