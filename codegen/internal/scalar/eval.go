package scalar

import (
	"cmp"
	"fmt"
	"go/token"
	"strings"

	"github.com/dave/jennifer/jen"

	"github.com/mvivm/mvivm/query"
)

// Env says what an expression's references and failures mean. Its code must not
// use the names sawNull and returned, nor those that [printer.temp] gives.
type Env struct {
	// Ref prints the canonical value of a column, variable, group or aggregate.
	// The code must be cheap and pure, as it may be repeated.
	Ref func(ref *query.Expr) jen.Code
	// Fault may be nil for an expression that cannot fail.
	Fault jen.Code
}

// Eval prints e as an expression of type Canon(e.Type). Like the results of
// [Test] and [Reject], it is safe beside any operator.
func Eval(e *query.Expr, env Env) *jen.Statement {
	p := printer{env: env}
	return p.eval(e, e.Type.Nullable).tight()
}

// Test prints a bool that is true when e is TRUE.
func Test(e *query.Expr, env Env) *jen.Statement {
	p := printer{env: env}
	return p.test(e, true).tight()
}

// Reject prints a bool that is true when e is FALSE or NULL.
func Reject(e *query.Expr, env Env) *jen.Statement {
	p := printer{env: env}
	return not(p.test(e, true)).tight()
}

// printer prints one expression.
type printer struct {
	env   Env
	fault term           // set on first use
	temps map[string]int // how often each name has been given
}

// operand is a value that may be NULL. A tree of operations that pass NULL on
// becomes one operand, so that it tests its leaves once and then computes plainly.
type operand struct {
	setup  []jen.Code // statements to run first
	guards []term
	value  term // meaningful only when the guards hold
}

// useFault returns the fault, and notes that the expression can fail.
func (p *printer) useFault() term {
	if p.fault.code == nil {
		p.fault = foreign(p.env.Fault)
	}
	return p.fault
}

// checked calls a method of the fault.
func (p *printer) checked(method string, args ...term) term {
	return p.useFault().dot(method).call(args...)
}

// temp names a local for the value of e, which may be NULL.
func (p *printer) temp(e *query.Expr) term {
	name := cmp.Or(map[query.Op]string{query.OpCase: "case", query.OpCoalesce: "coalesce", query.OpCall: "result"}[e.Op], "truth") + "OrNull"
	if p.temps == nil {
		p.temps = map[string]int{}
	}
	if p.temps[name]++; p.temps[name] > 1 {
		name += fmt.Sprint(p.temps[name])
	}
	return term{code: jen.Id(name), key: name}
}

func isRef(e *query.Expr) bool {
	return e.Op == query.OpColumn || e.Op == query.OpVar || e.Op == query.OpGroup || e.Op == query.OpAggregate
}

func isJunction(e *query.Expr) bool { return e.Op == query.OpAnd || e.Op == query.OpOr }

// isWhole reports whether e is best printed as one canonical value, NULL or not.
func isWhole(e *query.Expr) bool {
	return isRef(e) || e.Op == query.OpCase || e.Op == query.OpCoalesce || isJunction(e) && e.Type.Nullable || handlesNull(e)
}

// whole prints an expression for which isWhole holds.
func (p *printer) whole(e *query.Expr) term {
	switch e.Op {
	case query.OpCase:
		return p.choice(e)
	case query.OpCoalesce:
		return p.coalesce(e)
	case query.OpAnd, query.OpOr:
		return p.threeValued(e)
	case query.OpCall:
		return p.wholeCall(e)
	}
	return foreign(p.env.Ref(e))
}

// eval prints the canonical value of e, in a runtime.Null if nullable is set.
func (p *printer) eval(e *query.Expr, nullable bool) term {
	t := e.Type
	t.Nullable = nullable
	null := term{code: none(t), key: "NULL"}
	switch {
	case isWhole(e) && e.Type.Nullable == nullable:
		return p.whole(e)
	case e.Op == query.OpConst && e.Type.Nullable && nullable:
		return null
	}
	x := p.operand(e)
	result := wrap(x.value, t)
	if nullable && len(x.guards) > 0 {
		return closure(e, Canon(t), append(x.setup, returnIf(junction(token.LAND, x.guards...), result), jen.Return(null.code)))
	}
	if len(x.setup) > 0 {
		return closure(e, Canon(t), append(x.setup, jen.Return(result.code)))
	}
	return result
}

