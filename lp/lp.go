// Package lp solves small linear programs exactly.
//
// The default solver is a simplex in pure Go. With the build tag clp, COIN-OR
// CLP finds the optimal basis instead. Either way the answer is computed in
// exact arithmetic and checked against its dual before it is returned. The two
// agree on the optimal value, but may return different optimal points.
package lp

import (
	"errors"
	"fmt"
	"math/big"
	"slices"
)

// A Problem asks for the largest C·x with A·x ≤ B and x ≥ 0. No entry of B may
// be negative, so that the origin is feasible. Entries may share pointers.
type Problem struct {
	A    [][]*big.Int
	B, C []*big.Int
}

// A Solution is an optimum together with its proof.
type Solution struct {
	Value *big.Rat   // equal to both C·X and B·Y
	X     []*big.Rat // an optimal point, one entry per column
	Y     []*big.Rat // an optimal point of the dual, one entry per row
}

// ErrUnbounded reports that the objective has no maximum.
var ErrUnbounded = errors.New("lp: the objective is unbounded")

// Maximize returns a certified optimum of p, which it leaves unchanged.
func Maximize(p Problem) (Solution, error) {
	if err := p.validate(); err != nil {
		return Solution{}, err
	}
	v, err := solve(p)
	if err != nil {
		return Solution{}, err
	}
	if err := v.certify(p); err != nil {
		return Solution{}, err
	}
	return Solution{Value: new(big.Rat).SetFrac(dot(p.C, v.x), v.den), X: over(v.x, v.den), Y: over(v.y, v.den)}, nil
}

func (p Problem) validate() error {
	if len(p.A) != len(p.B) {
		return fmt.Errorf("lp: A has %d rows but B has %d entries", len(p.A), len(p.B))
	}
	if j := slices.Index(p.C, nil); j >= 0 {
		return fmt.Errorf("lp: C[%d] is nil", j)
	}
	for i, row := range p.A {
		switch {
		case len(row) != len(p.C):
			return fmt.Errorf("lp: row %d has %d entries but C has %d", i, len(row), len(p.C))
		case p.B[i] == nil || slices.Contains(row, nil):
			return fmt.Errorf("lp: row %d has a nil entry", i)
		case p.B[i].Sign() < 0:
			return fmt.Errorf("lp: B[%d] is negative", i)
		}
	}
	return nil
}

// A vertex is a primal and a dual point, as numerators over one denominator.
type vertex struct {
	x, y []*big.Int
	den  *big.Int
}

// certify checks that both points are feasible and have the same value, which
// by weak duality makes both optimal.
func (v vertex) certify(p Problem) error {
	negative := func(n *big.Int) bool { return n.Sign() < 0 }
	if v.den.Sign() <= 0 || slices.ContainsFunc(v.x, negative) || slices.ContainsFunc(v.y, negative) {
		return errors.New("lp: the solution has a negative entry")
	}
	var bound big.Int
	for i, row := range p.A {
		if dot(row, v.x).Cmp(bound.Mul(p.B[i], v.den)) > 0 {
			return fmt.Errorf("lp: the solution violates row %d", i)
		}
	}
	column := make([]*big.Int, len(p.A))
	for j, c := range p.C {
		for i, row := range p.A {
			column[i] = row[j]
		}
		if dot(column, v.y).Cmp(bound.Mul(c, v.den)) < 0 {
			return fmt.Errorf("lp: the dual solution violates column %d", j)
		}
	}
	if dot(p.C, v.x).Cmp(dot(p.B, v.y)) != 0 {
		return errors.New("lp: the primal and dual values differ")
	}
	return nil
}

func dot(a, b []*big.Int) *big.Int {
	var sum, term big.Int
	for i := range a {
		if a[i].Sign() != 0 && b[i].Sign() != 0 {
			sum.Add(&sum, term.Mul(a[i], b[i]))
		}
	}
	return &sum
}

func over(nums []*big.Int, den *big.Int) []*big.Rat {
	out := make([]*big.Rat, len(nums))
	for i, n := range nums {
		out[i] = new(big.Rat)
		if n.Sign() != 0 {
			out[i].SetFrac(n, den)
		}
	}
	return out
}
