package query

import "slices"

// ColumnsRead lists, in order, the columns of a table that the query's atoms read.
func (q *Query) ColumnsRead(t *Table) []int {
	var exprs []*Expr
	for _, a := range q.Atoms {
		if a.Table == t {
			exprs = append(append(exprs, a.Filter), a.Weights...)
			for _, bind := range a.Binds {
				exprs = append(exprs, bind.Expr)
			}
		}
	}
	return columnsRead(exprs)
}

// ColumnsRead lists, in order, the columns of its table that the input reads.
func (in Input) ColumnsRead() []int { return columnsRead(append([]*Expr{in.Filter}, in.Columns...)) }

func columnsRead(exprs []*Expr) (read []int) {
	for _, e := range exprs {
		read = append(read, e.Refs(OpColumn)...)
	}
	slices.Sort(read)
	return slices.Compact(read)
}

// Inputs lists what a node other than a block reads.
func (n *Node) Inputs() []Input {
	switch op := n.Op.(type) {
	case *Union:
		return op.Inputs
	case *Threshold:
		if op.Rule == Distinct {
			return []Input{op.Left}
		}
		return []Input{op.Left, op.Right}
	case *Order:
		return []Input{op.Rows}
	case *Unnest:
		return []Input{op.Rows}
	case *Cutoff:
		return []Input{op.Rows, op.Bound}
	}
	return nil
}
