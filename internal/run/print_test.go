package run

import (
	"bufio"
	"io"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/mvivm/mvivm/internal/tabular"
	"github.com/mvivm/mvivm/query"
)

// Whatever text is printed reads back as that text.
func TestOutputReadsBack(t *testing.T) {
	pieces := []string{"a", "é", "1", " ", "\t", "\n", `"`, ",", ";", "|", "#", "%", `\N`, "NULL", "\x1b", "\u00a0", "\u202e", "{", "["}
	texts := rapid.Map(rapid.SliceOfN(rapid.SampledFrom(pieces), 0, 4), func(s []string) string { return strings.Join(s, "") })
	typ := plainType(query.String, false)
	for seed := range 300 {
		rows := rapid.SliceOfN(rapid.SliceOfN(texts, 2, 2), 1, 5).Example(seed)
		for _, format := range []string{"csv", "jsonl"} {
			var file strings.Builder
			w := bufio.NewWriter(&file)
			p := newPrinter(format, w, []output{{name: "x", typ: typ}, {name: "y", typ: typ}}, false)
			for _, row := range rows {
				p.row([]cell{{text, []byte(row[0])}, {text, []byte(row[1])}})
			}
			w.Flush()
			table := tabular.Table{Name: "t", Columns: []tabular.Column{{Name: "x", Type: typ}, {Name: "y", Type: typ}}}
			r, err := tabular.Open("f", strings.NewReader(file.String()), table, tabular.Options{})
			if err != nil {
				t.Fatalf("%q: %v", &file, err)
			}
			values := make([]tabular.Value, 2)
			for _, row := range rows {
				if _, err := r.Next(values); err != nil || values[0].Text != row[0] || values[1].Text != row[1] {
					t.Fatalf("%q: read %v, error %v; want %q", &file, values, err, row)
				}
			}
			if _, err := r.Next(values); err != io.EOF {
				t.Fatalf("%q: at the end: %v", &file, err)
			}
		}
	}
}

func TestTableShowsTextAsText(t *testing.T) {
	var got strings.Builder
	w := bufio.NewWriter(&got)
	p := newPrinter("table", w, []output{{name: "name", typ: plainType(query.String, true)}, {name: "n", typ: plainType(query.Int, false)}}, false)
	for _, c := range []cell{{text, []byte("東京")}, {text, []byte("\x1b[2J\n")}, {text, []byte("NULL")}, {text, nil}, {null, nil}} {
		p.row([]cell{c, {literal, []byte("10")}})
	}
	p.settle()
	w.Flush()
	want := `name          n
-----------  --
東京         10
"\x1b[2J\n"  10
"NULL"       10
""           10
NULL         10
`
	if got.String() != want {
		t.Errorf("got\n%swant\n%s", &got, want)
	}
}
