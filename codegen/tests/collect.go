package tests

import (
	"github.com/dave/jennifer/jen"

	"github.com/mvivm/mvivm/codegen/internal/scalar"
)

func (j *join) items(i int) scalar.Items {
	return scalar.Items{Aggregate: j.Aggregates[i], Name: j.ofAggregate("itemOf", i)}
}

// concatenate prints the statements that declare total as the text of a list of items.
func (j *join) concatenate(i int, list, total jen.Code) []jen.Code {
	c, a, b := j.items(i), j.local("a"), j.local("b")
	pair := func() *jen.Statement { return jen.Func().Params(a, jen.Add(b, c.Name)) }
	steps := []jen.Code{jen.Qual("slices", "SortFunc").Call(list, pair().Int().Block(c.Compare(a, b)...))}
	if c.Distinct {
		steps = append(steps, jen.Add(list).Op("=").Qual("slices", "CompactFunc").Call(list, pair().Bool().Values(jen.Return(c.Same(a, b)))))
	}
	return append(steps,
		jen.Add(total).Op(":=").Add(list).Index(jen.Lit(0)).Dot("text"),
		jen.For(jen.Id("_").Op(",").Add(a).Op(":=").Range().Add(list).Index(jen.Lit(1).Op(":"))).Block(
			jen.Add(total).Op("+=").Add(c.Separator(a)).Op("+").Add(a).Dot("text"),
		),
	)
}

func (j *join) own(i int) scalar.Own {
	return scalar.Own{Aggregate: j.Aggregates[i], Name: j.ofAggregate("itemOf", i)}
}

// ownResult prints the statements that declare name as the user's aggregate of a
// list. It only adds, and so checks the type's Remove.
func (j *join) ownResult(i int, list, name jen.Code) []jen.Code {
	o, state := j.own(i), j.local("total")
	steps := []jen.Code{
		jen.Add(state).Op(":=").New(o.State()),
		jen.For(jen.Id("_").Op(",").Add(j.local("x")).Op(":=").Range().Add(list)).Block(o.Call(state, "Add", j.local("x"))),
	}
	return []jen.Code{
		jen.Var().Add(name, scalar.Canon(o.Type)),
		jen.If(jen.Len(list).Op(">").Lit(0)).Block(append(steps, o.Result(name, state, j.fault())...)...),
	}
}
