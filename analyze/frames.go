package analyze

// MaxCoreAtoms is the most atoms for which components and frames are computed.
const MaxCoreAtoms = 8

// Frames is a plan for all components of a core at once. Components that agree
// on their youngest atoms share nodes.
type Frames struct {
	Width Width   // the largest cost of a node; an update takes N^(Width-1), amortised
	Roots []*Node // one per atom, as the pivot
	Size  int     // the number of distinct nodes
}

// A Node is a view, kept once per frame, of the results on Part whose youngest
// row belongs to Pivot. Its cost is the cover number of Vars by its inputs, with
// the pivot and the ghosts weighing at least 1 together.
//
// A negative Pivot marks the single view over settled rows. Its cost is the
// plain cover number, since it is paid once in an epoch.
type Node struct {
	Part, Sep, Vars Set
	Pivot           int
	Covers          []int    // the atoms that Vars newly holds, perhaps with Pivot
	Conditions      []int    // likewise
	Ghosts          []int    // younger atoms outside Part, whose ghosts filter Sep
	Others          []int    // other atoms outside Part, needed to bind Vars or to reach the width
	Children        []*Node  // the child that Pivot touches, if any; for a settled node, all
	Unions          []*Union // the remaining children
}

// A Union gathers the results on a part, whichever atom has their youngest row.
type Union struct {
	Part, Sep Set
	Nodes     []*Node // one per atom that touches Part
	Settled   *Node
}

// PlanFrames plans a connected core. A root's bag is its pivot's variables. Any
// other bag adds to the separator either the whole part or one variable, along
// with those that are in just the same atoms and conditions. The bags reach the
// least width that they can, and then make few nodes. That width is nearly always
// the multivariate width, but may exceed it: a bag is fixed before the later
// pivots are known.
//
// With payloads set, each child of a node other than a root has its parent's
// whole bag as its separator, so that no changed payload fans out.
//
// It reports false past MaxCoreAtoms, maxNodes or a fixed budget of work.
func (s *Solver) PlanFrames(h Hypergraph, payloads bool, maxNodes int) (f *Frames, ok bool) {
	if len(h.Atoms) > MaxCoreAtoms {
		return nil, false
	}
	g := s.index(h, 0)
	g.steps = 3 * stageSteps
	search := &frameSearch{g: g, payloads: payloads, floor: Whole(1), limit: Infinite, hasty: true, memo: map[nodeKey]choice{}}
	if !search.run() || g.spent() {
		return nil, false
	}
	// Knowing the width, search again for the fewest nodes.
	g.steps = stageSteps
	thrifty := &frameSearch{g: g, payloads: payloads, floor: search.floor, limit: search.floor, memo: map[nodeKey]choice{}}
	if thrifty.run() {
		search = thrifty
	}

	b := frameBuilder{frameSearch: search, maxNodes: maxNodes, nodes: map[nodeKey]*Node{}, unions: map[nodeKey]*Union{}}
	for p, vars := range h.Atoms {
		b.Roots = append(b.Roots, b.build(nodeKey{part: h.Vars(), pivot: p}, vars))
	}
	if b.Size > maxNodes {
		return nil, false
	}
	return &Frames{Width: b.Width, Roots: b.Roots, Size: b.Size}, true
}

// settled is the pivot of a node over settled rows.
const settled = -1

type nodeKey struct {
	part, ghosts Set
	pivot        int
}

// young returns the atoms that must weigh 1 together.
func (k nodeKey) young() Set {
	if k.pivot == settled {
		return 0
	}
	return k.ghosts | Of(k.pivot)
}

// A frameSearch chooses the bag of each node; its fields are as in a search.
type frameSearch struct {
	g            *graph
	payloads     bool
	floor, limit Width
	hasty        bool
	memo         map[nodeKey]choice
}

// run solves everything beneath the roots, and raises the floor to its width.
func (s *frameSearch) run() bool {
	all := s.g.Vars()
	for p, vars := range s.g.Atoms {
		s.floor = s.try(nodeKey{part: all, pivot: p}, vars, s.limit).worst
		if s.floor == Infinite {
			return false
		}
	}
	return true
}

