package relation

import (
	"fmt"
	"slices"

	"github.com/mvivm/mvivm/query"
	"github.com/mvivm/mvivm/query/parse/internal/catalog"
	"github.com/mvivm/mvivm/query/parse/internal/fault"
	"github.com/mvivm/mvivm/query/parse/internal/typed"
)

const (
	maxNodes = 1000 // of one generated type
	// maxWork bounds the rewriting and emitting of one view, whatever they lead to, at about a second.
	maxWork = 2_000_000
	// itemWork is what an item, or a Select itself, costs beside one operand or operator.
	itemWork = 10
)

// emitter turns closed relations into the nodes of one program.
type emitter struct {
	*Builder
	uses   map[Relation]int
	done   map[request]*Stream
	pushed map[Relation][]*query.Expr // the filters that each has taken in
	nodes  []*query.Node
	built  map[string][]built
	names  catalog.Namer
	// owner is the view being emitted, and work what it has taken so far.
	owner string
	work  int
}

// request asks for some columns of a relation.
type request struct {
	relation Relation
	columns  string
}

// built is a node, and the expressions that tell it from others of its shape.
type built struct {
	exprs []*query.Expr
	rows  *Stream
}

func (b *Builder) newEmitter() *emitter {
	return &emitter{
		Builder: b, uses: map[Relation]int{}, done: map[request]*Stream{}, pushed: map[Relation][]*query.Expr{},
		built: map[string][]built{}, names: catalog.Namer{},
	}
}

// count notes a use of r.
func (e *emitter) count(r Relation) {
	if e.uses[r]++; e.uses[r] == 1 {
		if table, ok := r.(*Stream); ok {
			e.names[table.Table.Name.Text] = true
		}
		for _, in := range r.inputs() {
			e.count(in)
		}
	}
}

// shared reports whether r has several readers. Fitting it to each would copy it.
func (e *emitter) shared(r Relation) bool { return e.uses[r] > 1 }

// spend charges for a pass over s, which has been rewritten so many times. Those count
// too, since each may have left more in an item's relation.
func (e *emitter) spend(s *Select, rounds int) {
	e.work += rounds + itemWork*(1+sizeOf(s.Items))
	for _, expr := range s.exprs() {
		expr.Walk(func(*query.Expr) { e.work++ })
	}
	if e.work > maxWork {
		fault.Mend(s.Pos, "make it smaller, or split it into views that do not read each other", "rewriting the view takes more than the limit of %d steps", maxWork)
	}
}

// emit returns a stream with the columns of r, of which at least those needed have values.
func (e *emitter) emit(name string, r Relation, need []int) *Stream {
	need = slices.Compact(slices.Sorted(slices.Values(need)))
	if s, ok := r.(*Select); ok && s.Grouped && e.shared(r) {
		// One node serves all the readers, but for the columns that could make it fail.
		need = slices.DeleteFunc(Span(0, len(s.Outputs)), func(i int) bool { return risky(s.Outputs[i]) && !slices.Contains(need, i) })
	}
	asked := request{r, fmt.Sprint(need)}
	if e.done[asked] != nil {
		return e.done[asked]
	}
	var rows *Stream
	switch r := r.(type) {
	case *Stream:
		return r
	case *clock:
		rows = e.node("clock", query.Pos{}, &query.Clock{}, r.columns, []int{})
	case *SetOp:
		rows = e.setOp(name, r, need)
	case *Order:
		// It keeps every column, since they all break ties, and all the readers of a
		// limit must see the same rows.
		rows = e.ordered(name, r, e.emitAll(name+"_unordered", e.limitedInput(r)))
	case *Unnest:
		rows = e.unnest(name, r, need)
	case *Cutoff:
		rows = e.cutoff(name, r, need)
	case *Select:
		if r.Distinct {
			need = Span(0, len(r.Outputs))
		}
		rows = e.selection(name, r.showing(need)).spread(r, need)
	}
	e.done[asked] = rows
	return rows
}

// emitAll returns a stream of all the columns of r.
func (e *emitter) emitAll(name string, r Relation) *Stream {
	return e.emit(name, r, Span(0, len(Columns(r))))
}

