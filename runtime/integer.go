package runtime

import (
	"math"
	"math/bits"
)

// Add returns a + b.
func (f *Fault) Add(a, b int64) int64 {
	sum := a + b
	if (a^sum)&(b^sum) < 0 {
		f.overflow()
	}
	return sum
}

// Sub returns a - b.
func (f *Fault) Sub(a, b int64) int64 {
	diff := a - b
	if (a^b)&(a^diff) < 0 {
		f.overflow()
	}
	return diff
}

// Mul returns a * b.
func (f *Fault) Mul(a, b int64) int64 {
	// The signed product's high word must only repeat the low word's sign.
	hi, lo := bits.Mul64(uint64(a), uint64(b))
	if int64(hi)-a>>63&b-b>>63&a != int64(lo)>>63 {
		f.overflow()
	}
	return int64(lo)
}

// Div returns a / b, truncated.
func (f *Fault) Div(a, b int64) int64 {
	if a == math.MinInt64 && b == -1 {
		f.overflow()
	}
	return a / nonzero(f, b)
}

// Mod returns a % b, which has the sign of a.
func (f *Fault) Mod(a, b int64) int64 { return a % nonzero(f, b) }

// DivUint returns a / b, truncated.
func (f *Fault) DivUint(a, b uint64) uint64 { return a / nonzero(f, b) }

// ModUint returns a % b.
func (f *Fault) ModUint(a, b uint64) uint64 { return a % nonzero(f, b) }

// FitInt returns a, which must fit a signed integer of the given width.
func (f *Fault) FitInt(a int64, width int) int64 {
	if top := a >> (width - 1); top != 0 && top != -1 {
		f.overflow()
	}
	return a
}

// nonzero returns a divisor that is safe to use.
func nonzero[T int64 | uint64](f *Fault, b T) T {
	if b == 0 {
		f.Set(ErrDivisionByZero)
		return 1
	}
	return b
}

// absInt returns |a|, which is right for the least int64 too.
func absInt(a int64) uint64 {
	if a < 0 {
		return -uint64(a)
	}
	return uint64(a)
}
