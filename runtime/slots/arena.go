package slots

import (
	"encoding/binary"
	"unsafe"

	"github.com/mvivm/mvivm/runtime"
)

// An arena writes short strings one after another on pages, and never over one that is
// gone. When half of a page's are, the rest move on and the page is left to the collector.
//
// A record is the id of the string's slot, a byte for its length, and the string. Its
// address counts words, from the start of page zero.
type arena struct {
	pages  array[page]
	open   runtime.ID   // the page that is being written
	sparse []runtime.ID // those that wait to be vacated
}

type page struct {
	records *[pageSize]byte
	used    uint16 // bytes
	// spare is how many more of its strings are there than are gone.
	spare int16
}

const (
	pageSize  = 8 << 10
	wordSize  = 4
	pageWords = pageSize / wordSize
	maxPages  = inArena / pageWords

	headerSize = 5
	maxShort   = 255
)

func recordSize(length int) uint16 { return uint16(headerSize+length+wordSize-1) &^ (wordSize - 1) }

func (a *arena) text(address uint32) string {
	// As in [array.At], indexing would read the start of the page.
	length := unsafe.Add(unsafe.Pointer(a.pages.At(address/pageWords).records), address%pageWords*wordSize+headerSize-1)
	return unsafe.String((*byte)(unsafe.Add(length, 1)), *(*byte)(length))
}

// write adds a string that is not empty, unless the addresses have run out.
func (a *arena) write(s string, at runtime.ID) (address uint32, ok bool) {
	size := recordSize(len(s))
	if (a.open == 0 || a.pages.At(a.open).used+size > pageSize) && !a.turnPage() {
		return 0, false
	}
	p := a.pages.At(a.open)
	record := p.records[p.used:]
	binary.LittleEndian.PutUint32(record, at)
	record[headerSize-1] = byte(len(s))
	copy(record[headerSize:], s)
	address = a.open*pageWords + uint32(p.used)/wordSize
	p.used, p.spare = p.used+size, p.spare+1
	return address, true
}

func (a *arena) turnPage() bool {
	if a.pages.len() == maxPages-1 {
		return false
	}
	if a.open != 0 && a.pages.At(a.open).spare <= 0 {
		a.sparse = append(a.sparse, a.open)
	}
	a.open = a.pages.take()
	a.pages.At(a.open).records = new([pageSize]byte)
	return true
}

// remove counts a string as gone. It does not read the page.
func (a *arena) remove(address uint32) {
	number := address / pageWords
	p := a.pages.At(number)
	if p.spare -= 2; p.spare <= 0 && p.spare > -2 && number != a.open {
		a.sparse = append(a.sparse, number)
	}
}

// vacate yields the address and the slot of every record on a sparse page, whether it
// is gone or not, and then frees the page.
func (a *arena) vacate(yield func(address uint32, at runtime.ID) bool) {
	last := len(a.sparse) - 1
	number := a.sparse[last]
	a.sparse = a.sparse[:last]
	p := a.pages.At(number)
	for from := uint16(0); from < p.used; from += recordSize(int(p.records[from+headerSize-1])) {
		if !yield(number*pageWords+uint32(from)/wordSize, binary.LittleEndian.Uint32(p.records[from:])) {
			break
		}
	}
	a.pages.give(number)
}

func (a *arena) bytes() int { return a.pages.bytes() + a.pages.len()*pageSize }
