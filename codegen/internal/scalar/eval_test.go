package scalar_test

import (
	"flag"
	"fmt"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/dave/jennifer/jen"

	"github.com/mvivm/mvivm/codegen/internal/scalar"
	"github.com/mvivm/mvivm/codegen/internal/scalar/scalartest"
	"github.com/mvivm/mvivm/query"
)

var seed = flag.Uint64("seed", 1, "of the random expressions")

func columnName(ref *query.Expr) string { return fmt.Sprintf("r.c%d", ref.Index) }

var env = scalar.Env{
	Ref:   func(ref *query.Expr) jen.Code { return jen.Id(columnName(ref)) },
	Fault: jen.Op("&").Id("fault"),
}

// systematic returns each operation on each type, and what checkers of Go dislike.
func systematic(g generator) (exprs []*query.Expr) {
	for _, t := range allTypes {
		for op := query.OpEq; op <= query.OpGe; op++ {
			exprs = append(exprs, node(op, boolType, column(t), column(orNull(t))))
		}
		c := g.constant(t)
		exprs = append(exprs, node(query.OpEq, boolType, column(t), column(t)), node(query.OpLt, boolType, c, c))
	}
	for _, t := range numericTypes {
		for _, op := range []query.Op{query.OpAdd, query.OpSub, query.OpDiv, query.OpMod} {
			exprs = append(exprs, node(op, t, column(t), column(orNull(t))))
		}
		for _, to := range append(narrowTypes, numericTypes...) {
			exprs = append(exprs, node(query.OpCast, to, column(t)))
		}
	}
	x, maybe := column(intType), column(orNull(intType))
	eq := func(n int64) *query.Expr { return node(query.OpEq, boolType, x, number(n)) }
	notNull := &query.Expr{Op: query.OpCast, Type: intType, Args: []*query.Expr{maybe}}
	return append(exprs,
		node(query.OpAnd, boolType, eq(1), eq(1)),
		node(query.OpAnd, boolType, eq(1), node(query.OpAnd, boolType, eq(2), eq(1))),
		node(query.OpNot, boolType, node(query.OpAnd, boolType, eq(1), eq(2))),
		node(query.OpGe, boolType, column(uintType), &query.Expr{Type: uintType}),
		node(query.OpDiv, intType, number(1), number(0)),
		node(query.OpMul, intType, number(1<<62), number(2)),
		node(query.OpCase, intType, eq(0), number(0), node(query.OpDiv, intType, number(6), x)),
		node(query.OpCase, intType, node(query.OpIsNull, boolType, maybe), number(0), notNull),
	)
}

// program prints, for each row and expression, the value and what a filter does with it.
func program(rows [][]*query.Expr, exprs []*query.Expr) *jen.File {
	f := jen.NewFile("main")
	f.Var().Id("fault").Qual(scalar.RuntimePath, "Fault")
	f.Type().Id("row").StructFunc(func(g *jen.Group) {
		for i, t := range allTypes {
			g.Id(fmt.Sprint("c", 2*i)).Add(scalar.Canon(t))
			g.Id(fmt.Sprint("c", 2*i+1)).Add(scalar.Canon(orNull(t)))
		}
	})
	f.Var().Id("rows").Op("=").Id("[]*row").ValuesFunc(func(g *jen.Group) {
		for _, row := range rows {
			g.ValuesFunc(func(g *jen.Group) {
				for i, c := range row {
					t := c.Type
					t.Nullable = i%2 == 1
					g.Add(scalar.Eval(&query.Expr{Op: query.OpCast, Type: t, Args: []*query.Expr{c}}, env))
				}
			})
		}
	})
	f.Var().Id("exprs").Op("=").Id("[]func(*row) any").ValuesFunc(func(g *jen.Group) {
		for _, e := range exprs {
			var body []jen.Code
			add := func() { g.Line().Func().Params(jen.Id("r *row")).Any().Block(body...) }
			body = []jen.Code{jen.Return(jen.Id("typed").Types(scalar.Canon(e.Type)).Call(scalar.Eval(e, env)))}
			add()
			if e.Type.Kind == query.Bool {
				body = []jen.Code{jen.If(scalar.Reject(e, env)).Block(jen.Return(scalar.Test(e, env))), jen.Return(jen.Lit("kept"))}
				add()
			}
		}
	})
	f.Id("func typed[T any](v T) any { return v }")
	f.Id(`func main() {
		for _, expr := range exprs {
			for _, r := range rows {
				fault.Reset()
				v := expr(r)
				if fault.Failed() {
					v = "failed"
				}
				`).Qual("fmt", "Println").Id("(v)\n}\n}\n}")
	return f
}

