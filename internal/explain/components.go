package explain

import (
	"cmp"
	"fmt"
	"iter"
	"slices"

	"github.com/mvivm/mvivm/analyze"
)

const maxVars = 64

// allOrders reports whether the components are listed for every order of the atoms.
func (r *report) allOrders() bool {
	return r.ofCore != nil && len(r.graph.Atoms) <= analyze.MaxCoreAtoms
}

// components yields the components of the whole query. Each has the width of the
// order that it gives the core, so where there are too many, one for each such
// order stands for the rest.
func (r *report) components() iter.Seq[analyze.Component] {
	return func(yield func(analyze.Component) bool) {
		if r.allOrders() {
			for order := range orders(len(r.graph.Atoms)) {
				if !yield(r.component(order)) {
					return
				}
			}
			return
		}
		outside := analyze.Of(upTo(len(r.graph.Atoms))...)
		for _, members := range r.core.Members {
			outside &^= members
		}
		for _, c := range r.ofCore {
			order := list(outside)
			for _, a := range c.Order {
				order = append(order, list(r.core.Members[a])...)
			}
			if !yield(r.component(order)) {
				return
			}
		}
	}
}

// component extends a component of the core to an order of all the atoms. An atom
// of the core is as young as its youngest member, which has all its variables. So
// undoing the steps that made the core adds only bags that one atom covers.
func (r *report) component(order []int) analyze.Component {
	times := make([]int, len(order))
	for i, a := range order {
		times[a] = i + 1
	}
	vars := slices.Clone(r.graph.Atoms)
	before := make([]analyze.TimedBag, len(r.core.Steps))
	for i, step := range r.core.Steps {
		before[i] = analyze.TimedBag{Vars: vars[step.Atom], Times: times[step.Atom]}
		if vars[step.Atom] &^= step.Drop; step.Into >= 0 {
			times[step.Into] = max(times[step.Into], times[step.Atom])
		}
	}

	// Atoms merge into earlier ones, so the first member is the one that is left.
	heads := each(r.core.Members, func(members analyze.Set) int { return list(members)[0] })
	induced := upTo(len(heads))
	slices.SortFunc(induced, func(a, b int) int { return times[heads[a]] - times[heads[b]] })
	at, _ := slices.BinarySearchFunc(r.ofCore, induced, func(c analyze.Component, order []int) int { return slices.Compare(c.Order, order) })
	inner := r.ofCore[at]

	t := newTree(len(order), r.kept)
	placed := make([]int, len(inner.Bags))
	for i, bag := range inner.Bags {
		parent := 0
		if bag.Parent >= 0 {
			parent = placed[bag.Parent]
		}
		if bag.Times > 0 {
			bag.Times = times[heads[induced[bag.Times-1]]]
		}
		placed[i] = t.add(parent, bag.Vars, bag.Times)
	}
	holder := make([]int, len(order))
	for _, a := range heads {
		holder[a] = slices.IndexFunc(t.bags, func(b analyze.TimedBag) bool { return b.Vars.Contains(vars[a]) && b.Times >= times[a] })
	}
	for i, step := range slices.Backward(r.core.Steps) {
		a, bag := step.Atom, before[i]
		if step.Into >= 0 {
			holder[a] = holder[step.Into]
			continue
		}
		if step.Drop&r.kept != 0 {
			holder[a] = t.add(holder[a], bag.Vars&r.kept, bag.Times)
		}
		holder[a] = t.add(holder[a], bag.Vars, bag.Times)
	}
	return analyze.Component{Order: order, Width: inner.Width, Bags: t.bags}
}

// tree grows a component's decomposition from a root of all the time variables.
type tree struct {
	bags []analyze.TimedBag
	kept analyze.Set
}

func newTree(atoms int, kept analyze.Set) *tree {
	return &tree{[]analyze.TimedBag{{Times: atoms, Parent: -1}}, kept}
}

// add returns the index of a bag beneath parent. Where one of the two holds the
// other they merge, unless that would hide where the kept variables end.
func (t *tree) add(parent int, vars analyze.Set, times int) int {
	above := &t.bags[parent]
	endsKept := t.kept != 0 && t.kept.Contains(above.Vars) && !t.kept.Contains(vars)
	switch {
	case above.Vars.Contains(vars):
	case above.Times == times && vars.Contains(above.Vars) && !endsKept:
		above.Vars = vars
	default:
		t.bags = append(t.bags, analyze.TimedBag{Vars: vars, Times: times, Parent: parent})
		return len(t.bags) - 1
	}
	return parent
}

// orders yields each order of n atoms in a slice of its own, sorted.
func orders(n int) iter.Seq[[]int] {
	return func(yield func([]int) bool) {
		for order := upTo(n); yield(slices.Clone(order)); {
			i := n - 2
			for i >= 0 && order[i] > order[i+1] {
				i--
			}
			if i < 0 {
				return
			}
			slices.Reverse(order[i+1:])
			j, _ := slices.BinarySearch(order[i+1:], order[i])
			order[i], order[i+1+j] = order[i+1+j], order[i]
		}
	}
}

// shape is the components of one width whose trees have bags of the same sizes.
type shape struct {
	analyze.Component // the first of them
	count             int
}

// shapes groups the components, the widest first and then the commonest.
func (r *report) shapes() (shapes []*shape, total int) {
	seen := map[string]*shape{}
	for c := range r.components() {
		key := c.Width.String() + outline(c.Bags, 0)
		if seen[key] == nil {
			seen[key] = &shape{Component: c}
			shapes = append(shapes, seen[key])
		}
		seen[key].count++
		total++
	}
	slices.SortStableFunc(shapes, func(a, b *shape) int { return cmp.Or(b.Width.Compare(a.Width), b.count-a.count) })
	return shapes, total
}

// outline spells a subtree's sizes, whatever the order of the children.
func outline(bags []analyze.TimedBag, at int) string {
	below := each(children(bags, at), func(child int) string { return outline(bags, child) })
	slices.Sort(below)
	return fmt.Sprint(" ", bags[at].Vars.Len(), below)
}

func children(bags []analyze.TimedBag, parent int) []int {
	var found []int
	for i := parent + 1; i < len(bags); i++ {
		if bags[i].Parent == parent {
			found = append(found, i)
		}
	}
	return found
}
