package postgres

import (
	"fmt"
	"runtime/debug"
	"testing"
	"time"

	"github.com/mvivm/mvivm/generated_test/internal/drive"
	"github.com/mvivm/mvivm/generated_test/internal/naive"
	"github.com/mvivm/mvivm/generated_test/internal/nested"
	"github.com/mvivm/mvivm/internal/widetest"
	"github.com/mvivm/mvivm/query"
	"github.com/mvivm/mvivm/query/parse"
)

// The programs of random views are computed from scratch, which tests all that comes
// before planning at a small part of the cost. MVIVM_WIDE=n has 1,000n views.
func TestRandomRewrites(t *testing.T) {
	n := newTally(t)
	for seed := widetest.FirstSeed(); seed < widetest.FirstSeed()+max(1, 10*widetest.Level()); seed++ {
		t.Run(fmt.Sprint("seed", seed), func(t *testing.T) {
			t.Parallel()
			r := trial{schema: nested.New(seed, nested.Composition, 100), seed: seed, churn: 12}
			history := record(t, r.asCase(r.schema.Views...))
			var wrong []*nested.View
			for i, v := range r.schema.Views {
				if n.written.Add(1); among(v, wrong) {
					continue
				}
				p, err := program(r.asCase(v).Definitions, parse.Options{Views: []string{v.Name}})
				if err == nil {
					n.count(history.Views[i])
					err = history.Recompute(history.Views[i], func(tables map[string][]drive.Row, now string) ([]drive.Row, error) {
						return naive.Rows(p, p.Views[0], tables, now)
					})
				}
				if err != nil {
					wrong = append(wrong, v)
					t.Errorf("%s: %v\nAs testdata/seed%d.sql:\n%v", v.Name, err, seed, r.asCase(v))
				}
			}
		})
	}
}

// patience ends a rewrite that loops for ever, with the query that it loops on.
const patience = 90 * time.Second

func program(definitions string, o parse.Options) (p *query.Program, err error) {
	defer time.AfterFunc(patience, func() { panic("no end to reading\n" + definitions) }).Stop()
	defer func() {
		if r := recover(); r != nil {
			err = fmt.Errorf("panic: %v\n%s", r, debug.Stack())
		}
	}()
	result, err := parse.Read([]*query.Source{{Name: "q.sql", Text: definitions}}, o)
	if err != nil {
		return nil, err
	}
	return result.Programs[0], nil
}
