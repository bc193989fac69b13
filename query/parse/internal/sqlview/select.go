package sqlview

import (
	"slices"
	"strconv"

	"github.com/mvivm/mvivm/query"
	"github.com/mvivm/mvivm/query/parse/internal/catalog"
	"github.com/mvivm/mvivm/query/parse/internal/fault"
	"github.com/mvivm/mvivm/query/parse/internal/relation"
	"github.com/mvivm/mvivm/query/parse/internal/syntax"
	"github.com/mvivm/mvivm/query/parse/internal/typed"
)

// level is the state of one SELECT.
type level struct {
	sel     *relation.Select // which gains the items and conditions being read
	steps   []*step
	lists   []pendingList
	windows []*syntax.Window
	top     bool     // it is a whole query that users call, so its limit applies at each call
	aliases []string // of the select list, for hints

	names   []syntax.Name // of the first outputs; the others only order the rows
	outputs []*query.Expr
	written []*syntax.Expr // for each that has a name: its expression, or its star
	embeds  []query.Embed

	grouper
	around    suspended
	firstAtom int // those of the levels around it come before
	// hoisted gives the placeholders, in its subqueries, of its own aggregates.
	hoisted relation.Values
}

// plain resolves a SELECT. It reports all the faults of its clauses together.
func (r *resolver) plain(s *syntax.Select) *relation.Result {
	all := &frame{outer: r.frame}
	var faults fault.List
	for _, from := range s.From {
		r.merge(all, r.chain(from, all, &faults), nil)
	}
	r.frame = all
	r.where(s.Where, "WHERE", &faults)
	return r.project(s, &faults)
}

// project resolves all that follows FROM and WHERE.
func (r *resolver) project(s *syntax.Select, faults *fault.List) *relation.Result {
	r.try(faults, func() { r.readKeys(s) })
	var having *query.Expr
	r.try(faults, func() {
		if s.Having != nil {
			having = r.Predicate(s.Having)
		}
	})
	if slices.ContainsFunc(r.steps, func(st *step) bool { return st.item == nil }) {
		fault.At(r.At(s.Having.Pos), "a window function cannot stand in HAVING")
	}
	if r.lists != nil && s.Having != nil {
		faults.Raise()
		fault.At(r.lists[0].element.Pos, "a function that gives rows (%s) cannot stand in HAVING", r.lists[0].Name)
	}
	beforeHaving := slices.Clone(r.steps)
	for _, item := range s.Items {
		r.try(faults, func() { r.selectItem(item) })
	}
	faults.Raise()
	result := &relation.Result{Names: r.names, Literals: slices.Clone(r.outputs), Embeds: r.embeds}
	for _, item := range s.OrderBy {
		r.try(faults, func() {
			column := r.sortColumn(item.Expr, "ORDER BY")
			if r.Sortable(r.outputs[column]); s.Distinct && column >= len(r.names) {
				fault.At(r.At(item.Expr.Pos), "with SELECT DISTINCT, ORDER BY can use only what is selected")
			}
			result.Order = append(result.Order, query.Sort{Column: column, Descending: item.Descending, NullsFirst: item.NullsFirst})
		})
	}
	first := query.Order{By: result.Order, Limit: 1}
	for _, e := range s.DistinctOn {
		r.try(faults, func() {
			key := r.Sortable(r.outputs[r.sortColumn(e, "DISTINCT ON")])
			first.Partition = append(first.Partition, relation.Intern(&r.outputs, typed.Key(key)))
		})
	}
	limit := query.Order{By: result.Order, Limit: query.NoLimit}
	if s.WithTies {
		limit.Ties = query.WithTies
	}
	r.try(faults, func() {
		if r.top && !s.WithTies {
			result.Limit, result.Offset = r.paging(s.Limit, "LIMIT"), r.paging(s.Offset, "OFFSET")
		} else {
			limit.Limit, limit.Offset = r.count(s.Limit, "LIMIT", query.NoLimit), r.count(s.Offset, "OFFSET", 0)
		}
	})
	faults.Raise()
	for _, e := range r.outputs {
		if s.Distinct {
			r.Sortable(e)
		}
	}
	r.zipOutputs()
	grouped := s.GroupBy != nil || s.Having != nil || r.Aggregates != nil
	if grouped {
		having = r.group(having)
	}
	top := r.layers(having, beforeHaving)
	top.Distinct, result.Set = s.Distinct, s.Distinct || s.DistinctOn != nil || grouped && r.sets == nil
	result.Relation = r.Build(top)
	if s.DistinctOn != nil {
		result.Relation = relation.Ordered(top.Pos, result.Relation, first)
	}
	if limit.Limit != query.NoLimit || limit.Offset > 0 {
		result.Relation = relation.Ordered(top.Pos, result.Relation, limit)
	}
	return result
}

