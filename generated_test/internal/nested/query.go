package nested

import (
	"fmt"
	"slices"
	"strings"
)

// query is a SELECT whose columns are named o0, o1 and so on.
type query struct {
	text  string
	kinds []kind
}

// kinds chooses the columns of a relation. The first is an integer, to join on.
func (w *writer) kinds() []kind {
	kinds := []kind{integer}
	for range pick(w, 0, 1, 1, 1, 2, 2) {
		kinds = append(kinds, pick(w, integer, integer, integer, text, text, pick(w, boolean, decimal, float, instant)))
	}
	return kinds
}

func named(values []string) string {
	var items []string
	for i, value := range values {
		items = append(items, fmt.Sprintf("%s AS o%d", value, i))
	}
	return list(items)
}

// query writes any form of query. A view's own is the top.
func (w *writer) query(outer []column, kinds []kind, depth int, top bool) query {
	var with string
	if w.nests(depth) && w.percent(10) {
		cte := w.query(nil, w.kinds(), depth-1, false)
		name, _ := w.alias(nil)
		with = fmt.Sprintf("WITH %s AS (%s) ", name, cte.text)
		w.ctes = append(w.ctes, relation{name: name, columns: outputs(cte.kinds)})
		w.budget++
		defer func() { w.ctes = w.ctes[:len(w.ctes)-1] }()
	}
	var q query
	switch n := w.IntN(100); {
	case n < 15 && w.budget > 1:
		q = w.setOperation(outer, kinds, depth)
	case n < 38:
		q = w.grouped(outer, kinds, depth)
	case n < 48:
		q = w.windowed(outer, kinds, depth)
	case n < 54:
		q = w.distinctOn(outer, kinds, depth)
		return query{with + q.text, kinds}
	case n < 57:
		q = query{"SELECT " + w.list(kinds, scope{local: outer}, max(depth, 1)), kinds}
	default:
		q = w.plain(outer, kinds, depth)
	}
	if q.text = with + q.text; w.percent(18) || top && w.percent(15) {
		q.text = w.ordered(q, top)
	}
	return q
}

func (w *writer) list(kinds []kind, s scope, depth int) string {
	var values []string
	for _, k := range kinds {
		values = append(values, w.value(k, s, depth))
	}
	return named(values)
}

func (w *writer) plain(outer []column, kinds []kind, depth int) query {
	body, s := w.body(outer, depth)
	return query{pick(w, "SELECT DISTINCT ", "SELECT ", "SELECT ", "SELECT ", "SELECT ") + w.list(kinds, s, depth) + body, kinds}
}

func (w *writer) setOperation(outer []column, kinds []kind, depth int) query {
	w.budget-- // which keeps a use for the right side
	left := w.query(outer, kinds, max(0, depth-1), false)
	w.budget++
	right := w.query(outer, kinds, max(0, depth-1), false)
	return query{"(" + left.text + w.choose(") [UNION|UNION|INTERSECT|EXCEPT][| ALL] (") + right.text + ")", kinds}
}

func (w *writer) grouped(outer []column, kinds []kind, depth int) query {
	body, rows := w.body(outer, depth)
	groups := scope{outer: outer}
	var keys []string
	for range pick(w, 0, 1, 1, 1, 2) {
		key := pick(w, rows.local...)
		if ints := ofKind(rows.local, integer); w.percent(60) {
			key = pick(w, ints...)
		}
		if key.kind == integer && w.percent(15) {
			key.text = "(" + key.text + " % 2)"
			groups.results = append(groups.results, key)
		} else {
			groups.local = append(groups.local, key)
		}
		keys = append(keys, key.text)
	}
	groupBy := list(keys)
	// Where a subquery shows one value twice, PostgreSQL 15 takes the two for one key of the sets.
	if keys != nil && strings.Count(groupBy, ".o") < 2 && w.percent(25) {
		groupBy = w.groupingSets(keys)
		groups.results = append(groups.results, column{"grouping(" + list(keys) + ")", integer})
	}
	if w.percent(25) { // which stays this query's in any subquery
		groups.outer = append(slices.Clip(outer), column{w.choose("[sum|max|count](") + pick(w, ofKind(rows.local, integer)...).text + ")", integer})
	}
	var values []string
	for i, k := range kinds {
		if len(ofKind(slices.Concat(groups.local, groups.results), k)) > 0 && w.percent([]int{70, 25}[min(i, 1)]) {
			values = append(values, w.value(k, groups, depth))
			continue
		}
		value := w.aggregate(k, rows.local)
		groups.results = append(groups.results, column{value, k})
		values = append(values, value)
	}
	if keys != nil {
		body += " GROUP BY " + groupBy
	}
	if w.percent(25) {
		groups.results = append(groups.results, column{w.aggregate(integer, rows.local), integer})
		body += " HAVING " + w.condition(groups, depth)
	}
	return query{"SELECT " + named(values) + body, kinds}
}

func (w *writer) groupingSets(keys []string) string {
	first, last := keys[0], keys[len(keys)-1]
	return pick(w, "ROLLUP ("+list(keys)+")", "CUBE ("+list(keys)+")", first+", ROLLUP ("+last+")",
		"GROUPING SETS ("+first+", "+last+")", "GROUPING SETS ((), ("+list(keys)+"), ())")
}

