package sqlview

import (
	"slices"

	"github.com/mvivm/mvivm/query"
	"github.com/mvivm/mvivm/query/parse/internal/fault"
	"github.com/mvivm/mvivm/query/parse/internal/relation"
	"github.com/mvivm/mvivm/query/parse/internal/syntax"
	"github.com/mvivm/mvivm/query/parse/internal/typed"
)

// grouper is the GROUP BY of one SELECT.
type grouper struct {
	keys     []*groupKey
	keyFrame *frame // in which they were read
	// sets lists the keys of each grouping set. It is nil unless there are several.
	sets [][]int
	// set is the placeholder of a group's place in sets.
	set *query.Expr
}

// groupKey is an expression that rows are grouped by.
type groupKey struct {
	written *syntax.Expr
	value   *query.Expr
	// stand is a placeholder that the later clauses get wherever they are written like
	// the key. It is nil where typing them again would give the key's value anyway.
	stand *query.Expr
}

// readKeys resolves GROUP BY. It comes before the clauses that read the groups, since a
// key that a grouping set lacks can be NULL there.
func (r *resolver) readKeys(s *syntax.Select) {
	if s.GroupBy == nil {
		return
	}
	r.NoAggregates, r.keyFrame = "GROUP BY", r.frame
	atoms := len(r.Atoms)
	sets := r.readSets(s, func(e *syntax.Expr) int { return r.readKey(r.selected(s, e)) })
	r.zipKeys()
	if len(sets) > 1 {
		r.sets, r.set = sets, r.Placeholder("set", r.sel.Pos, typed.Int)
	}
	for i, key := range r.keys {
		t := key.value.Type
		switch {
		case !r.inEverySet(i):
			t.Nullable = true
		case key.written.Kind == syntax.Ref:
			continue
		case r.sets == nil && !slices.ContainsFunc(typed.AtomsOf(key.value), func(atom int) bool { return atom >= atoms }):
			continue // it has no subquery, and no call that gives rows
		}
		key.stand = r.StandIn(key.value, t)
	}
	// Stars and subqueries find a column by other ways than its words.
	for _, c := range r.frame.all() {
		for _, key := range r.keys {
			if key.stand != nil && key.written.Kind == syntax.Ref && query.Equal(key.value, c.value) {
				c.value = key.stand
			}
		}
	}
}

// readKey returns the place of e among the keys, which gain it if need be.
func (r *resolver) readKey(e *syntax.Expr) int {
	if i := r.keyLike(e); i >= 0 {
		return i
	}
	r.keys = append(r.keys, &groupKey{written: e, value: r.Sortable(r.Check(e))})
	var values []*query.Expr
	for _, key := range r.keys {
		values = append(values, key.value)
	}
	typed.CheckSize(r.At(e.Pos), values...)
	return len(r.keys) - 1
}

// selected returns the entry of the select list that a key gives by its position, or by a
// name that no column has. It returns any other key as it is.
func (r *resolver) selected(s *syntax.Select, key *syntax.Expr) *syntax.Expr {
	if key.Kind == syntax.Ref && (len(key.Path) > 1 || matching(key.Path[0], r.frame.columns) != nil) {
		return key
	}
	var names []syntax.Name
	var entries []*syntax.Expr
	var starred []*column // for each entry, or nil
	for _, item := range s.Items {
		switch e := item.Expr; {
		case e.Kind == syntax.Star:
			columns, _ := r.starred(e)
			for _, c := range columns {
				names, entries, starred = append(names, c.name), append(entries, e), append(starred, c)
			}
		case item.Alias != nil:
			names, entries, starred = append(names, *item.Alias), append(entries, e), append(starred, nil)
		default:
			names, entries, starred = append(names, e.DefaultName(len(names))), append(entries, e), append(starred, nil)
		}
	}
	i := r.outputAt(key, "GROUP BY", names, func(i, j int) bool { return r.alike(entries[i], entries[j]) })
	switch {
	case i < 0:
		return key
	case starred[i] == nil:
		return entries[i]
	}
	ref := &syntax.Expr{Kind: syntax.Ref, Pos: key.Pos, Path: names[i : i+1]}
	r.given[ref] = starred[i].read(r.At(key.Pos))
	return ref
}

