package relation

import (
	"slices"

	"github.com/mvivm/mvivm/query"
	"github.com/mvivm/mvivm/query/parse/internal/catalog"
	"github.com/mvivm/mvivm/query/parse/internal/fault"
	"github.com/mvivm/mvivm/query/parse/internal/syntax"
	"github.com/mvivm/mvivm/query/parse/internal/typed"
)

// Param is a parameter of a query, and the outer column that stands for it.
type Param struct {
	query.Param
	Column   *query.Expr
	Optional bool // users can give it NULL
	Rank     int  // of its argument, in the order of first use
}

// reader plans one read.
type reader struct {
	*emitter
	program *query.Program
	read    *query.Read
	params  []Param
	// values points the parameters, and the columns of the steps so far, at the read's own.
	values Values
	width  int
	lists  map[int]int // for each list's atom, the keys that read it
	looped int         // the atom of the read's Each, or -1
}

// lookup is a step in the making.
type lookup struct {
	rows  *Select // whose conditions may read what is known before it
	order []query.Sort
	seeks bool // it may choose an order, for the sake of a range
	paged bool // an OFFSET counts its rows
	query.Step
}

func (r *reader) param(atom int) int {
	return slices.IndexFunc(r.params, func(p Param) bool { return atomOf(p.Column) == atom })
}

func (r *reader) isList(atom int) bool { return r.param(atom) >= 0 && r.params[r.param(atom)].List }

// addRead adds a read to a program, and the views that it looks into.
func (e *emitter) addRead(p *query.Program, v View) {
	r := &reader{emitter: e, program: p, read: newRead(v), params: v.Params, values: Values{}, lists: map[int]int{}, looped: -1}
	for i, param := range v.Params {
		r.values[param.Column.Index] = &query.Expr{Op: query.OpVar, Type: param.Type, Pos: param.Column.Pos, Index: i}
	}
	l := &lifter{e.Builder, func(atom int) bool { return r.param(atom) >= 0 || atom == r.looped }, r.isList}
	top := l.liftAny(v.Pos, r.each(v.Relation))
	if r.read.Each != nil && v.Order != nil { // only the call can order the rows of all the elements
		r.steps(top, nil, false)
		r.read.Order = v.Order
	} else {
		r.steps(top, v.Order, v.Offset != nil)
	}
	r.addOutputs(v, mapEach(top.Outputs[:len(v.Names)], r.final))
	r.read.Order = mapEach(r.read.Order, func(key query.Sort) query.Sort {
		key.Column = Intern(&r.read.Columns, typed.NewSettler(nil).Settle(r.final(top.Outputs[key.Column]), false))
		return key
	})
	r.read.Limit, r.read.Offset = r.final(v.Limit), r.final(v.Offset)
	r.addParams(v.Method)
	p.Reads = append(p.Reads, r.read)
}

func newRead(v View) *query.Read {
	return &query.Read{Name: v.Name, Pos: v.Pos, Text: v.Text, One: v.One, Listed: v.Listed, Embeds: slices.Clone(v.Embeds), Method: newMethod(v)}
}

// addListing adds the read that lists a program's last view, if users call that.
func (e *emitter) addListing(p *query.Program, v View) {
	if !v.Called {
		return
	}
	r, view := &reader{emitter: e, read: newRead(v)}, p.Views[len(p.Views)-1]
	r.read.Steps = []query.Step{{View: view, Lookups: []query.Lookup{{}}}}
	r.addOutputs(v, mapEach(Span(0, len(view.Outputs)), func(i int) *query.Expr {
		t := view.Outputs[i].Expr.Type
		t.Shown = query.ShownExactly
		return reference(v.Pos, t, 0, i)
	}))
	p.Reads = append(p.Reads, r.read)
}

// final is e, which may be nil, over the read's own columns. Only a key can read a list.
func (r *reader) final(e *query.Expr) *query.Expr {
	for _, ref := range Refs(e) {
		if r.isList(atomOf(ref)) {
			fault.Mend(ref.Pos, "compare it with a column of one table of its own query", "a list cannot be looked up here")
		}
	}
	return r.values.Apply(typed.WithoutSame(e))
}

