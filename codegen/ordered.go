package codegen

import (
	"fmt"
	"slices"

	"github.com/dave/jennifer/jen"

	"github.com/mvivm/mvivm/codegen/internal/scalar"
	"github.com/mvivm/mvivm/query"
)

// This file prints the nodes that keep their input sorted: Order and Cutoff.

// sortedInput is the rows that such a node holds, which are its first columns.
type sortedInput struct {
	n       *node
	row     string
	columns []query.Column
}

func (n *node) sortedInput(in query.Input) sortedInput {
	s := sortedInput{n: n, row: n.rowType(), columns: n.Out.Columns[:len(in.Columns)]}
	if len(s.columns) < len(n.Out.Columns) {
		s.row = n.typeName("Input")
	}
	return s
}

func (n *node) typeName(role string) string { return n.p.names.of(n.name, role) }

func (s sortedInput) declareType() {
	if p := s.n.p; s.row != s.n.rowType() {
		p.declare("", code("type $ struct", s.row), func() { p.canonicalFields(s.columns) })
	}
}

// widened is the node's row with the columns of r, and then some more.
func (s sortedInput) widened(more ...jen.Code) jen.Code {
	var values []jen.Code
	for _, c := range s.columns {
		values = append(values, code("r.$", c.Field))
	}
	return s.n.row(append(values, more...)...)
}

func (n *node) asOrder(op *query.Order) {
	p, in, spec := n.p, n.sortedInput(op.Rows), n.typeName("Order")
	n.declare = func() {
		in.declareType()
		in.orderSpec(spec, op)
		if len(op.Windows) > 0 {
			in.windows(op.Windows)
		}
	}
	n.holds = code("order.Top[$]", in.row)
	out := code("&$, &v.ctl", n.changes())
	if len(op.Windows) > 0 {
		n.holds, out = code("order.Windows[$]", in.row), code("&v.ctl")
		n.turn = func() { p.line("v.$.Settle($, &v.ctl, v.$)", n.field, spec, n.windowsName()) }
	}
	n.reads("", op.Rows, typesOf(in.columns), func(values []jen.Code) {
		p.line("v.$.Add($, $, d, $)", n.field, spec, literal(in.row, in.columns, values), out)
	})
}

func (s sortedInput) orderSpec(name string, op *query.Order) {
	n, p := s.n, s.n.p
	partition, peers, rows := "", n.typeName("ComparePeers"), n.typeName("Compare")
	apart, by := ascending(op.Partition, true), sortKeys(op.By)
	if len(apart) > 0 {
		partition = n.typeName("ComparePartitions")
		p.comparison(partition, s.row, "", s.columns, apart)
	}
	p.comparison(peers, s.row, partition, s.columns, by)
	p.comparison(rows, s.row, peers, s.columns, tieBreakers(slices.Concat(apart, by), s.columns))
	p.declare("", code("var $ = &order.Spec[$]", name, s.row), func() {
		if partition != "" {
			p.line("Partition: $,", partition)
		}
		p.line("Peers: $,\nRows: $,", peers, rows)
		if op.Offset != 0 {
			p.line("Offset: $,", fmt.Sprint(op.Offset))
		}
		if op.Limit == query.NoLimit {
			p.line("Limit: order.NoLimit,")
		} else {
			p.line("Limit: $,", fmt.Sprint(op.Limit))
		}
		if op.Ties != query.CutTies {
			p.line("Ties: $,", jen.Qual(orderPath, [...]string{query.WithTies: "WithTies", query.CountTies: "CountTies"}[op.Ties]))
		}
	})
}

func (n *node) windowsName() string { return n.p.members.of("windowsOf", n.Out.GoName) }

// windows writes the method that computes the rows of one partition.
func (s sortedInput) windows(windows []query.Window) {
	n, p := s.n, s.n.p
	p.method(n.windowsName()+" gives d times the rows of a partition.", code("$(p *order.Partition[$], d int64)", n.windowsName(), s.row), func() {
		for i, w := range windows {
			if c := n.Out.Columns[len(s.columns)+i]; w.Func == query.Fold {
				p.line("var $ order.Frame", p.locals.of("folded", c.Field))
				p.line("$ := $", p.locals.of("running", c.Field), adapt(scalar.Eval(w.Init, scalar.Env{}), w.Init.Type, c.Type))
			}
		}
		p.block(code("for i, r := range p.Rows"), func() {
			p.line("out := $", s.widened())
			for i, w := range windows {
				s.window(w, n.Out.Columns[len(s.columns)+i])
			}
			n.emit(jen.Id("out"), jen.Id("d"))
		})
	})
}

// frameOf is the frame of the i'th row.
func frameOf(f query.Frame) jen.Code {
	end := func(offset int64) jen.Code {
		if offset == query.Unbounded {
			return code("order.Unbounded")
		}
		return code(fmt.Sprint(offset))
	}
	if f.Peers {
		return code("p.PeerFrame(i, $, $)", end(f.Start), end(f.End))
	}
	return code("p.RowFrame(i, $, $)", end(f.Start), end(f.End))
}

