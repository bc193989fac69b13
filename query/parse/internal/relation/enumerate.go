package relation

import (
	"slices"

	"github.com/mvivm/mvivm/query"
	"github.com/mvivm/mvivm/query/parse/internal/fault"
	"github.com/mvivm/mvivm/query/parse/internal/typed"
)

// liftAny is lift, or where that fails, lift after [lifter.enumerate].
func (l *lifter) liftAny(pos query.Pos, r Relation) (s *Select) {
	err := fault.Catch(func() { s = l.lift(pos, r) })
	if err == nil {
		return s
	}
	var tries [][]*query.Expr
	all := where(Outer(r), func(ref *query.Expr) bool { return !l.lists(atomOf(ref)) && l.domainOf(r, ref) != nil })
	for i := range all {
		tries = append(tries, all[i:i+1])
	}
	for _, refs := range append(tries, all) {
		if len(refs) > 0 && fault.Catch(func() { s = l.enumerate(pos, r, refs) }) == nil {
			l.Catalog.Warn(refs[0].Pos, "mvivmgen explain gives the size", "the query's whole answer is kept for each value that this parameter can match")
			return s
		}
	}
	fault.Raise(err)
	return nil
}

// enumerate maintains r for each value of some parameters that are only ever
// equated with columns. All the values that those columns lack give the same
// answer as NULL does, so a call first looks its own up, and takes NULL for a miss.
func (l *lifter) enumerate(pos query.Pos, r Relation, params []*query.Expr) *Select {
	n := len(Columns(r))
	var probes []Item
	for _, param := range params {
		null := l.Build(&Select{Pos: pos, Outputs: []*query.Expr{typed.Null(pos, param.Type)}})
		domain := l.Distinct("values", pos, UnionAll(pos, append(l.domainOf(r, param), null)...))
		r = l.byDomain(r, []*query.Expr{param}, domain)
		found := l.Over("values", pos, domain)
		found.Where = []*query.Expr{typed.New(query.OpEq, pos, typed.Bool, found.Outputs[0], param)}
		probes = append(probes, l.Item("known", pos, found.finish(), Optional))
	}
	s := l.lift(pos, r)
	for i, probe := range probes {
		s.Where = append(s.Where, Same(s.Outputs[n+i], l.ColumnsOf(probe)[0]))
	}
	s.Items, s.Outputs = append(probes, s.Items...), s.Outputs[:n]
	return s
}

// domainOf lists the columns that r equates with a parameter, or returns nil if it
// does anything else with it.
func (l *lifter) domainOf(r Relation, param *query.Expr) (columns []Relation) {
	uses := func(e *query.Expr) bool { return e.Op == query.OpColumn && e.Index == param.Index }
	only := !param.Type.Loose()
	var items []Item
	var visit func(r Relation)
	var walk func(e *query.Expr)
	walk = func(e *query.Expr) {
		i := slices.IndexFunc(e.Args, uses)
		if only = only && !uses(e); i < 0 || e.Op != query.OpEq {
			for _, arg := range e.Args {
				walk(arg)
			}
			return
		}
		other := e.Args[1-i]
		at := slices.IndexFunc(items, func(item Item) bool {
			return Refs(other) != nil && readsOnly(other, is(item.Atom)) && closed(item.Relation)
		})
		if only = only && at >= 0 && typed.Alike(other.Type, param.Type) && !other.Fails() &&
			other.Refs(query.OpGroup) == nil && other.Refs(query.OpAggregate) == nil; only {
			values := &Select{Pos: e.Pos, Items: []Item{{Atom: items[at].Atom, Relation: items[at].Relation}}}
			l.Show(values, other)
			columns = append(columns, l.Build(values))
		}
	}
	visit = func(r Relation) {
		if !slices.ContainsFunc(Outer(r), uses) {
			return
		}
		if s, ok := r.(*Select); ok {
			items = append(slices.Clone(s.Items), items...)
			for _, e := range s.exprs() {
				walk(e)
			}
		}
		for _, in := range r.inputs() {
			visit(in)
		}
	}
	if visit(r); !only {
		return nil
	}
	return columns
}
