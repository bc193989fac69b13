package trace

import (
	"fmt"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/mvivm/mvivm/runtime"
)

// TestTrace plays the stream of docs/algorithm.md, and looks there for the table that it gives.
func TestTrace(t *testing.T) {
	v := NewTriangles()
	v.Tune(runtime.Tuning{FanOut: 4})
	var rs []R
	var ss []S
	for b := 1; b <= 1000; b++ {
		rs, ss = append(rs, R{0, b}), append(ss, S{999 + b, 9})
	}
	v.LoadR(slices.Values(rs))
	v.LoadS(slices.Values(ss))
	var changes []string
	v.OnChange(func(row TrianglesRow, diff int64) bool {
		changes = append(changes, fmt.Sprintf("%s%d", map[int64]string{1: "+", -1: "−"}[diff], row.B))
		return true
	})

	views := []string{"GhostT", "GhostS", "SettledABCForT", "YoungABCOfSForT", "YoungABCOfTForS"}
	table := "| | Update | Steps | `" + strings.Join(views, "` | `") + "` | Changes, by b |\n|---|---|---|--:|--:|--:|--:|--:|---|\n"
	insertT, deleteT := func() { v.InsertT(T{0, 9}) }, func() { v.DeleteT(T{0, 9}) }
	for i, update := range []struct {
		name  string
		apply func()
	}{
		{"+T(0,9)", insertT},
		{"−T(0,9)", deleteT},
		{"+T(0,9)", insertT},
		{"+S(1,9)", func() { v.InsertS(S{1, 9}) }},
		{"−T(0,9)", deleteT},
		{"+T(0,9)", insertT},
		{"−R(0,1000)", func() { v.DeleteR(R{0, 1000}) }},
	} {
		changes = nil
		before := v.Stats().Steps
		update.apply()
		stats := v.Stats()
		cells := []string{fmt.Sprint(i + 1), update.name, roughly(stats.Steps - before)}
		for _, name := range views {
			at := slices.IndexFunc(stats.Views, func(view runtime.ViewStats) bool { return view.Name == name })
			if at < 0 {
				t.Fatalf("the plan has no view %s", name)
			}
			cells = append(cells, fmt.Sprint(stats.Views[at].Rows))
		}
		slices.Sort(changes)
		table += "| " + strings.Join(append(cells, strings.Join(changes, ", ")), " | ") + " |\n"
	}

	page, err := os.ReadFile("../../docs/algorithm.md")
	if err != nil {
		t.Fatal(err)
	}
	if !strings.Contains(strings.ReplaceAll(string(page), "\r\n", "\n"), table) {
		t.Errorf("docs/algorithm.md should have, and explain:\n%s", table)
	}
}

// roughly leaves out the constants that the trace does not depend on.
func roughly(steps int64) string {
	switch {
	case steps < 50:
		return "< 50"
	case steps >= 1000:
		return "≥ 1,000"
	}
	return fmt.Sprint(steps)
}
