// Package typed is the type checker of both languages. It turns syntax into
// query.Expr, in which an OpColumn names a column of any atom of a Scope.
package typed

import (
	"slices"
	"strings"

	"github.com/mvivm/mvivm/query"
	"github.com/mvivm/mvivm/query/parse/internal/catalog"
	"github.com/mvivm/mvivm/query/parse/internal/fault"
	"github.com/mvivm/mvivm/query/parse/internal/syntax"
)

// Limits on a view.
const (
	MaxAtoms      = 64
	maxAggregates = 256
	// MaxNodes bounds the expressions once shorthands such as BETWEEN, which
	// repeat an operand, are written out.
	MaxNodes = 20_000
)

// Atom is one use of a table.
type Atom struct {
	Name  string
	Pos   query.Pos
	Table *catalog.Table
	Semi  bool
	Vars  []string // in a rule, the variable at each column, or ""
	// Spell, unless nil, writes a column for a message, in the place of Name and its own.
	Spell func(column int) string
}

// Aggregate is a call of an aggregate.
type Aggregate struct {
	Func     query.AggregateFunc
	Arg      *query.Expr // nil for COUNT(*)
	Distinct bool
	// Bigints marks a SUM of them, which is a NUMERIC. The type of Arg cannot say so, since a
	// rewrite may put an equal integer of another width in its place.
	Bigints bool
	Shown   bool // it is computed in the type that it is shown in
}

func (a Aggregate) name() string {
	if int(a.Func) < len(aggregateNames) {
		return aggregateNames[a.Func]
	}
	return strings.ToUpper(a.Arg.Func.Name)
}

// Scope is the atoms and aggregates of one view.
type Scope struct {
	Source     *query.Source
	Catalog    *catalog.Catalog
	Atoms      []Atom
	Aggregates []Aggregate

	// Resolve gives the value of a name.
	Resolve func(ref *syntax.Expr) *query.Expr
	// Nested gives the value of a subquery, a window function, GROUPING or a parameter. For a name or a
	// star it gives the whole row that they stand for, as JSON, or else nil.
	Nested func(e *syntax.Expr) *query.Expr
	// Now gives the clock, a timestamptz. When nil, a view may not read it.
	Now func(query.Pos) *query.Expr
	Hooks
	// NoAggregates names the place being checked when it allows no aggregate.
	NoAggregates string

	inlining inlining
	untyped  map[*query.Expr]bool             // strings and NULLs, which take the type that they meet
	watched  map[*query.Expr]func(query.Type) // see Unknown
	sources  map[*query.Expr]*syntax.Expr     // of the values that look nothing like them
}

// Hooks are what only the resolver of an SQL view knows. They are nil in a rule.
type Hooks struct {
	// Expand gives the value of an SQL function's body, whose source is Source.
	Expand func(call query.Pos, body Body) *query.Expr
	// Known gives the value of an expression that has been typed before, or nil.
	Known func(e *syntax.Expr) *query.Expr
	// Aggregation gives the value of a call of an aggregate, which check types.
	Aggregation func(call *syntax.Expr, check func() *query.Expr) *query.Expr
	// Unnested gives the value of a call that gives rows, where a value stands.
	Unnested func(call *syntax.Expr) *query.Expr
	// Witness gives for a whole row a value that is NULL where it is, and for all else nil.
	Witness func(e *syntax.Expr) *query.Expr
}

// At places pos in the view's source.
func (s *Scope) At(pos syntax.Pos) query.Pos { return syntax.At(s.Source, pos) }

// Add adds an atom and returns its index.
func (s *Scope) Add(atom Atom) int {
	if len(s.Atoms) == MaxAtoms {
		fault.At(atom.Pos, "the view uses tables more than the limit of %d times", MaxAtoms)
	}
	s.Atoms = append(s.Atoms, atom)
	return len(s.Atoms) - 1
}

// Read returns a reference to a column of an atom.
func (s *Scope) Read(atom, column int, pos query.Pos) *query.Expr {
	c := s.Atoms[atom].Table.Columns[column]
	if c.Unreadable != nil {
		fault.Raise(c.Unreadable)
	}
	if c.Type.Collatable() && c.Type.Collation == "" {
		c.Type = c.Type.Collated(s.Catalog.Collation)
	}
	return &query.Expr{Op: query.OpColumn, Type: c.Type, Pos: pos, Index: atom*catalog.MaxColumns + column}
}

// Split takes the index of a column reference apart.
func Split(index int) (atom, column int) {
	return index / catalog.MaxColumns, index % catalog.MaxColumns
}

// AtomsOf lists the atoms that e reads, in order.
func AtomsOf(e *query.Expr) []int {
	atoms := e.Refs(query.OpColumn)
	for i, index := range atoms {
		atoms[i], _ = Split(index)
	}
	return slices.Compact(atoms)
}

// ColumnOf returns the column that a reference reads.
func (s *Scope) ColumnOf(ref *query.Expr) *catalog.Column {
	atom, column := Split(ref.Index)
	return s.Atoms[atom].Table.Columns[column]
}

// Comparable returns e, unless its values can only be carried.
func (s *Scope) Comparable(e *query.Expr) *query.Expr {
	if e.Type.Flavor == query.Opaque {
		fault.Mend(e.Pos, "it can be selected, counted and tested for NULL", "cannot compare or compute on %s: %s", s.Spell(e), e.Type.Why)
	}
	return e
}

// CheckSize refuses expressions that together pass MaxNodes, in no more steps than that.
func CheckSize(pos query.Pos, exprs ...*query.Expr) {
	left := MaxNodes
	var count func([]*query.Expr)
	count = func(exprs []*query.Expr) {
		for _, e := range exprs {
			if e == nil {
				continue
			}
			if left--; left < 0 {
				fault.At(pos, "the expressions are larger than the limit of %d operands and operators", MaxNodes)
			}
			count(e.Args)
		}
	}
	count(exprs)
}
