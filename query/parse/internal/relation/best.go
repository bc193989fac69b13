package relation

import (
	"slices"

	"github.com/mvivm/mvivm/query"
	"github.com/mvivm/mvivm/query/parse/internal/typed"
)

// contest is a subquery that compares each row of an item with the others of its group,
// so that only the best pass.
type contest struct {
	partition []*query.Expr // columns of the item
	by        []*query.Expr
	falling   []bool // for each of by
	places    int64  // a row passes when fewer than these beat it
	// lenient is set when a row with a NULL in those columns passes too.
	lenient bool
}

// keepBest puts a limit in the place of a contest, which would otherwise visit the
// whole group for each change.
//
//	SELECT * FROM r WHERE NOT EXISTS (SELECT FROM r o WHERE o.k = r.k AND o.x > r.x)
//	SELECT * FROM r WHERE x >= (SELECT max(x) FROM r o WHERE o.k = r.k)
//	SELECT * FROM r WHERE (SELECT count(*) FROM r o WHERE o.k = r.k AND o.x > r.x) < 1
//	for each k: SELECT * FROM r ORDER BY x DESC FETCH FIRST 1 ROW WITH TIES
func (e *emitter) keepBest(s *Select) *Select {
	for i, item := range s.Items {
		sub, ok := item.Relation.(*Select)
		if !ok || closed(sub) || len(sub.Items) != 1 || sub.Items[0].Join != Inner || sub.Items[0].Semi {
			continue
		}
		own := s.Items[s.place(atomOf(Outer(sub)[0]))]
		if own.Join != Inner || !closed(own.Relation) || own.Relation != sub.Items[0].Relation || !readsOnly(typed.And(s.Pos, Outer(sub)...), is(own.Atom)) {
			continue
		}
		rest := s.clone()
		rest.Items = slices.Delete(rest.Items, i, i+1)
		var verdict *query.Expr
		if at := slices.IndexFunc(rest.Where, func(c *query.Expr) bool { return readsAny(c, is(item.Atom)) }); at >= 0 {
			verdict = rest.Where[at]
			rest.Where = slices.Delete(rest.Where, at, at+1)
		}
		c, filters, others := e.groupOf(sub, own)
		held := !slices.ContainsFunc(filters, func(f *query.Expr) bool { return !hasTerm(rest.Where, f) || f.Fails() })
		if held && !rest.uses(item.Atom) && c.decide(item, own.Atom, verdict, others) && !slices.ContainsFunc(slices.Concat(c.partition, c.by), e.sortsOtherwise) {
			return e.winners(rest, own, c, filters)
		}
	}
	return nil
}

// sortsOtherwise reports whether an order may not agree with the comparisons of a column.
func (e *emitter) sortsOtherwise(column *query.Expr) bool {
	return column.Type.Loose() || !query.Equal(e.Comparable(column), column)
}

// groupOf sorts the conditions of a subquery over the same rows as an item. Some give
// the partition, and some are filters, which it returns over that item.
func (e *emitter) groupOf(sub *Select, own Item) (c contest, filters, others []*query.Expr) {
	rival := sub.Items[0].Atom
	for _, term := range operands(query.OpAnd, sub.Where...) {
		switch column, op := versus(term, rival, own.Atom); {
		case column != nil && op == query.OpEq:
			c.partition = append(c.partition, column)
		case readsOnly(term, is(rival)):
			filters = append(filters, Values{}.Set(rival, e.ColumnsOf(own)).Apply(term))
		default:
			others = append(others, term)
		}
	}
	return c, filters, others
}

// versus takes apart rival.x op own.x, and returns own.x, or else nil.
func versus(term *query.Expr, rival, own int) (*query.Expr, query.Op) {
	theirs, op, ours := facing(term, func(side *query.Expr) bool { return isColumnOf(side, rival) })
	if theirs == nil || !isColumnOf(ours, own) || columnOf(theirs) != columnOf(ours) {
		return nil, 0
	}
	return ours, op
}

