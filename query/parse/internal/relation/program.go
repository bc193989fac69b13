package relation

import (
	"slices"

	"github.com/mvivm/mvivm/query"
	"github.com/mvivm/mvivm/query/parse/internal/catalog"
	"github.com/mvivm/mvivm/query/parse/internal/fault"
	"github.com/mvivm/mvivm/query/parse/internal/lower"
)

// View is a result that users read.
type View struct {
	*Result
	Name string
	Pos  query.Pos
	Text string
	// Called makes it a read, and Listed a view. One that is both has no parameter.
	Called, Listed bool
	One            bool          // a call gives one row
	Method         *query.Method // sqlc's, or nil
}

// Alone builds the program of one view. If asWritten, one that is a single block
// as it stands is not rewritten.
func (b *Builder) Alone(v View, asWritten bool) *query.Program {
	e := b.newEmitter()
	e.owner = v.Name
	e.count(v.Relation)
	if s, ok := v.Relation.(*Select); ok && v.Order == nil && v.Listed {
		s = s.showing(Span(0, len(v.Names)))
		switch {
		case !e.lone(s):
			s = e.optimise(s)
		case !asWritten:
			s = e.optimise(e.factoredAlike(s))
		}
		if e.lone(s) {
			return e.loneProgram(v, s)
		}
		v.Result = &Result{Relation: s, Names: v.Names, Set: v.Set}
	}
	return e.program(v.Name, func(_ View, err error) { fault.Raise(err) }, v)
}

// factoredAlike factors the ORs of a lone s. A column that is joined is never NULL,
// but an output keeps the type that the joins which the user wrote give it.
func (e *emitter) factoredAlike(s *Select) *Select {
	factored := s
	for next := e.factorOr(s); next != nil; next = e.factorOr(factored) {
		e.spend(next, 0)
		next.note(factorOr)
		factored = next.finish()
	}
	if factored == s {
		return s
	}
	written, now := lower.Query(e.view("", s)), lower.Query(e.view("", factored))
	factored = factored.clone()
	for i, o := range written.Outputs {
		if o.Expr.Type.Nullable && !now.Outputs[i].Expr.Type.Nullable {
			factored.Outputs[i] = lower.Nullable(factored.Outputs[i])
		}
	}
	return factored.finish()
}

// Together builds one program for several views, which share what nodes they can.
// It passes the fault of each read to refuse, and goes on with the others.
func (b *Builder) Together(name string, views []View, refuse func(View, error)) *query.Program {
	e := b.newEmitter()
	for _, v := range views {
		e.count(v.Relation)
	}
	p := e.program(name, refuse, views...)
	p.Database = true
	return p
}

// lone reports whether s is an inner join of the user's tables.
func (e *emitter) lone(s *Select) bool {
	return len(s.Items) > 0 && !s.Items[0].Semi && !slices.ContainsFunc(s.Items, func(item Item) bool {
		in, ok := item.Relation.(*Stream)
		return !ok || e.scans[in.Table] != in || item.Join != Inner
	})
}

func (e *emitter) loneProgram(v View, s *Select) *query.Program {
	block := e.view(v.Name, s)
	block.Pos, block.Text = v.Pos, v.Text
	for i, name := range v.Names {
		block.Outputs[i].Name = name.Text
	}
	q := lower.Query(block)
	columns := mapEach(q.Outputs, func(o query.Output) Column { return Column{o.Name, o.Expr.Type} })
	rows := e.add(v.Name, v.Pos, &query.Block{Query: q}, columns, nil, func(i int) query.GoType { return q.Outputs[i].Go })
	e.noteRewrites(rows, s.rewrites)
	p := &query.Program{Name: v.Name, Tables: q.Tables, Nodes: e.nodes, Views: []*query.View{describe(v, rows)}, Lone: q}
	e.addListing(p, v)
	return p
}

func (e *emitter) program(name string, refuse func(View, error), views ...View) *query.Program {
	p := &query.Program{Name: name}
	for _, v := range views {
		e.names[v.Name] = true
	}
	for _, v := range views {
		if e.owner, e.work = v.Name, 0; !v.Listed {
			if err := fault.Catch(func() { e.addRead(p, v) }); err != nil {
				refuse(v, err)
			}
			continue
		}
		before := len(e.nodes)
		rows := e.shown(v.Name, v.Relation, v.Order == nil)
		if last := len(e.nodes) - 1; last >= before && e.nodes[last].Out == rows.Table.Bound && len(e.nodes[last].Op.Reads()) > 0 &&
			!slices.ContainsFunc(e.nodes, func(n *query.Node) bool { return n.Name == v.Name }) {
			e.nodes[last].Name, e.nodes[last].Out.Name = v.Name, v.Name
		}
		// A column that only served to pick the rows is not needed to read them.
		kept := Span(0, len(v.Names))
		order := slices.Clone(v.Order)
		for i, key := range order {
			if order[i].Column = slices.Index(kept, key.Column); order[i].Column < 0 {
				order[i].Column, kept = len(kept), append(kept, key.Column)
			}
		}
		view := describe(v, rows.pick(kept).filled())
		view.Order = order
		p.Views = append(p.Views, view)
		e.addListing(p, v)
	}
	p.Nodes = e.nodes
	var read []*query.Table
	for _, n := range p.Nodes {
		if block, ok := n.Op.(*query.Block); ok {
			block.Name = n.Name
		}
		read = append(read, n.Op.Reads()...)
	}
	for _, v := range p.Views {
		read = append(read, v.From.Table)
	}
	for _, t := range read {
		if !slices.Contains(p.Tables, t) && !slices.ContainsFunc(p.Nodes, func(n *query.Node) bool { return n.Out == t }) {
			p.Tables = append(p.Tables, t)
		}
	}
	return p
}

// shown emits a view's relation, with the types that users see. If direct, a
// Select gets a block even if it needs none, so that it can be read from there.
func (e *emitter) shown(name string, r Relation, direct bool) *Stream {
	converts := slices.ContainsFunc(Columns(r), exact)
	switch r := r.(type) {
	case *Order:
		if converts {
			return e.ordered(name, r, e.shown(name+"_unordered", e.limitedInput(r), false))
		}
	case *Select:
		if converts || direct {
			return e.block(name, e.overStreams(e.optimise(r)), true)
		}
	default:
		if converts {
			return e.block(name, e.overStreams(e.Over(name+"_rows", r.(*SetOp).Pos, r).finish()), true)
		}
	}
	return e.emitAll(name, r)
}

// describe is the view that shows the first columns of a stream.
func describe(v View, rows *Stream) *query.View {
	view := &query.View{Name: v.Name, Pos: v.Pos, Text: v.Text, From: rows.input(), Set: v.Set}
	fields := catalog.Namer{}
	for i, name := range v.Names {
		e := view.From.Columns[i]
		view.Outputs = append(view.Outputs, query.Output{
			Name: name.Text, Field: fields.Take(query.GoName(name.Text)), Expr: e, Go: goType(e.Type, i, []*Stream{rows}),
		})
	}
	return view
}
