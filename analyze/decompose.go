package analyze

import (
	"cmp"
	"slices"
)

// A Bag is a node of a decomposition. Its view joins the atoms that it covers,
// the projections of its filters, and its children's projections onto their
// separators, which stand for the atoms and filters beneath them.
type Bag struct {
	Vars       Set
	Sep        Set   // the variables shared with the parent
	Covers     []int // the atoms that no higher bag holds
	Conditions []int // likewise
	Filters    []int // other atoms, needed to bind Vars or to reach the root's Width or Exponent
	Children   []*Bag

	// Width is the largest width of this bag and those beneath it, over the inputs listed.
	Width Width
	// Exponent bounds one update's cost in this bag and those beneath it: it is the
	// largest width of a bag less the variables of an atom whose changes reach it.
	Exponent Width
}

// flatten lists b and the bags beneath it, parents first.
func (b *Bag) flatten() []*Bag {
	bags := []*Bag{b}
	for _, child := range b.Children {
		bags = append(bags, child.flatten()...)
	}
	return bags
}

func sameShape(a, b *Bag) bool {
	return a.Vars == b.Vars && slices.EqualFunc(a.Children, b.Children, sameShape)
}

// Decompose plans a connected, non-empty part of h. The root bag holds the
// part's separator. Each atom and condition that touches the part belongs to the
// highest bag that holds it.
//
// There are one to four distinct candidates, best first by width, exponent and
// number of bags. If a wider decomposition has a smaller exponent, it comes last.
// A lone child whose separator is its parent's whole bag is merged into the
// parent, unless that raises the exponent.
//
// The search has a fixed budget. If exact is false it ran out, and the first
// candidate's width is only an upper bound on the least.
func (s *Solver) Decompose(h Hypergraph, part Set) (candidates []*Bag, exact bool) {
	const maxEqual = 3
	if part == 0 {
		return nil, true
	}
	g := s.index(h, 0)
	first, width, exact := g.narrowest(part)
	g.steps = stageSteps
	g.addFilters(first, width)

	g.steps = stageSteps
	candidates = g.quickest(part, width, first.Exponent)
	if !slices.ContainsFunc(candidates, func(b *Bag) bool { return sameShape(b, first) }) {
		candidates = append(candidates, first)
	}
	slices.SortStableFunc(candidates, func(a, b *Bag) int {
		return cmp.Or(a.Width.Compare(b.Width), a.Exponent.Compare(b.Exponent), len(a.flatten())-len(b.flatten()))
	})
	best := candidates[0]
	candidates = slices.DeleteFunc(candidates, func(b *Bag) bool { return b.Width != best.Width || b.Exponent != best.Exponent })
	candidates = candidates[:min(len(candidates), maxEqual)]
	if wider := g.quickerButWider(part, best); wider != nil {
		candidates = append(candidates, wider)
	}
	return candidates, exact && best.Width == width
}

// tree builds the decomposition of part that pick describes.
func (g *graph) tree(part Set, pick func(part Set) Set, mergeLone bool) *Bag {
	bag := pick(part)
	for mergeLone && g.passesOn(part, bag) {
		bag = pick(part &^ bag)
	}
	b := &Bag{Vars: bag, Sep: g.sep(part), Covers: held(g.Atoms, part, bag), Conditions: held(g.Conditions, part, bag)}
	for _, child := range g.parts(part &^ bag) {
		b.Children = append(b.Children, g.tree(child, pick, mergeLone))
	}
	return b
}

// quickest returns a few decompositions within width that have the least
// exponent, with different roots. It returns none if that would pass exponent.
func (g *graph) quickest(part Set, width, exponent Width) []*Bag {
	const maxRoots = 6
	costs := map[[2]Set]Width{}
	s := search{g: g, options: g.mergedBags(width), hasty: true}
	s.cost = func(part, bag Set) Width {
		g.steps -= lookupSteps
		cost, ok := costs[[2]Set{part, bag}]
		if !ok {
			if _, cost = g.bestFilters(bag, g.touching(part), width); exponent.Less(cost) {
				cost = Infinite
			}
			costs[[2]Set{part, bag}] = cost
		}
		return cost
	}
	least := s.best(part).worst
	if least == Infinite {
		return nil
	}
	// Knowing the exponent, search again for the least stored.
	thrifty := search{g: g, options: s.options, cost: s.cost, floor: least, memo: map[Set]choice{}}
	var roots []choice
	for _, bag := range s.options(part) {
		if g.spent() {
			break
		}
		if c := thrifty.try(part, bag, least); c.worst != Infinite {
			roots = append(roots, c)
		}
	}
	slices.SortStableFunc(roots, choice.compare)
	var trees []*Bag
	for i, root := range roots {
		if len(trees) == maxRoots || i > 0 && (g.passesOn(part, root.bag) || root.bags > roots[0].bags+1) {
			continue
		}
		thrifty.memo[part] = root
		trees = append(trees, g.tree(part, thrifty.pick, false))
	}
	if trees == nil {
		trees = append(trees, g.tree(part, s.pick, false))
	}
	g.steps = max(g.steps, stageSteps/4)
	for i, t := range trees {
		if i > 0 && g.spent() {
			return trees[:i]
		}
		g.addFilters(t, width)
	}
	return trees
}

// quickerButWider returns the narrowest decomposition among those with the
// least exponent, or nil if none has a smaller exponent than best.
func (g *graph) quickerButWider(part Set, best *Bag) *Bag {
	var found *Bag
	exponent := best.Exponent
	// An update binds one atom, so a width is at most the exponent plus one.
	for limit := exponent.Plus(1); best.Width.Less(limit) && !g.spent(); {
		left := g.steps
		trees := g.quickest(part, limit, exponent)
		g.steps = min(g.steps, left-stageSteps/8)
		i := slices.IndexFunc(trees, func(b *Bag) bool { return b.Exponent.Less(best.Exponent) && !exponent.Less(b.Exponent) })
		if i < 0 {
			break
		}
		found, exponent = trees[i], trees[i].Exponent
		limit = Width{}
		for _, w := range g.covers {
			if w.Less(found.Width) {
				limit = Max(limit, w)
			}
		}
	}
	return found
}
