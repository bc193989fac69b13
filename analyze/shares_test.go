package analyze

import (
	"math/big"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"
)

func TestKnownShares(t *testing.T) {
	for text, want := range map[string]string{
		"":            "",
		"ab":          "1 0",
		"ab bc":       "0 1 0",
		"a c":         "1/2 0 1/2",
		"ab bc cd":    "0 1/2 1/2 0",
		"ab bc ac":    "1/3 1/3 1/3",
		"ab bc cd ad": "1/2 0 1/2 0",
	} {
		var got []string
		for _, share := range NewSolver().Shares(append(shape(text).Atoms, 0)) {
			got = append(got, share.RatString())
		}
		require(t, strings.Join(got, " ") == want, "%s: shares %v, want %s", text, got, want)
	}
}

// No way to split 12 twelfths may beat the shares, in load or in any tie-break.
func TestSharesBeatAGrid(t *testing.T) {
	const grid = 12
	rapid.Check(t, func(t *rapid.T) {
		edges := drawGraph(t, 6, 5, 0).Atoms
		shares := NewSolver().Shares(edges)
		scale := int64(grid)
		for _, share := range shares {
			scale *= share.Denom().Int64()
		}
		merit := func(point []int64) []int64 {
			least, total := scale, int64(0)
			for _, e := range edges {
				var sum int64
				for v := range e.All() {
					sum += point[v]
				}
				least, total = min(least, sum), total+sum
			}
			return append([]int64{least, total}, point...)
		}
		var point []int64
		left := scale
		for _, share := range shares {
			n := new(big.Rat).Mul(share, big.NewRat(scale, 1)).Num().Int64()
			point, left = append(point, n), left-n
		}
		require(t, left == 0 && slices.Min(point) >= 0, "shares %v", shares)
		best := merit(point)
		var fill func(v int, left int64)
		fill = func(v int, left int64) {
			if v == len(point) {
				require(t, slices.Compare(merit(point), best) <= 0, "%v of %d beats %v", point, scale, shares)
				return
			}
			for point[v] = 0; point[v] <= left; point[v] += scale / grid {
				fill(v+1, left-point[v])
			}
		}
		fill(0, scale)
	})
}
