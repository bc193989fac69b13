package syntax

import "github.com/mvivm/mvivm/query"

// OrderItem is one key of an ORDER BY.
type OrderItem struct {
	Expr       *Expr
	Descending bool
	NullsFirst bool
}

// orderBy reads an ORDER BY, if one comes next.
func (c cursor) orderBy() (items []*OrderItem) {
	for more := c.accept("ORDER", "BY"); more; more = c.accept(",") {
		item := &OrderItem{Expr: c.expr()}
		if c.sees("USING") {
			failAt(c.Peek().Pos, "use ASC or DESC", "ORDER BY ... USING is not supported")
		}
		item.Descending = !c.accept("ASC") && c.accept("DESC")
		item.NullsFirst = c.accept("NULLS", "FIRST") || !c.accept("NULLS", "LAST") && item.Descending
		items = append(items, item)
	}
	return items
}

// Window is what follows OVER, or a definition in a WINDOW clause.
type Window struct {
	Pos       Pos
	Name      Name  // in a WINDOW clause
	Base      *Name // the named window that it is, or extends
	Partition []*Expr
	OrderBy   []*OrderItem
	Frame     *Frame
}

// Frame is the ROWS, RANGE or GROUPS of a window.
type Frame struct {
	Pos        Pos
	Unit       string // that word
	Start, End FrameEdge
	Exclude    query.Exclusion
}

// FrameEdge is one end of a frame.
type FrameEdge struct {
	Direction int   // -1 for PRECEDING, 0 for CURRENT ROW, 1 for FOLLOWING
	Offset    *Expr // nil for UNBOUNDED
}

// window reads a window's name, or its definition in parentheses.
func (c cursor) window() *Window {
	w := &Window{Pos: c.Peek().Pos}
	if !c.accept("(") {
		w.Base = new(c.anyName())
		return w
	}
	if c.seesName() && !c.seesAny("PARTITION", "ROWS", "RANGE", "GROUPS") {
		w.Base = new(c.anyName())
	}
	if c.accept("PARTITION", "BY") {
		w.Partition = c.exprs()
	}
	w.OrderBy = c.orderBy()
	if c.seesAny("ROWS", "RANGE", "GROUPS") {
		w.Frame = &Frame{Pos: c.Peek().Pos, Unit: upper(c.Next())}
		between := c.accept("BETWEEN")
		if w.Frame.Start = c.frameEdge(); between {
			c.expect("AND")
			w.Frame.End = c.frameEdge()
		}
		w.Frame.Exclude = c.exclusion()
	}
	c.expect(")")
	return w
}

func (c cursor) exclusion() query.Exclusion {
	switch {
	case !c.accept("EXCLUDE"), c.accept("NO", "OTHERS"):
	case c.accept("CURRENT", "ROW"):
		return query.ExcludeRow
	case c.accept("GROUP"):
		return query.ExcludeGroup
	case c.accept("TIES"):
		return query.ExcludeTies
	default:
		c.fail("CURRENT ROW, GROUP, TIES or NO OTHERS")
	}
	return query.ExcludeNone
}

func (c cursor) frameEdge() (edge FrameEdge) {
	if c.accept("CURRENT", "ROW") {
		return edge
	}
	if !c.accept("UNBOUNDED") {
		edge.Offset = c.expr()
	}
	switch {
	case c.accept("PRECEDING"):
		edge.Direction = -1
	case c.accept("FOLLOWING"):
		edge.Direction = 1
	default:
		c.fail("PRECEDING or FOLLOWING")
	}
	return edge
}

// exprs reads one or more expressions between commas.
func (c cursor) exprs() (list []*Expr) {
	for more := true; more; more = c.accept(",") {
		list = append(list, c.expr())
	}
	return list
}
