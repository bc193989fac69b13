package runtime

import (
	"encoding/binary"
	"math"
	"math/big"
	"math/bits"
)

// uint256 is an unsigned integer, least significant word first.
type uint256 [4]uint64

func (a *uint256) isZero() bool { return a[0]|a[1]|a[2]|a[3] == 0 }

func (a *uint256) bitLen() int {
	for i := 3; i > 0; i-- {
		if a[i] != 0 {
			return 64*i + bits.Len64(a[i])
		}
	}
	return bits.Len64(a[0])
}

func (a *uint256) shiftLeft(n uint) {
	for ; n >= 64; n -= 64 {
		*a = uint256{0, a[0], a[1], a[2]}
	}
	a[3] = a[3]<<n | a[2]>>(64-n)
	a[2] = a[2]<<n | a[1]>>(64-n)
	a[1] = a[1]<<n | a[0]>>(64-n)
	a[0] <<= n
}

// fill shifts a, which is not zero, until its top bit is set, and says how far.
func (a *uint256) fill() (shift int) {
	shift = 256 - a.bitLen()
	a.shiftLeft(uint(shift))
	return shift
}

// makeOdd shifts out the trailing zeros of a, which is not zero, and counts them.
func (a *uint256) makeOdd() (shift uint) {
	for ; a[0] == 0; shift += 64 {
		*a = uint256{a[1], a[2], a[3], 0}
	}
	n := uint(bits.TrailingZeros64(a[0]))
	a[0] = a[0]>>n | a[1]<<(64-n)
	a[1] = a[1]>>n | a[2]<<(64-n)
	a[2] = a[2]>>n | a[3]<<(64-n)
	a[3] >>= n
	return shift + n
}

func (a *uint256) add(b *uint256) {
	var carry uint64
	a[0], carry = bits.Add64(a[0], b[0], 0)
	a[1], carry = bits.Add64(a[1], b[1], carry)
	a[2], carry = bits.Add64(a[2], b[2], carry)
	a[3], _ = bits.Add64(a[3], b[3], carry)
}

// difference sets a to x - y, modulo 2^256, and reports whether x < y.
func (a *uint256) difference(x, y *uint256) bool {
	var borrow uint64
	a[0], borrow = bits.Sub64(x[0], y[0], 0)
	a[1], borrow = bits.Sub64(x[1], y[1], borrow)
	a[2], borrow = bits.Sub64(x[2], y[2], borrow)
	a[3], borrow = bits.Sub64(x[3], y[3], borrow)
	return borrow != 0
}

func (a *uint256) divide(n uint64) (remainder uint64) {
	for i := 3; i >= 0; i-- {
		a[i], remainder = bits.Div64(remainder, a[i], n)
	}
	return remainder
}

// dyadic is the number ±mag * 2^exp. Its arithmetic is exact, allocates nothing,
// and reports failure when a result may not fit.
type dyadic struct {
	mag uint256
	exp int32
	neg bool
}

// normalize gives each number one form, with the fewest bits.
func (a *dyadic) normalize() {
	if a.mag.isZero() {
		*a = dyadic{}
	} else if a.mag[0]&1 == 0 {
		a.exp += int32(a.mag.makeOdd())
	}
}

func (a dyadic) add(b dyadic) (sum dyadic, ok bool) {
	if a.mag.isZero() {
		return b, true
	}
	if b.mag.isZero() {
		return a, true
	}
	if a.exp < b.exp {
		a, b = b, a
	}
	shift := int(a.exp - b.exp)
	if a.mag.bitLen()+shift > 255 || b.mag[3]>>63 != 0 {
		return dyadic{}, false
	}
	a.mag.shiftLeft(uint(shift))
	a.exp = b.exp
	if a.neg == b.neg {
		a.mag.add(&b.mag)
	} else if a.mag.difference(&a.mag, &b.mag) {
		a.mag.difference(&uint256{}, &a.mag)
		a.neg = b.neg
	}
	a.normalize()
	return a, true
}

func (a dyadic) mul(b dyadic) (product dyadic, ok bool) {
	if a.mag.bitLen()+b.mag.bitLen() > 256 {
		return dyadic{}, false
	}
	for i, word := range &a.mag {
		if word == 0 {
			continue
		}
		var carry uint64
		for j := 0; i+j < 4; j++ {
			hi, lo := bits.Mul64(word, b.mag[j])
			lo, c1 := bits.Add64(lo, carry, 0)
			lo, c2 := bits.Add64(lo, product.mag[i+j], 0)
			product.mag[i+j], carry = lo, hi+c1+c2
		}
	}
	product.exp, product.neg = a.exp+b.exp, a.neg != b.neg
	product.normalize()
	return product, true
}

// quotient returns a / n / m rounded to the nearest float64. It fails near the
// subnormal range, where scaling would round a second time.
func (a dyadic) quotient(n int64, m uint64) (q float64, ok bool) {
	if a.mag.isZero() {
		return 0, true
	}
	exp := int(a.exp) - a.mag.fill()
	var lost uint64
	for _, divisor := range [...]uint64{absInt(n), m} {
		if divisor != 1 {
			lost |= a.mag.divide(divisor)
		}
	}
	exp -= a.mag.fill() // at least 128 true bits remain
	if exp+255 < -1022 {
		return 0, false
	}
	top := a.mag[3]
	if lost|a.mag[0]|a.mag[1]|a.mag[2] != 0 {
		top |= 1 // breaks what would look like a tie
	}
	q = math.Ldexp(float64(top), exp+192)
	if a.neg != (n < 0) {
		q = -q
	}
	return q, true
}

// bigInt returns ±mag.
func (a dyadic) bigInt() *big.Int {
	var buf [32]byte
	for i, word := range a.mag {
		binary.BigEndian.PutUint64(buf[24-8*i:], word)
	}
	n := new(big.Int).SetBytes(buf[:])
	if a.neg {
		n.Neg(n)
	}
	return n
}

// dyadicOfBig returns n * 2^exp, where n has at most 256 bits.
func dyadicOfBig(n *big.Int, exp int32) dyadic {
	var buf [32]byte
	n.FillBytes(buf[:])
	a := dyadic{exp: exp, neg: n.Sign() < 0}
	for i := range a.mag {
		a.mag[i] = binary.BigEndian.Uint64(buf[24-8*i:])
	}
	a.normalize()
	return a
}

// roundRatio returns num * 2^exp / den rounded to the nearest float64.
func roundRatio(num *big.Int, exp int32, den *big.Int) float64 {
	if exp >= 0 {
		num = new(big.Int).Lsh(num, uint(exp))
	} else {
		den = new(big.Int).Lsh(den, uint(-exp))
	}
	q, _ := new(big.Rat).SetFrac(num, den).Float64()
	return q
}
