package analyze

import "slices"

// Work is counted in steps of very roughly ten nanoseconds.
const (
	stageSteps  = 20_000_000 // what one stage of a search may take
	lookupSteps = 6          // a memoised result
	solveSteps  = 2000       // the fixed cost of a linear program
)

// A graph is a hypergraph indexed for one search, with that search's budget.
type graph struct {
	Hypergraph
	solver  *Solver
	atomsOf [64]Set // per variable
	near    [64]Set // per variable, those that share an atom or condition with it
	twins   [64]Set // per variable, those that no atom or condition tells from it
	top     Set     // variables that must be bound before the others
	covers  map[coverKey]Width
	paid    map[string]bool // programs charged for, so that the solver's memory changes no result
	steps   int             // left in the budget
}

type coverKey struct{ vars, atoms, young Set }

func (s *Solver) index(h Hypergraph, top Set) *graph {
	g := &graph{Hypergraph: h, solver: s, top: top, covers: map[coverKey]Width{}, paid: map[string]bool{}, steps: stageSteps}
	edges := slices.Concat(h.Atoms, h.Conditions)
	for v := range unionOf(edges).All() {
		g.atomsOf[v] = h.Touching(Of(v))
		g.near[v] = h.Sep(Of(v))
		g.twins[v] = top
		if !top.Has(v) {
			g.twins[v] = ^top
		}
		for _, e := range edges {
			if e.Has(v) {
				g.twins[v] &= e
			} else {
				g.twins[v] &^= e
			}
		}
	}
	return g
}

func (g *graph) spent() bool { return g.steps <= 0 }

// gather unites table's entries for the given variables.
func (g *graph) gather(table *[64]Set, vars Set) Set {
	g.steps -= 1 + vars.Len()/4
	var all Set
	for v := range vars.All() {
		all |= table[v]
	}
	return all
}

// sep, touching and parts are faster forms of the methods of Hypergraph.
func (g *graph) sep(part Set) Set { return g.gather(&g.near, part) &^ part }

func (g *graph) touching(part Set) Set { return g.gather(&g.atomsOf, part) }

func (g *graph) parts(vars Set) []Set {
	var parts []Set
	for vars != 0 {
		part := Of(vars.first())
		for more := part; more != 0; part |= more {
			more = g.gather(&g.near, more) & vars &^ part
		}
		parts = append(parts, part)
		vars &^= part
		g.steps -= lookupSteps
	}
	return parts
}

// singles returns the smallest sets that a bag can take from part: one
// variable each, with its twins.
func (g *graph) singles(part Set) []Set {
	if part&g.top != 0 {
		part &= g.top
	}
	var sets []Set
	for part != 0 {
		class := (g.twins[part.first()] | Of(part.first())) & part
		sets = append(sets, class)
		part &^= class
	}
	return sets
}

// width returns the cover number of vars by all atoms.
func (g *graph) width(vars Set) Width { return g.cover(vars, below(len(g.Atoms)), 0) }

// cover returns the cover number of vars by the given atoms. Unless young is
// empty, its atoms must also weigh 1 together: that one row stands for all the
// time variables of a component. Once the budget is spent, the result may be
// only an upper bound.
func (g *graph) cover(vars, atoms, young Set) Width {
	g.steps -= lookupSteps
	key := coverKey{vars, atoms, young}
	if w, ok := g.covers[key]; ok {
		return w
	}
	var buf [65]Set
	rows := buf[:0]
	for v := range vars.All() {
		rows = append(rows, g.atomsOf[v]&atoms)
	}
	if young != 0 {
		rows = append(rows, young)
	}
	if slices.Contains(rows, 0) {
		return Infinite
	}
	g.steps -= 40 + len(rows)*(len(rows)+unionOf(rows).Len())/2
	rows, forced := reduceRows(rows)
	if program := string(appendSets(nil, rows)); len(rows) > 0 && !g.paid[program] {
		if g.spent() {
			return roughCover(rows).Plus(forced)
		}
		g.paid[program] = true
		m, n := len(rows), unionOf(rows).Len()
		k := min(m, n)
		g.steps -= solveSteps + m*n*(10+k*(2+k*k/128)) // large programs outgrow machine words
	}
	w := g.solver.solveRows(rows).Plus(forced)
	g.covers[key] = w
	return w
}

// filters returns the atoms that could narrow bag, given that the atoms of have
// already do: those whose projection lies within no other's.
func (g *graph) filters(bag, have Set) Set {
	return g.widest(bag, g.touching(bag)&^have, have)
}

// widest drops each of atoms whose projection onto vars is empty, or lies within
// that of a remaining one or of a rival. Of equals it keeps the first.
func (g *graph) widest(vars, atoms, rivals Set) Set {
	for a := len(g.Atoms) - 1; a >= 0; a-- {
		if !atoms.Has(a) {
			continue
		}
		projection, wider := g.Atoms[a]&vars, (atoms|rivals)&^Of(a)
		for v := range projection.All() {
			wider &= g.atomsOf[v]
		}
		if projection == 0 || wider != 0 {
			atoms &^= 1 << a
		}
		g.steps -= 2
	}
	return atoms
}

// narrowestFirst orders atoms by how much of bag they hold.
func (g *graph) narrowestFirst(atoms, bag Set) []int {
	list := atoms.list()
	slices.SortStableFunc(list, func(a, b int) int { return (g.Atoms[a] & bag).Len() - (g.Atoms[b] & bag).Len() })
	return list
}
