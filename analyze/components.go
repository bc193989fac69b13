package analyze

import "slices"

// A Component is one query of the multivariate extension, with an optimal
// decomposition. Its i-th atom, counting from 1, also has the time variables Z1 to Zi.
type Component struct {
	Order []int // the atoms, from the one with the oldest row to the youngest
	Width Width
	Bags  []TimedBag // parents first; the root holds the youngest atom
}

// A TimedBag is a bag of a component's decomposition.
type TimedBag struct {
	Vars   Set
	Times  int // the bag also holds Z1 to Z<Times>
	Parent int // an index into Bags; -1 for the root
}

// Components returns a component for every order of h's atoms, sorted by Order,
// and the largest of their widths. h is usually a core, and need not be connected.
//
// Past MaxCoreAtoms atoms, 12 atoms and conditions together, or a fixed budget of
// work, there are no components, and the other results are those of [Solver.Widths].
func (s *Solver) Components(h Hypergraph) (components []Component, multivariate Width, exact bool) {
	floor, exact := s.Width(h, 0)
	if !exact {
		floor = Whole(1)
	}
	if o := s.orders(h, floor, 15*stageSteps); o != nil {
		o.each(func(width Width) bool {
			components = append(components, Component{slices.Clone(o.order), width, o.bags()})
			multivariate = Max(multivariate, width)
			return true
		})
		if !o.g.spent() {
			return components, multivariate, true
		}
	}
	_, multivariate, exact = s.Widths(h)
	return nil, multivariate, exact
}

// An orderSearch finds the width of every component.
//
// Any decomposition can be made a binary tree with the edges (atoms and
// conditions) at its leaves and the youngest atom at its root. So it is enough to
// halve each group of edges, with a bag of the variables that leave either half.
// That bag has the time variables of the group's youngest atom, so a group's width
// depends only on the order up to that atom. Orders are built from the oldest atom
// on, and share the widths of the groups within their common start.
type orderSearch struct {
	g      *graph
	edges  []Set   // atoms, then conditions
	groups []group // indexed by a set of edges
	costs  map[Set]*bagCosts
	order  []int
	floor  Width // lower widths are reported as this one
}

type group struct {
	border Set // the variables shared with other edges
	splits []split

	// Under the current order:
	young Set   // the group's youngest atom, and all atoms younger still
	width Width // zero until known
	best  *split
}

type split struct {
	half, bag Set
	costs     *bagCosts
}

// bagCosts holds a bag's widths, indexed by the young atoms; zero until known.
type bagCosts [1 << MaxCoreAtoms]Width

// orders prepares a search, or returns nil if h is too large for one.
func (s *Solver) orders(h Hypergraph, floor Width, steps int) *orderSearch {
	const maxEdges = 12
	edges := slices.Concat(h.Atoms, h.spanning())
	if len(h.Atoms) == 0 || len(h.Atoms) > MaxCoreAtoms || len(edges) > maxEdges || steps <= 0 {
		return nil
	}
	o := &orderSearch{g: s.index(h, 0), edges: edges, groups: make([]group, 1<<len(edges)), costs: map[Set]*bagCosts{}, floor: floor}
	o.g.steps = steps
	for members := range o.groups {
		var sides [2]Set
		for e, vars := range edges {
			sides[members>>e&1] |= vars
		}
		o.groups[members].border = sides[0] & sides[1]
	}
	return o
}

// each visits the orders, with their widths, until visit returns false or the
// budget is spent.
func (o *orderSearch) each(visit func(Width) bool) bool {
	all, atoms := below(len(o.edges)), below(len(o.g.Atoms))
	left := atoms &^ Of(o.order...)
	if left == 0 {
		return visit(o.width(all&^Of(o.order[len(o.order)-1]))) && !o.g.spent()
	}
	for a := range left.All() {
		// Forget the groups whose youngest atom is now a.
		for older := all &^ left; left != Of(a); older = (older - 1) & all &^ left {
			g := &o.groups[older|Of(a)]
			g.young, g.width = left, Width{}
			if older == 0 {
				break
			}
		}
		o.order = append(o.order, a)
		more := o.each(visit)
		o.order = o.order[:len(o.order)-1]
		if !more {
			return false
		}
	}
	return true
}

// width returns the least width of a subtree with the given edges as leaves.
func (o *orderSearch) width(members Set) Width {
	g := &o.groups[members]
	if g.width != (Width{}) {
		return g.width
	}
	if members.Len() <= 1 {
		if g.width = o.floor; members != 0 && g.young == 0 {
			g.width = Max(o.floor, o.g.width(o.edges[members.first()]))
		}
		return g.width
	}
	splits := o.splits(members)
	g.width, g.best = Infinite, &splits[0]
	for i := range splits {
		s := &splits[i]
		o.g.steps--
		// The width without the time variables is a lower bound, and is shared by all orders.
		w := o.cost(s, 0)
		if w.Less(g.width) {
			w = Max(w, o.width(s.half))
		}
		if w.Less(g.width) {
			w = Max(w, o.width(members&^s.half))
		}
		if w.Less(g.width) {
			w = Max(w, o.cost(s, g.young))
		}
		if w.Less(g.width) {
			if g.width, g.best = w, s; !o.floor.Less(w) {
				break
			}
		}
	}
	return g.width
}

func (o *orderSearch) cost(s *split, young Set) Width {
	if s.costs[young] == (Width{}) {
		s.costs[young] = Max(Whole(1), o.g.cover(s.bag, below(len(o.g.Atoms)), young))
	}
	return s.costs[young]
}

// splits returns the ways to halve a group, smallest bag first.
func (o *orderSearch) splits(members Set) []split {
	g := &o.groups[members]
	if g.splits == nil {
		rest := members & (members - 1)
		for half := rest; half != 0; half = (half - 1) & rest {
			bag := o.groups[half].border | o.groups[members&^half].border
			if o.costs[bag] == nil {
				o.costs[bag] = new(bagCosts)
				o.g.steps -= len(bagCosts{})
			}
			g.splits = append(g.splits, split{half, bag, o.costs[bag]})
			o.g.steps -= 4 * lookupSteps
		}
		slices.SortStableFunc(g.splits, func(a, b split) int { return a.bag.Len() - b.bag.Len() })
	}
	return g.splits
}

// bags returns the current order's decomposition, less the bags that lie within a neighbour.
func (o *orderSearch) bags() []TimedBag {
	k := len(o.order)
	youngest := o.order[k-1]
	bags := append(make([]TimedBag, 0, k), TimedBag{o.edges[youngest], k, -1})
	var add func(members Set, parent int)
	add = func(members Set, parent int) {
		g := &o.groups[members]
		bag := TimedBag{Vars: o.edges[members.first()], Parent: parent}
		if members.Len() > 1 {
			bag.Vars = g.best.bag
		}
		if g.young != 0 {
			bag.Times = k + 1 - g.young.Len()
		}
		switch above := &bags[parent]; {
		case above.Vars.Contains(bag.Vars):
		case above.Times == bag.Times && bag.Vars.Contains(above.Vars):
			above.Vars = bag.Vars
		default:
			parent, bags = len(bags), append(bags, bag)
		}
		if members.Len() > 1 {
			add(g.best.half, parent)
			add(members&^g.best.half, parent)
		}
	}
	if rest := below(len(o.edges)) &^ Of(youngest); rest != 0 {
		add(rest, 0)
	}
	return bags
}
