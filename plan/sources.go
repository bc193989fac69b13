package plan

import (
	"fmt"
	"slices"
	"strings"

	"github.com/mvivm/mvivm/analyze"
	"github.com/mvivm/mvivm/internal/lib/uses"
	"github.com/mvivm/mvivm/query"
)

// makeVars turns the query's variables into the plan's. Those that only one atom
// has and that only the result reads become one, so that a wide row costs one id
// and one trie level.
func (b *builder) makeVars() {
	q := b.Query
	atoms := make([]analyze.Set, len(q.Vars))
	for i, a := range q.Atoms {
		for _, bind := range a.Binds {
			atoms[bind.Var] |= analyze.Of(i)
		}
	}
	var compared analyze.Set
	for _, c := range q.Conditions {
		compared |= analyze.Of(c.Refs(query.OpVar)...)
	}
	kept := keptVars(q)
	twins := map[string]int{}
	for x, v := range q.Vars {
		at := len(b.Vars)
		if atoms[x].Len() == 1 && !compared.Has(x) && kept.Has(x) {
			key := fmt.Sprint(uint64(atoms[x]), indexesOf(q, x))
			if first, ok := twins[key]; ok {
				at = first
			}
			twins[key] = at
		}
		if at == len(b.Vars) {
			b.Vars = append(b.Vars, &Var{Name: v.Name})
		} else if len(b.Vars[at].Parts) == 1 {
			b.Vars[at].Name += "_etc"
		}
		b.Vars[at].Parts = append(b.Vars[at].Parts, x)
		b.varOf = append(b.varOf, at)
	}
	for i, c := range q.Conditions {
		b.conditions = append(b.conditions, b.planVars(c.Refs(query.OpVar)))
		b.pending = append(b.pending, i)
	}
	b.Result.Kept = b.planVars(list(kept))
}

func (b *builder) planVars(queryVars []int) analyze.Set {
	return analyze.Of(pick(b.varOf, queryVars)...)
}

// unkept splits the variables that the result does not keep into those of which
// only existence matters and those that are summed over.
func (b *builder) unkept() (existential, summed analyze.Set) {
	var all analyze.Set
	for _, a := range b.Query.Atoms {
		for _, bind := range a.Binds {
			x := analyze.Of(b.varOf[bind.Var])
			all |= x
			if !a.Semi && counts(b.Query) {
				summed |= x
			}
		}
	}
	return all &^ summed &^ b.Result.Kept, summed &^ b.Result.Kept
}

func (b *builder) makeTables() {
	for _, t := range b.Query.Tables {
		b.Tables = append(b.Tables, newTable(t, b.Options.Prune, b.Query.ColumnsRead(t)))
	}
}

// makeSources returns the view of each atom.
func (b *builder) makeSources() []*View {
	var views []*View
	for i := range b.Query.Atoms {
		views = append(views, b.makeSource(i))
	}
	for _, t := range b.Tables {
		if i := slices.IndexFunc(t.Sources, holdsRows); i >= 0 && !b.Inner {
			t.Holder = t.Sources[i]
			t.Holder.Views[0].Store.probed = true
			for _, s := range t.Sources {
				s.follow(t.Holder)
			}
		}
	}
	b.makeDomains()
	return views
}

func (b *builder) makeSource(atom int) *View {
	a := &b.Query.Atoms[atom]
	var vars []int
	for _, bind := range a.Binds {
		if x := b.varOf[bind.Var]; !slices.Contains(vars, x) {
			vars = append(vars, x)
		}
	}
	s := &Source{Atom: a, Trials: b.trials(atom)}
	for _, x := range vars {
		var exprs []*query.Expr
		for _, part := range b.Vars[x].Parts {
			exprs = append(exprs, bindOf(a, part))
		}
		s.Binds = append(s.Binds, exprs)
	}

	v := b.newView(b.atomName(a), vars, Tally, Always)
	v.needed = true
	v.facts = facts{edges: []edge{{v.set, linear}}, fixed: map[int]analyze.Set{atom: v.set}}
	if b.Inner {
		v.facts.edges = b.setting.inputs[a.Table].edges(a, v.set, func(queryVar int) int {
			if x := b.varOf[queryVar]; len(b.Vars[x].Parts) == 1 {
				return x
			}
			return -1
		})
	}
	key, keyed := s.bindsWhole(a.Table.Key)
	keyed = keyed && a.Table.Key != nil
	if keyVars := analyze.Of(pick(vars, key)...); keyed && keyVars != v.set {
		v.facts.keys = []dependency{{keyVars, v.set}}
	}
	switch {
	case slices.ContainsFunc(a.Weights, func(w *query.Expr) bool { return w != nil }):
		v.Payload, v.Weighted = Sums, true
	case keyed:
		v.Kind = Plain
	default:
		v.Payload, v.Weighted = Count, !a.Semi && counts(b.Query)
	}

	t := b.Tables[slices.Index(b.Query.Tables, a.Table)]
	same := func(o *Source) bool { return v.Kind == Plain && o.Views[0].Kind == Plain && o.equal(s) }
	if i := slices.IndexFunc(t.Sources, same); i >= 0 {
		s = t.Sources[i]
		v.Store = s.Views[0].Store
		if table := a.Table.GoName; uses.Unaliased(b.Query, s.Atom) && !b.names[strings.ToLower(table)] {
			v.Store.Name = b.name(table) // no one atom's variables describe it
		}
	} else {
		t.Sources = append(t.Sources, s)
		b.Sources = append(b.Sources, s)
	}
	v.Source, v.Turn = s, len(s.Views)
	s.Views = append(s.Views, v)
	return v
}

