package sqlview

import (
	"slices"
	"strconv"

	"github.com/mvivm/mvivm/query"
	"github.com/mvivm/mvivm/query/parse/internal/fault"
	"github.com/mvivm/mvivm/query/parse/internal/relation"
	"github.com/mvivm/mvivm/query/parse/internal/syntax"
	"github.com/mvivm/mvivm/query/parse/internal/typed"
)

// expand gives the value of an SQL function's body, which sees its parameters as
// a subquery sees outer columns, and nothing else of the caller's.
func (r *resolver) expand(call query.Pos, body typed.Body) *query.Expr {
	name, operands := body.Function.Name.Last(), relation.Values{}
	var params []*column
	for i, value := range body.Args {
		if value.Refs(query.OpAggregate) != nil { // which would pass for the body's own
			stand := r.StandIn(value, value.Type)
			operands[stand.Index], value = value, stand
		}
		params = append(params, &column{name: syntax.Name{Text: "$" + strconv.Itoa(i+1)}, value: value})
		if own := body.Function.Params[i].Name; own.Text != "" {
			params = append(params, &column{name: own, value: value})
		}
	}
	frame, with, floor, first := r.frame, r.with, r.floor, len(r.steps)
	defer func() { r.frame, r.with, r.floor = frame, with, floor }()
	r.frame, r.with, r.floor = frameOf(name, params), nil, len(r.Atoms)

	var value *query.Expr
	if s := body.Select; isExpression(s) {
		value = r.Carry(s.Items[0].Expr)
	} else {
		value = r.firstValue(call, s)
	}
	if value.Refs(query.OpAggregate) != nil || slices.ContainsFunc(r.steps[first:], func(st *step) bool { return st.item == nil }) {
		fault.At(value.Pos, "an aggregate or a window in a function with no FROM is not supported")
	}
	for _, st := range r.steps[first:] {
		for i, e := range st.reads {
			st.reads[i] = operands.Apply(e)
		}
	}
	return operands.Apply(value)
}

// isExpression reports whether s is one value and no clause.
func isExpression(s *syntax.Select) bool {
	return len(s.Items) == 1 && s.From == nil && s.Where == nil && s.GroupBy == nil && s.Having == nil && !hasClauses(s)
}

// firstValue is the value in a query's first row, which a function returns however
// many follow. Rows with no order are ordered by that value.
func (r *resolver) firstValue(call query.Pos, s *syntax.Select) *query.Expr {
	result := r.query(s)
	if len(result.Names) != 1 {
		fault.At(r.At(s.Pos), "a function that stands for a value must select one column, not %d", len(result.Names))
	}
	if !relation.AtMostOne(result.Relation) {
		result.Relation = relation.Ordered(call, result.Relation, query.Order{By: result.Order, Limit: 1})
	}
	return r.optional(result.Names[0].Text, call, result.Relation, nil)[0]
}
