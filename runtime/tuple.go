package runtime

import (
	"math/bits"
	"math/rand/v2"
)

// An ID stands for a value that a dictionary has interned. IDs are small and
// dense, so they can index arrays.
type ID = uint32

// A Tuple is an array of ids. Code that is generic over it is compiled once for
// each length.
type Tuple interface {
	~[1]ID | ~[2]ID | ~[3]ID | ~[4]ID | ~[5]ID | ~[6]ID | ~[7]ID | ~[8]ID |
		~[9]ID | ~[10]ID | ~[11]ID | ~[12]ID | ~[13]ID | ~[14]ID | ~[15]ID | ~[16]ID |
		~[17]ID | ~[18]ID | ~[19]ID | ~[20]ID | ~[21]ID | ~[22]ID | ~[23]ID | ~[24]ID |
		~[25]ID | ~[26]ID | ~[27]ID | ~[28]ID | ~[29]ID | ~[30]ID | ~[31]ID | ~[32]ID |
		~[33]ID | ~[34]ID | ~[35]ID | ~[36]ID | ~[37]ID | ~[38]ID | ~[39]ID | ~[40]ID |
		~[41]ID | ~[42]ID | ~[43]ID | ~[44]ID | ~[45]ID | ~[46]ID | ~[47]ID | ~[48]ID |
		~[49]ID | ~[50]ID | ~[51]ID | ~[52]ID | ~[53]ID | ~[54]ID | ~[55]ID | ~[56]ID |
		~[57]ID | ~[58]ID | ~[59]ID | ~[60]ID | ~[61]ID | ~[62]ID | ~[63]ID | ~[64]ID
}

// tupleSeed keeps a stream from steering ids into one bucket. One seed serves
// every Map, because none is ever listed in the order of its hashes.
var tupleSeed = rand.Uint64()

// scramble multiplies by a large odd number and folds the 128-bit product. Two
// rounds spread even keys that differ only in their top bits.
func scramble(x uint64) uint64 {
	hi, lo := bits.Mul64(x, 0x9e3779b97f4a7c15)
	return hi ^ lo
}

func hashTuple[K Tuple](k *K) uint64 {
	h := tupleSeed
	for i := range len(*k) {
		h = scramble(h ^ uint64((*k)[i]))
	}
	return scramble(h)
}

// A caller has just stored its key id by id. Wider loads, as in assigning or
// comparing whole arrays, would wait for those stores, and so for the cache
// misses of the call before.

func copyTuple[K Tuple](dst, src *K) {
	for i := range len(*src) {
		(*dst)[i] = (*src)[i]
	}
}

func sameTuple[K Tuple](a, b *K) bool {
	var diff ID
	for i := range len(*a) {
		diff |= (*a)[i] ^ (*b)[i]
	}
	return diff == 0
}
