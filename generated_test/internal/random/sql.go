package random

import (
	"fmt"
	"slices"
	"strings"

	"github.com/mvivm/mvivm/generated_test/internal/oracle"
)

// Query is a random schema and a view over it.
type Query struct {
	oracle.SQL
	// Framed is set when the frames are sure to serve the view: it is a
	// connected equijoin, summed up whole.
	Framed bool
}

type sqlWriter struct {
	dice
	tables  []oracle.Table
	uses    []scope  // the columns of each table in FROM
	joined  scope    // one column for each equality
	where   []string // the conjuncts
	tangled bool     // something but equalities ties the tables together, or nothing does
	Query
}

// SQL returns a view of one to four tables, in the SQL that means the same to
// SQLite and PostgreSQL.
func SQL(seed int) Query {
	w := &sqlWriter{dice: newDice(seed)}
	for _, name := range []string{"R", "S", "T"} {
		w.tables = append(w.tables, w.table(name))
	}
	from := w.from()
	w.restrict()
	if len(w.where) > 0 {
		from += "\nWHERE " + strings.Join(w.where, " AND ")
	}
	var outputs []string
	distinct, tail := w.percent(20), ""
	if w.percent(55) {
		outputs, tail = w.grouped()
	} else {
		outputs = w.plain()
	}
	for i := range outputs {
		outputs[i] += fmt.Sprint(" AS o", i)
	}
	keyword := "SELECT "
	if distinct {
		keyword, w.Set, w.Collides = "SELECT DISTINCT ", true, false
	}
	w.Tables, w.Select = w.tables, keyword+strings.Join(outputs, ", ")+"\nFROM "+from+tail
	w.index(len(outputs))
	return w.Query
}

func (w *sqlWriter) table(name string) oracle.Table {
	key := pick(w.dice, 0, 0, 0, 1, 2, 2)
	var columns []string
	add := func(name, typ string) {
		if len(columns) < key {
			typ += "!"
		} else if w.percent(30) {
			typ += "?"
		}
		columns = append(columns, name+" "+typ)
	}
	for _, name := range []string{"a", "b", "c"} {
		add(name, pick(w.dice, "BIGINT", "BIGINT", "INTEGER", "SMALLINT"))
	}
	for _, other := range [][2]string{{"s", "TEXT"}, {"f", "DOUBLE PRECISION"}, {"p", "BOOLEAN"}} {
		if w.percent(50) {
			add(other[0], other[1])
		}
	}
	return oracle.NewTable(name, columns...)
}

// link joins column left of an earlier table to column right of a later one.
type link struct {
	from, to    int
	left, right string
}

// shapes are the joins that are not hierarchical, and so have frames.
var shapes = [][]link{
	{{0, 1, "b", "a"}, {1, 2, "b", "a"}},
	{{0, 1, "b", "a"}, {1, 2, "b", "b"}, {0, 2, "a", "a"}},
	{{0, 1, "b", "a"}, {1, 2, "b", "b"}, {0, 2, "a", "a"}, {0, 1, "c", "c"}, {1, 2, "c", "c"}},
	{{0, 1, "a", "a"}, {0, 2, "b", "a"}, {0, 3, "c", "a"}},
	{{0, 1, "b", "a"}, {1, 2, "b", "a"}, {2, 3, "b", "a"}},
}

func (w *sqlWriter) links() (links []link, tables int) {
	if w.percent(45) {
		links = shapes[pick(w.dice, 0, 0, 0, 1, 1, 1, 2, 3, 4)]
		for _, l := range links {
			tables = max(tables, l.to+1)
		}
		return links, tables
	}
	tables = pick(w.dice, 1, 2, 2, 2, 3, 3, 3, 4)
	for to := 1; to < tables; to++ {
		n := pick(w.dice, 0, 1, 1, 1, 1, 1, 2)
		w.tangled = w.tangled || n == 0
		for range n {
			links = append(links, link{w.IntN(to), to, pick(w.dice, "a", "a", "b", "s", "f"), pick(w.dice, "a", "a", "b", "c")})
		}
	}
	return links, tables
}

func (w *sqlWriter) from() string {
	links, n := w.links()
	commas := w.percent(35)
	var text string
	for i := range n {
		table := pick(w.dice, w.tables...)
		alias := fmt.Sprint("x", i)
		w.uses = append(w.uses, scopeOf(alias, table))
		on, using := w.equalities(links, i)
		switch use := table.Name + pick(w.dice, " ", " AS ") + alias; {
		case i == 0:
			text = use
		case commas:
			text, w.where = text+", "+use, append(w.where, on...)
		case on == nil:
			text += " CROSS JOIN " + use
		case i == 1 && len(using) == len(on):
			text += " JOIN " + use + " USING (" + strings.Join(using, ", ") + ")"
		case i == 1 && w.percent(10):
			text += " NATURAL JOIN " + use
		default:
			text += pick(w.dice, " JOIN ", " INNER JOIN ") + use + " ON " + strings.Join(on, " AND ")
		}
	}
	return text
}

// equalities returns those that join table i to earlier ones, and the names of
// the columns that they equate with their namesakes.
func (w *sqlWriter) equalities(links []link, i int) (on, using []string) {
	for _, l := range links {
		if l.to != i {
			continue
		}
		left := w.uses[l.from].named(l.left)
		right := w.uses[i].named(l.right)
		if left.kind != integer {
			right = w.uses[i].named(left.name)
		}
		if left.kind != right.kind {
			left = w.uses[l.from][0]
		}
		w.joined = append(w.joined, left)
		on = append(on, left.text+" = "+right.text)
		if left.name == right.name && !slices.Contains(using, left.name) {
			using = append(using, left.name)
		}
	}
	return on, using
}

func (w *sqlWriter) all() scope { return slices.Concat(w.uses...) }

