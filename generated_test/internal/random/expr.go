package random

import (
	"fmt"
	"slices"

	"github.com/mvivm/mvivm/generated_test/internal/oracle"
)

type kind uint8

const (
	integer kind = iota
	text
	float
	boolean
)

var kinds = map[string]kind{"TEXT": text, "DOUBLE PRECISION": float, "BOOLEAN": boolean}

type column struct {
	name, text string // bare and qualified
	kind       kind
}

// scope is the columns that an expression may read. The first is an integer.
type scope []column

func scopeOf(alias string, t oracle.Table) (s scope) {
	for _, c := range t.Columns {
		s = append(s, column{c.Name, alias + "." + c.Name, kinds[c.Type]})
	}
	return s
}

// named returns the column of that name, or else the first.
func (s scope) named(name string) column {
	return s[max(0, slices.IndexFunc(s, func(c column) bool { return c.name == name }))]
}

func (s scope) of(k kind) scope {
	return slices.DeleteFunc(slices.Clone(s), func(c column) bool { return c.kind != k })
}

// column returns a column of a kind, or else an integer.
func (d dice) column(s scope, k kind) string {
	if len(s.of(k)) == 0 {
		k = integer
	}
	return pick(d, s.of(k)...).text
}

func (d dice) comparison() string {
	return pick(d, " < ", " <= ", " <= ", " > ", " >= ", " >= ", " <> ", " != ")
}

// value returns an expression of any type that reads some column.
func (d dice) value(s scope) string {
	switch n := d.IntN(10); {
	case n < 2:
		return "(" + d.predicate(s, 1) + ")"
	case n < 4 && len(s.of(text)) > 0:
		return pick(d, "COALESCE("+d.column(s, text)+", 'none')", "("+d.column(s, text)+" || '-' || "+d.column(s, text)+")")
	case n < 5:
		return "CASE WHEN " + d.predicate(s, 1) + " THEN 'yes' ELSE 'no' END"
	}
	return d.number(s, 2)
}

func (d dice) number(s scope, depth int) string {
	if len(s.of(float)) == 0 || d.percent(75) {
		return d.integer(s, depth)
	}
	f := d.column(s, float)
	return pick(d, "("+f+" * "+d.integer(s, 0)+")", "("+f+" + "+d.column(s, float)+")", "("+f+" / 2)", "COALESCE("+f+", 0.5)", "(-"+f+")")
}

func (d dice) integer(s scope, depth int) string {
	if depth == 0 {
		return d.column(s, integer)
	}
	x, y := d.integer(s, d.IntN(depth)), d.integer(s, 0)
	switch d.IntN(9) {
	case 0, 1, 2:
		return "(" + x + pick(d, " + ", " - ", " * ") + pick(d, y, y, "2") + ")"
	case 3:
		return "(" + x + pick(d, " / ", " % ") + pick(d, "2", "-2", "3") + ")"
	case 4:
		return "COALESCE(" + x + ", " + pick(d, y, "0", y+", -1") + ")"
	case 5:
		return "CASE WHEN " + d.predicate(s, depth-1) + " THEN " + x + pick(d, "", " ELSE 0", " ELSE "+y) + " END"
	case 6:
		return fmt.Sprintf("CASE %s WHEN 0 THEN 7 WHEN 1 THEN %s ELSE NULL END", y, x)
	case 7: // the guard must keep the division from being evaluated
		return fmt.Sprintf("CASE WHEN %s <> 0 THEN %s / %[1]s END", y, x)
	}
	return "(-" + x + ")"
}

// predicate leans towards true, so that joins keep some rows.
func (d dice) predicate(s scope, depth int) string {
	if depth > 0 && d.percent(45) {
		x, y := d.predicate(s, depth-1), d.predicate(s, depth-1)
		return pick(d, "("+x+" OR "+y+")", "("+x+" OR "+y+")", "("+x+" AND "+y+")", "NOT ("+x+" AND "+y+")", "NOT ("+x+")")
	}
	c, not := pick(d, s...), pick(d, "", "NOT ")
	if d.percent(10) {
		return c.text + " IS " + pick(d, "NOT ", "NOT ", "NOT ", "") + "NULL"
	}
	switch c.kind {
	case text:
		return c.text + pick(d,
			" "+not+"LIKE "+pick(d, "'a%'", "'%b'", "'_b'", "'%'", "'a!%' ESCAPE '!'"),
			d.comparison()+pick(d, "'ab'", "'b'", d.column(s, text)),
			" "+not+"IN ('ab', '')")
	case float:
		return c.text + d.comparison() + pick(d, "0", "1.5", d.column(s, integer))
	case boolean:
		return pick(d, not+c.text, c.text+" = "+pick(d, "TRUE", "FALSE"))
	}
	return d.integer(s, d.IntN(depth+1)) + pick(d,
		d.comparison()+pick(d, "0", "1", "1"),
		d.comparison()+d.column(s, integer),
		" = "+pick(d, "0", "1", d.column(s, integer)),
		" "+not+"IN ("+pick(d, "0, 2", "1, 2, 3", "1", "0, NULL")+")",
		" "+not+"BETWEEN "+pick(d, "0 AND 1", "1 AND 2", "1 AND "+d.column(s, integer)))
}