// try runs f where aggregates may stand, and notes its fault.
func (r *resolver) try(faults *fault.List, f func()) {
	r.NoAggregates = ""
	faults.Try(f)
}

func (r *resolver) selectItem(item *syntax.Item) {
	e := item.Expr
	switch {
	case e.Kind == syntax.Star:
		r.star(item)
	case item.Alias != nil:
		r.names, r.outputs = append(r.names, *item.Alias), append(r.outputs, r.Carry(e))
	default:
		r.names, r.outputs = append(r.names, e.DefaultName(len(r.names))), append(r.outputs, r.Carry(e))
	}
	for len(r.written) < len(r.outputs) {
		r.written = append(r.written, e)
	}
	if len(r.outputs) > catalog.MaxColumns {
		fault.At(r.At(e.Pos), "the view has more than the limit of %d columns", catalog.MaxColumns)
	}
	typed.CheckSize(r.At(e.Pos), r.outputs...)
}

func (r *resolver) star(item *syntax.Item) {
	columns, table := r.starred(item.Expr)
	if item.Expr.Text == syntax.Embedded {
		r.embeds = append(r.embeds, query.Embed{Name: table, From: len(r.names), To: len(r.names) + len(columns)})
	}
	if item.Alias != nil {
		fault.At(r.At(item.Alias.Pos), "* takes no alias")
	}
	pos := r.At(item.Expr.Pos)
	if len(columns) == 0 {
		fault.At(pos, "* stands for no columns here")
	}
	for _, c := range columns {
		r.names, r.outputs = append(r.names, c.name), append(r.outputs, c.read(pos))
	}
}

// starred returns the columns that a star stands for, and their table's name if it has one.
func (r *resolver) starred(star *syntax.Expr) (_ []*column, table string) {
	if star.Path == nil {
		return r.frame.columns, ""
	}
	from := r.findSource(star.Path[len(star.Path)-1])
	return from.columns, from.table
}

// sortColumn reads a position, an output's name or an expression, in that order,
// and returns its place among the outputs.
func (r *resolver) sortColumn(e *syntax.Expr, clause string) int {
	same := func(i, j int) bool { return query.Equal(r.outputs[i], r.outputs[j]) }
	if i := r.outputAt(e, clause, r.names, same); i >= 0 {
		return i
	}
	// A subquery that is typed again is another value.
	if i := slices.IndexFunc(r.written, func(output *syntax.Expr) bool { return e.Kind != syntax.Star && r.alike(output, e) }); i >= 0 {
		return i
	}
	return relation.Intern(&r.outputs, r.Carry(e))
}

// outputAt returns the output that e gives by its position or its name, or -1.
func (r *resolver) outputAt(e *syntax.Expr, clause string, names []syntax.Name, same func(i, j int) bool) int {
	switch pos := r.At(e.Pos); e.Kind {
	case syntax.Number, syntax.String, syntax.Null:
		n, err := strconv.Atoi(e.Text)
		if e.Kind != syntax.Number || err != nil || n < 1 || n > len(names) {
			fault.At(pos, "a constant in %s must be a position in the select list, from 1 to %d", clause, len(names))
		}
		return n - 1
	case syntax.Ref:
		found := catalog.Match(e.Path[0], relation.Span(0, len(names)), func(i int) syntax.Name { return names[i] })
		if len(e.Path) > 1 || found == nil {
			break
		}
		if slices.ContainsFunc(found, func(i int) bool { return !same(i, found[0]) }) {
			fault.At(pos, "%s could mean more than one column of the select list", e.Path[0].Text)
		}
		return found[0]
	}
	return -1
}

// count reads a constant number of rows. When it is absent or NULL, it gives otherwise.
func (r *resolver) count(e *syntax.Expr, what string, otherwise int64) int64 {
	if e == nil || e.Kind == syntax.Null {
		return otherwise
	}
	n, null := r.integer(e, what)
	if null {
		return otherwise
	}
	if n < 0 {
		fault.At(r.At(e.Pos), "%s must not be negative", what)
	}
	return n
}

func (r *resolver) integer(e *syntax.Expr, what string) (n int64, null bool) {
	value := r.Adopt(r.Check(e), typed.Int)
	if e.Kind == syntax.Param {
		fault.Mend(r.At(e.Pos), "only the outermost LIMIT and OFFSET can be given at each call", "a parameter for %s is not supported here", what)
	}
	if value.Op != query.OpConst || value.Type.Kind != query.Int {
		fault.At(r.At(e.Pos), "%s needs a constant integer", what)
	}
	return value.Value.Int, value.Type.Nullable
}
