package analyze

import "slices"

// Classes says which classes of query a join belongs to, and why not the others.
type Classes struct {
	// Hierarchical holds when the atoms of any two variables are nested or
	// disjoint. A witness is two variables, an atom with both, and one with each.
	Hierarchical Verdict
	// QHierarchical also needs every variable above a kept one to be kept. A witness
	// is such a pair, an atom with both, and one with only the variable not kept.
	QHierarchical Verdict
	// Acyclic holds when the atoms form a join tree. A witness is a least set of
	// variables on which they do not, and the atoms that form the cycle.
	Acyclic Verdict
	// FreeConnex also needs the join to stay acyclic with an atom of the kept
	// variables. A witness is the rest of a cycle through that atom.
	FreeConnex Verdict
}

// A Verdict is the witness against membership of a class, or empty if there is none.
type Verdict struct{ Atoms, Vars Set }

// Holds reports whether the query is in the class.
func (v Verdict) Holds() bool { return v == Verdict{} }

// String names the most specific class.
func (c Classes) String() string {
	switch {
	case c.QHierarchical.Holds():
		return "q-hierarchical"
	case c.Hierarchical.Holds():
		return "hierarchical"
	case c.FreeConnex.Holds():
		return "free-connex"
	case c.Acyclic.Holds():
		return "acyclic"
	}
	return "cyclic"
}

// Classify classifies the join of h's atoms whose result has the kept variables.
// Conditions play no part in the classes, though they can raise the widths.
func (h Hypergraph) Classify(kept Set) Classes {
	c := Classes{Acyclic: cycle(h.Atoms, 0)}
	if c.FreeConnex = c.Acyclic; c.Acyclic.Holds() {
		c.FreeConnex = cycle(h.Atoms, kept)
	}
	vars := h.Vars()
	for x := range vars.All() {
		for y := range vars.All() {
			xs, ys := h.Touching(Of(x)), h.Touching(Of(y))
			both, onlyX, onlyY := xs&ys, xs&^ys, ys&^xs
			switch {
			case both == 0 || onlyY == 0:
			case onlyX != 0:
				c.Hierarchical = Verdict{Of(both.first(), onlyX.first(), onlyY.first()), Of(x, y)}
				c.QHierarchical = c.Hierarchical
				return c
			case kept.Has(x) && !kept.Has(y) && c.QHierarchical.Holds():
				c.QHierarchical = Verdict{Of(both.first(), onlyY.first()), Of(x, y)}
			}
		}
	}
	return c
}

// cycle finds a minimal cycle among atoms and one extra edge.
func cycle(atoms []Set, extra Set) Verdict {
	edges := append(slices.Clone(atoms), extra)
	vars := unionOf(withoutEars(edges, ^Set(0)))
	for v := range vars.All() {
		if vars.Has(v) {
			if fewer := unionOf(withoutEars(edges, vars&^Of(v))); fewer != 0 {
				vars = fewer
			}
		}
	}
	return Verdict{meeting(withoutEars(edges, vars)[:len(atoms)], vars), vars}
}

// withoutEars is the GYO reduction of edges projected onto vars. It empties them
// all exactly when they are acyclic.
func withoutEars(edges []Set, vars Set) []Set {
	edges = slices.Clone(edges)
	for {
		for i := range edges {
			edges[i] &= vars
		}
		for i, e := range slices.Backward(edges) {
			edges[i] = 0
			if !slices.ContainsFunc(edges, func(other Set) bool { return other.Contains(e) }) {
				edges[i] = e
			}
		}
		private := lonely(edges)
		if private == 0 {
			return edges
		}
		vars &^= private
	}
}
