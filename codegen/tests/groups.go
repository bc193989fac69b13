package tests

import (
	"github.com/dave/jennifer/jen"

	"github.com/mvivm/mvivm/codegen/internal/scalar"
	"github.com/mvivm/mvivm/query"
)

func (j *join) group() *jen.Statement { return j.local("g") }

func notNull(t query.Type) query.Type {
	t.Nullable = false
	return t
}

// combine prints op, "Add" or "Mul", on two sums. A nil a is op's identity.
func combine(s scalar.Sum, op string, a, b *jen.Statement) *jen.Statement {
	if a == nil {
		return b
	}
	return s.Apply(op, a, b)
}

// declareGroups prints a group's types and the map of groups. A group keeps the
// arguments of its listed aggregates, so that they are computed only at the end.
func (j *join) declareGroups() []jen.Code {
	var keys, items []jen.Code
	for i, e := range j.GroupBy {
		keys = append(keys, jen.Id(j.groupField(i)).Add(scalar.Canon(e.Type)))
	}
	fields := []jen.Code{jen.Id("key").Add(j.local("groupKey")), jen.Id("rows").Int64()}
	for i, m := range j.Measures {
		fields = append(fields, jen.Id(j.measureField(i)).Add(scalar.MeasureSum(m, j.fault()).Type()))
	}
	for i, a := range j.Aggregates {
		if a.Func == query.Concat {
			items = append(items, jen.Type().Add(j.items(i).Name, j.items(i).Struct()))
			fields = append(fields, jen.Id(j.listField(i)).Index().Add(j.items(i).Name))
		} else if a.Func == query.Own {
			items = append(items, jen.Type().Add(j.own(i).Name, j.own(i).Struct()))
			fields = append(fields, jen.Id(j.listField(i)).Index().Add(j.own(i).Name))
		} else if a.Arg != nil {
			fields = append(fields, jen.Id(j.listField(i)).Index().Add(scalar.Canon(notNull(a.Arg.Type))))
		}
	}
	var initial []jen.Code
	if len(j.GroupBy) == 0 {
		initial = append(initial, jen.Values().Op(":").Values())
	}
	return append(items,
		jen.Type().Add(j.local("groupKey")).Struct(keys...),
		jen.Type().Add(j.local("group")).Struct(fields...),
		j.local("groups").Op(":=").Map(j.local("groupKey")).Add(j.local("group")).Values(initial...),
	)
}

// accumulate prints the statements that add one row of the join to its group.
func (j *join) accumulate() []jen.Code {
	var keys []jen.Code
	for _, e := range j.GroupBy {
		keys = append(keys, scalar.Eval(e, j.env()))
	}
	held := j.local("groups").Index(j.local("key"))
	body := []jen.Code{
		j.local("key").Op(":=").Add(j.local("groupKey")).Values(keys...),
		j.group().Op(":=").Add(held),
		j.group().Dot("key").Op("=").Add(j.local("key")),
		j.group().Dot("rows").Op("++"),
	}
	for m, measure := range j.Measures {
		n := scalar.MeasureSum(measure, j.fault())
		var product *jen.Statement
		for i, a := range j.Atoms {
			if m < len(a.Weights) && a.Weights[m] != nil {
				product = combine(n, "Mul", product, n.Term(a.Weights[m].Type, j.tuple(i).Dot(j.weightField(m))))
			}
		}
		if product == nil {
			product = n.Ones(jen.Lit(1))
		}
		add := j.group().Dot(j.measureField(m)).Op("=").Add(combine(n, "Add", j.group().Dot(j.measureField(m)), product))
		for i, a := range j.Atoms {
			if measure.Gated() && a.Weights[measure.Gate] != nil {
				add = jen.If(j.tuple(i).Dot(j.weightField(measure.Gate)).Op("!=").Lit(0)).Block(add)
			}
		}
		body = append(body, add)
	}
	for i, a := range j.Aggregates {
		if a.Arg != nil {
			body = append(body, j.collect(i, a)...)
		}
	}
	return append(body, jen.Add(held).Op("=").Add(j.group()))
}

