package slots

import (
	"hash/maphash"
	"math"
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
// to be numbered in sequence, and to change together, so siblings differ only in their tags.
func (h Hash) Last(n uint64) Hash { return h.Number(n/siblings) ^ Hash(n%siblings) }

// Text adds a column that is text.
func (h Hash) Text(s string) Hash { return h.Number(maphash.String(valueSeed, s)) }

// Digest makes a number, for [Hash.Number], of any other value.
func Digest[T comparable](value T) uint64 { return maphash.Comparable(valueSeed, value) }

// address says where a hash lies in an index. Low addresses are twice as likely as high
// ones, so parts split in turn and not all at once, and memory grows evenly.
func (h Hash) address() uint32 {
	u := uint64(h >> 32)
	return uint32(u - u*(1<<32-u)>>32*skew/16)
}

const skew = 5

// share is about how many of all hashes have an address's first bits, if its others are zero.
func share(address uint32, bits uint8) float64 {
	const a = skew / 16.0
	hash := func(x float64) float64 { return (math.Sqrt((1-a)*(1-a)+4*a*x) - (1 - a)) / (2 * a) }
	x := math.Ldexp(float64(address), -32)
	return hash(x+math.Ldexp(1, -int(bits))) - hash(x)
}

// tag tells most of a bucket's entries apart.
func (h Hash) tag() uint64 { return uint64(h&0x7f | 0x80) }

// Hint makes a number of a text's ends, for runtime.Hint.
func Hint(s string) (hint uint32) {
	if n := len(s); n > 0 {
		hint = uint32(n) + uint32(s[0])<<4 + uint32(s[n/2])<<11 + uint32(s[max(n-2, 0)])<<18 + uint32(s[n-1])<<25
	}
	return hint
}
