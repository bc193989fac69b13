package numeric

import (
	"math"
	"testing"
)

func TestPoolKeepsEveryValue(t *testing.T) {
	var values []Units
	for _, n := range []int64{0, 1, 1<<62 - 1, 1 << 62, 1<<62 + 1, math.MaxInt64} {
		a := UnitsOf(n)
		values = append(values, a, a.Neg(), a.Scale(4), a.Mul(a).Mul(a), a.Mul(a).Mul(a).Neg())
	}
	var pool Pool
	cells := make([]Packed, 3)
	for i := range 2 * len(values) {
		cell := &cells[i%len(cells)]
		*cell = pool.Replace(*cell, values[i%len(values)])
		for j := max(i-len(cells)+1, 0); j <= i; j++ {
			if got, want := pool.Value(cells[j%len(cells)]), values[j%len(values)]; got != want {
				t.Fatalf("got %v, want %v", got.At(0), want.At(0))
			}
		}
	}
	if len(pool.large) > len(cells) {
		t.Errorf("%d cells took %d places", len(cells), len(pool.large))
	}
}