// showing is s with only some outputs.
func (s *Select) showing(outputs []int) *Select {
	c := s.clone()
	c.Outputs, c.Names = Pick(s.Outputs, outputs), mapEach(Pick(s.columns, outputs), func(c Column) string { return c.Name })
	return c.finish()
}

func (e *emitter) setOp(name string, s *SetOp, need []int) *Stream {
	if s.Rule != unionAll {
		return e.threshold(name, s.Pos, s.Rule, e.emitAll(name+"_left", s.Inputs[0]), e.emitAll(name+"_right", s.Inputs[1]))
	}
	var parts []*Stream
	for _, in := range s.Inputs {
		parts = append(parts, e.emit(name+"_of_"+e.Label(in), in, need).pick(need))
	}
	key := mapEach(keyOf(s), func(c int) int { return slices.Index(need, c) })
	if slices.Contains(key, -1) {
		key = nil
	}
	return e.union(name, s.Pos, key, parts...).spread(s, need)
}

// union gives the rows of all the parts, which have the same columns.
func (e *emitter) union(name string, pos query.Pos, key []int, parts ...*Stream) *Stream {
	if len(parts) == 1 {
		return parts[0]
	}
	parts = mapEach(parts, (*Stream).filled)
	return e.node(name, pos, &query.Union{Inputs: mapEach(parts, (*Stream).input)}, widened(parts...), key, parts...)
}

func widened(parts ...*Stream) []Column {
	columns := slices.Clone(parts[0].columns)
	for _, part := range parts {
		for i, c := range part.columns {
			columns[i].Type = widen(columns[i].Type, c.Type)
		}
	}
	return columns
}

// threshold applies a rule to one stream or two, which have the same columns.
func (e *emitter) threshold(name string, pos query.Pos, rule query.CountRule, sides ...*Stream) *Stream {
	sides = mapEach(sides, (*Stream).filled)
	op, key := &query.Threshold{Rule: rule, Left: sides[0].input()}, keyOf(sides[0])
	if rule != query.Distinct {
		op.Right = sides[1].input()
	}
	if key == nil && rule != query.ExceptAll && rule != query.IntersectAll {
		key = slices.DeleteFunc(Span(0, len(sides[0].Values)), func(i int) bool { return sides[0].Values[i].Op == query.OpConst })
	}
	return e.node(name, pos, op, widened(sides...), key, sides...)
}

// ordered applies o to the stream of its input.
func (e *emitter) ordered(name string, o *Order, in *Stream) *Stream {
	in = in.pick(Span(0, len(Columns(o.Input)))).filled()
	op := o.Order
	op.Rows, op.Windows = in.input(), slices.Clone(o.Windows)
	sorted := append(mapEach(o.By, func(s query.Sort) int { return s.Column }), o.Partition...)
	if key := keyOf(in); key != nil && !slices.ContainsFunc(key, func(c int) bool { return !slices.Contains(sorted, c) || loose(in.columns[c]) }) {
		op.Ties = query.CutTies // there are none
	}
	for i, w := range op.Windows {
		// The input's columns may have turned out never to be NULL.
		op.Windows[i].Step = Values{}.Set(0, scan(tableOf(name, o.Pos, in.columns)).Values).Apply(w.Step)
	}
	rows := e.node(name, o.Pos, &op, slices.Concat(in.columns, o.columns[len(Columns(o.Input)):]), keyOf(o), in)
	e.noteRewrites(rows, o.rewrites)
	return rows
}

func (e *emitter) cutoff(name string, c *Cutoff, need []int) *Stream {
	last := len(Columns(c.Rows)) - 1
	need = append(slices.DeleteFunc(need, func(i int) bool { return i >= last }), last)
	rows, bound := e.emit(name, c.Rows, need).pick(need), e.emitAll(name+"_bound", c.Bound).pick([]int{0})
	op := &query.Cutoff{Rows: rows.input(), Column: len(need) - 1, Op: c.Op, Bound: bound.input(), Mark: c.Mark}
	columns := slices.Clone(rows.columns)
	if c.Mark {
		columns, need = append(columns, Column{"passes", typed.Null(c.Pos, typed.Bool).Type}), append(need, last+1)
	}
	result := e.node(name+"_cut", c.Pos, op, columns, keyOf(rows), rows, bound).spread(c, need)
	if c.Mark && !c.columns[last+1].Type.Nullable {
		result = result.with(last+1, typed.New(query.OpCoalesce, c.Pos, typed.Bool, result.Values[last+1], typed.Truth(c.Pos, false)))
	}
	return result
}

