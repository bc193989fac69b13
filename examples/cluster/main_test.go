package main

import (
	"fmt"
	"math/rand/v2"
	"strings"
	"testing"
)

func TestEmbeddedRunCountsTriangles(t *testing.T) {
	var out strings.Builder
	if err := run(t.Context(), options{name: "triangles", role: "all", cells: 8, rounds: 3}, &out); err != nil {
		t.Fatal(err)
	}

	random := rand.New(rand.NewPCG(1, 2))
	var edges [300][300]bool
	for i := range 3 * 2000 {
		src, dst := random.Int64N(300), random.Int64N(300)
		edges[src][dst] = i%2 == 0
	}
	want := 0
	for a := range edges {
		for b := range edges {
			for c := 0; edges[a][b] && c < len(edges); c++ {
				if edges[b][c] && edges[a][c] {
					want++
				}
			}
		}
	}
	if suffix := fmt.Sprintf(", %d triangles\n", want); want == 0 || !strings.HasSuffix(out.String(), suffix) {
		t.Errorf("got\n%swant an ending of %q", &out, suffix)
	}
}
