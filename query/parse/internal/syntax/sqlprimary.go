package syntax

import (
	"strconv"
	"strings"

	"github.com/alecthomas/participle/v2"
	"github.com/alecthomas/participle/v2/lexer"
)

// primary reads an operand.
func (c cursor) primary() *Expr {
	if e := c.parameter(); e != nil {
		return e
	}
	t := c.Peek()
	switch {
	case t.Type == numberToken:
		return node(Number, t.Pos, c.Next().Value)
	case t.Type == stringToken:
		return stringOf(c.Next())
	case c.seesAny("TRUE", "FALSE"):
		return node(Bool, t.Pos, strings.ToLower(c.Next().Value))
	case c.accept("NULL"):
		return node(Null, t.Pos, "")
	case c.accept("*"):
		return node(Star, t.Pos, "")
	case c.seesSubquery():
		return c.subquery(node(Subquery, t.Pos, ""))
	case c.accept("("):
		list := c.list(")")
		if len(list) > 1 {
			return node(Row, t.Pos, "", list...)
		}
		return list[0]
	case c.accept("EXISTS"):
		return c.subquery(node(Exists, t.Pos, ""))
	case c.accept("CASE"):
		return c.caseExpr(t.Pos)
	case c.accept("CAST"):
		c.expect("(")
		e := c.expr()
		c.expect("AS")
		e = cast(t.Pos, e, c.sqlType())
		c.expect(")")
		return e
	case c.sees("GROUPING", "SETS"):
		failAt(t.Pos, "", "GROUPING SETS can stand only in the list of GROUP BY")
	case c.accept("ROW", "("):
		return node(Row, t.Pos, "", c.listOrNone(")")...)
	case c.accept("ARRAY", "["):
		return c.array(t.Pos)
	case c.accept("ARRAY"):
		return c.subquery(node(Array, t.Pos, ""))
	case c.seesTypedString():
		return c.typedString()
	case clockWords[upper(t)] && c.ahead(1).Value != "(":
		return node(Call, t.Pos, c.Next().Value)
	case clockWords[upper(t)], c.sees("LEFT", "("), c.sees("RIGHT", "("):
		return c.call([]Name{c.anyName()})
	}
	if !c.seesName() {
		c.fail("an expression")
	}
	return c.reference()
}

// reference reads a column, a table's star or a call.
func (c cursor) reference() *Expr {
	e := node(Ref, c.Peek().Pos, "")
	for more := true; more; more = c.accept(".") {
		if c.accept("*") {
			e.Kind = Star
			return e
		}
		e.Path = append(e.Path, c.anyName())
	}
	if !c.sees("(") {
		return e
	}
	return c.call(e.Path)
}

// clockWords are the functions that need no parentheses.
var clockWords = setOf("CURRENT_DATE CURRENT_TIME CURRENT_TIMESTAMP LOCALTIME LOCALTIMESTAMP")

// listOrNone is list, which may be empty.
func (c cursor) listOrNone(closing string) []*Expr {
	if c.accept(closing) {
		return nil
	}
	return c.list(closing)
}

// seesTypedString reports whether a type and a string come next, as in DATE '2025-03-04'.
func (c cursor) seesTypedString() bool {
	if !c.seesName() {
		return false
	}
	n := 1
	if c.sees("DOUBLE", "PRECISION") || c.sees("CHARACTER", "VARYING") {
		n++
	}
	if c.ahead(n).Value == "(" && c.ahead(n+1).Type == numberToken && c.ahead(n+2).Value == ")" {
		n += 3
	}
	word := upper(c.ahead(n))
	return c.ahead(n).Type == stringToken || (word == "WITH" || word == "WITHOUT") && upper(c.ahead(n+1)) == "TIME"
}

// typedString reads a constant as a cast. An interval's fields come after the string.
func (c cursor) typedString() *Expr {
	t := c.sqlType()
	if c.Peek().Type != stringToken {
		c.fail("a string")
	}
	text := stringOf(c.Next())
	if t.Name == "interval" {
		c.typeTail(t)
	}
	return cast(t.Pos, text, t)
}

