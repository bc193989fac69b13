package plan

import (
	"slices"

	"github.com/mvivm/mvivm/analyze"
)

// node is a node of the tree along which the join of the factors is enumerated.
// Every tuple of rel has a match in every child.
type node struct {
	vars, sep analyze.Set
	rel       *View // nil at the root, whose children are the connected components
	up        *View // rel's presence on sep
	factor    bool
	parent    *node
	children  []*node
	core      *Core // set on the bags of a core
	live      *View
}

func (n *node) adopt(children ...*node) *node {
	for _, c := range children {
		c.parent = n
	}
	n.children = append(n.children, children...)
	return n
}

// treeMaker builds the tree from the leaves up.
type treeMaker struct {
	*builder
	nodes map[*View]*node // by the view that each shows its parent
}

// makeTree returns the root of the tree over the factors.
func (b *builder) makeTree() *node {
	t := treeMaker{b, map[*View]*node{}}
	for _, f := range b.factors {
		t.add(&node{vars: f.set, sep: f.set, rel: f, up: f, factor: true})
	}
	views := b.reduce(b.factors, b.Result.Kept, t)
	root := &node{}
	for _, v := range views {
		if v.set == 0 {
			root.adopt(t.nodes[v])
		}
	}
	h := b.graph(views, b.pending)
	for _, part := range cores(h, b.Result.Kept) {
		root.adopt(t.core(pick(views, list(h.Touching(part))), part))
	}
	return root
}

func (t treeMaker) add(n *node) *View {
	t.nodes[n.up] = n
	return n.up
}

func (t treeMaker) merge(views []*View, conditions []int) *View {
	n := &node{vars: views[0].set, sep: views[0].set}
	j := &Join{Conditions: conditions}
	for _, v := range views {
		j.Inputs = append(j.Inputs, present(v))
		n.adopt(t.nodes[v])
	}
	n.rel = t.define("Both", n.vars, Plain, Always, j)
	n.up = n.rel
	return t.add(n)
}

func (t treeMaker) drop(v *View, onto analyze.Set) *View {
	n := &node{vars: v.set, sep: onto, rel: v, up: t.project(v, onto, nil)}
	return t.add(n.adopt(t.nodes[v]))
}

func (t treeMaker) core(atoms []*View, part analyze.Set) *node {
	conditions := t.take(func(vars analyze.Set) bool { return vars&part != 0 })
	c := &Core{Atoms: atoms, Graph: t.graph(atoms, conditions)}
	t.Cores = append(t.Cores, c)
	c.Root = t.decomposition(c.Graph, part)
	if t.choice.frames {
		t.addFrames(c, atoms, conditions, false)
	}
	for _, m := range c.members {
		m.node = t.nodes[m.View]
	}
	c.top = t.bag(c, c.Root, conditions)
	return c.top
}

func (t treeMaker) bag(c *Core, bag *analyze.Bag, conditions []int) *node {
	governor := c.governor()
	n := &node{vars: bag.Vars, sep: bag.Sep, core: c}
	j := &Join{Conditions: pick(conditions, bag.Conditions), core: governor}
	for _, v := range pick(c.Atoms, bag.Covers) {
		j.Inputs = append(j.Inputs, governor.input(v))
		n.adopt(t.nodes[v])
	}
	for _, child := range bag.Children {
		below := t.bag(c, child, conditions)
		j.Inputs = append(j.Inputs, present(below.up))
		n.adopt(below)
	}
	for _, v := range pick(c.Atoms, bag.Filters) {
		j.Inputs = append(j.Inputs, governor.input(t.project(v, v.set&bag.Vars, governor)))
	}
	n.rel = t.define("Join", n.vars, Plain, Always, j)
	n.up = t.project(n.rel, n.sep, governor)
	return n
}

// governor returns c if it has frames, and otherwise nil.
func (c *Core) governor() *Core {
	if c == nil || c.Frames == nil {
		return nil
	}
	return c
}

// live returns the tuples of a node that also have a match in every ancestor.
func (b *builder) live(n *node) *View {
	if n.parent.rel == nil {
		return n.rel
	}
	if n.live == nil {
		governor := n.core.governor()
		reach := b.project(b.live(n.parent), n.sep, governor)
		// The parent's tuples all have a match here, so a node that adds no variable
		// needs no join.
		if n.live = reach; n.vars != n.sep {
			n.live = b.define("Live", n.vars, Plain, Always, &Join{Inputs: []Input{present(n.rel), present(reach)}, core: governor})
		}
	}
	return n.live
}

// highest returns the node nearest the root that holds some variables, or nil.
func (n *node) highest(vars analyze.Set) *node {
	for queue := slices.Clone(n.children); len(queue) > 0; queue = queue[1:] {
		if queue[0].vars.Contains(vars) {
			return queue[0]
		}
		queue = append(queue, queue[0].children...)
	}
	return nil
}

// leaves returns the nodes of the factors.
func (n *node) leaves() []*node {
	if n.factor {
		return []*node{n}
	}
	var leaves []*node
	for _, c := range n.children {
		leaves = append(leaves, c.leaves()...)
	}
	return leaves
}
