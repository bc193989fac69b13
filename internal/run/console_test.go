package run

import (
	"path/filepath"
	"strings"
	"testing"
)

func TestProgressGivesWayToNotes(t *testing.T) {
	var screen strings.Builder
	c := &console{w: &screen}
	in := &input{name: filepath.Join("data", "edge.csv"), size: 200}
	in.rows.Store(12345)
	in.bytes.Store(50)
	c.show(in.progress)
	c.draw()
	c.note("a\x1bb")
	const line = "edge.csv: 12,345 rows, 25%"
	if want := "\r" + line + "\r" + strings.Repeat(" ", len(line)) + "\rnote: a\\x1bb\n"; screen.String() != want {
		t.Errorf("got %q, want %q", &screen, want)
	}
}
