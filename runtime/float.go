package runtime

import "math"

// Float is a float64 in a form that == and < compare as PostgreSQL does:
// -0 equals 0, and NaN equals NaN and is above every other value.
// It holds the bits of the magnitude, negated for a negative number.
type Float int64

const (
	floatInf Float = 0x7FF0_0000_0000_0000
	floatNaN Float = 0x7FF8_0000_0000_0000
)

// FloatOf returns x as a Float.
func FloatOf(x float64) Float {
	bits := math.Float64bits(x)
	magnitude := Float(bits &^ (1 << 63))
	if magnitude > floatInf {
		return floatNaN
	}
	if bits>>63 != 0 {
		return -magnitude
	}
	return magnitude
}

// Float64 returns a as a float64.
func (a Float) Float64() float64 {
	if a < 0 {
		return math.Float64frombits(uint64(-a) | 1<<63)
	}
	return math.Float64frombits(uint64(a))
}

// Neg returns -a.
func (a Float) Neg() Float { return FloatOf(-a.Float64()) }

func (a Float) isFinite() bool { return -floatInf < a && a < floatInf }

// AddFloat returns a + b. As in all arithmetic on floats, an infinite result
// from finite operands is an overflow.
func (f *Fault) AddFloat(a, b Float) Float {
	return f.floatResult(a.Float64()+b.Float64(), a, b, true)
}

// MulFloat returns a * b. A result too small to tell from zero is out of range.
func (f *Fault) MulFloat(a, b Float) Float {
	return f.floatResult(a.Float64()*b.Float64(), a, b, a == 0 || b == 0)
}

// DivFloat returns a / b. A result too small to tell from zero is out of range.
func (f *Fault) DivFloat(a, b Float) Float {
	if b == 0 && a != floatNaN {
		f.Set(ErrDivisionByZero)
	}
	return f.floatResult(a.Float64()/b.Float64(), a, b, a == 0)
}

// ModFloat returns the remainder of a / b, which has the sign of a.
func (f *Fault) ModFloat(a, b Float) Float {
	if b == 0 && a != floatNaN {
		f.Set(ErrDivisionByZero)
	}
	return FloatOf(math.Mod(a.Float64(), b.Float64()))
}

// FitFloat32 rounds a to the nearest float32.
func (f *Fault) FitFloat32(a Float) Float {
	return f.floatResult(float64(float32(a.Float64())), a, a, a == 0)
}

// RoundFloat returns the integer nearest to a, the even one in a tie.
func (f *Fault) RoundFloat(a Float) Wide {
	x := math.RoundToEven(a.Float64())
	switch {
	case x >= 0 && x < 1<<64:
		return WideOfUint(uint64(x))
	case x < 0 && x >= -1<<63:
		return WideOf(int64(x))
	}
	f.overflow()
	return Wide{}
}

func (f *Fault) floatResult(x float64, a, b Float, mayBeZero bool) Float {
	result := FloatOf(x)
	if (!result.isFinite() || result == 0 && !mayBeZero) && a.isFinite() && b.isFinite() {
		f.overflow()
	}
	return result
}
