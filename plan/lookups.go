package plan

import (
	"slices"

	"github.com/mvivm/mvivm/analyze"
	"github.com/mvivm/mvivm/query"
)

// Lookups is the plan of a join in which every pair of neighbouring atoms meets on
// the key of one of them. It has no views, dictionaries or levels: all that it keeps
// lies in the slots of the rows, and a foreign key is the id of a slot.
//
// The atoms form a tree. A change travels up it, as far as the first shown branch.
// The tuples of the shown branches are the join's, and are listed from the top down.
type Lookups struct {
	Root     *Branch
	Branches []*Branch // one per atom, and then the root if it has none
	Slots    []*Slots
	// Owners has, for each variable that the result or a condition reads, the branch
	// that gives its value.
	Owners map[int]*Branch
	// Equalities are the joins that close a cycle.
	Equalities []Equality
	// Checked is set when the result is not stored, and updates compute the rows that
	// they change even so, to learn whether any fails.
	Checked bool

	// Anchor is the branch whose key Contains starts from, and Starts has that of each index.
	Anchor *Branch
	Starts []*Branch
}

// Equality says that a branch must agree with a variable's owner.
type Equality struct {
	Var    int
	Branch *Branch
}

// Tie says how a branch hangs from the one above.
type Tie uint8

// The ties.
const (
	Top Tie = iota
	// Summed rows refer to the key above, whose slot holds their sum.
	Summed
	// Listed rows refer to the key above, whose slot lists those that are ready.
	Listed
	// LookedUp rows are referred to from above. Their slots list those who do so.
	LookedUp
)

// Branch is one atom in the tree. A row of a shown branch is ready when it has a
// match in every branch below that is not optional.
type Branch struct {
	Name string
	// Source is nil for a root that stands for the values of an index.
	Source *Source
	// Pad is set for the optional side of an outer join. Its binds and weights are
	// constants, those of the row that stands in where there is no match.
	Pad *query.Atom
	// Slots is nil if the branch need not keep its rows.
	Slots *Slots
	// Key has the variable of each column of the table's key, if all have one.
	Key []int

	Above *Branch
	Below []*Branch
	Tie   Tie
	// Reference leads from the slots of one end of the tie to those of the other.
	Reference *Reference

	// Shown branches give values to the result, or lie between those that do.
	Shown bool
	// Weighted is false where it only matters whether the branch has a match.
	Weighted bool
	// Payload is that of a row, times the sums and lookups below it that are not shown.
	Payload Payload

	vars analyze.Set
	semi bool
	size analyze.Width
}

// Reference is a foreign key.
type Reference struct {
	From, To *Branch
	Key      []*query.Expr // over the columns of From
	// Field is set when a column of From's table is held as this reference alone.
	Field string
}

// Slots holds rows by their keys. See package runtime/slots.
type Slots struct {
	Name string
	// Table has the columns that are held. A bag's key is all of them.
	*Table
	Bag bool
	// Own is set when these are the table's own storage. Otherwise they are a block's
	// copy of the rows that it needs.
	Own bool
	// Referenced slots outlast their rows, for as long as others refer to them.
	Referenced bool
	Branches   []*Branch
	// Idle has the fields that nothing reads in a row that goes.
	Idle []string
	// Lent has the fields whose values a stored result or another node may hold on to.
	Lent []string
}

// Optional reports whether the rows above stay in the join without a match here.
func (b *Branch) Optional() bool { return b.Pad != nil }

// Bind returns the value that the branch gives a variable, or nil.
func (b *Branch) Bind(x int) *query.Expr { return bindOf(b.Source.Atom, x) }

// Weighs reports whether the branch's rows have weights of their own.
func (b *Branch) Weighs() bool {
	return b.Source != nil && slices.ContainsFunc(b.Source.Atom.Weights, func(w *query.Expr) bool { return w != nil })
}

// References lists the ties whose foreign key is in this branch, each by its lower end.
func (b *Branch) References() (ties []*Branch) {
	for _, lower := range append([]*Branch{b}, b.Below...) {
		if lower.Reference != nil && lower.Reference.From == b {
			ties = append(ties, lower)
		}
	}
	return ties
}

// Reads lists the columns that decide a row's place and weight, and then the others
// that the branch reads.
func (b *Branch) Reads() (placing, values []int) {
	a := b.Source.Atom
	exprs := append([]*query.Expr{a.Filter}, a.Weights...)
	for _, lower := range b.References() {
		exprs = append(exprs, lower.Reference.Key...)
	}
	placing = refs(exprs, query.OpColumn)
	values = refs(slices.Concat(b.Source.Binds...), query.OpColumn)
	return placing, slices.DeleteFunc(values, func(c int) bool { return slices.Contains(placing, c) })
}

func refs(exprs []*query.Expr, op query.Op) (all []int) {
	for _, e := range exprs {
		all = append(all, e.Refs(op)...)
	}
	slices.Sort(all)
	return slices.Compact(all)
}

// Target returns the slots whose ids stand for a column's values, or nil.
func (s *Slots) Target(field string) *Slots {
	for _, b := range s.Branches {
		for _, lower := range b.References() {
			if r := lower.Reference; r.Field == field {
				return r.To.Slots
			}
		}
	}
	return nil
}

// SlotsOf returns the slots in which the plan holds rows of a table, or nil.
func (p *Plan) SlotsOf(t *query.Table) *Slots {
	if p.Lookups != nil {
		for _, s := range p.Lookups.Slots {
			if s.Full == t {
				return s
			}
		}
	}
	return nil
}

// hold makes some slots the storage of a table.
func (s *Slots) hold(t *Table) { s.Table, s.Own, t.Slots = t, true, s }

// giveSlots gives the slots of their own to the tables that have a key and other
// columns, unless a join holds them.
func giveSlots(tables []*Table) {
	for _, t := range tables {
		if t.Slots == nil && t.Replaces() {
			(&Slots{Name: t.GoName}).hold(t)
		}
	}
}

// markIdle finds the idle fields of a block's own tables. A probe deletes whole rows.
func (p *Plan) markIdle() {
	for _, t := range p.Tables {
		read := p.Query.ColumnsRead(t.Full)
		for i, c := range t.Full.Columns {
			if t.Slots != nil && !p.mayDoubt() && !slices.Contains(read, i) {
				t.Slots.Idle = append(t.Slots.Idle, c.Field)
			}
		}
	}
}

// markLent finds the fields that give values to the result.
func (l *Lookups) markLent(q *query.Query) {
	for x := range keptVars(q).All() {
		b := l.Owners[x]
		if b.Slots == nil {
			continue
		}
		for _, c := range b.Bind(x).Refs(query.OpColumn) {
			s, field := b.Slots, b.Source.Atom.Table.Columns[c].Field
			if parent := s.Target(field); parent != nil {
				s, field = parent, parent.Columns[parent.Key[0]].Field
			}
			s.Lent = append(s.Lent, field)
		}
	}
}

// shareTables lets the first block that keeps a table's rows in slots hold the table.
// One that may have to start again by itself cannot.
func (p *Program) shareTables() {
	for _, t := range p.Tables {
		for _, n := range p.Nodes {
			if n.Block == nil || t.Slots != nil {
				continue
			}
			if s := n.Block.SlotsOf(t.Full); s != nil && !s.Bag && !n.Block.mayDoubt() {
				s.hold(t)
			}
		}
	}
	giveSlots(p.Tables)
}
