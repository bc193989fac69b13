package generated

import (
	"cmp"
	"fmt"
	"math"
	"math/big"
	"slices"
	"strings"
	"testing"

	"github.com/mvivm/mvivm/generated_test/internal/drive"
	"github.com/mvivm/mvivm/generated_test/internal/matrix"
	"github.com/mvivm/mvivm/generated_test/internal/oracle"
	"github.com/mvivm/mvivm/internal/widetest"
	"github.com/mvivm/mvivm/plan"
)

// The bounds are checked by counting steps at two sizes, N and 16N. Every
// workload runs at a small size, and the dearest at the two that count.
const (
	screenSize = 64
	baseSize   = 256
	growth     = 16
	finalists  = 4

	// slack allows for the bound's logarithms. Even with the exponent 3/4 it
	// does not let linear growth pass.
	slack = 1.7
)

func known(name string) knownQuery {
	return knownQueries[slices.IndexFunc(knownQueries, func(q knownQuery) bool { return q.name == name })]
}

// exponent returns a width less one.
func exponent(width string) *big.Rat {
	w, _ := new(big.Rat).SetString(width)
	return w.Sub(w, big.NewRat(1, 1))
}

func TestExponents(t *testing.T) {
	for _, q := range knownQueries {
		for _, only := range []plan.Only{plan.Both, plan.Rows, plan.Changes} {
			for insertOnly, width := range map[bool]string{false: q.multivariateWidth, true: q.width} {
				options := plan.Options{InsertOnly: insertOnly, Only: only}
				p, err := matrix.Spec{Text: q.rule, Options: options}.Plan()
				if err != nil {
					t.Fatalf("%s: %v", q.name, err)
				}
				want := exponent(width).RatString()
				if q.name == "star-6" && !insertOnly && p.Engine == plan.Eager {
					want = "1" // its frames are too many
				}
				if got := p.Exponent.String(); got != want {
					t.Errorf("%s, %s: the exponent is %s, want %s", q.name, matrix.Flags(options), got, want)
				}
			}
		}
	}
}

// cost is a workload's steps per update.
type cost struct {
	workload
	steps float64
}

// dearest returns the workloads' costs at size n, the dearest first.
func dearest(t *testing.T, c matrix.Case, workloads []workload, n int, first []drive.Op) (costs []cost) {
	for _, w := range workloads {
		setUp, measured := w.ops(n)
		// Subscribing after the set-up spares it the netting of up to N^3 changes.
		ops := slices.Concat(setUp, first, measure, measured, measure)
		reports := play(t, c, drive.Script{Quiet: true, Ops: ops}).Reports
		if reports[1].Err != "" {
			t.Fatalf("%v: %s", w, reports[1].Err)
		}
		costs = append(costs, cost{w, float64(reports[1].Steps-reports[0].Steps) / float64(len(measured))})
	}
	slices.SortStableFunc(costs, func(a, b cost) int { return cmp.Compare(b.steps, a.steps) })
	return costs
}

// withinBound says whether the worst stream's cost grows no faster than N^e.
func withinBound(t *testing.T, c matrix.Case, workloads []workload, e *big.Rat, first []drive.Op) bool {
	costs := dearest(t, c, workloads, screenSize, first)
	best := func(n int) (list []workload) {
		for _, c := range costs[:min(n, len(costs))] {
			list = append(list, c.workload)
		}
		return list
	}
	y, _ := e.Float64()
	n := baseSize * max(1, widetest.Level())
	if y >= 1 { // the views may then hold N^2 rows
		n = screenSize
	}
	costs = dearest(t, c, best(4*finalists), n, first)
	small, large := costs[0], dearest(t, c, best(finalists), growth*n, first)[0]
	ratio, limit := max(1, large.steps)/max(1, small.steps), math.Pow(growth, y)*slack
	t.Logf("steps per update grow %.1f times, where N^(%s) allows %.1f\n%8.1f at N: %v\n%8.1f at 16N: %v",
		ratio, e.RatString(), limit, small.steps, small.workload, large.steps, large.workload)
	return ratio <= limit
}

