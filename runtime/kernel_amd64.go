//go:build !purego

package runtime

import (
	"math/bits"
	"slices"
	"unsafe"
)

// searchWindow is how many ids the search kernels compare at their last step,
// and so the fewest that they can search.
const searchWindow = 16

var hasAVX2 = detectAVX2()

// detectAVX2 reports whether the processor has the kernels' instructions, and
// the operating system saves their registers.
func detectAVX2() bool {
	const (
		popcnt, osxsave, avx = 1 << 23, 1 << 27, 1 << 28 // leaf 1, ECX
		avx2                 = 1 << 5                    // leaf 7, EBX
		xmmAndYmm            = 1<<1 | 1<<2               // XCR0
	)
	if leaves, _, _ := cpuid(0); leaves < 7 {
		return false
	}
	_, _, basic := cpuid(1)
	_, extended, _ := cpuid(7)
	const needed = popcnt | osxsave | avx
	return basic&needed == needed && extended&avx2 != 0 && xcr0()&xmmAndYmm == xmmAndYmm
}

// lanesOf lists, a byte each, the positions of the bits that are set in its
// index. With it mergeListAVX2 packs the matching lanes together.
var lanesOf = func() (table [256]uint64) {
	for mask := 1; mask < len(table); mask++ {
		table[mask] = table[mask&(mask-1)]<<8 | uint64(bits.TrailingZeros(uint(mask)))
	}
	return table
}()

// commonInRuns counts the common members of two non-empty sorted runs. Unless
// dst is nil it lists them there, and needs kernelSlack more room than they take.
func commonInRuns(dst, a, b []ID) int {
	if !hasAVX2 {
		return commonPortable(dst, a, b)
	}
	pa, pb := unsafe.SliceData(a), unsafe.SliceData(b)
	search := len(b) >= max(searchWindow, searchRatio*len(a))
	switch {
	case dst == nil && search:
		return searchCountAVX2(pa, len(a), pb, len(b))
	case dst == nil:
		return mergeCountAVX2(pa, len(a), pb, len(b))
	case search:
		return searchListAVX2(pa, len(a), pb, len(b), &dst[0])
	}
	return mergeListAVX2(pa, len(a), pb, len(b), &dst[0], &lanesOf)
}

// scan returns the position of x among unsorted ids, or -1.
func scan(ids []ID, x ID) int {
	if len(ids) < 8 || !hasAVX2 {
		return slices.Index(ids, x)
	}
	return scanAVX2(&ids[0], len(ids), x)
}

// position returns how many of the sorted ids are below x.
func position(ids []ID, x ID) int {
	if len(ids) == 0 || !hasAVX2 {
		return countBelow(ids, int64(x))
	}
	base, n := 0, len(ids)
	for n > countWindow {
		half := n >> 1
		base += half & int((int64(ids[base+half])-int64(x))>>63)
		n -= half
	}
	return base + belowAVX2(&ids[base], n, x)
}

// countWindow is the most ids that are counted rather than halved.
const countWindow = 64

// prefetch asks for the cache lines at the ends and quarters of n ids.
//
//go:noescape
func prefetch(ids *ID, n int)

func cpuid(leaf uint32) (eax, ebx, ecx uint32)

func xcr0() uint32

//go:noescape
func mergeCountAVX2(a *ID, na int, b *ID, nb int) int

//go:noescape
func mergeListAVX2(a *ID, na int, b *ID, nb int, dst *ID, lanes *[256]uint64) int

//go:noescape
func searchCountAVX2(a *ID, na int, b *ID, nb int) int

//go:noescape
func searchListAVX2(a *ID, na int, b *ID, nb int, dst *ID) int

//go:noescape
func scanAVX2(ids *ID, n int, x ID) int

//go:noescape
func belowAVX2(ids *ID, n int, x ID) int
