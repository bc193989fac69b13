package slots

import (
	"strings"

	"github.com/mvivm/mvivm/runtime"
)

// A Text is a packed string: nothing, one byte, the id of a listed string, or an
// address in the arena. Each Pack is matched by one Drop.
type Text uint32

const (
	firstListed = 1 + 256
	inArena     = 1 << 31

	maxShared = 4096
	// After so many more misses than hits, only one string in probeEvery is looked for.
	patience   = 1024
	probeEvery = 64
)

var everyByte = func() string {
	var all [256]byte
	for i := range all {
		all[i] = byte(i)
	}
	return string(all[:])
}()

// Texts is the pool of one column's strings. The first few thousand different ones
// are shared by the rows that repeat them. Other short ones lie in an arena, and long ones
// are listed beside the shared. It keeps no string that it is given, and never changes
// one that it has returned.
type Texts struct {
	index       index // of the shared strings
	listed      array[listedText]
	shared      int
	listedBytes int
	misses      int
	arena       arena
	// recent has shared ids by their hints, so that a column of few strings hashes none.
	recent [64]runtime.ID
	// gone keeps the last few that no row has, so that one which comes back is not copied again.
	gone     [8]runtime.ID
	nextGone uint8
}

type listedText struct {
	text   string
	refs   uint32
	shared bool
}

// Pack returns what stands for s, in the slot at. Zero for that keeps s out of the arena,
// where one who holds on to its Value would keep a whole page alive after s has moved.
func (p *Texts) Pack(s string, at runtime.ID) Text {
	switch {
	case len(s) == 0:
		return 0
	case len(s) == 1:
		return 1 + Text(s[0])
	case len(s) > maxShort:
		return firstListed + Text(p.list(s, false))
	case p.misses < patience || p.misses%probeEvery == 0:
		recent := &p.recent[Hint(s)*0x9e3779b1>>26]
		if *recent == 0 || p.listed.At(*recent).text != s {
			*recent = p.share(s)
		}
		if id := *recent; id != 0 {
			p.listed.At(id).refs++
			p.misses = max(min(p.misses, patience)-1, 0)
			return firstListed + Text(id)
		}
	}
	p.misses++
	return p.own(s, at)
}

// own stores a short string that only one slot has.
func (p *Texts) own(s string, at runtime.ID) Text {
	if at != 0 {
		if address, ok := p.arena.write(s, at); ok {
			return inArena + Text(address)
		}
	}
	return firstListed + Text(p.list(s, false))
}

// share returns the id of a shared string, or zero if there is no room for it.
func (p *Texts) share(s string) runtime.ID {
	hash := Hash(0).Text(s)
	for id := p.index.Next(hash, 0); id != 0; id = p.index.Next(hash, id) {
		if p.listed.At(id).text == s {
			return id
		}
	}
	if p.shared == maxShared {
		return 0
	}
	id := p.list(s, true)
	p.index.add(hash, id)
	p.shared++
	return id
}

// list copies a string. One that is not shared has its only reference at once.
func (p *Texts) list(s string, shared bool) runtime.ID {
	id := p.listed.take()
	t := p.listed.At(id)
	if t.text, t.shared = strings.Clone(s), shared; !shared {
		t.refs = 1
	}
	p.listedBytes += len(s)
	return id
}

// Value undoes Pack.
func (p *Texts) Value(x Text) string {
	switch {
	case x >= inArena:
		return p.arena.text(uint32(x - inArena))
	case x >= firstListed:
		return p.listed.At(runtime.ID(x - firstListed)).text
	case x > 0:
		return everyByte[x-1 : x]
	}
	return ""
}

// Drop frees what Pack took, and empties the cell. That may move other strings, whose
// cells it finds by their slots' ids.
func (p *Texts) Drop(cell *Text, cellOf func(runtime.ID) *Text) {
	x := *cell
	switch *cell = 0; {
	case x >= inArena:
		p.arena.remove(uint32(x - inArena))
		for len(p.arena.sparse) > 0 {
			p.tidy(cellOf)
		}
	case x >= firstListed:
		p.unlist(runtime.ID(x - firstListed))
	}
}

// tidy moves the strings that are left on a sparse page.
func (p *Texts) tidy(cellOf func(runtime.ID) *Text) {
	for address, at := range p.arena.vacate {
		if cell := cellOf(at); *cell == inArena+Text(address) {
			*cell = p.own(p.arena.text(address), at)
		}
	}
}

func (p *Texts) unlist(id runtime.ID) {
	t := p.listed.At(id)
	if t.refs == 1 && t.shared {
		oldest := &p.gone[int(p.nextGone)%len(p.gone)]
		p.nextGone++
		if id, *oldest = *oldest, id; id == 0 {
			return
		}
		t = p.listed.At(id)
	}
	if t.refs--; t.refs != 0 {
		return
	}
	if p.listedBytes -= len(t.text); t.shared {
		p.shared--
		p.index.remove(Hash(0).Text(t.text), id)
	}
	p.listed.give(id)
}

// Bytes returns the memory held, the text included.
func (p *Texts) Bytes() int {
	return p.index.bytes() + p.listed.bytes() + p.listedBytes + p.arena.bytes()
}
