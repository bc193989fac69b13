package plan

import (
	"slices"

	"github.com/mvivm/mvivm/query"
)

// Call is the plan of a [query.Read].
type Call struct {
	*query.Read
	// Readings has the view of each step. A read that lists a lone block has none.
	Readings []*Reading
	// Beneath are the nodes that it depends on.
	Beneath []*Node
	// Counted is the step each of whose rows is one of the result, if nothing must be
	// tested, or else -1. An OFFSET passes over its rows by their position.
	Counted int
}

func (p *Program) planCalls() {
	for _, read := range p.Query.Reads {
		c := &Call{Read: read, Counted: -1}
		if p.Calls = append(p.Calls, c); p.Lone != nil {
			continue
		}
		for _, s := range read.Steps {
			c.Readings = append(c.Readings, p.Readings[slices.Index(p.Query.Views, s.View)])
		}
		c.Beneath = slices.DeleteFunc(slices.Clone(p.Nodes), func(n *Node) bool {
			return !slices.ContainsFunc(c.Readings, func(r *Reading) bool { return slices.Contains(r.Beneath, n) })
		})
		if read.Offset != nil && read.Order == nil {
			c.Counted = c.counted()
		}
	}
}

func (c *Call) counted() int {
	first := 0
	for first < len(c.Steps) && c.single(first) {
		first++
	}
	if first == len(c.Steps) || !c.Readings[first].Stores() || c.Steps[first].Miss == query.Pad || c.Steps[first].Filter != nil {
		return -1
	}
	for i := first + 1; i < len(c.Steps); i++ {
		if s := c.Steps[i]; !c.single(i) || s.Miss != query.Pad || s.Filter != nil {
			return -1
		}
	}
	return first
}

// ListOf returns the parameter whose elements a key stands for, or -1.
func (c *Call) ListOf(key *query.Expr) int {
	if refs := key.Refs(query.OpVar); len(refs) == 1 && c.Variable(refs[0]).List {
		return refs[0]
	}
	return -1
}

// lists reports whether a step looks up each element of a list.
func (c *Call) lists(step int) bool {
	return slices.ContainsFunc(c.Steps[step].Lookups[0].Keys, func(key *query.Expr) bool { return c.ListOf(key) >= 0 })
}

// single reports whether a step gives at most one row.
func (c *Call) single(step int) bool { return c.Steps[step].First || c.unique(step) }

// unique reports whether a step looks at no more than one row.
func (c *Call) unique(step int) bool {
	s := c.Steps[step]
	return s.View.Hidden && len(s.Lookups) == 1 && !c.lists(step) && keyOutputs(s.View, s.View.Indexes[0]) != nil
}

// keyOutputs lists the outputs of an index that hold the key of the view's input. It
// is nil if they do not, and empty if the input has at most one row.
func keyOutputs(v *query.View, index query.Index) []int {
	t := v.From.Table
	if t.Key == nil {
		return nil
	}
	outputs := []int{}
	for _, c := range t.Key {
		i := slices.IndexFunc(index.Outputs, func(o int) bool {
			e := v.From.Columns[o]
			return e.Op == query.OpColumn && e.Index == c
		})
		if i < 0 {
			return nil
		}
		outputs = append(outputs, index.Outputs[i])
	}
	return outputs
}

// hide decides where the rows of a hidden view are read from.
func (p *Program) hide(r *Reading) {
	n := p.nodes[r.From.Table]
	if n == nil && r.From.Table.Primary {
		for _, index := range r.Indexes {
			r.ByKey = append(r.ByKey, keyOutputs(r.View, index))
		}
		if !slices.ContainsFunc(r.ByKey, func(outputs []int) bool { return outputs == nil }) {
			return
		}
		r.ByKey = nil
	}
	// An index of no columns asks only for all the rows.
	searched := *r.View
	searched.Indexes = slices.DeleteFunc(slices.Clone(r.Indexes), func(index query.Index) bool { return len(index.Outputs) == 0 })
	if r.InPlace = (n == nil || !n.isUnion()) && p.inPlace(&searched); !r.InPlace {
		for range r.Indexes {
			r.Orders = append(r.Orders, r.Order)
		}
		return
	}
	in := &Reading{View: &searched}
	p.readInPlace(in, true)
	for _, index := range r.Indexes {
		if len(index.Outputs) == 0 {
			r.Lookups = append(r.Lookups, -1)
		} else {
			r.Lookups, in.Lookups = append(r.Lookups, in.Lookups[0]), in.Lookups[1:]
		}
	}
}
