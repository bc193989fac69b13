package tests

import (
	"slices"

	"github.com/dave/jennifer/jen"

	"github.com/mvivm/mvivm/codegen/internal/scalar"
	"github.com/mvivm/mvivm/codegen/internal/surface"
	"github.com/mvivm/mvivm/internal/lib/uses"
	"github.com/mvivm/mvivm/query"
)

// view prints what the harness needs to know of one view.
type view struct {
	*generator
	// Query has no atoms if the view is composed: only its names, tables, outputs and indexes.
	*query.Query
	labels
	owner string // the maintainer's type

	// These are nil for a view that nested loops recompute.
	program *query.Program
	shown   *query.View
	nodes   []*query.Node // those beneath it
}

func (g *generator) findViews() {
	for _, q := range g.Queries {
		g.views = append(g.views, &view{generator: g, Query: q, labels: newLabels(q), owner: q.GoName})
	}
	for _, p := range g.Programs {
		for _, shown := range p.Views {
			if !shown.Hidden {
				g.views = append(g.views, g.composed(p, shown))
			}
		}
	}
}

func (g *generator) composed(p *query.Program, shown *query.View) *view {
	v := &view{generator: g, owner: p.GoName, program: p, shown: shown}
	v.Query = &query.Query{GoName: shown.GoName, Outputs: shown.Outputs, Indexes: shown.Indexes}
	var reached map[*query.Table]bool
	v.nodes, reached = uses.Beneath(p.Nodes, shown.From.Table, nil)
	v.Tables = slices.DeleteFunc(slices.Clone(p.Tables), func(t *query.Table) bool { return !reached[t] })
	return v
}

// shares reports whether the view is one of a database's, which heals and prunes.
func (v *view) shares() bool { return v.program != nil && v.program.Database }

func (v *view) clocked() bool {
	return slices.ContainsFunc(v.nodes, func(n *query.Node) bool {
		_, ok := n.Op.(*query.Clock)
		return ok
	})
}

func usesOf(nodes []*query.Node, views ...*query.View) (all []uses.Use) {
	for _, n := range nodes {
		all = append(all, uses.Of(n)...)
	}
	for _, v := range views {
		if v != nil {
			all = append(all, uses.OfInput(&v.From))
		}
	}
	return all
}

// columnsRead lists the columns of a table that any of the maintainer's views reads.
func (v *view) columnsRead(t *query.Table) (read []int) {
	if v.program == nil {
		return v.ColumnsRead(t)
	}
	for _, u := range usesOf(v.program.Nodes, v.program.Views...) {
		if *u.Table == t {
			read = append(read, u.Columns()...)
		}
	}
	return read
}

// reads prints the subject's fields for the ways to read the view.
func (v *view) reads() []jen.Code {
	method := func(name string) *jen.Statement {
		if v.shares() {
			return v.local("maintainer").Dot(surface.Accessor(v.program, v.shown)).Call().Dot(name)
		}
		return v.local("maintainer").Dot(name)
	}
	var order []query.Sort
	items, set := []jen.Code{field("err", method("Err"))}, v.Distinct || v.Grouped
	if v.shown != nil {
		order, set = v.shown.Order, v.shown.Set
	}
	if v.Rows {
		items = append(items, field("all", method("All")))
	}
	if v.Changes {
		items = append(items, field("onChange", method("OnChange")))
	}
	if set {
		items = append(items, field("contains", method("Contains")))
	}
	row := jen.Id(v.GoName + "Row")
	var lookups []jen.Code
	for _, index := range v.Indexes {
		var args, key []jen.Code
		for _, i := range index.Outputs {
			o := v.Outputs[i]
			args, key = append(args, v.local("row").Dot(o.Field)), append(key, scalar.Key(o.Expr.Type, v.result("row", o)))
		}
		lookups = append(lookups, lines(append([]jen.Code{
			field("name", jen.Lit(index.Method)),
			field("find", jen.Func().Params(v.local("row").Add(row)).Qual("iter", "Seq2").Types(row, jen.Int64()).Values(jen.Return(method(index.Method).Call(args...)))),
			field("key", jen.Func().Params(v.local("row").Any()).Any().Values(jen.Return(jen.Index(jen.Op("...")).Any().Values(key...)))),
		}, v.order(slices.Concat(index.Order, order))...)...))
	}
	if lookups != nil {
		items = append(items, field("lookups", jen.Index().Add(v.shared("Lookup")).Types(row).Add(lines(lookups...))))
	}
	return append(items, v.order(order)...)
}

// result reads an output of a canonical row, which a local holds as an any.
func (v *view) result(local string, o query.Output) *jen.Statement {
	return v.local(local).Assert(v.local("result")).Dot(o.Field)
}

// order prints the field for an order, if there is one. Only a fresh load can check
// the keys from the first that the rows do not show.
func (v *view) order(keys []query.Sort) []jen.Code {
	if len(keys) == 0 {
		return nil
	}
	var body []jen.Code
	for _, k := range keys {
		if k.Column >= len(v.Outputs) {
			break
		}
		o := v.Outputs[k.Column]
		t := o.Expr.Type
		a, b, valid := v.result("a", o), v.result("b", o), []jen.Code{jen.True(), jen.True()}
		if t.Nullable {
			valid, t.Nullable = []jen.Code{v.result("a", o).Dot("Valid"), v.result("b", o).Dot("Valid")}, false
			a, b = a.Dot("V"), b.Dot("V")
		}
		sort := v.shared("Sort").Call(append(valid, jen.Lit(k.Descending), jen.Lit(k.NullsFirst), jen.Func().Params().Int().Values(jen.Return(scalar.Compare(t, a, b))))...)
		body = append(body, jen.If(v.local("c").Op(":=").Add(sort), v.local("c").Op("!=").Lit(0)).Block(jen.Return(v.local("c"))))
	}
	return []jen.Code{field("order", jen.Func().Params(v.local("a"), v.local("b").Any()).Int().Block(append(body, jen.Return(jen.Lit(0)))...))}
}