// restrict adds filters, comparisons across tables, and semijoins.
func (w *sqlWriter) restrict() {
	for w.percent(35) {
		w.where = append(w.where, w.predicate(pick(w.dice, w.uses...), 2))
	}
	if len(w.uses) > 1 && w.percent(25) {
		w.tangled = true
		order := w.Perm(len(w.uses))
		x, y := w.uses[order[0]], w.uses[order[1]]
		w.where = append(w.where, pick(w.dice,
			w.column(x, integer)+w.comparison()+w.column(y, integer),
			w.column(x, integer)+" + 1 = "+w.column(y, integer),
			"("+w.predicate(x, 0)+" OR "+w.predicate(y, 0)+")",
			w.predicate(slices.Concat(x, y), 1)))
	}
	for i := 0; len(w.uses)+i < 4 && w.percent(20); i++ {
		w.tangled = true
		w.where = append(w.where, w.semijoin(fmt.Sprint("y", i)))
	}
}

func (w *sqlWriter) semijoin(alias string) string {
	table := pick(w.dice, w.tables...)
	inner, from := scopeOf(alias, table), table.Name+" "+alias
	var where []string
	if w.percent(20) {
		second := pick(w.dice, w.tables...)
		from += fmt.Sprintf(" JOIN %s %sz ON %[2]s.b = %[2]sz.a", second.Name, alias)
	}
	if w.percent(35) {
		where = append(where, w.predicate(inner, 1))
	}
	if w.percent(25) {
		where = append(where, w.column(inner, integer)+w.comparison()+w.column(w.all(), integer))
	}
	outer, key := w.column(w.all(), integer), w.column(inner, integer)
	head := outer + " IN (SELECT " + key
	if w.percent(55) {
		head = "EXISTS (SELECT " + pick(w.dice, "1", "*")
		if w.percent(90) {
			where = append(where, key+" = "+outer)
		}
	}
	if where != nil {
		from += " WHERE " + strings.Join(where, " AND ")
	}
	return head + " FROM " + from + ")"
}

func (w *sqlWriter) plain() (outputs []string) {
	if w.percent(45) {
		for _, c := range w.joined {
			outputs = append(outputs, c.text)
		}
	}
	for range 1 + w.IntN(3) {
		if w.percent(75) {
			outputs = append(outputs, pick(w.dice, w.all()...).text)
		} else {
			outputs = append(outputs, w.value(w.all()))
		}
	}
	return outputs
}

func (w *sqlWriter) grouped() (outputs []string, tail string) {
	var keys []string
	switch n := w.IntN(10); {
	case n < 3:
	case n < 5 && len(w.joined) > 0:
		for _, c := range w.joined[pick(w.dice, 0, len(w.joined)-1):] {
			keys = append(keys, c.text)
		}
	case n < 6:
		keys = append(keys, w.value(pick(w.dice, w.all(), w.uses[0])))
	default:
		for range 1 + w.IntN(2) {
			keys = append(keys, pick(w.dice, w.all()...).text)
		}
	}
	outputs = slices.Clone(keys)
	if keys != nil {
		tail = "\nGROUP BY " + strings.Join(keys, ", ")
		if w.Collides = w.percent(15); w.Collides {
			outputs = outputs[1:]
		}
	}
	w.Set, w.Framed = !w.Collides, keys == nil && !w.tangled
	for range 1 + w.IntN(3) {
		outputs = append(outputs, w.aggregate())
	}
	if w.percent(25) {
		tail += "\nHAVING " + w.numericAggregate() + w.comparison() + pick(w.dice, "1", "2", "3")
	}
	return outputs, tail
}

func (w *sqlWriter) aggregate() string {
	switch n := w.IntN(10); {
	case n < 2:
		w.Framed = false
		c := pick(w.dice, w.all()...)
		if c.kind == boolean {
			return "COUNT(DISTINCT " + c.text + ")"
		}
		return pick(w.dice, "MIN(", "MAX(", "COUNT(DISTINCT ") + c.text + ")"
	case n < 3:
		return pick(w.dice, "COALESCE("+w.numericAggregate()+", 0)", w.numericAggregate()+" + COUNT(*)")
	}
	return w.numericAggregate()
}

func (w *sqlWriter) numericAggregate() string {
	one := func() string { return w.column(pick(w.dice, w.uses...), pick(w.dice, integer, integer, float)) }
	sum := pick(w.dice, "SUM(", "SUM(", "AVG(")
	switch n := w.IntN(20); {
	case n < 4:
		return "COUNT(*)"
	case n < 6:
		return "COUNT(" + pick(w.dice, w.all()...).text + ")"
	case n < 10:
		return sum + one() + ")"
	case n < 12:
		return sum + w.number(pick(w.dice, w.uses...), 2) + ")"
	}
	w.Framed = false
	return pick(w.dice,
		sum+one()+" * "+one()+")",
		sum+one()+" * "+one()+")",
		sum+one()+" * (1 - "+one()+") + "+one()+")",
		sum+w.number(w.all(), 2)+")",
		sum+"DISTINCT "+one()+")",
		pick(w.dice, "MIN(", "MAX(", "COUNT(DISTINCT ", "COUNT(")+w.number(w.all(), 1)+")")
}

func (w *sqlWriter) index(outputs int) {
	first := w.Perm(outputs)
	for i := 0; i < outputs && w.percent(35); i++ {
		columns := []int{first[i]}
		if outputs > 1 && w.percent(30) {
			columns = append(columns, first[(i+1)%outputs])
		}
		var index []oracle.Output
		for _, c := range columns {
			index = append(index, oracle.Output{Position: c, Name: fmt.Sprint("o", c)})
		}
		w.Indexes = append(w.Indexes, index)
	}
}
