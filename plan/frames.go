package plan

import (
	"fmt"
	"slices"

	"github.com/mvivm/mvivm/analyze"
)

// Member is an atom of a core that has frames. Its store holds all its live rows;
// during an epoch a table of ranks says which of them are in a frame.
type Member struct {
	View  *View
	Core  *Core
	Index int
	// Weigh is set when the frames carry the rows' payloads.
	Weigh bool
	// Recent holds the rows of one frame.
	Recent *View
	Ghosts []*Ghosts
	// Seen are projections of every row that has been live in this epoch.
	Seen []*View
	// Total, in a summed core, adds a row's share to the core's sum.
	Total *Rule

	node *node
}

// Ghosts are one projection of an atom's ghosts. Either view may be nil.
type Ghosts struct {
	Vars           []int
	Frame, Settled *View
}

func (m *Member) prune() {
	unneeded := func(v *View) bool { return v == nil || !v.needed }
	m.Seen = slices.DeleteFunc(m.Seen, unneeded)
	for _, g := range m.Ghosts {
		if unneeded(g.Frame) {
			g.Frame = nil
		}
		if unneeded(g.Settled) {
			g.Settled = nil
		}
	}
	m.Ghosts = slices.DeleteFunc(m.Ghosts, func(g *Ghosts) bool { return g.Frame == nil && g.Settled == nil })
}

// addFrames gives a core frames, or notes why it cannot have them. The views are
// made when something first reads them.
func (b *builder) addFrames(c *Core, atoms []*View, conditions []int, sums bool) {
	if slices.ContainsFunc(atoms, func(v *View) bool { return !b.tableLike(v) }) {
		b.unserved = "one update can change many rows of its core"
		return
	}
	limit := MaxAutoNodes
	if b.Options.Engine == Multivariate {
		limit = MaxForcedNodes
	}
	// Rows settle in member order, which must agree with the turns of a shared store.
	atoms = slices.SortedFunc(slices.Values(atoms), func(x, y *View) int { return x.id - y.id })
	c.Frames = b.search.planFrames(b.graph(atoms, conditions), sums, limit)
	if c.Frames == nil {
		b.tooLarge = true
		b.unserved = fmt.Sprintf("its frames would pass the limit of %d atoms or %d views", analyze.MaxCoreAtoms, limit)
		return
	}
	c.views = &frameViews{
		builder: b, core: c, conditions: conditions, sums: sums,
		nodes: map[*analyze.Node]*nodeViews{}, unions: map[*analyze.Union]*View{}, walkers: map[*View]*Walker{},
	}
	for i, v := range atoms {
		m := &Member{View: v, Core: c, Index: i, Weigh: sums && v.Weighted}
		m.Recent = b.newView("Recent"+v.Name, v.Vars, Plain, PerFrame)
		if m.Weigh {
			m.Recent.Kind, m.Recent.Payload, m.Recent.Weighted = Tally, v.Payload, true
		}
		m.Recent.facts = v.facts
		m.Recent.needed, m.Recent.Store.scanned = true, true
		v.Member, v.needed, v.Store.probed = m, true, true
		c.members = append(c.members, m)
	}
	b.Members = append(b.Members, c.members...)
	b.Stride = max(b.Stride, len(atoms))
}

// addTotals plans what an update adds to a summed core during an epoch: its row
// as the root, over children of every rank.
func (b *builder) addTotals(c *Core) {
	for _, m := range c.members {
		root := c.Frames.Roots[m.Index]
		j := &Join{Head: c.Sum, Inputs: []Input{weighed(m.View)}, Conditions: pick(c.views.conditions, root.Conditions)}
		for _, other := range pick(c.members, root.Covers) {
			if other != m {
				j.Inputs = append(j.Inputs, weighed(other.View))
			}
		}
		for _, u := range root.Unions {
			j.Inputs = append(j.Inputs, weighed(c.views.union(u)))
		}
		m.Total = b.rule(j, 0, true)
		m.Total.Name = b.name("On" + m.View.Name + "Defer" + c.Sum.Name)
	}
}

// frameViews makes the views of one core's frames.
type frameViews struct {
	*builder
	core       *Core
	conditions []int
	sums       bool
	nodes      map[*analyze.Node]*nodeViews
	unions     map[*analyze.Union]*View
	walkers    map[*View]*Walker
	roots      *analyze.Union
}

// nodeViews are a node's bag, which a summed core does not store, and its
// projection onto the separator.
type nodeViews struct {
	bag, up *View
	// feeding is set once up is a union's alternative. Another union takes a copy.
	feeding bool
}

