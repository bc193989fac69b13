package scalar_test

import (
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/jackc/pgx/v5"

	"github.com/mvivm/mvivm/internal/pgtest"
	"github.com/mvivm/mvivm/internal/widetest"
	"github.com/mvivm/mvivm/runtime"
	"github.com/mvivm/mvivm/runtime/sqlregexp"
)

func randomPattern(r *rand.Rand, depth int) string {
	pick := func(choices string) string {
		all := strings.Split(choices, " ")
		return all[r.IntN(len(all))]
	}
	var pattern string
	for range 1 + r.IntN(3) {
		switch n := r.IntN(12); {
		case n == 0:
			pattern += pick("^ $")
			continue
		case depth == 0 || n > 4:
			pattern += pick("a a b b c . [ab] [^a]")
		case n == 1:
			pattern += pick("( (?:") + randomPattern(r, depth-1) + "|" + randomPattern(r, depth-1) + ")"
		default:
			pattern += pick("( ( (?:") + randomPattern(r, depth-1) + ")"
		}
		if r.IntN(2) == 0 {
			pattern += pick("* * + + ? ? *? +? ?? {2} {1,2} {0,2} {1,1}? {0,2}? {2,}")
		}
	}
	return pattern
}

// Which match is taken, and what its groups hold, go by rules that are PostgreSQL's own.
func TestRandomPatterns(t *testing.T) {
	n := 500
	if widetest.Level() > 0 {
		n = 30_000
	}
	const replacement = `<\1|\2|\3>`
	r := rand.New(rand.NewPCG(*seed, 0))
	var patterns, texts []string
	for range n {
		var text []byte
		for range r.IntN(8) {
			text = append(text, "aabbc"[r.IntN(5)])
		}
		patterns, texts = append(patterns, randomPattern(r, 2)), append(texts, string(text))
	}
	rows, _ := pgtest.Connect(t).Query(t.Context(), "SELECT regexp_replace(s, p, $3, 'g') FROM unnest($1::text[], $2::text[]) AS t (s, p)", texts, patterns, replacement)
	wants, err := pgx.CollectRows(rows, pgx.RowTo[string])
	if err != nil {
		t.Fatal(err)
	}
	for i, want := range wants {
		var fault runtime.Fault
		if got := sqlregexp.Replace(texts[i], sqlregexp.Check(&fault, patterns[i], "g"), replacement, "g"); got != want || fault.Failed() {
			t.Errorf("%s in %q gives %q (%v), want %q", patterns[i], texts[i], got, fault.Err(), want)
		}
	}
}
