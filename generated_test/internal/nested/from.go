package nested

import (
	"fmt"
	"slices"
	"strings"
)

// body writes FROM and WHERE, and returns their scope.
func (w *writer) body(outer []column, depth int) (string, scope) {
	from, columns := w.source(outer, depth)
	var where []string
	for n := 1; n < 3 && w.budget > 0 && w.percent(45); n++ {
		joined, more, filter := w.join(columns, outer, depth)
		from, columns, where = from+joined, append(columns, more...), append(where, filter...)
		if filter != nil {
			break // a later ON could not see across the comma
		}
	}
	s := scope{local: columns, outer: outer}
	if len(outer) > 0 && w.percent(70) {
		where = append(where, w.link(columns, outer, w.percent(75)))
	}
	for n := 0; n < 2 && w.percent(40); n++ {
		where = append(where, w.condition(s, depth))
	}
	if where != nil {
		from += " WHERE " + strings.Join(where, " AND ")
	}
	return " FROM " + from, s
}

// link compares a column of each of two sides.
func (w *writer) link(left, right []column, equal bool) string {
	if equal && w.onKeys && w.percent(80) {
		if on := w.lookup(left, right); on != "" {
			return on
		}
	}
	k := pick(w, integer, integer, integer, integer, text, pick(w, left...).kind)
	if len(ofKind(left, k)) == 0 || len(ofKind(right, k)) == 0 {
		k = integer
	}
	sign := " = "
	if !equal {
		sign = pick(w, " < ", " <= ", " >= ", " <> ", " IS NOT DISTINCT FROM ")
	} else if k == integer && w.percent(10) {
		sign = " + 1 = "
	}
	return w.expr(k, scope{local: left}, 0) + sign + w.expr(k, scope{local: right}, 0)
}

// lookup equates the whole key of a table on one side with columns of the other, if there is one.
func (w *writer) lookup(left, right []column) string {
	if w.percent(30) {
		left, right = right, left
	}
	for _, sides := range [][2][]column{{left, right}, {right, left}} {
		for _, i := range w.Perm(len(w.used)) {
			key := at(w.used[i].columns, w.used[i].key)
			var terms []string
			for _, c := range key {
				if others := ofKind(sides[0], c.kind); len(others) > 0 && slices.Contains(sides[1], c) {
					terms = append(terms, pick(w, others...).text+" = "+c.text)
				}
			}
			if key != nil && len(terms) == len(key) {
				return strings.Join(terms, " AND ")
			}
		}
	}
	return ""
}

// join writes what follows the columns so far in FROM, and what it needs of WHERE.
func (w *writer) join(left, outer []column, depth int) (text string, right []column, where []string) {
	if calls := w.percent(7); calls || depth > 0 && w.percent(20) {
		if calls {
			text, right = w.calls(slices.Concat(left, outer))
		} else {
			text, right = w.derived(slices.Concat(left, outer), depth)
		}
		switch w.IntN(3) {
		case 0:
			return " CROSS JOIN LATERAL " + text, right, nil
		case 1:
			return " LEFT JOIN LATERAL " + text + " ON " + w.link(left, right, w.percent(50)), right, nil
		}
		return " LEFT JOIN LATERAL " + text + " ON true", right, nil
	}
	text, right = w.source(outer, depth)
	if w.budget > 0 && w.percent(12) {
		other, more := w.source(outer, 0)
		text = fmt.Sprintf("(%s %s %s ON %s)", text, pick(w, "JOIN", "LEFT JOIN", "FULL JOIN"), other, w.link(right, more, true))
		right = append(right, more...)
	}
	how := pick(w, ",", "JOIN", "JOIN", "LEFT JOIN", "LEFT JOIN", "LEFT JOIN", "RIGHT JOIN", "FULL JOIN")
	// PostgreSQL takes a full join only on an equality.
	on := w.link(left, right, how == "FULL JOIN" || w.percent(80))
	switch both := (scope{local: slices.Concat(left, right), outer: outer}); {
	case how == ",":
		return ", " + text, right, []string{on}
	case w.percent(15):
		on += " AND " + w.link(left, right, w.percent(50))
	case how == "FULL JOIN" && w.percent(25):
		on += " AND " + w.expr(boolean, both, 1)
	case how == "FULL JOIN":
	case w.percent(25):
		on += pick(w, " AND ", " AND ", " OR ") + w.condition(both, depth)
	}
	return " " + how + " " + text + " ON " + on, right, nil
}

// source writes one item of FROM.
func (w *writer) source(outer []column, depth int) (string, []column) {
	switch n := w.IntN(100); {
	case len(w.ctes) > 0 && w.percent(60):
		return w.use(pick(w, w.ctes...))
	case n < 25 && w.nests(depth):
		if w.percent(70) {
			outer = nil
		}
		return w.derived(outer, depth)
	case n >= 97:
		return w.values()
	case n >= 82 && len(w.views) > 0:
		if v := pick(w, w.views...); v.uses <= w.budget+1 && v.columns[0].kind == integer {
			w.view.Reads = slices.Concat(w.view.Reads, v.Reads, []*View{v})
			w.budget, w.view.uses = w.budget-v.uses+1, w.view.uses+v.uses-1
			return w.use(v.relation)
		}
	}
	return w.use(pick(w, w.tables...))
}

func (w *writer) use(r relation) (string, []column) {
	w.budget--
	w.view.uses++
	alias, columns := w.alias(r.columns)
	w.used = append(w.used, relation{r.name, columns, r.key})
	return r.name + " " + alias, columns
}

func (w *writer) alias(bare []column) (alias string, columns []column) {
	alias = fmt.Sprint("x", w.aliases)
	w.aliases++
	for _, c := range bare {
		columns = append(columns, column{alias + "." + c.text, c.kind})
	}
	return alias, columns
}

func (w *writer) derived(outer []column, depth int) (string, []column) {
	q := w.query(outer, w.kinds(), depth-1, false)
	alias, columns := w.alias(outputs(q.kinds))
	return "(" + q.text + ") " + alias, columns
}

// calls writes functions that give a few rows.
func (w *writer) calls(visible []column) (string, []column) {
	call := func() string {
		return w.fill(pick(w, "unnest(ARRAY[$i, $i])", "generate_series(0, $i % 3)"), integer, scope{local: visible}, 0)
	}
	alias, columns := w.alias(outputs([]kind{integer, integer}))
	if w.percent(50) {
		return fmt.Sprintf("%s WITH ORDINALITY %s (o0, o1)", call(), alias), columns
	}
	return fmt.Sprintf("ROWS FROM (%s, %s) %s (o0, o1)", call(), call(), alias), columns
}

func (w *writer) values() (string, []column) {
	rows := []string{"(1, 'a')"}
	for range w.IntN(3) {
		rows = append(rows, w.choose("([0|1|2|NULL], ['a'|'b'|NULL])"))
	}
	alias, columns := w.alias(outputs([]kind{integer, text}))
	return fmt.Sprintf("(VALUES %s) %s (o0, o1)", list(rows), alias), columns
}
