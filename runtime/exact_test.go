package runtime

import (
	"math"
	"math/big"
	"math/rand/v2"
	"testing"
)

// meanOfProducts recomputes the sum of x*y over all pairs, divided by n.
func meanOfProducts(xs, ys []float64, n int64) float64 {
	sum, special := new(big.Rat), 0.0
	for _, x := range xs {
		for _, y := range ys {
			if a, b := new(big.Rat).SetFloat64(x), new(big.Rat).SetFloat64(y); a != nil && b != nil {
				sum.Add(sum, a.Mul(a, b))
			} else {
				special += x * y
			}
		}
	}
	if special != 0 {
		return special
	}
	mean, _ := sum.Quo(sum, big.NewRat(n, 1)).Float64()
	return mean
}

func TestExactMatchesRecomputation(t *testing.T) {
	rng := rand.New(rand.NewPCG(2, 1))
	odd := []float64{0, math.Inf(1), math.Inf(-1), math.NaN(), 5e-324, math.MaxFloat64, 1, -1, 1 << 53}
	for round := range 300 {
		spread := []int{1, 40, 100, 200, 1000}[round%5]
		var terms [2][]float64
		var sums [2]Exact
		var join Exact // of every product of a term of one side with a term of the other
		update := func(side int, x float64, diff int64) {
			sums[side] = sums[side].Add(ExactOf(x).Scale(diff))
			join = join.Add(ExactOf(x).Mul(sums[1-side].Scale(3 * diff)))
			n := 1 + rng.Int64N(7)
			for _, c := range [][2]float64{
				{sums[side].Float64(), meanOfProducts(terms[side], []float64{1}, 1)},
				{join.Mean(3 * n), meanOfProducts(terms[0], terms[1], n)},
				{sums[0].Mul(sums[1]).Mean(n), meanOfProducts(terms[0], terms[1], n)},
			} {
				if FloatOf(c[0]) != FloatOf(c[1]) {
					t.Fatalf("terms %v, n %d: got %v, want %v", terms, n, c[0], c[1])
				}
			}
		}
		for range 8 {
			side, x := rng.IntN(2), math.Ldexp(rng.NormFloat64(), rng.IntN(2*spread)-spread)
			if rng.IntN(6) == 0 {
				x = odd[rng.IntN(len(odd))]
			}
			terms[side] = append(terms[side], x)
			update(side, x, 1)
		}
		for len(terms[0])+len(terms[1]) > 0 {
			if side := rng.IntN(2); len(terms[side]) > 0 {
				x := terms[side][0]
				terms[side] = terms[side][1:]
				update(side, x, -1)
			}
		}
		if sums != [2]Exact{} || join != (Exact{}) {
			t.Fatalf("emptied sums hold %v and %v", sums, join)
		}
	}
}

func TestExactDoesNotDrift(t *testing.T) {
	for _, x := range []float64{1e17, math.Inf(1), math.NaN(), 1e300} {
		if sum := ExactOf(1).Add(ExactOf(x)).Add(ExactOf(x).Neg()); sum != ExactOfInt(1) {
			t.Errorf("1 after %v came and went is %v", x, sum.Float64())
		}
	}
}

func TestExactRoundsOnce(t *testing.T) {
	tie := ExactOf(1 << 53).Add(ExactOf(1))
	if got := tie.Float64(); got != 1<<53 {
		t.Errorf("a tie gives %v", got)
	}
	for _, nudge := range []float64{0x1p-20, 0x1p-190, 5e-324} {
		if got := tie.Add(ExactOf(nudge)).Float64(); got != 1<<53+2 {
			t.Errorf("a tie plus %v gives %v", nudge, got)
		}
	}
}

func TestNarrowExact(t *testing.T) {
	var f Fault
	if x := f.NarrowExact(ExactOf(math.Inf(-1))); !math.IsInf(x, -1) || f.Failed() {
		t.Errorf("an infinite term gives %v, %v", x, f.Err())
	}
	if f.NarrowExact(ExactOf(math.MaxFloat64).Scale(2)); f.Err() != ErrOverflow {
		t.Errorf("too large a sum gives %v", f.Err())
	}
}

func TestOrdinaryNumbersDoNotAllocate(t *testing.T) {
	var sum Exact
	var f Fault
	var mean float64
	allocs := testing.AllocsPerRun(100, func() {
		for _, price := range [...]float64{0.01, 19.99, -123456789.01} {
			sum = sum.Add(ExactOf(price).Mul(ExactOf(0.93)).Scale(1_000_003))
		}
		units := f.Add(f.TextUnits("19.99", 10, 2), f.FloatUnits(0.1, 64, 0, 10, 2))
		mean = sum.Mean(7) + WideOf(units).Mean(2, 3)
	})
	if allocs != 0 || mean >= 0 || f.Failed() {
		t.Errorf("%v allocations, mean %v, error %v", allocs, mean, f.Err())
	}
}

func BenchmarkExactAdd(b *testing.B) {
	var sum Exact
	for x := 0.01; b.Loop(); x += 0.01 {
		sum = sum.Add(ExactOf(x))
	}
}
