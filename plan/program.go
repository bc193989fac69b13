package plan

import (
	"fmt"
	"slices"

	"github.com/mvivm/mvivm/analyze"
	"github.com/mvivm/mvivm/internal/lib/uses"
	"github.com/mvivm/mvivm/query"
)

// Program is the plan of a [query.Program]: one for each block, and the way in
// which changes travel from the tables to the views.
type Program struct {
	Query   *query.Program
	Options Options
	// Lone is set when the program is one block, which then owns the tables. There
	// are no Nodes or Readings.
	Lone *Plan

	Tables   []*Table
	Nodes    []*Node
	Readings []*Reading // one per view
	Calls    []*Call    // one per read

	// Exponent bounds any update of a table as [Plan.Exponent] does, and
	// ClockExponent a move of the clock.
	Exponent, ClockExponent analyze.Width
	// Clocked is set when some node reads the clock.
	Clocked bool

	nodes map[*query.Table]*Node
	outer map[*query.Table]*outerJoin
	// partial, if set, is the block whose join runs in cells, and whose result in their merger.
	partial *query.Node
}

// Edge says how a node's changes reach those who read it.
type Edge uint8

// The edges.
const (
	// Netted changes wait for the node's turn, are added up by row, and go on removals first.
	Netted Edge = iota
	// Queued changes wait likewise, but the node gives each row only once.
	Queued
	// Direct changes go on at once.
	Direct
)

func (e Edge) String() string { return [...]string{"netted", "queued", "direct"}[e] }

// Node is the plan of a [query.Node].
type Node struct {
	*query.Node
	Block *Plan // of a block
	Edge  Edge
	// Feeds is set when the node's changes are always needed. Otherwise only the
	// subscribers of the views in Heard want them.
	Feeds bool
	Heard []*Reading
	// Size bounds the number of different rows by N^Size, for N rows in the tables.
	Size analyze.Width

	growth growth
	// listed is set when a view lists the node's rows, and searched when it also asks
	// for one or looks some up.
	listed, searched bool
	indexes          []query.Index
}

// Rests reports whether the node is a block that needs no turn, unless it is heard or fails.
func (n *Node) Rests() bool {
	b := n.Block
	return b != nil && !n.Feeds && !b.Result.Stored && b.Bulk == nil && !b.Checks().Doubts && !b.Checks().Updates
}

// Reading says where a view's rows are read from.
type Reading struct {
	*query.View
	// Beneath are the nodes that the view depends on.
	Beneath []*Node

	// InPlace is set when the rows are read from the node or the table that has them.
	// Lookups then gives, for each index, the one of that node's block.
	InPlace bool
	Lookups []int

	// ByKey is set instead when each index of a hidden view has the key of the user's
	// table that gives its rows. It then lists, for each index, the outputs that hold that key.
	ByKey [][]int

	// Otherwise the view holds its rows: Hashed, Sorted by its order, both or neither.
	Hashed, Sorted bool
	// Orders has each index's order. An index without one is hashed, unless the view
	// is hidden: that has a tree for each index, and nothing else.
	Orders [][]query.Sort
}

// BuildProgram plans a program. A database implies [Options.Prune] and [Options.Heal].
func BuildProgram(q *query.Program, o Options) (*Program, error) { return buildProgram(q, o, nil) }

func buildProgram(q *query.Program, o Options, partial *query.Node) (*Program, error) {
	p, err := planProgram(q, o, partial, nil)
	if err != nil {
		return nil, err
	}
	if simpler, outer := p.withoutPadding(); simpler != nil {
		if again, err := planProgram(simpler, o, partial, outer); err == nil {
			p, again.Query = again, q
		}
	}
	p.shareTables()
	return p, nil
}

