package plan

import (
	"slices"

	"github.com/mvivm/mvivm/analyze"
)

// Special values of Input.Pivot and of the Pivot fields of steps.
const (
	// AnyRank admits every row.
	AnyRank = -1
	// OnlySettled admits the rows that are in no frame.
	OnlySettled = -2
)

// Join defines a view: the join of the inputs, projected onto the head.
type Join struct {
	Head       *View
	Inputs     []Input
	Conditions []int // of the query

	core *Core // set in the eager plan of a core that has frames
	top  bool  // joins factors, rather than making one
}

// Input is one operand of a join.
type Input struct {
	View *View
	// Weigh multiplies the input's payload in. Otherwise only presence counts.
	Weigh bool
	// Pivot admits only rows older than this atom's rows in the head's frame.
	Pivot int
}

// Rule propagates a change of one input of a join.
type Rule struct {
	Name    string
	Join    *Join
	Trigger Input
	Steps   []Step
	// Gather is the index of the step from which the head's key is fixed, so that
	// the remaining loops can add up one change. It is -1 when they need not.
	Gather int
	// Apply is false when nothing reads the head, and the rule only reports.
	Apply bool
	// Report, when set, runs for each tuple that the loops find.
	Report *Reader
	// Governed rules belong to the eager plan of the trigger's core. They see an
	// update only outside an epoch, or when it deletes a settled row.
	Governed bool
	// Early rules run before the trigger's report of an insert.
	Early bool
}

// Reader enumerates part of the result, with constant delay.
type Reader struct {
	Name  string
	Given []int // the variables bound on entry
	// Steps run outside an epoch, and Deferred in one. When the plan has no listed
	// core with frames, or the reader does not need them, only Steps is set.
	Steps, Deferred []Step
	// InRule is set on the report of a factor whose rule reports outside epochs.
	InRule bool
	Split  bool // Deferred is set
}

// Walker enumerates one part of a core during an epoch, and calls a continuation
// for each match. It either runs Steps or chooses among a union's alternatives.
type Walker struct {
	Name    string
	Given   []int
	Binds   analyze.Set
	InFrame bool
	Steps   []Step

	Union        *View
	Alternatives []*Walker // parallel to Union.Alternatives
	Settled      *Walker   // the eager plan itself, when Union.Settled is nil
}

// Step is one line of a nest of loops. The steps after it run once for each way
// in which it succeeds.
type Step interface{ step() }

// Cursor is the set that a level holds for the bound variables.
type Cursor struct {
	View  *View
	Level *Level
}

type (
	// Open finds a cursor's set, and fails if it is empty.
	Open struct{ Cursor *Cursor }

	// Loop binds Var to each id that all the cursors hold. Of several cursors all
	// are sorted, or there are two and one is.
	Loop struct {
		Var     int
		Cursors []*Cursor
		Single  bool // a key leaves at most one
	}

	// Scan binds all of a view's variables to each of its tuples.
	Scan struct{ View *View }

	// Probe fails unless the view has the bound tuple; for a union, at a rank
	// that Pivot admits.
	Probe struct {
		View  *View
		Weigh bool
		Pivot int
	}

	// Older fails unless Pivot admits the bound row of a core's atom.
	Older struct {
		View  *View
		Pivot int
		Eager bool // also runs outside epochs, where it always succeeds
	}

	// Hide fails on the row being updated, while a shared store holds it but the
	// view's turn has not come. When By is set, that row is By's bound tuple.
	Hide struct{ View, By *View }

	// Check fails unless a condition of the query is true.
	Check struct{ Condition int }

	// Haunt adds the ghosts of an atom's bound row.
	Haunt struct{ Member *Member }

	// Walk runs a walker, over the ranks that Pivot admits.
	Walk struct {
		Walker *Walker
		Pivot  int
	}

	// Inhabited fails unless a walker has a match.
	Inhabited struct{ Walker *Walker }
)

func (Open) step()      {}
func (Loop) step()      {}
func (Scan) step()      {}
func (Probe) step()     {}
func (Older) step()     {}
func (Hide) step()      {}
func (Check) step()     {}
func (Haunt) step()     {}
func (Walk) step()      {}
func (Inhabited) step() {}

// List returns the position of a cursor that is intersected but not sorted, or -1.
func (l Loop) List() int {
	if len(l.Cursors) < 2 {
		return -1
	}
	return slices.IndexFunc(l.Cursors, func(c *Cursor) bool { return !c.Level.Sorted })
}

// depth is the number of nested loops that can run more than once.
func depth(steps []Step) int {
	n := 0
	for _, s := range steps {
		if l, ok := s.(Loop); ok && !l.Single {
			n++
		}
	}
	return n
}