// child returns the key for a part beneath k. If union is set, the key is that
// of the settled node, and stands for the nodes of all pivots as well.
func (s *frameSearch) child(k nodeKey, part Set) (child nodeKey, union bool) {
	child = nodeKey{part, k.ghosts, k.pivot}
	if k.pivot != settled && s.g.Atoms[k.pivot]&part == 0 {
		child.ghosts, child.pivot, union = k.young(), settled, true
	}
	child.ghosts = s.g.widest(s.g.sep(part), child.ghosts, 0)
	return child, union
}

func (s *frameSearch) best(k nodeKey) choice {
	s.g.steps -= lookupSteps
	best, ok := s.memo[k]
	if ok {
		return best
	}
	sep := s.g.sep(k.part)
	best = s.try(k, sep|k.part, s.limit)
	for _, x := range s.g.singles(k.part) {
		if s.g.spent() || !s.floor.Less(best.worst) && (s.hasty || best.bags == 1) {
			break
		}
		if s.payloads && s.fansOut(k.part, sep|x) {
			continue
		}
		limit := s.limit
		if best.worst.Less(limit) {
			limit = best.worst
		}
		if c := s.try(k, sep|x, limit); c.compare(best) < 0 {
			best = c
		}
	}
	s.memo[k] = best
	return best
}

func (s *frameSearch) fansOut(part, bag Set) bool {
	for _, child := range s.g.parts(part &^ bag) {
		if s.g.sep(child) != bag {
			return true
		}
	}
	return false
}

// try prices bag, and gives up with an infinite price once it passes limit.
func (s *frameSearch) try(k nodeKey, bag Set, limit Width) choice {
	c := choice{bag: bag, worst: s.floor}
	add := func(d choice) bool {
		c.worst, c.bags, c.vars = Max(c.worst, d.worst), c.bags+d.bags, c.vars+d.vars
		return c.worst != Infinite && !limit.Less(c.worst) && !(s.hasty && c.worst == limit)
	}
	if !add(choice{worst: s.g.cover(bag, below(len(s.g.Atoms)), k.young()), bags: 1, vars: bag.Len()}) {
		return choice{worst: Infinite}
	}
	for _, part := range s.g.parts(k.part &^ bag) {
		child, union := s.child(k, part)
		if union {
			for p := range s.g.touching(part).All() {
				if !add(s.best(nodeKey{part, child.ghosts, p})) {
					return choice{worst: Infinite}
				}
			}
		}
		if !add(s.best(child)) {
			return choice{worst: Infinite}
		}
	}
	return c
}

// A frameBuilder turns the choices of a finished search into nodes.
type frameBuilder struct {
	*frameSearch
	Frames
	maxNodes int
	nodes    map[nodeKey]*Node
	unions   map[nodeKey]*Union
}

func (b *frameBuilder) node(k nodeKey) *Node {
	if b.nodes[k] == nil && b.Size <= b.maxNodes {
		b.nodes[k] = b.build(k, b.memo[k].bag)
	}
	return b.nodes[k]
}

func (b *frameBuilder) union(k nodeKey) *Union {
	if b.unions[k] == nil {
		u := &Union{Part: k.part, Sep: b.g.sep(k.part), Settled: b.node(k)}
		for p := range b.g.touching(k.part).All() {
			u.Nodes = append(u.Nodes, b.node(nodeKey{k.part, k.ghosts, p}))
		}
		b.unions[k] = u
	}
	return b.unions[k]
}

func (b *frameBuilder) build(k nodeKey, bag Set) *Node {
	g := b.g
	b.Size++
	n := &Node{
		Part: k.part, Sep: g.sep(k.part), Vars: bag, Pivot: k.pivot, Ghosts: k.ghosts.list(),
		Covers: held(g.Atoms, k.part, bag), Conditions: held(g.Conditions, k.part, bag),
	}
	have := g.touching(k.part) | k.ghosts
	others := g.filters(bag, have)
	g.steps = stageSteps // a node's few programs are small, and must be exact
	for _, a := range g.narrowestFirst(others, bag) {
		if !b.floor.Less(g.cover(bag, have|others&^Of(a), k.young())) {
			others &^= Of(a)
		}
	}
	n.Others = others.list()
	b.Width = Max(b.Width, g.cover(bag, have|others, k.young()))
	for _, part := range g.parts(k.part &^ bag) {
		if child, union := b.child(k, part); union {
			n.Unions = append(n.Unions, b.union(child))
		} else {
			n.Children = append(n.Children, b.node(child))
		}
	}
	return n
}
