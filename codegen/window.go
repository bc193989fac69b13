package codegen

import (
	"fmt"

	"github.com/dave/jennifer/jen"

	"github.com/mvivm/mvivm/codegen/internal/scalar"
	"github.com/mvivm/mvivm/query"
)

// This file prints the window functions of an Order.

func (n *node) windowsName() string { return n.p.members.of("windowsOf", n.Out.GoName) }

// windows writes the method that computes the rows of one partition.
func (s sortedInput) windows(op *query.Order) {
	n, p := s.n, s.n.p
	columns := n.Out.Columns[len(s.columns):]
	p.method(n.windowsName()+" gives d times the rows of a partition.", code("$(p *order.Partition[$], d int64)", n.windowsName(), s.row), func() {
		for i, w := range op.Windows {
			c := columns[i]
			if w.Frame.ByValue() {
				p.line("$ := order.Frame{}", p.locals.of("rangeOf", c.Field))
			}
			if w.Func == query.Fold && w.Frame.Exclude == query.ExcludeNone {
				p.line("var $ order.Frame", p.locals.of("folded", c.Field))
				p.line("$ := $", p.locals.of("running", c.Field), initial(w, c))
			}
		}
		p.block(code("for i, r := range p.Rows"), func() {
			p.line("out := $", s.widened())
			for i, w := range op.Windows {
				if w.Frame.ByValue() {
					s.moveRange(w.Frame, op.By[0], p.locals.of("rangeOf", columns[i].Field))
				}
				s.window(w, columns[i])
			}
			n.emit(jen.Id("out"), jen.Id("d"))
		})
	})
}

func initial(w query.Window, c query.Column) jen.Code {
	return adapt(scalar.Eval(w.Init, scalar.Env{}), w.Init.Type, c.Type)
}

// moveRange moves the ends of a frame that goes by value, from those of the row before.
func (s sortedInput) moveRange(f query.Frame, by query.Sort, local string) {
	p, key := s.n.p, s.columns[f.Key]
	move := func(end, method string, bound query.Column) {
		p.line("$.$ = p.$($.$, func(other *$) int $)", local, end, method, local, end, s.row, p.body(func() {
			p.line("bound := $", adapt(code("r.$", bound.Field), bound.Type, key.Type))
			p.compareValues("other."+key.Field, "bound", key.Type, sortKey{Sort: by})
			p.line("return 0")
		}))
	}
	if f.Start == query.ByValue {
		move("First", "Reach", s.columns[f.From])
	}
	if f.End == query.ByValue {
		move("End", "Pass", s.columns[f.To])
	}
}

// frameOf is the frame of the i'th row for a column: an order.Frame, or if it excludes rows its order.Pieces.
func (s sortedInput) frameOf(f query.Frame, c query.Column) jen.Code {
	end := func(offset int64) jen.Code {
		if offset == query.Unbounded || offset == query.ByValue {
			return code("order.Unbounded")
		}
		return code(fmt.Sprint(offset))
	}
	frame := code("p.RowFrame(i, $, $)", end(f.Start), end(f.End))
	if f.Peers {
		frame = code("p.PeerFrame(i, $, $)", end(f.Start), end(f.End))
	}
	if f.ByValue() {
		moved := s.n.p.locals.of("rangeOf", c.Field)
		last := moved + ".End"
		if f.End != query.ByValue {
			last = "len(p.Rows)"
		}
		frame = code("$.Within($.First, $)", frame, moved, last)
	}
	if f.Exclude != query.ExcludeNone {
		without := [...]string{query.ExcludeRow: "WithoutRow", query.ExcludeGroup: "WithoutGroup", query.ExcludeTies: "WithoutTies"}
		frame = code("p.$($, i)", without[f.Exclude], frame)
	}
	return frame
}

// window sets a column of out, for the i'th row.
func (s sortedInput) window(w query.Window, c query.Column) {
	p := s.n.p
	rank := func(value string) { p.line("out.$ = $", c.Field, adapt(code(value), notNull(c.Type), c.Type)) }
	value := func(position, inPieces string) {
		from, found := s.columns[w.Column], code("frame := $; frame.Has($)", s.frameOf(w.Frame, c), fmt.Sprint(w.Skip))
		if w.Frame.Exclude != query.ExcludeNone {
			found, position = code("at, ok := $.$($); ok", s.frameOf(w.Frame, c), inPieces, fmt.Sprint(w.Skip)), "at"
		}
		p.when(found, "out.$ = $", c.Field, adapt(code("p.Rows[$].$", position, from.Field), from.Type, c.Type))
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
		value(fmt.Sprint("frame.First+", skip), "FromFirst")
	case query.LastValue:
		value(fmt.Sprint("frame.End-", skip+1), "FromLast")
	case query.Fold:
		s.fold(w, c)
	}
}

// fold goes on from the row before, unless the frame has lost a row or excludes some.
func (s sortedInput) fold(w query.Window, c query.Column) {
	p := s.n.p
	running, frame := p.locals.of("running", c.Field), p.locals.of("frameOf", c.Field)
	p.line("$ := $", frame, s.frameOf(w.Frame, c))
	if w.Frame.Exclude != query.ExcludeNone {
		p.line("$ := $", running, initial(w, c))
		header := code("for at := range $.All", frame)
		if w.Step.Refs(query.OpColumn) == nil {
			header = code("for range $.All", frame)
		}
		p.block(header, func() { s.foldRow(w, c, "at") })
	} else {
		folded := p.locals.of("folded", c.Field)
		if w.Frame.Start != query.Unbounded {
			p.when(code("$.First != $.First", frame, folded), "$, $ = order.Frame{First: $.First, End: $.First}, $", folded, running, frame, frame, initial(w, c))
		}
		p.block(code("for ; $.End < $.End; $.End++", folded, frame, folded), func() { s.foldRow(w, c, folded+".End") })
	}
	p.line("out.$ = $", c.Field, running)
}

// foldRow applies a window's step to the row at a position.
func (s sortedInput) foldRow(w query.Window, c query.Column, position string) {
	n, p := s.n, s.n.p
	running := p.locals.of("running", c.Field)
	env := scalar.Env{Fault: code("&v.$.Trial", n.failedFolds()), Ref: func(ref *query.Expr) jen.Code {
		if ref.Op == query.OpAggregate {
			return adapt(jen.Id(running), c.Type, ref.Type)
		}
		from := s.columns[ref.Index]
		return adapt(code("p.Rows[$].$", position, from.Field), from.Type, ref.Type)
	}}
	p.line("v.ctl.Steps++")
	p.line("$ = $", running, adapt(scalar.Eval(w.Step, env), w.Step.Type, c.Type))
	if w.Step.Fails() {
		p.line("v.$.Trial.Blame($)", n.failedFolds(), placeIn(n.View, n.Pos, w.Step))
		p.line("v.$.Count(d)", n.failedFolds())
	}
}
