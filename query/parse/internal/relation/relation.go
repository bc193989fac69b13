// Package relation holds the relational tree of a view, rewrites it, and turns it
// into a query.Program.
//
// Glossary:
//
//   - relation: a Select, SetOp, Order, Cutoff, Unnest or Stream. It never changes once
//     built, so trees share their parts.
//   - item: one use of a relation in a Select. Its atom's number names its
//     columns, and no other item of that Select, or around it, has that number.
//   - outer column: one that a relation reads from an item outside itself. A
//     relation that has none is closed.
//   - stream: the rows of a table or of a finished node, filtered and mapped.
//
// Outer joins and subqueries have one form: an item whose relation has outer
// columns. A LEFT JOIN B ON c is A with the optional item SELECT * FROM B WHERE c.
package relation

import (
	"slices"

	"github.com/mvivm/mvivm/query"
	"github.com/mvivm/mvivm/query/parse/internal/catalog"
	"github.com/mvivm/mvivm/query/parse/internal/typed"
)

// Relation is a bag of rows, for each value of its outer columns.
type Relation interface {
	about() *facts
	inputs() []Relation
	// findKey lists columns that tell all rows apart, or returns nil.
	findKey() []int
}

// Column is a column of a relation.
type Column struct {
	Name string
	Type query.Type
}

// facts are what is known of any relation.
type facts struct {
	columns []Column
	outer   []*query.Expr // in order, once each
	size    int           // the items that merging it would copy

	key   []int
	keyed bool // key has been looked for

	one     bool // it always has one row
	counted bool // one has been worked out
}

func (f *facts) about() *facts { return f }

// Columns lists a relation's columns.
func Columns(r Relation) []Column { return r.about().columns }

// Outer lists a relation's outer columns.
func Outer(r Relation) []*query.Expr { return r.about().outer }

func closed(r Relation) bool { return len(Outer(r)) == 0 }

// Join says how an item meets the others.
type Join uint8

// The joins.
const (
	Inner    Join = iota
	Optional      // a row of NULLs stands in when it has none
	Anti          // it must have no row
)

// Item is one use of a relation, which may read the columns of earlier items.
type Item struct {
	Atom     int
	Relation Relation
	Join     Join
	Semi     bool // only the existence of its rows counts
}

// Select joins its items, filters, groups, computes outputs and drops duplicates.
// With no item it starts from one empty row.
type Select struct {
	facts
	Pos   query.Pos
	Items []Item
	Where []*query.Expr

	Grouped    bool
	GroupBy    []*query.Expr
	Aggregates []typed.Aggregate
	Having     *query.Expr

	Outputs  []*query.Expr // when Grouped, over OpGroup and OpAggregate, as Having is
	Names    []string      // of the first outputs
	Distinct bool

	rewrites []string
	enclosed bool // it was made so as not to be merged
}

// SetOp combines relations whose columns have the same types.
type SetOp struct {
	facts
	Pos query.Pos
	// Rule applies to two inputs. Distinct stands for UNION ALL, of any number.
	Rule   query.CountRule
	Inputs []Relation
}

const unionAll = query.Distinct

// Order is a query.Order whose rows are a relation's.
type Order struct {
	facts
	Pos   query.Pos
	Input Relation
	query.Order

	rewrites []string
}

// Cutoff is a query.Cutoff of closed relations.
type Cutoff struct {
	facts
	Pos         query.Pos
	Rows, Bound Relation
	Op          query.Op // on the last column of Rows
	Mark        bool
}

// clock is the one row that holds the time.
type clock struct{ facts }

// Stream is the rows of a table that pass a filter. Its expressions read atom zero.
type Stream struct {
	facts
	Table  *catalog.Table
	Filter *query.Expr
	Values []*query.Expr // nil for a column that nothing needs
}

func (s *Select) inputs() []Relation {
	var all []Relation
	for _, item := range s.Items {
		all = append(all, item.Relation)
	}
	return all
}

func (s *SetOp) inputs() []Relation  { return s.Inputs }
func (o *Order) inputs() []Relation  { return []Relation{o.Input} }
func (c *Cutoff) inputs() []Relation { return []Relation{c.Rows, c.Bound} }
func (*clock) inputs() []Relation    { return nil }
func (*Stream) inputs() []Relation   { return nil }

// has reports whether an atom is one of s's items.
func (s *Select) has(atom int) bool { return s.place(atom) >= 0 }

