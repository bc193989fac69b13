package run

import (
	"os"
	"path/filepath"
	"testing"
	"time"
)

func TestTrimRemovesOnlyItsOwnOldEntries(t *testing.T) {
	c := &cache{dir: t.TempDir()}
	old, used, foreign := c.entry("program", "a"), c.entry("program", "b"), filepath.Join(c.dir, "program-notes")
	for _, dir := range []string{old, used, foreign} {
		if err := os.Mkdir(dir, 0o700); err != nil {
			t.Fatal(err)
		}
		os.Chtimes(dir, time.Time{}, time.Now().Add(-2*unusedFor))
	}
	c.entry("program", "b")
	c.trim(time.Now())
	if exists(old) || !exists(used) || !exists(foreign) {
		t.Errorf("kept: old %t, used %t, foreign %t", exists(old), exists(used), exists(foreign))
	}
}
