package generated

import (
	"slices"
	"strconv"
	"testing"

	"github.com/mvivm/mvivm/generated_test/internal/drive"
	"github.com/mvivm/mvivm/generated_test/internal/matrix"
	"github.com/mvivm/mvivm/generated_test/internal/oracle"
	"github.com/mvivm/mvivm/internal/widetest"
	"github.com/mvivm/mvivm/plan"
	"github.com/mvivm/mvivm/runtime"
)

// requireFlat checks that a count of steps is about the same at N and 16N.
func requireFlat(t *testing.T, what string, steps func(n int) int64) {
	t.Helper()
	small, large := steps(screenSize), steps(growth*screenSize)
	t.Logf("%s: %d steps at N, %d at 16N", what, small, large)
	if large > 2*small+4 {
		t.Errorf("%s grows with N", what)
	}
}

// Every single update of a hierarchical query is cheap, not only the average one.
func TestHierarchicalUpdates(t *testing.T) {
	widetest.Only(t)
	m := matrix.New(t)
	for _, q := range []struct{ name, rule string }{
		{"hierarchical", known("hierarchical").rule},
		{"product", known("product").rule},
		{"nested", "Q(a,b,c) :- R(a,b,c), S(a,b), T(a)."},
		{"projected", "Q(a,b) :- R(a,b,c), S(a,b), T(a,d)."},
		{"self-join", "Q(a,b,c) :- E(a,b), E(b,c)."},
	} {
		rule := oracle.ParseRule(q.rule)
		var all []int
		for i := range rule.Atoms {
			all = append(all, i)
		}
		m.Run(q.name, matrix.Spec{Text: q.rule}, func(t *testing.T, c matrix.Case) {
			requireFlat(t, "the dearest update", func(n int) (worst int64) {
				for _, s := range shapes(rule, 0, 3, 6) {
					setUp, measured := toggling{s, all, true}.ops(n)
					ops := slices.Concat(setUp, subscribe(1), measured)
					reports := play(t, c, drive.Script{Ops: ops}).Reports[len(setUp):]
					for i := range measured {
						worst = max(worst, reports[i+1].Steps-reports[i].Steps)
					}
				}
				return worst
			})
		})
	}
}

func TestEnumerationDelay(t *testing.T) {
	widetest.Only(t)
	m := matrix.New(t)
	for _, name := range usually(1, "three-path", "hierarchical", "triangle", "star-3") {
		rule := oracle.ParseRule(known(name).rule)
		for _, engine := range []plan.Engine{plan.Eager, plan.Multivariate} {
			spec := matrix.Spec{Text: rule.Text, Options: plan.Options{Engine: engine}}
			m.Run(name+"/"+matrix.Flags(spec.Options), spec, func(t *testing.T, c matrix.Case) {
				requireFlat(t, "the longest delay", func(n int) (worst int64) {
					for _, s := range shapes(rule, 0, 6) {
						for _, report := range play(t, c, deadEnds(s, n)).Reports {
							worst = max(worst, report.Delay)
						}
					}
					if worst == 0 {
						t.Fatal("enumeration counts no steps")
					}
					return worst
				})
			})
		}
	}
}

// deadEnds fills a shape's tables, then leaves each atom in turn one row and
// then none, so that nearly all other rows join nothing. It measures the delay
// at every stage.
func deadEnds(s shape, n int) drive.Script {
	delay := drive.Op{Kind: drive.Delay, Limit: 2 * n}
	atoms := s.inserts(n)
	ops := append(slices.Concat(atoms...), delay)
	for _, rows := range atoms {
		for i, op := range rows {
			if i == len(rows)-1 {
				ops = append(ops, delay)
			}
			op.Kind = drive.Delete
			ops = append(ops, op)
		}
		ops = append(append(ops, delay), rows...)
	}
	return drive.Script{Tuning: runtime.Tuning{CountReads: true}, Quiet: true, Ops: append(ops, delay)}
}

func TestStateFollowsLiveRows(t *testing.T) {
	widetest.Only(t)
	m := matrix.New(t)
	triangles, paths := "Q(a,b,c) :- E(a,b), E(b,c), E(a,c).", "Q(a,b,c,d) :- E(a,b), E(b,c), E(c,d)."
	const table = "CREATE TABLE E (a TEXT NOT NULL, b DOUBLE PRECISION);\nCREATE VIEW q AS "
	for _, q := range []struct{ name, text string }{
		{"triangles", triangles},
		{"paths", paths},
		{"path-count", countOf(oracle.ParseRule(paths))},
		{"groups", table + "SELECT a, MIN(b), COUNT(DISTINCT b) FROM E GROUP BY a;\nCREATE INDEX ON q (a);"},
		{"distinct", table + "SELECT DISTINCT x.b + y.b AS s FROM E x JOIN E y USING (a);"},
	} {
		for _, engine := range usually(1, engines...) {
			spec := matrix.Spec{Text: q.text, Options: plan.Options{Engine: engine}}
			refusable := func() bool { return mayRefuse(spec) }
			m.RunUnlessRefused(q.name+"/"+matrix.Flags(spec.Options), spec, refusable, func(t *testing.T, c matrix.Case) {
				const rounds = 4
				reports := play(t, c, slidingWindow(200, rounds*growth)).Reports
				peak := func(reports []drive.Report) (bytes int64) {
					for _, r := range reports {
						bytes = max(bytes, r.Bytes)
					}
					return bytes
				}
				early, late := peak(reports[:len(reports)/growth]), peak(reports)
				if early == 0 || late > early*3/2 {
					t.Errorf("%d bytes at first, and %d after %d times as many updates", early, late, growth)
				}
			})
		}
	}
}

// slidingWindow keeps the latest edges of an endless strip of triangles.
func slidingWindow(size, rounds int) drive.Script {
	edge := func(kind drive.Kind, i int) drive.Op {
		return drive.Op{Kind: kind, Table: "E", Row: drive.RowOf(strconv.Itoa(i/2), strconv.Itoa(i/2+1+i%2))}
	}
	ops := subscribe(0)
	for i := range size * rounds {
		if ops = append(ops, edge(drive.Insert, i)); i >= size {
			ops = append(ops, edge(drive.Delete, i-size))
		}
		if i%10 == 0 {
			ops = append(ops, measure...)
		}
	}
	return drive.Script{Tuning: restless, Quiet: true, Ops: ops}
}
