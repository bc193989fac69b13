package query

// Read is a query that users call, with values for its parameters. It stores
// nothing of its own: it looks rows up in views, in nested loops, one per step.
//
// Its expressions read parameters by OpVar, and by OpColumn the columns of its
// steps' views, numbered on from one step to the next. Any of them may fail, and
// the call then returns the error.
type Read struct {
	Name   string // as written
	GoName string
	Pos    Pos
	Text   string
	// One says that the call gives only the first row, or an error if there is none.
	One bool
	// Listed says that it only lists a view that is not hidden.
	Listed bool
	Params []Param
	// Each, unless nil, has Filter and all the steps run for each element of some lists.
	Each  *Each
	Steps []Step
	// Method has an argument for each parameter, and a target for each output.
	Method *Method

	// Filter, which may be nil, reads only parameters. Unless it is true there are no rows.
	Filter *Expr
	// Columns are computed for each row. The first are the outputs, and the others
	// only order the rows.
	Columns []*Expr
	Outputs []Output
	Embeds  []Embed
	// Order is set when the rows must be sorted by the call. Otherwise the steps
	// give them in order.
	Order []Sort
	// Limit and Offset are integers that read only parameters. Nil and NULL are none.
	Limit, Offset *Expr
}

// Each is a loop over lists that a call is given, side by side as in an [Unnest].
type Each struct {
	Lists []*Expr // the text of an array each
	// Values are the text of an element of each list, and then their number. OpVar reads
	// them, numbered on from the parameters.
	Values []Param
	// Distinct, unless nil, skips the elements for which all its values have passed Filter before.
	Distinct []*Expr
}

// Variable returns the parameter, or the value of Each, that an OpVar reads.
func (r *Read) Variable(index int) Param {
	if index < len(r.Params) {
		return r.Params[index]
	}
	return r.Each.Values[index-len(r.Params)]
}

// Param is a parameter of a Read.
type Param struct {
	// Number is n for $n, or for the n'th "?". A parameter with a name has none.
	Number int
	Name   string // as written, or else that of what it is compared with
	Field  string // exported; two parameters with one Field are two forms of one argument
	Type   Type   // always nullable
	// Value, unless nil, converts the argument, which it reads by OpColumn.
	Value *Expr
	// List says that the argument is a slice. The parameter stands for each of its
	// elements in turn. Only one key reads it, which reads nothing else, and takes
	// each of its distinct values once.
	List bool
}

// Embed groups some outputs, as sqlc.embed does.
type Embed struct {
	Name     string // the table's
	From, To int
	// Field and Table are set when the generator declares the row, with a field of
	// the table's row type.
	Field string
	Table *Table
}

// Step is one loop of a Read, over the rows of a view.
type Step struct {
	View *View
	// Lookups give the rows, one after another. No row is in two of them.
	Lookups []Lookup
	// Ordered says that each lookup, for each element of a list, gives its rows in
	// the order of the read. So only its first rows can be on a page.
	Ordered bool
	// In the view's order, Before is true of some first rows and After of some last
	// ones, and the loop seeks past those. Either may be nil. Neither is ever NULL.
	Before, After *Expr
	// First stops the loop at the first row that is found.
	First bool
	Miss  Miss
	// Filter, which may be nil, then drops rows, the padded one too.
	Filter *Expr
}

// Lookup finds some rows of a step's view.
type Lookup struct {
	// Guard, which may be nil, does not read the view. Unless it is true there are no rows.
	Guard *Expr
	// Keys are the values of the columns of one of the view's indexes, which may have
	// none. They match identical values, and NULL matches NULL.
	Index int
	Keys  []*Expr
	// Match, which may be nil, is what else a row must meet to be found.
	Match *Expr
}

// Miss says what a step does when it finds no row.
type Miss uint8

// The choices.
const (
	Skip Miss = iota // nothing
	Pad              // it goes on with a row of NULLs
)
