package syntax

import "strings"

// call reads what follows a function's name.
func (c cursor) call(path []Name) *Expr {
	name, pos := path[len(path)-1], path[0].Pos
	c.expect("(")
	var e *Expr
	switch word := strings.ToUpper(name.Text); {
	case name.Quoted || len(path) > 1: // pg_dump's way to the plain syntax
	case word == "ROLLUP", word == "CUBE":
		failAt(pos, "", "%s can stand only in the list of GROUP BY or of GROUPING SETS", word)
	case word == "GROUPING":
		return node(Grouping, pos, name.Text, c.list(")")...)
	case word == "EXTRACT":
		field := c.anyName()
		c.expect("FROM")
		e = node(Call, pos, name.Text, node(String, field.Pos, field.Text), c.expr())
	case word == "POSITION":
		part := c.binary(0)
		c.expect("IN")
		e = node(Call, pos, name.Text, c.binary(0), part)
	case word == "SUBSTRING":
		e = node(Call, pos, name.Text, c.substringArgs()...)
	case word == "OVERLAY":
		e = node(Call, pos, name.Text, c.overlayArgs()...)
	case word == "TRIM":
		e = c.trim(pos)
	}
	if e == nil {
		distinct := !c.accept("ALL") && c.accept("DISTINCT")
		e = node(Call, pos, name.Text, c.arguments()...)
		e.Path, e.Distinct, e.OrderBy = path, distinct, c.orderBy()
	}
	c.expect(")")
	if c.sees("WITHIN", "GROUP") {
		failAt(c.Peek().Pos, "", "WITHIN GROUP is not supported")
	}
	if c.accept("FILTER", "(") {
		c.expect("WHERE")
		e.Filter = c.expr()
		c.expect(")")
	}
	if c.accept("OVER") {
		e.Over = c.window()
	}
	return e
}

// arguments reads a call's plain arguments, if it has any.
func (c cursor) arguments() (args []*Expr) {
	for more := !c.sees(")"); more; more = c.accept(",") {
		switch pos := c.Peek().Pos; {
		case c.sees("VARIADIC") && c.ahead(1).Value != "," && c.ahead(1).Value != ")":
			c.Next()
			list := elements(c.expr())
			if list == nil {
				failAt(pos, "list the arguments", "VARIADIC is supported only before ARRAY[...]")
			}
			args = append(args, list...)
		case c.ahead(1).Value == "=>", c.ahead(1).Value == ":" && c.ahead(2).Value == "=":
			name := c.anyName()
			if !c.accept("=>") {
				c.accept(":", "=")
			}
			arg := c.expr()
			arg.Param, args = &name, append(args, arg)
		default:
			args = append(args, c.expr())
		}
	}
	return args
}

// substringArgs reads x FROM a FOR b in either order, x SIMILAR p ESCAPE e, or a list.
func (c cursor) substringArgs() []*Expr {
	x := c.binary(0)
	switch pos := c.Peek().Pos; {
	case c.accept("FROM"):
		args := []*Expr{x, c.expr()}
		if c.accept("FOR") {
			args = append(args, c.expr())
		}
		return args
	case c.accept("FOR"):
		count, from := c.expr(), node(Number, pos, "1")
		if c.accept("FROM") {
			from = c.expr()
		}
		return []*Expr{x, from, count}
	case c.accept("SIMILAR"):
		return []*Expr{x, node(Call, c.Peek().Pos, "similar_to_escape", c.pattern()...)}
	}
	c.expect(",")
	return append([]*Expr{x}, c.exprs()...)
}

// overlayArgs reads x PLACING y FROM a FOR b, or a list.
func (c cursor) overlayArgs() []*Expr {
	args := c.exprs()
	if len(args) == 1 && c.accept("PLACING") {
		args = append(args, c.expr())
		c.expect("FROM")
		if args = append(args, c.expr()); c.accept("FOR") {
			args = append(args, c.expr())
		}
	}
	return args
}

// trim reads the inside of TRIM, as a call of btrim, ltrim or rtrim.
func (c cursor) trim(pos Pos) *Expr {
	name := "btrim"
	switch {
	case c.accept("BOTH"):
	case c.accept("LEADING"):
		name = "ltrim"
	case c.accept("TRAILING"):
		name = "rtrim"
	}
	var args []*Expr
	if !c.sees("FROM") {
		args = c.exprs()
	}
	if c.accept("FROM") {
		args = append(c.exprs(), args...)
	}
	return node(Call, pos, name, args...)
}
