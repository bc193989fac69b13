package nested

import (
	"fmt"
	"regexp"
	"slices"
	"strings"
)

// scope is what an expression may read.
type scope struct {
	local []column
	outer []column // of enclosing queries
	// results are aggregates and windows, which a subquery must not read.
	results []column
}

// visible is what a subquery may read of the scope.
func (s scope) visible() []column { return slices.Concat(s.local, s.outer) }

func ofKind(columns []column, k kind) []column {
	return slices.DeleteFunc(slices.Clone(columns), func(c column) bool { return c.kind != k })
}

var (
	alternatives = regexp.MustCompile(`\[[^\[\]]*\|[^\[\]]*\]`)
	placeholder  = regexp.MustCompile(`\$.`)
)

// choose settles a form's alternatives.
func (w *writer) choose(form string) string {
	return alternatives.ReplaceAllStringFunc(form, func(m string) string { return pick(w, strings.Split(m[1:len(m)-1], "|")...) })
}

// fill writes a form of kind k out, with expressions of up to some depth.
func (w *writer) fill(form string, k kind, s scope, depth int) string {
	var last string
	return placeholder.ReplaceAllStringFunc(w.choose(form), func(m string) string {
		operand := k
		if m != "$$" {
			operand = kind(strings.IndexByte(letters, m[1]))
		}
		e := w.expr(operand, s, w.IntN(depth+1))
		if e == last { // x < x says little
			e = w.expr(operand, s, 0)
		}
		if last = e; strings.HasPrefix(e, "CASE") {
			e = "(" + e + ")"
		}
		return e
	})
}

func (w *writer) expr(k kind, s scope, depth int) string {
	columns := ofKind(slices.Concat(s.local, s.results), k)
	if outer := ofKind(s.outer, k); len(outer) > 0 && w.percent(15) {
		columns = outer
	}
	switch {
	case depth == 0 && len(columns) > 0:
		return pick(w, columns...).text
	case depth == 0 && k == boolean:
		return w.fill(w.choose("($i [<|<=|>=|<>|=] [$i|1|2])"), k, s, 0)
	case depth == 0:
		return w.constant(k)
	}
	t := types[k]
	forms := slices.Concat(t.simple, t.simple, choices[:1+w.IntN(len(choices))])
	if w.style == Expressions {
		forms = slices.Concat(t.simple, t.elaborate, t.elaborate, choices)
	}
	if w.mayFail && t.failing != nil && w.percent(30) {
		// A failure on constants alone would be the statement's, and not a row's.
		w.mayFail = false
		if e := w.fill(pick(w, t.failing...), k, scope{local: s.local}, 0); !strings.Contains(e, "CAST") {
			return e
		}
	}
	return w.fill(pick(w, forms...), k, s, depth-1)
}

func (w *writer) constant(k kind) string {
	return fmt.Sprintf("CAST(%s AS %s)", pick(w, types[k].usual...), types[k].names[0])
}

// value is mostly a column, and at times an expression or a subquery.
func (w *writer) value(k kind, s scope, depth int) string {
	switch {
	case w.nests(depth) && w.percent(15):
		if k == boolean {
			return w.test(s, depth)
		}
		return w.scalar(k, s, depth)
	case w.percent(20):
		return w.expr(k, s, 1)
	}
	return w.expr(k, s, 0)
}

func (w *writer) nests(depth int) bool { return depth > 0 && w.budget > 0 }

func (w *writer) condition(s scope, depth int) string {
	if !w.nests(depth) || w.percent(35) {
		return w.expr(boolean, s, 1)
	}
	test := w.test(s, depth)
	switch w.IntN(10) {
	case 0, 1:
		return "(" + test + " OR " + w.condition(s, depth) + ")"
	case 2:
		return "(" + test + w.choose(" IS [NULL|NOT TRUE|NOT FALSE])")
	}
	return test
}

// test is a condition on a subquery.
func (w *writer) test(s scope, depth int) string {
	if r := pick(w, append(w.used, relation{})...); r.name != "" && w.percent(30) &&
		!slices.ContainsFunc(r.columns, func(c column) bool { return !slices.Contains(s.local, c) }) {
		return w.contest(r)
	}
	k := pick(w, integer, integer, integer, text)
	sub := func(kinds ...kind) string { return "(" + w.query(s.visible(), kinds, depth-1, false).text + ")" }
	switch w.IntN(12) {
	case 0, 1, 2, 3:
		return w.choose("([|NOT ]EXISTS ") + sub(integer) + ")"
	case 4, 5, 6:
		return w.fill("($$ [|NOT ]IN ", k, s, 0) + sub(k) + ")"
	case 7:
		return w.fill("(($i, $$) [|NOT ]IN ", k, s, 0) + sub(integer, k) + ")"
	case 8, 9:
		return w.fill("($$ [<|<=|>|>=|=|<>] [ANY|ALL] ", k, s, 0) + sub(k) + ")"
	}
	return w.fill("($i [<|<=|>|>=|=|<>] ", k, s, 0) + w.scalar(pick(w, integer, integer, decimal), s, depth) + ")"
}