func planProgram(q *query.Program, o Options, partial *query.Node, outer map[*query.Table]*outerJoin) (*Program, error) {
	if q.Database {
		o.Prune, o.Heal = true, true
	}
	p := &Program{Query: q, Options: o, nodes: map[*query.Table]*Node{}, partial: partial, outer: outer}
	if q.Lone != nil && !q.Database {
		lone, err := Build(q.Lone, o)
		if err != nil {
			return nil, err
		}
		p.Lone, p.Tables, p.Exponent = lone, lone.Tables, lone.Exponent
		p.planCalls()
		return p, nil
	}
	for _, n := range q.Nodes {
		p.nodes[n.Out] = &Node{Node: n}
		p.Nodes = append(p.Nodes, p.nodes[n.Out])
	}
	for _, v := range q.Views {
		p.Readings = append(p.Readings, p.reading(v))
	}
	p.planCalls()
	p.findNeeds()
	for _, t := range q.Tables {
		p.Tables = append(p.Tables, newTable(t, o.Prune, p.columnsRead(t)))
	}
	for _, n := range p.Nodes {
		if err := p.planNode(n); err != nil {
			return nil, err
		}
	}
	return p, nil
}

// Node returns the node whose result a table is, or nil for a table of the user's.
func (p *Program) Node(t *query.Table) *Node { return p.nodes[t] }

func (p *Program) isPartial(n *Node) bool { return p.partial != nil && n.Out == p.partial.Out }

func (n *Node) isUnion() bool {
	_, ok := n.Op.(*query.Union)
	return ok
}

// findNeeds finds out who wants each node's changes.
func (p *Program) findNeeds() {
	for _, r := range p.Readings {
		switch n := p.nodes[r.From.Table]; {
		case n == nil:
		case r.Stores():
			n.Feeds = true
		case p.Options.Only != Rows && !r.Hidden:
			n.Heard = append(n.Heard, r)
		}
	}
	for _, reader := range slices.Backward(p.Nodes) {
		for _, t := range reader.Op.Reads() {
			n := p.nodes[t]
			if n == nil {
				continue
			}
			n.Feeds = n.Feeds || reader.Feeds || !reader.isUnion()
			for _, r := range reader.Heard {
				if !slices.Contains(n.Heard, r) {
					n.Heard = append(n.Heard, r)
				}
			}
		}
	}
}

func (p *Program) planNode(n *Node) error {
	switch op := n.Op.(type) {
	case *query.Block:
		if err := p.planBlock(n, op.Query); err != nil {
			return err
		}
	case *query.Unit:
		n.Edge = Queued
	case *query.Clock:
		p.Clocked = true
	case *query.Union:
		// A chain of direct unions would double a change at each step.
		readByUnion := slices.ContainsFunc(p.Nodes, func(o *Node) bool { return o.isUnion() && slices.Contains(o.Op.Reads(), n.Out) })
		if n.Out.Key == nil && !readByUnion {
			n.Edge = Direct
		}
	}
	if p.bound(n); p.isPartial(n) {
		n.growth.grows = false // restoring a snapshot takes its sums back
	}
	return nil
}

// setting is what a block's plan must know of the program around it.
type setting struct {
	inputs map[*query.Table]growth
	nodes  map[*query.Table]*Node
	feeds  bool // listing the changes is work
	read   bool // something lists or searches the rows
	outer  *outerJoin
}

// blockPlan plans a block as the node n. outer is nil unless it has optional atoms.
func (p *Program) blockPlan(n *Node, block *query.Query, outer *outerJoin) (*Plan, error) {
	q := *block
	q.Indexes, q.Outputs = n.indexes, slices.Clone(q.Outputs)
	for i, c := range n.Out.Columns {
		o := &q.Outputs[i]
		o.Field, o.Expr = c.Field, withNulls(o.Expr, c.Type.Nullable)
	}
	s := &setting{inputs: map[*query.Table]growth{}, nodes: p.nodes, feeds: n.Feeds, read: n.listed || n.searched, outer: outer}
	o := Options{InsertOnly: outer == nil, Engine: p.Options.Engine, Heal: true, Partial: p.isPartial(n)}
	for _, t := range q.Tables {
		s.inputs[t] = p.growthOf(t)
		o.InsertOnly = o.InsertOnly && s.inputs[t].grows
	}
	switch {
	case !n.listed:
		o.Only = Changes
	case !n.Feeds && n.Heard == nil:
		o.Only = Rows
	}
	return choose(&q, o, s)
}

func (p *Program) planBlock(n *Node, block *query.Query) (err error) {
	if n.Block, err = p.blockPlan(n, block, p.outer[n.Out]); err != nil {
		return err
	}
	for _, t := range n.Block.Tables {
		t.Many = t.Key == nil && p.nodes[t.Table] != nil
	}
	if q, r := n.Block.Query, n.Block.Result; q.Grouped && r.Stored && !r.Counted && showsGroups(q) {
		n.Edge = Queued
	}
	return nil
}

