package generated

import (
	"fmt"
	"testing"

	"github.com/mvivm/mvivm/generated_test/internal/matrix"
	"github.com/mvivm/mvivm/generated_test/internal/oracle"
	"github.com/mvivm/mvivm/generated_test/internal/random"
	"github.com/mvivm/mvivm/internal/widetest"
	"github.com/mvivm/mvivm/plan"
)

// mostFramedAtoms is the size up to which the frames serve every full rule.
const mostFramedAtoms = 6

// addRule checks a rule against recomputation under some flags.
func addRule(m *matrix.Matrix, name, text string, flags []plan.Options, after func(*testing.T, matrix.Case, *reach)) {
	rule := oracle.ParseRule(text)
	view := rule.View()
	served := len(rule.Head) == len(rule.Variables()) && len(rule.Comparisons) == 0 && len(rule.Atoms) <= mostFramedAtoms
	for _, options := range flags {
		spec := matrix.Spec{Text: text, Options: options}
		refusable := func() bool { return !served && mayRefuse(spec) }
		m.RunUnlessRefused(name+"/"+matrix.Flags(options), spec, refusable, func(t *testing.T, c matrix.Case) {
			after(t, c, checkStreams(t, view, c))
		})
	}
}

func TestRules(t *testing.T) {
	widetest.Only(t)
	m := matrix.New(t)
	for i, q := range knownQueries {
		var flags []plan.Options
		switch atoms := len(oracle.ParseRule(q.rule).Atoms); { // the frames' code grows as 2^atoms
		case widetest.Level() > 0:
			flags = everyFlag()
		case q.name == "triangle":
			flags = []plan.Options{{}, {Engine: plan.Multivariate}, {Only: plan.Changes}, {InsertOnly: true}}
		case atoms <= 3 || atoms == 4 && i%3 == 2:
			flags = someFlags(i, 0)
		default:
			flags = []plan.Options{{Engine: plan.Eager, InsertOnly: i%2 == 0}}
		}
		addRule(m, q.name, q.rule, flags, func(t *testing.T, c matrix.Case, reached *reach) {
			reached.require(t, c)
			defers := c.Options.Engine == plan.Multivariate && !c.Options.InsertOnly && q.multivariateWidth != "1"
			if defers && reached.deferring == 0 {
				t.Error("the multivariate engine deferred nothing")
			}
		})
	}
}

func TestUnusualRules(t *testing.T) {
	widetest.Only(t)
	m := matrix.New(t)
	for i, q := range unusualRules {
		addRule(m, q.name, q.rule, someFlags(i, i%2), func(t *testing.T, c matrix.Case, reached *reach) {
			if !c.Options.InsertOnly { // a few inserts may miss the constants
				reached.require(t, c)
			}
		})
	}
}

func TestRandomRules(t *testing.T) {
	widetest.Only(t)
	m := matrix.New(t)
	for _, seed := range seeds(6) {
		addRule(m, fmt.Sprint("seed", seed), random.Rule(seed), someFlags(seed, 1), logReach)
	}
}

// logReach requires nothing, since a random query may have no result at all.
func logReach(t *testing.T, _ matrix.Case, r *reach) {
	t.Logf("%+v", *r)
}
