package plan

import (
	"slices"

	"github.com/mvivm/mvivm/analyze"
	"github.com/mvivm/mvivm/query"
)

// growth bounds a table or a node's result, in powers of the N rows of all tables.
type growth struct {
	rows   analyze.Width // that differ
	copies analyze.Width // of all rows together
	// columns bounds the values of each column. It is nil where only rows does.
	columns []analyze.Width
	// changes bounds how many different rows one update changes, for each table whose
	// updates arrive. The clock is the nil table.
	changes map[*query.Table]analyze.Width
	grows   bool // no row ever goes
}

var linear = analyze.Whole(1)

// values bounds the values that an expression over the columns takes.
func (g growth) values(e *query.Expr) analyze.Width { return g.combinations(e.Refs(query.OpColumn)) }

// combinations bounds the values that some columns take together.
func (g growth) combinations(columns []int) (w analyze.Width) {
	for _, c := range columns {
		if c >= len(g.columns) {
			return g.rows
		}
		w = w.Add(g.columns[c])
	}
	return analyze.Min(w, g.rows)
}

// edges bounds an atom's variables: together, and each one that has fewer values than that.
// varOf numbers the query's variables, or gives -1 for one that is not on its own.
func (g growth) edges(a *query.Atom, all analyze.Set, varOf func(int) int) []edge {
	edges := []edge{{all, g.rows}}
	for _, bind := range a.Binds {
		if w, x := g.values(bind.Expr), varOf(bind.Var); x >= 0 && w.Less(g.rows) {
			edges = append(edges, edge{analyze.Of(x), w})
		}
	}
	return edges
}

func (p *Program) growthOf(t *query.Table) growth {
	if n := p.nodes[t]; n != nil {
		return n.growth
	}
	return growth{rows: linear, copies: linear, changes: map[*query.Table]analyze.Width{t: {}}, grows: p.Options.InsertOnly}
}

// bound derives a node's growth from its inputs', and charges its work to the tables.
func (p *Program) bound(n *Node) {
	g := growth{changes: map[*query.Table]analyze.Width{}, grows: true}
	// each says that one change of an input costs some work, and changes some rows.
	// A node that works only on its own turn does no more than most in all.
	each := func(in growth, work, changes, most analyze.Width) {
		for t, w := range in.changes {
			p.charge(t, analyze.Max(w, analyze.Min(w.Add(work), most)))
			g.changes[t] = analyze.Max(g.changes[t], w.Add(changes))
		}
		g.grows = g.grows && in.grows
	}
	var constant analyze.Width
	var inputs []growth
	for _, in := range n.Inputs() {
		inputs = append(inputs, p.growthOf(in.Table))
	}
	for i, in := range n.Inputs() {
		if i > 0 && !n.isUnion() { // the other nodes give only rows of their first input
			break
		}
		for c, e := range in.Columns {
			if i == 0 {
				g.columns = append(g.columns, constant)
			}
			g.columns[c] = analyze.Max(g.columns[c], inputs[i].values(e))
		}
	}
	switch op := n.Op.(type) {
	case *query.Block:
		shape := newJoinShape(n.Block.Query, p.growthOf)
		for i, a := range op.Atoms {
			each(p.growthOf(a.Table), n.Block.atomExponents[i], shape.rows(shape.atoms[i]), analyze.Infinite)
		}
		g.rows, g.copies, g.grows = shape.rows(0), shape.copies(), g.grows && !op.Grouped && p.outer[n.Out] == nil
		for _, o := range op.Outputs {
			g.columns = append(g.columns, shape.output(o.Expr))
		}
	case *query.Clock:
		g.changes[nil], g.grows = constant, false
	case *query.Union:
		for _, in := range inputs {
			each(in, constant, constant, constant)
			g.rows, g.copies = analyze.Max(g.rows, in.rows), analyze.Max(g.copies, in.copies)
		}
	case *query.Threshold:
		for _, in := range inputs {
			each(in, constant, constant, constant)
		}
		if g.rows, g.copies = inputs[0].rows, inputs[0].rows; op.Rule == query.ExceptAll || op.Rule == query.IntersectAll {
			g.copies = inputs[0].copies
		}
		g.grows = g.grows && op.Rule != query.Except && op.Rule != query.ExceptAll
	case *query.Order:
		in := inputs[0]
		g.rows, g.copies = in.rows, in.copies
		if len(op.Windows) > 0 {
			g.rows = in.copies
		}
		switch {
		case op.Ties == query.CutTies && op.Limit != query.NoLimit:
			each(in, constant, constant, constant)
			if len(op.Partition) == 0 {
				g.rows = constant
			}
			g.rows = analyze.Min(g.rows, in.rows)
			g.copies = g.rows
		case len(op.Windows) == 0 && op.Ties == query.CutTies:
			each(in, constant, constant, constant)
		case len(op.Windows) == 0:
			each(in, g.rows, g.rows, analyze.Infinite)
		case slices.ContainsFunc(op.Windows, restarts):
			each(in, g.rows.Add(g.rows), g.rows, g.rows.Add(g.rows))
		default:
			each(in, g.rows, g.rows, g.rows)
		}
		g.grows = false
	case *query.Unnest:
		g.rows, g.copies = inputs[0].rows, inputs[0].copies
		each(inputs[0], constant, constant, constant)
		if op.Numbered {
			g.columns = append(g.columns, constant)
		}
	case *query.Cutoff:
		g.rows, g.copies = inputs[0].rows, inputs[0].copies
		each(inputs[0], constant, constant, constant)
		each(inputs[1], g.rows, g.rows, g.rows)
		g.grows = false
	}
	every := make([]int, len(n.Out.Columns))
	for c := range every {
		every[c] = c
	}
	if g.rows = g.combinations(every); n.Out.Key != nil {
		g.rows = g.combinations(n.Out.Key)
		g.copies = g.rows
	}
	for t, w := range g.changes {
		if n.Edge != Direct {
			g.changes[t] = analyze.Min(w, g.rows)
		}
	}
	n.growth, n.Size = g, g.rows
}

