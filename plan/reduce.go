package plan

import (
	"slices"

	"github.com/mvivm/mvivm/analyze"
)

// reducer performs the two steps that cost O(1) per update, on views.
type reducer interface {
	// merge joins views of the same variables, under conditions on them.
	merge(views []*View, conditions []int) *View
	// drop projects away the variables of a view that nothing else has.
	drop(v *View, onto analyze.Set) *View
}

// reduce applies a reducer to the variables in scope until only cores are left.
func (b *builder) reduce(views []*View, scope analyze.Set, r reducer) []*View {
	views = slices.Clone(views)
	for changed := true; changed; {
		changed = false
		for i := 0; i < len(views); i++ {
			v := views[i]
			if v.set&scope == 0 {
				continue
			}
			same := []*View{v}
			for j := len(views) - 1; j > i; j-- {
				if views[j].set == v.set {
					same = slices.Insert(same, 1, views[j])
					views = slices.Delete(views, j, j+1)
				}
			}
			conditions := b.take(func(c analyze.Set) bool { return v.set.Contains(c) && c&scope != 0 })
			if len(same) > 1 || len(conditions) > 0 {
				views[i], changed = r.merge(same, conditions), true
			}
			if private := v.set & scope &^ b.usedBeside(views, i); private != 0 {
				views[i], changed = r.drop(views[i], v.set&^private), true
			}
		}
	}
	return views
}

// usedBeside returns the variables of the pending conditions and of every view
// but one.
func (b *builder) usedBeside(views []*View, but int) analyze.Set {
	var used analyze.Set
	for i, v := range views {
		if i != but {
			used |= v.set
		}
	}
	for _, c := range b.pending {
		used |= b.conditions[c]
	}
	return used
}

// cores returns the connected parts of the variables in scope that are left.
func cores(h analyze.Hypergraph, scope analyze.Set) []analyze.Set {
	var left analyze.Set
	for _, a := range h.Atoms {
		left |= a
	}
	return h.Parts(left & scope)
}
