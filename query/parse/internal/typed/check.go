package typed

import (
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/mvivm/mvivm/query"
	"github.com/mvivm/mvivm/query/parse/internal/fault"
	"github.com/mvivm/mvivm/query/parse/internal/syntax"
)

// Check types an expression whose value will be compared or computed on.
func (s *Scope) Check(e *syntax.Expr) *query.Expr { return s.Comparable(s.Carry(e)) }

// Carry types an expression whose value will only be passed on.
func (s *Scope) Carry(e *syntax.Expr) *query.Expr {
	result := s.check(e)
	CheckSize(s.At(e.Pos), result)
	s.deriveCollation(result)
	return result
}

// Predicate types an expression that must be true, false or NULL.
func (s *Scope) Predicate(e *syntax.Expr) *query.Expr {
	result := s.adopt(s.Check(e), Bool)
	if result.Type.Kind != query.Bool {
		fault.Mend(s.At(e.Pos), "compare it with something", "expected a condition, found %s", s.Describe(result))
	}
	return result
}

func (s *Scope) check(e *syntax.Expr) *query.Expr {
	if s.Known != nil {
		if value := s.Known(e); value != nil {
			return value
		}
	}
	pos := s.At(e.Pos)
	switch e.Kind {
	case syntax.Number:
		n := number(pos, e.Text)
		if n == nil {
			fault.At(pos, "%.40s is not a number, or is out of range", e.Text)
		}
		return n
	case syntax.String:
		return s.loose(Const(pos, String, query.Value{Text: e.Text}))
	case syntax.Bytes:
		return Const(pos, query.Type{Kind: query.Blob}, query.Value{Text: e.Text})
	case syntax.Bool:
		return Truth(pos, e.Text == "true")
	case syntax.Null:
		return s.loose(Null(pos, String))
	case syntax.Ref:
		return s.Resolve(e)
	case syntax.Call:
		if e.Over != nil {
			return s.spelledAs(e, s.Nested(e))
		}
		return s.call(e, pos)
	case syntax.Cast:
		return s.cast(e, pos)
	case syntax.Star:
		fault.At(pos, "* can stand only in a select list and in COUNT(*)")
	case syntax.Row:
		fault.At(pos, "a row of values can only be compared with another")
	case syntax.AnyOf:
		return s.anyOf(e, pos)
	case syntax.Array:
		if e.Select != nil {
			return s.spelledAs(e, s.Nested(e))
		}
		return s.array(e, nil)
	case syntax.Collate:
		return s.collate(e, pos)
	case syntax.Exists, syntax.Any, syntax.Subquery, syntax.Param, syntax.Grouping:
		return s.spelledAs(e, s.Nested(e))
	}
	return s.operator(e, pos)
}

func each(exprs []*syntax.Expr, check func(*syntax.Expr) *query.Expr) []*query.Expr {
	results := make([]*query.Expr, len(exprs))
	for i, e := range exprs {
		results[i] = check(e)
	}
	return results
}

func (s *Scope) operator(e *syntax.Expr, pos query.Pos) *query.Expr {
	switch e.Text {
	case "AND":
		return And(pos, each(e.Args, s.Predicate)...)
	case "OR":
		return or(pos, each(e.Args, s.Predicate)...)
	case "NOT":
		return not(s.Predicate(e.Args[0]))
	case "IS NULL":
		return isNull(s.Carry(e.Args[0]))
	case "IS UNKNOWN":
		return isNull(s.Predicate(e.Args[0]))
	case "IS TRUE":
		return New(query.OpCoalesce, pos, Bool, s.Predicate(e.Args[0]), Truth(pos, false))
	case "IS FALSE":
		return New(query.OpCoalesce, pos, Bool, not(s.Predicate(e.Args[0])), Truth(pos, false))
	case "[]":
		return s.subscripts(e, pos)
	case "CASE", "CASE OF":
		return s.caseOf(e, pos)
	}
	if e.Args[0].Kind == syntax.Row {
		return s.compareRows(e, pos)
	}
	args := each(e.Args, s.Check)
	switch e.Text {
	case "NEGATE", "PLUS":
		return s.signed(e.Text == "NEGATE", pos, args[0])
	case "IS NOT DISTINCT FROM":
		return s.same(pos, args[0], args[1])
	case "BETWEEN", "BETWEEN SYMMETRIC":
		return between(e.Text, pos, func(sign string, i int) *query.Expr { return s.Compare(sign, pos, args[0], args[i]) })
	case "IN":
		return s.anyOfList("=", pos, args[0], args[1:])
	}
	return s.operate(e.Text, pos, args...)
}

