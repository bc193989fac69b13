package hypercube

import (
	"slices"

	"github.com/mvivm/mvivm/internal/lib/uses"
	"github.com/mvivm/mvivm/query"
)

// A table or a node is placed in the cells in one of three ways. Any other
// number is a column, whose hash decides the one cell that has a row.
const (
	whole    = -1 // every cell has all the rows
	anywhere = -2 // each row is in one cell
)

// Costs stand in for the sizes of tables, which are not known. Stored clusters
// depend on the choices that they lead to.
const (
	copyCost   = 1000 // of a table that every cell has
	fewCost    = 500  // of hashing a type with few values
	skewCost   = 10   // of hashing anything but a key
	mergerCost = 100
	aboveCost  = 20 // of each node in the merger
	// parentShare divides the cost of what is looked up by its key, and so is the smaller side.
	parentShare = 4
	// maxCost keeps the sums along a chain of shared nodes from overflowing.
	maxCost = 1 << 50
)

// placed is one way to give the cells a table or a node.
type placed struct {
	from *query.Table
	cost int64
	// split is unset when every cell has all the rows.
	split bool
	// reduces is set when it may have far fewer rows than the tables beneath it.
	reduces bool

	values []*query.Expr // of a table: what is hashed, on each of axes
	axes   []int
	inputs []*placed // of a node: one for each of its uses
	// scheme is set for a block that has axes of its own. All else shares one axis.
	scheme *Scheme
}

type demand struct {
	table *query.Table
	way   int
}

// placer finds the cheapest placings. Its methods return nil where there is none.
type placer struct {
	nodes map[*query.Table]*query.Node
	known map[demand]*placed
}

func cheapest(options ...*placed) (best *placed) {
	for _, o := range options {
		if o != nil && (best == nil || o.cost < best.cost) {
			best = o
		}
	}
	return best
}

func (p *placer) place(t *query.Table, way int) *placed {
	found, ok := p.known[demand{t, way}]
	if ok {
		return found
	}
	switch n := p.nodes[t]; {
	case n == nil && way == whole:
		found = &placed{from: t, cost: copyCost}
	case n == nil && way == anywhere:
		for i, c := range t.Columns {
			if slices.Contains(t.Key, i) || t.Key == nil && !c.IfRead { // the gates may hold no other
				found = cheapest(found, p.place(t, i))
			}
		}
	case n == nil:
		found = p.by(t, column(t, way))
	case way == whole:
		var inputs []*placed
		for _, u := range uses.Of(n) {
			inputs = append(inputs, p.place(*u.Table, whole))
		}
		found = over(n, inputs...)
	default:
		found = p.split(n, way)
		for c := 0; way == anywhere && c < len(t.Columns); c++ {
			found = cheapest(found, p.place(t, c))
		}
	}
	p.known[demand{t, way}] = found
	return found
}

func column(t *query.Table, c int) *query.Expr {
	return &query.Expr{Op: query.OpColumn, Type: t.Columns[c].Type, Index: c}
}

// over is a node on some placings of its inputs.
func over(n *query.Node, inputs ...*placed) *placed {
	found := &placed{from: n.Out, inputs: inputs}
	switch op := n.Op.(type) {
	case *query.Block:
		found.reduces = op.Grouped || op.Distinct
	case *query.Order:
		found.reduces = true
	}
	for _, in := range inputs {
		if in == nil {
			return nil
		}
		found.cost = min(found.cost+in.cost, maxCost)
		found.split, found.reduces = found.split || in.split, found.reduces || in.reduces
	}
	return found
}