// restarts reports whether a window folds, for each row anew, a frame that may be as long as the partition.
func restarts(w query.Window) bool {
	f := w.Frame
	if f.Exclude != query.ExcludeNone {
		return w.Func == query.Fold && (f.Peers || f.Start == query.Unbounded || f.End == query.Unbounded)
	}
	return w.Func == query.Fold && f.Start != query.Unbounded && (f.End == query.Unbounded || f.ByValue())
}

// charge notes that an update of a table, or of the clock for nil, can take N^work steps.
func (p *Program) charge(table *query.Table, work analyze.Width) {
	if table == nil {
		p.ClockExponent = analyze.Max(p.ClockExponent, work)
		return
	}
	t := p.Tables[slices.Index(p.Query.Tables, table)]
	t.Exponent, p.Exponent = analyze.Max(t.Exponent, work), analyze.Max(p.Exponent, work)
}

// joinShape bounds a block's result by its atoms, over the query's variables.
type joinShape struct {
	facts
	q      *query.Query
	solver *search
	atoms  []analyze.Set
	bags   []analyze.Width // the copies of each atom that may repeat a tuple, or zero
	shown  analyze.Set     // the variables that decide a row of the result
}

func newJoinShape(q *query.Query, growthOf func(*query.Table) growth) joinShape {
	s := joinShape{q: q, solver: newSearch(), shown: keptVars(q)}
	if q.Grouped {
		s.shown = 0
		for _, e := range q.GroupBy {
			s.shown |= analyze.Of(e.Refs(query.OpVar)...)
		}
	}
	for _, a := range q.Atoms {
		var vars, key analyze.Set
		missing := slices.Clone(a.Table.Key)
		for _, bind := range a.Binds {
			vars |= analyze.Of(bind.Var)
			e := unchanged(bind.Expr)
			if i := slices.Index(missing, e.Index); i >= 0 && e.Op == query.OpColumn {
				key, missing = key|analyze.Of(bind.Var), slices.Delete(missing, i, i+1)
			}
		}
		in := growthOf(a.Table)
		if a.Table.Key != nil && len(missing) == 0 {
			s.keys, in.copies = append(s.keys, dependency{key, vars}), analyze.Width{}
		}
		s.atoms, s.bags = append(s.atoms, vars), append(s.bags, in.copies)
		s.edges = append(s.edges, in.edges(&a, vars, func(x int) int { return x })...)
	}
	return s
}

// values bounds the values that some variables take in the join, once others are fixed.
func (s joinShape) values(vars, fixed analyze.Set) analyze.Width {
	vars &^= s.determine(fixed)
	for x := range vars.All() {
		if rest := vars &^ analyze.Of(x); s.determine(rest | fixed).Has(x) {
			vars = rest
		}
	}
	return s.solver.cover(vars, s.edges)
}

// rows bounds the different rows of the result that have given values of some variables.
func (s joinShape) rows(fixed analyze.Set) analyze.Width {
	var all analyze.Set
	for _, a := range s.atoms {
		all |= a
	}
	// Keys that the result does not show may decide all that it does.
	return analyze.Min(s.values(s.shown, fixed), s.values(all, fixed))
}

// output bounds the values of an output.
func (s joinShape) output(e *query.Expr) analyze.Width {
	if len(e.Refs(query.OpAggregate)) > 0 {
		return s.rows(0)
	}
	vars := analyze.Of(e.Refs(query.OpVar)...)
	for _, g := range e.Refs(query.OpGroup) {
		vars |= analyze.Of(s.q.GroupBy[g].Refs(query.OpVar)...)
	}
	return analyze.Min(s.values(vars, 0), s.rows(0))
}

// copies bounds the result's rows with their multiplicities.
func (s joinShape) copies() analyze.Width {
	if s.q.Grouped || s.q.Distinct {
		return s.rows(0)
	}
	var vars, fixed analyze.Set
	var copies analyze.Width
	for i, a := range s.q.Atoms {
		if a.Semi {
			continue
		}
		if vars |= s.atoms[i]; s.bags[i] != (analyze.Width{}) {
			copies, fixed = copies.Add(s.bags[i]), fixed|s.atoms[i]
		}
	}
	return copies.Add(s.values(vars, fixed))
}