// facing turns a comparison so that its left side is one that first accepts, or returns nil.
func facing(c *query.Expr, first func(*query.Expr) bool) (left *query.Expr, op query.Op, right *query.Expr) {
	switch {
	case mirrored[c.Op] == 0:
	case first(c.Args[0]):
		return c.Args[0], c.Op, c.Args[1]
	case first(c.Args[1]):
		return c.Args[1], mirrored[c.Op], c.Args[0]
	}
	return nil, 0, nil
}

func isColumnOf(e *query.Expr, atom int) bool { return e.Op == query.OpColumn && atomOf(e) == atom }

// decide works out who wins, from the one condition that reads the subquery's item,
// if any does, and the subquery's other conditions. It reports whether it could.
func (c *contest) decide(item Item, own int, verdict *query.Expr, others []*query.Expr) bool {
	sub := item.Relation.(*Select)
	rival := sub.Items[0].Atom
	c.places, c.lenient = 1, true
	if item.Join == Anti {
		return !sub.Grouped && verdict == nil && len(others) == 1 && c.beatenBy(others[0], rival, own)
	}
	if verdict == nil || !sub.Grouped || sub.Having != nil || len(sub.Aggregates) != 1 || Refs(sub.GroupBy...) != nil {
		return false
	}
	a := sub.Aggregates[0]
	isAggregate := func(e *query.Expr) bool {
		return isColumnOf(e, item.Atom) && sub.Outputs[columnOf(e)].Op == query.OpAggregate
	}
	if a.Func == query.Count {
		count, op, bound := facing(verdict, func(e *query.Expr) bool { return e.Op == query.OpCoalesce && isAggregate(e.Args[0]) })
		if count == nil || item.Join != Optional || a.Distinct || a.Arg != nil && (a.Arg.Op != query.OpColumn || a.Arg.Type.Nullable) ||
			!isInteger(count.Args[1]) || count.Args[1].Value.Int != 0 || !isInteger(bound) {
			return false
		}
		switch c.places = bound.Value.Int; {
		case op == query.OpLe, op == query.OpEq && c.places == 0:
			c.places++
		case op != query.OpLt:
			return false
		}
		return c.places > 0 && len(others) == 1 && c.beatenBy(others[0], rival, own)
	}

	// x >= ALL (...) has become NOT COALESCE(max > x, FALSE).
	if c.lenient = verdict.Op == query.OpNot; c.lenient {
		if verdict = verdict.Args[0]; item.Join != Optional || verdict.Op != query.OpCoalesce || !typed.IsTruth(verdict.Args[1], false) {
			return false
		}
		verdict = verdict.Args[0]
	}
	extreme, op, ours := facing(verdict, isAggregate)
	if extreme == nil || len(others) > 0 || a.Func != query.Max && a.Func != query.Min ||
		!isColumnOf(a.Arg, rival) || !isColumnOf(ours, own) || columnOf(a.Arg) != columnOf(ours) {
		return false
	}
	if c.by, c.falling = []*query.Expr{ours}, []bool{a.Func == query.Max}; a.Func == query.Min {
		op = mirrored[op]
	}
	if c.lenient {
		return op == query.OpGt && !ours.Type.Nullable // other subqueries then look for a NULL
	}
	return op == query.OpEq || op == query.OpLe
}

func isInteger(e *query.Expr) bool {
	return e.Op == query.OpConst && e.Type.Kind == query.Int && !e.Type.Nullable
}

// beatenBy reads an order from the condition on which a rival is better, such as
// o.x > r.x OR o.x = r.x AND o.id < r.id. Only its first column may be NULL.
func (c *contest) beatenBy(better *query.Expr, rival, own int) bool {
	terms := operands(query.OpOr, better)
	column, op := versus(terms[0], rival, own)
	if column == nil || op != query.OpGt && op != query.OpLt || c.by != nil && column.Type.Nullable || len(terms) > 2 {
		return false
	}
	if c.by, c.falling = append(c.by, column), append(c.falling, op == query.OpGt); len(terms) == 1 {
		return true
	}
	tied := operands(query.OpAnd, terms[1])
	same, op := versus(tied[0], rival, own)
	return len(tied) == 2 && op == query.OpEq && query.Equal(same, column) && c.beatenBy(tied[1], rival, own)
}

