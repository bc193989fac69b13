package lower

import (
	"slices"

	"github.com/mvivm/mvivm/query"
	"github.com/mvivm/mvivm/query/parse/internal/typed"
)

// where sorts the conjuncts into joins, filters and conditions. A filter tests
// first that its joined columns are not NULL, then what the user wrote, which
// may guard the joined expressions that come last.
func (l *lowering) where() {
	var rest []*query.Expr
	for _, e := range conjuncts(l.Where) {
		if !l.join(e) {
			rest = append(rest, typed.WithoutSame(e))
		}
	}
	for _, c := range l.classes {
		for _, m := range c.members {
			if m.expr.Op == query.OpColumn {
				if l.classOf[m.expr.Index] = c; c.strict {
					l.filter(m.atom, typed.Present(l.local(m.expr)))
				}
			}
		}
	}
	var conditions []*query.Expr
	for _, e := range rest {
		if e = l.narrowed(e); !l.pushDown(e) {
			conditions = append(conditions, e)
		}
	}
	for _, c := range l.classes {
		l.bindClass(c)
	}
	for _, e := range conditions {
		intern(&l.q.Conditions, l.overVariables(e))
	}
}

func conjuncts(exprs []*query.Expr) []*query.Expr {
	var all []*query.Expr
	for _, e := range exprs {
		if e.Op == query.OpAnd {
			all = append(all, conjuncts(e.Args)...)
		} else {
			all = append(all, e)
		}
	}
	return all
}

func (l *lowering) filter(atom int, e *query.Expr) {
	if !typed.IsTruth(e, true) {
		intern(&l.filters[atom], e)
	}
}

// pushDown makes e a filter of every atom that can decide it, from its own
// columns or those joined to them. It reports whether there was one. What can
// fail goes to one atom only, its own if it has one.
func (l *lowering) pushDown(e *query.Expr) (pushed bool) {
	atoms, fails := typed.AtomsOf(e), e.Fails()
	if len(atoms) == 0 {
		l.filter(0, l.local(e))
		return true
	}
	if len(atoms) == 1 && fails {
		l.filter(atoms[0], l.local(e))
		return true
	}
	for atom := range l.Atoms {
		if moved := l.moveTo(atom, e); moved != nil && !(pushed && fails) {
			l.filter(atom, l.local(moved))
			pushed = true
		}
	}
	return pushed
}

// moveTo returns e over the columns of one atom, or nil when it lacks some.
func (l *lowering) moveTo(atom int, e *query.Expr) *query.Expr {
	ok := true
	moved := typed.Rewrite(e, func(e *query.Expr) *query.Expr {
		if !ok {
			return e
		}
		if own, _ := typed.Split(e.Index); e.Op != query.OpColumn || own == atom {
			return nil
		}
		if c := l.classOf[e.Index]; c != nil {
			if i := slices.IndexFunc(c.members, func(m member) bool {
				return m.atom == atom && m.expr.Op == query.OpColumn && typed.Alike(m.expr.Type, e.Type)
			}); i >= 0 {
				return typed.Convert(l.narrowed(c.members[i].expr), e.Type)
			}
		}
		ok = false
		return e
	})
	if !ok {
		return nil
	}
	return moved
}

// narrowed is e with its joined columns typed as never NULL.
func (l *lowering) narrowed(e *query.Expr) *query.Expr {
	return typed.Rewrite(e, func(e *query.Expr) *query.Expr {
		if c := l.classOf[e.Index]; e.Op != query.OpColumn || c == nil || !c.strict {
			return nil
		}
		ref := *e
		ref.Type.Nullable = false
		return &ref
	})
}

// local is e, which reads one atom, over the columns of that atom's table.
func (l *lowering) local(e *query.Expr) *query.Expr {
	return typed.Rewrite(e, func(e *query.Expr) *query.Expr {
		if e.Op != query.OpColumn {
			return nil
		}
		column := l.ColumnOf(e)
		ref := &query.Expr{Op: query.OpColumn, Type: column.Type, Pos: e.Pos, Index: column.Index}
		if !e.Type.Nullable {
			return typed.Narrow(ref)
		}
		return ref
	})
}
