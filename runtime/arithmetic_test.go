package runtime

import (
	"errors"
	"io"
	"math"
	"math/big"
	"math/rand/v2"
	"sync"
	"testing"
)

// edgyInt favours the numbers at which arithmetic changes behaviour.
func edgyInt(rng *rand.Rand) int64 {
	n := int64(rng.Uint64()) >> rng.IntN(64)
	switch rng.IntN(4) {
	case 0:
		n = 1<<rng.IntN(64) - rng.Int64N(2)
	case 1:
		n = powersOfTen[rng.IntN(19)]/(1+rng.Int64N(2)) - rng.Int64N(2)
	}
	return n * (1 - 2*rng.Int64N(2))
}

func bigOfWide(a Wide) *big.Int {
	n := new(big.Int).Lsh(big.NewInt(a.hi), 64)
	return n.Add(n, new(big.Int).SetUint64(a.lo))
}

func TestFaultKeepsFirstError(t *testing.T) {
	var f Fault
	f.Set(nil)
	if f.Failed() || f.Err() != nil {
		t.Fatal("a nil error was recorded")
	}
	f.Add(math.MaxInt64, 1)
	f.Set(io.EOF)
	if f.Err() != ErrOverflow {
		t.Fatalf("Err = %v", f.Err())
	}
	f.Reset()
	var readers sync.WaitGroup
	for range 4 {
		readers.Go(func() {
			f.Div(1, 0)
			f.Mul(math.MinInt64, -1)
			if !errors.Is(f.Err(), ErrDivisionByZero) {
				t.Errorf("Err = %v", f.Err())
			}
		})
	}
	readers.Wait()
}

func TestCheckedIntegersMatchBig(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	for range 30000 {
		a, b := edgyInt(rng), edgyInt(rng)
		check := func(name string, op func(*Fault, int64, int64) int64, exact func(z, x, y *big.Int) *big.Int) {
			var f Fault
			got, want := op(&f, a, b), exact(new(big.Int), big.NewInt(a), big.NewInt(b))
			if f.Failed() == want.IsInt64() || !f.Failed() && got != want.Int64() {
				t.Fatalf("%s(%d, %d) = %d, %v; want %v", name, a, b, got, f.Err(), want)
			}
		}
		check("Add", (*Fault).Add, (*big.Int).Add)
		check("Sub", (*Fault).Sub, (*big.Int).Sub)
		check("Mul", (*Fault).Mul, (*big.Int).Mul)
		if b != 0 {
			check("Div", (*Fault).Div, (*big.Int).Quo)
			check("Mod", (*Fault).Mod, (*big.Int).Rem)
		}
	}
}

func TestWideMatchesBig(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	draw := func() Wide {
		if a := (Wide{edgyInt(rng), uint64(edgyInt(rng))}); rng.IntN(2) == 0 && a != (Wide{math.MinInt64, 0}) {
			return a
		}
		return WideOf(edgyInt(rng))
	}
	for range 20000 {
		a, b := draw(), draw()
		x, y := bigOfWide(a), bigOfWide(b)
		check := func(name string, op func(*Fault, Wide, Wide) Wide, want *big.Int) {
			var f Fault
			got := bigOfWide(op(&f, a, b))
			if f.Failed() != (want.BitLen() > 127) || !f.Failed() && got.Cmp(want) != 0 {
				t.Fatalf("%s(%v, %v) = %v, %v", name, x, y, got, f.Err())
			}
		}
		check("AddWide", (*Fault).AddWide, new(big.Int).Add(x, y))
		check("MulWide", (*Fault).MulWide, new(big.Int).Mul(x, y))
		if a.Cmp(b) != x.Cmp(y) || bigOfWide(a.Neg()).Cmp(new(big.Int).Neg(x)) != 0 {
			t.Fatalf("Cmp or Neg is wrong for %v and %v", x, y)
		}

		var narrow, decimal Fault
		if n := narrow.Narrow(a); narrow.Failed() == x.IsInt64() || x.IsInt64() && n != x.Int64() {
			t.Fatalf("Narrow(%v) = %d, %v", x, n, narrow.Err())
		}
		if decimal.NarrowDecimal(a); decimal.Failed() != (x.CmpAbs(big.NewInt(1e18)) >= 0) {
			t.Fatalf("NarrowDecimal(%v): %v", x, decimal.Err())
		}

		if scale, n := rng.IntN(22), edgyInt(rng); n != 0 {
			want, _ := new(big.Rat).Mul(new(big.Rat).SetFrac(x, big.NewInt(n)), ratPowerOfTen(-scale)).Float64()
			if got := a.Mean(scale, n); got != want {
				t.Fatalf("%v.Mean(%d, %d) = %v, want %v", x, scale, n, got, want)
			}
		}
	}
}

func TestFloatOrderIsPostgreSQLs(t *testing.T) {
	ascending := []float64{math.Inf(-1), -math.MaxFloat64, -1, -5e-324, 0, 5e-324, 0.1, 1, math.MaxFloat64, math.Inf(1)}
	for i, x := range ascending {
		if a := FloatOf(x); a.Float64() != x || a >= FloatOf(math.NaN()) || i > 0 && FloatOf(ascending[i-1]) >= a {
			t.Errorf("%v is out of order, or does not come back", x)
		}
	}
	if FloatOf(math.Copysign(0, -1)) != FloatOf(0) {
		t.Error("-0 differs from 0")
	}
	nan := FloatOf(math.Float64frombits(0xFFF0_0000_0000_0001))
	if nan != FloatOf(math.NaN()) || nan.Neg() != nan || !math.IsNaN(nan.Float64()) {
		t.Error("NaN has more than one form")
	}
}
