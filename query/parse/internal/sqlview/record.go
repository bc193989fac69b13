package sqlview

import (
	"slices"

	"github.com/mvivm/mvivm/query"
	"github.com/mvivm/mvivm/query/parse/internal/fault"
	"github.com/mvivm/mvivm/query/parse/internal/syntax"
	"github.com/mvivm/mvivm/query/parse/internal/typed"
)

// wholeRow returns the source that t or t.* stands for, or nil if e is neither.
func (r *resolver) wholeRow(e *syntax.Expr) *source {
	if e.Kind != syntax.Ref && e.Kind != syntax.Star || len(e.Path) == 0 || e.Kind == syntax.Ref && len(e.Path) > 1 || r.given[e] != nil {
		return nil
	}
	name := e.Path[len(e.Path)-1]
	if e.Kind == syntax.Ref {
		columns := innermost(r.frame, name, func(f *frame) []*column { return f.columns }, func(c *column) syntax.Name { return c.spelled(name) })
		if columns != nil || innermost(r.frame, name, func(f *frame) []*source { return f.sources }, func(s *source) syntax.Name { return s.name }) == nil {
			return nil
		}
	}
	return r.findSource(name)
}

// record gives a whole row as JSON, or nil if ref is none.
func (r *resolver) record(ref *syntax.Expr) *query.Expr {
	s, pos := r.wholeRow(ref), r.At(ref.Pos)
	if s == nil || s.scalar {
		return nil
	}
	var names []string
	var values []*query.Expr
	for _, c := range s.columns {
		names, values = append(names, c.name.Key()), append(values, r.Comparable(r.mention(c.read(pos))))
	}
	object := r.Record(pos, names, values)
	if !s.padded {
		return object
	}
	return choose(typed.Present(r.witness(ref)), object, typed.Null(pos, object.Type))
}

// witness gives a value that is NULL just where a whole row is, or nil if ref is none.
func (r *resolver) witness(ref *syntax.Expr) *query.Expr {
	s, pos := r.wholeRow(ref), r.At(ref.Pos)
	switch {
	case s == nil:
		return nil
	case s.scalar:
		return r.mention(s.columns[0].read(pos))
	case !s.padded:
		for _, c := range s.columns[:min(1, len(s.columns))] {
			r.mention(c.value)
		}
		return typed.Truth(pos, true)
	case s.witness == nil:
		fault.Mend(pos, "give it a column that is never NULL", "cannot tell a missing row of %s from one whose columns are all NULL", s.name.Text)
	}
	return r.mention(s.witness.read(pos))
}

// pad notes that an outer join is about to pad f's sources with NULL.
func (f *frame) pad() {
	for _, s := range f.sources {
		present := func(c *column) bool { return c.unreadable == nil && !c.value.Type.Nullable }
		if i := slices.IndexFunc(s.columns, present); i >= 0 {
			s.witness = s.columns[i]
		}
		s.padded = true
	}
}
