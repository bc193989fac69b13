// Package sqlview resolves the names in SQL views, and builds their relations.
package sqlview

import (
	"slices"

	"github.com/mvivm/mvivm/query"
	"github.com/mvivm/mvivm/query/parse/internal/catalog"
	"github.com/mvivm/mvivm/query/parse/internal/fault"
	"github.com/mvivm/mvivm/query/parse/internal/relation"
	"github.com/mvivm/mvivm/query/parse/internal/syntax"
	"github.com/mvivm/mvivm/query/parse/internal/typed"
)

// resolver reads one view.
type resolver struct {
	*relation.Builder
	lookUp func(path []syntax.Name) *catalog.Relation
	view   relation.Views

	*level
	frame  *frame
	with   *named
	params *parameters // nil in a view
	// given holds the values of references that the resolver has made up.
	given map[*syntax.Expr]*query.Expr
	// floor is the first atom of the view, or of the function's body, that is being read.
	floor int
	// mentions lists the atoms of the columns that have been named, in order.
	mentions *[]int
}

// named is a query that WITH names, and those that it can see.
type named struct {
	name   syntax.Name
	result *relation.Result // nil while a recursive one is being read
	outer  *named
}

// View resolves an SQL view.
func View(b *relation.Builder, v *catalog.View, views relation.Views) *relation.Result {
	return resolve(b, v, views, nil)
}

func resolve(b *relation.Builder, v *catalog.View, views relation.Views, params *parameters) *relation.Result {
	definition := v.Definition()
	r := &resolver{Builder: b, lookUp: v.Resolve, view: views, params: params, given: map[*syntax.Expr]*query.Expr{}}
	defer b.Enter(v.Statement.Source, r.resolve, r.nested)()
	r.floor, r.mentions = len(b.Atoms), new([]int)
	outer := b.Hooks
	defer func() { b.Hooks = outer }()
	b.Hooks = typed.Hooks{Expand: r.expand, Known: r.knownKey, Aggregation: r.aggregation, Unnested: r.unnested, Witness: r.witness}
	result := r.rename(r.query(definition.Select), definition.Columns, "the view")
	if len(result.Names) == 0 {
		fault.At(r.At(definition.Select.Pos), "the view selects no columns")
	}
	return result
}

// rename gives the first columns of a result other names.
func (r *resolver) rename(result *relation.Result, names []syntax.Name, what string) *relation.Result {
	if len(names) > len(result.Names) {
		fault.At(r.At(names[len(result.Names)].Pos), "%s names more columns than it selects", what)
	}
	renamed := *result
	renamed.Names = slices.Concat(names, result.Names[len(names):])
	return &renamed
}

// query resolves any query, whose outer columns are those of the current frame.
func (r *resolver) query(s *syntax.Select) *relation.Result {
	defer r.descend(s)()
	for i, w := range s.With {
		if slices.ContainsFunc(s.With[:i], func(other *syntax.With) bool { return other.Name.Key() == w.Name.Key() }) {
			fault.At(r.At(w.Name.Pos), "WITH names %s twice", w.Name.Text)
		}
		entry := &named{name: w.Name, outer: r.with}
		if w.Recursive {
			r.with = entry
		}
		entry.result, r.with = r.rename(r.query(w.Select), w.Columns, w.Name.Text), entry
	}
	var whole *relation.Result
	switch {
	case s.Values != nil:
		whole = r.values(s)
	case s.Op != "":
		whole = r.setOperation(s)
	default:
		return r.plain(s)
	}
	if s.OrderBy == nil && s.Limit == nil && s.Offset == nil {
		return whole
	}
	around := r.frame
	r.frame = r.use(r.sel, syntax.Name{Text: "rows", Pos: s.Pos}, whole)
	r.frame.nameless().outer = around
	result := r.project(&syntax.Select{
		Pos: s.Pos, Items: []*syntax.Item{{Expr: &syntax.Expr{Kind: syntax.Star, Pos: s.Pos}}},
		OrderBy: s.OrderBy, Limit: s.Limit, Offset: s.Offset, WithTies: s.WithTies,
	}, new(fault.List))
	result.Set = whole.Set
	return result
}

