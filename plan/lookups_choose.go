package plan

import (
	"cmp"
	"slices"

	"github.com/mvivm/mvivm/analyze"
	"github.com/mvivm/mvivm/query"
)

// candidate is one way to plan a query as [Lookups].
type candidate struct {
	*Lookups
	stored    bool
	exponents []analyze.Width // by atom
	most, sum analyze.Width
}

// lookups returns the best plan of that kind, or nil if there is none whose bound is as
// low as a rival's. pads has the row that stands in for each optional atom.
func (c *chooser) lookups(rival *Plan, pads []*query.Atom) *Plan {
	q := c.q
	if c.opts.Engine == Multivariate || len(q.Atoms) == 0 || !c.suitsLookups() {
		return nil
	}
	g := newKeyGraph(q, pads)
	if g == nil {
		return nil
	}
	fails := rowsMayFail(q)
	// A row that fails is noticed only when it is read or reported, if so it is in the rival.
	unchecked := fails && pads == nil && !rival.Result.Stored
	var best *candidate
	for _, way := range []struct{ wanted, stored, checked bool }{
		{!c.opts.Partial && !(len(q.Atoms) == 1 && (q.Grouped || q.Distinct)), false, fails},
		{len(q.Atoms) > 1 || rival.Result.Stored, true, false},
		{unchecked, false, false},
	} {
		var found *candidate
		for root := 0; way.wanted && root < len(q.Atoms); root++ {
			l := g.hang(root, c.sizeOf)
			if l == nil || !way.stored && !l.serves(q, c.setting == nil || c.setting.read) {
				continue
			}
			l.Checked = way.checked
			if next := c.price(l, way.stored); next.within(rival) && (found == nil || next.compare(found) < 0) {
				found = next
			}
		}
		if found != nil && (best == nil || found.most.Less(best.most)) {
			best = found
		}
	}
	if best == nil {
		return nil
	}
	return c.assemble(best)
}

// suitsLookups leaves to the views the joins of sets and bags alone, whose sources
// hold the tables, and the blocks that only map the rows of one input.
func (c *chooser) suitsLookups() bool {
	q := c.q
	if c.setting != nil {
		return len(q.Atoms) > 1 || q.Grouped
	}
	return slices.ContainsFunc(q.Tables, (*query.Table).Replaces)
}

func (c *chooser) sizeOf(t *query.Table) analyze.Width {
	if c.setting == nil {
		return linear
	}
	return c.setting.inputs[t].rows
}

// rowsMayFail reports whether computing a row of the result can fail.
func rowsMayFail(q *query.Query) bool {
	return slices.ContainsFunc(q.Aggregates, Overflows) || slices.ContainsFunc(q.Outputs, func(o query.Output) bool { return o.Expr.Fails() })
}

// price derives the exponent of each atom's updates.
func (c *chooser) price(l *Lookups, stored bool) *candidate {
	found := &candidate{Lookups: l, stored: stored}
	lists := stored || l.Checked || c.setting != nil && c.setting.feeds
	for _, b := range l.Branches[:len(c.q.Atoms)] {
		w := l.work(b, lists)
		if c.opts.InsertOnly && l.onlyGrows() {
			w = analyze.Min(w, l.tuples(nil).Minus(1))
		}
		found.exponents = append(found.exponents, w)
		found.most, found.sum = analyze.Max(found.most, w), found.sum.Add(w)
	}
	return found
}

// work bounds the steps of one change of a branch. lists says that listing the tuples
// that change is work.
func (l *Lookups) work(b *Branch, lists bool) (work analyze.Width) {
	var visits analyze.Width // of the rows of b
	distinct := true         // no row is visited twice
	for ; ; b = b.Above {
		if b.Shown && lists {
			listing := visits.Add(l.tuples(b))
			if distinct {
				listing = analyze.Min(listing, l.tuples(nil))
			}
			work, lists = analyze.Max(work, listing), false
		}
		switch above := b.Above; {
		case above == nil:
			return work
		case b.finds(above):
			distinct = distinct && (visits == analyze.Width{} || above.finds(b))
		case b.Optional() && above.Above == nil && !slices.ContainsFunc(above.Below, func(o *Branch) bool { return !o.Optional() }):
			return work // the loop only lists changes
		case distinct:
			visits = above.size
		default:
			visits = visits.Add(above.size)
		}
		work = analyze.Max(work, visits)
	}
}

// tuples bounds those of the shown branches that have one row of fixed, or all for nil.
func (l *Lookups) tuples(fixed *Branch) (w analyze.Width) {
	open := l.shown()
	for {
		if fixed != nil {
			known := fixed.determined()
			open = slices.DeleteFunc(open, func(b *Branch) bool { return slices.Contains(known, b) })
		}
		if len(open) == 0 {
			return w
		}
		fixed = slices.MaxFunc(open, func(a, b *Branch) int { return len(a.determined()) - len(b.determined()) })
		w = w.Add(fixed.size)
	}
}

// onlyGrows reports whether a stream of inserts visits each row O(1) times: one
// branch determines all, and no weight changes.
func (l *Lookups) onlyGrows() bool {
	return !slices.ContainsFunc(l.Branches, func(b *Branch) bool {
		return b.Optional() || !b.Shown && b.Weighted || !b.Shown && b.Tie == LookedUp || b.Source != nil && b.Source.Atom.Table.Key == nil
	}) && slices.ContainsFunc(l.shown(), func(b *Branch) bool { return len(b.determined()) == len(l.shown()) })
}

// within reports whether the bound is lower than a rival's, or else the same, and no
// higher for any table that nothing refers to.
func (c *candidate) within(rival *Plan) bool {
	if c.most != rival.Exponent {
		return c.most.Less(rival.Exponent)
	}
	for i, w := range c.exponents {
		if !c.Branches[i].referenced() && rival.atomExponents[i].Less(w) {
			return false
		}
	}
	return true
}

