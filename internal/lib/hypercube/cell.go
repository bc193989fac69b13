package hypercube

import (
	"fmt"
	"slices"

	"github.com/mvivm/mvivm/internal/lib/uses"
	"github.com/mvivm/mvivm/query"
)

// Partition is a scheme, and the way of the rows into the cells.
type Partition struct {
	Scheme
	Names []string // of the axes
	// Routes has one for each of Shape.Atoms, but for a last that stands for the clock.
	Routes []Route
}

// Route takes the rows of one of the user's tables to a table of the cells.
type Route struct {
	From, To *query.Table
	// Filter, which may be nil, and Values are over the columns of From. There is a
	// value for each axis that the route binds.
	Filter *query.Expr
	Values []*query.Expr
}

func (r Route) spell(e *query.Expr) string {
	return e.Format(func(ref *query.Expr) string { return r.From.Columns[ref.Index].Name })
}

// Cells partitions a lone block, and returns the query that a cell maintains: q with a
// table of its own for each atom. A cell may get a row for one atom of a self-join
// and not for another, and using it for both would repeat other cells' results.
func Cells(q *query.Query) (Partition, *query.Query) {
	p, cell := Partition{Scheme: Choose(q)}, *q
	p.Names, cell.GoName, cell.Tables, cell.Atoms = p.names(q), "", nil, slices.Clone(q.Atoms)
	names := uses.Names(q)
	for i, atom := range q.Atoms {
		t := narrow(uses.OfAtom(&cell.Atoms[i]))
		t.Name, t.GoName = fmt.Sprintf("%s_%d", t.Name, i+1), names[i] // stored checkpoints have the Name
		cell.Tables = append(cell.Tables, t)
		p.Routes = append(p.Routes, Route{From: atom.Table, To: t, Filter: atom.Filter, Values: p.values(atom, i)})
	}
	return p, &cell
}

// narrow gives a use a new table, of its key and the columns that it reads.
// Whole rows stay with the gates, which also turn upserts into deletes and inserts.
func narrow(u uses.Use) *query.Table {
	whole := *u.Table
	kept := slices.Concat(whole.Key, u.Columns())
	if len(kept) == 0 {
		kept = []int{0} // a table has a column
	}
	slices.Sort(kept)
	kept = slices.Compact(kept)

	t := &query.Table{Name: whole.Name, GoName: whole.GoName, Pos: whole.Pos, Row: whole.Row}
	for _, c := range kept {
		t.Columns = append(t.Columns, whole.Columns[c])
	}
	for _, c := range whole.Key {
		t.Key = append(t.Key, slices.Index(kept, c))
	}
	u.Narrow(t, kept)
	return t
}
