package plan

import (
	"slices"

	"github.com/mvivm/mvivm/analyze"
)

// makeRules gives every view that is needed a rule for each input. Going from the
// last view to the first finds all that are needed, and orders each view's rules.
func (b *builder) makeRules() {
	for _, v := range slices.Backward(b.Views) {
		if v.Kind == Union && v.needed {
			for _, alternative := range append(slices.Clone(v.Alternatives), v.Settled) {
				if alternative != nil {
					alternative.needed = true
				}
			}
		}
		if v.Feeds != nil && !v.Feeds.needed {
			v.Feeds = nil
		}
		if v.Join == nil {
			continue
		}
		for i, in := range v.Join.Inputs {
			var report *Reader
			if v.Kind == Plain && v.Join.top && v.Scope == Always {
				report = b.inRule[in.View]
			}
			if !v.needed && report == nil {
				continue
			}
			r := b.rule(v.Join, i, v.Scope != Always)
			r.Name = b.name("On" + in.View.Name + "Update" + v.Name)
			r.Apply, r.Report, r.Early = v.needed, report, v.Join.top
			r.Governed = in.View.Member != nil && in.View.Member.Core == v.Join.core
			in.View.needed = true
			in.View.Rules = append(in.View.Rules, r)
		}
	}
}

// stage is one loop of a rule.
type stage struct {
	x int
	// drivers are the inputs whose levels are intersected to find x.
	drivers []int
	// key is an input whose key leaves x at most one value, or -1.
	key int
}

// rule plans the generic join that follows a change of one input.
func (b *builder) rule(j *Join, trigger int, inEpoch bool) *Rule {
	t := j.Inputs[trigger]
	stages := order(j, trigger)
	if !inEpoch {
		stages = b.price(j, trigger, stages)
	}
	r := &Rule{Join: j, Trigger: t, Gather: -1, Apply: true}
	n := &nest{b: b, bound: t.View.set, inEpoch: inEpoch, trigger: t.View, direct: !inEpoch}
	done := make([]bool, len(j.Inputs))
	done[trigger] = true
	conditions := slices.Clone(j.Conditions)
	cursors := make([]*Cursor, len(j.Inputs))

	// catchUp does all that the bound variables allow, before the given stages.
	catchUp := func(drove []int, rest []stage) {
		conditions = slices.DeleteFunc(conditions, func(c int) bool {
			ready := n.bound.Contains(b.conditions[c])
			if ready {
				n.add(Check{c})
			}
			return ready
		})
		for _, i := range youngFirst(j) {
			in := j.Inputs[i]
			if next := nextStage(in.View, rest); next == nil && !done[i] {
				done[i] = true
				n.complete(in, slices.Contains(drove, i))
			} else if next != nil && cursors[i] == nil && slices.Contains(next.drivers, i) {
				cursors[i] = n.open(in.View, next.x)
			}
		}
	}
	catchUp(nil, stages)
	for at, s := range stages {
		if r.Gather < 0 && j.Head.Kind != Plain && n.bound.Contains(j.Head.set) {
			r.Gather = len(n.steps)
		}
		n.loop(s.x, s.key >= 0, pick(cursors, s.drivers)...)
		for _, i := range s.drivers {
			cursors[i] = nil
		}
		catchUp(s.drivers, stages[at+1:])
	}
	r.Steps = n.steps
	b.depth = max(b.depth, depth(r.Steps))
	return r
}

// youngFirst orders a join's inputs so that those most often empty come first.
func youngFirst(j *Join) []int {
	inputs := make([]int, len(j.Inputs))
	for i := range inputs {
		inputs[i] = i
	}
	slices.SortStableFunc(inputs, func(x, y int) int { return int(j.Inputs[y].View.Scope) - int(j.Inputs[x].View.Scope) })
	return inputs
}

// nextStage returns the first stage that binds a variable of v, or nil.
func nextStage(v *View, stages []stage) *stage {
	for i := range stages {
		if v.set.Has(stages[i].x) {
			return &stages[i]
		}
	}
	return nil
}

// complete checks an input whose variables are all bound. found says that a loop
// has just taken the tuple from its store.
func (n *nest) complete(in Input, found bool) {
	v := in.View
	if !found || in.Weigh || v.Kind == Union {
		pivot := AnyRank
		if v.Kind == Union {
			pivot = in.Pivot
		}
		n.probe(v, in.Weigh, pivot)
	}
	n.hide(v)
	if v.Kind != Union && in.Pivot != AnyRank {
		n.add(Older{v, in.Pivot, !n.inEpoch})
	}
}

// order chooses a rule's loops. Any order is worst-case optimal when every input
// that has a variable helps to find it, so this one goes by constant factors.
func order(j *Join, trigger int) []stage {
	bound := j.Inputs[trigger].View.set
	var all analyze.Set
	for _, in := range j.Inputs {
		all |= in.View.set
	}
	var stages []stage
	for bound != all {
		var best stage
		var bestScore []int
		for x := range (all &^ bound).All() {
			s, score := rate(j, bound, x)
			if bestScore == nil || slices.Compare(score, bestScore) > 0 {
				best, bestScore = s, score
			}
		}
		stages = append(stages, best)
		bound |= analyze.Of(best.x)
	}
	return stages
}

// rate scores x as the next loop: best is a variable that a key determines, then
// one that bound variables narrow most, then one of the head, then one whose
// levels exist already.
func rate(j *Join, bound analyze.Set, x int) (stage, []int) {
	s := stage{x: x, key: -1}
	score := make([]int, 4)
	for i, in := range j.Inputs {
		v := in.View
		if !v.set.Has(x) {
			continue
		}
		s.drivers = append(s.drivers, i)
		if s.key < 0 && v.facts.determine(bound&v.set).Has(x) {
			s.key, score[0] = i, 1
		}
		if v.set&bound != 0 {
			score[1]++
		}
		if v.findLevel(bound, x) == nil {
			score[3]--
		}
	}
	if j.Head.set.Has(x) {
		score[2] = 1
	}
	return s, score
}