// contest compares a row with its rivals in the same relation, in the spellings that are
// rewritten and in some that only look like them.
func (w *writer) contest(r relation) string {
	var bare []column
	for _, c := range r.columns {
		bare = append(bare, column{c.text[strings.Index(c.text, ".")+1:], c.kind})
	}
	from, rivals := w.use(relation{r.name, bare, r.key})
	group, by, tie := w.IntN(len(bare)), w.IntN(len(bare)), w.IntN(len(bare))
	if bare[by].kind == boolean {
		by = 0
	}
	if from += " WHERE "; w.percent(80) {
		from += rivals[group].text + " = " + r.columns[group].text
	} else {
		from += w.choose("[true|true|" + rivals[0].text + " > 0]")
	}
	own, rival, sign := r.columns[by].text, rivals[by].text, pick(w, " < ", " > ")
	better := rival + sign + own
	if w.percent(30) {
		better = fmt.Sprintf("(%s OR %s = %s AND %s < %s)", better, rival, own, rivals[tie].text, r.columns[tie].text)
	}
	return w.choose(pick(w,
		fmt.Sprintf("(%s [=|=|>=|<=] (SELECT [min|max](%s) FROM %s))", own, rival, from),
		fmt.Sprintf("(%s [>=|<=] ALL (SELECT %s FROM %s))", own, rival, from),
		fmt.Sprintf("(NOT EXISTS (SELECT FROM %s AND %s))", from, better),
		fmt.Sprintf("((SELECT count(*) FROM %s AND %s) [< 2|<= 1|< 1|= 0|= 1])", from, better)))
}

// scalar is a subquery of at most one row.
func (w *writer) scalar(k kind, s scope, depth int) string {
	outer := s.visible()
	if t := pick(w, w.tables...); t.keyed() && w.percent(40) {
		from, columns := w.use(t)
		return fmt.Sprintf("(SELECT %s FROM %s WHERE %s = %s)", w.expr(k, scope{local: columns}, 0), from, columns[0].text, w.expr(integer, scope{local: outer}, 0))
	}
	if w.percent(30) {
		return fmt.Sprintf("(%s ORDER BY o0%s LIMIT 1%s)", w.plain(outer, []kind{k}, depth-1).text, w.direction(), pick(w, "", "", " OFFSET 1"))
	}
	body, inner := w.body(outer, depth-1)
	value := w.aggregate(k, inner.local)
	if k == decimal && w.percent(50) {
		value = w.aggregateOf("avg($i)", k, inner.local)
	}
	return "(SELECT " + value + body + ")"
}

func (w *writer) aggregate(k kind, columns []column) string {
	forms := types[k].aggregates
	if k == text && w.percent(25) {
		x := w.expr(text, scope{local: columns}, 0)
		return fmt.Sprintf("string_agg(%s, ',' ORDER BY %[1]s%s)", x, pick(w, "", " DESC"))
	}
	return w.aggregateOf(pick(w, forms...), k, columns)
}

// aggregateOf reads no outer column, which would make it the outer query's aggregate.
func (w *writer) aggregateOf(form string, k kind, columns []column) string {
	depth := 2
	if w.style == Composition {
		depth = w.IntN(2)
	}
	return w.fill(form, k, scope{local: columns}, depth)
}

// computation is a view of the style Expressions. What can fail stands only where
// every row of the join needs it, so that PostgreSQL fails whenever a maintainer may.
func (w *writer) computation() (q query) {
	from, columns := w.use(pick(w, w.tables...))
	if w.percent(40) {
		other, more := w.use(pick(w, w.tables...))
		k := pick(w, columns...).kind
		if len(ofKind(more, k)) == 0 || w.percent(50) {
			k = integer
		}
		from += fmt.Sprintf(" JOIN %s ON %s = %s", other, pick(w, ofKind(columns, k)...).text, pick(w, ofKind(more, k)...).text)
		columns = append(columns, more...)
	}
	s, failing := scope{local: columns}, w.percent(35)
	if w.percent(40) {
		from += " WHERE " + w.expr(boolean, s, 2)
	}
	var values []string
	add := func(k kind, value string) { q.kinds, values = append(q.kinds, k), append(values, value) }
	w.mayFail = failing
	defer func() { w.mayFail = false }()
	if w.percent(55) {
		for range 6 {
			k := pick(w, integer, text, text, boolean, boolean, decimal, decimal, float, instant, kind(w.IntN(len(types))))
			add(k, w.expr(k, s, pick(w, 1, 2, 3)))
		}
		q.text = "SELECT " + named(values) + " FROM " + from
		return q
	}
	if w.percent(75) {
		key := pick(w, columns...)
		if key.kind <= instant && w.percent(30) {
			key.text = w.expr(key.kind, s, 1)
		}
		add(key.kind, key.text)
		from += " GROUP BY 1"
	}
	for range 4 {
		k := pick(w, integer, integer, decimal, decimal, decimal, float, text, boolean, instant, day, label)
		if forms := types[k].statistics; forms != nil && w.percent(35) {
			add(k, w.aggregateOf(pick(w, forms...), k, columns))
		} else {
			add(k, w.aggregate(k, columns))
		}
	}
	q.text = "SELECT " + named(values) + " FROM " + from
	return q
}
