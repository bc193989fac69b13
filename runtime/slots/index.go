package slots

import (
	"math/bits"

	"github.com/mvivm/mvivm/runtime"
)

// An index maps hashes to ids. The first bits of a hash choose a part, and the next a
// bucket in it. A part that fills up grows, or splits in two. Entries hold their hashes,
// so neither reads a slot.
//
// An entry goes in the first bucket with room, and every full bucket on the way counts
// it as having passed. A search ends at a bucket that nothing has passed, and a removal
// undoes the counts, so churn leaves no tombstones.
type index struct {
	parts []*part // by the first depth bits; a shallower part is there repeatedly
	depth uint8
	size  int // the buckets of all parts
}

type part struct {
	buckets []bucket
	used    int32
	depth   uint8 // how many first bits its hashes share
}

// A bucket is one cache line.
type bucket struct {
	// The low seven bytes tag the entries: zero if free, else 0x80 and seven bits of the
	// hash. The last counts the entries that passed, and stays once it is full.
	tags    uint64
	entries [7]entry
}

type entry struct {
	hash uint32
	id   runtime.ID
}

const (
	tagLows  = 0x01010101010101
	tagHighs = 0x80808080808080
	onePass  = 1 << 56
	maxPass  = 255 * onePass
)

// A part doubles up to splitSize buckets, and then grows by half before it splits into
// two of that size. So a large index is between a half and four fifths full.
const (
	splitSize = 256
	maxDepth  = 21
)

func (p *part) full() bool { return 2*int(p.used) >= 11*len(p.buckets) }

func (x *index) partOf(hash uint32) *part { return x.parts[uint64(hash)<<(x.depth&63)>>32] }

func (p *part) home(hash uint32) int {
	return int(uint64(hash<<(p.depth&31)) * uint64(len(p.buckets)) >> 32)
}

func (p *part) next(i int) int {
	if i++; i == len(p.buckets) {
		return 0
	}
	return i
}

func tagOf(hash uint32) uint64 { return uint64(hash&0x7f | 0x80) }

// matches has the top bit of each entry's byte that has the hash's tag, and rarely of
// another that is used.
func (b *bucket) matches(hash uint32) uint64 {
	x := b.tags ^ tagOf(hash)*tagLows
	return (x - tagLows) &^ x & tagHighs
}

// siblings is like matches, for the hash's siblings too.
func (b *bucket) siblings(hash uint32) uint64 {
	x := (b.tags ^ tagOf(hash)*tagLows) &^ ((siblings - 1) * tagLows)
	return (x - tagLows) &^ x & tagHighs
}

func firstOf(set uint64) int { return bits.TrailingZeros64(set) >> 3 }

// Next returns the ids that may have a hash, one at a time: the first after zero,
// and zero after the last.
func (x *index) Next(h Hash, after runtime.ID) runtime.ID {
	if x.parts == nil {
		return 0
	}
	hash := h.top()
	p := x.partOf(hash)
	home := p.home(hash)
	for i := home; ; {
		b := &p.buckets[i]
		for set := b.matches(hash); set != 0; set &= set - 1 {
			switch e := b.entries[firstOf(set)]; {
			case e.hash != hash:
			case after == 0:
				return e.id
			case after == e.id:
				after = 0
			}
		}
		if b.tags < onePass {
			return 0
		}
		if i = p.next(i); i == home {
			return 0
		}
	}
}

// Reserve makes room for n keys, if the index has never held one.
func (x *index) Reserve(n int) {
	if x.parts != nil || n <= splitSize {
		return
	}
	size := n / 4 // so that hardly a part fills up
	for ; size > splitSize*3/2 && x.depth < maxDepth; size /= 2 {
		x.depth++
	}
	x.parts = make([]*part, 1<<x.depth)
	for i := range x.parts {
		x.parts[i] = x.newPart(size, x.depth)
	}
}

func (x *index) add(h Hash, id runtime.ID) {
	if x.parts == nil {
		x.parts = []*part{x.newPart(1, 0)}
	}
	hash := h.top()
	p := x.partOf(hash)
	for ; p.full(); p = x.partOf(hash) {
		x.makeRoom(p, hash)
	}
	p.put(entry{hash, id})
}

func (x *index) newPart(size int, depth uint8) *part {
	x.size += size
	p := &part{buckets: make([]bucket, size), depth: depth}
	clear(p.buckets) // a new page that is read before it is written faults twice
	return p
}

func (p *part) put(e entry) {
	p.used++
	for i := p.home(e.hash); ; i = p.next(i) {
		b := &p.buckets[i]
		if free := ^b.tags & tagHighs; free != 0 {
			at := firstOf(free)
			b.tags |= tagOf(e.hash) << (8 * at & 63)
			b.entries[at] = e
			return
		}
		if b.tags < maxPass {
			b.tags += onePass
		}
	}
}

func (p *part) all(yield func(entry) bool) {
	for i := range p.buckets {
		b := &p.buckets[i]
		for set := b.tags & tagHighs; set != 0; set &= set - 1 {
			if !yield(b.entries[firstOf(set)]) {
				return
			}
		}
	}
}

// makeRoom replaces the part that a hash is in by a larger one, or by two.
func (x *index) makeRoom(p *part, hash uint32) {
	size := len(p.buckets)
	x.size -= size
	var halves [2]*part
	if size > splitSize && p.depth < maxDepth {
		halves = x.split(p)
	} else {
		halves[0] = x.newPart(size+min(size, max(size, splitSize)/2), p.depth)
		halves[1] = halves[0]
	}
	for e := range p.all {
		halves[p.half(e)].put(e)
	}
	n := 1 << (x.depth - p.depth)
	first := int(uint64(hash)<<x.depth>>32) &^ (n - 1)
	for i := range n {
		x.parts[first+i] = halves[2*i/n]
	}
}

func (p *part) half(e entry) uint32 { return e.hash << (p.depth & 31) >> 31 }

// split returns two empty parts with room for the halves of p, however uneven.
func (x *index) split(p *part) (halves [2]*part) {
	var used [2]int
	for e := range p.all {
		used[p.half(e)]++
	}
	for i := range halves {
		halves[i] = x.newPart(max(splitSize, used[i]/5), p.depth+1)
	}
	if p.depth == x.depth {
		x.deepen()
	}
	return halves
}

func (x *index) deepen() {
	parts := make([]*part, 2*len(x.parts))
	for i := range parts {
		parts[i] = x.parts[i/2]
	}
	x.parts = parts
	x.depth++
}

func (x *index) remove(h Hash, id runtime.ID) {
	hash := h.top()
	p := x.partOf(hash)
	p.used--
	for i := p.home(hash); ; i = p.next(i) {
		b := &p.buckets[i]
		for set := b.matches(hash); set != 0; set &= set - 1 {
			if at := firstOf(set); b.entries[at].id == id {
				b.tags &^= 0xff << (8 * at & 63)
				return
			}
		}
		if b.tags < maxPass {
			b.tags -= onePass
		}
	}
}

func (x *index) bytes() int { return 64*x.size + 8*len(x.parts) }
