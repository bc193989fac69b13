package query

// Program is what one generated type maintains: an acyclic graph of nodes, in
// which one node's changes are another's input, and the views that users read.
type Program struct {
	Name   string // of its one view, or as given to -db
	GoName string
	// Database is set under -db: the type has the tables' calls, and hands out a
	// reader for each view. Otherwise there is one view, and the type reads it.
	Database bool

	Tables []*Table // the user's, in order of first use
	Nodes  []*Node  // each after its inputs
	Views  []*View
	// Reads are the queries that users call. Without Database there is at most one.
	Reads []*Read
	// Origins has those of the Tables that CREATE TABLE declares, and perhaps others.
	Origins map[*Table]Origin

	// Lone is set when the program is one block over the user's tables, read as it
	// stands. The block then has the view's names and indexes, and needs no owner.
	Lone *Query
}

// View is a result that users read.
type View struct {
	Name   string // as written
	GoName string
	Pos    Pos
	Text   string
	// Beneath defines the views that it reads, directly or not, in order of first use.
	Beneath []Definition

	// From gives the rows. Its first columns are the outputs. The others serve
	// only to order them, and are in no change that is reported.
	From Input
	// Outputs describes the first columns of From. Each Expr is that column's.
	Outputs []Output
	// Order sorts the rows by columns of From. The other columns break ties.
	Order   []Sort
	Indexes []Index
	// Set says that SQL calls the result a set, so that it has Contains.
	Set bool
	// Hidden marks one that only a read looks into. It has no API and no subscriber,
	// all its columns are outputs, and its numbers are not yet in the types that users see.
	Hidden bool
}

// Definition is what a view means to those that read it.
type Definition struct {
	Text    string
	Columns []string
}

// Input is the rows of a table or a node that pass a filter, mapped to new
// columns. It holds nothing, and its expressions, over OpColumn, cannot fail.
// A column that is never NULL may feed one that can be.
type Input struct {
	Table   *Table
	Filter  *Expr // or nil
	Columns []*Expr
}

// Node is one step of a program.
type Node struct {
	Name string // says what it holds; unique in the program, and so is Out.GoName
	View string // the first of the user's views and queries that needs it, which its errors name
	Pos  Pos
	// Out describes the rows that it gives, and is what later nodes read. It has at
	// least one column and no Go row type. Its Key is nil for a bag and empty for
	// at most one row, and holds whenever the node's net changes are applied
	// removals first. Rows are the same when their columns are identical, NULLs too.
	Out *Table
	Op  Operator
	// Rewrites names those that shaped the node.
	Rewrites []string
}

// Operator is *Block, *Unit, *Clock, *Union, *Threshold, *Order, *Cutoff or *Unnest.
type Operator interface {
	// Reads lists the tables and nodes' results that it reads, perhaps repeatedly.
	Reads() []*Table
}

// Block joins, filters and groups. Its atoms read the user's tables and earlier
// nodes, and its outputs are the node's columns. A variable that atoms share may
// be nullable here, and NULL then matches NULL.
type Block struct{ *Query }

// Unit is one row for ever, whose one column is true.
type Unit struct{}

// Clock is one row, whose one column is the time last given to SetNow.
type Clock struct{}

// Union gives all the rows of all its inputs, and holds nothing.
type Union struct{ Inputs []Input }

// Threshold counts each row's copies on the left and on the right, and gives it
// as often as its rule says.
type Threshold struct {
	Rule  CountRule
	Left  Input
	Right Input // its Table is nil under Distinct
}

// CountRule turns a row's counts l and r into its multiplicity.
type CountRule uint8

// The rules.
const (
	Distinct     CountRule = iota // 1 if l > 0
	Except                        // 1 if l > 0 and r = 0
	ExceptAll                     // max(l-r, 0)
	Intersect                     // 1 if l > 0 and r > 0
	IntersectAll                  // min(l, r)
)

// Cutoff compares a column of each row with a single value. When that value
// changes, it visits only the rows between the old one and the new.
type Cutoff struct {
	Rows   Input
	Column int // of Rows; the left operand
	Op     Op  // OpLt, OpLe, OpGt or OpGe
	// Bound has at most one row, and one column of Column's type. No row is NULL.
	Bound Input
	// Mark gives every row, with the comparison's value as a last column. Without
	// it, the node gives the rows for which the comparison is true.
	Mark bool
}

// Unnest gives a row for each element of some lists, and holds nothing. Its columns are
// those of Rows, with the text of an element in the place of each list. A list that
// has run out gives NULL.
type Unnest struct {
	Rows Input
	// Lists is how many last columns of Rows are the text of an array. NULL is an empty one.
	Lists int
	// Numbered adds a column, which counts the rows of each row from one.
	Numbered bool
}

// Kept is how many first columns are passed on as they are.
func (u *Unnest) Kept() int { return len(u.Rows.Columns) - u.Lists }

// Reads implements Operator.
func (u *Unnest) Reads() []*Table { return []*Table{u.Rows.Table} }

// Reads implements Operator.
func (b *Block) Reads() []*Table { return b.Tables }

// Reads implements Operator.
func (*Unit) Reads() []*Table { return nil }

// Reads implements Operator.
func (*Clock) Reads() []*Table { return nil }

// Reads implements Operator.
func (u *Union) Reads() []*Table {
	tables := make([]*Table, len(u.Inputs))
	for i, in := range u.Inputs {
		tables[i] = in.Table
	}
	return tables
}

// Reads implements Operator.
func (t *Threshold) Reads() []*Table {
	if t.Rule == Distinct {
		return []*Table{t.Left.Table}
	}
	return []*Table{t.Left.Table, t.Right.Table}
}

// Reads implements Operator.
func (c *Cutoff) Reads() []*Table { return []*Table{c.Rows.Table, c.Bound.Table} }
