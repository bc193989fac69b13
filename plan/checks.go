package plan

import (
	"slices"

	"github.com/mvivm/mvivm/query"
)

// Checks says where a block tests for expressions that fail, and so what it counts.
type Checks struct {
	// Doubts is set when a row can fail inside the join, and Probes when that is an
	// error only if the row has a match.
	Doubts, Probes bool
	// Rows is set when a row of the join can fail in the result stage, and Groups
	// when a stored group's row can.
	Rows, Groups bool
	// Listed is set when a row can fail as it is listed. Either every update computes
	// the rows that it changes to count those (Updates), or only its reports do (Reports).
	Listed, Updates, Reports bool
	// Heals is set when the block may outlive a failure.
	Heals bool
}

// Checks places the tests of a finished plan.
func (p *Plan) Checks() (c Checks) {
	q := p.Query
	c.Probes = p.mayDoubt()
	c.Doubts = c.Probes || slices.ContainsFunc(p.Sources, func(s *Source) bool { return s.Doubts() || s.FallibleBinds() != nil })

	outputs := q.Having.Fails() || slices.ContainsFunc(q.Outputs, func(o query.Output) bool { return o.Expr.Fails() })
	computing := outputs || slices.ContainsFunc(q.Aggregates, Overflows)
	switch {
	case !p.Result.Stored:
		c.Listed = computing
		c.Updates = c.Listed && p.Lookups != nil && p.Lookups.Checked
		c.Reports = c.Listed && !c.Updates && p.Options.Only != Rows && !p.Options.Partial
	case p.Options.Partial: // the result stage is the merger's
	case q.Grouped:
		c.Rows = slices.ContainsFunc(q.GroupBy, (*query.Expr).Fails) || slices.ContainsFunc(q.Aggregates, ArgumentFails)
		c.Groups = computing
	default:
		c.Rows = outputs
	}
	// Unasked, only the one group of an aggregate heals, which can fail on empty tables.
	c.Heals = p.Options.Heal && (c.Doubts || c.Rows || c.Groups || c.Listed) || c.Groups && len(q.GroupBy) == 0 && outputs
	return c
}

// Doubts reports whether a row can fail at the source although it has its values.
// Its atom must then be free to take other rows than the rest do.
func (s *Source) Doubts() bool {
	return s.Atom.Filter.Fails() || slices.ContainsFunc(s.Atom.Weights, (*query.Expr).Fails) || len(s.Trials) > 0
}

// FallibleBinds lists the source's values that can fail. A row on which one does has
// nothing to join on, so its failure always counts.
func (s *Source) FallibleBinds() (fallible []*query.Expr) {
	for _, e := range slices.Concat(s.Binds...) {
		if e.Fails() {
			fallible = append(fallible, e)
		}
	}
	return fallible
}

// SplitFilter returns the terms of an AND that cannot fail, as one filter or nil, and
// the others. The first are tested first, so that a row which they reject is no error.
func SplitFilter(filter *query.Expr) (safe *query.Expr, fallible []*query.Expr) {
	if !filter.Fails() {
		return filter, nil
	}
	if filter.Op != query.OpAnd {
		return nil, []*query.Expr{filter}
	}
	rest := *filter
	rest.Args = nil
	for _, arg := range filter.Args {
		s, f := SplitFilter(arg)
		if fallible = append(fallible, f...); s != nil {
			rest.Args = append(rest.Args, s)
		}
	}
	if len(rest.Args) == 0 {
		return nil, fallible
	}
	return &rest, fallible
}

// ArgumentFails reports whether giving a row's value to an aggregate can fail.
func ArgumentFails(a query.Aggregate) bool {
	return a.Arg != nil && (a.Arg.Fails() || !slices.Contains([]query.AggregateFunc{query.Count, query.Min, query.Max, query.Sum, query.Avg}, a.Func))
}

// Fails reports whether the node can have an error of its own.
func (n *Node) Fails() bool {
	if op, ok := n.Op.(*query.Order); ok {
		return slices.ContainsFunc(op.Windows, func(w query.Window) bool { return w.Step.Fails() })
	}
	b := n.Block // whose counts can also overflow as they are listed
	return b != nil && (b.Checks().Heals || b.Options.Only != Changes && !b.Result.Stored && b.Result.Payload != None)
}

// Stops reports whether a node can fail, and that then stops the maintainer.
func (p *Program) Stops() bool { return !p.Options.Heal && slices.ContainsFunc(p.Nodes, (*Node).Fails) }

// describeChecks prints where the plan tests for failures, in the order in which a row meets them.
func (p *Plan) describeChecks() (lines []string) {
	c := p.Checks()
	doubt := "the row is counted"
	if len(p.Query.Atoms) > 1 {
		doubt = "the row is a doubt"
	}
	for _, s := range p.Sources {
		say := func(role string, exprs []*query.Expr, outcome string) {
			for _, e := range exprs {
				if e.Fails() {
					text := e.Format(func(ref *query.Expr) string { return s.Atom.Table.Columns[ref.Index].Name })
					lines = append(lines, "check "+role+" "+text+" on each row of "+s.Atom.Name+": "+outcome)
				}
			}
		}
		_, terms := SplitFilter(s.Atom.Filter)
		say("filter", terms, doubt)
		say("value", s.FallibleBinds(), "the row is counted")
		say("output", s.Trials, doubt)
		say("weight", s.Atom.Weights, doubt)
	}
	say := func(holds bool, line string) {
		if holds {
			lines = append(lines, line)
		}
	}
	for i, e := range p.Query.Conditions {
		say(e.Fails(), "check condition "+p.condition(i)+" where it is required: the tuple is a doubt")
	}
	say(c.Probes, "check doubts for a match in a probe")
	say(c.Rows, "check each row that reaches the result")
	say(c.Groups, "check each group that changes")
	say(c.Updates, "check each row that an update changes")
	say(c.Reports, "check each row that is reported")
	say(c.Listed, "check each row that is read")
	return lines
}
