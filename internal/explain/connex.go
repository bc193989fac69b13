package explain

import (
	"slices"

	"github.com/mvivm/mvivm/analyze"
)

// The search's budget, in steps, so that every machine gives the same answer.
const (
	connexSteps = 12_000_000
	coverSteps  = 400 // one linear program
)

// connexSearch finds the free-connex width of each component: its time variables
// and then its kept ones lie above the others. A part's bag is its separator, one
// more variable, and the time variables of the youngest atom that touches the part.
type connexSearch struct {
	analyze.Hypergraph
	solver *analyze.Solver
	kept   analyze.Set
	floor  analyze.Width // no component is narrower
	steps  int
	parts  map[analyze.Set]*part
	order  []int
	// starts identifies each start of the order, on which alone the widths of the
	// parts within it depend.
	starts [analyze.MaxCoreAtoms]int
}

// part is a connected set of unbound variables.
type part struct {
	vars, atoms analyze.Set
	choices     []*choice

	// Under the start of the order that it was last solved for:
	start int
	width analyze.Width
	best  *choice
}

// choice is one bag for a part, and the parts that it leaves.
type choice struct {
	bag      analyze.Set
	children []*part
	costs    map[analyze.Set]analyze.Width // by the atoms that have all its time variables
}

// connexComponents returns every component of a core, and their largest width.
// Past its limits it returns none, and the largest width that it has met.
func connexComponents(solver *analyze.Solver, core analyze.Hypergraph, kept analyze.Set, floor analyze.Width) ([]analyze.Component, analyze.Width) {
	if len(core.Atoms) > analyze.MaxCoreAtoms || core.Vars().Len() == maxVars {
		return nil, floor
	}
	s := &connexSearch{Hypergraph: core, solver: solver, kept: kept, floor: floor, steps: connexSteps, parts: map[analyze.Set]*part{}}
	pieces := each(core.Parts(core.Vars()), s.part)
	var components []analyze.Component
	widest := floor
	for order := range orders(len(core.Atoms)) {
		same := 0
		for same < len(s.order) && s.order[same] == order[same] {
			same++
		}
		for i := same; i < len(order); i++ {
			s.starts[i] = len(components) + 1
		}
		s.order = order
		c := analyze.Component{Order: order, Width: floor}
		for _, p := range pieces {
			c.Width = analyze.Max(c.Width, s.solve(p))
		}
		if s.steps <= 0 {
			return nil, widest
		}
		t := newTree(len(order), kept)
		for _, p := range pieces {
			s.addBags(t, p, 0)
		}
		c.Bags = t.bags
		components, widest = append(components, c), analyze.Max(widest, c.Width)
	}
	return components, widest
}

func (s *connexSearch) part(vars analyze.Set) *part {
	if s.parts[vars] == nil {
		s.parts[vars] = &part{vars: vars, atoms: s.Touching(vars)}
	}
	return s.parts[vars]
}

// times is the position of the youngest atom that touches p, counting from 1.
func (s *connexSearch) times(p *part) int {
	n := len(s.order)
	for !p.atoms.Has(s.order[n-1]) {
		n--
	}
	return n
}

// solve returns the least width of a decomposition of p, or the floor if that is more.
func (s *connexSearch) solve(p *part) analyze.Width {
	times := s.times(p)
	if p.start == s.starts[times-1] {
		return p.width
	}
	young := analyze.Of(s.order[times-1:]...)
	p.start, p.width = s.starts[times-1], analyze.Infinite
	for _, c := range s.choices(p) {
		if s.steps--; s.steps <= 0 || p.width == s.floor {
			break
		}
		w := analyze.Max(s.floor, s.cost(c, young))
		for _, child := range c.children {
			if w.Less(p.width) {
				w = analyze.Max(w, s.solve(child))
			}
		}
		if w.Less(p.width) {
			p.width, p.best = w, c
		}
	}
	return p.width
}

// choices binds one variable, a kept one while any is left, along with those
// that nothing tells from it.
func (s *connexSearch) choices(p *part) []*choice {
	if p.choices != nil {
		return p.choices
	}
	left := p.vars
	if left&s.kept != 0 {
		left &= s.kept
	}
	edges := slices.Concat(s.Atoms, s.Conditions)
	for x := range left.All() {
		if !left.Has(x) {
			continue
		}
		twins := left
		for _, e := range edges {
			if e.Has(x) {
				twins &= e
			} else {
				twins &^= e
			}
		}
		left &^= twins
		s.steps -= 4 * len(edges)
		p.choices = append(p.choices, &choice{s.Sep(p.vars) | twins, each(s.Parts(p.vars&^twins), s.part), map[analyze.Set]analyze.Width{}})
	}
	return p.choices
}

func (s *connexSearch) cost(c *choice, young analyze.Set) analyze.Width {
	w, ok := c.costs[young]
	if !ok {
		w = timedCover(s.solver, c.bag, s.Atoms, young)
		c.costs[young] = w
		s.steps -= coverSteps
	}
	return w
}

// timedCover is the width of a bag, of fewer than maxVars variables, together with
// time variables that only the young atoms have all of. One spare variable stands
// for those.
func timedCover(solver *analyze.Solver, bag analyze.Set, atoms []analyze.Set, young analyze.Set) analyze.Width {
	spare := ^bag & (bag + 1)
	edges := each(atoms, func(atom analyze.Set) analyze.Set { return atom & bag })
	for a := range young.All() {
		edges[a] |= spare
	}
	return solver.Cover(bag|spare, edges)
}

func (s *connexSearch) addBags(t *tree, p *part, parent int) {
	at := t.add(parent, p.best.bag, s.times(p))
	for _, child := range p.best.children {
		s.addBags(t, child, at)
	}
}