// test prints a bool that is true when e is want, and so not NULL.
func (p *printer) test(e *query.Expr, want bool) term {
	if e.Op == query.OpNot {
		return p.test(e.Args[0], !want)
	}
	if isJunction(e) {
		op := token.LOR
		if (e.Op == query.OpAnd) == want {
			op = token.LAND
		}
		parts := make([]term, len(e.Args))
		for i, arg := range e.Args {
			parts[i] = p.test(arg, want)
		}
		return junction(op, parts...)
	}
	x := p.operand(e)
	result := junction(token.LAND, append(x.guards, is(x.value, want))...)
	if len(x.setup) > 0 {
		result = closure(e, jen.Bool(), append(x.setup, jen.Return(result.code)))
		result.key += fmt.Sprint(want)
	}
	return result
}

func (p *printer) operand(e *query.Expr) operand {
	switch {
	case isWhole(e):
		x := operand{value: p.whole(e)}
		if !e.Type.Nullable {
			return x
		}
		if !isRef(e) {
			name := p.temp(e)
			x.setup, x.value = []jen.Code{jen.Add(name.code).Op(":=").Add(x.value.code)}, name
		}
		x.guards, x.value = []term{x.value.dot("Valid")}, x.value.dot("V")
		return x
	case isJunction(e):
		return operand{value: p.test(e, true)}
	case e.Op == query.OpIsNull:
		return operand{value: not(p.eval(e.Args[0], true).dot("Valid"))}
	case e.Op == query.OpConst && e.Type.Nullable:
		return operand{guards: []term{literal("false")}, value: constant(e.Type, query.Value{})}
	case e.Op == query.OpConst:
		return operand{value: constant(e.Type, e.Value)}
	}

	x, args := p.operands(e)
	if e.Op == query.OpCall {
		x.value = p.call(e, args)
	} else {
		x.value = p.apply(e, args)
	}
	if !e.Type.Nullable {
		x.guards = nil // a filter has ruled NULL out
	}
	return x
}

// operands returns the values of e's operands, and in x what they need first.
func (p *printer) operands(e *query.Expr) (x operand, args []term) {
	for _, arg := range e.Args {
		y := p.operand(arg)
		x.setup, x.guards, args = append(x.setup, y.setup...), append(x.guards, y.guards...), append(args, y.value)
	}
	return x, args
}

func (p *printer) choice(e *query.Expr) term {
	var body []jen.Code
	last := len(e.Args) - 1
	for i := 0; i < last; i += 2 {
		body = append(body, returnIf(p.test(e.Args[i], true), p.eval(e.Args[i+1], e.Type.Nullable)))
	}
	return closure(e, Canon(e.Type), append(body, jen.Return(p.eval(e.Args[last], e.Type.Nullable).code)))
}

func (p *printer) coalesce(e *query.Expr) term {
	var body []jen.Code
	last := len(e.Args) - 1
	for _, arg := range e.Args[:last] {
		x := p.operand(arg)
		body = append(body, x.setup...)
		body = append(body, returnIf(junction(token.LAND, x.guards...), wrap(x.value, e.Type)))
	}
	return closure(e, Canon(e.Type), append(body, jen.Return(p.eval(e.Args[last], e.Type.Nullable).code)))
}

// threeValued prints an AND or OR whose NULL must be told from FALSE.
func (p *printer) threeValued(e *query.Expr) term {
	decisive := e.Op == query.OpOr
	decided := wrap(boolean(decisive), e.Type)
	sawNull := jen.Id("sawNull")
	body := []jen.Code{jen.Add(sawNull).Op(":=").False()}
	for _, arg := range e.Args {
		if !arg.Type.Nullable {
			body = append(body, returnIf(p.test(arg, decisive), decided))
			continue
		}
		x := p.operand(arg)
		body = append(body, x.setup...)
		body = append(body, jen.Switch().Block(
			jen.Case(not(junction(token.LAND, x.guards...)).code).Block(jen.Add(sawNull).Op("=").True()),
			jen.Case(is(x.value, decisive).code).Block(jen.Return(decided.code)),
		))
	}
	return closure(e, Canon(e.Type), append(body, jen.Return(rt("When").Call(jen.Op("!").Add(sawNull), jen.Lit(!decisive)))))
}

// wrap gives a value that is not NULL the type Canon(t).
func wrap(value term, t query.Type) term {
	if value.untyped {
		value = value.as(bare(t))
	}
	if t.Nullable {
		return helper("Some").call(value)
	}
	return value
}

func returnIf(condition, result term) *jen.Statement {
	return jen.If(condition.code).Block(jen.Return(result.code))
}

// closure runs the statements that compute e in the place of an expression.
func closure(e *query.Expr, result jen.Code, body []jen.Code) term {
	var key strings.Builder
	e.Walk(func(e *query.Expr) {
		fmt.Fprintf(&key, "{%d %d %d %v %#v %v}", e.Op, len(e.Args), e.Index, e.Type, e.Value, e.Func)
	})
	return term{code: jen.Func().Params().Add(result).Block(body...).Call(), key: key.String()}
}
