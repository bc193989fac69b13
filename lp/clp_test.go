//go:build clp

package lp

import (
	"math/big"
	"math/rand/v2"
	"testing"
)

// On well-scaled problems CLP's own basis must certify, with no help from the simplex.
func TestCLPAgreesWithSimplex(t *testing.T) {
	r := rand.New(rand.NewPCG(2, 2))
	for range 500 {
		p := randomProblem(r, 4)
		got, ok := clpVertex(p)
		want, err := simplex(p)
		if !ok || err != nil {
			t.Fatalf("%v: certified %v, simplex error %v", p, ok, err)
		}
		a, b := new(big.Rat).SetFrac(dot(p.C, got.x), got.den), new(big.Rat).SetFrac(dot(p.C, want.x), want.den)
		if a.Cmp(b) != 0 {
			t.Fatalf("%v: CLP gives %v, the simplex %v", p, a, b)
		}
	}
}
