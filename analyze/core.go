package analyze

import "slices"

// A Core is what remains of a hypergraph after the steps that cost constant
// time per update. A q-hierarchical query has a core without atoms.
type Core struct {
	Hypergraph       // variables keep their numbers; atoms are renumbered
	Members    []Set // per atom, the original atoms merged into it
	Steps      []Step
}

// A Step either projects variables out of an atom, or merges the atom into an
// earlier one with the same variables. Atoms have their original numbers.
type Step struct {
	Atom int
	Drop Set // the variables projected away; empty for a merge
	Into int // the atom merged into; -1 for a projection
}

// Core repeatedly projects away the variables that only one atom has, and merges
// atoms with the same variables. A variable in kept goes only once its atom has
// none but kept variables. A condition that no single atom holds stays, and so
// do its variables. Atoms left without variables are not part of the core.
func (h Hypergraph) Core(kept Set) Core {
	core := Core{Hypergraph: Hypergraph{Conditions: h.spanning()}}
	atoms := slices.Clone(h.Atoms)
	members := make([]Set, len(atoms))
	for a := range members {
		members[a] = Of(a)
	}
	for done := -1; done < len(core.Steps); {
		done = len(core.Steps)
		private := lonely(atoms) &^ unionOf(core.Conditions)
		for a, vars := range atoms {
			drop := vars & private
			if !kept.Contains(vars &^ drop) {
				drop &^= kept
			}
			if drop != 0 {
				atoms[a] &^= drop
				core.Steps = append(core.Steps, Step{Atom: a, Drop: drop, Into: -1})
			}
		}
		for a, vars := range atoms {
			if into := slices.Index(atoms, vars); vars != 0 && into < a {
				atoms[a], members[into] = 0, members[into]|members[a]
				core.Steps = append(core.Steps, Step{Atom: a, Into: into})
			}
		}
	}
	for a, vars := range atoms {
		if vars != 0 {
			core.Atoms, core.Members = append(core.Atoms, vars), append(core.Members, members[a])
		}
	}
	return core
}

// spanning returns the distinct conditions that no single atom holds.
func (h Hypergraph) spanning() []Set {
	var found []Set
	for _, c := range h.Conditions {
		if c != 0 && !slices.Contains(found, c) && !slices.ContainsFunc(h.Atoms, func(a Set) bool { return a.Contains(c) }) {
			found = append(found, c)
		}
	}
	return found
}

// lonely returns the variables that are in exactly one edge.
func lonely(edges []Set) Set {
	var once, twice Set
	for _, e := range edges {
		twice |= once & e
		once |= e
	}
	return once &^ twice
}
