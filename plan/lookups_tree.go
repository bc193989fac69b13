package plan

import (
	"slices"

	"github.com/mvivm/mvivm/analyze"
	"github.com/mvivm/mvivm/query"
)

// link says that one atom has the variables of another's key.
type link struct{ from, to int }

// keyGraph is what is known of a query's keys before a root is chosen.
type keyGraph struct {
	q     *query.Query
	pads  []*query.Atom // by atom; nil unless it is optional
	vars  []analyze.Set
	keys  [][]int // the variable of each column of the key, or nil
	semi  []bool
	links []link // a spanning tree
}

// bare looks through the casts that change no value.
func bare(e *query.Expr) *query.Expr {
	for e.Op == query.OpCast {
		switch arg := e.Args[0]; {
		case unchanged(e) != e, arg.Type.Kind == query.Int && e.Type.Kind == query.Int && !e.Checked():
			e = arg
		default:
			return e
		}
	}
	return e
}

// column returns the column that an expression shows unchanged, or -1.
func column(e *query.Expr) int {
	if e = bare(e); e.Op == query.OpColumn {
		return e.Index
	}
	return -1
}

// newKeyGraph returns nil unless keys connect all the atoms.
func newKeyGraph(q *query.Query, pads []*query.Atom) *keyGraph {
	g := &keyGraph{q: q, pads: slices.Concat(pads, make([]*query.Atom, len(q.Atoms)-len(pads)))}
	var seen, shared analyze.Set
	for _, a := range q.Atoms {
		if a.Table.Key != nil && len(a.Table.Key) == 0 { // one row, which no slot would have a key for
			return nil
		}
		var vars analyze.Set
		for _, bind := range a.Binds {
			vars |= analyze.Of(bind.Var)
		}
		g.vars, g.semi = append(g.vars, vars), append(g.semi, a.Semi)
		seen, shared = seen|vars, shared|seen&vars
	}
	for _, a := range q.Atoms {
		g.keys = append(g.keys, keyVars(a, shared))
	}
	var links []link
	for from := range q.Atoms {
		for to := range q.Atoms {
			if g.refers(from, to, shared) {
				links = append(links, link{from, to})
			}
		}
	}
	// An atom of EXISTS that the others determine has at most one match anyway.
	for range q.Atoms {
		for _, l := range links {
			g.semi[l.to] = g.semi[l.to] && g.semi[l.from]
		}
	}
	if g.span(links); len(g.links) < len(q.Atoms)-1 {
		return nil
	}
	return g
}

// keyVars returns the variables that hold an atom's key, those that join if there is a choice.
func keyVars(a query.Atom, shared analyze.Set) (key []int) {
	for _, c := range a.Table.Key {
		x := -1
		for _, bind := range a.Binds {
			if column(bind.Expr) == c && (x < 0 || shared.Has(bind.Var)) {
				x = bind.Var
			}
		}
		if x < 0 || a.Table.Columns[c].Type.Loose() {
			return nil
		}
		key = append(key, x)
	}
	return key
}

// refers reports whether one atom can find the other by its key.
func (g *keyGraph) refers(from, to int, shared analyze.Set) bool {
	key, t := analyze.Of(g.keys[to]...), g.q.Atoms[to].Table
	if from == to || key == 0 || !g.vars[from].Contains(key) || g.pads[from] != nil && g.pads[to] != nil {
		return false
	}
	for _, end := range []int{from, to} {
		if g.pads[end] != nil && g.vars[end]&shared != key {
			return false
		}
	}
	for i, x := range g.keys[to] {
		// A NULL has no slot to refer to, which only an outer join does not mind.
		if g.q.Vars[x].Type.Nullable && !t.Columns[t.Key[i]].Type.Nullable && g.pads[to] == nil {
			return false
		}
	}
	return true
}

