package hypercube

import (
	"fmt"
	"slices"
	"strings"

	"github.com/mvivm/mvivm/internal/lib/uses"
	"github.com/mvivm/mvivm/query"
)

// maxRoutes is what package shard can number.
const maxRoutes = 255

// Split is a composed view, spread over cells.
type Split struct {
	Partition
	// Program is the view over the routes' tables. The cells' nodes come first.
	Program *query.Program
	// Sums is the cells' last node if there is a merger, and otherwise nil. It is a
	// block: the cells join, and the merger makes its rows of their sums.
	Sums *query.Node
}

// cut is one way to divide a program between the cells and the merger.
type cut struct {
	top  *placed // the cells' last table or node
	cost int64
	// at is what the merger reads of the original program, or nil if there is no
	// merger. Where that is no block, top is one that lists its columns in kept.
	at    *query.Table
	kept  []int
	above []*query.Node
}

// Divide chooses how the program of one view is spread, or says why it cannot be.
func Divide(q *query.Program) (*Split, error) {
	if err := check(q); err != nil {
		return nil, err
	}
	p := &placer{nodes: map[*query.Table]*query.Node{}, known: map[demand]*placed{}}
	for _, n := range q.Nodes {
		p.nodes[n.Out] = n
	}
	view := q.Views[0]
	var best *cut
	if top := p.unmerged(view); top != nil {
		best = &cut{top: top, cost: top.cost}
	}
	places := slices.Clone(q.Tables)
	for _, n := range q.Nodes {
		places = append(places, n.Out)
	}
	for _, t := range slices.Backward(places) {
		if c := p.cutAt(q, t); c != nil && (best == nil || c.cost < best.cost) {
			best = c
		}
	}
	if best == nil {
		return nil, p.refusal(q)
	}
	s := p.build(q, best)
	if len(s.Routes) > maxRoutes {
		return nil, refuse(view.Pos, q, "", "its cells would need more than the limit of %d tables", maxRoutes)
	}
	return s, nil
}

// check refuses what is not one view with a subscriber.
func check(q *query.Program) error {
	for _, read := range q.Reads {
		if !read.Listed {
			return &query.Error{
				Pos: read.Pos, Msg: fmt.Sprintf("-shards cannot serve the query %s, which is read by calls", read.Name),
				Hint: "choose the views with -view, and generate the queries into another file",
			}
		}
	}
	if q.Database {
		return refuse(q.Views[0].Pos, q, "leave out -db: each view then has cells of its own", "the views of a database have no one partitioning")
	}
	return nil
}

func refuse(pos query.Pos, q *query.Program, hint, format string, args ...any) error {
	return &query.Error{Pos: pos, Msg: fmt.Sprintf("-shards cannot serve %s: ", q.Name) + fmt.Sprintf(format, args...), Hint: hint}
}

func ordered(v *query.View) bool {
	return len(v.Order) > 0 || slices.ContainsFunc(v.Indexes, func(index query.Index) bool { return len(index.Order) > 0 })
}

// unmerged places a view so that the cells hold its rows themselves.
func (p *placer) unmerged(v *query.View) *placed {
	if ordered(v) {
		return nil
	}
	found := p.input(v.From, anywhere)
	if n := p.nodes[v.From.Table]; n != nil && is[*query.Block](n) {
		found = cheapest(found, p.cube(n, false))
	}
	return found
}

// above lists the nodes that the view reaches without passing t, and the tables and
// the clock that it reaches so.
func (p *placer) above(q *query.Program, t *query.Table) (nodes []*query.Node, sources []string) {
	nodes, reached := uses.Beneath(q.Nodes, q.Views[0].From.Table, t)
	if slices.ContainsFunc(nodes, is[*query.Clock]) {
		sources = append(sources, "the clock")
	}
	for _, table := range q.Tables {
		if reached[table] && table != t {
			sources = append(sources, table.Name)
		}
	}
	return nodes, sources
}

// cutAt gives the merger all that stands above t, if that reads nothing but t.
func (p *placer) cutAt(q *query.Program, t *query.Table) *cut {
	above, sources := p.above(q, t)
	if sources != nil {
		return nil
	}
	c, n := &cut{at: t, above: above}, p.nodes[t]
	if n == nil || !is[*query.Block](n) {
		if n = p.listing(c, q.Views[0].From); n == nil {
			return nil
		}
	}
	if c.top = cheapest(p.join(n), p.cube(n, true)); c.top == nil {
		return nil
	}
	c.cost = c.top.cost + mergerCost + aboveCost*int64(len(above))
	for _, n := range above {
		if !c.top.reduces && is[*query.Block](n) { // the merger would do the cells' work
			c.cost += 2 * copyCost
		}
	}
	return c
}

