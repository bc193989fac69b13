package analyze

import (
	"cmp"
	"math/big"
	"strconv"
)

// A Width is an exact, non-negative fraction: an exponent of the number of
// rows. Equal widths are ==, and the zero value is 0.
type Width struct {
	num     int32
	denLess int32 // the denominator less one
}

// Infinite is the width of variables that nothing covers. It exceeds all others.
var Infinite = Width{1, -1}

// maxDenominator keeps the numerator of any cover of 64 variables in 32 bits.
const maxDenominator = 1 << 24

// Whole returns the width n.
func Whole(n int) Width { return Width{num: int32(n)} }

// Max returns the larger of two widths.
func Max(a, b Width) Width {
	if a.Less(b) {
		return b
	}
	return a
}

// Less reports whether w is smaller than v.
func (w Width) Less(v Width) bool {
	return int64(w.num)*int64(v.denLess+1) < int64(v.num)*int64(w.denLess+1)
}

// Compare returns -1, 0 or +1 as w is smaller than, equal to or larger than v.
func (w Width) Compare(v Width) int {
	return cmp.Compare(int64(w.num)*int64(v.denLess+1), int64(v.num)*int64(w.denLess+1))
}

// Plus returns w+n, or 0 if that is negative.
func (w Width) Plus(n int) Width {
	if w.num += int32(n) * (w.denLess + 1); w.num <= 0 {
		return Width{}
	}
	return w
}

// Minus returns w-n, or 0 if that is negative.
func (w Width) Minus(n int) Width { return w.Plus(-n) }

// Fraction returns w in lowest terms. Infinite is 1/0.
func (w Width) Fraction() (num, den int) { return int(w.num), int(w.denLess + 1) }

// Float64 returns the nearest float to w.
func (w Width) Float64() float64 { return float64(w.num) / float64(w.denLess+1) }

// String returns "1", "3/2" and so on, or "inf".
func (w Width) String() string {
	switch num, den := w.Fraction(); den {
	case 0:
		return "inf"
	case 1:
		return strconv.Itoa(num)
	default:
		return strconv.Itoa(num) + "/" + strconv.Itoa(den)
	}
}

// widthOf converts r, rounding up if its denominator passes maxDenominator.
func widthOf(r *big.Rat) Width {
	if limit := big.NewInt(maxDenominator); r.Denom().Cmp(limit) > 0 {
		n := new(big.Int).Mul(r.Num(), limit)
		n.Quo(n, r.Denom())
		r = big.NewRat(n.Int64()+1, maxDenominator)
	}
	return Width{int32(r.Num().Int64()), int32(r.Denom().Int64() - 1)}
}
