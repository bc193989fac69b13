package plan

import (
	"fmt"
	"slices"

	"github.com/mvivm/mvivm/analyze"
	"github.com/mvivm/mvivm/query"
)

// BigO writes a power of N, as in "O(1)", "O(N)" or "O(N^(1/2))".
func BigO(exponent analyze.Width) string {
	switch num, den := exponent.Fraction(); {
	case num == 0:
		return "O(1)"
	case den == 0:
		return "O(N^k), for a k over 127"
	case den > 1:
		return fmt.Sprintf("O(N^(%s))", exponent)
	case num > 1:
		return fmt.Sprintf("O(N^%d)", num)
	}
	return "O(N)"
}

// Remarks says, in sentences, what a program's exponents leave out or overstate.
func (p *Program) Remarks() (remarks []string) {
	add := func(remark string) {
		if !slices.Contains(remarks, remark) {
			remarks = append(remarks, remark)
		}
	}
	for _, r := range p.Readings {
		if r.Sorted || slices.ContainsFunc(r.Orders, func(order []query.Sort) bool { return len(order) > 0 }) {
			add("Keeping rows in order takes O(log N) for each that changes.")
		}
	}
	for _, n := range p.Nodes {
		switch op := n.Op.(type) {
		case *query.Block:
			if n.Block.Collects {
				add(CollectingCost)
			}
		case *query.Unnest:
			add("The bound takes the number of rows that one call of a function gives as a constant.")
		case *query.Cutoff:
			add("When the clock or a subquery's value moves, a comparison with it visits only the rows that enter or leave.")
		case *query.Order:
			if op.Limit != query.NoLimit || len(op.Windows) == 0 {
				add("A limit takes O(log N + k) for a change, with k rows shown.")
			} else {
				add("A window function costs the partitions that change.")
			}
		}
	}
	return remarks
}