// winners puts the rows that pass a contest in the place of an item of s.
func (e *emitter) winners(s *Select, own Item, c contest, filters []*query.Expr) *Select {
	s.Where = where(s.Where, func(term *query.Expr) bool { return !hasTerm(filters, term) })
	rows := &Select{Pos: s.Pos, Items: []Item{{Atom: own.Atom, Relation: own.Relation}}, Where: filters}
	order := query.Order{Limit: c.places, Ties: query.WithTies}
	for _, column := range c.partition {
		order.Partition = append(order.Partition, e.Show(rows, column))
	}
	for i, column := range c.by {
		order.By = append(order.By, query.Sort{Column: e.Show(rows, column), Descending: c.falling[i]})
	}
	known := conjunction(mapEach(rows.Outputs, typed.Present)...)
	for _, ref := range where(s.reads(), func(ref *query.Expr) bool { return atomOf(ref) == own.Atom }) {
		e.Show(rows, ref)
	}
	only := func(test *query.Expr) Relation {
		part := rows.clone()
		part.Where = operands(query.OpAnd, append(part.Where, test)...)
		return e.merge(part)
	}
	var passing Relation = Ordered(s.Pos, only(known), order)
	if c.lenient && known != nil {
		passing = UnionAll(s.Pos, passing, only(untrue(known)))
		passing.about().key, passing.about().keyed = keyOf(only(nil)), true // no row is in both parts
	}
	item := e.Item(e.Atoms[own.Atom].Name+"_best", e.Atoms[own.Atom].Pos, passing, Inner)
	item.Semi = own.Semi
	s.Items[s.place(own.Atom)] = item
	values := Values{}
	for i, column := range e.ColumnsOf(item) {
		values[rows.Outputs[i].Index] = column
	}
	return values.inSelect(s)
}

// limitedInput is the input of o. If that only maps ranked rows, and o keeps the first
// few in the order of the ranks, then no others are ranked.
//
//	SELECT *, rank() OVER (ORDER BY x) FROM r ORDER BY x, id LIMIT 3
//	SELECT *, rank() OVER (ORDER BY x) FROM (SELECT * FROM r ORDER BY x FETCH FIRST 3 ROWS WITH TIES) r ORDER BY x, id LIMIT 3
func (e *emitter) limitedInput(o *Order) Relation {
	s, ok := o.Input.(*Select)
	if !ok || o.Limit == query.NoLimit || o.Limit+o.Offset < 0 || o.Ties == query.CountTies || len(o.Partition) > 0 || len(s.Items) != 1 ||
		s.Items[0].Join != Inner || s.Items[0].Semi || len(s.Where) > 0 || s.Grouped || s.Distinct || slices.ContainsFunc(s.Outputs, (*query.Expr).Fails) {
		return o.Input
	}
	ranked, ok := s.Items[0].Relation.(*Order)
	if !ok || !ranked.onlyRanks() {
		return o.Input
	}
	var by []query.Sort // the first keys of o, over the columns of ranked
	for _, key := range o.By {
		if s.Outputs[key.Column].Op != query.OpColumn {
			break
		}
		key.Column = columnOf(s.Outputs[key.Column])
		by = append(by, key)
	}
	ties := query.WithTies
	switch windows := len(Columns(ranked.Input)); {
	case len(by) > 0 && by[0].Column >= windows && !by[0].Descending:
		if ranked.Windows[by[0].Column-windows].Func == query.RowNumber {
			ties = query.CutTies
		}
	case len(ranked.By) == 0 || !slices.Equal(by[:min(len(by), len(ranked.By))], ranked.By):
		return o.Input
	}
	s = s.clone()
	s.Items[0].Relation = e.limited(ranked, o.Limit+o.Offset, ties)
	return s.finish()
}
