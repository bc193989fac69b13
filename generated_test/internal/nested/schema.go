// Package nested writes random schemas, and views over them that nest every
// form of SELECT. The rows of each view, and their order where it has one,
// depend only on the tables, so PostgreSQL's answer is the only right one.
package nested

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
)

// Style says what the views are to exercise.
type Style uint8

// The styles.
const (
	// Composition nests relations deeply, with simple expressions that cannot fail.
	Composition Style = iota
	// Expressions nests expressions of every type in plain joins and groups.
	// Some fail on some rows.
	Expressions
)

// Schema is some tables with their first rows, and views over them.
type Schema struct {
	Tables string
	Steps  []string
	Views  []*View
}

// View is a view, and the statements that make it.
type View struct {
	Name  string
	SQL   string
	Reads []*View // directly or not

	relation
	uses int // of tables
}

// Definitions returns the tables, some views, and the views that those read.
func (s *Schema) Definitions(views []*View) string {
	text := s.Tables
	for _, v := range s.Views {
		if slices.ContainsFunc(views, func(o *View) bool { return o == v || slices.Contains(o.Reads, v) }) {
			text += v.SQL + "\n"
		}
	}
	return text
}

// column is a value in scope.
type column struct {
	text string
	kind kind
}

// relation is something that FROM can name.
type relation struct {
	name    string
	columns []column
	key     []int // the columns of a table's primary key
}

// keyed says whether the first column is the key.
func (r relation) keyed() bool { return slices.Equal(r.key, []int{0}) }

type writer struct {
	*rand.Rand
	style  Style
	tables []relation
	views  []*View
	ctes   []relation
	onKeys bool // nearly all tables have keys, and most joins are on them
	spread bool // some integers lie outside those that an array of keys holds

	view    *View // being written
	budget  int   // the uses of tables that it has left
	aliases int
	used    []relation // with their columns under their aliases
	mayFail bool
}

func (w *writer) percent(p int) bool { return w.IntN(100) < p }

func pick[T any](w *writer, from ...T) T { return from[w.IntN(len(from))] }

// New returns the schema of a seed, with n views.
func New(seed int, style Style, n int) *Schema {
	w := &writer{Rand: rand.New(rand.NewPCG(uint64(seed), uint64(style))), style: style}
	s := new(Schema)
	w.onKeys, w.spread = w.percent(50), w.percent(35)
	if style == Expressions {
		s.Tables = "CREATE EXTENSION citext;\nCREATE TYPE mood AS ENUM ('sad', 'calm', 'glad');\n"
	}
	for _, name := range []string{"r", "s", "t"} {
		definition, rows := w.table(name)
		s.Tables += definition
		s.Steps = append(s.Steps, rows)
	}
	s.Steps = append(s.Steps, "SET test.now = '2024-03-11 12:00'", "SET test.now = '2024-03-08 00:00'", "SET test.now = '2024-03-10 18:00'")
	for i := range n {
		w.views = append(w.views, w.newView(fmt.Sprint("v", i)))
	}
	s.Views = w.views
	return s
}

var farIntegers = map[string]string{"0": "-1", "3": "1100", "5": "1200"}

func (w *writer) table(name string) (definition, insert string) {
	kinds := []kind{integer, integer, text, pick(w, integer, instant, instant), pick(w, decimal, float, boolean)}
	if w.style == Expressions {
		kinds = []kind{integer, integer, text, decimal, float, instant}
		for _, i := range w.Perm(len(rarities))[:3] {
			kinds = append(kinds, rarities[i])
		}
	}
	t := relation{name: name}
	if w.percent(40) || w.onKeys && w.percent(85) {
		t.key = pick(w, [][]int{{0}, {0}, {0}, {0}, {0}, {0, 1}, {0, 1}, {2}, {2, 0}}...)
	}
	rows := make([][]string, 6)
	var parts []string
	for i, k := range kinds {
		c := column{string(rune('a' + i)), k}
		t.columns = append(t.columns, c)
		values, part := types[k].usual, c.text+" "+pick(w, types[k].names...)
		if w.spread { // or its products would overflow
			part = strings.Replace(part, "smallint", "int", 1)
		}
		if w.style == Expressions && i > 1 {
			values = slices.Concat(values, types[k].unusual)
		}
		nullable := !slices.Contains(t.key, i) && w.percent(60)
		if !nullable {
			part += " NOT NULL"
		}
		parts = append(parts, part)
		for j := range rows {
			value := pick(w, values...)
			if i == 0 && t.keyed() {
				value = fmt.Sprint(j)
			} else if nullable && w.percent(10) {
				value = "NULL"
			}
			if far, ok := farIntegers[value]; ok && w.spread && k == integer {
				value = far
			}
			rows[j] = append(rows[j], value)
		}
	}
	if t.key != nil {
		parts = append(parts, "PRIMARY KEY ("+list(texts(at(t.columns, t.key)))+")")
	}
	w.tables = append(w.tables, t)
	var tuples []string
	for _, row := range rows {
		tuples = append(tuples, "("+list(row)+")")
	}
	return fmt.Sprintf("CREATE TABLE %s (%s);\n", name, list(parts)),
		fmt.Sprintf("INSERT INTO %s VALUES %s ON CONFLICT DO NOTHING", name, list(tuples))
}

func (w *writer) newView(name string) *View {
	v := &View{Name: name}
	w.view, w.aliases, w.used, w.budget = v, 0, nil, pick(w, 2, 3, 3, 4, 5)
	var q query
	if w.style == Expressions {
		q = w.computation()
	} else {
		q = w.query(nil, w.kinds(), pick(w, 1, 2, 2, 3), true)
	}
	v.relation = relation{name: name, columns: outputs(q.kinds)}
	v.SQL = fmt.Sprintf("CREATE VIEW %s AS %s;", name, q.text)
	if i := w.IntN(len(q.kinds)); q.kinds[i] <= text && w.percent(10) {
		v.SQL += fmt.Sprintf(" CREATE INDEX ON %s (o%d);", name, i)
	}
	return v
}

func list(items []string) string { return strings.Join(items, ", ") }

// outputs names the columns of a query.
func outputs(kinds []kind) (columns []column) {
	for i, k := range kinds {
		columns = append(columns, column{fmt.Sprint("o", i), k})
	}
	return columns
}

func at(columns []column, positions []int) (chosen []column) {
	for _, i := range positions {
		chosen = append(chosen, columns[i])
	}
	return chosen
}

func texts(columns []column) (names []string) {
	for _, c := range columns {
		names = append(names, c.text)
	}
	return names
}
