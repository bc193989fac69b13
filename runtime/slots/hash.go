package slots

import (
	"hash/maphash"
	"math/bits"
	"math/rand/v2"
)

// A Hash is that of the columns of a key so far, starting from zero.
type Hash uint64

// The seeds keep a stream from steering keys into one place. One pair serves every
// table, because none is listed in the order of its hashes.
var (
	numberSeed = rand.Uint64()
	valueSeed  = maphash.MakeSeed()
)

func scramble(x uint64) uint64 {
	hi, lo := bits.Mul64(x, 0x9e3779b97f4a7c15)
	return hi ^ lo
}

// Number adds a column that is a number.
func (h Hash) Number(n uint64) Hash { return Hash(scramble(scramble(uint64(h) ^ numberSeed ^ n))) }

// siblings is how many neighbouring values of a key's last column share a place in the index.
const siblings = 8

// Last adds a number that is the last of several columns. The rows of one parent tend
// to be numbered in sequence, and to change together, so siblings differ only in the last bits.
func (h Hash) Last(n uint64) Hash { return h.Number(n/siblings) ^ Hash(n%siblings)<<32 }

// Text adds a column that is text.
func (h Hash) Text(s string) Hash { return h.Number(maphash.String(valueSeed, s)) }

// Digest makes a number, for [Hash.Number], of any other value.
func Digest[T comparable](value T) uint64 { return maphash.Comparable(valueSeed, value) }

func (h Hash) top() uint32 { return uint32(h >> 32) }

// Hint makes a number of a text's ends, for runtime.Hint.
func Hint(s string) (hint uint32) {
	if n := len(s); n > 0 {
		hint = uint32(n) + uint32(s[0])<<4 + uint32(s[n/2])<<11 + uint32(s[max(n-2, 0)])<<18 + uint32(s[n-1])<<25
	}
	return hint
}
