package sqlview

import (
	"slices"

	"github.com/mvivm/mvivm/query"
	"github.com/mvivm/mvivm/query/parse/internal/fault"
	"github.com/mvivm/mvivm/query/parse/internal/relation"
	"github.com/mvivm/mvivm/query/parse/internal/syntax"
	"github.com/mvivm/mvivm/query/parse/internal/typed"
)

// where adds the conjuncts of a clause, which may be nil, to the current Select.
func (r *resolver) where(e *syntax.Expr, clause string, faults *fault.List) {
	if e == nil {
		return
	}
	if e.Is("AND") {
		for _, arg := range e.Args {
			r.where(arg, clause, faults)
		}
		return
	}
	r.NoAggregates = clause
	faults.Try(func() {
		var conjuncts []*query.Expr
		switch {
		case e.Kind == syntax.Exists || e.Kind == syntax.Any:
			conjuncts = r.semijoin(e)
		case e.Is("NOT") && e.Args[0].Kind == syntax.Exists:
			conjuncts = append(conjuncts, not(r.nested(e.Args[0])))
		case e.Is("NOT") && e.Args[0].Kind == syntax.Any:
			found, unknown := r.any(e.Args[0])
			for _, test := range append(unknown, found) {
				conjuncts = append(conjuncts, not(test))
			}
		default:
			conjuncts = append(conjuncts, r.Predicate(member(e)))
		}
		r.sel.Where = append(r.sel.Where, conjuncts...)
	})
}

func not(e *query.Expr) *query.Expr {
	if e.Op == query.OpNot {
		return e.Args[0]
	}
	return typed.New(query.OpNot, e.Pos, typed.Bool, e)
}

func isNull(e *query.Expr) *query.Expr { return typed.New(query.OpIsNull, e.Pos, typed.Bool, e) }

// choose is CASE WHEN test THEN a ELSE b END, for values of one type.
func choose(test, a, b *query.Expr) *query.Expr {
	return typed.New(query.OpCase, test.Pos, b.Type, test, a, b)
}

// nested gives the value of a subquery, a window function, GROUPING or a parameter.
func (r *resolver) nested(e *syntax.Expr) *query.Expr {
	pos := r.At(e.Pos)
	switch e.Kind {
	case syntax.Call:
		return r.window(e)
	case syntax.Ref, syntax.Star:
		return r.record(e)
	case syntax.Param:
		return r.parameter(e)
	case syntax.Grouping:
		return r.grouping(e)
	case syntax.Exists:
		_, result := r.operands(e)
		return r.exists(pos, result, nil, func(_, _ []*query.Expr) []*query.Expr { return nil })
	case syntax.Any:
		found, unknown := r.any(e)
		if unknown == nil {
			return found
		}
		maybe := typed.And(pos, typed.New(query.OpOr, pos, typed.Bool, unknown...), typed.Null(pos, typed.Bool))
		return typed.New(query.OpOr, pos, typed.Bool, found, maybe)
	}
	result := r.query(e.Select)
	if len(result.Names) != 1 {
		fault.At(pos, "a subquery that stands for a value must select one column, not %d", len(result.Names))
	}
	if e.Kind == syntax.Array {
		return r.array(e, result)
	}
	return r.scalar(pos, result)
}

// scalar is the first column of a result's one row, or NULL if it has none.
func (r *resolver) scalar(pos query.Pos, result *relation.Result) *query.Expr {
	if relation.AtMostOne(result.Relation) {
		return r.optional(result.Names[0].Text, pos, result.Relation, nil)[0]
	}
	both := r.aggregated(pos, result, query.Count, query.Min)
	many := r.Compare(">", pos, both[0], typed.Const(pos, typed.Int, query.Value{Int: 1}))
	return choose(many, typed.Fail(pos, both[1].Type, "more than one row returned by a subquery used as an expression"), both[1])
}

// array is ARRAY(SELECT ...): the ARRAY_AGG of a result in its order, or an empty array.
func (r *resolver) array(e *syntax.Expr, result *relation.Result) *query.Expr {
	pos := r.At(e.Pos)
	s := r.Over("array", pos, result.Relation)
	give := func(column int) *syntax.Expr {
		ref := &syntax.Expr{Kind: syntax.Ref, Pos: e.Pos}
		r.given[ref] = s.Outputs[column]
		return ref
	}
	call := &syntax.Expr{Kind: syntax.Call, Pos: e.Pos, Text: "array_agg", Args: []*syntax.Expr{give(0)}}
	for _, key := range result.Order {
		call.OrderBy = append(call.OrderBy, &syntax.OrderItem{Expr: give(key.Column), Descending: key.Descending, NullsFirst: key.NullsFirst})
	}
	all, aggregates := r.alone(call)
	all = typed.New(query.OpCoalesce, pos, all.Type, all, typed.Const(pos, all.Type, query.Value{Text: "{}"}))
	s.Grouped, s.Aggregates, s.Outputs = true, aggregates, []*query.Expr{all}
	return r.optional("array", pos, r.Build(s), nil)[0]
}

// aggregated gives the number of a result's rows, or the extremes of its first column.
func (r *resolver) aggregated(pos query.Pos, result *relation.Result, funcs ...query.AggregateFunc) []*query.Expr {
	s := r.Over(result.Names[0].Text, pos, result.Relation)
	for _, f := range funcs {
		a := typed.Aggregate{Func: f}
		if f != query.Count {
			a.Arg = s.Outputs[0]
		}
		s.Aggregates = append(s.Aggregates, a)
	}
	s.Grouped, s.Outputs, s.Names = true, nil, nil
	return r.optional(result.Names[0].Text, pos, r.GroupsOf(s, relation.Inner).Relation, nil)
}

