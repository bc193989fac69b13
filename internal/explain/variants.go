package explain

import (
	"errors"
	"slices"
	"strings"
	"sync"

	"github.com/mvivm/mvivm/analyze"
	"github.com/mvivm/mvivm/plan"
	"github.com/mvivm/mvivm/query"
)

// variant is the view planned with one flag changed.
type variant struct {
	flag    string
	price   string // what the user gives up
	options plan.Options
	plan    *plan.Plan // nil if refused
	refusal string
}

// variants plans the view under each flag that is worth comparing.
func (r *report) variants() []*variant {
	var variants []*variant
	var group sync.WaitGroup
	try := func(worthwhile bool, flag, price string, change func(*plan.Options)) {
		if !worthwhile {
			return
		}
		v := &variant{flag: flag, price: price, options: r.plan.Options}
		change(&v.options)
		variants = append(variants, v)
		group.Go(func() {
			var err error
			var refusal *query.Error
			if v.plan, err = plan.Build(r.query, v.options); errors.As(err, &refusal) {
				v.refusal = refusal.Msg
			}
		})
	}
	p, o := r.plan, r.plan.Options
	try(!o.InsertOnly, "-insert-only", "no deletes", func(o *plan.Options) { o.InsertOnly = true })
	try(o.Only == plan.Both, "-only rows", "no OnChange", func(o *plan.Options) { o.Only = plan.Rows })
	try(o.Only == plan.Both, "-only changes", "no All", func(o *plan.Options) { o.Only = plan.Changes })
	try(o.Engine != plan.Auto, "-engine auto", "", func(o *plan.Options) { o.Engine = plan.Auto })
	try(p.Engine != plan.Eager, "-engine eager", "no frames", func(o *plan.Options) { o.Engine = plan.Eager })
	try(o.Engine == plan.Auto && p.Engine == plan.Eager && r.promised().Less(p.Exponent),
		"-engine multivariate", "every insert is deferred", func(o *plan.Options) { o.Engine = plan.Multivariate })
	group.Wait()
	return variants
}

// promised is the exponent that the widths alone would give.
func (r *report) promised() analyze.Width {
	if r.plan.Options.InsertOnly {
		return r.fhtw.Minus(1)
	}
	return r.multivariate.Minus(1)
}

// withEngine returns the variant that switches to an engine, or nil.
func (r *report) withEngine(variants []*variant, e plan.Engine) *variant {
	i := slices.IndexFunc(variants, func(v *variant) bool { return v.options.Engine == e })
	if i < 0 || e == r.plan.Options.Engine {
		return nil
	}
	return variants[i]
}

// saving says what v saves over p, or nothing if its bound is worse.
func (v *variant) saving(p *plan.Plan) string {
	if v.plan == nil || p.Exponent.Less(v.plan.Exponent) {
		return ""
	}
	var saved []string
	if v.plan.Exponent.Less(p.Exponent) {
		saved = append(saved, bigO(v.plan.Exponent)+" per update")
	}
	now, then := sizeOf(p), sizeOf(v.plan)
	if then.stores+then.levels < now.stores+now.levels || then.rules < now.rules {
		saved = append(saved, then.String())
	}
	if len(saved) > 0 && v.price != "" {
		saved = append(saved, v.price)
	}
	return strings.Join(saved, "; ")
}

// size is how much a plan stores and runs, frames included.
type size struct{ stores, levels, rules int }

func sizeOf(p *plan.Plan) size {
	s := size{stores: len(p.Stores)}
	for _, store := range p.Stores {
		s.levels += len(store.Levels)
	}
	for _, v := range p.Views {
		s.rules += len(v.Rules)
	}
	return s
}

func (s size) String() string {
	return commas([]string{count(s.stores, "store"), count(s.levels, "trie level"), count(s.rules, "rule")})
}