// addBound checks that a view keeps its exponent, with no subscriber and with
// one that stops at once. Where the exponent is below one, the eager engine
// must fail the same check, or the check would show nothing.
func addBound(m *matrix.Matrix, name, text string, rule oracle.Rule, e *big.Rat) {
	for listener, first := range map[string][]drive.Op{"unheard": nil, "heard": subscribe(1)} {
		m.Run(name+"/auto/"+listener, matrix.Spec{Text: text}, func(t *testing.T, c matrix.Case) {
			if got := c.Plan.Exponent.String(); got != e.RatString() {
				t.Errorf("the stated exponent is %s, want %s", got, e.RatString())
			}
			if !withinBound(t, c, togglings(rule, c.Plan.Engine == plan.Eager), e, first) {
				t.Error("past the bound")
			}
		})
	}
	if e.IsInt() {
		return
	}
	m.Run(name+"/eager", matrix.Spec{Text: text, Options: plan.Options{Engine: plan.Eager}}, func(t *testing.T, c matrix.Case) {
		stated, _ := new(big.Rat).SetString(c.Plan.Exponent.String())
		if stated.Cmp(e) <= 0 {
			t.Errorf("the eager plan claims the exponent %v", c.Plan.Exponent)
		}
		if withinBound(t, c, togglings(rule, true), e, nil) {
			t.Error("no workload takes the eager engine past the bound")
		}
	})
}

// countOf is the SQL that counts the rows of a rule over binary tables.
func countOf(rule oracle.Rule) string {
	var schema, from, where []string
	first := map[string]string{}
	for i, atom := range rule.Atoms {
		schema = append(schema, fmt.Sprintf("CREATE TABLE %s (c0 BIGINT NOT NULL, c1 BIGINT NOT NULL);\n", atom.Table))
		from = append(from, fmt.Sprintf("%s x%d", atom.Table, i))
		for j, v := range atom.Terms {
			if column := fmt.Sprintf("x%d.c%d", i, j); first[v] == "" {
				first[v] = column
			} else {
				where = append(where, first[v]+" = "+column)
			}
		}
	}
	return fmt.Sprintf("%sCREATE VIEW q AS SELECT COUNT(*) FROM %s WHERE %s;",
		strings.Join(slices.Compact(schema), ""), strings.Join(from, ", "), strings.Join(where, " AND "))
}

func TestBounds(t *testing.T) {
	widetest.Only(t)
	m := matrix.New(t)
	m.Optimize = true
	for _, name := range usually(1, "triangle", "three-path", "two-path-covered", "triangle-filtered", "star-covered",
		"star-3", "star-4", "two-path-filtered", "four-cycle", "loomis-whitney-4") {
		q := known(name)
		addBound(m, name, q.rule, oracle.ParseRule(q.rule), exponent(q.multivariateWidth))
	}
	for _, q := range usually(1, []struct{ name, rule string }{
		{"three-path-count", "Q() :- E(a,b), E(b,c), E(c,d)."},
		{"triangle-count", "Q() :- E(a,b), E(b,c), E(a,c)."},
	}...) {
		rule := oracle.ParseRule(q.rule)
		addBound(m, q.name, countOf(rule), rule, big.NewRat(1, 2))
	}

	// Inserts alone cost N^(w-1), which for an acyclic query is a constant.
	for _, name := range usually(2, "three-path", "triangle", "non-hierarchical", "star-3", "two-path-filtered") {
		q := known(name)
		m.Run(name+"/insert-only", matrix.Spec{Text: q.rule, Options: plan.Options{InsertOnly: true}}, func(t *testing.T, c matrix.Case) {
			for _, first := range [][]drive.Op{nil, subscribe(1)} {
				if !withinBound(t, c, fillings(oracle.ParseRule(q.rule)), exponent(q.width), first) {
					t.Errorf("past the bound, after %v", first)
				}
			}
		})
	}
}
