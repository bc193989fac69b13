package runtime

import "math/bits"

const (
	pageBits = 14
	pageRoom = 1 << pageBits // ids in a full-sized page

	minBlock   = 4
	maxBlock   = 1024
	blockSizes = 17 // the values of nextRoom from minBlock to maxBlock
)

// An arena hands out blocks of ids from pages that hold no pointers, so the
// garbage collector has nothing to trace. A block's address is its page and its
// offset there. Pages start small, since most arenas stay so.
type arena struct {
	pages  [][]ID
	opened int                // pages that blocks have been cut from
	rest   int                // ids not yet cut from the last of those
	free   [blockSizes]uint32 // by size: one more than a free block's address; its first id links on
	used   int                // ids in blocks that are handed out
	idle   int                // ids in free blocks
}

func sizeClass(room int) int {
	shift := bits.Len(uint(room)) - 2
	return 2*shift + room>>shift - 4
}

// block returns the first n ids of the block at an address.
func (a *arena) block(at uint32, n int) []ID {
	return a.pages[at>>pageBits][at%pageRoom:][:n]
}

// take returns the address of a block, whose room must be a value of nextRoom.
func (a *arena) take(room int) uint32 {
	a.used += room
	if free := &a.free[sizeClass(room)]; *free != 0 {
		at := *free - 1
		*free = a.block(at, 1)[0]
		a.idle -= room
		return at
	}
	for a.rest < room {
		if a.opened == len(a.pages) {
			if a.opened == 1<<(32-pageBits) {
				panic("mvivm: an index has outgrown its 16 GiB of addresses")
			}
			a.pages = append(a.pages, make([]ID, min(max(2*a.used, 16), pageRoom)))
		}
		a.rest = len(a.pages[a.opened])
		a.opened++
	}
	page := a.opened - 1
	offset := len(a.pages[page]) - a.rest
	a.rest -= room
	return uint32(page)<<pageBits | uint32(offset)
}

// give takes a block back.
func (a *arena) give(at uint32, room int) {
	free := &a.free[sizeClass(room)]
	a.block(at, 1)[0] = *free
	*free = at + 1
	a.used -= room
	a.idle += room
}

// adopt copies the first n ids of another arena's block to a new block.
func (a *arena) adopt(from *arena, at uint32, n, room int) uint32 {
	to := a.take(room)
	copy(a.block(to, n), from.block(at, n))
	return to
}

// reset takes every block back and keeps the pages.
func (a *arena) reset() { *a = arena{pages: a.pages} }

func (a *arena) bytes() int {
	n := sliceBytes(a.pages)
	for _, page := range a.pages {
		n += sliceBytes(page)
	}
	return n
}