// Stores reports whether the view holds rows of its own.
func (r *Reading) Stores() bool { return r.Hashed || r.Sorted || len(r.Orders) > 0 }

func (p *Program) reading(v *query.View) *Reading {
	r := &Reading{View: v}
	beneath, _ := uses.Beneath(p.Query.Nodes, v.From.Table, nil)
	for _, n := range beneath {
		r.Beneath = append(r.Beneath, p.nodes[n.Out])
	}
	if v.Hidden {
		p.hide(r)
		return r
	}

	lists := p.Options.Only != Changes
	if r.InPlace = p.inPlace(v); r.InPlace {
		p.readInPlace(r, lists)
		return r
	}
	r.Sorted = lists && len(v.Order) > 0
	r.Hashed = lists && !r.Sorted || v.Set && (!r.Sorted || len(v.From.Columns) > len(v.Outputs))
	for _, index := range v.Indexes {
		order := slices.Concat(index.Order, v.Order)
		r.Orders, r.Hashed = append(r.Orders, order), r.Hashed || len(order) == 0
	}
	return r
}

// inPlace reports whether what gives a view its rows can also serve its reads.
func (p *Program) inPlace(v *query.View) bool {
	if p.partial != nil && v.From.Table != p.partial.Out { // a merger lists its first rows even while a block fails
		return false
	}
	if len(v.Order) > 0 || slices.ContainsFunc(v.Indexes, func(index query.Index) bool { return len(index.Order) > 0 }) {
		return false
	}
	if !v.Set && len(v.Indexes) == 0 {
		return p.lists(v.From, true)
	}
	n := p.nodes[v.From.Table]
	if n == nil || !p.lists(v.From, false) {
		return false
	}
	// A search needs the way back from the view's columns to the node's.
	var shown []int
	for i, o := range v.Outputs {
		e := v.From.Columns[i]
		if e.Op != query.OpColumn || slices.Contains(shown, e.Index) || n.Out.Columns[e.Index].Type.Nullable != o.Expr.Type.Nullable {
			return false
		}
		shown = append(shown, e.Index)
	}
	if v.Set && len(shown) < len(n.Out.Columns) {
		return false
	}
	if block, ok := n.Op.(*query.Block); ok {
		return !v.Set || block.Distinct || block.Grouped
	}
	return len(v.Indexes) == 0
}

// lists reports whether an input's rows can be listed with constant delay from what
// is held anyway.
func (p *Program) lists(in query.Input, throughUnion bool) bool {
	n := p.nodes[in.Table]
	if in.Filter != nil || n == nil {
		return in.Filter == nil
	}
	switch op := n.Op.(type) {
	case *query.Block:
		return true
	case *query.Threshold:
		return op.Rule == query.Distinct
	case *query.Union:
		return throughUnion && !slices.ContainsFunc(op.Inputs, func(in query.Input) bool { return !p.lists(in, false) })
	}
	return false
}

// readInPlace tells the nodes what a view will ask of them.
func (p *Program) readInPlace(r *Reading, lists bool) {
	n := p.nodes[r.From.Table]
	if n == nil {
		return
	}
	n.listed, n.searched = n.listed || lists, n.searched || r.Set || len(r.Indexes) > 0
	if n.isUnion() {
		for _, t := range n.Op.Reads() {
			if in := p.nodes[t]; in != nil {
				in.listed = in.listed || lists
			}
		}
	}
	for _, index := range r.Indexes {
		var columns []int
		for _, o := range index.Outputs {
			columns = append(columns, r.From.Columns[o].Index)
		}
		at := slices.IndexFunc(n.indexes, func(o query.Index) bool { return slices.Equal(o.Outputs, columns) })
		if at < 0 {
			at = len(n.indexes)
			method := index.Method
			if slices.ContainsFunc(n.indexes, func(o query.Index) bool { return o.Method == method }) {
				method = fmt.Sprint(method, "_", at+1)
			}
			n.indexes = append(n.indexes, query.Index{Method: method, Outputs: columns})
		}
		r.Lookups = append(r.Lookups, at)
	}
}
