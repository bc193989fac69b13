//go:build clp

package lp

/*
#cgo pkg-config: clp
#include <Clp_C_Interface.h>
*/
import "C"

import (
	"math/big"
	"sync"
)

// Backend names the solver in this build: "go" or "clp".
const Backend = "clp"

// clpMu serialises calls, because CLP keeps some state in static variables.
var clpMu sync.Mutex

// solve takes CLP's answer when it is exactly optimal. CLP works in floating
// point, so the exact simplex has the last word on everything else.
func solve(p Problem) (vertex, error) {
	if v, ok := clpVertex(p); ok {
		return v, nil
	}
	return simplex(p)
}

// clpVertex recomputes the vertex of CLP's basis exactly, and certifies it.
func clpVertex(p Problem) (vertex, bool) {
	basic, ok := clpBasis(p)
	if !ok {
		return vertex{}, false
	}
	t := newTableau(p)
	for col := range p.C {
		if !basic[col] {
			continue
		}
		for row, v := range t.basic {
			if !basic[v] && t.cells[row][col].Sign() != 0 {
				t.pivot(row, col)
				break
			}
		}
	}
	v := t.vertex()
	return v, v.certify(p) == nil
}

// clpBasis reports which columns, and then which slacks, CLP's optimum has basic.
func clpBasis(p Problem) (basic []bool, ok bool) {
	const (
		maximize    = -1
		statusBasic = 1
		largest     = 1e15 // CLP aborts the process on huge coefficients
	)
	ok = true
	double := func(n *big.Int) C.double {
		f, _ := n.Float64()
		ok = ok && -largest < f && f < largest
		return C.double(f)
	}
	var (
		starts                     = []C.CoinBigIndex{0}
		rows                       []C.int
		entries, objective, bounds []C.double
	)
	for j, c := range p.C {
		for i, row := range p.A {
			if row[j].Sign() != 0 {
				rows, entries = append(rows, C.int(i)), append(entries, double(row[j]))
			}
		}
		starts, objective = append(starts, C.CoinBigIndex(len(rows))), append(objective, double(c))
	}
	for _, b := range p.B {
		bounds = append(bounds, double(b))
	}
	if !ok || len(entries) == 0 {
		return nil, false
	}

	clpMu.Lock()
	defer clpMu.Unlock()
	model := C.Clp_newModel()
	defer C.Clp_deleteModel(model)
	C.Clp_setLogLevel(model, 0)
	// Nil bounds mean 0 ≤ x for columns, and no lower bound for rows.
	C.Clp_loadProblem(model, C.int(len(p.C)), C.int(len(p.B)), &starts[0], &rows[0], &entries[0], nil, nil, &objective[0], nil, &bounds[0])
	C.Clp_setOptimizationDirection(model, maximize)
	C.Clp_primal(model, 0)
	if C.Clp_isProvenOptimal(model) == 0 {
		return nil, false
	}
	for j := range p.C {
		basic = append(basic, C.Clp_getColumnStatus(model, C.int(j)) == statusBasic)
	}
	for i := range p.B {
		basic = append(basic, C.Clp_getRowStatus(model, C.int(i)) == statusBasic)
	}
	return basic, true
}
