package plan

import (
	"slices"

	"github.com/mvivm/mvivm/query"
)

// mayRefuse reports whether e can fail on ordinary values, as a division or a
// function can, and not only by overflow.
func mayRefuse(e *query.Expr) bool {
	found := false
	e.Walk(func(e *query.Expr) {
		switch e.Op {
		case query.OpDiv, query.OpMod:
			by := e.Args[1]
			found = found || by.Op != query.OpConst || by.Value == query.Value{Padding: by.Value.Padding}
		case query.OpCall:
			found = found || e.Func.Fails
		}
	})
	return found
}

// Overflows reports whether an aggregate's value can be out of its type's range.
func Overflows(a query.Aggregate) bool {
	switch a.Func {
	case query.Count, query.Min, query.Max, query.Avg:
		return false
	case query.Sum:
		return a.Type.Kind != query.Numeric && a.Type.Kind != query.Exact
	}
	return true
}

// tester returns an atom whose rows decide by themselves whether an output fails, or -1.
func tester(q *query.Query, output *query.Expr) int {
	if q.Grouped {
		return -1
	}
	return slices.IndexFunc(q.Atoms, func(a query.Atom) bool {
		return !a.Semi && !slices.ContainsFunc(output.Refs(query.OpVar), func(x int) bool { return bindOf(&a, x) == nil })
	})
}

func bindOf(a *query.Atom, x int) *query.Expr {
	if i := slices.IndexFunc(a.Binds, func(b query.Bind) bool { return b.Var == x }); i >= 0 {
		return a.Binds[i].Expr
	}
	return nil
}

// trials lists the outputs that an atom must try on its rows, over its columns.
// A listed result computes its rows only when they are read, which is too late.
func (b *builder) trials(atom int) (trials []*query.Expr) {
	var overColumns func(e *query.Expr) *query.Expr
	overColumns = func(e *query.Expr) *query.Expr {
		if e.Op == query.OpVar {
			return bindOf(&b.Query.Atoms[atom], e.Index)
		}
		c := *e
		c.Args = nil
		for _, arg := range e.Args {
			c.Args = append(c.Args, overColumns(arg))
		}
		return &c
	}
	for _, o := range b.Query.Outputs {
		if b.choice.shape == listed && o.Expr.Fails() && tester(b.Query, o.Expr) == atom {
			trials = append(trials, overColumns(o.Expr))
		}
	}
	return trials
}

// mayDoubt reports whether anything can fail inside the join. Whether the failing
// rows have a match is told by listing a first row, so All is planned in any case.
func (p *Plan) mayDoubt() bool {
	return slices.ContainsFunc(p.Query.Conditions, (*query.Expr).Fails) || len(p.Query.Atoms) > 1 && slices.ContainsFunc(p.Sources, (*Source).Doubts)
}
