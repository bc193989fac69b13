package parse_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/mvivm/mvivm/internal/widetest"
	"github.com/mvivm/mvivm/query"
	"github.com/mvivm/mvivm/query/parse"
)

// series joins format applied to (0, 1), (1, 2) and so on, n times.
func series(format, separator string, n int) string {
	parts := make([]string, n)
	for i := range parts {
		parts[i] = strings.NewReplacer("$0", fmt.Sprint(i), "$1", fmt.Sprint(i+1)).Replace(format)
	}
	return strings.Join(parts, separator)
}

func nest(open, inner, end string, n int) string {
	return strings.Repeat(open, n) + inner + strings.Repeat(end, n)
}

func TestLimits(t *testing.T) {
	widetest.Only(t)
	const sql = "CREATE TABLE t (a int, b int); SELECT "
	for _, c := range []struct{ text, want string }{
		{"Q() :- " + series("E(x$0, x$1)", ", ", 64), ""},
		{"Q() :- " + series("E(x$0, x$1)", ", ", 65), "limit of 64 times"},
		{fmt.Sprintf("Q(%[1]s) :- R(%[1]s)", series("x$0", ", ", 64)), ""},
		{fmt.Sprintf("Q(%[1]s) :- R(%[1]s)", series("x$0", ", ", 65)), "limit of 64 variables"},
		{"Q(a) :- R(a), a < " + nest("(", "1", ")", 5000), "limit of 200"},
		{"Q(a) :- R(a), a < " + nest("- ", "a", "", 5000), "limit of 200"},
		{"Q(a) :- R(a), a < " + series("a", "+", 50_000), "limit of 20000 words"},
		{"Q(x60) :- R(x0), " + series("x$1 = x$0 * x$0", ", ", 60), "limit of 20000 operands"},
		{strings.Repeat(" ", 17<<20), "limit of 16 MiB"},
		{sql + nest("(", "a", ")", 200) + " FROM t", ""},
		{sql + nest("(", "a", ")", 201) + " FROM t", "limit of 200"},
		{sql + nest("(", "a +", ")", 200) + " FROM t", "expected an expression"},
		{sql + nest("NOT ", "true", "", 9000) + " FROM t", "limit of 200"},
		{sql + series("a", "+", 1000) + " FROM t", "limit of 200"},
		{sql + nest("abs(", "a", ")", 100) + " FROM t", "limit of 20000 operands"},
		{sql + "a FROM t WHERE a IN (" + series("$0", ",", 5000) + ")", ""},
		{sql + "a FROM t WHERE " + series("a <> $0", " AND ", 4000), ""},
		{sql + "a FROM t WHERE a IN (" + series("$0", ",", 20_000) + ")", "limit of 20000 words"},
		{sql + "a FROM t WHERE " + nest("EXISTS (SELECT * FROM t WHERE ", "true", ")", 100), "limit of 64 times"},
		{sql + "sum(" + series("(x.a + y.b)", "*", 60) + ") FROM t x, t y", ""},
		{sql + series("sum(a + $0)", ",", 300) + " FROM t", "limit of 256 aggregates"},
		{sql + series("*", ",", 900) + " FROM t", "limit of 1600 columns"},
		{"CREATE TABLE t (" + series("c$0 int", ",", 1601) + ")", "limit of 1600 columns"},
		{"INSERT INTO t VALUES " + series("($0, 'x')", ",", 20_000) + "; " + sql + "a FROM t", ""},
	} {
		_, err := parse.Files([]*query.Source{{Name: "q", Text: c.text}}, nil)
		if (err == nil) != (c.want == "") || err != nil && !strings.Contains(err.Error(), c.want) {
			t.Errorf("%.90s...: got %v, want %q", c.text, err, c.want)
		}
	}
}
