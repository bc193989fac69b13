package analyze

import (
	"math/big"
	"math/bits"
	"slices"

	"github.com/mvivm/mvivm/lp"
)

// Shares returns the HyperCube share exponents of a join, indexed by variable up
// to the last one in any edge. With p shards, variable v is hashed p^share[v] ways.
//
// The shares sum to 1, and make the least sum over an edge as large as possible,
// which minimises the largest load when tables are equally large. Ties go to the
// largest total over all edges, and then to the largest share for the first
// variable, the second and so on, so the result is unique. Edges without
// variables reach every shard whatever the shares, and are ignored.
func (s *Solver) Shares(edges []Set) []*big.Rat {
	edges = slices.DeleteFunc(slices.Clone(edges), func(e Set) bool { return e == 0 })
	shares := make([]*big.Rat, bits.Len64(uint64(unionOf(edges))))
	for v := range shares {
		shares[v] = new(big.Rat)
	}
	if len(edges) == 0 {
		return shares
	}

	// The shares are a least fractional vertex cover, scaled. Its sum is then fixed,
	// so to raise a weighted sum is to lower that of a constant less the weights.
	f := face{edges: edges, tight: make([]bool, len(edges)), vars: unionOf(edges)}
	size := f.lower(func(int) int { return 1 })
	f.lower(func(v int) int {
		missing := 0
		for _, e := range edges {
			if !e.Has(v) {
				missing++
			}
		}
		return missing
	})
	for first := range f.vars.All() {
		if f.vars.Has(first) && !f.single() {
			f.lower(func(v int) int { return int(^Of(first) >> v & 1) })
		}
	}
	for v := range f.vars.All() {
		shares[v].Quo(f.point[v], size)
	}
	return shares
}

// A face is the fractional vertex covers that are still tied.
type face struct {
	edges []Set
	tight []bool       // per edge, whether its weight must be exactly 1
	vars  Set          // those that may have weight
	point [64]*big.Rat // one of the covers
}

// lower narrows f to its covers of least cost, and returns that cost.
//
// It solves the dual, which prices the edges. Under any optimal prices, the
// cheapest covers are exactly those that give 1 to each priced edge and nothing
// to a variable that costs more than its edges' prices. So the face that results
// does not depend on the solver.
func (f *face) lower(cost func(v int) int) *big.Rat {
	var p lp.Problem
	var edgeOf []int // per column
	for i, tight := range f.tight {
		p.C, edgeOf = append(p.C, one), append(edgeOf, i)
		if tight { // its price may be negative
			p.C, edgeOf = append(p.C, big.NewInt(-1)), append(edgeOf, i)
		}
	}
	vars := f.vars.list()
	for _, v := range vars {
		row := slices.Clone(p.C)
		for j, i := range edgeOf {
			if !f.edges[i].Has(v) {
				row[j] = zero
			}
		}
		p.A, p.B = append(p.A, row), append(p.B, big.NewInt(int64(cost(v))))
	}
	best := maximize(p)
	for r, v := range vars {
		f.point[v] = best.Y[r]
		slack := new(big.Rat).SetInt(p.B[r])
		for j, price := range best.X {
			if price.Sign() != 0 && p.A[r][j].Sign() != 0 {
				slack.Sub(slack, new(big.Rat).Mul(price, new(big.Rat).SetInt(p.A[r][j])))
			}
		}
		if slack.Sign() > 0 {
			f.vars &^= Of(v)
		}
	}
	for j, price := range best.X {
		if price.Sign() > 0 {
			f.tight[edgeOf[j]] = true
		}
	}
	return best.Value
}

// single reports true only if the tight edges leave one cover. It eliminates
// modulo a prime, so it may rarely miss that they do.
func (f *face) single() bool {
	const prime = 1<<31 - 1
	var rows [][64]int64
	for i, e := range f.edges {
		if f.tight[i] {
			var row [64]int64
			for v := range e.All() {
				row[v] = 1
			}
			rows = append(rows, row)
		}
	}
	for v := range f.vars.All() {
		i := slices.IndexFunc(rows, func(row [64]int64) bool { return row[v] != 0 })
		if i < 0 {
			return false
		}
		pivot := rows[i]
		rows = slices.Delete(rows, i, i+1)
		for i := range rows {
			if row, factor := &rows[i], rows[i][v]; factor != 0 {
				for u := range row {
					row[u] = (row[u]*pivot[v] - factor*pivot[u]) % prime
				}
			}
		}
	}
	return true
}