func (b *builder) atomName(a *query.Atom) string { return uses.Name(b.Query, a) }

func (s *Source) equal(o *Source) bool {
	return !s.Doubts() && !o.Doubts() && query.Equal(s.Atom.Filter, o.Atom.Filter) &&
		slices.EqualFunc(s.Binds, o.Binds, func(x, y []*query.Expr) bool { return slices.EqualFunc(x, y, query.Equal) })
}

// Find returns where the source holds a table's column unchanged.
func (s *Source) Find(column int) (position, part int, ok bool) {
	for position, exprs := range s.Binds {
		for part, e := range exprs {
			if e.Op == query.OpColumn && e.Index == column {
				return position, part, true
			}
		}
	}
	return 0, 0, false
}

// Touch is a set that every update of a source reads or changes: the one that a
// level holds for a column of the updated tuple.
type Touch struct {
	Level  *Level
	Column int
}

// Touches lists the sets of array levels that are known before an update starts.
func (s *Source) Touches() []Touch {
	var touches []Touch
	add := func(l *Level, of *View, from *View) {
		if len(l.Key) != 1 || l.Lazy || of.Scope != Always {
			return
		}
		t := Touch{l, slices.Index(from.Vars, of.Vars[l.Key[0]])}
		if t.Column >= 0 && !slices.Contains(touches, t) {
			touches = append(touches, t)
		}
	}
	for _, v := range s.Views {
		for _, l := range v.Store.Levels {
			if l.Full() {
				add(l, v, v)
			}
		}
		for _, r := range v.Rules {
			for _, step := range r.Steps {
				if open, ok := step.(Open); ok && r.Join.Head.Scope == Always {
					add(open.Cursor.Level, open.Cursor.View, v)
				}
			}
		}
	}
	return touches
}

// bindsWhole returns the positions that hold some columns, if it holds them all.
func (s *Source) bindsWhole(columns []int) (positions []int, ok bool) {
	for _, c := range columns {
		position, _, ok := s.Find(c)
		if !ok {
			return nil, false
		}
		positions = append(positions, position)
	}
	return positions, true
}

// holdsRows reports whether a source's tuples are exactly its table's rows.
func holdsRows(s *Source) bool {
	t := s.Atom.Table
	if s.Atom.Filter != nil || s.Trials != nil || s.Views[0].Payload == Sums || t.Replaces() {
		return false
	}
	for c := range t.Columns {
		if _, _, ok := s.Find(c); !ok {
			return false
		}
	}
	return len(slices.Concat(s.Binds...)) == len(t.Columns)
}

// follow notes that s only counts some of the holder's columns, if that is so.
func (s *Source) follow(holder *Source) {
	if s == holder || s.Atom.Filter != nil || s.Trials != nil || s.Views[0].Payload != Count {
		return
	}
	var from []int
	for _, exprs := range s.Binds {
		from = append(from, slices.IndexFunc(holder.Binds, func(o []*query.Expr) bool { return slices.EqualFunc(exprs, o, query.Equal) }))
	}
	if !slices.Contains(from, -1) {
		s.Follows, s.From = true, from
	}
}

// HoldsPairs reports whether the table is held as pairs of ids in array levels, from
// which all its other sources follow.
func (t *Table) HoldsPairs() bool {
	return t.Holder != nil && len(t.Holder.Binds) == 2 && t.Holder.Views[0].Store.Form == InLevel &&
		!slices.ContainsFunc(t.Sources, func(s *Source) bool { return s != t.Holder && !s.Follows })
}

// makeDomains gives variables that take the same ids one dictionary.
func (b *builder) makeDomains() {
	class := make([]int, len(b.Vars))
	for x := range class {
		class[x] = x
	}
	unite := func(xs, ys []int) {
		for i := range xs {
			from, to := max(class[xs[i]], class[ys[i]]), min(class[xs[i]], class[ys[i]])
			for x := range class {
				if class[x] == from {
					class[x] = to
				}
			}
		}
	}
	for _, t := range b.Tables {
		for _, s := range t.Sources {
			for _, v := range s.Views[1:] {
				unite(v.Vars, s.Views[0].Vars)
			}
			if s.Follows {
				unite(s.Views[0].Vars, pick(t.Holder.Views[0].Vars, s.From))
			}
		}
	}
	for x, v := range b.Vars {
		if class[x] != x {
			v.Domain = b.Vars[class[x]].Domain
			continue
		}
		var members []int
		for y := range class {
			if class[y] == x {
				members = append(members, y)
			}
		}
		v.Domain = &Domain{Name: b.name("Ids" + b.spell(members...))}
		for _, part := range v.Parts {
			v.Domain.Types = append(v.Domain.Types, b.Query.Vars[part].Type)
		}
		b.Domains = append(b.Domains, v.Domain)
	}
}
