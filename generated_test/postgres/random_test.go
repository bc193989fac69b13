package postgres

import (
	"fmt"
	"slices"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/mvivm/mvivm/generated_test/internal/nested"
	"github.com/mvivm/mvivm/generated_test/internal/pgcase"
	"github.com/mvivm/mvivm/internal/widetest"
	"github.com/mvivm/mvivm/plan"
	"github.com/mvivm/mvivm/query/parse"
)

const (
	viewsPerSeed   = 25
	seedsPerBundle = 16 // more would share more, but the compiler takes gigabytes
)

func TestRandomExpressions(t *testing.T) {
	search(t, 48, styled(nested.Expressions), "-heal -engine eager", "", "-db Views", "-heal")
}

func TestRandomComposition(t *testing.T) {
	// A type for each view is twice the code of -db, and shards are four times, so they take fewer turns.
	var flags []string
	for _, rare := range [][2]string{
		{"-shards -engine eager", "-db Views -only changes"}, {"", "-db Views -only rows"},
		{"-prune -heal -engine eager", "-db Views -insert-only"}, {"-only changes -engine eager", "-db Views -only changes -engine eager"},
	} {
		flags = slices.Concat(flags, rare[:], slices.Repeat([]string{"-db Views", "-db Views -engine eager"}, 3))
	}
	search(t, 48, styled(nested.Composition), flags...)
}

func styled(style nested.Style) func(seed int) *nested.Schema {
	return func(seed int) *nested.Schema { return nested.New(seed, style, viewsPerSeed) }
}

// tally counts views. Those whose rows never changed show little.
type tally struct{ written, unsplit, compared, varied atomic.Int64 }

// newTally returns a tally that is reported when the test ends.
func newTally(t *testing.T) *tally {
	n := new(tally)
	t.Cleanup(func() {
		t.Logf("%d views written, %d left out of -shards, %d compared, of which %d had rows that changed",
			n.written.Load(), n.unsplit.Load(), n.compared.Load(), n.varied.Load())
		if n.varied.Load() < n.compared.Load()/3 {
			t.Error("too few views had rows that changed")
		}
	})
	return n
}

func (n *tally) count(v *pgcase.View) {
	if n.compared.Add(1); v.Varies() {
		n.varied.Add(1)
	}
}

// search compares the views of some seeds, which take turns at the sets of flags.
// MVIVM_WIDE=n has 4n seeds.
func search(t *testing.T, churn int, schema func(seed int) *nested.Schema, flags ...string) {
	widetest.Only(t)
	n := newTally(t)
	var trials []*trial
	for seed := widetest.FirstSeed(); seed < widetest.FirstSeed()+4*widetest.Level(); seed++ {
		trials = append(trials, &trial{schema: schema(seed), seed: seed, flags: flags[seed%len(flags)], churn: churn})
	}
	for trials := range slices.Chunk(trials, seedsPerBundle) {
		t.Run(fmt.Sprint("from", trials[0].seed), func(t *testing.T) {
			t.Parallel()
			w := pgcase.NewWorkspace(t)
			var packages []*pgcase.Package
			for _, r := range trials {
				if r.generate(t, w, n); r.code != nil {
					packages = append(packages, r.code)
				}
			}
			if err := w.Bundle(packages...); err != nil {
				t.Fatal(err)
			}
			for _, r := range trials {
				if r.code != nil {
					t.Run(fmt.Sprint("seed", r.seed), func(t *testing.T) { r.compare(t, n) })
				}
			}
		})
	}
}

// trial is the comparison of one schema's views.
type trial struct {
	schema *nested.Schema
	seed   int
	flags  string
	churn  int

	views []*nested.View // those that were generated
	code  *pgcase.Package
}

func (r *trial) asCase(views ...*nested.View) pgcase.Case {
	steps := r.schema.Steps
	if strings.Contains(r.flags, "-insert-only") {
		steps = slices.DeleteFunc(slices.Clone(steps), func(s string) bool { return strings.HasPrefix(s, "UPDATE") || strings.HasPrefix(s, "DELETE") })
	}
	return pgcase.Case{Name: fmt.Sprint("seed", r.seed), Definitions: r.schema.Definitions(views), Steps: steps,
		Churn: r.churn, Flags: []string{r.flags}, Lenient: true}
}

// generate leaves out the views that are refused, which is a fault unless no key splits them into shards.
func (r *trial) generate(t *testing.T, w *pgcase.Workspace, n *tally) {
	r.views = r.schema.Views
	n.written.Add(int64(len(r.views)))
	if strings.Contains(r.flags, "-shards") {
		r.views = without(r.views, slices.DeleteFunc(slices.Clone(r.views), r.splits))
		n.unsplit.Add(int64(len(r.schema.Views) - len(r.views)))
	}
	var err error
	if r.code, err = w.Print(r.asCase(r.views...), r.flags); err == nil {
		return
	}
	var refused []*nested.View
	for _, v := range r.views {
		if among(v, refused) {
			continue
		}
		if _, err := w.Print(r.asCase(v), r.flags); err != nil {
			refused = append(refused, v)
			t.Errorf("%s is refused: %v\nAs testdata/seed%d.sql:\n%v", v.Name, err, r.seed, r.asCase(v))
		}
	}
	r.views = without(r.views, refused)
	if r.code, err = w.Print(r.asCase(r.views...), r.flags); err != nil {
		t.Errorf("seed %d: %v", r.seed, err)
	}
}

// splits is false only for the refusal that -shards is meant to make.
func (r *trial) splits(v *nested.View) bool {
	q, err := program(r.asCase(v).Definitions, parse.Options{Views: []string{v.Name}, AsWritten: true})
	if err != nil {
		return true
	}
	p, err := plan.BuildProgram(q, plan.Options{Engine: plan.Eager})
	if err == nil {
		_, err = p.Shard()
	}
	return err == nil || !strings.Contains(err.Error(), "-shards cannot serve")
}

func (r *trial) compare(t *testing.T, n *tally) {
	history := record(t, r.asCase(r.views...))
	t.Logf("%d views under the flags %q", len(r.views), r.flags)
	for _, v := range history.Views {
		n.count(v)
	}
	if strings.Contains(r.flags, "-db") {
		err := history.CompareTogether(r.code)
		if err == nil {
			return
		}
		t.Errorf("together: %v\ncode: %s", err, r.code.File)
	}
	var wrong []*nested.View
	for i, v := range r.views {
		if among(v, wrong) {
			continue
		}
		if err := history.Compare(r.code, history.Views[i]); err != nil {
			wrong = append(wrong, v)
			t.Errorf("%s: %v\ncode: %s\nAs testdata/seed%d.sql, without the other views:\n%v", v.Name, err, r.code.File, r.seed, r.asCase(v))
		}
	}
}

// among says whether v is or reads one of some views.
func among(v *nested.View, views []*nested.View) bool {
	return slices.ContainsFunc(views, func(o *nested.View) bool { return o == v || slices.Contains(v.Reads, o) })
}

// without returns the views that neither are nor read one of some others.
func without(views, others []*nested.View) []*nested.View {
	return slices.DeleteFunc(slices.Clone(views), func(v *nested.View) bool { return among(v, others) })
}
