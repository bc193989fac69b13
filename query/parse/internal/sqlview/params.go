package sqlview

import (
	"cmp"
	"slices"
	"strconv"

	"github.com/mvivm/mvivm/query"
	"github.com/mvivm/mvivm/query/parse/internal/catalog"
	"github.com/mvivm/mvivm/query/parse/internal/fault"
	"github.com/mvivm/mvivm/query/parse/internal/relation"
	"github.com/mvivm/mvivm/query/parse/internal/syntax"
	"github.com/mvivm/mvivm/query/parse/internal/typed"
)

// parameters are those of one query. It is read twice. The first time each is a
// NULL, which takes the type that it meets. The second time it is an outer column.
type parameters struct {
	top   *syntax.Select
	all   []*parameter
	known bool // this is the second time
}

type parameter struct {
	relation.Param
	id      identity
	first   int // its place in the text
	typed   bool
	spelled string
}

// identity is what all the uses of a parameter have in common.
type identity struct {
	text string
	at   int // the place of a "?" or of a list, each of which is a parameter of its own
	list bool
}

// Read resolves a query that sqlc's comment names. If it has no parameter and is to
// be shown as a view too, it is resolved as one.
func Read(b *relation.Builder, v *catalog.View, views relation.Views, shown bool) *relation.Result {
	p := &parameters{top: v.Definition().Select}
	resolve(b, v, views, p)
	if p.all == nil && shown {
		return View(b, v, views)
	}
	p.settle(b)
	result := resolve(b, v, views, p)
	for _, param := range p.all {
		result.Params = append(result.Params, param.Param)
	}
	return result
}

// settle puts the parameters in order, and gives each its column.
func (p *parameters) settle(b *relation.Builder) {
	p.known = true
	slices.SortStableFunc(p.all, func(x, y *parameter) int { return x.first - y.first })
	highest := 0
	var arguments []string
	for _, param := range p.all {
		if param.Rank = slices.Index(arguments, param.id.text); param.Rank < 0 || param.id.text == "" {
			param.Rank, arguments = len(arguments), append(arguments, param.id.text)
		}
		if n, err := strconv.Atoi(param.id.text); err == nil {
			param.Number = n
		} else if param.Name = param.id.text; param.Name == "" {
			param.Number = highest + 1
		}
		highest = max(highest, param.Number)
		param.Type.Nullable = true
		param.Column = b.Placeholder(cmp.Or(param.Name, "$"+strconv.Itoa(param.Number)), param.Column.Pos, param.Type)
		b.SpellAs(param.Column, param.spelled)
	}
	slices.SortStableFunc(p.all, func(x, y *parameter) int { return cmp.Compare(uint(x.Number-1), uint(y.Number-1)) })
}

// parameter gives the value of one.
func (r *resolver) parameter(e *syntax.Expr) *query.Expr {
	pos := r.At(e.Pos)
	if r.params == nil {
		fault.Mend(pos, `put "-- name: Name :many" on the line before the query, or look rows up with CREATE INDEX ON view (column)`,
			"a view takes no parameters")
	}
	id := identity{text: e.Text, list: e.Distinct}
	if e.Text == "" || e.Distinct {
		id.at = e.Pos.Offset
	}
	i := slices.IndexFunc(r.params.all, func(p *parameter) bool { return p.id == id })
	if i < 0 {
		i = len(r.params.all)
		r.params.all = append(r.params.all, &parameter{id: id, spelled: e.Outline(), first: e.Pos.Offset, Param: relation.Param{
			Param: query.Param{Type: typed.String, List: id.list}, Column: typed.Null(pos, typed.String),
		}})
	}
	p := r.params.all[i]
	if r.params.known {
		ref := *p.Column
		ref.Pos = pos
		return &ref
	}
	p.first, p.Optional = min(p.first, e.Pos.Offset), p.Optional || e.Path[0].Text == syntax.Nullable
	return r.Unknown(pos, func(t query.Type) {
		if !p.typed {
			p.Type, p.typed = typed.Unbounded(t), true
		}
	})
}

// member rewrites a conjunct x = ANY (parameter) as an equality with each element,
// which is a lookup. It returns any other conjunct as it is.
func member(e *syntax.Expr) *syntax.Expr {
	if e.Kind != syntax.AnyOf || e.Text != "=" {
		return e
	}
	list := *e.Args[1]
	element := &list
	if list.Kind == syntax.Cast && list.Type.Array {
		list.Type, list.Args = new(*list.Type), []*syntax.Expr{new(*list.Args[0])}
		list.Type.Array, element = false, list.Args[0]
	}
	if element.Kind != syntax.Param {
		return e
	}
	element.Distinct = true
	return &syntax.Expr{Kind: syntax.Operator, Pos: e.Pos, Text: "=", Args: []*syntax.Expr{e.Args[0], &list}}
}

// paging reads a LIMIT or an OFFSET, which may be nil, that applies at reading.
func (r *resolver) paging(e *syntax.Expr, what string) *query.Expr {
	if e == nil {
		return nil
	}
	around := r.frame
	defer func() { r.frame = around }()
	r.frame, r.NoAggregates = &frame{}, what
	n := r.Adopt(r.Check(e), typed.Bigint)
	if !typed.Numeric(n.Type) || slices.ContainsFunc(relation.Refs(n), func(ref *query.Expr) bool { return r.sel.Holds(ref) || r.IsClock(ref) }) {
		fault.At(r.At(e.Pos), "%s needs an integer, made of constants and parameters", what)
	}
	return typed.Convert(n, typed.Bigint)
}
