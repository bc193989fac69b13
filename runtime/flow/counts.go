package flow

import (
	"github.com/mvivm/mvivm/runtime"
	"github.com/mvivm/mvivm/runtime/slots"
)

// A Rule turns a row's numbers of copies on the left and on the right into its
// number of copies in the result.
type Rule uint8

// The rules, which are SQL's. Distinct has nothing on the right.
const (
	Distinct Rule = iota
	Except
	ExceptAll
	Intersect
	IntersectAll
)

type sides struct{ left, right int64 }

func (r Rule) copies(s sides) int64 {
	switch r {
	case Except:
		if s.right > 0 {
			return 0
		}
	case ExceptAll:
		return max(s.left-s.right, 0)
	case Intersect:
		return min(s.left, s.right, 1)
	case IntersectAll:
		return min(s.left, s.right)
	}
	return min(s.left, 1)
}

// Counts holds how often each row is on the two sides of a set operation. The zero
// value is empty.
type Counts[R comparable] struct{ rows slots.Map[R, sides] }

// Add changes a row's copies on each side, and gives the change of the result to out.
func (c *Counts[R]) Add(rule Rule, row R, left, right int64, out *Delta[R], ctl *runtime.Control) {
	ctl.Steps++
	s, _ := c.rows.Put(row)
	before := rule.copies(*s)
	*s = sides{ctl.Add(s.left, left), ctl.Add(s.right, right)}
	if n := rule.copies(*s) - before; n != 0 {
		out.Add(row, n, &ctl.Fault)
	}
	if *s == (sides{}) {
		c.rows.Drop()
	}
}

// All yields each row that is on some side, once: the result under Distinct.
func (c *Counts[R]) All(yield func(R, int64) bool) {
	for e := range c.rows.All {
		if !yield(e.Key, 1) {
			return
		}
	}
}

// Has reports whether All would yield the row.
func (c *Counts[R]) Has(row R) bool { return c.rows.Has(row) }

// Len returns the number of different rows.
func (c *Counts[R]) Len() int { return c.rows.Len() }

// Bytes returns the memory held, apart from what values point to.
func (c *Counts[R]) Bytes() int { return c.rows.Bytes() }
