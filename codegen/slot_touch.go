package codegen

import (
	"slices"

	"github.com/dave/jennifer/jen"

	"github.com/mvivm/mvivm/codegen/internal/scalar"
	"github.com/mvivm/mvivm/plan"
	"github.com/mvivm/mvivm/query"
)

// This file prints the prefetches that let an update's cache misses overlap. They change
// nothing, and op is always the runtime's Touch or TouchSlots.

func (s slotTable) touchMethods() {
	s.method(s.op("touch")+" starts to fetch what adding a row will search and copy.", code("$(r *$)", s.op("touch"), s.rowType()), func() {
		s.touchOwn("v.", "Touch")
		s.touchForeign("v.", "Touch", false)
		s.touchChildren("v.", "Touch")
		for i := range s.Columns {
			if c := s.cell(i); c.isText() {
				s.line("$($)", jen.Qual(slotsPath, "TouchText"), adapt(code("r.$", c.Field), c.Type, notNull(c.Type)))
			}
		}
	})
	if s.touchesParents() {
		s.method(s.op("touchParentsOf")+" starts to fetch the slots that a row refers to.", code("$(r *$)", s.op("touchParentsOf"), s.rowType()), func() {
			s.touchForeign("v.", "TouchSlots", false)
		})
	}
}

func (s slotTable) touchesParents() bool { return s.Own && len(s.foreign(false)) > 0 }

// touchOwn touches the key of row r. holder leads to the unit's fields.
func (s slotTable) touchOwn(holder, op string) { s.touchKey(holder, op, s.ownKey()) }

func (s slotTable) ownKey() (values []jen.Code) {
	for _, value := range s.keyOf("r") {
		values = append(values, jen.Id(value))
	}
	return values
}

func (s slotTable) touchKey(holder, op string, values []jen.Code) {
	key, _ := s.cells()
	arg := values[0]
	if !s.numbered() {
		arg = hashOf(key, func(i int) jen.Code { return values[i] })
	}
	s.line("$$.$($)", holder, s.field(), op, arg)
}

// touchToEvict touches what deleting a row will read, given its key in r.
func (s slotTable) touchToEvict(holder string) {
	if len(s.Key) == 1 && len(s.foreign(true))+len(s.children()) == 0 {
		return
	}
	for _, op := range []string{"Touch", "TouchSlots"} {
		s.touchOwn(holder, op)
		s.touchForeign(holder, op, true)
		s.touchChildren(holder, op)
	}
}

// children lists the block's slots whose key is this one and a number, as that of an order's lines is.
func (s slotTable) children() (all []slotTable) {
	if s.join == nil || s.join.Lookups == nil || s.toJoin != "" {
		return nil
	}
	for _, b := range s.join.Lookups.Branches {
		r := b.Reference
		if r == nil || r.To.Slots != s.Slots || r.From.Source == nil {
			continue
		}
		t := r.From.Source.Atom.Table
		held := s.join.SlotsOf(t)
		if held == nil && !s.join.Inner {
			held = s.join.Tables[slices.Index(s.join.q.Tables, t)].Slots
		}
		n := len(r.Key)
		leads := func(e *query.Expr, column int) bool {
			return e.Op == query.OpColumn && e.Index == column && !e.Type.Nullable
		}
		if held != nil && len(t.Key) == n+1 && slices.EqualFunc(r.Key, t.Key[:n], leads) && isNumber(t.Columns[t.Key[n]].Type) &&
			!slices.ContainsFunc(s.Key, func(c int) bool { return s.Columns[c].Type.Nullable }) {
			all = append(all, s.join.slotTable(held))
		}
	}
	return all
}

// touchChildren touches the first few children of row r, which tend to come and go with it.
func (s slotTable) touchChildren(holder, op string) {
	for _, child := range s.children() {
		child.touchKey(holder, op, append(s.ownKey(), jen.Lit(0)))
	}
}

// foreign lists the ties whose keys are worth touching for row r, by their lower ends.
// onlyKey says that r has no other columns yet.
func (s slotTable) foreign(onlyKey bool) (ties []*plan.Branch) {
	if s.join == nil || s.join.Lookups == nil {
		return nil
	}
	unknown := func(e *query.Expr) bool {
		return e.Op != query.OpColumn || onlyKey && !slices.Contains(s.Full.Key, e.Index)
	}
	for _, b := range s.join.Lookups.Branches {
		if b.Source == nil || b.Source.Atom.Table != s.Full {
			continue
		}
		for _, lower := range b.References() {
			r := lower.Reference
			if !slices.ContainsFunc(r.Key, unknown) && (onlyKey || r.Field != "" || onlyCompares(b.Source.Atom.Filter)) {
				ties = append(ties, lower)
			}
		}
	}
	return ties
}

// touchForeign touches the keys that row r refers to.
func (s slotTable) touchForeign(holder, op string, onlyKey bool) {
	for _, lower := range s.foreign(onlyKey) {
		r := lower.Reference
		touch := func() { s.join.slotTable(r.To.Slots).touchKey(holder+s.toJoin, op, s.join.branch(lower).key()) }
		if source := r.From.Source; onlyKey || source.Atom.Filter == nil || r.Field != "" {
			touch()
		} else {
			s.block(code("if $", scalar.Test(source.Atom.Filter, columns(source))), touch)
		}
	}
}

// onlyCompares tells whether a filter is cheap enough to be tested again.
func onlyCompares(filter *query.Expr) bool {
	cheap := !filter.Fails()
	filter.Walk(func(e *query.Expr) { cheap = cheap && e.Op != query.OpCall && e.Op != query.OpLike })
	return cheap
}