// by places rows by the hash of an expression over their columns.
func (p *placer) by(t *query.Table, e *query.Expr) *placed {
	switch e = bare(e); {
	case p.nodes[t] != nil && e.Op == query.OpColumn:
		return p.place(t, e.Index)
	case p.nodes[t] != nil, e.Refs(query.OpColumn) == nil:
		return nil
	}
	found := &placed{from: t, split: true, values: []*query.Expr{e}, axes: []int{0}}
	switch {
	case e.Type.Kind == query.Bool || e.Type.Flavor == query.Enum:
		found.cost = fewCost
	case e.Op != query.OpColumn || !slices.Equal(t.Key, []int{e.Index}):
		found.cost = skewCost
	}
	return found
}

// input places an input, where way may be one of its own columns.
func (p *placer) input(in query.Input, way int) *placed {
	if way >= 0 {
		return p.by(in.Table, in.Columns[way])
	}
	found := p.place(in.Table, way)
	for c := 0; way == anywhere && c < len(in.Columns); c++ {
		found = cheapest(found, p.input(in, c))
	}
	return found
}

// split places a node so that each cell has only its own rows.
func (p *placer) split(n *query.Node, way int) *placed {
	switch op := n.Op.(type) {
	case *query.Block:
		if way == anywhere && !op.Grouped && !op.Distinct {
			return p.join(n)
		}
		var found *placed
		for _, e := range keysOf(op.Query, way) {
			if e = bare(e); e.Op == query.OpVar {
				found = cheapest(found, p.along(n, e.Index))
			}
		}
		return found
	case *query.Union:
		var inputs []*placed
		for _, in := range op.Inputs {
			inputs = append(inputs, p.input(in, way))
		}
		return over(n, inputs...)
	case *query.Threshold:
		if way != anywhere && op.Rule == query.Distinct {
			return over(n, p.input(op.Left, way))
		} else if way != anywhere {
			return over(n, p.input(op.Left, way), cheapest(p.input(op.Right, way), p.input(op.Right, whole)))
		}
	case *query.Order:
		if slices.Contains(op.Partition, way) {
			return over(n, p.input(op.Rows, way))
		}
	case *query.Unnest:
		if way < op.Kept() {
			return over(n, p.input(op.Rows, way))
		}
	case *query.Cutoff:
		if way < len(op.Rows.Columns) {
			return over(n, p.input(op.Rows, way), p.input(op.Bound, whole))
		}
	}
	return nil
}

// keysOf lists the expressions over a block's variables whose hash would place its
// result in some way.
func keysOf(q *query.Query, way int) []*query.Expr {
	switch {
	case way == anywhere && q.Distinct:
		return nil
	case way == anywhere:
		return q.GroupBy
	}
	e := bare(q.Outputs[way].Expr)
	if e.Op == query.OpGroup {
		e = q.GroupBy[e.Index]
	}
	return []*query.Expr{e}
}

// join places a block so that each row of its join arises in one cell.
func (p *placer) join(n *query.Node) (found *placed) {
	q := n.Op.(*query.Block)
	for x := range q.Vars {
		found = cheapest(found, p.along(n, x))
	}
	for i, a := range q.Atoms {
		inputs := make([]*placed, len(q.Atoms))
		if !a.Semi {
			inputs[i] = p.place(a.Table, anywhere)
		}
		found = cheapest(found, p.around(n, inputs))
	}
	return found
}

// along places a block by the hash of a variable.
func (p *placer) along(n *query.Node, x int) *placed {
	q := n.Op.(*query.Block)
	if !slices.ContainsFunc(q.Atoms, func(a query.Atom) bool { return !a.Semi && binds(a, x) }) {
		return nil
	}
	inputs := make([]*placed, len(q.Atoms))
	for i, a := range q.Atoms {
		if binds(a, x) {
			inputs[i] = p.by(a.Table, bindOf(a, x))
		}
	}
	return p.around(n, inputs)
}

