package lp

import "math/big"

// A tableau is a simplex dictionary in integers over one common denominator,
// so that a pivot needs exact divisions but no greatest common divisor.
// Variables 0 to n-1 are the problem's columns; n+i is the slack of row i.
type tableau struct {
	cells    [][]big.Int // the last row is the objective, the last column the bounds
	den      big.Int
	basic    []int // the variable of each row
	nonbasic []int // the variable of each column
}

func newTableau(p Problem) *tableau {
	m, n := len(p.B), len(p.C)
	t := &tableau{cells: make([][]big.Int, m+1), basic: make([]int, m), nonbasic: make([]int, n)}
	t.den.SetInt64(1)
	cells := make([]big.Int, (m+1)*(n+1))
	words := make([]big.Word, len(cells)) // most cells never outgrow one word
	for i := range cells {
		cells[i].SetBits(words[i : i : i+1])
	}
	for i := range t.cells {
		t.cells[i] = cells[i*(n+1) : (i+1)*(n+1)]
	}
	for i, row := range p.A {
		for j, a := range row {
			t.cells[i][j].Set(a)
		}
		t.cells[i][n].Set(p.B[i])
		t.basic[i] = n + i
	}
	for j, c := range p.C {
		t.cells[m][j].Neg(c)
		t.nonbasic[j] = j
	}
	return t
}

// simplex pivots from the origin to an optimum. It takes the steepest column
// until it stalls, and then Bland's rule, which cannot cycle.
func simplex(p Problem) (vertex, error) {
	t := newTableau(p)
	for stalled := 0; ; {
		col := t.entering(stalled > len(p.B))
		if col < 0 {
			return t.vertex(), nil
		}
		row := t.leaving(col)
		if row < 0 {
			return vertex{}, ErrUnbounded
		}
		stalled++
		if t.cells[row][len(p.C)].Sign() != 0 {
			stalled = 0
		}
		t.pivot(row, col)
	}
}

// entering returns a column that improves the objective, or -1.
func (t *tableau) entering(bland bool) int {
	objective, best := t.cells[len(t.basic)], -1
	for j, v := range t.nonbasic {
		if objective[j].Sign() >= 0 {
			continue
		}
		if best < 0 || bland && v < t.nonbasic[best] || !bland && objective[j].Cmp(&objective[best]) < 0 {
			best = j
		}
	}
	return best
}

// leaving returns the row that first limits col, or -1.
func (t *tableau) leaving(col int) int {
	n, best := len(t.nonbasic), -1
	var a, b big.Int
	for i, v := range t.basic {
		if t.cells[i][col].Sign() <= 0 {
			continue
		}
		if best >= 0 {
			a.Mul(&t.cells[i][n], &t.cells[best][col])
			b.Mul(&t.cells[best][n], &t.cells[i][col])
			if c := a.Cmp(&b); c > 0 || c == 0 && v > t.basic[best] {
				continue
			}
		}
		best = i
	}
	return best
}

// pivot exchanges the variables of row and col, whose cell must not be zero.
func (t *tableau) pivot(row, col int) {
	source := t.cells[row]
	p := &source[col]
	p64, smallP := small(p)
	den64, smallDen := small(&t.den)
	var a, b, rest big.Int
	for i, target := range t.cells {
		if i == row {
			continue
		}
		f := &target[col]
		f64, smallF := small(f)
		for j := range target {
			if j == col {
				continue
			}
			x, smallX := small(&target[j])
			y, smallY := small(&source[j])
			if smallP && smallDen && smallF && smallX && smallY {
				if x != 0 || y != 0 {
					target[j].SetInt64((x*p64 - f64*y) / den64)
				}
				continue
			}
			a.Sub(a.Mul(&target[j], p), b.Mul(f, &source[j]))
			target[j].QuoRem(&a, &t.den, &rest)
		}
		f.Neg(f)
	}
	a.Set(p)
	p.Set(&t.den)
	t.den.Set(&a)
	t.basic[row], t.nonbasic[col] = t.nonbasic[col], t.basic[row]
}

// small returns n if a difference of products of such numbers fits an int64.
func small(n *big.Int) (int64, bool) {
	switch words := n.Bits(); {
	case len(words) == 0:
		return 0, true
	case len(words) == 1 && words[0] < 1<<31:
		return int64(words[0]) * int64(n.Sign()), true
	}
	return 0, false
}

// vertex reads off the primal and dual points of the current basis.
func (t *tableau) vertex() vertex {
	m, n := len(t.basic), len(t.nonbasic)
	values, zero := make([]*big.Int, n+m), new(big.Int)
	for i := range values {
		values[i] = zero
	}
	for i, v := range t.basic {
		if v < n {
			values[v] = &t.cells[i][n]
		}
	}
	for j, v := range t.nonbasic {
		if v >= n {
			values[v] = &t.cells[m][j]
		}
	}
	if t.den.Sign() < 0 {
		for i, v := range values {
			values[i] = new(big.Int).Neg(v)
		}
	}
	return vertex{x: values[:n], y: values[n:], den: new(big.Int).Abs(&t.den)}
}
