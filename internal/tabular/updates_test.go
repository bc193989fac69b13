package tabular

import (
	"fmt"
	"io"
	"strings"
	"testing"
)

var targets = []Target{{Table: items}, {Table: tags}}

func isUnused(table string) bool { return table == "unused" }

func readUpdates(file string) (string, error) {
	u, err := OpenUpdates("u", strings.NewReader(file), false, targets, isUnused, Options{})
	if err != nil {
		return "", err
	}
	var all []string
	for {
		update, err := u.Next()
		if err == io.EOF {
			return strings.Join(all, "; "), nil
		} else if err != nil {
			return "", err
		}
		s := fmt.Sprint(update.Line, update.Delete, update.Table)
		for c, v := range update.Values {
			s += " " + spell(targets[update.Table].Columns[c].Type, v)
		}
		all = append(all, s)
	}
}

func TestUpdates(t *testing.T) {
	for file, want := range map[string]string{
		"\ufeff# log\r\n+,item,1,\"a,b\",\r\n\r\n-,TAG,go,2\r\n": `2 false 0 1 "a,b" NULL; 4 true 1 "go" 2`,
		"+;item;1;a;2,5\n-\ttag\ta b\t2\n+ tag c 3\n":            `1 false 0 1 "a" 250; 2 true 1 "a b" 2; 3 false 1 "c" 3`,
		`"+","tag","a","1",` + "\n" + `["-","tag","a",1]`:        `1 false 1 "a" 1; 2 true 1 "a" 1`,
		"+,tag, a ,1\n+, tag, a , 1\n":                           `1 false 1 " a " 1; 2 false 1 "a" 1`,
		"+,unused,1,2,3\n":                                       "1 false -1",
		"tag,a,1\n":                                              `u:1:1: expected + or -, found "tag"`,
		"+\n":                                                    "u:1:2: the update names no table",
		"+,tga,a,1\n":                                            "u:1:3: there is no table \"tga\"\n\t+,tga,a,1\n\t  ^\n\tdid you mean tag?",
		"+,tag,a\n":                                              "u:1:8: the update has 1 value, but table tag has 2 columns",
		"+,tag,a,1,2\n":                                          "u:1:11: the update has 3 values",
		"+,tag,a,b\n":                                            `u:1:9: tag.uses: "b" is not a number`,
	} {
		if got, err := readUpdates(file); err == nil && got != want || err != nil && !strings.HasPrefix(err.Error(), want) {
			t.Errorf("%q: got %s, error %v; want %s", file, got, err, want)
		}
	}
}

// trickle gives one line a read, and counts them.
type trickle struct {
	lines []string
	given int
}

func (t *trickle) Read(p []byte) (int, error) {
	if t.given == len(t.lines) {
		return 0, io.EOF
	}
	t.given++
	return copy(p, t.lines[t.given-1]), nil
}

func TestLiveUpdatesAreNotReadAhead(t *testing.T) {
	for _, end := range []string{"\n", "\r", "\r\n"} {
		in := &trickle{lines: []string{"+,tag,a,1" + end, "-,tag,a,1" + end, "+,tag,b,2" + end}}
		u, err := OpenUpdates("u", in, true, targets, isUnused, Options{})
		if err != nil {
			t.Fatal(err)
		}
		for line := 1; line <= len(in.lines); line++ {
			if update, err := u.Next(); err != nil || update.Line != line || in.given != line {
				t.Fatalf("line end %q: update %d is line %d after %d reads, error %v", end, line, update.Line, in.given, err)
			}
		}
	}
}