// listing makes a block of the rows and columns that the merger reads, unless those are too many.
func (p *placer) listing(c *cut, view query.Input) *query.Node {
	t, readers := c.at, []uses.Use{uses.OfInput(&view)}
	for _, n := range c.above {
		readers = append(readers, uses.Of(n)...)
	}
	readers = slices.DeleteFunc(readers, func(u uses.Use) bool { return *u.Table != t })
	for _, u := range readers {
		c.kept = append(c.kept, u.Columns()...)
	}
	slices.Sort(c.kept)
	if c.kept = slices.Compact(c.kept); len(readers) == 0 || len(c.kept) > 64 {
		return nil
	}
	name := t.Name + "_merged"
	out := &query.Table{Name: name, GoName: t.GoName + "Merged", Pos: t.Pos}
	q := &query.Query{Name: name, Pos: t.Pos, Tables: []*query.Table{t}, Atoms: []query.Atom{{Name: t.Name, Pos: t.Pos, Table: t}}}
	// Only an input's filter is sure not to fail.
	if len(readers) == 1 && !slices.ContainsFunc(c.above, func(n *query.Node) bool { return is[*query.Block](n) && slices.Contains(n.Op.Reads(), t) }) {
		q.Atoms[0].Filter = readers[0].Filter()
	}
	for x, i := range c.kept {
		from := t.Columns[i]
		out.Columns = append(out.Columns, query.Column{Name: from.Name, Type: from.Type, Field: from.Field, Go: from.Go})
		q.Vars = append(q.Vars, query.Var{Name: from.Field, Type: from.Type})
		q.Atoms[0].Binds = append(q.Atoms[0].Binds, query.Bind{Var: x, Expr: column(t, i)})
		q.Outputs = append(q.Outputs, query.Output{Name: from.Name, Field: from.Field, Go: from.Go, Expr: &query.Expr{Op: query.OpVar, Type: from.Type, Index: x}})
	}
	if c.kept == nil { // a node has a column
		present := query.Column{Name: "present", Type: query.Type{Kind: query.Bool}, Field: "Present"}
		out.Columns = []query.Column{present}
		q.Outputs = []query.Output{{Name: present.Name, Field: present.Field, Expr: &query.Expr{Op: query.OpConst, Type: present.Type}}}
	}
	p.nodes[out] = &query.Node{Name: name, Pos: t.Pos, Out: out, Op: &query.Block{Query: q}}
	return p.nodes[out]
}

// refusal names the node that keeps the cells from holding the view, and says why
// the merger cannot take over.
func (p *placer) refusal(q *query.Program) error {
	view := q.Views[0]
	if len(q.Tables) == 0 {
		return refuse(view.Pos, q, "", "it reads no table")
	}
	at, why := view.From.Table, "its rows are ordered"
	if p.nodes[at] == nil && !ordered(view) {
		why = "it shows no column to be hashed by"
	} else if !ordered(view) {
		for next := at; next != nil; {
			at, next = next, nil
			for _, t := range p.nodes[at].Op.Reads() {
				if n := p.nodes[t]; n != nil && len(n.Op.Reads()) > 0 && p.place(t, anywhere) == nil {
					next = t
				}
			}
		}
		why = fmt.Sprintf("no key splits its node %s, %s", at.Name, obstacle(p.nodes[at]))
	}
	_, sources := p.above(q, nil)
	return refuse(view.Pos, q, "mvivmgen explain lists the nodes; -view leaves this view out",
		"%s, and the merger takes only the rows of one node that splits, but no such node covers %s", why, strings.Join(sources, " and "))
}

func obstacle(n *query.Node) string {
	switch op := n.Op.(type) {
	case *query.Block:
		if op.Grouped && len(op.GroupBy) == 0 {
			return "which aggregates all rows"
		} else if op.Grouped || op.Distinct {
			return "whose groups share no column with its tables"
		}
	case *query.Order:
		if len(op.Partition) == 0 {
			return "which orders all rows"
		}
	}
	return "whose inputs have no column to be hashed by"
}