func TestExpressionsMatchOracle(t *testing.T) {
	t.Parallel()
	g := generator{rand.New(rand.NewPCG(*seed, 0))}
	exprs := systematic(g)
	for i := range 400 {
		exprs = append(exprs, g.expr(pick(g, boolType, pick(g, allTypes...)), 1+i%3))
	}
	rows := make([][]*query.Expr, 30)
	for i := range rows {
		rows[i] = g.row()
	}

	lines := scalartest.Run(t, program(rows, exprs))
	for _, e := range exprs {
		values, filters := lines[:len(rows)], []string(nil)
		if lines = lines[len(rows):]; e.Type.Kind == query.Bool {
			filters, lines = lines[:len(rows)], lines[len(rows):]
		}
		canFail := e.Fails()
		if scalar.UsesFault(e) != canFail {
			t.Fatalf("%s: Fails is %t, but not so the printed code", e.Format(columnName), canFail)
		}
		for i, row := range rows {
			o := oracle{row: row}
			v := o.eval(e)
			if values[i] == "failed" && !canFail {
				t.Fatalf("%s failed, though Fails is false", e.Format(columnName))
			}
			if o.unsure {
				continue
			}
			if want := show(v, e.Type); values[i] != want {
				t.Fatalf("%s on row %d = %s, want %s\n%#v", e.Format(columnName), i, values[i], want, jen.Parens(scalar.Eval(e, env)))
			}
			if want, ok := map[any]string{true: "kept", false: "false", nil: "false"}[v]; filters != nil && ok && filters[i] != want {
				t.Fatalf("filter %s on row %d gives %s, want %s", e.Format(columnName), i, filters[i], want)
			}
		}
	}
}

func TestUsualFiltersReadPlainly(t *testing.T) {
	x, maybe := column(intType), column(orNull(intType))
	names := scalar.Env{Ref: func(ref *query.Expr) jen.Code {
		return jen.Id(map[bool]string{false: "x", true: "y"}[ref.Type.Nullable])
	}}
	between := node(query.OpAnd, boolType, node(query.OpGe, boolType, maybe, number(3)), node(query.OpLe, boolType, maybe, x))
	for want, e := range map[string]*query.Expr{
		"(x < 3)":                           node(query.OpLt, boolType, x, number(3)),
		"(x > 300)":                         node(query.OpGt, boolType, column(decimalType(2)), number(3)),
		"(x == 3)":                          node(query.OpEq, boolType, number(3), x),
		"(y.Valid && y.V >= 3 && y.V <= x)": between,
		"(y.Valid && y.V != 3)":             node(query.OpNot, boolType, node(query.OpEq, boolType, maybe, number(3))),
		"y.Valid":                           node(query.OpNot, boolType, node(query.OpIsNull, boolType, maybe)),
	} {
		if got := scalar.Test(e, names).GoString(); got != want {
			t.Errorf("got %s, want %s", got, want)
		}
		if e.Fails() {
			t.Errorf("%s is said to fail", want)
		}
	}
}

func TestCodeGrowsLinearly(t *testing.T) {
	size := func(depth int) int {
		e, leaf := column(orNull(boolType)), column(orNull(boolType))
		for range depth {
			e = node(query.OpOr, boolType, node(query.OpCoalesce, boolType, node(query.OpEq, boolType, e, leaf), leaf), leaf)
		}
		return len(strings.Fields(jen.Parens(scalar.Eval(e, env)).GoString()))
	}
	if small, large := size(5), size(20); large > 5*small {
		t.Errorf("%d words at depth 5, but %d at depth 20", small, large)
	}
}
