package generated

import (
	"slices"
	"testing"

	"github.com/mvivm/mvivm/generated_test/internal/drive"
	"github.com/mvivm/mvivm/generated_test/internal/matrix"
	"github.com/mvivm/mvivm/generated_test/internal/oracle"
	"github.com/mvivm/mvivm/generated_test/internal/random"
	"github.com/mvivm/mvivm/internal/widetest"
	"github.com/mvivm/mvivm/plan"
	"github.com/mvivm/mvivm/runtime"
)

var engines = []plan.Engine{plan.Auto, plan.Eager, plan.Multivariate}

// seeds returns n seeds, or a multiple of that in a wide run.
func seeds(n int) (list []int) {
	for i := range n * max(1, widetest.Level()) {
		list = append(list, widetest.FirstSeed()+i)
	}
	return list
}

// everyFlag returns every combination of flags.
func everyFlag() (all []plan.Options) {
	for _, insertOnly := range []bool{false, true} {
		for _, only := range []plan.Only{plan.Both, plan.Rows, plan.Changes} {
			for _, engine := range engines {
				all = append(all, plan.Options{Engine: engine, Only: only, InsertOnly: insertOnly})
			}
		}
	}
	return all
}

// someFlags returns the flags to try a query under, which differ from turn to
// turn. Compiling is what takes the time, so a plain run has one combination, and
// every other turn the default. A wide run has each engine and some others, and a
// wider one all.
func someFlags(turn, others int) []plan.Options {
	all := everyFlag()
	switch {
	case widetest.Level() > 1:
		return all
	case widetest.Level() == 0 && turn%2 == 0:
		return []plan.Options{{}}
	case widetest.Level() == 0: // of those that no query is refused under
		all = slices.DeleteFunc(all, func(o plan.Options) bool { return o.Engine == plan.Multivariate })
		return all[turn/2%len(all):][:1]
	}
	some, rest := slices.Clone(all[:len(engines)]), all[len(engines):]
	for i := range others {
		some = append(some, rest[(turn+4*i)%len(rest)])
	}
	return some
}

// usually returns the first n of some choices, and in a wide run all.
func usually[T any](n int, choices ...T) []T {
	if widetest.Level() > 0 {
		return choices
	}
	return choices[:n]
}

// Tunings under which a few dozen rows reach every frame and switch the governor.
var (
	restless = runtime.Tuning{FanOut: 2, Allowance: 0.01, Savings: 0.01}
	hesitant = runtime.Tuning{FanOut: 3, Allowance: 0.3, Savings: 0.5}
)

// trials are the streams that each maintainer must get right.
var trials = []struct {
	stream random.Stream
	tuning runtime.Tuning
}{
	{random.Stream{Length: 100, Domain: 2, Rows: 6}, restless},
	{random.Stream{Length: 200, Domain: 3, Rows: 12}, restless},
	{random.Stream{Length: 120, Domain: 3, Rows: 9, Mixed: true}, restless},
	{random.Stream{Length: 80, Domain: 2, Rows: 6, Mixed: true}, hesitant},
	{random.Stream{Length: 40, Domain: 2, Rows: 6, Mixed: true}, runtime.Tuning{}},
}

// reach counts the states that streams have led maintainers through.
type reach struct {
	results           int   // rows and changes seen
	epochs            int64 // that began
	deferring         int   // updates after which the frames were in use
	deferred, resumed int   // the governor's switches
}

func (r *reach) note(ops []drive.Op, reports []drive.Report) {
	var last drive.Report
	for i, now := range reports {
		r.results += len(now.Changes) + len(now.Rows)
		if ops[i].Kind <= drive.DeleteByKey { // a load or a restore may end an epoch by itself
			r.epochs += now.Epochs - last.Epochs
			if now.Deferring {
				r.deferring++
			}
			if now.Deferring && !last.Deferring {
				r.deferred++
			} else if last.Deferring && !now.Deferring {
				r.resumed++
			}
		}
		last = now
	}
}

