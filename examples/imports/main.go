// Imports maintains the triangles of a graph while its edges come and go.
//
// By default the graph is the standard library's, where a triangle is an import
// that is also reached through another import:
//
//	go run ./examples/imports
//	go run ./examples/imports -edge 'log fmt'
//
// It also takes an edge list, or - for standard input:
//
//	go run ./examples/imports wiki-Vote.txt
//
// Each line names two nodes, separated by blanks or a comma. Further columns,
// such as weights, are ignored, and # or % starts a comment line. The list may
// be compressed with gzip.
package main

//go:generate go tool mvivmgen triangles.dl

import (
	"flag"
	"fmt"
	"io"
	"os"
	"slices"
)

// Edge is the row type of the rule's table.
type Edge struct{ From, To string }

func (e Edge) String() string { return e.From + " -> " + e.To }

// shown is the number of changes printed for one update.
const shown = 5

func main() {
	var toggled Edge
	flag.Func("edge", "the edge to delete and insert again, as `'FROM TO'` (default: one in a triangle)", func(text string) (err error) {
		toggled, err = parseEdge(text)
		return err
	})
	flag.Usage = func() {
		fmt.Fprintln(os.Stderr, "usage: imports [-edge 'FROM TO'] [EDGE-LIST]")
		flag.PrintDefaults()
	}
	flag.Parse()
	if flag.NArg() > 1 {
		flag.Usage()
		os.Exit(2)
	}
	if err := run(os.Stdout, flag.Arg(0), toggled); err != nil {
		fmt.Fprintln(os.Stderr, "imports:", err)
		os.Exit(1)
	}
}

// run plays the edge list at path, or with no path the standard library's imports.
func run(out io.Writer, path string, toggled Edge) error {
	edges, err := load(path)
	if err != nil {
		return err
	}
	if toggled != (Edge{}) && !slices.Contains(edges, toggled) {
		return fmt.Errorf("the graph has no edge %v", toggled)
	}
	if path == "" {
		fmt.Fprint(out, "The standard library's imports. A triangle is one that is also reached through another.\n\n")
	}
	return play(out, edges, toggled)
}

// play inserts the edges, takes one out and puts it back, and deletes them all.
func play(out io.Writer, edges []Edge, toggled Edge) error {
	v := NewTriangles()
	var triangles, changes int64
	count := func(_ TrianglesRow, diff int64) bool {
		triangles += diff
		changes++
		return true
	}

	v.OnChange(count)
	for _, e := range edges {
		v.InsertEdge(e) // a repeated edge changes nothing
	}
	fmt.Fprintf(out, "insert %s: %s\n", plural(v.Stats().Rows, "edge"), plural(triangles, "triangle"))

	if toggled == (Edge{}) {
		for row := range v.All() {
			toggled = Edge{row.Pkg, row.Via}
			break
		}
	}
	if toggled != (Edge{}) {
		v.OnChange(func(row TrianglesRow, diff int64) bool {
			if changes < shown {
				fmt.Fprintf(out, "  %+d  %s -> %s, also through %s\n", diff, row.Pkg, row.Dep, row.Via)
			}
			return count(row, diff)
		})
		show := func(verb string, update func(Edge) bool) {
			fmt.Fprintf(out, "\n%s %v\n", verb, toggled)
			changes = 0
			update(toggled)
			fmt.Fprintf(out, "  %s, now %s\n", plural(changes, "change"), plural(triangles, "triangle"))
		}
		show("delete", v.DeleteEdge)
		show("insert", v.InsertEdge)
	}

	v.OnChange(count)
	for _, e := range edges {
		v.DeleteEdge(e)
	}
	fmt.Fprintf(out, "\ndelete every edge: %s\n", plural(triangles, "triangle"))
	return v.Err()
}

// plural writes a count with separators, such as "1,024 edges".
func plural(n int64, noun string) string {
	digits := fmt.Sprint(n)
	for i := len(digits) - 3; i > 0; i -= 3 {
		digits = digits[:i] + "," + digits[i:]
	}
	if n != 1 {
		noun += "s"
	}
	return digits + " " + noun
}