// span chooses a spanning tree. The atoms that multiply rows are connected first, and
// the optional ones last, as leaves. As far as possible only one refers to each, so
// that one row determines many others.
func (g *keyGraph) span(links []link) {
	parts := make([]analyze.Set, len(g.vars))
	for i := range parts {
		parts[i] = analyze.Of(i)
	}
	var targets, referable analyze.Set
	for _, l := range links {
		referable |= analyze.Of(l.to)
	}
	connect := func(wanted func(l link) bool) {
		for _, l := range links {
			if !parts[l.from].Has(l.to) && wanted(l) {
				both := parts[l.from] | parts[l.to]
				for i := range both.All() {
					parts[i] = both
				}
				g.links, targets = append(g.links, l), targets|analyze.Of(l.to)
			}
		}
	}
	for _, withSemi := range []bool{false, true} {
		required := func(l link) bool {
			return g.pads[l.from] == nil && g.pads[l.to] == nil && (withSemi || !g.semi[l.from])
		}
		// A table that others refer to is likely the smaller.
		connect(func(l link) bool { return required(l) && !targets.Has(l.to) && referable.Has(l.from) })
		connect(func(l link) bool { return required(l) && !targets.Has(l.to) })
		connect(required)
	}
	alone := func(i int) bool { return g.pads[i] != nil && parts[i].Len() == 1 }
	connect(func(l link) bool { return alone(l.from) })
	connect(func(l link) bool { return alone(l.to) })
}

// hang makes the tree from one root, and finds the branches that are shown. It
// returns nil if that root cannot serve.
func (g *keyGraph) hang(root int, size func(*query.Table) analyze.Width) *Lookups {
	l := &Lookups{Owners: map[int]*Branch{}}
	for i := range g.q.Atoms {
		a := &g.q.Atoms[i]
		b := &Branch{Source: &Source{Atom: a}, Pad: g.pads[i], Key: g.keys[i], vars: g.vars[i], semi: g.semi[i], size: size(a.Table)}
		for _, bind := range a.Binds {
			b.Source.Binds = append(b.Source.Binds, []*query.Expr{bind.Expr})
		}
		b.Source.Branch, b.Weighted = b, !b.semi && counts(g.q)
		l.Branches = append(l.Branches, b)
	}
	l.Root = l.Branches[root]
	order := []*Branch{l.Root}
	for i := 0; i < len(order); i++ {
		for _, k := range g.links {
			from, to := l.Branches[k.from], l.Branches[k.to]
			switch above := order[i]; {
			case from == above && to != above.Above:
				order = append(order, tie(above, to, LookedUp))
			case to == above && from != above.Above:
				order = append(order, tie(above, from, Summed))
			}
		}
	}
	l.show(order, keptVars(g.q)|analyze.Of(refs(g.q.Conditions, query.OpVar)...))
	misplaced := func(b *Branch) bool { return b.semi && b.Shown || !b.semi && b.Above != nil && b.Above.semi }
	if l.Root.Optional() || slices.ContainsFunc(order, misplaced) {
		return nil
	}
	for _, b := range slices.Backward(order) {
		b.weigh()
	}
	return l
}

// tie hangs one branch from another, and returns it.
func tie(above, b *Branch, how Tie) *Branch {
	r := &Reference{From: b, To: above}
	if how == LookedUp {
		r.From, r.To = above, b
	}
	for _, x := range r.To.Key {
		r.Key = append(r.Key, r.From.Bind(x))
	}
	b.Above, b.Tie, b.Reference, above.Below = above, how, r, append(above.Below, b)
	return b
}

// show marks the fewest branches that give the values that are read. order has each
// branch after the one above.
func (l *Lookups) show(order []*Branch, read analyze.Set) {
	show := func(b *Branch) {
		for ; b != nil; b = b.Above {
			b.Shown = true
		}
	}
	show(l.Root)
	first := map[int]*Branch{}
	for _, b := range order {
		fresh := b.vars
		if b.Reference != nil {
			fresh &^= analyze.Of(b.Reference.To.Key...)
		}
		for x := range fresh.All() {
			if first[x] == nil {
				first[x] = b
			} else {
				l.Equalities, read = append(l.Equalities, Equality{x, b}), read|analyze.Of(x)
				show(b)
			}
		}
		if b.Tie == LookedUp && b.Optional() {
			show(b)
		}
	}
	for x := range read.All() {
		l.Owners[x] = first[x]
		show(first[x])
	}
	for _, b := range order[1:] {
		switch {
		case b.Tie == LookedUp:
			b.Shown = b.Above.Shown
		case b.Shown:
			b.Tie = Listed
		}
	}
}

// weigh sets a branch's payload, once those below have theirs.
func (b *Branch) weigh() {
	if !b.Shown {
		b.Payload = Count
	}
	if b.Weighs() {
		b.Payload = Sums
	}
	for _, below := range b.Below {
		if !below.Shown && below.Weighted {
			b.Payload = max(b.Payload, below.Payload)
		}
	}
}