// steps plans the loops of a lifted Select. Its items that read no parameter are
// joined in one view, and each of the others is looked up for each row of that.
func (r *reader) steps(top *Select, order []query.Sort, paged bool) {
	main := &lookup{rows: &Select{Pos: top.Pos}, seeks: order == nil}
	first, later := r.detach(top, order), []Item(nil)
	for _, item := range top.Items {
		switch outer := mapEach(Outer(item.Relation), atomOf); {
		case !slices.ContainsFunc(outer, func(atom int) bool { return !main.rows.has(atom) }):
			main.rows.Items = append(main.rows.Items, item)
		case !slices.ContainsFunc(outer, top.has) && AtMostOne(item.Relation):
			first = append(first, item)
		default:
			later = append(later, item)
		}
	}
	pending := where(operands(query.OpAnd, top.Where...), func(c *query.Expr) bool { return !typed.IsTruth(c, true) })
	// ready takes the conditions that read only what is known, and some more atoms.
	ready := func(more func(atom int) bool) (taken []*query.Expr) {
		pending = slices.DeleteFunc(pending, func(c *query.Expr) bool {
			waits := slices.ContainsFunc(Refs(c), func(ref *query.Expr) bool { return r.values[ref.Index] == nil && !more(atomOf(ref)) })
			if !waits {
				taken = append(taken, c)
			}
			return !waits
		})
		return taken
	}
	known := func() *query.Expr { return r.final(conjunction(ready(func(int) bool { return false })...)) }
	probe := func(item Item) {
		filter := r.probe(item)
		r.read.Steps[len(r.read.Steps)-1].Filter = conjunction(filter, known())
	}
	r.read.Filter = known()
	for _, item := range first {
		probe(item)
	}
	sorted := main.rows.Items != nil
	for _, key := range order {
		sorted = sorted && readsOnly(top.Outputs[key.Column], main.rows.has)
	}
	if main.rows.Items != nil {
		main.rows.Where = ready(main.rows.has)
		main.paged, main.Ordered = paged && sorted, sorted && order != nil
		for _, key := range order {
			if sorted {
				key.Column = r.Show(main.rows, top.Outputs[key.Column])
				main.order = append(main.order, key)
			}
		}
		wanted := slices.Concat(top.Outputs, pending)
		for _, item := range later {
			wanted = append(wanted, Outer(item.Relation)...)
		}
		r.add(main, wanted)
	}
	for _, item := range later {
		probe(item)
	}
	if !sorted || main.Ordered {
		r.read.Order = order
	}
}

// detach gives the call a use of its own of each item that is one row for all, such as
// the clock, and returns those. It then reads them wherever nothing maintained must,
// so that a change of that one row does not change every row of the main view.
func (r *reader) detach(top *Select, order []query.Sort) (detached []Item) {
	single := func(item Item) bool {
		return item.Join != Anti && !item.Semi && closed(item.Relation) && AtMostOne(item.Relation)
	}
	if !slices.ContainsFunc(top.Items, func(item Item) bool { return item.Join == Inner && closed(item.Relation) && !single(item) }) {
		return nil
	}
	top.Where, top.Outputs = operands(query.OpAnd, top.Where...), slices.Clone(top.Outputs)
	late := func(e *query.Expr) bool { return !readsOnly(e, top.has) }
	for _, item := range where(top.Items, single) {
		own := r.Item(r.Atoms[item.Atom].Name, r.Atoms[item.Atom].Pos, item.Relation, item.Join)
		values, moved := Values{}.Set(item.Atom, r.ColumnsOf(own)), false
		var kept []*query.Expr
		move := func(e *query.Expr, can bool) *query.Expr {
			if !can {
				kept = append(kept, e)
				return e
			}
			moved = moved || readsAny(e, is(item.Atom))
			return values.Apply(e)
		}
		for i, c := range top.Where {
			top.Where[i] = move(c, late(c))
		}
		for i, e := range top.Outputs {
			top.Outputs[i] = move(e, late(e) || !slices.ContainsFunc(order, func(key query.Sort) bool { return key.Column == i }))
		}
		for _, other := range top.Items {
			kept = append(kept, Outer(other.Relation)...)
		}
		if !moved {
			continue
		}
		detached = append(detached, own)
		if !slices.ContainsFunc(kept, func(e *query.Expr) bool { return readsAny(e, is(item.Atom)) }) {
			top.Items = where(top.Items, func(other Item) bool { return other.Atom != item.Atom })
		}
	}
	return detached
}

// probe adds the step of an item, all of whose outer columns are known by then.
// It returns the filter that makes it an Anti, if it is one.
func (r *reader) probe(item Item) *query.Expr {
	pos, rows := r.Atoms[item.Atom].Pos, item.Relation
	step := &lookup{seeks: true}
	// A test for existence need not be free of duplicates.
	if s, ok := rows.(*Select); ok && (item.Join == Anti || s.Distinct && Refs(s.Outputs...) == nil && !s.Grouped) {
		s = s.clone()
		s.Distinct, step.First, rows = false, true, s
		s.finish()
	}
	outer := mapEach(Outer(rows), atomOf)
	l := &lifter{r.Builder, func(atom int) bool { return slices.Contains(outer, atom) }, r.isList}
	step.rows = l.lift(pos, rows)
	for _, inner := range step.rows.Items {
		l.refuse("in a subquery or an outer join that stands in another with a parameter", "", Outer(inner.Relation)...)
	}
	outputs := step.rows.Outputs
	step.rows.Outputs, step.rows.Names = nil, nil
	if item.Join != Inner {
		step.Miss, step.First = query.Pad, step.First || item.Join == Anti
	}
	// The padded row has NULL even for an output that is a constant, so one column marks the others.
	marker := r.Show(step.rows, typed.Truth(pos, true))
	found := r.add(step, outputs)[marker]
	r.values.Set(item.Atom, mapEach(outputs, func(e *query.Expr) *query.Expr {
		if value := r.final(e); item.Join == Inner || e.Op == query.OpColumn && step.rows.Holds(e) {
			return value
		}
		return typed.New(query.OpCase, e.Pos, e.Type, typed.Present(found), r.final(e), typed.Null(e.Pos, e.Type))
	}))
	if item.Join == Anti {
		return typed.New(query.OpIsNull, pos, typed.Bool, found)
	}
	return nil
}

