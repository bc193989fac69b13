package syntax

import (
	"slices"
	"strings"

	"github.com/alecthomas/participle/v2/lexer"
)

// Alike reports whether two expressions are written alike, apart from case, spaces and
// parentheses. Same decides for two columns. Subqueries must have the same words.
func Alike(a, b *Expr, same func(a, b *Expr) bool) bool {
	switch {
	case a == b:
		return true
	case a.Kind != b.Kind || a.Distinct != b.Distinct:
		return false
	case a.Kind == Ref:
		return same(a, b)
	case a.Text != b.Text && (a.Kind != Call || !strings.EqualFold(a.Text, b.Text)), a.Kind == Param && a.Text == "":
		return false
	case a.Over != nil || b.Over != nil || a.Filter != nil || b.Filter != nil || a.OrderBy != nil || b.OrderBy != nil:
		return false
	case (a.Param == nil) != (b.Param == nil) || a.Param != nil && a.Param.Key() != b.Param.Key():
		return false
	}
	return SamePath(a.Path, b.Path) && sameType(a.Type, b.Type) && sameWords(a.words, b.words) &&
		slices.EqualFunc(a.Args, b.Args, func(a, b *Expr) bool { return Alike(a, b, same) })
}

// SamePath reports whether two dotted names are the same.
func SamePath(a, b []Name) bool {
	return slices.EqualFunc(a, b, func(a, b Name) bool { return a.Key() == b.Key() })
}

func sameType(a, b *Type) bool {
	if a == nil || b == nil {
		return a == b
	}
	return a.Schema == b.Schema && a.Name == b.Name && a.Array == b.Array && a.Fields == b.Fields && slices.Equal(a.Args, b.Args)
}

func sameWords(a, b []lexer.Token) bool {
	if len(a) != len(b) {
		return false
	}
	for i, t := range a {
		// Each "?" that follows no operand is a parameter of its own.
		if before := a[max(i-1, 0)]; t.Value == "?" && (reserved[upper(&before)] || before.Type == signToken && nesting(before) >= 0) {
			return false
		}
		if t.Value != b[i].Value && (t.Type != wordToken || !strings.EqualFold(t.Value, b[i].Value)) {
			return false
		}
	}
	return true
}