// optional joins a relation of at most one row to the rows of the clause being
// read, and returns its columns. Operands gives the values of its placeholders.
func (r *resolver) optional(name string, pos query.Pos, rows relation.Relation, operands relation.Values) []*query.Expr {
	item := r.Item(name, pos, rows, relation.Optional)
	r.Atoms[item.Atom].Spell = func(int) string { return "(SELECT ...)" }
	st := &step{item: &item}
	for _, ref := range relation.Outer(rows) {
		st.reads = append(st.reads, r.hoisted.Apply(operands.Apply(ref)))
	}
	if r.NoAggregates == "" {
		r.steps = append(r.steps, st)
	} else {
		r.Add(r.sel, st.bound())
	}
	columns := r.ColumnsOf(item)
	for _, ref := range columns {
		ref.Pos = pos
	}
	return columns
}

// exists tests for a row of a result that meets some conditions on its columns and
// on some values from outside.
func (r *resolver) exists(pos query.Pos, result *relation.Result, left []*query.Expr, test func(left, right []*query.Expr) []*query.Expr) *query.Expr {
	// The values may hold aggregates, which would pass for the subquery's own.
	operands, stand := relation.Values{}, slices.Clone(left)
	for i, e := range left {
		if e.Op != query.OpConst {
			stand[i] = r.StandIn(e, e.Type)
			operands[stand[i].Index] = e
		}
	}
	name := r.Label(result.Relation)
	s := r.Over(name, pos, result.Relation)
	s.Where = test(stand, s.Outputs)
	s.Distinct, s.Outputs, s.Names = true, []*query.Expr{typed.Truth(pos, true)}, []string{"found"}
	rows := r.Build(s)
	return typed.Present(r.optional(name, pos, rows, operands)[0])
}

// operands resolves the two sides of EXISTS, IN or ANY.
func (r *resolver) operands(e *syntax.Expr) ([]*query.Expr, *relation.Result) {
	s, written := *e.Select, e.Args
	if e.Kind == syntax.Exists && s.GroupBy == nil && s.OrderBy == nil && s.Offset == nil && s.DistinctOn == nil {
		// Its star reads nothing, so the table may have columns that cannot be read.
		s.Items = slices.DeleteFunc(slices.Clone(s.Items), func(item *syntax.Item) bool { return item.Expr.Kind == syntax.Star })
	}
	if e.Kind == syntax.Any && written[0].Kind == syntax.Row {
		if written = written[0].Args; e.Text != "=" {
			fault.At(r.At(e.Pos), "a row of values can be tested only with IN")
		}
	}
	var left []*query.Expr
	for _, operand := range written {
		left = append(left, r.Check(operand))
	}
	result := r.query(&s)
	if e.Kind == syntax.Any && len(result.Names) != len(left) {
		fault.At(r.At(s.Pos), "the subquery must select as many columns as it is compared with: %d, not %d", len(left), len(result.Names))
	}
	return left, result
}

func (r *resolver) compareAll(e *syntax.Expr, left, right []*query.Expr) (tests []*query.Expr) {
	for i, operand := range left {
		tests = append(tests, r.Operate(e.Text, r.At(e.Pos), operand, right[i]))
	}
	return tests
}

// semijoin joins the subquery of a conjunct EXISTS or IN, and returns its conditions.
func (r *resolver) semijoin(e *syntax.Expr) []*query.Expr {
	left, result := r.operands(e)
	if s, ok := result.Relation.(*relation.Select); ok && !s.Grouped {
		return r.compareAll(e, left, r.Inline(r.sel, s, true))
	}
	item := r.Item(r.Label(result.Relation), r.At(e.Pos), result.Relation, relation.Inner)
	item.Semi = true
	r.Add(r.sel, item)
	return r.compareAll(e, left, r.ColumnsOf(item))
}

// any takes IN or ANY apart. It is true if found is. Otherwise it is NULL if one of
// unknown is true, and else false. None of them is ever NULL.
func (r *resolver) any(e *syntax.Expr) (found *query.Expr, unknown []*query.Expr) {
	pos := r.At(e.Pos)
	left, result := r.operands(e)
	compare := func(left, right []*query.Expr) []*query.Expr { return r.compareAll(e, left, right) }
	if extreme, ok := extremes[e.Text]; ok {
		// One value of the subquery decides, so it need not be joined to each row.
		test := compare(left, r.aggregated(pos, result, extreme))[0]
		found = typed.New(query.OpCoalesce, pos, typed.Bool, test, typed.Truth(pos, false))
	} else {
		found = r.exists(pos, result, left, compare)
	}
	nullable := func(e *query.Expr) bool { return e.Type.Nullable }
	right := relation.Columns(result.Relation)[:len(left)]
	holdsNull := slices.ContainsFunc(right, func(c relation.Column) bool { return c.Type.Nullable })
	if len(left) > 1 && (holdsNull || slices.ContainsFunc(left, nullable)) {
		return found, []*query.Expr{r.exists(pos, result, left, func(left, right []*query.Expr) []*query.Expr {
			return []*query.Expr{isNull(typed.And(pos, compare(left, right)...))}
		})}
	}
	if nullable(left[0]) {
		unknown = append(unknown, typed.And(pos, isNull(left[0]), r.exists(pos, result, nil, func(_, _ []*query.Expr) []*query.Expr { return nil })))
	}
	if holdsNull {
		unknown = append(unknown, r.exists(pos, result, nil, func(_, right []*query.Expr) []*query.Expr { return []*query.Expr{isNull(right[0])} }))
	}
	return found, unknown
}

// extremes gives, for x op ANY (y), the y that is likeliest to make it true.
var extremes = map[string]query.AggregateFunc{"<": query.Max, "<=": query.Max, ">": query.Min, ">=": query.Min}
