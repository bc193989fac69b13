package uses

import (
	"slices"

	"github.com/mvivm/mvivm/query"
)

// Beneath lists, in order, the nodes that top depends on without passing stop, which
// may be nil. reached has their results, their inputs and top.
func Beneath(all []*query.Node, top, stop *query.Table) (nodes []*query.Node, reached map[*query.Table]bool) {
	reached = map[*query.Table]bool{top: true}
	for _, n := range slices.Backward(all) {
		if reached[n.Out] && n.Out != stop {
			nodes = append(nodes, n)
			for _, t := range n.Op.Reads() {
				reached[t] = true
			}
		}
	}
	slices.Reverse(nodes)
	return nodes, reached
}