// Holds reports whether a column is that of one of s's items.
func (s *Select) Holds(ref *query.Expr) bool { return s.has(atomOf(ref)) }

func (s *Select) place(atom int) int {
	return slices.IndexFunc(s.Items, func(item Item) bool { return item.Atom == atom })
}

// mapped returns a copy of s whose own expressions have been through f. Its facts
// are stale until it is finished.
func (s *Select) mapped(f func(*query.Expr) *query.Expr) *Select {
	c := *s
	c.facts, c.Items, c.rewrites = facts{}, slices.Clone(s.Items), slices.Clone(s.rewrites)
	c.Where, c.GroupBy, c.Outputs = mapEach(s.Where, f), mapEach(s.GroupBy, f), mapEach(s.Outputs, f)
	c.Aggregates = mapEach(s.Aggregates, func(a typed.Aggregate) typed.Aggregate { return a.Map(f) })
	if s.Having != nil {
		c.Having = f(s.Having)
	}
	return &c
}

func (s *Select) clone() *Select { return s.mapped(func(e *query.Expr) *query.Expr { return e }) }

// exprs lists s's own expressions.
func (s *Select) exprs() (all []*query.Expr) {
	s.mapped(func(e *query.Expr) *query.Expr {
		all = append(all, e)
		return e
	})
	return all
}

// reads lists the columns that s and its items' relations read.
func (s *Select) reads() []*query.Expr {
	all := s.exprs()
	for _, item := range s.Items {
		all = append(all, Outer(item.Relation)...)
	}
	return Refs(all...)
}

// note records that a rewrite has shaped s.
func (s *Select) note(rewrites ...string) {
	for _, name := range rewrites {
		if !slices.Contains(s.rewrites, name) {
			s.rewrites = append(slices.Clip(s.rewrites), name)
		}
	}
}

// finish works out the facts of s, which must not change afterwards.
func (s *Select) finish() *Select {
	s.facts = facts{outer: slices.DeleteFunc(s.reads(), func(ref *query.Expr) bool { return s.has(atomOf(ref)) })}
	for i, e := range s.Outputs {
		c := Column{Type: e.Type}
		if i < len(s.Names) {
			c.Name = s.Names[i]
		}
		s.columns = append(s.columns, c)
	}
	s.size = sizeOf(s.Items)
	return s
}

func sizeOf(items []Item) (size int) {
	for _, item := range items {
		if size++; !closed(item.Relation) {
			size += item.Relation.about().size
		}
	}
	return size
}

// UnionAll gives the rows of all the inputs.
func UnionAll(pos query.Pos, inputs ...Relation) Relation { return Combine(pos, unionAll, inputs...) }

// Combine applies a rule to the copies of identical rows.
func Combine(pos query.Pos, rule query.CountRule, inputs ...Relation) Relation {
	s := &SetOp{Pos: pos, Rule: rule, Inputs: inputs}
	s.columns = slices.Clone(Columns(inputs[0]))
	for _, in := range inputs {
		s.outer, s.size = append(s.outer, Outer(in)...), s.size+in.about().size
		for i, c := range Columns(in) {
			s.columns[i].Type = widen(s.columns[i].Type, c.Type)
		}
	}
	s.outer = Refs(s.outer...)
	return s
}

// widen is a type that holds the values of two with one representation.
func widen(a, b query.Type) query.Type {
	a.Nullable, a.Bits, a.Precision = a.Nullable || b.Nullable, max(a.Bits, b.Bits), max(a.Precision, b.Precision)
	return a
}

// Ordered applies an order, whose Rows are ignored, to a relation.
func Ordered(pos query.Pos, input Relation, order query.Order) *Order {
	o := &Order{Pos: pos, Input: input, Order: order}
	o.columns, o.outer, o.size = slices.Clone(Columns(input)), Outer(input), input.about().size
	for _, w := range order.Windows {
		o.columns = append(o.columns, Column{Name: windowNames[w.Func], Type: w.Type})
	}
	return o
}

var windowNames = [...]string{
	query.RowNumber: "row_number", query.Rank: "rank", query.DenseRank: "dense_rank",
	query.FirstValue: "first_value", query.LastValue: "last_value", query.Fold: "running",
}

// with is o over another input with as many columns.
func (o *Order) with(input Relation) *Order {
	c := Ordered(o.Pos, input, o.Order)
	c.rewrites = o.rewrites
	return c
}
