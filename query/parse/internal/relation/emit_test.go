package relation

import (
	"strings"
	"testing"

	"github.com/mvivm/mvivm/query"
	"github.com/mvivm/mvivm/query/parse/internal/catalog"
	"github.com/mvivm/mvivm/query/parse/internal/fault"
	"github.com/mvivm/mvivm/query/parse/internal/typed"
)

// A rewrite that applies to its own result is stopped after few rounds, and the sooner
// the larger its Select is or grows.
func TestEndlessRewritesAreStopped(t *testing.T) {
	all := rewrites
	defer func() { rewrites = all }()
	one := typed.Const(query.Pos{}, typed.Int, query.Value{Int: 1})
	for _, c := range []struct {
		name string
		grow func(*Select)
		most int
	}{
		{"unchanged", func(*Select) {}, 2000},
		{"wider", func(s *Select) { s.Outputs = append(s.Outputs, one) }, 1500},
		{"doubled", func(s *Select) { s.Outputs[0] = typed.New(query.OpAdd, s.Pos, typed.Int, s.Outputs[0], s.Outputs[0]) }, 21},
	} {
		rounds := 0
		rewrites = []rewrite{{"", func(_ *emitter, s *Select) *Select {
			if rounds++; rounds > c.most {
				return nil
			}
			s = s.clone()
			c.grow(s)
			return s
		}}}
		e := NewBuilder(catalog.New(nil)).newEmitter()
		err := fault.Catch(func() { e.optimise(&Select{Outputs: []*query.Expr{one}}) })
		if err == nil || !strings.Contains(err.Error(), "limit of 2000000 steps") {
			t.Errorf("%s: got %v after %d rounds", c.name, err, rounds)
		}
	}
}