// alike reports whether two expressions differ only in how they name the same columns.
func (r *resolver) alike(a, b *syntax.Expr) bool {
	return syntax.Alike(a, b, func(a, b *syntax.Expr) (same bool) {
		raw := r.rawKeys()
		if fault.Catch(func() { same = query.Equal(raw.Apply(r.find(a)), raw.Apply(r.find(b))) }) != nil {
			return syntax.SamePath(a.Path, b.Path) // whole rows
		}
		return same
	})
}

// keyLike returns the place of the key that is written like e, or -1. A constant is a key
// only where GROUP BY points at it.
func (r *resolver) keyLike(e *syntax.Expr) int {
	return slices.IndexFunc(r.keys, func(key *groupKey) bool {
		return key.written == e || e.Kind > syntax.Null && r.alike(key.written, e)
	})
}

// knownKey gives the placeholder of the key that is written like e, or nil.
func (r *resolver) knownKey(e *syntax.Expr) *query.Expr {
	if r.level == nil || r.NoAggregates != "" || r.frame != r.keyFrame || !slices.ContainsFunc(r.keys, func(key *groupKey) bool { return key.stand != nil }) {
		return nil
	}
	i := r.keyLike(e)
	if i < 0 || r.keys[i].stand == nil {
		return nil
	}
	ref := *r.keys[i].stand
	ref.Pos = r.At(e.Pos)
	return &ref
}

// rawKeys gives the keys' placeholders their values in the rows.
func (r *resolver) rawKeys() relation.Values {
	values := relation.Values{}
	for _, key := range r.keys {
		if key.stand != nil {
			values[key.stand.Index] = key.value
		}
	}
	return values
}

// group makes the Select a grouped one, and rewrites all that follows GROUP BY over
// its keys. It returns the new HAVING.
func (r *resolver) group(having *query.Expr) *query.Expr {
	s, raw := r.sel, r.rawKeys()
	s.Grouped = true
	for _, a := range r.Aggregates {
		s.Aggregates = append(s.Aggregates, a.Map(raw.Apply))
	}
	for i, item := range s.Items {
		s.Items[i].Relation = raw.In(item.Relation)
	}
	for _, key := range r.keys {
		s.GroupBy = append(s.GroupBy, key.value)
	}
	if r.sets != nil {
		r.groupBySets()
	}
	over := func(e *query.Expr) *query.Expr { return typed.Rewrite(e, r.overGroups) }
	r.replace(over)
	return over(having)
}

// keyIndex returns the place in GROUP BY of e or of the key that it stands for, or -1.
func (r *resolver) keyIndex(e *query.Expr) int {
	is := func(stand *query.Expr) bool { return stand != nil && e.Op == query.OpColumn && e.Index == stand.Index }
	if is(r.set) {
		return len(r.keys)
	}
	if i := slices.IndexFunc(r.keys, func(key *groupKey) bool { return is(key.stand) }); i >= 0 {
		return i
	}
	return slices.IndexFunc(r.sel.GroupBy, func(key *query.Expr) bool { return query.Equal(key, e) })
}

// overGroups returns the group reference that stands for e, if any. A column of
// a table whose primary key is grouped becomes a key.
func (r *resolver) overGroups(e *query.Expr) *query.Expr {
	if e.Op == query.OpConst {
		return nil
	}
	i := r.keyIndex(e)
	if i < 0 && e.Op == query.OpColumn && r.sel.Holds(e) {
		if !r.dependent(e) {
			fault.Mend(e.Pos, "add it to GROUP BY, or take its MIN or MAX", "%s is neither grouped nor inside an aggregate", r.Spell(e))
		}
		i = relation.Intern(&r.sel.GroupBy, e)
	}
	if i >= 0 {
		return &query.Expr{Op: query.OpGroup, Type: e.Type, Pos: e.Pos, Index: i}
	}
	for i, key := range r.sel.GroupBy {
		if value := typed.Unpacked(e, key, &query.Expr{Op: query.OpGroup, Type: key.Type, Pos: e.Pos, Index: i}); value != nil {
			return value
		}
	}
	return nil
}

// dependent reports whether the primary key of a column's table is in every grouping set.
func (r *resolver) dependent(ref *query.Expr) bool {
	return slices.ContainsFunc(r.frame.sources, func(s *source) bool {
		return s.key != nil && slices.ContainsFunc(s.columns, func(c *column) bool { return query.Equal(c.value, ref) }) &&
			!slices.ContainsFunc(s.key, func(c *column) bool { return r.keyIndex(c.value) < 0 || !r.inEverySet(r.keyIndex(c.value)) })
	})
}
