package main

import (
	"bytes"
	"compress/gzip"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
)

func Example() {
	edges := []Edge{{"log", "fmt"}, {"fmt", "io"}, {"log", "io"}, {"log", "io"}, {"io", "errors"}}
	if err := play(os.Stdout, edges, Edge{}); err != nil {
		fmt.Println(err)
	}
	// Output:
	// insert 4 edges: 1 triangle
	//
	// delete log -> fmt
	//   -1  log -> io, also through fmt
	//   1 change, now 0 triangles
	//
	// insert log -> fmt
	//   +1  log -> io, also through fmt
	//   1 change, now 1 triangle
	//
	// delete every edge: 0 triangles
}

func wantOutput(t *testing.T, path string, toggled Edge, parts ...string) {
	t.Helper()
	var out strings.Builder
	if err := run(&out, path, toggled); err != nil {
		t.Fatal(err)
	}
	for _, part := range append(parts, "delete every edge: 0 triangles\n") {
		if !strings.Contains(out.String(), part) {
			t.Errorf("no %q in:\n%s", part, &out)
		}
	}
}

// The graph differs between releases and systems, so the test counts for itself.
func TestStandardLibrary(t *testing.T) {
	edges, err := standardImports()
	if err != nil {
		t.Fatal(err)
	}
	imports := map[string][]string{}
	for _, e := range edges {
		imports[e.From] = append(imports[e.From], e.To)
	}
	toggled := Edge{"log", "fmt"}
	var all, lost int64
	for _, e := range edges {
		for _, dep := range imports[e.To] {
			if slices.Contains(imports[e.From], dep) {
				all++
				if slices.Contains([]Edge{e, {e.To, dep}, {e.From, dep}}, toggled) {
					lost++
				}
			}
		}
	}
	if lost == 0 {
		t.Fatalf("%v is in none of %d triangles", toggled, all)
	}
	wantOutput(t, "", toggled,
		" edges: "+plural(all, "triangle"),
		plural(lost, "change")+", now "+plural(all-lost, "triangle"),
		plural(lost, "change")+", now "+plural(all, "triangle"))
}

func TestWikiVote(t *testing.T) {
	data := os.Getenv("MVIVM_DATA")
	if data == "" {
		t.Skip("MVIVM_DATA is not set")
	}
	wantOutput(t, filepath.Join(data, "wiki-Vote.txt"), Edge{}, "insert 103,689 edges: 746,557 triangles\n")
}

func compressed(text string) string {
	var out bytes.Buffer
	w := gzip.NewWriter(&out)
	io.WriteString(w, text)
	w.Close()
	return out.String()
}

func TestEdgeListForms(t *testing.T) {
	for name, text := range map[string]string{
		"snap":    "# FromNodeId\tToNodeId\r\n1\t2\r\n\r\n2\t3\r\n",
		"weights": "% comment\n 1  2 0.5\n2 3 0.25",
		"csv":     "\uFEFF1,2\n2, 3\n",
		"gzip":    compressed("1 2\n2 3\n"),
	} {
		got, err := readEdges(name, strings.NewReader(text))
		if err != nil || !slices.Equal(got, []Edge{{"1", "2"}, {"2", "3"}}) {
			t.Errorf("%s: got %v, %v", name, got, err)
		}
	}
}

func TestBadEdgeLists(t *testing.T) {
	whole := compressed("1 2\n2 3\n")
	for _, c := range []struct{ text, want string }{
		{"# title\n1 2\n3\n", `g.txt:3: want two nodes separated by blanks or a comma, got "3"`},
		{"1,,2\n", "g.txt:1: want two nodes"},
		{"1\x00 \x002\x00", "g.txt:1: want UTF-8 text"},
		{"1 2\r2 3\r", "g.txt:1: want UTF-8 text"},
		{"1 2\n" + strings.Repeat("x", 1<<17), "g.txt:2: the line is longer"},
		{whole[:len(whole)-4], "g.txt:3: unexpected EOF"},
	} {
		if _, err := readEdges("g.txt", strings.NewReader(c.text)); err == nil || !strings.HasPrefix(err.Error(), c.want) {
			t.Errorf("%.20q: got %v, want %s", c.text, err, c.want)
		}
	}
}

func TestGraphWithoutTriangles(t *testing.T) {
	path := filepath.Join(t.TempDir(), "g.txt")
	if err := os.WriteFile(path, []byte("a b\n"), 0o666); err != nil {
		t.Fatal(err)
	}
	wantOutput(t, path, Edge{}, "insert 1 edge: 0 triangles\n")
	if err := run(io.Discard, path, Edge{"b", "a"}); err == nil || err.Error() != "the graph has no edge b -> a" {
		t.Errorf("toggling a missing edge: %v", err)
	}
}
