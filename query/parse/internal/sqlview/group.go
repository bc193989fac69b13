package sqlview

import (
	"slices"
	"strconv"

	"github.com/mvivm/mvivm/query"
	"github.com/mvivm/mvivm/query/parse/internal/fault"
	"github.com/mvivm/mvivm/query/parse/internal/syntax"
	"github.com/mvivm/mvivm/query/parse/internal/typed"
)

// group resolves GROUP BY, and rewrites the outputs and HAVING over its keys.
func (r *resolver) group(keys []*syntax.Expr) {
	r.NoAggregates = "GROUP BY"
	for _, key := range keys {
		parts := []*syntax.Expr{key}
		if key.Kind == syntax.Row {
			parts = key.Args
		}
		for _, part := range parts {
			e := r.Comparable(r.groupKey(part))
			if e.Refs(query.OpAggregate) != nil {
				fault.At(r.At(part.Pos), "cannot group by %s: it holds an aggregate", r.Spell(e))
			}
			r.GroupBy = append(r.GroupBy, e)
			typed.CheckSize(e.Pos, r.GroupBy...)
		}
	}
	for i := range r.Outputs {
		r.Outputs[i].Expr = typed.Rewrite(r.Outputs[i].Expr, r.overGroups)
	}
	r.Having = typed.Rewrite(r.Having, r.overGroups)
}

// groupKey reads a position, a column, an output's name or an expression, in that order.
func (r *resolver) groupKey(key *syntax.Expr) *query.Expr {
	pos := r.At(key.Pos)
	switch key.Kind {
	case syntax.Number, syntax.String, syntax.Null:
		n, err := strconv.Atoi(key.Text)
		if key.Kind != syntax.Number || err != nil || n < 1 || n > len(r.Outputs) {
			fault.At(pos, "a constant in GROUP BY must be a position in the select list, from 1 to %d", len(r.Outputs))
		}
		return r.Outputs[n-1].Expr
	case syntax.Ref:
		name := key.Path[0]
		if len(key.Path) > 1 || r.matching(name, r.frame.columns) != nil {
			break
		}
		var names []string
		for _, output := range r.Outputs {
			names = append(names, output.Name)
		}
		found := named(name, names)
		for _, i := range found {
			if !query.Equal(r.Outputs[i].Expr, r.Outputs[found[0]].Expr) {
				fault.At(pos, "%s could mean more than one column of the select list", name.Text)
			}
		}
		if found != nil {
			return r.Outputs[found[0]].Expr
		}
	}
	return r.Check(key)
}

func (r *resolver) keyIndex(e *query.Expr) int {
	return slices.IndexFunc(r.GroupBy, func(key *query.Expr) bool { return query.Equal(key, e) })
}

// overGroups returns the group reference that stands for e, if any. A column of
// a table whose primary key is grouped becomes a key.
func (r *resolver) overGroups(e *query.Expr) *query.Expr {
	if e.Op == query.OpConst {
		return nil
	}
	i := r.keyIndex(e)
	if i < 0 && e.Op == query.OpColumn {
		if !r.dependent(e) {
			fault.Mend(e.Pos, "add it to GROUP BY, or take its MIN or MAX", "%s is neither grouped nor inside an aggregate", r.Spell(e))
		}
		i, r.GroupBy = len(r.GroupBy), append(r.GroupBy, e)
	}
	if i < 0 {
		return nil
	}
	return &query.Expr{Op: query.OpGroup, Type: e.Type, Pos: e.Pos, Index: i}
}

// dependent reports whether the primary key of a column's atom is grouped.
func (r *resolver) dependent(ref *query.Expr) bool {
	atom, _ := typed.Split(ref.Index)
	table := r.Atoms[atom].Table
	for _, column := range table.Key {
		if r.keyIndex(r.Read(atom, slices.Index(table.Columns, column), ref.Pos)) < 0 {
			return false
		}
	}
	return table.Key != nil
}