func (e *emitter) unit() *Stream {
	return e.node("unit", query.Pos{}, &query.Unit{}, []Column{{"present", typed.Bool}}, []int{})
}

// node returns the rows of a node that reads some streams. Equal nodes are built once.
func (e *emitter) node(name string, pos query.Pos, op query.Operator, columns []Column, key []int, inputs ...*Stream) *Stream {
	shape, exprs := fmt.Sprintf("%T", op), []*query.Expr(nil)
	for _, in := range inputs {
		shape, exprs = shape+fmt.Sprintf(" %p %d", in.Table.Bound, len(in.Values)), append(append(exprs, in.Filter), in.Values...)
	}
	switch op := op.(type) {
	case *query.Union:
		shape += fmt.Sprint(key == nil, key)
	case *query.Threshold:
		shape += fmt.Sprint(op.Rule)
	case *query.Cutoff:
		shape, inputs = shape+fmt.Sprint(op.Op, op.Mark), inputs[:1]
	case *query.Unnest:
		shape, inputs = shape+fmt.Sprint(op.Lists, op.Numbered, columns[op.Kept()].Type.Nullable), []*Stream{inputs[0].pick(Span(0, op.Kept()))}
	case *query.Order:
		shape += fmt.Sprint(op.Partition, op.By, op.Offset, op.Limit, op.Ties)
		for _, w := range op.Windows {
			shape, exprs = shape+fmt.Sprint(" ", w.Func, w.Frame, w.Column, w.Skip), append(exprs, w.Init, w.Step)
		}
	}
	return e.once(shape, exprs, func() *Stream {
		return e.add(name, pos, op, columns, key, func(i int) query.GoType { return goType(columns[i].Type, i, inputs) })
	})
}

// once returns what build made for a shape and expressions like these.
func (e *emitter) once(shape string, exprs []*query.Expr, build func() *Stream) *Stream {
	for _, other := range e.built[shape] {
		if slices.EqualFunc(exprs, other.exprs, query.Equal) {
			e.noteRewrites(other.rows, []string{"share"})
			return other.rows
		}
	}
	rows := build()
	e.built[shape] = append(e.built[shape], built{exprs, rows})
	return rows
}

func (e *emitter) add(name string, pos query.Pos, op query.Operator, columns []Column, key []int, goType func(column int) query.GoType) *Stream {
	if len(e.nodes) == maxNodes {
		fault.Mend(pos, "mvivmgen explain lists the nodes of a smaller view", "the views need more than the limit of %d nodes", maxNodes)
	}
	if e.names[name] {
		name += "_" + kindOf(op)
	}
	name = e.names.Take(name)
	t, fields := tableOf(name, pos, columns), catalog.Namer{}
	t.Bound = &query.Table{Name: name, Pos: pos, Key: key}
	for i, c := range t.Columns {
		t.Bound.Columns = append(t.Bound.Columns, query.Column{Name: c.Name.Text, Type: c.Type, Field: fields.Take(query.GoName(c.Name.Text)), Go: goType(i)})
	}
	e.nodes = append(e.nodes, &query.Node{Name: name, View: e.owner, Pos: pos, Out: t.Bound, Op: op})
	return scan(t)
}

// kindOf tells a node from the table or the view that it is named after.
func kindOf(op query.Operator) string {
	switch op := op.(type) {
	case *query.Block:
		if op.Grouped {
			return "groups"
		}
	case *query.Union:
		return "union"
	case *query.Threshold:
		return "counted"
	case *query.Order:
		return "ordered"
	}
	return "rows"
}

// noteRewrites credits some rewrites to the node that a stream reads, if it reads one.
func (e *emitter) noteRewrites(rows *Stream, names []string) {
	for _, n := range e.nodes {
		for _, name := range names {
			if n.Out == rows.Table.Bound && len(n.Op.Reads()) > 0 && !slices.Contains(n.Rewrites, name) {
				n.Rewrites = append(n.Rewrites, name)
			}
		}
	}
}