// finds reports whether a row of b has at most one match in a neighbour.
func (b *Branch) finds(neighbour *Branch) bool {
	lower := b
	if neighbour.Above == b {
		lower = neighbour
	}
	return neighbour.Key != nil && analyze.Of(lower.Reference.To.Key...).Contains(analyze.Of(neighbour.Key...))
}

// determined lists the shown branches in which a row of b has at most one match, b too.
func (b *Branch) determined() []*Branch {
	all := []*Branch{b}
	for i := 0; i < len(all); i++ {
		for _, next := range append([]*Branch{all[i].Above}, all[i].Below...) {
			if next != nil && next.Shown && !slices.Contains(all, next) && all[i].finds(next) {
				all = append(all, next)
			}
		}
	}
	return all
}

// shown lists the branches that are.
func (l *Lookups) shown() []*Branch {
	return slices.DeleteFunc(slices.Clone(l.Branches), func(b *Branch) bool { return !b.Shown })
}

// climbs reports whether the way from a row of b to the root has no loop.
func (b *Branch) climbs() bool { return b.Above == nil || b.finds(b.Above) && b.Above.climbs() }

// tellsApart reports whether no two tuples of the shown branches agree on some variables.
func (l *Lookups) tellsApart(vars analyze.Set) bool {
	var known facts
	for _, b := range l.shown() {
		if b.Key != nil {
			known.keys = append(known.keys, dependency{analyze.Of(b.Key...), b.vars})
		}
	}
	vars = known.determine(vars)
	return !slices.ContainsFunc(l.shown(), func(b *Branch) bool {
		if b.Key != nil {
			return !vars.Contains(b.vars)
		}
		a := b.Source.Atom
		columns := a.Table.Key
		if columns == nil {
			columns = slices.Concat(b.Reads())
		}
		return slices.ContainsFunc(columns, func(c int) bool {
			return !slices.ContainsFunc(a.Binds, func(bind query.Bind) bool { return column(bind.Expr) == c && vars.Has(bind.Var) })
		})
	})
}

// serves finds where the reads of a result that is not stored start, and reports
// whether each takes constant delay. read is false if only changes are wanted.
func (l *Lookups) serves(q *query.Query, read bool) bool {
	grouped := q.Grouped && (len(q.GroupBy) == 0 || q.Having != nil || slices.ContainsFunc(q.GroupBy, (*query.Expr).Fails) ||
		slices.ContainsFunc(q.Aggregates, func(a query.Aggregate) bool { return a.Arg != nil }))
	if grouped || len(q.Conditions) > 0 || len(l.Equalities) > 0 {
		return false
	}
	for _, index := range q.Indexes {
		if !l.start(q, index) {
			return false
		}
	}
	if !q.Grouped && !q.Distinct {
		return !read || l.tellsApart(keptVars(q))
	}
	var outputs analyze.Set
	for o := range q.Outputs {
		if x, ok := OutputVar(q, o); ok {
			outputs |= analyze.Of(x)
		}
	}
	for _, b := range l.shown() {
		if b.Key != nil && b.Source != nil && !b.Optional() && outputs.Contains(analyze.Of(b.Key...)) && len(b.determined()) == len(l.shown()) {
			l.Anchor = b
			return true
		}
	}
	return false
}

// start finds the branch whose key an index has. If there is none, and the root has
// the index's columns, a new root stands for their values.
func (l *Lookups) start(q *query.Query, index query.Index) bool {
	vars, all := shownVars(q, index.Outputs)
	given := analyze.Of(vars...)
	if !all || given.Len() < len(vars) || slices.ContainsFunc(vars, func(x int) bool { return q.Vars[x].Type.Loose() }) {
		return false
	}
	for _, b := range l.shown() {
		if analyze.Of(b.Key...) == given && !b.Optional() && b.climbs() {
			l.Starts = append(l.Starts, b)
			return true
		}
	}
	if l.Root.Source == nil || !l.Root.vars.Contains(given) {
		return false
	}
	root := &Branch{Key: vars, Shown: true, vars: given, size: l.Root.size}
	tie(root, l.Root, Listed)
	l.Root, l.Branches, l.Starts = root, append(l.Branches, root), append(l.Starts, root)
	return true
}
