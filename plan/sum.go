package plan

import (
	"slices"

	"github.com/mvivm/mvivm/analyze"
)

// summer removes variables from the factors, by summing over them or, when weigh
// is false, by asking only whether a value exists.
type summer struct {
	*builder
	weigh bool
}

// eliminate replaces the factors that have variables of gone by ones that do not.
func (b *builder) eliminate(gone analyze.Set, weigh bool) {
	s := summer{b, weigh}
	views := b.reduce(b.factors, gone, s)
	conditions := slices.Clone(b.pending)
	h := b.graph(views, conditions)
	b.factors = slices.DeleteFunc(slices.Clone(views), func(v *View) bool { return v.set&gone != 0 })
	for _, part := range cores(h, gone) {
		b.factors = append(b.factors, s.core(views, conditions, h, part))
	}
}

func (s summer) merge(views []*View, conditions []int) *View {
	j := &Join{Conditions: conditions}
	kind := Plain
	for _, v := range views {
		j.Inputs = append(j.Inputs, weighed(v))
		if v.Weighted {
			kind = Tally
		}
	}
	merged := s.define("Both", views[0].set, kind, Always, j)
	merged.Weighted = kind == Tally
	return merged
}

func (s summer) drop(v *View, onto analyze.Set) *View {
	return s.sum(onto, &Join{Inputs: []Input{weighed(v)}})
}

func (s summer) sum(onto analyze.Set, j *Join) *View {
	prefix := "SumBy"
	switch {
	case !s.weigh:
		prefix = "Some"
	case onto == 0:
		prefix = "Total"
	}
	v := s.define(prefix, onto, Tally, Always, j)
	v.Weighted = s.weigh
	return v
}

// core returns the factor that one part leaves on its separator.
func (s summer) core(views []*View, conditions []int, h analyze.Hypergraph, part analyze.Set) *View {
	c := &Core{Atoms: views, Graph: h}
	s.Cores = append(s.Cores, c)
	own := s.take(func(vars analyze.Set) bool { return vars&part != 0 })
	atoms := pick(views, list(h.Touching(part)))
	if s.choice.frames {
		if sep := h.Sep(part); slices.ContainsFunc(atoms, func(v *View) bool { return !v.set.Contains(sep) }) {
			s.unserved = "the result keeps some variables of its core, and they are not common to all the core's atoms"
		} else {
			s.addFrames(c, atoms, own, true)
		}
	}
	// With frames the eager plan is one bag: it then stores nothing, so settling a
	// row costs nothing, whatever its payload would have fanned out to.
	if c.Frames != nil || s.choice.oneBag {
		c.Root = wholeBag(h, part)
		c.Root.Width = s.search.Cover(c.Root.Vars, h.Atoms)
	} else {
		c.Root = s.decomposition(h, part)
		s.summedBags = s.summedBags || len(c.Root.Children) > 0
	}
	c.Sum = s.bag(c.Root, views, conditions)
	if c.Frames != nil {
		c.Sum.Join.core = c
		s.addTotals(c)
	}
	return c.Sum
}

// wholeBag is the decomposition of a part into one bag.
func wholeBag(h analyze.Hypergraph, part analyze.Set) *analyze.Bag {
	bag := &analyze.Bag{Sep: h.Sep(part), Covers: list(h.Touching(part))}
	bag.Vars = part | bag.Sep
	unbound := bag.Vars
	for _, a := range bag.Covers {
		unbound &^= h.Atoms[a]
	}
	for i, c := range h.Conditions {
		if c&part != 0 {
			bag.Conditions = append(bag.Conditions, i)
		}
	}
	for i, a := range h.Atoms {
		if a&unbound != 0 {
			bag.Filters = append(bag.Filters, i)
			unbound &^= a
		}
	}
	return bag
}

// bag returns the sum of a subtree on its separator. The bag itself is not stored.
func (s summer) bag(bag *analyze.Bag, views []*View, conditions []int) *View {
	j := &Join{Conditions: pick(conditions, bag.Conditions)}
	for _, v := range pick(views, bag.Covers) {
		j.Inputs = append(j.Inputs, weighed(v))
	}
	for _, child := range bag.Children {
		j.Inputs = append(j.Inputs, weighed(s.bag(child, views, conditions)))
	}
	for _, v := range pick(views, bag.Filters) {
		j.Inputs = append(j.Inputs, present(s.project(v, v.set&bag.Vars, nil)))
	}
	return s.sum(bag.Sep, j)
}