func (b *Branch) referenced() bool {
	return b.Tie == LookedUp || slices.ContainsFunc(b.Below, func(below *Branch) bool { return below.Tie != LookedUp })
}

// compare prefers the lower bounds, then more sums, then the filtered side first.
func (c *candidate) compare(o *candidate) int {
	return cmp.Or(c.most.Compare(o.most), c.sum.Compare(o.sum), len(c.shown())-len(o.shown()), c.waste()-o.waste())
}

// waste weighs the lookups that no filter narrows. A row is listed above only once its
// lookups have a match, so they should turn away the rows of the largest tables.
func (l *Lookups) waste() (waste int) {
	for _, b := range l.Branches {
		if b.Tie == LookedUp && b.Source.Atom.Filter == nil {
			n := len(b.Above.determined())
			waste += n * n * n
		}
	}
	return waste
}

// assemble makes the plan of a candidate.
func (c *chooser) assemble(best *candidate) *Plan {
	q, l := c.q, best.Lookups
	b := c.newBuilder(choice{shape: listed})
	if best.stored {
		b.choice.shape = joined
	}
	b.Lookups, b.Exponent, b.atomExponents = l, best.most, best.exponents
	b.makeVars()
	b.makeTables()
	b.describeResult()
	for i, branch := range l.Branches[:len(q.Atoms)] {
		s := branch.Source
		t := b.Tables[slices.Index(q.Tables, s.Atom.Table)]
		branch.Name, t.Sources, b.Sources = b.name(b.atomName(s.Atom)), append(t.Sources, s), append(b.Sources, s)
		if !l.Checked {
			s.Trials = b.trials(i)
		}
		if len(branch.Below) > 0 || branch.Tie != Summed && !(branch.Tie == Top && best.stored) {
			b.keep(branch, t)
		}
		if branch.Shown {
			b.Result.Payload = max(b.Result.Payload, branch.Payload)
			if s.Atom.Table.Key == nil {
				b.Result.Payload = max(b.Result.Payload, Count)
			}
		}
		if best.exponents[i] == best.most && best.most != (analyze.Width{}) {
			b.Costly = append(b.Costly, i)
		}
	}
	if l.Root.Source == nil {
		b.keepValues(l.Root)
	}
	for _, branch := range l.Branches {
		if r := branch.Reference; r != nil {
			r.To.Slots.Referenced = true
			r.replaceColumn()
		}
	}
	if best.stored || c.setting != nil && c.setting.feeds {
		l.markLent(q)
	}
	if !best.stored {
		b.nameReaders()
	}
	return b.Plan
}

// keep gives a branch the slots of its table.
func (b *builder) keep(branch *Branch, t *Table) {
	s := b.SlotsOf(t.Full)
	if s == nil {
		s = &Slots{Name: t.GoName, Bag: t.Key == nil}
		if b.Inner || s.Bag {
			s.Table = copyOf(t.Full, b.Query.ColumnsRead(t.Full))
		} else {
			s.hold(t)
		}
		b.Lookups.Slots = append(b.Lookups.Slots, s)
	}
	branch.Slots, s.Branches = s, append(s.Branches, branch)
}

// copyOf describes a table's key and the columns that are read. All those are the key of a bag.
func copyOf(whole *query.Table, read []int) *Table {
	keyed := *whole
	if keyed.Primary = true; keyed.Key == nil {
		keyed.Key = read
	}
	t := newTable(&keyed, true, read)
	t.Full = whole
	return t
}

// keepValues gives slots to a root that stands for the values of an index.
func (b *builder) keepValues(root *Branch) {
	root.Name = b.name("By" + b.spell(pick(b.varOf, root.Key)...))
	t := &query.Table{Name: root.Name, GoName: root.Name}
	for i, x := range root.Key {
		field := b.name(root.Name + query.GoName(b.Query.Vars[x].Name))
		t.Key, t.Columns = append(t.Key, i), append(t.Columns, query.Column{Field: field, Type: b.Query.Vars[x].Type})
	}
	for slices.ContainsFunc(b.Tables, func(o *Table) bool { return o.GoName == t.GoName }) {
		t.GoName += "_"
	}
	root.Slots = &Slots{Name: t.GoName, Table: &Table{Table: t}, Branches: []*Branch{root}}
	b.Lookups.Slots = append(b.Lookups.Slots, root.Slots)
}

// replaceColumn holds a column as the reference that it makes, if that loses nothing.
func (r *Reference) replaceColumn() {
	from, to := r.From.Slots, r.To.Slots
	if from == nil || from.Bag || len(r.Key) > 1 {
		return
	}
	at := column(r.Key[0])
	if at < 0 || slices.Equal(from.Full.Key, []int{at}) || to.Columns[to.Key[0]].Type.Nullable {
		return
	}
	// A number is as small as an id. Holding it too spares a row that its filter drops from
	// having a parent, and GetT from visiting that. Tables of details are too large for both.
	c := from.Full.Columns[at]
	if from.Target(c.Field) == nil && (c.Type.Kind != query.Int || r.From.Source.Atom.Filter == nil && len(from.Key) > 1) {
		r.Field = c.Field
	}
}

// nameReaders lists the reads of a result that lies in the slots.
func (b *builder) nameReaders() {
	r := &b.Result
	if b.Options.Only != Changes || b.mayDoubt() {
		r.All = &Reader{Name: "All"}
	}
	if r.Set {
		r.Contains = &Reader{Name: "Contains"}
	}
	for _, index := range b.Query.Indexes {
		r.Lookups = append(r.Lookups, &Reader{Name: index.Method})
	}
}
