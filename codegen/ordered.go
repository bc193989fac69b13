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
			in.windows(op)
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
