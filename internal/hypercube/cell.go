package hypercube

import (
	"fmt"
	"slices"

	"github.com/mvivm/mvivm/query"
)

// CellQuery returns the query that a cell maintains: q with a table of its own
// for each atom. A cell may get a row for one atom of a self-join and not for
// another, and using it for both would repeat other cells' results.
func CellQuery(q *query.Query, goName string) *query.Query {
	cell := *q
	cell.GoName, cell.Tables, cell.Atoms = goName, nil, slices.Clone(q.Atoms)
	for i := range cell.Atoms {
		private := *cell.Atoms[i].Table
		private.Name = fmt.Sprintf("%s_%d", private.Name, i+1)
		private.GoName = fmt.Sprintf("%s_%d", private.GoName, i+1)
		private.Declare = false
		private.Primary = false // the gates turn upserts into deletes and inserts
		cell.Atoms[i].Table, cell.Tables = &private, append(cell.Tables, &private)
	}
	return &cell
}