// require fails unless the streams reached all that the case's engine can do.
func (r *reach) require(t *testing.T, c matrix.Case) {
	t.Helper()
	switch {
	case r.results == 0:
		t.Error("the streams never gave a result")
	case c.Plan.Engine == plan.Eager:
		if r.epochs > 0 || r.deferring > 0 {
			t.Errorf("the eager engine deferred updates: %+v", *r)
		}
	case r.epochs < 2 || r.deferring == 0:
		t.Errorf("the streams did not reach the ends of epochs: %+v", *r)
	case c.Options.Engine == plan.Auto && (r.deferred == 0 || r.resumed == 0):
		t.Errorf("the streams did not switch the governor both ways: %+v", *r)
	}
}

func checker(view *oracle.View, c matrix.Case) oracle.Checker {
	return oracle.Checker{View: view, Play: c.Play, NoRows: c.Options.Only == plan.Changes, NoChanges: c.Options.Only == plan.Rows}
}

// checkStreams compares a maintainer with its view on all the trials.
func checkStreams(t *testing.T, view *oracle.View, c matrix.Case) *reach {
	t.Helper()
	checkMethods(t, view, c)
	reached := new(reach)
	for _, seed := range seeds(1) {
		for i, trial := range trials {
			stream := trial.stream
			stream.Seed, stream.InsertOnly = seed*len(trials)+i, c.Options.InsertOnly
			if stream.InsertOnly {
				stream.Length = min(stream.Length, stream.Rows*len(view.Tables)*3/2)
			}
			script := drive.Script{Tuning: trial.tuning, Ops: stream.Ops(view)}
			reports, err := checker(view, c).Verify(script)
			if err != nil {
				t.Fatal(err)
			}
			reached.note(script.Ops, reports)
			if stream.Mixed && trial.tuning == restless {
				checkOrder(t, checker(view, c), script, reports)
			}
		}
	}
	return reached
}

// checkOrder replays a script on another maintainer, which has other hash seeds.
func checkOrder(t *testing.T, c oracle.Checker, script drive.Script, first []drive.Report) {
	t.Helper()
	second, err := c.Verify(script)
	if err != nil {
		t.Fatal(err)
	}
	for i := range first {
		if !slices.Equal(first[i].Rows, second[i].Rows) {
			t.Fatalf("the same updates gave two orders:\n%v\n%v\nafter %v", first[i].Rows, second[i].Rows, script.Ops[:i+1])
		}
	}
}

// checkMethods checks that the flags leave out what they should, and no more.
func checkMethods(t *testing.T, view *oracle.View, c matrix.Case) {
	t.Helper()
	want := map[string]bool{"All": c.Options.Only != plan.Changes, "OnChange": c.Options.Only != plan.Rows}
	for _, table := range view.Tables {
		want["Delete"+table.Name] = !c.Options.InsertOnly
		want["Upsert"+table.Name] = !c.Options.InsertOnly && table.Primary
		want["Delete"+table.Name+"ByKey"] = !c.Options.InsertOnly && table.Primary
	}
	methods := play(t, c, drive.Script{}).Methods
	for name, wanted := range want {
		if has := slices.Contains(methods, name); has != wanted {
			t.Fatalf("has method %s: %t, want %t", name, has, wanted)
		}
	}
}

func play(t *testing.T, c matrix.Case, script drive.Script) drive.Trace {
	t.Helper()
	trace, err := c.Play(script)
	if err != nil {
		t.Fatal(err)
	}
	if trace.Failure != "" {
		t.Fatal(trace.Failure)
	}
	return trace
}

// mayRefuse says whether the planner may refuse the flags. Only the multivariate
// engine may be refused, and never where auto finds a use for the frames.
func mayRefuse(spec matrix.Spec) bool {
	if spec.Options.Engine != plan.Multivariate {
		return false
	}
	spec.Options.Engine = plan.Auto
	p, err := spec.Plan()
	return err == nil && p.Engine == plan.Eager
}
