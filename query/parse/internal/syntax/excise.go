package syntax

import (
	"slices"
	"strings"

	"github.com/alecthomas/participle/v2/lexer"

	"github.com/mvivm/mvivm/query"
)

// Unsupported reports whether a fault is of a form that is not supported, and not of a mistake.
func Unsupported(err *query.Error) bool { return strings.Contains(err.Msg, "not supported") }

// resumes are where a query goes on after any form.
var resumes = setOf(`, ) ] AS FROM WHERE GROUP HAVING WINDOW ORDER LIMIT OFFSET FETCH FOR UNION INTERSECT EXCEPT
	JOIN INNER LEFT RIGHT FULL CROSS NATURAL ON AND OR WHEN THEN ELSE END`)

// Without returns a view's statement with the form at pos cut out, so that the
// faults behind that one can be found. It reports whether the rest can be read.
func (s Statement) Without(pos query.Pos) (Statement, bool) {
	view, ok := s.Body.(*CreateView)
	if !ok || pos.Source != s.Source {
		return s, false
	}
	tokens := view.tokens[view.first:]
	start := slices.IndexFunc(tokens, func(t lexer.Token) bool { return !t.EOF() && t.Pos.Line == pos.Line && t.Pos.Column == pos.Col })
	if start < 0 || pos.Line == 0 {
		return s, false
	}
	end := formEnd(tokens, start)
	for start > 1 && is(tokens[start-1], ".") {
		start -= 2
	}
	// The form was an operand, or followed one, or stood for a table.
	for _, stand := range [][]string{{"NULL"}, {}, {"(", "SELECT", "NULL", ")"}} {
		mended := *view
		mended.Select, mended.first, mended.tokens = nil, 0, slices.Clone(tokens[:start])
		for _, value := range stand {
			t := lexer.Token{Type: wordToken, Value: value}
			if len(value) == 1 {
				t.Type = signToken
			}
			mended.tokens = append(mended.tokens, t)
		}
		mended.tokens = append(mended.tokens, tokens[end:]...)
		shorter := Statement{s.Source, s.Text, &mended}
		after := At(s.Source, tokens[end].Pos)
		err := reader{source: s.Source}.try(shorter.Check)
		if err == nil || Unsupported(err) && (err.Pos.Line > after.Line || err.Pos.Line == after.Line && err.Pos.Col >= after.Col) {
			return shorter, true
		}
	}
	return s, false
}

// formEnd is the index after the form that starts at a token.
func formEnd(tokens []lexer.Token, start int) int {
	end, depth := start+1, max(nesting(tokens[start]), 0)
	for ; !tokens[end].EOF(); end++ {
		t, before := tokens[end], tokens[end-1]
		if depth == 0 && resumes[upper(&t)] && !is(before, "WITHIN") {
			break
		}
		depth += nesting(t)
	}
	return end
}