// caseExpr reads what follows CASE. A missing ELSE is NULL.
func (c cursor) caseExpr(pos Pos) *Expr {
	op := "CASE"
	var args []*Expr
	if !c.sees("WHEN") {
		op, args = "CASE OF", append(args, c.expr())
	}
	for more := true; more; more = c.sees("WHEN") {
		c.expect("WHEN")
		args = append(args, c.expr())
		c.expect("THEN")
		args = append(args, c.expr())
	}
	otherwise := node(Null, pos, "")
	if c.accept("ELSE") {
		otherwise = c.expr()
	}
	c.expect("END")
	return node(Operator, pos, op, append(args, otherwise)...)
}

// typeWords may continue the name of a type that starts with the key.
var typeWords = map[string]map[string]bool{
	"double": setOf("PRECISION"), "character": setOf("VARYING"), "char": setOf("VARYING"), "bit": setOf("VARYING"),
	"varying": setOf("CHARACTER"), "native": setOf("CHARACTER"), "national": setOf("CHARACTER VARYING"),
	"unsigned": setOf("BIG INT"), "interval": setOf("YEAR MONTH DAY HOUR MINUTE SECOND TO"),
}

// Parse implements participle.Parseable, for a column whose type may be missing.
func (t *Type) Parse(lex *lexer.PeekingLexer) error {
	c := sqlCursor(lex)
	if !c.seesName() || constraintWords[upper(c.Peek())] {
		return participle.NextMatch
	}
	*t = *c.sqlType()
	return nil
}

func (c cursor) sqlType() *Type {
	if !c.seesName() {
		c.fail("a type")
	}
	t := &Type{Pos: c.Peek().Pos}
	for more := true; more; more = c.accept(".") {
		t.Schema, t.Name = t.Name, strings.ToLower(c.anyName().Text)
	}
	c.typeTail(t)
	switch {
	case c.accept("WITH", "TIME", "ZONE"):
		t.Name += " with time zone"
	case c.accept("WITHOUT", "TIME", "ZONE"):
		t.Name += " without time zone"
	case c.accept("UNSIGNED"):
		t.Name += " unsigned"
	}
	for t.Array = c.accept("ARRAY"); c.sees("["); t.Array = true {
		c.skip()
	}
	return t
}

// typeTail reads the later words of t's name, and its arguments.
func (c cursor) typeTail(t *Type) {
	for words := typeWords[t.Name]; words[upper(c.Peek())]; {
		t.Name += " " + strings.ToLower(c.Next().Value)
	}
	if fields, ok := strings.CutPrefix(t.Name, "interval "); ok {
		t.Name, t.Fields = "interval", fields
	}
	if c.sees("(") {
		t.Args = typeArgs(c.skip())
	}
}

// typeArgs reads "(1, 2)". An argument that is no plain number becomes -1.
func typeArgs(tokens []lexer.Token) []int {
	var args []int
	for _, item := range splitList(tokens) {
		n := -1
		sign := ""
		if len(item) == 2 && item[0].Value == "-" {
			sign, item = "-", item[1:]
		}
		if len(item) == 1 {
			if value, err := strconv.Atoi(sign + item[0].Value); err == nil {
				n = value
			}
		}
		args = append(args, n)
	}
	return args
}

// splitList splits tokens in parentheses at their own commas.
func splitList(tokens []lexer.Token) [][]lexer.Token {
	items, depth := [][]lexer.Token{nil}, 0
	for _, t := range tokens[1 : len(tokens)-1] {
		if depth += nesting(t); depth == 0 && t.Value == "," {
			items = append(items, nil)
		} else {
			items[len(items)-1] = append(items[len(items)-1], t)
		}
	}
	return items
}

// array reads what follows ARRAY[, where inner arrays need no keyword.
func (c cursor) array(pos Pos) *Expr {
	if !c.sees("[") {
		return node(Array, pos, "", c.listOrNone("]")...)
	}
	var rows []*Expr
	for more := true; more; more = c.accept(",") {
		inner := c.Peek().Pos
		c.expect("[")
		rows = append(rows, c.array(inner))
	}
	c.expect("]")
	return node(Array, pos, "", rows...)
}
