package plan

import (
	"fmt"
	"slices"
	"strings"

	"github.com/mvivm/mvivm/query"
)

// These methods choose the cheapest form for the parts of a finished plan.

// Scope is how long a level lives.
func (l *Level) Scope() Scope {
	if l.Lazy {
		return PerEpoch
	}
	return l.Store.View.Scope
}

// Hashed reports whether a level's keys are tuples. An array would be too slow to
// empty for a view that lives only in an epoch.
func (l *Level) Hashed() bool { return len(l.Key) > 1 || l.Store.View.Scope != Always }

// InFrames reports whether a rule takes a row of a core's atom to the frames' views.
func (r *Rule) InFrames() bool { return r.Trigger.View.Member != nil && r.Join.Head.Scope != Always }

// Forwards reports whether a rule of the frames only passes its tuple on, and so
// needs no function of its own.
func (r *Rule) Forwards() bool {
	return len(r.Steps) == 0 && r.Trigger.View.Scope != Always && r.Join.Head.Kind == Tally
}

// Inlined reports whether a view's change is only one call of its store, which its
// rules then make themselves.
func (v *View) Inlined() bool {
	return v.Kind == Plain && v.Join != nil && len(v.Rules) == 0 && v.Report == nil && v.Member == nil &&
		v.Store.Form == Hashed && len(v.Store.Levels) == 0
}

// OnlyFeeds reports whether a view only counts the support of a union's keys, which
// its rule then does itself.
func (v *View) OnlyFeeds() bool {
	return v.Feeds != nil && !v.Weighted && len(v.Rules) == 0 && len(v.Store.Levels) == 0
}

// Shrinks reports whether a view's tuples can go.
func (p *Plan) Shrinks(v *View) bool {
	return v.Kind != Ghost && (!p.Options.InsertOnly || v.Scope != Always)
}

// Appends reports whether a view is only ever added to and listed, and so needs no
// hash index.
func (p *Plan) Appends(v *View) bool { return v.Inlined() && !v.Store.Probed() && !p.Shrinks(v) }

// AppendsInBulk reports whether a bulk load leaves a view's index to the end.
func (p *Plan) AppendsInBulk(v *View) bool {
	return v.Inlined() && p.Shrinks(v) && slices.ContainsFunc(p.Bulk, func(r *Rule) bool { return r.Join.Head == v })
}

// AlwaysNets reports whether even one row's update can pass through rows that users
// must not see.
func (p *Plan) AlwaysNets() bool { return p.Query.Grouped && (!p.Result.Stored || p.Result.Counted) }

// LazyGroups reports whether a stored group's row is computed only when someone reads or
// listens. Its aggregates must be ones that a reader can compute.
func (p *Plan) LazyGroups() bool {
	q := p.Query
	return q.Grouped && p.Result.Stored && !p.Result.Counted && q.Having == nil &&
		!slices.ContainsFunc(q.Aggregates, func(a query.Aggregate) bool { return a.Func == query.Concat || a.Func == query.Own })
}

// Replacing lists the columns whose change by an upsert matters to a source, by whether
// the new row then comes before the old one goes. That keeps joined whatever the two
// have in common, but a set cannot hold both unless their tuples differ.
func (s *Source) Replacing(t *Table) (comesFirst, goesFirst []int) {
	for _, c := range refs(slices.Concat(slices.Concat(s.Binds...), s.Atom.Weights, []*query.Expr{s.Atom.Filter}), query.OpColumn) {
		switch _, _, held := s.Find(c); {
		case slices.Contains(t.Full.Key, c):
		case held || s.Views[0].Kind != Plain:
			comesFirst = append(comesFirst, c)
		default:
			goesFirst = append(goesFirst, c)
		}
	}
	return comesFirst, goesFirst
}

// Summed returns a rule's last loop if its only use is to add up an array of counts,
// and that array; or else a nil array. The loop is the last step but one.
func (r *Rule) Summed() (Loop, *Store) {
	if r.Gather < 0 || len(r.Steps)-r.Gather < 2 {
		return Loop{}, nil
	}
	loop, loops := r.Steps[len(r.Steps)-2].(Loop)
	probe, probes := r.Steps[len(r.Steps)-1].(Probe)
	if loops && probes && probe.Weigh && probe.View.Payload == Count && probe.View.Store.Form == Array &&
		slices.Equal(probe.View.Vars, []int{loop.Var}) {
		return loop, probe.View.Store
	}
	return Loop{}, nil
}

// Counted returns the position, from Gather, of a last loop whose ids need only be
// counted, and the steps that hide some of them. The position is -1 when there is none.
func (r *Rule) Counted() (at int, hides []Hide) {
	if r.Gather < 0 {
		return -1, nil
	}
	for i, step := range slices.Backward(r.Steps[r.Gather:]) {
		switch s := step.(type) {
		case Hide:
			hides = append(hides, s)
		case Loop:
			if s.List() >= 0 {
				return -1, nil
			}
			return i, hides
		default:
			return -1, nil
		}
	}
	return -1, nil
}

// describeForms prints those of the choices above that are not the general form, and the checks.
func (p *Plan) describeForms() string {
	var out strings.Builder
	say := func(holds bool, subject, form string) {
		if holds {
			fmt.Fprintf(&out, "%s: %s\n", subject, form)
		}
	}
	say(p.AlwaysNets() && !p.Inner, "every call", "nets its changes")
	say(p.LazyGroups(), "a group's row", "computed only when it is read or reported")
	for _, v := range p.Views {
		say(v.Inlined(), p.Atom(v), "changed by its rules in place")
		say(p.Appends(v), p.Atom(v), "only appended to")
		say(p.AppendsInBulk(v), p.Atom(v), "indexed at the end of a load")
		for _, r := range v.Rules {
			_, counts := r.Summed()
			at, _ := r.Counted()
			say(counts != nil, p.DescribeRule(r), "its last loop adds up an array")
			say(at >= 0, p.DescribeRule(r), "its last loop is only counted")
		}
	}
	for _, line := range p.describeChecks() {
		fmt.Fprintln(&out, line)
	}
	return out.String()
}

// ir prints the loops, and then their special forms and the tests for failures.
func (p *Plan) ir() string {
	if forms := p.describeForms(); forms != "" {
		return p.String() + "\n" + forms
	}
	return p.String()
}
