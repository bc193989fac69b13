package main

import (
	"encoding/xml"
	"io"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/mvivm/mvivm/bench/internal/row"
	"github.com/mvivm/mvivm/bench/internal/stream"
)

// TestEverySideAgrees takes every measurement at a tiny scale. Each checks its own answers.
func TestEverySideAgrees(t *testing.T) {
	b := &bench{scale: 0.0005, wiki: stream.PowerLaw(600, stream.Aligned)}
	if err := b.run(b.jobs(), io.Discard); err != nil {
		t.Fatal(err)
	}
	for i, rows := range b.rows {
		if len(rows) == 0 {
			t.Errorf("table %q is empty", tables[i].title)
		}
		for _, r := range rows {
			if strings.Count(r, "|") != strings.Count(tables[i].columns, "|")+3 {
				t.Errorf("row %q does not fit the columns %q", r, tables[i].columns)
			}
		}
	}

	dir := t.TempDir()
	page := filepath.Join(dir, "page.md")
	if err := os.WriteFile(page, []byte("above\n"+beginMarker+"\nstale\n"+endMarker+"\nbelow\n"), 0o666); err != nil {
		t.Fatal(err)
	}
	if err := b.writePage(page); err != nil {
		t.Fatal(err)
	}
	want := "above\n" + beginMarker + "\n" + b.markdown() + "\n" + endMarker + "\nbelow\n"
	if got, err := os.ReadFile(page); string(got) != want {
		t.Errorf("the page reads %q (%v), want %q", got, err, want)
	}
	svg, err := os.ReadFile(filepath.Join(dir, "page.svg"))
	if err != nil {
		t.Fatal(err)
	}
	var drawn struct {
		Points []struct{} `xml:"circle"`
	}
	if err := xml.Unmarshal(svg, &drawn); err != nil || len(drawn.Points) != 3*len(b.curve) {
		t.Errorf("the plot has %d points (%v), want %d", len(drawn.Points), err, 3*len(b.curve))
	}
}

func TestOneLostEdgeIsNoticed(t *testing.T) {
	edges := stream.PowerLaw(1500, stream.Sparse) // so dense that every edge is in a clique
	s := stream.Inserts(edges, len(edges)/2)
	for _, q := range []query{triangleCount, triangleChanges, triangleRows, pathCount, cliqueChanges} {
		lossy := func(start []row.Edge) maintainer { return q.auto(start[1:]) }
		_, err := new(bench).race(graphSide("baseline", q.baseline, s), graphSide("auto", lossy, s))
		if err == nil || !strings.Contains(err.Error(), "answers") {
			t.Errorf("%s: got %v, want a disagreement", q.name, err)
		}
	}
}
