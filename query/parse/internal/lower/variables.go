package lower

import (
	"cmp"
	"slices"

	"github.com/mvivm/mvivm/query"
	"github.com/mvivm/mvivm/query/parse/internal/catalog"
	"github.com/mvivm/mvivm/query/parse/internal/fault"
	"github.com/mvivm/mvivm/query/parse/internal/typed"
)

const maxVariables = 64

type variable struct {
	ref    *query.Expr         // shared by all uses, so that it can be renumbered
	origin *query.Expr         // what it is named after
	binds  map[int]*query.Expr // by atom
}

func (l *lowering) newVariable(origin *query.Expr, t query.Type) *variable {
	if len(l.vars) == maxVariables {
		fault.Mend(origin.Pos, "each column that is joined, compared across tables, grouped or selected counts once",
			"the view needs more than the limit of %d variables", maxVariables)
	}
	v := &variable{
		ref:    &query.Expr{Op: query.OpVar, Type: t, Pos: origin.Pos, Index: len(l.vars)},
		origin: origin,
		binds:  map[int]*query.Expr{},
	}
	l.vars = append(l.vars, v)
	return v
}

// variableOf returns the variable that holds e, which reads at most one atom.
func (l *lowering) variableOf(e *query.Expr) *query.Expr {
	if c := l.classOf[e.Index]; e.Op == query.OpColumn && c != nil {
		// Narrowing a Numeric would count as something that can fail.
		if joined := c.variable.ref.Type; joined.Kind != query.Numeric || typed.Alike(joined, e.Type) {
			return typed.Convert(c.variable.ref, typed.Computed(e.Type))
		}
	}
	atom, value := l.home(e), l.local(e)
	for _, v := range l.vars {
		if query.Equal(v.binds[atom], value) {
			return v.ref
		}
	}
	v := l.newVariable(e, value.Type)
	v.binds[atom] = value
	return v.ref
}

// home is the atom that e reads, or for a constant the first, which is never Semi.
func (l *lowering) home(e *query.Expr) int {
	if atoms := typed.AtomsOf(e); atoms != nil {
		return atoms[0]
	}
	return 0
}

// overVariables is e with a variable for each column.
func (l *lowering) overVariables(e *query.Expr) *query.Expr {
	return typed.Rewrite(e, func(e *query.Expr) *query.Expr {
		if e.Op != query.OpColumn {
			return nil
		}
		return l.variableOf(e)
	})
}

// asVariable is e as one variable if an atom can compute it. What can fail waits
// until its rows are known to join.
func (l *lowering) asVariable(e *query.Expr) *query.Expr {
	if len(typed.AtomsOf(e)) > 1 || e.Fails() || e.Type.Kind == query.Exact {
		return l.overVariables(e)
	}
	return l.variableOf(e)
}

// numberVariables names and numbers the variables in the order of the atoms and
// their columns, and writes the binds.
func (l *lowering) numberVariables() {
	firstColumn := func(e *query.Expr) int { return append(e.Refs(query.OpColumn), catalog.MaxColumns)[0] }
	names, done := catalog.Namer{}, map[*variable]bool{}
	for i := range l.q.Atoms {
		vars := slices.DeleteFunc(slices.Clone(l.vars), func(v *variable) bool { return v.binds[i] == nil })
		slices.SortStableFunc(vars, func(a, b *variable) int { return cmp.Compare(firstColumn(a.binds[i]), firstColumn(b.binds[i])) })
		for _, v := range vars {
			if !done[v] {
				done[v], v.ref.Index = true, len(l.q.Vars)
				l.q.Vars = append(l.q.Vars, query.Var{Name: l.nameOf(v.origin, names), Type: v.ref.Type})
			}
			l.q.Atoms[i].Binds = append(l.q.Atoms[i].Binds, query.Bind{Var: v.ref.Index, Expr: v.binds[i]})
		}
	}
}

func (l *lowering) nameOf(e *query.Expr, names catalog.Namer) string {
	if e.Op != query.OpColumn {
		return names.Take("expr")
	}
	i, column := typed.Split(e.Index)
	if vars := l.Atoms[i].Vars; vars != nil && vars[column] != "" {
		return names.Take(vars[column])
	}
	name := l.ColumnOf(e).Name.Text
	if names[name] {
		name = l.q.Atoms[i].Name + "_" + name
	}
	return names.Take(name)
}