// descend starts a level for s, and returns the function that ends it.
func (r *resolver) descend(s *syntax.Select) func() {
	saved, around := *r, suspended{r.level, r.Aggregates, r.NoAggregates}
	inner := &level{sel: &relation.Select{Pos: r.At(s.Pos)}, windows: s.Windows, top: r.params != nil && r.params.top == s}
	inner.around, inner.firstAtom = around, len(r.Atoms)
	r.level, r.Aggregates = inner, nil
	for _, item := range s.Items {
		if item.Alias != nil {
			r.aliases = append(r.aliases, item.Alias.Key())
		}
	}
	return func() {
		*r = saved
		r.Aggregates, r.NoAggregates = inner.around.aggregates, inner.around.place
	}
}

func (r *resolver) values(s *syntax.Select) *relation.Result {
	rows := make([]*relation.Select, len(s.Values))
	for i, row := range s.Values {
		if len(row) != len(s.Values[0]) {
			fault.At(r.At(row[0].Pos), "this row of VALUES has %d columns, and the first has %d", len(row), len(s.Values[0]))
		}
		r.sel, r.NoAggregates = &relation.Select{Pos: r.At(row[0].Pos)}, "VALUES"
		for _, e := range row {
			r.sel.Outputs = append(r.sel.Outputs, r.Carry(e))
		}
		rows[i] = r.sel
	}
	r.sel = &relation.Select{Pos: r.At(s.Pos)}
	result := &relation.Result{Relation: relation.UnionAll(r.At(s.Pos), r.Align("VALUES", rows)...)}
	for i := range s.Values[0] {
		result.Names = append(result.Names, syntax.ColumnName(i))
	}
	return result
}

// setOperation resolves UNION, INTERSECT or EXCEPT.
func (r *resolver) setOperation(s *syntax.Select) *relation.Result {
	// A chain of unions is one node, and loses its duplicates once.
	operands := []*syntax.Select{s.Right, s.Left}
	for left := s.Left; s.Op == "UNION" && left.Op == s.Op && (left.All || !s.All) && !hasClauses(left); left = left.Left {
		operands = append(operands[:len(operands)-1], left.Right, left.Left)
	}
	slices.Reverse(operands)
	var faults fault.List
	var names []syntax.Name
	var sides []*relation.Select
	for i, operand := range operands {
		faults.Try(func() {
			side := r.query(operand)
			if i == 0 {
				names = append([]syntax.Name{}, side.Names...) // not nil, even for no columns
			} else if names != nil && len(side.Names) != len(names) {
				fault.At(r.At(operand.Pos), "this side of %s has %d columns, and the first has %d", s.Op, len(side.Names), len(names))
			}
			sides = append(sides, r.Side(r.At(operand.Pos), side))
		})
	}
	faults.Raise()
	pos, inputs := r.At(s.Pos), r.Align(s.Op, sides)
	result := &relation.Result{Names: names, Set: !s.All}
	if s.Op != "UNION" || !s.All {
		for _, e := range sides[0].Outputs {
			r.Sortable(e)
		}
	}
	switch {
	case s.Op != "UNION":
		result.Relation = r.Match(pos, countRules[setOperator{s.Op, s.All}], inputs[0], inputs[1])
	case s.All:
		result.Relation = relation.UnionAll(pos, inputs...)
	default:
		result.Relation = r.Distinct("union", pos, relation.UnionAll(pos, inputs...))
	}
	return result
}

type setOperator struct {
	word string
	all  bool
}

var countRules = map[setOperator]query.CountRule{
	{"EXCEPT", false}: query.Except, {"EXCEPT", true}: query.ExceptAll,
	{"INTERSECT", false}: query.Intersect, {"INTERSECT", true}: query.IntersectAll,
}

func hasClauses(s *syntax.Select) bool {
	return s.With != nil || s.OrderBy != nil || s.Limit != nil || s.Offset != nil
}
