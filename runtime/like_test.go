package runtime

import (
	"math/rand/v2"
	"regexp"
	"strings"
	"testing"
)

func TestLikeMatchesRegexp(t *testing.T) {
	rng := rand.New(rand.NewPCG(4, 1))
	characters := []string{"a", "a", "A", "é", "É", "%", "_", "!", "\n"}
	pieces := [][2]string{{"a", "a"}, {"é", "é"}, {"%", ".*"}, {"%", ".*"}, {"_", "."}, {"!%", "%"}, {"!_", "_"}, {"!!", "!"}, {"!a", "a"}}
	for range 1000 {
		fold, pattern, expr := rng.IntN(2) == 0, "", "(?s)^"
		if fold {
			expr += "(?i)"
		}
		for range rng.IntN(6) {
			piece := pieces[rng.IntN(len(pieces))]
			pattern, expr = pattern+piece[0], expr+piece[1]
		}
		re := regexp.MustCompile(expr + "$")
		var f Fault
		for range 50 {
			s := ""
			for range rng.IntN(7) {
				s += characters[rng.IntN(len(characters))]
			}
			if got := Like(s, f.Pattern(pattern, "!"), "!", fold); got != re.MatchString(s) || f.Failed() {
				t.Fatalf("Like(%q, %q, fold %v) = %v, %v", s, pattern, fold, got, f.Err())
			}
		}
		if f.Pattern(pattern+"!", "!"); !f.Failed() {
			t.Fatalf("%q is taken as a pattern", pattern+"!")
		}
	}
}

// A matcher that retries every % would never finish this.
func TestLikeWithManyWildcards(t *testing.T) {
	s, pattern := strings.Repeat("a", 2000), strings.Repeat("%a", 500)
	if !Like(s, pattern, "", false) || Like(s, pattern+"%b", "", false) {
		t.Error("wrong answer")
	}
}

func TestLikeTellsInvalidBytesApart(t *testing.T) {
	if Like("\xff", "\xfe", "", true) || !Like("\xff\xfe", "\xff_", "", true) {
		t.Error("wrong answer")
	}
}
