package tests

import (
	"slices"

	"github.com/dave/jennifer/jen"

	"github.com/mvivm/mvivm/codegen/internal/scalar"
	"github.com/mvivm/mvivm/query"
)

// join prints a query's meaning as it stands: one loop per atom.
type join struct {
	*view
	order  []int       // of atoms, the semi atoms last
	outer  int         // how many are not semi atoms
	binder map[int]int // by variable: the place in order of its first atom
	read   map[int]bool
}

// newJoin orders the atoms only so far as to avoid needless cross products.
func newJoin(v *view) *join {
	j := &join{view: v, binder: map[int]int{}, read: map[int]bool{}}
	for _, semi := range []bool{false, true} {
		j.outer = len(j.order)
		var left []int
		for i, a := range v.Atoms {
			if a.Semi == semi {
				left = append(left, i)
			}
		}
		for len(left) > 0 {
			next := max(0, slices.IndexFunc(left, func(i int) bool {
				return slices.ContainsFunc(v.Atoms[i].Binds, func(b query.Bind) bool { _, ok := j.binder[b.Var]; return ok })
			}))
			for _, b := range v.Atoms[left[next]].Binds {
				if _, ok := j.binder[b.Var]; !ok {
					j.binder[b.Var] = len(j.order)
				}
			}
			j.order, left = append(j.order, left[next]), slices.Delete(left, next, next+1)
		}
	}
	return j
}

// tuple is the loop variable of an atom.
func (j *join) tuple(atom int) *jen.Statement {
	j.read[atom] = true
	return j.ofAtom("in", atom)
}

func (j *join) variable(x int) *jen.Statement {
	return j.tuple(j.order[j.binder[x]]).Dot(j.varField(x))
}

func (j *join) env() scalar.Env {
	return scalar.Env{Ref: func(ref *query.Expr) jen.Code { return j.variable(ref.Index) }, Fault: j.fault()}
}

// recompute prints the function from the tables' rows to the view's.
func (v *view) recompute() jen.Code {
	j := newJoin(v)
	var body []jen.Code
	for i, a := range v.Atoms {
		tuples := func() *jen.Statement { return v.ofAtom("tuplesOf", i) }
		body = append(body,
			jen.Var().Add(tuples()).Index().Add(v.ofAtom("tupleOf", i)),
			jen.For(jen.Id("_").Op(",").Add(v.local("row")).Op(":=").Range().Add(v.local("tables")).Index(jen.Lit(v.tableOf(a)))).Block(
				tuples().Op("=").Append(tuples(), v.ofAtom("as", i).Call(
					v.local("row").Dot("columns").Assert(v.ofTable("columnsOf", v.tableOf(a))), v.fault()).Op("...")),
			))
	}
	counts := jen.Map(jen.Any()).Int64()
	body = append(body, v.local("rows").Op(":=").Add(counts).Values())
	if v.Grouped {
		body = append(body, j.declareGroups()...)
		body = append(body, j.loops(0, j.accumulate)...)
		body = append(body, j.finishGroups())
	} else {
		body = append(body, j.loops(0, func() []jen.Code { return []jen.Code{v.output(j.env())} })...)
	}
	body = append(body, jen.If(v.local("budget").Op("<").Lit(0)).Block(jen.Return(jen.Nil())), jen.Return(v.local("rows")))
	return jen.Func().Params(v.local("tables").Index().Index().Add(v.shared("Row")), v.local("budget").Int(), v.faultParam()).
		Add(counts).Block(body...)
}

// output prints the statement that adds one row to the result.
func (v *view) output(env scalar.Env) jen.Code {
	var values []jen.Code
	for _, o := range v.Outputs {
		values = append(values, scalar.Eval(o.Expr, env))
	}
	count := v.local("rows").Index(v.local("result").Values(values...))
	if v.Distinct {
		return count.Op("=").Lit(1)
	}
	return count.Op("++")
}

// loops prints the loops from a place in the order inwards, around the
// statements of each, which run once per row of the join.
func (j *join) loops(place int, each func() []jen.Code) []jen.Code {
	if place < j.outer {
		return []jen.Code{j.loop(place, j.loops(place+1, each))}
	}
	if j.outer == len(j.order) {
		return each()
	}
	found := func() *jen.Statement { return j.local("found") }
	search := []jen.Code{found().Op("=").True(), jen.Break().Id("search")}
	for place := len(j.order) - 1; place >= j.outer; place-- {
		search = []jen.Code{j.loop(place, search)}
	}
	return []jen.Code{found().Op(":=").False(), jen.Id("search").Op(":"), search[0], jen.If(found()).Block(each()...)}
}

// loop prints the loop over one atom's tuples. Since it drops a loop variable
// that nothing reads, inner must have been printed already.
func (j *join) loop(place int, inner []jen.Code) jen.Code {
	atom := j.order[place]
	var tests []jen.Code
	for _, b := range j.Atoms[atom].Binds {
		if j.binder[b.Var] < place {
			tests = append(tests, j.tuple(atom).Dot(j.varField(b.Var)).Op("==").Add(j.variable(b.Var)))
		}
	}
	for _, c := range j.Conditions {
		if j.placeOf(c) == place {
			tests = append(tests, scalar.Test(c, j.env()))
		}
	}
	for _, test := range slices.Backward(tests) {
		inner = []jen.Code{jen.If(test).Block(inner...)}
	}
	head := jen.Range().Add(j.ofAtom("tuplesOf", atom))
	if j.read[atom] {
		head = jen.Id("_").Op(",").Add(j.tuple(atom)).Op(":=").Add(head)
	}
	spend := jen.If(j.local("budget").Op("--"), j.local("budget").Op("<").Lit(0)).Block(jen.Break())
	return jen.For(head).Block(append([]jen.Code{spend}, inner...)...)
}

// placeOf returns the first loop in which a condition can be decided. One that
// can fail waits for the whole row, since another may be guarding it.
func (j *join) placeOf(c *query.Expr) int {
	place := 0
	if c.Fails() {
		place = max(j.outer-1, 0)
	}
	for _, x := range c.Refs(query.OpVar) {
		place = max(place, j.binder[x])
	}
	return place
}
