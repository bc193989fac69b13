package shards_test

import (
	"encoding/json"
	"flag"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/mvivm/mvivm/codegen"
	"github.com/mvivm/mvivm/generated_test/internal/matrix"
	"github.com/mvivm/mvivm/generated_test/internal/random"
	"github.com/mvivm/mvivm/internal/widetest"
	"github.com/mvivm/mvivm/plan"
)

var randomViews = flag.Int("views", 4, "how many random rules, and as many SQL views, to shard")

// awkward are views whose names or shapes the random ones do not reach.
var awkward = []string{
	"Shard(shard, first, p, axis0) :- Cell(shard, first), Merger(first, p), Cell(axis0, _).",
	"CREATE TABLE t (a int); SELECT count(*) AS n FROM t x, t y",
	`CREATE TABLE t (id uuid, price numeric(9, 2), at timestamp, data bytea, PRIMARY KEY (id, price));
	SELECT x.id, x.data, max(y.at) AS at, sum(y.price) AS price FROM t x JOIN t y ON x.id = y.id
	WHERE 1 / (x.price + 1) > 0 GROUP BY x.id, x.data`,
}

// Other tests hold single maintainers to recomputation. This one holds sharded
// maintainers to single ones.
func TestRandomViews(t *testing.T) {
	widetest.Only(t)
	t.Parallel()
	var specs []matrix.Spec
	for _, text := range awkward {
		specs = append(specs, matrix.Spec{Text: text})
	}
	for seed := range *randomViews {
		options := plan.Options{Engine: plan.Eager, Only: plan.Only(seed % 3), InsertOnly: seed%4 == 3}
		specs = append(specs, matrix.Spec{Text: random.Rule(seed), Options: options},
			matrix.Spec{Text: random.SQL(seed).Text(), Options: options})
	}

	// An overlay makes the files a package of this module.
	dir, overlay := t.TempDir(), map[string]string{}
	home, err := filepath.Abs("testdata")
	if err != nil {
		t.Fatal(err)
	}
	write := func(name string, data []byte) string {
		path := filepath.Join(dir, name)
		if err := os.WriteFile(path, data, 0o666); err != nil {
			t.Fatal(err)
		}
		overlay[filepath.Join(home, name)] = path
		return path
	}
	var pairs strings.Builder
	for i, spec := range specs {
		p, err := spec.Plan()
		if err != nil {
			t.Fatalf("%v: %v", spec, err)
		}
		source, err := codegen.Generate(codegen.File{Package: "main", Plans: []*plan.Plan{p}, Shards: true})
		if err != nil {
			t.Fatalf("%v: %.2000v", spec, err)
		}
		write(fmt.Sprintf("view%d.go", i), source)
		fmt.Fprintf(&pairs, "{%q, func() any { return New%[2]s() }, func(c shard.Config) any { return NewSharded%[2]s(c) }},\n", spec, p.Query.GoName)
	}
	write("pairs.go", fmt.Appendf(nil, "package main\nimport %q\nvar pairs = []pair{\n%s}\n", "github.com/mvivm/mvivm/runtime/shard", &pairs))
	encoded, err := json.Marshal(map[string]any{"Replace": overlay})
	if err != nil {
		t.Fatal(err)
	}
	run := exec.Command("go", "run", "-overlay", write("overlay.json", encoded), "-gcflags=-N -l -dwarf=false", "./testdata")
	if out, err := run.CombinedOutput(); err != nil {
		t.Fatalf("%v\n%.6000s", err, out)
	}
}
