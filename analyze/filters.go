package analyze

// bestFilters returns the filters that give bag its least exponent while it stays
// within width, and that exponent. A filter narrows the work for other atoms'
// updates, but its own updates then reach the bag too.
func (g *graph) bestFilters(bag, inside Set, width Width) (best Set, least Width) {
	filters := g.filters(bag, inside)
	best, least = filters, Infinite
	for {
		var exponent Width
		var costliest Set
		for a := range (inside | filters).All() {
			switch cost := g.cover(bag&^g.Atoms[a], inside|filters, 0); {
			case exponent.Less(cost):
				exponent, costliest = cost, Of(a)
			case exponent == cost:
				costliest |= Of(a)
			}
		}
		if !least.Less(exponent) {
			best, least = filters, exponent
		}
		if costliest&inside != 0 || costliest == 0 || g.spent() {
			return best, least
		}
		filters &^= costliest
		if w := g.cover(bag, inside|filters, 0); w == Infinite || width.Less(w) {
			return best, least
		}
	}
}

// A draft is a bag whose filters are being chosen.
type draft struct {
	*Bag
	parent   *draft
	children []*draft
	inside   Set // the atoms covered here or beneath
	filters  Set
	inputs   Set // the atoms whose whole projections narrow the bag
	reach    Set // the atoms whose updates arrive at it
}

// addFilters gives the bags of a tree the filters that it needs to stay within
// width and to keep its exponent low, and sets their Width and Exponent.
func (g *graph) addFilters(root *Bag, width Width) {
	var drafts []*draft // children first
	var visit func(b *Bag, parent *draft) *draft
	visit = func(b *Bag, parent *draft) *draft {
		d := &draft{Bag: b, parent: parent, inside: Of(b.Covers...)}
		for _, child := range b.Children {
			c := visit(child, d)
			d.children = append(d.children, c)
			d.inside |= c.inside
		}
		d.filters = g.filters(b.Vars, d.inside)
		drafts = append(drafts, d)
		return d
	}
	visit(root, nil)
	// Widths matter most, so they have the first call on the budget.
	for _, d := range drafts {
		g.cover(d.Vars, d.inside|d.filters, 0)
	}
	for _, d := range drafts {
		if !g.spent() {
			d.filters, _ = g.bestFilters(d.Vars, d.inside, width)
		}
		g.measure(d)
	}

	width = root.Width
	drop := func(d *draft, atoms Set) bool {
		exponent := root.Exponent
		d.filters &^= atoms
		var undo []func()
		for at := d; at != nil; at = at.parent {
			saved, bag := *at, *at.Bag
			undo = append(undo, func() { *at, *at.Bag = saved, bag })
			if g.measure(at); width.Less(at.Width) || exponent.Less(at.Exponent) {
				for _, restore := range undo {
					restore()
				}
				d.filters |= atoms
				return false
			}
		}
		return true
	}
	for _, d := range drafts {
		if d.filters != 0 && !g.spent() && !drop(d, d.filters) {
			for _, a := range g.narrowestFirst(d.filters, d.Vars) {
				if !g.spent() {
					drop(d, Of(a))
				}
			}
		}
		d.Filters = d.filters.list()
	}
}

// measure recomputes a draft from its filters and its children.
func (g *graph) measure(d *draft) {
	d.inputs = d.inside | d.filters
	d.reach = d.inputs
	d.Width, d.Exponent = Width{}, Width{}
	for _, c := range d.children {
		d.reach |= c.reach
		for a := range (c.inputs &^ d.inputs).All() {
			if c.Sep.Contains(g.Atoms[a] & d.Vars) {
				d.inputs |= 1 << a
			}
		}
		d.Width, d.Exponent = Max(d.Width, c.Width), Max(d.Exponent, c.Exponent)
	}
	width := g.cover(d.Vars, d.inputs, 0)
	if g.spent() {
		// The inherited filters may have made this a program that was not yet solved.
		if w := g.cover(d.Vars, d.inside|d.filters, 0); w.Less(width) {
			width = w
		}
	}
	d.Width = Max(d.Width, width)
	for a := range d.reach.All() {
		if !d.Exponent.Less(width) {
			break
		}
		cost := g.cover(d.Vars&^g.Atoms[a], d.inputs, 0)
		if width.Less(cost) { // only a rough bound can be
			cost = width
		}
		d.Exponent = Max(d.Exponent, cost)
	}
}
