package tests

import (
	"slices"

	"github.com/dave/jennifer/jen"

	"github.com/mvivm/mvivm/codegen/internal/scalar"
	"github.com/mvivm/mvivm/query"
)

func (v *view) fault() *jen.Statement      { return v.local("fault") }
func (v *view) faultParam() *jen.Statement { return v.fault().Op("*").Add(rt("Fault")) }

func (v *view) tableOf(a query.Atom) int { return slices.Index(v.Tables, a.Table) }

// subject prints the function that makes a maintainer and describes it.
func (v *view) subject() jen.Code {
	var body []jen.Code
	for i, t := range v.Tables {
		var fields []jen.Code
		for _, c := range t.Columns {
			fields = append(fields, jen.Id(c.Field).Add(scalar.Canon(c.Type)))
		}
		body = append(body, jen.Type().Add(v.ofTable("columnsOf", i)).Struct(fields...))
	}
	var fields, values []jen.Code
	for _, o := range v.Outputs {
		fields = append(fields, jen.Id(o.Field).Add(scalar.Canon(o.Expr.Type)))
		// A computed decimal may have more digits than its operands' columns.
		t := o.Expr.Type
		t.Precision = 0
		values = append(values, scalar.Import(t, o.Go, v.local("row").Dot(o.Field), v.fault()))
	}
	body = append(body, jen.Type().Add(v.local("result")).Struct(fields...), jen.Line())
	for i := range v.Atoms {
		body = append(body, v.atom(i)...)
	}

	m := func() *jen.Statement { return v.local("maintainer") }
	items := append([]jen.Code{field("maintainer", m()), field("commit", v.local("batch").Dot("Commit"))}, v.reads()...)
	if v.clocked() {
		items = append(items, field("setNow", m().Dot("SetNow")), field("queueNow", v.local("batch").Dot("SetNow")))
	}
	if v.program == nil {
		items = append(items, field("recompute", v.recompute()))
	}
	domains := newDomains(v)
	var tables []jen.Code
	for i := range v.Tables {
		tables = append(tables, v.table(i, domains))
	}
	row := jen.Id(v.GoName + "Row")
	items = append(items,
		field("set", jen.Lit(v.Distinct)),
		field("heals", jen.Lit(v.Heal || v.shares())),
		field("fallible", jen.Lit(v.fallible())),
		field("tables", jen.Index().Add(v.shared("Table"), lines(tables...))),
		field("canonical", jen.Func().Params(v.local("row").Add(row), v.faultParam()).Any().Block(
			jen.Return(v.local("result").Values(values...)),
		)),
	)
	subject := v.shared("Subject").Types(row)
	body = append(body, m().Op(":=").Id("New"+v.owner).Call(), v.local("batch").Op(":=").Add(m()).Dot("Batch").Call(), jen.Return(jen.Add(subject, lines(items...))))
	return jen.Func().Add(subjectName(v.Query)).Params().Add(subject).Block(body...)
}

// fallible reports whether a condition of a subquery can fail. Recomputation stops
// at the first match, and so may not meet the row on which it does.
func (v *view) fallible() bool {
	return slices.ContainsFunc(v.Conditions, (*query.Expr).Fails) && slices.ContainsFunc(v.Atoms, func(a query.Atom) bool { return a.Semi })
}

// atom prints the type of an atom's tuples, and the function from a table's row to one.
func (v *view) atom(i int) []jen.Code {
	a := v.Atoms[i]
	env := scalar.Env{
		Ref:   func(ref *query.Expr) jen.Code { return v.local("c").Dot(a.Table.Columns[ref.Index].Field) },
		Fault: v.fault(),
	}
	var fields, values, body []jen.Code
	for _, b := range a.Binds {
		fields = append(fields, jen.Id(v.varField(b.Var)).Add(scalar.Canon(b.Expr.Type)))
		values = append(values, scalar.Eval(b.Expr, env))
	}
	for m, w := range a.Weights {
		if w != nil {
			fields = append(fields, jen.Id(v.weightField(m)).Add(scalar.Canon(w.Type)))
			values = append(values, scalar.Eval(w, env))
		}
	}
	tuple := func() *jen.Statement { return v.ofAtom("tupleOf", i) }
	if a.Filter != nil {
		body = append(body, jen.If(scalar.Reject(a.Filter, env)).Block(jen.Return(jen.Nil())))
	}
	body = append(body, jen.Return(jen.Index().Add(tuple()).Values(jen.Values(values...))))
	return []jen.Code{
		jen.Comment("// Atom " + oneLine(a.Name) + " makes one tuple of a row, or none."),
		jen.Type().Add(tuple()).Struct(fields...),
		v.ofAtom("as", i).Op(":=").Func().Params(v.local("c").Add(v.ofTable("columnsOf", v.tableOf(a))), v.faultParam()).
			Index().Add(tuple()).Block(body...),
		jen.Line(),
	}
}

