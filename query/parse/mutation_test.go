package parse_test

import (
	"maps"
	"math/rand/v2"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/mvivm/mvivm/internal/widetest"
	"github.com/mvivm/mvivm/query"
)

// TestMutatedCases swaps whole words between the cases, which reaches deeper than
// a fuzzer's bytes do. Each must give a sound view or an error with a place.
func TestMutatedCases(t *testing.T) {
	word := regexp.MustCompile(`\s*(?:\w+|'[^']*'|\S)`)
	rng := rand.New(rand.NewPCG(3, 4))
	all := archives(t)
	for _, path := range slices.Sorted(maps.Keys(all)) {
		archive := all[path]
		var cases [][]string
		for _, file := range archive.Files {
			input, _, _ := strings.Cut(string(file.Data), arrow)
			cases = append(cases, word.FindAllString(input, -1))
		}
		pool := slices.Concat(cases...)
		for range 300 * (1 + widetest.Level()) {
			i := rng.IntN(len(cases))
			words := slices.Clone(cases[i])
			at := rng.IntN(len(words))
			words = slices.Replace(words, at, at+rng.IntN(2), []string{pool[rng.IntN(len(pool))]}[:min(1, rng.IntN(4))]...)
			outcome(t, []*query.Source{{Name: "schema.sql", Text: string(archive.Comment)}, {Name: archive.Files[i].Name, Text: strings.Join(words, "")}})
		}
	}
}
