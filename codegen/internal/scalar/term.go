package scalar

import (
	"go/ast"
	"go/parser"
	"go/token"
	"strings"

	"github.com/dave/jennifer/jen"
)

// term is a Go expression.
type term struct {
	code jen.Code
	key  string      // equal for terms that print alike
	op   token.Token // the outermost operator, or ILLEGAL for none
	args []term      // the operands of op, when known

	constant bool // to the Go compiler
	untyped  bool // a numeric literal, which takes its type from its context
}

func (t term) precedence() int {
	switch {
	case t.op == token.ILLEGAL:
		return token.HighestPrec
	case t.op == token.NOT:
		return token.UnaryPrec
	}
	return t.op.Precedence()
}

// at prints t where an operator must bind at least as tightly as precedence.
func (t term) at(precedence int) *jen.Statement {
	if t.precedence() < precedence {
		return jen.Parens(t.code)
	}
	return jen.Add(t.code)
}

// tight prints t so that it is safe beside any operator.
func (t term) tight() *jen.Statement { return t.at(token.HighestPrec) }

// foreign makes a term of a caller's code, in parentheses if it may need them.
func foreign(code jen.Code) term {
	// In an assignment, a function literal is not mistaken for a declaration.
	source := strings.TrimPrefix(jen.Id("_").Op("=").Add(code).GoString(), "_ = ")
	parsed, _ := parser.ParseExpr(source) // nil on an error, and so in parentheses
	switch parsed.(type) {
	case *ast.Ident, *ast.SelectorExpr, *ast.IndexExpr, *ast.CallExpr, *ast.ParenExpr:
		return term{code: code, key: source}
	}
	return term{code: jen.Parens(code), key: source}
}

func literal(text string) term { return term{code: jen.Id(text), key: text, constant: true} }

func (t term) dot(name string) term {
	return term{code: t.tight().Dot(name), key: t.key + "." + name}
}

func (t term) call(args ...term) term {
	codes, keys := make([]jen.Code, len(args)), make([]string, len(args))
	for i, arg := range args {
		codes[i], keys[i] = arg.code, arg.key
	}
	return term{code: t.tight().Call(codes...), key: t.key + "(" + strings.Join(keys, ",") + ")"}
}

// as converts t to a type.
func (t term) as(typ jen.Code) term {
	return term{code: jen.Add(typ).Call(t.code), key: "as(" + t.key + ")", constant: t.constant}
}

// helper names something in the runtime.
func helper(name string) term { return term{code: rt(name), key: "runtime." + name} }

func binary(a term, op token.Token, b term) term {
	left := op.Precedence()
	if _, compares := opposite[op]; compares {
		left++ // a == b == c is legal, but hard to read
	}
	return term{
		code:     a.at(left).Op(op.String()).Add(b.at(op.Precedence() + 1)),
		key:      "(" + a.key + op.String() + b.key + ")",
		op:       op,
		args:     []term{a, b},
		constant: a.constant && b.constant,
	}
}

// opposite negates comparisons. That is sound, as every kind is totally ordered.
var opposite = map[token.Token]token.Token{
	token.EQL: token.NEQ, token.NEQ: token.EQL,
	token.LSS: token.GEQ, token.GEQ: token.LSS,
	token.GTR: token.LEQ, token.LEQ: token.GTR,
}

func not(t term) term {
	if t.op == token.NOT {
		return t.args[0]
	}
	if op, ok := opposite[t.op]; ok {
		return binary(t.args[0], op, t.args[1])
	}
	return term{code: jen.Op("!").Add(t.tight()), key: "!" + t.key, op: token.NOT, args: []term{t}, constant: t.constant}
}

// is returns a term that is true when t equals want.
func is(t term, want bool) term {
	if want {
		return t
	}
	return not(t)
}

// junction joins terms with && or ||. It drops repeats and hides contradictions
// such as x == 1 && x == 2, since go vet reports both and a query may hold them.
func junction(op token.Token, terms ...term) term {
	suspect, identity := token.EQL, "true"
	if op == token.LOR {
		suspect, identity = token.NEQ, "false"
	}
	var parts []term
	seen, pinned := map[string]bool{}, map[string]bool{}
	for _, part := range flatten(op, terms) {
		if seen[part.key] {
			continue
		}
		seen[part.key] = true
		if part.op == suspect && (part.args[0].constant || part.args[1].constant) {
			subject := part.args[0].key
			if !part.args[1].constant {
				subject = part.args[1].key
			}
			if pinned[subject] {
				key := part.key
				part = part.as(jen.Bool())
				part.key = key
			}
			pinned[subject] = true
		}
		parts = append(parts, part)
	}
	switch len(parts) {
	case 0:
		return literal(identity)
	case 1:
		return parts[0]
	}

	code, keys, constant := jen.Add(), make([]string, len(parts)), true
	for i, part := range parts {
		if i > 0 {
			code.Op(op.String())
		}
		code.Add(part.at(token.EQL.Precedence()))
		keys[i], constant = part.key, constant && part.constant
	}
	return term{code: code, key: "(" + strings.Join(keys, op.String()) + ")", op: op, args: parts, constant: constant}
}

func flatten(op token.Token, terms []term) (parts []term) {
	for _, t := range terms {
		if t.op == op {
			parts = append(parts, t.args...)
		} else {
			parts = append(parts, t)
		}
	}
	return parts
}
