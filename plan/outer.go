package plan

import (
	"errors"
	"slices"

	"github.com/mvivm/mvivm/query"
)

// An outer join reaches the planner as an inner one with two more nodes:
//
//	A JOIN (B UNION ALL (keys(A) EXCEPT keys(B)), padded with NULL)
//
// Where A and B meet on the key of either, [Lookups] needs neither node: a slot
// knows whether it has a match.

var errNoLookups = errors.New("plan: an outer join is not one on keys")

// outerJoin is a block that reads B in the place of such a union.
type outerJoin struct {
	block *query.Query
	pads  []*query.Atom // by atom
	rival *Plan         // of the block as it was written
}

// withoutPadding returns the program without the nodes that only pad an outer join on a
// key, and the blocks that changed. It returns nil if there are none.
func (p *Program) withoutPadding() (*query.Program, map[*query.Table]*outerJoin) {
	q, joins := *p.Query, map[*query.Table]*outerJoin{}
	q.Nodes = slices.Clone(q.Nodes)
	for i, n := range p.Nodes {
		if n.Block == nil {
			continue
		}
		j := p.outerJoin(n)
		if j == nil {
			continue
		}
		if _, err := p.blockPlan(n, j.block, j); err == nil {
			node := *n.Node
			node.Op = &query.Block{Query: j.block}
			q.Nodes[i], joins[n.Out] = &node, j
		}
	}
	if len(joins) == 0 {
		return nil, nil
	}
	read := map[*query.Table]bool{}
	for _, v := range q.Views {
		read[v.From.Table] = true
	}
	for _, n := range slices.Backward(q.Nodes) {
		for _, t := range n.Op.Reads() {
			read[t] = read[t] || read[n.Out]
		}
	}
	q.Nodes = slices.DeleteFunc(q.Nodes, func(n *query.Node) bool { return !read[n.Out] })
	return &q, joins
}

// outerJoin returns nil if no atom of a node's block reads a padded union.
func (p *Program) outerJoin(n *Node) *outerJoin {
	written := n.Op.(*query.Block).Query
	q := *written
	q.Atoms, q.Tables = slices.Clone(q.Atoms), nil
	j := &outerJoin{block: &q, pads: make([]*query.Atom, len(q.Atoms)), rival: n.Block}
	preserved := make([]bool, len(q.Atoms))
	for i := range slices.Backward(q.Atoms) {
		if rows, pad, side := p.padded(written, i); side >= 0 && !preserved[i] && j.pads[side] == nil {
			q.Atoms[i], j.pads[i], preserved[side] = rows, &pad, true
		}
	}
	if !slices.Contains(preserved, true) {
		return nil
	}
	for _, a := range q.Atoms {
		if !slices.Contains(q.Tables, a.Table) {
			q.Tables = append(q.Tables, a.Table)
		}
	}
	return j
}

// padded splits an atom over a padded union into one over B and the padding. side is
// the atom A, or -1 if the atom is of no such form.
func (p *Program) padded(q *query.Query, atom int) (rows, pad query.Atom, side int) {
	a := q.Atoms[atom]
	union, ok := p.operator(a.Table).(*query.Union)
	if !ok || len(union.Inputs) != 2 || a.Semi || a.Filter != nil {
		return rows, pad, -1
	}
	matched, padding := union.Inputs[0], union.Inputs[1]
	except, ok := p.operator(padding.Table).(*query.Threshold)
	if !ok || except.Rule != query.Except || padding.Filter != nil ||
		except.Right.Table != matched.Table || !query.Equal(except.Right.Filter, matched.Filter) {
		return rows, pad, -1
	}
	key := make([]int, len(except.Right.Columns))
	for c := range key {
		i := slices.IndexFunc(a.Binds, func(b query.Bind) bool { return column(b.Expr) == c })
		if i < 0 || column(padding.Columns[c]) != c || !query.Equal(bare(except.Right.Columns[c]), bare(matched.Columns[c])) {
			return rows, pad, -1
		}
		key[c] = a.Binds[i].Var
	}

	rows, pad = through(a, matched), through(a, padding)
	pad.Binds = slices.DeleteFunc(pad.Binds, func(b query.Bind) bool { return slices.Contains(key, b.Var) })
	exprs, joins := slices.Clone(pad.Weights), false
	for _, b := range pad.Binds {
		exprs = append(exprs, b.Expr)
		joins = joins || slices.ContainsFunc(q.Atoms, func(o query.Atom) bool { return o.Name != a.Name && bindOf(&o, b.Var) != nil })
	}
	if joins || len(refs(exprs, query.OpColumn)) > 0 || slices.ContainsFunc(exprs, (*query.Expr).Fails) {
		return rows, pad, -1
	}
	return rows, pad, slices.IndexFunc(q.Atoms, func(o query.Atom) bool { return o.Name != a.Name && hasAllKeys(except.Left, o, key) })
}

func (p *Program) operator(t *query.Table) query.Operator {
	if n := p.nodes[t]; n != nil {
		return n.Op
	}
	return nil
}

// hasAllKeys reports whether an input has all the values that an atom gives some variables.
func hasAllKeys(in query.Input, a query.Atom, vars []int) bool {
	for i, x := range vars {
		if e := bindOf(&a, x); e == nil || in.Table != a.Table || !query.Equal(bare(e), bare(in.Columns[i])) {
			return false
		}
	}
	return !slices.ContainsFunc(conjuncts(in.Filter), func(e *query.Expr) bool {
		return !slices.ContainsFunc(conjuncts(a.Filter), func(own *query.Expr) bool { return query.Equal(e, own) })
	})
}

func conjuncts(e *query.Expr) (terms []*query.Expr) {
	switch {
	case e == nil:
	case e.Op == query.OpAnd:
		for _, arg := range e.Args {
			terms = append(terms, conjuncts(arg)...)
		}
	default:
		terms = append(terms, e)
	}
	return terms
}

// through rewrites an atom over a union to read one of its inputs.
func through(a query.Atom, in query.Input) query.Atom {
	var rewrite func(e *query.Expr) *query.Expr
	rewrite = func(e *query.Expr) *query.Expr {
		if e == nil {
			return nil
		}
		if e.Op == query.OpColumn {
			return withNulls(in.Columns[e.Index], e.Type.Nullable)
		}
		c := *e
		c.Args = nil
		for _, arg := range e.Args {
			c.Args = append(c.Args, rewrite(arg))
		}
		return &c
	}
	a.Table, a.Filter, a.Binds, a.Weights = in.Table, in.Filter, slices.Clone(a.Binds), slices.Clone(a.Weights)
	for i, b := range a.Binds {
		a.Binds[i].Expr = rewrite(b.Expr)
	}
	for i, w := range a.Weights {
		a.Weights[i] = rewrite(w)
	}
	return a
}

// withNulls returns e as a value that can be NULL, or as one that cannot.
func withNulls(e *query.Expr, nullable bool) *query.Expr {
	if e.Type.Nullable == nullable {
		return e
	}
	t := e.Type
	t.Nullable = nullable
	return &query.Expr{Op: query.OpCast, Type: t, Pos: e.Pos, Args: []*query.Expr{e}}
}
