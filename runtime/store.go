package runtime

import (
	"iter"
	"unsafe"
)

// A setRef locates one key's set within a setStore. A set takes one of three
// forms: a lone member lies in the ref itself, a small set in one block of the
// arena, and a large one in a hub. The zero value is the empty set.
type setRef struct {
	at   uint32 // the lone member, the block's address, or the hub's number
	n    uint16 // the number of members; for a hub, merely not zero
	room uint16 // the block's size, or inRef or inHub
}

const (
	inRef = 0
	inHub = 1
)

// A setStore holds the sets of one level: all sorted, or all lists.
type setStore struct {
	arena
	pairs   int
	sorted  hubPool[sortedHub]
	lists   hubPool[listHub]
	cleared bool
	removes uint64 // since the last reset or compaction
}

// Len returns the number of pairs of a key and a member.
func (s *setStore) Len() int { return s.pairs }

// members returns a set that is not in a hub.
func (s *setStore) members(r *setRef) []ID {
	if r.room == inRef {
		return unsafe.Slice(&r.at, 1)[:r.n]
	}
	return s.block(r.at, int(r.n))
}

// extend adds a place at the end of a set that is not in a hub, and returns its members.
func (s *setStore) extend(r *setRef) []ID {
	if r.n >= max(r.room, 1) {
		s.resize(r, nextRoom(int(r.n)))
	}
	r.n++
	return s.members(r)
}

// truncate drops the last place of a set that is not in a hub. A block shrinks
// only when under half full, so that no set moves back and forth.
func (s *setStore) truncate(r *setRef) {
	if r.n--; r.n < r.room/2 {
		s.resize(r, nextRoom(int(r.n)))
	}
}

func (s *setStore) resize(r *setRef, room int) {
	to := setRef{n: r.n}
	if r.room == inRef || r.n > 1 {
		to.at, to.room = s.take(room), uint16(room)
	}
	copy(s.members(&to), s.members(r))
	if r.room != inRef {
		s.give(r.at, int(r.room))
	}
	*r = to
}

// wasteful reports whether enough blocks are free to pay for moving the sets of
// so many keys. A store that is cleared and refilled needs its free blocks
// again, so there only removes count.
func (s *setStore) wasteful(keys int) bool {
	return s.idle > s.used/2+keys/4+pageRoom && (!s.cleared || s.removes > uint64(s.idle))
}

// compact moves every set to a new arena that has no free blocks.
func (s *setStore) compact(refs iter.Seq[*setRef]) {
	old := *s
	*s = setStore{pairs: old.pairs, cleared: old.cleared}
	for r := range refs {
		switch {
		case r.room == inRef:
		case r.room != inHub:
			r.at = s.adopt(&old.arena, r.at, int(r.n), int(r.room))
		case len(old.lists.hubs) != 0:
			r.at = s.lists.adopt(old.lists.hubs[r.at])
		default:
			hub := old.sorted.hubs[r.at]
			for i, run := range hub.runs {
				hub.runs[i] = s.runAt(s.adopt(&old.arena, run.at, len(run.ids), maxBlock), len(run.ids))
			}
			r.at = s.sorted.adopt(hub)
		}
	}
}

// reset forgets every set and keeps the memory.
func (s *setStore) reset() {
	s.arena.reset()
	s.sorted.reset()
	s.lists.reset()
	s.pairs, s.removes, s.cleared = 0, 0, true
}

func (s *setStore) bytes() int {
	return s.arena.bytes() + s.sorted.bytes((*sortedHub).bytes) + s.lists.bytes((*listHub).Bytes)
}

// A hubPool numbers hubs, and keeps those that fall out of use for the next.
type hubPool[H any] struct {
	hubs   []*H
	opened int      // hubs handed out since the last reset
	free   []uint32 // those of them that came back
}

// take returns a hub, which may hold what its last user left.
func (p *hubPool[H]) take() (uint32, *H) {
	if n := len(p.free) - 1; n >= 0 {
		i := p.free[n]
		p.free = p.free[:n]
		return i, p.hubs[i]
	}
	if p.opened == len(p.hubs) {
		p.hubs = append(p.hubs, new(H))
	}
	p.opened++
	return uint32(p.opened - 1), p.hubs[p.opened-1]
}

func (p *hubPool[H]) give(i uint32) { p.free = append(p.free, i) }

// adopt numbers a hub in a pool that has no spare ones.
func (p *hubPool[H]) adopt(hub *H) uint32 {
	p.hubs = append(p.hubs, hub)
	p.opened++
	return uint32(p.opened - 1)
}

func (p *hubPool[H]) reset() { p.opened, p.free = 0, p.free[:0] }

func (p *hubPool[H]) bytes(of func(*H) int) int {
	n := sliceBytes(p.hubs) + sliceBytes(p.free)
	for _, hub := range p.hubs {
		n += int(unsafe.Sizeof(*hub)) + of(hub)
	}
	return n
}