// window sets a column of out, for the i'th row.
func (s sortedInput) window(w query.Window, c query.Column) {
	p := s.n.p
	rank := func(value string) { p.line("out.$ = $", c.Field, adapt(code(value), notNull(c.Type), c.Type)) }
	value := func(position string) {
		from := s.columns[w.Column]
		p.when(code("frame := $; frame.Has($)", frameOf(w.Frame), fmt.Sprint(w.Skip)),
			"out.$ = $", c.Field, adapt(code("p.Rows[$].$", position, from.Field), from.Type, c.Type))
	}
	skip := min(w.Skip, 1<<31-2) // no partition is longer, and the constant must fit any int
	switch w.Func {
	case query.RowNumber:
		rank("int64(i + 1)")
	case query.Rank:
		rank("p.Rank(i)")
	case query.DenseRank:
		rank("p.DenseRank(i)")
	case query.FirstValue:
		value(fmt.Sprint("frame.First+", skip))
	case query.LastValue:
		value(fmt.Sprint("frame.End-", skip+1))
	case query.Fold:
		s.fold(w, c)
	}
}

// fold goes on from the row before, unless the frame has lost a row.
func (s sortedInput) fold(w query.Window, c query.Column) {
	n, p := s.n, s.n.p
	folded, running := p.locals.of("folded", c.Field), p.locals.of("running", c.Field)
	frame := p.locals.of("frameOf", c.Field)
	p.line("$ := $", frame, frameOf(w.Frame))
	if w.Frame.Start != query.Unbounded {
		p.when(code("$.First != $.First", frame, folded), "$, $ = order.Frame{First: $.First, End: $.First}, $",
			folded, running, frame, frame, adapt(scalar.Eval(w.Init, scalar.Env{}), w.Init.Type, c.Type))
	}
	trial := code("&v.$.Trial", n.failedFolds())
	env := scalar.Env{Fault: trial, Ref: func(ref *query.Expr) jen.Code {
		if ref.Op == query.OpAggregate {
			return adapt(jen.Id(running), c.Type, ref.Type)
		}
		from := s.columns[ref.Index]
		return adapt(code("p.Rows[$.End].$", folded, from.Field), from.Type, ref.Type)
	}}
	p.block(code("for ; $.End < $.End; $.End++", folded, frame, folded), func() {
		p.line("v.ctl.Steps++")
		p.line("$ = $", running, adapt(scalar.Eval(w.Step, env), w.Step.Type, c.Type))
		if w.Step.Fails() {
			p.line("v.$.Trial.Blame($)", n.failedFolds(), placeIn(n.view(), n.Pos, w.Step))
			p.line("v.$.Count(d)", n.failedFolds())
		}
	})
	p.line("out.$ = $", c.Field, running)
}

// view names the first view that the node serves.
func (n *node) view() string {
	for _, r := range n.p.Readings {
		if slices.Contains(r.Beneath, n.Node) {
			return r.Name
		}
	}
	return n.Name
}

func (n *node) asCutoff(op *query.Cutoff) {
	p, in, by := n.p, n.sortedInput(op.Rows), n.typeName("Comparison")
	column := in.columns[op.Column]
	bound, give := notNull(column.Type), p.members.of("give", n.Out.GoName)
	n.holds = code("order.Cutoff[$, $]", in.row, scalar.Canon(bound))
	n.declare = func() {
		in.declareType()
		in.cutoffSpec(by, op)
		p.method(give+" passes on a row, given the comparison's value.", code("$(r $, ok runtime.Null[bool], d int64)", give, in.row), func() {
			if !op.Mark {
				p.block(code("if ok.V"), func() { n.emit(jen.Id("r"), jen.Id("d")) })
				return
			}
			mark := n.Out.Columns[len(in.columns)].Type
			n.emit(in.widened(adapt(jen.Id("ok"), query.Type{Kind: query.Bool, Nullable: true}, mark)), jen.Id("d"))
		})
	}
	n.reads("", op.Rows, typesOf(in.columns), func(values []jen.Code) {
		p.line("row := $", literal(in.row, in.columns, values))
		add := func() { p.line("v.$(row, v.$.Add($, row, d, &v.ctl), d)", give, n.field, by) }
		if !column.Type.Nullable {
			add()
			return
		}
		p.either(code("row.$.Valid", column.Field), add, func() { p.line("v.$(row, runtime.None[bool](), d)", give) })
	})
	given := op.Bound.Columns[0].Type
	n.reads("Bound", op.Bound, []query.Type{given}, func(values []jen.Code) {
		if given.Nullable {
			p.when(code("found := $; found.Valid", values[0]), "v.$.AddBound(found.V, d)", n.field)
		} else {
			p.line("v.$.AddBound($, d)", n.field, values[0])
		}
	})
	n.turn = func() { p.line("v.$.Settle($, &v.ctl, v.$)", n.field, by, give) }
}

func (s sortedInput) cutoffSpec(name string, op *query.Cutoff) {
	p, column := s.n.p, s.columns[op.Column]
	bound, keys, rows := notNull(column.Type), ascending([]int{op.Column}, false), s.n.typeName("Compare")
	p.comparison(rows, s.row, "", s.columns, append(keys, tieBreakers(keys, s.columns)...))
	sign := map[query.Op]string{query.OpLt: "<", query.OpLe: "<=", query.OpGt: ">", query.OpGe: ">="}[op.Op]
	p.declare("", code("var $ = &order.Comparison[$, $]", name, s.row, scalar.Canon(bound)), func() {
		p.line("Rows: $,", rows)
		value := adapt(code("r.$", column.Field), column.Type, bound)
		p.line("Holds: func(r *$, b $) bool { return $ $ 0 },", s.row, scalar.Canon(bound), scalar.Compare(bound, value, jen.Id("b")), sign)
		p.line("Below: $,\nMarks: $,", jen.Lit(sign[0] == '<'), jen.Lit(op.Mark))
	})
}
