package main

import (
	"regexp"
	"strings"
	"testing"
	"time"

	"github.com/mvivm/mvivm/internal/pgtest"
	"github.com/mvivm/mvivm/internal/widetest"
)

// TestRun checks the answers, as every run does, and that each figure is printed.
func TestRun(t *testing.T) {
	widetest.Only(t)
	pgtest.Require(t)
	var out strings.Builder
	if err := run(t.Context(), options{stories: 500, writing: time.Second, clients: 2}, &out); err != nil {
		t.Fatalf("%v\n%s", err, &out)
	}
	timed := regexp.MustCompile(`(?m)^\|[^|]+(\| [1-9][\d.]* [nµm]?s ){2}`)
	if got := len(timed.FindAllString(out.String(), -1)); got != 9 {
		t.Errorf("%d rows have times, want 9:\n%s", got, &out)
	}
}

func TestPercentile(t *testing.T) {
	var s samples
	for i := range 200 {
		s = append(s, time.Duration(200-i))
	}
	for p, want := range map[int]time.Duration{50: 100, 99: 198, 100: 200} {
		if got := s.percentile(p); got != want {
			t.Errorf("percentile %d of 1 to 200 is %d, want %d", p, got, want)
		}
	}
}
