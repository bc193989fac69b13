package keys

import (
	"bytes"
	"fmt"
	"maps"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
)

// hub has n stories on one board, and n votes for the first.
func hub(n int64) *Scores {
	v := NewScores()
	for i := range n {
		v.InsertVote(Vote{i, 0})
		v.InsertStory(Story{i, "news", ""})
	}
	v.InsertBoard(Board{"news", "News"})
	return v
}

func TestAChainTakesConstantSteps(t *testing.T) {
	steps := func(n int64) int64 {
		v := hub(n)
		before := v.Stats().Steps
		v.DeleteBoardByKey("news")
		v.InsertBoard(Board{"news", "Old news"})
		v.UpsertBoard(Board{"news", "News"})
		v.UpsertStory(Story{0, "other", ""})
		v.UpsertStory(Story{0, "news", ""})
		v.DeleteVoteByKey(1)
		if !v.Contains(ScoresRow{0, "News", n - 1}) || !v.Contains(ScoresRow{n - 1, "News", 0}) {
			t.Errorf("with %d stories a row is missing", n)
		}
		return v.Stats().Steps - before
	}
	if small, large := steps(10), steps(5000); small == 0 || large != small {
		t.Errorf("%d steps with few rows, and %d with many", small, large)
	}
}

func TestSumsClimbAChain(t *testing.T) {
	v := NewActivity()
	v.InsertReply(Reply{1})
	v.InsertReply(Reply{1})
	v.InsertStory(Story{1, "news", ""})
	v.InsertBoard(Board{"news", "News"})
	v.InsertBoard(Board{"jobs", "Jobs"})
	v.InsertVote(Vote{1, 1})
	v.UpsertStory(Story{1, "jobs", ""})
	v.InsertReply(Reply{1})
	if got, want := maps.Collect(v.All()), (map[ActivityRow]int64{{"Jobs", 3}: 1}); !maps.Equal(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
}

func TestChurnTakesNoMoreMemory(t *testing.T) {
	const rows = 6000
	v := NewScores()
	round := func(n int64) int64 {
		for i := n * rows; i < (n+1)*rows; i++ {
			v.InsertVote(Vote{i, i << 32})
			v.InsertStory(Story{i << 32, fmt.Sprint("absent ", i), fmt.Sprint(i, strings.Repeat(".", 200))})
			v.UpsertStory(Story{i << 32, fmt.Sprint("moved ", i), fmt.Sprint(i, strings.Repeat("!", 200))})
			v.DeleteStoryByKey((i - rows) << 32)
			v.DeleteVoteByKey(i - rows)
		}
		return v.Stats().Bytes
	}
	first := round(0)
	if first < rows*200 {
		t.Errorf("%d bytes leave out the text", first)
	}
	for n := range int64(5) {
		if later := round(n + 1); later > first*5/4 {
			t.Fatalf("%d bytes have become %d", first, later)
		}
	}
}

// Beyond a few thousand strings, text lies on pages that deletes make it leave.
func TestTextStaysWithItsRow(t *testing.T) {
	const ids = 12_000
	r, v, want := rand.New(rand.NewPCG(1, 2)), NewScores(), map[int64]Story{}
	for step := range 8 * ids {
		id := r.Int64N(ids)
		if got, ok := v.GetStory(id); got != want[id] || ok != (got.Board != "") {
			t.Fatalf("step %d: got %v (%t), want %v", step, got, ok, want[id])
		}
		if r.IntN(4) == 0 {
			v.DeleteStoryByKey(id)
			delete(want, id)
			continue
		}
		want[id] = Story{id, fmt.Sprint("board ", r.IntN(ids)), fmt.Sprint(step, strings.Repeat("-", r.IntN(300)))}
		v.UpsertStory(want[id])
	}
	rows := map[ScoresRow]int64{}
	for id, s := range want {
		v.UpsertBoard(Board{s.Board, "on " + s.Board})
		rows[ScoresRow{id, "on " + s.Board, 0}] = 1
	}
	if got := maps.Collect(v.All()); !maps.Equal(got, rows) {
		t.Errorf("the %d rows are not the %d wanted", len(got), len(rows))
	}
}

func TestRowsSurviveLoadsSnapshotsAndRebuilds(t *testing.T) {
	const n = 3000
	v := hub(n)
	heard := maps.Collect(v.All())
	v.OnChange(func(row ScoresRow, diff int64) bool {
		if heard[row] += diff; heard[row] == 0 {
			delete(heard, row)
		}
		return true
	})
	var snapshot bytes.Buffer
	if _, err := v.WriteTo(&snapshot); err != nil {
		t.Fatal(err)
	}
	check := func(want map[ScoresRow]int64) {
		t.Helper()
		if got := maps.Collect(v.All()); !maps.Equal(got, want) || !maps.Equal(heard, want) {
			t.Fatalf("%d rows are listed and %d were heard of, want %d", len(got), len(heard), len(want))
		}
	}
	whole, peak := maps.Clone(heard), v.Stats().Bytes
	for i := range int64(n - 1) {
		v.DeleteStoryByKey(i + 1)
		v.DeleteVoteByKey(i + 1)
	}
	check(map[ScoresRow]int64{{0, "News", 1}: 1})
	if left := v.Stats().Bytes; left > peak*2/3 {
		t.Errorf("%d of %d bytes are still held", left, peak)
	}
	v.LoadVote(slices.Values([]Vote{{0, 1}, {1, 0}, {1, 0}}))
	check(map[ScoresRow]int64{{0, "News", 2}: 1})
	if _, err := v.ReadFrom(&snapshot); err != nil {
		t.Fatal(err)
	}
	check(whole)
	if got, ok := v.GetStory(7); len(whole) != n || !ok || got != (Story{7, "news", ""}) {
		t.Errorf("of %d stories, 7 is %v (%v)", len(whole), got, ok)
	}
}

func TestALateSubscriberHearsOfTheRowsThatWereRead(t *testing.T) {
	v := NewSizes()
	v.InsertStory(Story{1, "news", ""})
	v.InsertStory(Story{2, "news", ""})
	old := SizesRow{"news", 2, 1.5}
	if !v.Contains(old) {
		t.Errorf("%v is missing from %v", old, maps.Collect(v.All()))
	}
	heard := map[SizesRow]int64{}
	v.OnChange(func(row SizesRow, diff int64) bool { heard[row] += diff; return true })
	v.InsertStory(Story{6, "news", ""})
	if want := map[SizesRow]int64{old: -1, {"news", 3, 3}: 1}; !maps.Equal(heard, want) {
		t.Errorf("heard %v, want %v", heard, want)
	}
}
