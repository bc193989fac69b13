package oracle

import (
	"fmt"
	"strings"
	"testing"
)

// SQL is a view that SQLite and the generator read alike.
type SQL struct {
	Tables []Table
	Select string
	// Indexes lists, for each CREATE INDEX, the positions and names of its columns.
	Indexes [][]Output

	Set, Collides bool // as in View
}

// Output is a column of a result.
type Output struct {
	Position int
	Name     string // one lower-case word
}

// View returns the view, recomputed by SQLite until the test ends. It has only
// the tables that the query names.
func (q SQL) View(t testing.TB) *View {
	v := &View{Set: q.Set, Collides: q.Collides}
	words := map[string]bool{}
	for _, word := range termPattern.FindAllString(q.Select, -1) {
		words[word] = true
	}
	for _, table := range q.Tables {
		if words[table.Name] {
			v.Tables = append(v.Tables, table)
		}
	}
	v.Text = Schema(v.Tables) + "CREATE VIEW q AS " + q.Select + ";"
	for _, outputs := range q.Indexes {
		index := Index{Method: "By"}
		var names []string
		for _, o := range outputs {
			index.Method += strings.ToUpper(o.Name[:1]) + o.Name[1:]
			index.Columns = append(index.Columns, o.Position)
			names = append(names, o.Name)
		}
		v.Indexes = append(v.Indexes, index)
		v.Text += fmt.Sprintf("\nCREATE INDEX ON q (%s);", strings.Join(names, ", "))
	}
	v.Eval = SQLite(t, v.Tables, q.Select)
	return v
}

// usualValues are small enough that rows join often, and that floats add and
// multiply without rounding.
var usualValues = map[string][]string{
	"SMALLINT":         {"0", "1", "2", "-1", "3"},
	"INTEGER":          {"0", "1", "2", "-1", "3"},
	"BIGINT":           {"0", "1", "2", "-1", "3"},
	"TEXT":             {"ab", "b", "", "Ab", "a%"},
	"DOUBLE PRECISION": {"1.5", "-0.25", "0", "2"},
	"BOOLEAN":          {"1", "0"},
}

// NewTable describes a table by columns such as "a BIGINT". A type that ends
// in ? is nullable, and one that ends in ! is part of the primary key.
func NewTable(name string, columns ...string) Table {
	t := Table{Name: name}
	for i, column := range columns {
		c := Column{Nullable: strings.HasSuffix(column, "?")}
		c.Name, c.Type, _ = strings.Cut(strings.TrimRight(column, "?!"), " ")
		c.Values = usualValues[c.Type]
		if strings.HasSuffix(column, "!") {
			t.Key, t.Primary = append(t.Key, i), true
		}
		t.Columns = append(t.Columns, c)
	}
	return t
}