// table prints a table's entry in the subject.
func (v *view) table(i int, domains *domains) jen.Code {
	t := v.Tables[i]
	row := func() *jen.Statement { return v.local("row").Assert(scalar.Name(t.Row)) }
	var verbs, updates, queues []jen.Code
	call := func(verb, method string, returns bool, args ...jen.Code) {
		update := v.local("maintainer").Dot(method).Call(args...)
		if returns {
			update = jen.Return(update)
		}
		verbs = append(verbs, jen.Lit(verb))
		updates = append(updates, jen.Case(jen.Lit(verb)).Block(update))
		queues = append(queues, jen.Case(jen.Lit(verb)).Block(v.local("batch").Dot(method).Call(args...)))
	}
	call("Insert", "Insert"+t.GoName, true, row())
	if !v.InsertOnly {
		call("Delete", "Delete"+t.GoName, true, row())
		if t.Primary {
			var key []jen.Code
			for _, c := range t.Key {
				key = append(key, row().Dot(t.Columns[c].Field))
			}
			call("Upsert", "Upsert"+t.GoName, false, row())
			call("DeleteByKey", "Delete"+t.GoName+"ByKey", true, key...)
		}
		// A method that the user has written stands in the generated one's place.
		if method := "Truncate" + t.GoName; !v.taken[v.owner+"."+method] && !v.taken[v.owner+"Batch."+method] {
			call("Truncate", method, false)
		}
	}
	takesCall := func() *jen.Statement { return jen.Func().Params(v.local("verb").String(), v.local("row").Any()) }
	items := []jen.Code{
		field("name", jen.Lit(t.GoName)),
		field("verbs", jen.Index().String().Values(verbs...)),
		field("update", takesCall().Bool().Block(jen.Switch(v.local("verb")).Block(updates...), jen.Return(jen.True()))),
		field("queue", takesCall().Block(jen.Switch(v.local("verb")).Block(queues...))),
		field("load", jen.Func().Params(v.local("rows").Index().Add(v.shared("Row"))).Values(
			v.local("maintainer").Dot("Load"+t.GoName).Call(v.shared("Values").Types(scalar.Name(t.Row)).Call(v.local("rows"))))),
	}
	if t.Primary && (v.Prune || v.shares()) {
		items = append(items, field("pruned", jen.True()))
	}
	return lines(append(items, field("random", v.random(i, domains)))...)
}

// random prints the function that draws a row. Its columns are read back from
// the user's struct, since a narrow field may not keep the value drawn.
func (v *view) random(i int, domains *domains) jen.Code {
	t := v.Tables[i]
	row, dice := func() *jen.Statement { return v.local("row") }, func() *jen.Statement { return v.local("dice") }
	body := []jen.Code{jen.Var().Add(row(), scalar.Name(t.Row))}
	var columns []jen.Code
	for j, c := range t.Columns {
		d := domains.of(column{t, j})
		bare := c.Type
		bare.Nullable = false
		constants := jen.Nil()
		if values := d.constantsFor(bare); len(values) > 0 {
			constants = jen.Index().Add(scalar.Canon(bare)).Values(values...)
		}
		value := v.shared("Pick").Call(dice(), jen.Lit(d.id), jen.Lit(d.joined), constants,
			jen.Func().Params(v.local("i").Int()).Add(scalar.Canon(bare)).Values(jen.Return(plain(bare, v.local("i")))))
		if c.Type.Nullable {
			value = rt("When").Call(dice().Dot("IntN").Call(jen.Lit(8)).Op(">").Lit(0), value)
		}
		body = append(body, row().Dot(c.Field).Op("=").Add(scalar.Export(c.Type, c.Go, value)))
		held := scalar.Import(c.Type, c.Go, row().Dot(c.Field), v.fault())
		if c.IfRead && !slices.Contains(t.Key, j) && !slices.Contains(v.columnsRead(t), j) {
			held = jen.Op("*").New(scalar.Canon(c.Type)) // the maintainer does not look at it
		}
		columns = append(columns, held)
	}
	body = append(body, v.local("c").Op(":=").Add(v.ofTable("columnsOf", i)).Values(columns...))

	items := []jen.Code{field("value", row()), field("columns", v.local("c")), field("fits", jen.Op("!").Add(v.fault()).Dot("Failed").Call())}
	if t.Key != nil {
		var key []jen.Code
		for _, j := range t.Key {
			key = append(key, v.local("c").Dot(t.Columns[j].Field))
		}
		items = append(items, field("key", jen.Index(jen.Op("...")).Any().Values(key...)))
	}
	items = append(items, field("passes", v.passes(t)))
	body = append(body, jen.Return(v.shared("Row").Values(items...)))
	return jen.Func().Params(dice().Op("*").Add(v.shared("Dice")), v.faultParam()).Add(v.shared("Row")).Block(body...)
}

// passes prints whether some use of a table takes its row c.
func (v *view) passes(t *query.Table) jen.Code {
	var tests []jen.Code
	for j, a := range v.Atoms {
		if a.Table == t {
			tests = append(tests, jen.Len(v.ofAtom("as", j).Call(v.local("c"), v.fault())).Op(">").Lit(0))
		}
	}
	env := scalar.Env{Fault: v.fault(), Ref: func(ref *query.Expr) jen.Code {
		c := t.Columns[ref.Index]
		return scalar.Adapt(v.local("c").Dot(c.Field), c.Type, ref.Type)
	}}
	var filters []*query.Expr
	for _, u := range usesOf(v.nodes, v.shown) {
		switch filter := u.Filter(); {
		case *u.Table != t || slices.ContainsFunc(filters, func(e *query.Expr) bool { return query.Equal(e, filter) }):
		case filter == nil:
			return jen.True()
		default:
			filters, tests = append(filters, filter), append(tests, jen.Parens(scalar.Test(filter, env)))
		}
	}
	either := jen.Add(tests[0])
	for _, test := range tests[1:] {
		either.Op("||").Add(test)
	}
	return either
}
