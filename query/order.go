package query

// Sort is one key of an order. Rows that no key tells apart are peers.
type Sort struct {
	Column     int
	Descending bool
	NullsFirst bool
}

// Order sorts the rows of each partition, breaking ties by the other columns, and
// gives those within its limit. Its columns are the input's, then one per window.
// Each copy of a row has a position of its own.
type Order struct {
	Rows      Input
	Partition []int // columns whose values are identical within a partition
	By        []Sort

	Offset int64
	Limit  int64 // or NoLimit
	Ties   Ties
	// Windows are only ranks when there is a limit, and then there is no offset.
	Windows []Window
}

// Reads implements Operator.
func (o *Order) Reads() []*Table { return []*Table{o.Rows.Table} }

// NoLimit is the Limit of an Order that gives all rows past its offset.
const NoLimit = -1

// Ties says what a limit does with peers.
type Ties uint8

// The choices.
const (
	CutTies   Ties = iota // it counts rows
	WithTies              // it also takes the peers of the last row
	CountTies             // it counts runs of peers
)

// WindowFunc names what a window computes.
type WindowFunc uint8

// The functions. SQL's others are written in terms of these.
const (
	RowNumber WindowFunc = iota
	Rank
	DenseRank
	// FirstValue and LastValue give a column of the row that is Skip rows from that
	// end of the frame, or NULL when the frame has no such row.
	FirstValue
	LastValue
	// Fold starts from Init, and applies Step for each row of the frame in order.
	Fold
)

// Window is a value that depends on a row's place in its partition.
type Window struct {
	Func WindowFunc
	Type Type

	Frame  Frame
	Column int
	Skip   int64
	// Init is a constant. Step reads the row by OpColumn and the value so far by
	// OpAggregate. It may fail.
	Init, Step *Expr
}

// Frame is the rows of the partition from Start to End, both included.
type Frame struct {
	Start, End int64 // from the current row, Unbounded or ByValue
	// Peers makes Start and End count runs of peers, and not rows.
	Peers bool
	// Key, From and To are columns of one type, for the ends that are ByValue. Key sorts as
	// the order's one column does. The frame starts at the first row whose Key is not before
	// the current row's From, and ends before the first whose Key is after its To.
	// Neither end moves back from one row to the next.
	Key, From, To int
	Exclude       Exclusion
}

// ByValue reports whether an end is.
func (f Frame) ByValue() bool { return f.Start == ByValue || f.End == ByValue }

// The ends of a Frame that are not counted.
const (
	Unbounded = -1<<63 + iota // the partition's first row or its last
	ByValue                   // only with Peers
)

// Exclusion says which rows a Frame leaves out.
type Exclusion uint8

// The choices.
const (
	ExcludeNone  Exclusion = iota
	ExcludeRow             // the current one
	ExcludeGroup           // that and its peers
	ExcludeTies            // its peers, but not itself
)
