package analyze

// Width returns the fractional hypertree width of h, which need not be connected,
// over the decompositions that have the kept variables on top: the free-connex
// width. With all variables kept, or none, that is the plain width. It is at
// least 1. If exact is false, the search ran out of budget and w is an upper bound.
func (s *Solver) Width(h Hypergraph, kept Set) (w Width, exact bool) {
	core := h.Core(kept).Hypergraph
	g := s.index(core, kept)
	g.steps = 2 * stageSteps
	widths := bounds{Whole(1), Whole(1)}
	for _, part := range g.parts(core.Vars()) {
		_, width, exact := g.narrowest(part)
		widths.add(width, exact)
	}
	return widths.upper, widths.exact()
}

// Widths returns the fractional hypertree width of h, which need not be
// connected, and the largest width of its components. Both are at least 1.
//
// If exact is false they are upper bounds. That happens when the search runs out
// of budget, or a connected piece of the core has more than MaxCoreAtoms atoms.
func (s *Solver) Widths(h Hypergraph) (w, multivariate Width, exact bool) {
	core := h.Core(0).Hypergraph
	g := s.index(core, 0)
	parts := g.parts(core.Vars())
	widths := make([]Width, len(parts))
	plain := bounds{Whole(1), Whole(1)}
	for i, part := range parts {
		_, widths[i], exact = g.narrowest(part)
		plain.add(widths[i], exact)
	}

	timed, steps := plain, 3*stageSteps
	for i, part := range parts {
		ceiling := widths[i].Plus(1)
		if !timed.lower.Less(ceiling) {
			continue
		}
		o := s.orders(core.restrict(part), timed.lower, steps)
		if o == nil {
			timed.add(ceiling, false)
			continue
		}
		// Only the largest width matters, so each one found is a floor for the rest.
		o.each(func(width Width) bool {
			o.floor = Max(o.floor, width)
			return o.floor.Less(ceiling)
		})
		if steps = o.g.steps; o.g.spent() {
			timed.add(ceiling, false)
		} else {
			timed.add(o.floor, true)
		}
	}
	return plain.upper, timed.upper, plain.exact() && timed.exact()
}

// bounds encloses the largest of several widths, some of which are only upper bounds.
type bounds struct{ lower, upper Width }

func (b *bounds) add(w Width, exact bool) {
	if b.upper = Max(b.upper, w); exact {
		b.lower = Max(b.lower, w)
	}
}

func (b bounds) exact() bool { return b.lower == b.upper }

// restrict returns the atoms and conditions that touch part.
func (h Hypergraph) restrict(part Set) Hypergraph {
	var r Hypergraph
	for _, a := range held(h.Atoms, part, ^Set(0)) {
		r.Atoms = append(r.Atoms, h.Atoms[a])
	}
	for _, c := range held(h.Conditions, part, ^Set(0)) {
		r.Conditions = append(r.Conditions, h.Conditions[c])
	}
	return r
}