// frame writes an order by one integer, and a frame that does not tell its peers apart.
func (w *writer) frame(columns []column) string {
	return " ORDER BY " + pick(w, ofKind(columns, integer)...).text + w.direction() + w.choose(" [RANGE|RANGE|GROUPS] BETWEEN "+
		pick(w, "[UNBOUNDED|0|1|2] PRECEDING AND [1 PRECEDING|CURRENT ROW|1 FOLLOWING]", "[CURRENT ROW|1 FOLLOWING] AND [1|2|UNBOUNDED] FOLLOWING")+
		"[||| EXCLUDE CURRENT ROW| EXCLUDE GROUP| EXCLUDE TIES]")
}

func (w *writer) direction() string {
	return pick(w, "", "", "", " DESC", " DESC", " NULLS FIRST", " DESC NULLS LAST")
}

// sortKeys returns some of the columns with directions, and the others.
func (w *writer) sortKeys(columns []column) (keys, rest []string) {
	chosen := w.Perm(len(columns))[:min(len(columns), pick(w, 1, 1, 2))]
	for _, i := range chosen {
		keys = append(keys, columns[i].text+w.direction())
	}
	for i, c := range columns {
		if !slices.Contains(chosen, i) {
			rest = append(rest, c.text)
		}
	}
	return keys, rest
}

// ordered adds ORDER BY and its limits. Only a view's own ties may be left to the
// maintainer, whose rule for them PostgreSQL is told.
func (w *writer) ordered(q query, top bool) string {
	keys, rest := w.sortKeys(outputs(q.kinds))
	all := list(slices.Concat(keys, rest))
	if w.percent(20) {
		text := q.text + " ORDER BY " + list(keys)
		if rest == nil { // or it would be open which of some peers are skipped
			text += pick(w, "", " OFFSET 1")
		}
		text += w.choose(" FETCH FIRST [1|2] ROWS WITH TIES")
		if top {
			return "/*pg SELECT * FROM ( */ " + text + " /*pg ) z ORDER BY " + all + " */"
		}
		return text
	}
	limit := w.choose("[ LIMIT 1| LIMIT 2| LIMIT 3| LIMIT 2 OFFSET 1| LIMIT 1 OFFSET 2| OFFSET 1]")
	if top && w.percent(40) {
		limit = ""
	}
	if top && rest != nil && w.percent(50) {
		all = list(keys) + " /*pg , " + list(rest) + " */"
	}
	return q.text + " ORDER BY " + all + limit
}

func (w *writer) distinctOn(outer []column, kinds []kind, depth int) query {
	body, s := w.body(outer, depth)
	on := pick(w, s.local...).text
	keys, _ := w.sortKeys(s.local)
	order := slices.Concat([]string{on + w.direction()}, keys, texts(outputs(kinds)))
	return query{fmt.Sprintf("SELECT DISTINCT ON (%s) %s%s ORDER BY %s", on, w.list(kinds, s, 0), body, list(order)), kinds}
}

// windowed has one window function that tells peers apart, at most. Its order
// leaves only equal rows tied, which may then be taken in any order.
func (w *writer) windowed(outer []column, kinds []kind, depth int) query {
	body, s := w.body(outer, depth)
	// Few columns keep the order short.
	w.Shuffle(len(s.local), func(i, j int) { s.local[i], s.local[j] = s.local[j], s.local[i] })
	s.local = slices.Concat(ofKind(s.local, integer)[:1], s.local[:min(2, len(s.local))])
	local := scope{local: s.local}
	var values []string
	exact := false
	for i, k := range kinds {
		if i < len(kinds)-1 && w.percent(70) {
			values = append(values, w.expr(k, local, 0))
			continue
		}
		var partition string
		if w.percent(70) {
			partition = "PARTITION BY " + pick(w, s.local...).text
		}
		keys, rest := w.sortKeys(s.local)
		order := " ORDER BY " + list(keys)
		aggregate := map[kind]string{integer: "[count(*)|sum($i)|sum($i)|count($i)|min($i)|max($i)]", boolean: "bool_or($b)", decimal: "[sum|max]($n)"}[k]
		if aggregate == "" {
			aggregate = "[min|max]($$)"
		}
		var form string
		switch n := w.IntN(11); {
		case n < 2 && k == integer:
			form = "[rank|dense_rank]()"
		case n < 4 && k == integer && !exact:
			form, order, exact = "row_number()", " ORDER BY "+list(slices.Concat(keys, rest)), true
		case n < 6 && !exact:
			form, order, exact = "[lag($$)|lead($$)|lag($$, 2)|lead($$, 1, $$)|first_value($$)]", " ORDER BY "+list(slices.Concat(keys, rest)), true
		case n < 7 && !exact:
			form, order, exact = aggregate, " ORDER BY "+list(slices.Concat(keys, rest))+" ROWS UNBOUNDED PRECEDING", true
		case n < 8:
			form = aggregate
		case n < 9:
			form, order = aggregate, w.frame(s.local)
		default:
			form, order = aggregate, ""
		}
		values = append(values, w.fill(form, k, local, 0)+" OVER ("+partition+order+")")
	}
	return query{"SELECT " + named(values) + body, kinds}
}