// around gives each cell all that it needs of the atoms that have no input yet.
func (p *placer) around(n *query.Node, inputs []*placed) *placed {
	if cheapest(inputs...) == nil {
		return nil
	}
	q, saved := n.Op.(*query.Block), int64(0)
	for i, a := range q.Atoms {
		if inputs[i] != nil {
			continue
		}
		inputs[i] = p.place(a.Table, whole)
		for j, host := range q.Atoms {
			if j != i && inputs[j] != nil && inputs[j].split {
				inputs[i] = cheapest(inputs[i], p.unmatched(a.Table, equated(a, host), host, inputs[j]))
			}
		}
		if !inputs[i].reduces && lookedUp(q.Query, i) {
			saved += inputs[i].cost - inputs[i].cost/parentShare
		}
	}
	found := over(n, inputs...)
	found.cost = max(found.cost-saved, 0)
	return found
}

// lookedUp reports whether another atom gives the whole key of an atom.
func lookedUp(q *query.Query, atom int) bool {
	key := q.Atoms[atom].Table.Key
	for i, other := range q.Atoms {
		given := equated(q.Atoms[atom], other)
		if i != atom && len(key) > 0 && !slices.ContainsFunc(key, func(c int) bool { return given[c] == nil }) {
			return true
		}
	}
	return false
}

// equated gives, for each column of a that is joined to host, what it is equal to there.
func equated(a, host query.Atom) map[int]*query.Expr {
	given := map[int]*query.Expr{}
	for _, b := range a.Binds {
		if e := bare(b.Expr); e.Op == query.OpColumn && binds(host, b.Var) {
			given[e.Index] = bindOf(host, b.Var)
		}
	}
	return given
}

// unmatched places the keys of host that have no match, alone or as the padded rows
// of an outer join. A cell needs only those of its own rows of host, so the table
// that is split is not also copied.
func (p *placer) unmatched(t *query.Table, given map[int]*query.Expr, host query.Atom, rows *placed) *placed {
	n := p.nodes[t]
	if n == nil {
		return nil
	}
	switch op := n.Op.(type) {
	case *query.Union:
		var inputs []*placed
		for _, in := range op.Inputs {
			found := p.place(in.Table, whole)
			if beneath := p.nodes[in.Table]; beneath != nil && is[*query.Threshold](beneath) {
				inner := map[int]*query.Expr{}
				for c, e := range in.Columns {
					if e = bare(e); e.Op == query.OpColumn && given[c] != nil {
						inner[e.Index] = given[c]
					}
				}
				found = cheapest(found, p.unmatched(in.Table, inner, host, rows))
			}
			inputs = append(inputs, found)
		}
		return over(n, inputs...)
	case *query.Threshold:
		if op.Rule != query.Except || op.Left.Table != host.Table || !implies(host.Filter, op.Left.Filter) {
			return nil
		}
		for c, e := range op.Left.Columns {
			if !alike(e, given[c]) {
				return nil
			}
		}
		return over(n, rows, p.input(op.Right, whole))
	}
	return nil
}

func is[Op query.Operator](n *query.Node) bool {
	_, ok := n.Op.(Op)
	return ok
}

// cube places a block of the user's tables on axes of its own. It must be the last
// node of the cells.
func (p *placer) cube(n *query.Node, merges bool) *placed {
	q := n.Op.(*query.Block)
	s := Choose(q.Query)
	if len(s.Axes) < 2 || s.Merged && !merges || slices.ContainsFunc(q.Tables, func(t *query.Table) bool { return p.nodes[t] != nil }) {
		return nil
	}
	var inputs []*placed
	for i, a := range q.Atoms {
		in, unbound := &placed{from: a.Table, split: true, values: s.values(a, i), axes: s.Shape.Atoms[i]}, int64(copyCost)
		for _, axis := range in.axes {
			unbound -= int64(copyCost * s.Shape.Axes[axis].Num / s.Shape.Axes[axis].Den)
		}
		in.cost = unbound * unbound / copyCost // its copies grow only as that power of the cells
		inputs = append(inputs, in)
	}
	found := over(n, inputs...)
	found.scheme = &s
	return found
}
