package analyze

import (
	"cmp"
	"slices"
)

// A choice is a bag for a part, and the price of the best tree that starts with it.
type choice struct {
	bag        Set
	worst      Width // the largest cost of any bag
	bags, vars int   // totals, which stand for what is stored
}

func (c choice) compare(d choice) int {
	return cmp.Or(c.worst.Compare(d.worst), c.bags-d.bags, c.vars-d.vars)
}

// A search minimises the largest cost of a bag, memoised on the part. Its
// results are optimal unless the graph's budget runs out, and valid regardless.
type search struct {
	g       *graph
	options func(part Set) []Set
	cost    func(part, bag Set) Width // Infinite rules the bag out
	floor   Width                     // lower costs are no better than this one
	hasty   bool                      // stop at the floor, whatever is stored
	memo    map[Set]choice
}

func (s *search) best(part Set) choice {
	s.g.steps -= lookupSteps
	best, ok := s.memo[part]
	if ok {
		return best
	}
	best.worst = Infinite
	for _, bag := range s.options(part) {
		if s.g.spent() || s.hasty && best.worst == s.floor {
			break
		}
		if c := s.try(part, bag, best.worst); c.compare(best) < 0 {
			best = c
		}
	}
	if s.memo == nil {
		s.memo = map[Set]choice{}
	}
	s.memo[part] = best
	return best
}

// try prices bag, and gives up with an infinite price once it passes limit.
func (s *search) try(part, bag Set, limit Width) choice {
	c := choice{bag: bag, worst: Max(s.floor, s.cost(part, bag)), bags: 1, vars: bag.Len()}
	hopeless := func() bool { return c.worst == Infinite || limit.Less(c.worst) || s.hasty && c.worst == limit }
	if !hopeless() {
		for _, child := range s.g.parts(part &^ bag) {
			d := s.best(child)
			c.worst, c.bags, c.vars = Max(c.worst, d.worst), c.bags+d.bags, c.vars+d.vars
			if hopeless() {
				break
			}
		}
	}
	if hopeless() {
		return choice{worst: Infinite}
	}
	return c
}

func (s *search) pick(part Set) Set { return s.memo[part].bag }

// narrowest returns a decomposition of part, without filters, and its width,
// which is the least possible if exact is set.
func (g *graph) narrowest(part Set) (root *Bag, width Width, exact bool) {
	root = g.tree(part, g.greedy(part), true)
	for _, b := range root.flatten() {
		width = Max(width, g.width(b.Vars))
	}
	if width == Whole(1) || g.spent() {
		return root, width, width == Whole(1)
	}
	s := search{g: g, options: g.smallBags(part), floor: Whole(1), hasty: true}
	s.cost = func(_, bag Set) Width {
		if w := g.width(bag); w.Less(width) {
			return w
		}
		return Infinite
	}
	if c := s.best(part); c.worst != Infinite {
		root, width = g.tree(part, s.pick, true), c.worst
	}
	return root, width, !g.spent()
}

// smallBags returns options that suffice to reach the least width within whole.
// Binding one variable at a time always does. So does binding the variables that
// two halves of the part's edges share, which meets fewer parts if edges are few.
func (g *graph) smallBags(whole Set) func(part Set) []Set {
	const maxHalved = 12
	edges := slices.DeleteFunc(slices.Concat(g.Atoms, g.Conditions), func(e Set) bool { return e&whole == 0 })
	halve := len(edges) <= maxHalved && len(g.singles(whole&g.top))+len(g.singles(whole&^g.top)) > len(edges)
	return func(part Set) []Set {
		var bags []Set
		if mixed := part&g.top != 0 && !g.top.Contains(part); halve && !mixed {
			bags = g.cuts(part, edges)
		} else {
			bags = g.singles(part)
		}
		sep := g.sep(part)
		for i := range bags {
			bags[i] |= sep
		}
		return bags
	}
}

// cuts returns what the two sides share of part, for each way to divide its edges.
func (g *graph) cuts(part Set, edges []Set) []Set {
	touching := meeting(edges, part)
	if touching.Len() <= 1 {
		return []Set{part}
	}
	var cuts []Set
	rest := touching & (touching - 1)
	for half := rest; half != 0; half = (half - 1) & rest {
		var sides [2]Set
		for e := range touching.All() {
			sides[half>>e&1] |= edges[e]
		}
		cuts = append(cuts, sides[0]&sides[1]&part)
		g.steps -= 2 * lookupSteps
	}
	slices.Sort(cuts)
	return slices.Compact(cuts)
}

// mergedBags returns options no wider than limit: the bags that add one variable,
// and those that go on to absorb a child whose separator is the whole bag.
func (g *graph) mergedBags(limit Width) func(part Set) []Set {
	memo := map[Set][]Set{}
	return func(part Set) []Set {
		bags, ok := memo[part]
		if ok {
			return bags
		}
		seen := map[Set]bool{}
		var grow func(from, into Set)
		grow = func(from, into Set) {
			for _, x := range g.singles(into) {
				bag := from | x
				g.steps -= 2 * lookupSteps
				if seen[bag] || g.spent() {
					continue
				}
				seen[bag] = true
				if limit.Less(g.width(bag)) {
					continue
				}
				if !g.passesOn(part, bag) || g.touching(part) != g.touching(part&^bag) {
					bags = append(bags, bag)
				}
				for _, child := range g.parts(part &^ bag) {
					if g.sep(child) == bag {
						grow(bag, child)
					}
				}
			}
		}
		grow(g.sep(part), part)
		memo[part] = bags
		return bags
	}
}

// passesOn reports whether bag has a lone child whose separator is all of bag.
func (g *graph) passesOn(part, bag Set) bool {
	rest := part &^ bag
	return rest != 0 && g.sep(rest) == bag && len(g.parts(rest)) == 1
}

// greedy returns a rule for picking bags within part that needs no search. It
// binds variables in the reverse of a least-fill elimination order, which is
// optimal for an acyclic hypergraph.
func (g *graph) greedy(part Set) func(Set) Set {
	near, sep := g.near, g.sep(part)
	for v := range sep.All() {
		near[v] |= sep &^ Of(v)
	}
	var when [64]int
	for left, step := part, 0; left != 0; step++ {
		free := left &^ g.top
		if free == 0 {
			free = left
		}
		best, least := -1, 0
		for v := range free.All() {
			fill := 0
			for u := range near[v].All() {
				fill += (near[v] &^ near[u]).Len() - 1
			}
			if score := fill*64 + near[v].Len(); best < 0 || score < least {
				best, least = v, score
			}
		}
		for u := range near[best].All() {
			near[u] = (near[u] | near[best]) &^ Of(u, best)
		}
		when[best] = step
		left &^= 1 << best
	}
	return func(part Set) Set {
		return g.sep(part) | Of(slices.MaxFunc(part.list(), func(u, v int) int { return when[u] - when[v] }))
	}
}
