// Package uses finds the places where a program reads a table or a node, so that
// they can be followed, named, or made to read another.
package uses

import (
	"slices"

	"github.com/mvivm/mvivm/query"
)

// Use points into an atom or an input.
type Use struct {
	Table **query.Table
	// Exprs are all its expressions, the filter first. Any may be nil.
	Exprs []**query.Expr
}

// Of lists a node's uses: one for each atom, or for each input.
func Of(n *query.Node) (all []Use) {
	switch op := n.Op.(type) {
	case *query.Block:
		for i := range op.Atoms {
			all = append(all, OfAtom(&op.Atoms[i]))
		}
	case *query.Union:
		for i := range op.Inputs {
			all = append(all, OfInput(&op.Inputs[i]))
		}
	case *query.Threshold:
		if all = []Use{OfInput(&op.Left)}; op.Rule != query.Distinct {
			all = append(all, OfInput(&op.Right))
		}
	case *query.Order:
		all = []Use{OfInput(&op.Rows)}
	case *query.Unnest:
		all = []Use{OfInput(&op.Rows)}
	case *query.Cutoff:
		all = []Use{OfInput(&op.Rows), OfInput(&op.Bound)}
	}
	return all
}

// OfAtom is an atom's use. The atom first gets lists of its own.
func OfAtom(a *query.Atom) Use {
	a.Binds, a.Weights = slices.Clone(a.Binds), slices.Clone(a.Weights)
	u := Use{&a.Table, []**query.Expr{&a.Filter}}
	for i := range a.Binds {
		u.Exprs = append(u.Exprs, &a.Binds[i].Expr)
	}
	for i := range a.Weights {
		u.Exprs = append(u.Exprs, &a.Weights[i])
	}
	return u
}

// OfInput is an input's use. The input first gets a list of its own.
func OfInput(in *query.Input) Use {
	in.Columns = slices.Clone(in.Columns)
	u := Use{&in.Table, []**query.Expr{&in.Filter}}
	for i := range in.Columns {
		u.Exprs = append(u.Exprs, &in.Columns[i])
	}
	return u
}

// Copy returns a node whose uses can change without changing those of n.
func Copy(n *query.Node) *query.Node {
	c := *n
	switch op := n.Op.(type) {
	case *query.Block:
		q := *op.Query
		q.Atoms, c.Op = slices.Clone(q.Atoms), &query.Block{Query: &q}
	case *query.Union:
		c.Op = &query.Union{Inputs: slices.Clone(op.Inputs)}
	case *query.Threshold:
		c.Op = new(*op)
	case *query.Order:
		c.Op = new(*op)
	case *query.Unnest:
		c.Op = new(*op)
	case *query.Cutoff:
		c.Op = new(*op)
	}
	return &c
}

// Filter returns the use's filter, or nil.
func (u Use) Filter() *query.Expr { return *u.Exprs[0] }

// Columns lists, perhaps repeatedly, the columns that the use reads.
func (u Use) Columns() (read []int) {
	for _, e := range u.Exprs {
		read = append(read, (*e).Refs(query.OpColumn)...)
	}
	return read
}

// Replace puts what f gives in the place of each reference to a column.
func (u Use) Replace(f func(ref *query.Expr) *query.Expr) {
	var replaced func(e *query.Expr) *query.Expr
	replaced = func(e *query.Expr) *query.Expr {
		if e.Op == query.OpColumn {
			return f(e)
		}
		c := *e
		c.Args = slices.Clone(e.Args)
		for i, arg := range c.Args {
			c.Args[i] = replaced(arg)
		}
		return &c
	}
	for _, e := range u.Exprs {
		if *e != nil {
			*e = replaced(*e)
		}
	}
}

// Narrow makes the use read a table that has only some of the columns.
func (u Use) Narrow(t *query.Table, kept []int) {
	*u.Table = t
	u.Replace(func(ref *query.Expr) *query.Expr {
		c := *ref
		c.Index = slices.Index(kept, ref.Index)
		return &c
	})
}