// operate applies an operator: a comparison, LIKE, arithmetic on numbers, or a row
// of the table.
func (s *Scope) operate(sign string, pos query.Pos, args ...*query.Expr) *query.Expr {
	if _, ok := comparisons[sign]; ok {
		return s.Compare(sign, pos, args[0], args[1])
	}
	if sign == "LIKE" || sign == "ILIKE" {
		return s.like(sign, pos, args)
	}
	if _, ok := arithmetic[sign]; ok {
		other := func(e *query.Expr) bool { return !s.untyped[e] && !Numeric(e.Type) }
		if !slices.ContainsFunc(args, other) || s.overload(sign, args) == nil && !isTime(args[0].Type) && !isTime(args[1].Type) {
			return s.arithmetic(sign, pos, args[0], args[1])
		}
	}
	return s.Apply(sign, pos, args...)
}

// signed types a sign before an operand.
func (s *Scope) signed(minus bool, pos query.Pos, arg *query.Expr) *query.Expr {
	arg = s.adopt(arg, Int)
	if minus && !Numeric(arg.Type) && s.overload("-", []*query.Expr{arg}) != nil {
		return s.Apply("-", pos, arg)
	}
	if s.needNumber("a sign", arg); minus {
		return Negate(pos, arg)
	}
	return arg
}

// between writes BETWEEN out. Compare tests its subject against operand 1 or 2.
func between(op string, pos query.Pos, compare func(sign string, i int) *query.Expr) *query.Expr {
	result := And(pos, compare(">=", 1), compare("<=", 2))
	if op == "BETWEEN SYMMETRIC" {
		return or(pos, result, And(pos, compare(">=", 2), compare("<=", 1)))
	}
	return result
}

// anyOf types an operator with ANY of an array.
func (s *Scope) anyOf(e *syntax.Expr, pos query.Pos) *query.Expr {
	array := e.Args[1]
	if array.Kind != syntax.Array || array.Args == nil || array.Args[0].Kind == syntax.Array {
		return s.anyElement(e.Text, pos, s.Check(e.Args[0]), s.Check(array))
	}
	return s.anyOfList(e.Text, pos, s.Check(e.Args[0]), each(array.Args, s.Check))
}

// anyOfList is true when an operator holds between left and any of list.
func (s *Scope) anyOfList(sign string, pos query.Pos, left *query.Expr, list []*query.Expr) *query.Expr {
	CheckSize(pos, slices.Repeat([]*query.Expr{left}, len(list))...)
	op, denies := syntax.Positive(sign)
	tests := make([]*query.Expr, len(list))
	for i, right := range list {
		if tests[i] = s.operate(op, right.Pos, left, right); denies {
			tests[i] = not(tests[i])
		}
	}
	return or(pos, tests...)
}

func (s *Scope) text(what string, e *query.Expr) *query.Expr {
	if !textual(e.Type) {
		fault.At(e.Pos, "%s needs text, not %s", what, s.Describe(e))
	}
	return e
}

func (s *Scope) like(what string, pos query.Pos, args []*query.Expr) *query.Expr {
	escape := `\`
	if len(args) == 3 {
		e := s.text("ESCAPE", args[2])
		if escape = e.Value.Text; e.Op != query.OpConst || nullable(e) || utf8.RuneCountInString(escape) > 1 {
			fault.At(e.Pos, "ESCAPE needs a string of one character, or an empty one")
		}
	}
	subject, pattern := s.padded(s.text(what, args[0])), s.AsText(s.text(what, args[1]))
	if pattern.Op == query.OpConst && escape != "" {
		text := pattern.Value.Text
		if trailing := len(text) - len(strings.TrimRight(text, escape)); trailing/len(escape)%2 == 1 {
			fault.Mend(pattern.Pos, "double it to match the character itself", "the pattern ends with its escape character")
		}
	}
	result := New(query.OpLike, pos, Bool, subject, pattern)
	result.Value = query.Value{Text: escape, Bool: what == "ILIKE" || args[0].Type.Flavor == query.Citext}
	return result
}

// caseOf types CASE, whose operands are a subject if it has one, pairs of WHEN
// and THEN, and ELSE.
func (s *Scope) caseOf(e *syntax.Expr, pos query.Pos) *query.Expr {
	args, test := e.Args, s.Predicate
	if e.Text == "CASE OF" {
		subject := s.Check(args[0])
		CheckSize(pos, slices.Repeat([]*query.Expr{subject}, len(args)/2-1)...)
		args = args[1:]
		test = func(when *syntax.Expr) *query.Expr { return s.Compare("=", s.At(when.Pos), subject, s.Check(when)) }
	}
	var tests, values []*query.Expr
	for ; len(args) > 1; args = args[2:] {
		tests, values = append(tests, test(args[0])), append(values, s.Check(args[1]))
	}
	return s.choose("CASE", pos, tests, append(values, s.Check(args[0]))...)
}