func (f *frameViews) node(n *analyze.Node) *nodeViews {
	if f.nodes[n] != nil {
		return f.nodes[n]
	}
	scope, pivot, name := PerEpoch, OnlySettled, "Settled"+f.spell(list(n.Vars)...)
	if n.Pivot >= 0 {
		scope, pivot, name = PerFrame, n.Pivot, "Young"+f.spell(list(n.Vars)...)+"Of"+f.core.members[n.Pivot].View.Name
	}
	j := &Join{Conditions: pick(f.conditions, n.Conditions)}
	for _, m := range pick(f.core.members, n.Covers) {
		if m.Index == n.Pivot {
			j.Inputs = slices.Insert(j.Inputs, 0, weighed(m.Recent))
		} else {
			j.Inputs = append(j.Inputs, Input{View: m.View, Weigh: m.Weigh, Pivot: pivot})
		}
	}
	for _, child := range n.Children {
		j.Inputs = append(j.Inputs, weighed(f.node(child).up))
	}
	for _, u := range n.Unions {
		j.Inputs = append(j.Inputs, Input{View: f.union(u), Weigh: f.sums, Pivot: pivot})
	}
	for _, m := range pick(f.core.members, n.Ghosts) {
		j.Inputs = append(j.Inputs, present(f.ghosts(m, m.View.set&n.Sep, scope)))
	}
	for _, m := range pick(f.core.members, n.Others) {
		j.Inputs = append(j.Inputs, present(f.seen(m, m.View.set&n.Sep)))
	}
	if len(n.Ghosts) > 0 {
		name += "For"
		for _, m := range pick(f.core.members, n.Ghosts) {
			name += m.View.Name
		}
	}
	views := &nodeViews{}
	if f.sums {
		views.up = f.defineAs(name, n.Sep, Tally, scope, j)
		views.up.Weighted = true
	} else {
		views.bag = f.defineAs(name, n.Vars, Plain, scope, j)
		views.up = f.project(views.bag, n.Sep, nil)
	}
	f.nodes[n] = views
	return views
}

func (f *frameViews) union(u *analyze.Union) *View {
	if f.unions[u] != nil {
		return f.unions[u]
	}
	alternatives := make([]*View, len(f.core.members))
	for _, n := range u.Nodes {
		alternatives[n.Pivot] = f.alternative(n)
	}
	var settled *View
	if u.Settled != nil {
		settled = f.alternative(u.Settled)
	}
	v := f.newView("Older"+f.spell(list(u.Part)...)+"By"+f.spell(list(u.Sep)...), list(u.Sep), Union, PerEpoch)
	v.Alternatives, v.Settled, v.Weighted = alternatives, settled, f.sums
	v.Store.probed, v.facts.fixed = true, map[int]analyze.Set{}
	for pivot, alternative := range append(slices.Clone(alternatives), settled) {
		if alternative == nil {
			continue
		}
		alternative.Feeds, alternative.Pivot, alternative.Store.scanned = v, pivot, true
		for atom := range alternative.facts.fixed {
			v.facts.fixed[atom] = 0
		}
		if f.sums {
			v.Payload = max(v.Payload, alternative.Payload)
		}
	}
	f.unions[u] = v
	return v
}

// alternative returns a node's projection, as a view that feeds no union yet.
func (f *frameViews) alternative(n *analyze.Node) *View {
	views := f.node(n)
	if !views.feeding && views.up.Kind == Tally {
		views.feeding = true
		return views.up
	}
	relay := f.defineAs(views.up.Name+"Again", n.Sep, Tally, views.up.Scope, &Join{Inputs: []Input{weighed(views.up)}})
	relay.Weighted = f.sums
	return relay
}

func (f *frameViews) ghosts(m *Member, onto analyze.Set, scope Scope) *View {
	i := slices.IndexFunc(m.Ghosts, func(g *Ghosts) bool { return analyze.Of(g.Vars...) == onto })
	if i < 0 {
		i = len(m.Ghosts)
		m.Ghosts = append(m.Ghosts, &Ghosts{
			Vars:    list(onto),
			Frame:   f.ghost("Ghost", m, onto, PerFrame),
			Settled: f.ghost("OldGhost", m, onto, PerEpoch),
		})
	}
	if scope == PerFrame {
		return m.Ghosts[i].Frame
	}
	return m.Ghosts[i].Settled
}

func (f *frameViews) seen(m *Member, onto analyze.Set) *View {
	i := slices.IndexFunc(m.Seen, func(v *View) bool { return v.set == onto })
	if i < 0 {
		i = len(m.Seen)
		m.Seen = append(m.Seen, f.ghost("Seen", m, onto, PerEpoch))
	}
	return m.Seen[i]
}

func (f *frameViews) ghost(prefix string, m *Member, onto analyze.Set, scope Scope) *View {
	name := prefix + m.View.Name
	if onto != m.View.set {
		name += f.spell(list(onto)...)
	}
	v := f.newView(name, list(onto), Ghost, scope)
	v.Store.probed, v.facts.fixed = true, m.View.facts.fixed
	return v
}
