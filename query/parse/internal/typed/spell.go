package typed

import (
	"fmt"

	"github.com/mvivm/mvivm/query"
	"github.com/mvivm/mvivm/query/parse/internal/syntax"
)

// Spell writes e for a message, in the user's own terms.
func (s *Scope) Spell(e *query.Expr) string {
	texts := map[*query.Expr]string{}
	var plain func(e *query.Expr) *query.Expr
	plain = func(e *query.Expr) *query.Expr {
		if source := s.sources[e]; source != nil {
			leaf := &query.Expr{Op: query.OpVar, Type: e.Type}
			texts[leaf] = source.Outline()
			return leaf
		}
		if e.Op == query.OpKey {
			return Rewrite(e.Args[0], plain)
		}
		return nil
	}
	text := Rewrite(e, plain).Format(func(ref *query.Expr) string {
		switch ref.Op {
		case query.OpVar:
			return texts[ref]
		case query.OpAggregate:
			return s.Aggregates[ref.Index].name() + "(...)"
		}
		atom, column := Split(ref.Index)
		if spell := s.Atoms[atom].Spell; spell != nil {
			return spell(column)
		}
		return s.Atoms[atom].Name + "." + s.ColumnOf(ref).Name.Text
	})
	if short := fmt.Sprintf("%.60s", text); short != text {
		return short + "..."
	}
	return text
}

// Describe writes e and its type for a message.
func (s *Scope) Describe(e *query.Expr) string {
	return fmt.Sprintf("%s (%s)", s.Spell(e), typeName(e.Type))
}

// spelledAs has messages write a value as its source, and not as what it is made of.
func (s *Scope) spelledAs(source *syntax.Expr, value *query.Expr) *query.Expr {
	if s.sources == nil {
		s.sources = map[*query.Expr]*syntax.Expr{}
	}
	s.sources[value] = source
	return value
}
