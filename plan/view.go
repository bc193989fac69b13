package plan

import (
	"slices"

	"github.com/mvivm/mvivm/analyze"
)

// Kind says how a view takes a change.
type Kind uint8

// The kinds.
const (
	// Plain is a set, told of each tuple once when it comes and once when it goes.
	Plain Kind = iota
	// Tally adds up payloads. A tuple is present while its count is not zero.
	Tally
	// Ghost is a set that only grows, and may be told of a tuple again.
	Ghost
	// Union holds, for each key, a mask of the ranks at which it has a match.
	Union
	// Sink hands its changes to the result stage.
	Sink
)

// Payload is what a tuple carries.
type Payload uint8

// The payloads, each of which extends the one before.
const (
	None  Payload = iota
	Count         // a number of rows
	Sums          // the count and every measure
)

// Scope is how long a view lives.
type Scope uint8

// The scopes.
const (
	Always   Scope = iota
	PerEpoch       // emptied when an epoch ends
	PerFrame       // one copy in each frame
)

// View is a set of tuples, perhaps with payloads.
type View struct {
	Name    string // a Go-cased word, unique in the plan
	Vars    []int  // the variable of each column of Store
	Kind    Kind
	Payload Payload
	// Weighted is false when the count is only support: readers see presence.
	Weighted bool
	Scope    Scope
	Store    *Store
	Join     *Join // nil for a view that is fed directly

	// Rules run when this view changes, those of the latest view first. In that
	// order every rule finds its other inputs either wholly old or wholly new.
	Rules []*Rule
	// Buffered views collect an update's changes and apply each key's once, so
	// that fan-outs add up instead of multiplying.
	Buffered bool
	// Report lists the changes of the result that a change of this factor causes.
	Report *Reader

	Source *Source
	Turn   int // in Source.Views
	Member *Member

	// Alternatives of a Union: one per pivot, nil for a pivot outside its part.
	Alternatives []*View
	Settled      *View
	// Feeds is the Union of which this view is an alternative, at rank Pivot.
	Feeds *View
	Pivot int

	id     int
	set    analyze.Set
	needed bool
	facts  facts
}

// Shared reports whether other atoms use this view's store.
func (v *View) Shared() bool { return v.Source != nil && len(v.Source.Views) > 1 }

// Form is how a store finds a whole tuple.
type Form uint8

// The forms.
const (
	Unstored Form = iota // nothing reads it
	Array                // indexed by its only column
	Hashed
	InLevel // by the level Store.Finder
)

// Store is the memory behind a view.
type Store struct {
	Name   string
	View   *View // the first that uses it
	Form   Form
	Levels []*Level
	Finder *Level

	probed, scanned bool
}

// Probed reports whether anything looks a whole tuple up in the store.
func (s *Store) Probed() bool { return s.probed }

// Level maps the values of some columns to the set of values of another.
type Level struct {
	Name   string
	Store  *Store
	Key    []int
	Column int
	// Sorted levels are intersected; the others are only listed or probed.
	Sorted bool
	// Lazy levels serve only the frames, and are built when an epoch starts.
	Lazy bool
	// Above are the levels that gain or lose a member when a key comes or goes.
	Above []*Level

	key analyze.Set
}

// Full reports whether the level's pairs are the store's whole tuples.
func (l *Level) Full() bool { return len(l.Key)+1 == len(l.Store.View.Vars) }

// columns are the positions of some of the view's variables.
func (v *View) columns(vars analyze.Set) analyze.Set {
	var columns analyze.Set
	for i, x := range v.Vars {
		if vars.Has(x) {
			columns |= analyze.Of(i)
		}
	}
	return columns
}

// findLevel returns the level from the bound variables to x, or nil.
func (v *View) findLevel(bound analyze.Set, x int) *Level {
	key, column := v.columns(bound), slices.Index(v.Vars, x)
	for _, l := range v.Store.Levels {
		if l.key == key && l.Column == column {
			return l
		}
	}
	return nil
}

// settle fixes a store's form, once every reader has said what it needs.
func (s *Store) settle() {
	for _, l := range s.Levels {
		if !l.Full() {
			below := s.feeder(l)
			below.Above = append(below.Above, l)
		} else if s.Finder == nil && !l.Lazy {
			s.Finder = l
		}
	}
	v := s.View
	switch {
	case !s.probed && !s.scanned && len(s.Levels) == 0:
		s.Form = Unstored
	case s.scanned || v.Scope != Always:
		s.Form = Hashed
	case len(v.Vars) <= 1:
		s.Form = Array
	case v.Kind == Plain && s.Finder != nil:
		s.Form = InLevel
	default:
		s.Form = Hashed
	}
	if s.Form == Hashed && v.Kind == Plain && !s.scanned && s.Finder != nil {
		s.Form = InLevel
	}
}

// feeder returns the level whose keys are l's pairs. Whoever asked for l went on
// to ask for one.
func (s *Store) feeder(l *Level) *Level {
	var found *Level
	for _, m := range s.Levels {
		if m.key == l.key|analyze.Of(l.Column) && (found == nil || found.Lazy && !m.Lazy) {
			found = m
		}
	}
	return found
}