func (j *join) collect(i int, a query.Aggregate) []jen.Code {
	list, value := j.group().Dot(j.listField(i)), j.ofAggregate("argumentOf", i)
	if a.Func == query.Concat {
		return []jen.Code{j.items(i).Take(j.env(), value, func(item jen.Code) jen.Code { return jen.Add(list).Op("=").Append(list, item) })}
	}
	if a.Func == query.Own {
		return []jen.Code{j.own(i).Take(j.env(), func(item jen.Code) jen.Code {
			keep := jen.Add(list).Op("=").Append(list, item)
			if a.Distinct {
				return jen.If(jen.Op("!").Qual("slices", "Contains").Call(list, item)).Block(keep)
			}
			return keep
		})}
	}
	declare := jen.Add(value).Op(":=").Add(scalar.Eval(a.Arg, j.env()))
	valid := jen.Add(value).Dot("Valid")
	if a.Arg.Type.Nullable {
		value = jen.Add(value).Dot("V")
	}
	keep := jen.Add(list).Op("=").Append(list, value)
	if a.Distinct {
		keep = jen.If(jen.Op("!").Qual("slices", "Contains").Call(list, value)).Block(keep)
	}
	if a.Arg.Type.Nullable {
		keep = jen.If(valid).Block(keep)
	}
	return []jen.Code{declare, keep}
}

// finishGroups prints the loop that turns groups into rows of the result.
func (j *join) finishGroups() jen.Code {
	read, usesGroup := map[int]bool{}, false
	env := scalar.Env{Fault: j.fault(), Ref: func(ref *query.Expr) jen.Code {
		usesGroup = true
		if ref.Op == query.OpGroup {
			return j.group().Dot("key").Dot(j.groupField(ref.Index))
		}
		read[ref.Index] = true
		return j.ofAggregate("valueOf", ref.Index)
	}}
	output := j.output(env)
	if j.Having != nil {
		output = jen.If(scalar.Test(j.Having, env)).Block(output)
	}
	var body []jen.Code
	for i, a := range j.Aggregates {
		if read[i] {
			body = append(body, j.aggregate(i, a)...)
		}
	}
	head := jen.Range().Add(j.local("groups"))
	if usesGroup {
		head = jen.Id("_").Op(",").Add(j.group()).Op(":=").Add(head)
	}
	return jen.For(head).Block(append(body, output)...)
}

// aggregate prints the statements that declare and compute one aggregate.
func (j *join) aggregate(i int, a query.Aggregate) []jen.Code {
	name, list := j.ofAggregate("valueOf", i), j.group().Dot(j.listField(i))
	if a.Func == query.Own {
		return j.ownResult(i, list, name)
	}
	count := j.group().Dot("rows")
	if a.Arg != nil {
		count = jen.Int64().Call(jen.Len(list))
	} else if a.Present != query.RowCount {
		count = j.fault().Dot("Narrow").Call(j.group().Dot(j.measureField(a.Present)))
	}
	some := func(value jen.Code) jen.Code {
		if a.Type.Nullable {
			return rt("Some").Call(value)
		}
		return value
	}
	if a.Func == query.Count {
		return []jen.Code{jen.Add(name).Op(":=").Add(some(count))}
	}

	var steps []jen.Code
	total := func() *jen.Statement { return j.local("total") }
	each := jen.Id("_").Op(",").Add(j.local("x")).Op(":=").Range().Add(list)
	value := total()
	switch {
	case a.Func == query.Concat:
		steps = j.concatenate(i, list, total())
	case a.Func == query.Min || a.Func == query.Max:
		first, second := j.local("x"), total()
		if a.Func == query.Max {
			first, second = second, first
		}
		steps = []jen.Code{
			jen.List(total(), j.local("less")).Op(":=").List(jen.Add(list).Index(jen.Lit(0)), scalar.Less(notNull(a.Arg.Type))),
			jen.For(each).Block(jen.If(j.local("less").Call(first, second)).Block(total().Op("=").Add(j.local("x")))),
		}
	case a.Arg != nil:
		n := scalar.SumOf(a.Arg.Type, j.fault())
		steps = []jen.Code{
			jen.Var().Add(total(), n.Type()),
			jen.For(each).Block(total().Op("=").Add(combine(n, "Add", total(), n.Term(a.Arg.Type, j.local("x"))))),
		}
		value = n.Result(a, total(), a.Arg.Type.Scale, count)
	default:
		n := scalar.SumOf(a.Type, j.fault())
		if len(a.Terms) > 0 {
			n = scalar.MeasureSum(j.Measures[a.Terms[0]], j.fault())
		}
		var sum *jen.Statement
		for _, m := range a.Terms {
			sum = combine(n, "Add", sum, j.group().Dot(j.measureField(m)))
		}
		if sum == nil {
			sum = n.Type().Values()
		}
		value = n.Result(a, sum, a.Scale, count)
	}
	return []jen.Code{
		jen.Var().Add(name, scalar.Canon(a.Type)),
		jen.If(jen.Add(count).Op(">").Lit(0)).Block(append(steps, jen.Add(name).Op("=").Add(some(value)))...),
	}
}
