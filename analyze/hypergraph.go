package analyze

// A Hypergraph is the shape of a join of at most 64 atoms. A condition must lie
// in some bag and connects its variables, but covers none of them, so each of
// its variables must also be in an atom.
type Hypergraph struct{ Atoms, Conditions []Set }

// Vars returns the variables of all atoms.
func (h Hypergraph) Vars() Set { return unionOf(h.Atoms) }

// Parts splits vars into the sets that atoms and conditions connect through
// variables of vars, ordered by their first variables.
func (h Hypergraph) Parts(vars Set) []Set {
	var parts []Set
	for vars != 0 {
		part := Of(vars.first())
		for more := part; more != 0; part |= more {
			more = h.Sep(part) & vars
		}
		parts = append(parts, part)
		vars &^= part
	}
	return parts
}

// Sep returns the other variables of the atoms and conditions that touch part.
func (h Hypergraph) Sep(part Set) Set {
	var near Set
	for _, edges := range [...][]Set{h.Atoms, h.Conditions} {
		for _, e := range edges {
			if e&part != 0 {
				near |= e
			}
		}
	}
	return near &^ part
}

// Touching returns the atoms that have a variable in part.
func (h Hypergraph) Touching(part Set) Set { return meeting(h.Atoms, part) }

// held lists the edges that touch part and lie within bag.
func held(edges []Set, part, bag Set) []int {
	var found []int
	for i, e := range edges {
		if e&part != 0 && bag.Contains(e) {
			found = append(found, i)
		}
	}
	return found
}
