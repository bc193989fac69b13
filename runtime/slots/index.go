package slots

import (
	"math/bits"

	"github.com/mvivm/mvivm/runtime"
)

// An index maps hashes to ids. The first bits of a hash's address choose a part, and the
// last a bucket in it. A part that fills up doubles while it is small, and then splits in
// two. Entries hold their addresses, so neither reads a slot.
//
// An entry goes in the first bucket with room, and every full bucket on the way counts
// it as having passed. A search ends at a bucket that nothing has passed, and a removal
// undoes the counts, so churn leaves no tombstones.
type index struct {
	parts []*part // by the first depth bits; a shallower part is there repeatedly
	depth uint8
	size  int      // the buckets of all parts
	spare []bucket // of the part that split last
}

type part struct {
	buckets []bucket // a power of two
	used    int32
	depth   uint8 // how many first bits its addresses share
}

// A bucket is one cache line.
type bucket struct {
	// The low seven bytes tag the entries, or are zero where one is free. The last counts
	// the entries that passed, and stays once it is full.
	tags    uint64
	entries [7]entry
}

type entry struct {
	address uint32
	id      runtime.ID
}

const (
	tagLows  = 0x01010101010101
	tagHighs = 0x80808080808080
	onePass  = 1 << 56
	maxPass  = 255 * onePass

	splitSize  = 256
	cachedSize = 4096
	maxDepth   = 24
)

// full is true at five sixths, which leaves a large index about three fifths full: see
// [Hash.address]. A small one is kept sparser, since it waits on branches and not on memory.
func (x *index) full(p *part) bool {
	if x.size < cachedSize {
		return int(p.used) >= 3*len(p.buckets)
	}
	return 4*int(p.used) >= 23*len(p.buckets)
}

func (x *index) partOf(address uint32) *part { return x.parts[uint64(address)<<(x.depth&63)>>32] }

// at returns a bucket by an address, or by that plus a number of steps.
func (p *part) at(i uint32) *bucket { return &p.buckets[i&uint32(len(p.buckets)-1)] }

// matches has the top bit of each entry's byte whose tag agrees with one in some bits,
// and rarely of another that is used.
func (b *bucket) matches(tag, bits uint64) uint64 {
	x := (b.tags ^ tag*tagLows) & (bits * tagLows)
	return (x - tagLows) &^ x & tagHighs
}

func firstOf(set uint64) int { return bits.TrailingZeros64(set) >> 3 }

// Next returns the ids that may have a hash, one at a time: the first after zero,
// and zero after the last.
func (x *index) Next(h Hash, after runtime.ID) runtime.ID {
	if x.parts == nil {
		return 0
	}
	address := h.address()
	p := x.partOf(address)
	for step := range uint32(len(p.buckets)) {
		b := p.at(address + step)
		for set := b.matches(h.tag(), 0xff); set != 0; set &= set - 1 {
			switch e := b.entries[firstOf(set)]; {
			case e.address != address:
			case after == 0:
				return e.id
			case after == e.id:
				after = 0
			}
		}
		if b.tags < onePass {
			break
		}
	}
	return 0
}

// reserve makes room for n keys, if the index has never held one.
func (x *index) reserve(n int) {
	if x.parts != nil || n < 4*cachedSize {
		return
	}
	var parts []*part
	var divide func(first uint32, depth uint8)
	divide = func(first uint32, depth uint8) {
		if float64(n)*share(first, depth) > 5.5*splitSize {
			divide(first, depth+1)
			divide(first|1<<31>>depth, depth+1)
			return
		}
		parts, x.depth = append(parts, x.newPart(splitSize, depth)), max(x.depth, depth)
	}
	divide(0, 0)
	x.parts = make([]*part, 0, 1<<x.depth)
	for _, p := range parts {
		for range 1 << (x.depth - p.depth) {
			x.parts = append(x.parts, p)
		}
	}
}

func (x *index) add(h Hash, id runtime.ID) {
	if x.parts == nil {
		x.parts = []*part{x.newPart(1, 0)}
	}
	address := h.address()
	p := x.partOf(address)
	for ; x.full(p); p = x.partOf(address) {
		x.makeRoom(p, address)
	}
	p.put(entry{address, id}, h.tag())
}

func (x *index) newPart(size int, depth uint8) *part {
	x.size += size
	p := &part{depth: depth}
	if len(x.spare) == size {
		p.buckets, x.spare = x.spare, nil
	} else {
		p.buckets = make([]bucket, size)
	}
	clear(p.buckets) // a new page that is read before it is written faults twice
	return p
}

// place enters a part, given one of its addresses.
func (x *index) place(p *part, address uint32) {
	n := 1 << (x.depth - p.depth)
	first := int(uint64(address)<<x.depth>>32) &^ (n - 1)
	for i := range n {
		x.parts[first+i] = p
	}
}

func (p *part) put(e entry, tag uint64) {
	p.used++
	for i := e.address; ; i++ {
		b := p.at(i)
		if free := ^b.tags & tagHighs; free != 0 {
			at := firstOf(free)
			b.tags |= tag << (8 * at & 63)
			b.entries[at] = e
			return
		}
		if b.tags < maxPass {
			b.tags += onePass
		}
	}
}

// makeRoom replaces the part that an address is in by a larger one, or by two.
func (x *index) makeRoom(p *part, address uint32) {
	size := len(p.buckets)
	x.size -= size
	var halves [2]*part
	bit := uint32(1<<31) >> p.depth
	if size < splitSize || p.depth == maxDepth {
		halves[0] = x.newPart(2*size, p.depth)
		halves[1] = halves[0]
	} else {
		if p.depth == x.depth {
			x.deepen()
		}
		halves = [2]*part{x.newPart(size, p.depth+1), x.newPart(size, p.depth+1)}
		x.spare = p.buckets
	}
	for i := range p.buckets {
		b := &p.buckets[i]
		for set := b.tags & tagHighs; set != 0; set &= set - 1 {
			at := firstOf(set)
			e := b.entries[at]
			halves[e.address<<(p.depth&31)>>31].put(e, b.tags>>(8*at&63)&0xff)
		}
	}
	x.place(halves[0], address&^bit)
	x.place(halves[1], address|bit)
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
	address := h.address()
	p := x.partOf(address)
	p.used--
	for i := address; ; i++ {
		b := p.at(i)
		for set := b.matches(h.tag(), 0xff); set != 0; set &= set - 1 {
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

// rename changes an id that was added with this hash.
func (x *index) rename(h Hash, from, to runtime.ID) {
	address := h.address()
	p := x.partOf(address)
	for i := address; ; i++ {
		b := p.at(i)
		for set := b.matches(h.tag(), 0xff); set != 0; set &= set - 1 {
			if e := &b.entries[firstOf(set)]; e.id == from {
				e.id = to
				return
			}
		}
	}
}

func (x *index) bytes() int { return 64*(x.size+len(x.spare)) + 8*len(x.parts) }
