package plan

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/mvivm/mvivm/analyze"
	"github.com/mvivm/mvivm/query"
)

// The most views that frames may have, under Auto and under Multivariate. Their
// code grows as 2^atoms.
const (
	MaxAutoNodes   = 120
	MaxForcedNodes = 400
)

// shape is how the factors become the result.
type shape uint8

const (
	listed shape = iota // enumerated from the factors
	joined              // stored, and maintained by a join of the factors
	fed                 // stored, and maintained from the listed changes
)

// choice is one way to plan a query.
type choice struct {
	shape shape
	// candidate picks among each core's decompositions; oneBag overrides it for
	// summed cores.
	candidate int
	oneBag    bool
	frames    bool
}

// Build plans a query. It builds the few plans worth trying, derives each one's
// bound from its loops, and returns the best.
func Build(q *query.Query, o Options) (*Plan, error) { return choose(q, o, nil) }

// choose plans a query that stands alone, or else a block in its setting.
func choose(q *query.Query, o Options, s *setting) (*Plan, error) {
	if len(q.Vars) > 64 || len(q.Atoms) > 64 {
		return nil, query.Errorf(q.Pos, "%s has more than 64 atoms or variables", q.Name)
	}
	c := &chooser{q: q, opts: o, setting: s, search: newSearch()}
	p, err := c.choose()
	if err == nil {
		c.chargeCollecting(p)
		p.chargeTables()
		if !p.Inner {
			giveSlots(p.Tables)
			p.markIdle()
		}
	}
	return p, err
}

func (c *chooser) choose() (*Plan, error) {
	q, o := c.q, c.opts
	if s := c.setting; s != nil && s.outer != nil {
		if p := c.lookups(s.outer.rival, s.outer.pads); p != nil {
			return p, nil
		}
		return nil, errNoLookups
	}
	best := c.best(false)
	if p := c.lookups(best.Plan, nil); p != nil && (p.Exponent.Less(best.Exponent) || !c.sifts(p.Lookups)) {
		return p, nil
	}
	if o.Engine == Eager || len(best.Cores) == 0 && o.Engine == Auto {
		return best.Plan, nil
	}
	if o.Engine == Auto && best.Exponent == (analyze.Width{}) {
		return best.Plan, nil
	}
	framed := c.best(true)
	switch {
	case o.Engine == Multivariate && framed.unserved != "":
		return nil, &query.Error{
			Pos:  q.Pos,
			Msg:  fmt.Sprintf("the multivariate engine cannot serve %s: %s", q.Name, framed.unserved),
			Hint: "use -engine auto",
		}
	case len(framed.Members) > 0 && (o.Engine == Multivariate || framed.Exponent.Less(best.Exponent)):
		framed.Engine, framed.Costly = o.Engine, best.Costly
		return framed.Plan, nil
	case framed.tooLarge && !(o.InsertOnly && best.Result.Payload == None):
		best.Note = framed.unserved
	}
	return best.Plan, nil
}

// sifts reports whether a change of a node's row would visit all the rows that refer to
// its key, only to compare them with another of its values, such as a group's maximum.
// Views find the rows that have both.
func (c *chooser) sifts(l *Lookups) bool {
	return c.setting != nil && slices.ContainsFunc(l.Equalities, func(e Equality) bool {
		above, below := l.Owners[e.Var], e.Branch
		if above.Above == below {
			above, below = below, above
		}
		keyed := above
		if below.Tie == LookedUp {
			keyed = below
		}
		return below.Above == above && keyed.Source != nil && c.setting.nodes[keyed.Source.Atom.Table] != nil
	})
}

type chooser struct {
	q       *query.Query
	opts    Options
	setting *setting
	search  *search
}

// best returns the best plan with or without frames.
func (c *chooser) best(frames bool) *builder {
	var best *builder
	for _, s := range c.shapes(frames) {
		b := c.bestOfShape(s, frames)
		if b != nil && (best == nil || b.Exponent.Less(best.Exponent)) {
			best = b
		}
	}
	if best == nil { // no bag holds a lookup's columns
		best = c.bestOfShape(c.storedShape(frames), frames)
	}
	if best.choice.shape == joined && c.storedShape(frames) == fed {
		// Storing the result hid a core that the user wants deferred.
		if b := c.bestOfShape(fed, frames); len(b.Cores) > len(best.Cores) {
			return b
		}
	}
	return best
}

func (c *chooser) storedShape(frames bool) shape {
	if frames && c.opts.Engine == Multivariate {
		return fed
	}
	return joined
}

// shapes lists the shapes that can work, the preferred one first. A stored
// result is preferred where computing a row can fail, so that Err is set by the
// update and not by a later read.
func (c *chooser) shapes(frames bool) []shape {
	switch {
	case c.opts.Partial || !listable(c.q):
		return []shape{joined}
	case c.q.Grouped && len(c.q.Indexes) > 0 && !rowsMayFail(c.q):
		return []shape{listed, joined} // by ids and once, where a stored result has each row in each index
	case c.q.Grouped || computes(c.q), c.setting != nil && !c.setting.read && len(c.q.Atoms) == 1 && !c.q.Distinct:
		return []shape{joined, listed}
	}
	return []shape{listed}
}

func (c *chooser) bestOfShape(s shape, frames bool) *builder {
	best := c.build(choice{shape: s, frames: frames})
	if best == nil {
		return nil
	}
	var others []choice
	for i := 1; i < best.candidates; i++ {
		others = append(others, choice{shape: s, frames: frames, candidate: i})
	}
	if best.summedBags {
		others = append(others, choice{shape: s, frames: frames, oneBag: true})
	}
	for _, other := range others {
		if b := c.build(other); b != nil && better(b, best) {
			best = b
		}
	}
	return best
}

func better(a, b *builder) bool {
	return cmp.Or(
		a.Exponent.Compare(b.Exponent),
		a.size.Compare(b.size),
		cmp.Compare(a.depth, b.depth),
		cmp.Compare(len(a.Stores), len(b.Stores)),
	) < 0
}

// search remembers the analyses that the plans of one query share.
type search struct {
	*analyze.Solver
	bags   map[string][]*analyze.Bag
	frames map[string]*analyze.Frames
}

func newSearch() *search {
	return &search{analyze.NewSolver(), map[string][]*analyze.Bag{}, map[string]*analyze.Frames{}}
}

func (s *search) decompose(h analyze.Hypergraph, part analyze.Set) []*analyze.Bag {
	key := fmt.Sprint(h, part)
	if s.bags[key] == nil {
		s.bags[key], _ = s.Decompose(h, part)
	}
	return s.bags[key]
}

// planFrames returns nil when the frames would be too large.
func (s *search) planFrames(h analyze.Hypergraph, payloads bool, maxNodes int) *analyze.Frames {
	key := fmt.Sprint(h, payloads)
	f, seen := s.frames[key]
	if !seen && len(h.Atoms) <= analyze.MaxCoreAtoms {
		if planned, ok := s.PlanFrames(h, payloads, maxNodes); ok {
			f = planned
		}
		s.frames[key] = f
	}
	return f
}
