package plan

import "github.com/mvivm/mvivm/analyze"

// rootWalker enumerates a whole core during an epoch: the eager plan's results,
// then those whose youngest row is in a frame.
func (b *builder) rootWalker(c *Core) *Walker {
	f := c.views
	if f.roots != nil {
		return f.unionWalker(f.roots)
	}
	f.roots = &analyze.Union{Nodes: c.Frames.Roots}
	for _, m := range c.members {
		f.roots.Part |= m.View.set
	}
	w := f.unionWalker(f.roots)
	eager := &nest{b: b}
	var expand func(n *node)
	expand = func(n *node) {
		eager.expand(n.rel)
		for _, child := range n.children {
			if child.core == c {
				expand(child)
			}
		}
	}
	expand(c.top)
	w.Settled = f.addWalker(&Walker{Name: c.top.rel.Name, Binds: w.Binds, Steps: eager.steps})
	return w
}

func (f *frameViews) addWalker(w *Walker) *Walker {
	w.Name = f.name("Walk" + w.Name)
	f.Walkers = append(f.Walkers, w)
	return w
}

func (f *frameViews) unionWalker(u *analyze.Union) *Walker {
	v := f.union(u)
	if f.walkers[v] == nil {
		v.needed = true
		w := &Walker{Name: v.Name, Given: v.Vars, Binds: u.Part, Union: v, Alternatives: make([]*Walker, len(v.Alternatives))}
		for _, n := range u.Nodes {
			w.Alternatives[n.Pivot] = f.nodeWalker(n)
		}
		if u.Settled != nil {
			w.Settled = f.nodeWalker(u.Settled)
		}
		f.walkers[v] = f.addWalker(w)
	}
	return f.walkers[v]
}

func (f *frameViews) nodeWalker(n *analyze.Node) *Walker {
	bag := f.node(n).bag
	if f.walkers[bag] == nil {
		e := enumeration{&nest{b: f.builder, bound: n.Sep, inEpoch: true}}
		e.expand(bag)
		for _, child := range n.Children {
			e.walk(f.nodeWalker(child), AnyRank)
		}
		for _, u := range n.Unions {
			e.walk(f.unionWalker(u), n.Pivot)
		}
		f.walkers[bag] = f.addWalker(&Walker{Name: bag.Name, Given: list(n.Sep), Binds: n.Part, InFrame: n.Pivot >= 0, Steps: e.steps})
	}
	return f.walkers[bag]
}