// add makes a view of a lookup's rows, with the columns that some expressions want.
// It returns the read's references to the view's columns.
func (r *reader) add(step *lookup, wanted []*query.Expr) []*query.Expr {
	s := step.rows
	late := where(s.Where, func(c *query.Expr) bool { return !readsOnly(c, s.has) })
	s.Where = where(s.Where, func(c *query.Expr) bool { return readsOnly(c, s.has) })
	whole := r.common(s, late)
	// A column that the keys fix orders nothing.
	for _, own := range whole.own {
		fixed, had := r.Show(s, own), len(step.order)
		step.order = slices.DeleteFunc(step.order, func(key query.Sort) bool { return key.Column == fixed })
		step.seeks = step.seeks || had > 0 && len(step.order) == 0
	}
	if len(step.order) == 0 {
		step.order = nil
	}
	before, after, rest := r.ranges(step, whole.match)
	whole.match = rest
	branches, several := r.split(s, whole)
	step.Ordered = step.Ordered && (several || slices.ContainsFunc(whole.values, func(e *query.Expr) bool { return readsAny(e, r.isList) }))
	var indexes []query.Index
	for _, b := range branches {
		index := query.Index{Outputs: mapEach(b.own, func(e *query.Expr) int { return r.Show(s, e) })}
		at := slices.IndexFunc(indexes, func(other query.Index) bool { return slices.Equal(other.Outputs, index.Outputs) })
		if at < 0 {
			at, indexes = len(indexes), append(indexes, index)
		}
		step.Lookups, wanted = append(step.Lookups, query.Lookup{Index: at}), slices.Concat(wanted, b.match)
	}
	for _, ref := range where(Refs(slices.Concat(wanted, before, after)...), s.Holds) {
		r.Show(s, ref)
	}
	name := r.read.Name
	if len(r.read.Steps) > 0 || step.Miss == query.Pad {
		name += "_" + r.Label(s)
	}
	rows := r.emitAll(name, r.Build(s)).pick(Span(0, len(s.Outputs))).filled()
	names := mapEach(rows.columns, func(c Column) syntax.Name { return syntax.Name{Text: c.Name} })
	step.View = describe(View{Result: &Result{Names: names}, Name: name + "_index", Pos: r.read.Pos, Text: r.read.Text}, rows)
	if step.paged && step.order == nil { // only an order gives positions
		step.order = []query.Sort{{}}
	}
	step.View.Hidden, step.View.Order, step.View.Indexes = true, step.order, indexes
	step.View = r.keep(step.View)
	columns := make([]*query.Expr, len(rows.columns))
	for i, c := range rows.columns {
		c.Type.Nullable = c.Type.Nullable || step.Miss == query.Pad
		if columns[i] = reference(s.Pos, c.Type, 0, r.width+i); i < len(s.Outputs) && s.Outputs[i].Op == query.OpColumn {
			r.values[s.Outputs[i].Index] = columns[i]
		}
	}
	step.Before, step.After = r.final(disjunction(before)), r.final(disjunction(after))
	for i, b := range branches {
		l := &step.Lookups[i]
		l.Guard, l.Match = r.final(conjunction(b.guard...)), r.final(conjunction(b.match...))
		l.Keys = mapEach(b.values, func(e *query.Expr) *query.Expr { return r.values.Apply(typed.WithoutSame(e)) })
	}
	if r.width += len(columns); r.width > catalog.MaxColumns {
		fault.At(s.Pos, "the query reads more than the limit of %d columns", catalog.MaxColumns)
	}
	r.read.Steps = append(r.read.Steps, step.Step)
	return columns
}

// keep adds a hidden view to the program, or returns an equal one that it has already.
func (r *reader) keep(v *query.View) *query.View {
	for _, other := range r.program.Views {
		if other.Hidden && other.From.Table == v.From.Table && query.Equal(other.From.Filter, v.From.Filter) &&
			slices.EqualFunc(other.From.Columns, v.From.Columns, query.Equal) && slices.Equal(other.Order, v.Order) &&
			slices.EqualFunc(other.Indexes, v.Indexes, func(a, b query.Index) bool { return slices.Equal(a.Outputs, b.Outputs) }) {
			return other
		}
	}
	v.Name = r.names.Take(v.Name)
	r.program.Views = append(r.program.Views, v)
	return v
}
