// Package syntax turns rule and SQL text into trees. It knows nothing of tables
// or types. The grammars never backtrack, so parsing takes linear time.
package syntax

import (
	"errors"
	"strings"

	"github.com/alecthomas/participle/v2/lexer"

	"github.com/mvivm/mvivm/query"
	"github.com/mvivm/mvivm/query/parse/internal/fault"
)

// Limits on the text.
const (
	MaxBytes  = 16 << 20 // of a file
	maxTokens = 20_000   // of a statement that is not skipped, or of a rule file
	maxDepth  = 200      // of parentheses, and of operators
)

// Pos is a place in the file being read.
type Pos = lexer.Position

// At places pos in source.
func At(source *query.Source, pos Pos) query.Pos {
	return query.Pos{Source: source, Line: pos.Line, Col: pos.Column}
}

// failAt raises a fault, whose source inSource fills in.
func failAt(pos Pos, hint, format string, args ...any) {
	fault.Mend(At(nil, pos), hint, format, args...)
}

// inSource runs read, and places any fault of it in source.
func inSource(source *query.Source, read func()) {
	if len(source.Text) > MaxBytes {
		fault.Mend(query.Pos{Source: source}, "leave the data out of a dump", "the file is larger than the limit of %d MiB", MaxBytes>>20)
	}
	if err := fault.Catch(read); err != nil {
		if e, ok := errors.AsType[*query.Error](err); ok {
			e.Pos.Source = source
		}
		fault.Raise(err)
	}
}

// Name is an identifier.
type Name struct {
	Text   string // without its quotes
	Quoted bool
	Pos    Pos
}

// Key is the name as PostgreSQL compares it.
func (n Name) Key() string {
	if n.Quoted {
		return n.Text
	}
	return strings.ToLower(n.Text)
}

// Kind says what an Expr is.
type Kind uint8

// The kinds of expression.
const (
	Number   Kind = iota // Text, perhaps with a sign
	String               // Text
	Bytes                // Text
	Bool                 // Text is "true" or "false"
	Null                 //
	Ref                  // Path
	Star                 // Path.*
	Operator             // Text, in capitals, on Args
	Call                 // Text(Args); in SQL, Path has the name and its schema, unless a keyword stands for the call
	Cast                 // Args[0] to Type
	Row                  // (Args)
	Exists               // EXISTS (Select)
	Any                  // Args[0] Text ANY (Select), which IN (Select) also is
	Subquery             // (Select), as a value
	Array                // ARRAY[Args], or ARRAY(Select)
	AnyOf                // Args[0] Text ANY (Args[1]), an array; see Positive
	Collate              // Args[0] COLLATE Path
	Param                // Text; Path has its form
	Sets                 // in GROUP BY: Text, which is ROLLUP, CUBE or SETS, of Args
	Grouping             // GROUPING(Args)
)

// Expr is an expression of either language.
type Expr struct {
	Kind Kind
	Pos  Pos
	Text string
	Path []Name
	Args []*Expr

	Distinct bool         // Call; for a Param, that it stands for each element of a list
	Filter   *Expr        // Call
	Over     *Window      // Call
	OrderBy  []*OrderItem // Call
	Param    *Name        // of an argument written as name => value
	Type     *Type
	Select   *Select

	depth int
	words []lexer.Token // of Select
}

// Is reports whether e applies the operator op.
func (e *Expr) Is(op string) bool { return e.Kind == Operator && e.Text == op }

func node(kind Kind, pos Pos, text string, args ...*Expr) *Expr {
	e := &Expr{Kind: kind, Pos: pos, Text: text, Args: args}
	for _, arg := range args {
		e.depth = max(e.depth, arg.depth+1)
	}
	if e.depth > maxDepth {
		failAt(pos, "", "the expression is nested deeper than the limit of %d", maxDepth)
	}
	return e
}

// negate folds a sign into a number, so that the least int64 can be written.
func negate(pos Pos, e *Expr) *Expr {
	if e.Kind == Number && !strings.HasPrefix(e.Text, "-") {
		return node(Number, pos, "-"+e.Text)
	}
	return node(Operator, pos, "NEGATE", e)
}

// Type is an SQL type as written.
type Type struct {
	Pos    Pos
	Schema string // if it is given
	Name   string // in lower case, without a schema, its words one space apart
	Args   []int  // length, or precision and scale
	Array  bool
	Fields string // of an interval, such as "day to second"
}
