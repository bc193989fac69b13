package postgres

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/mvivm/mvivm/generated_test/internal/nested"
	"github.com/mvivm/mvivm/generated_test/internal/pgcase"
)

// Every table has a number n, and all but one a key. The values lie on both sides of
// what a slot holds in place.
const keyedTables = `
CREATE TABLE area (id text PRIMARY KEY, n int NOT NULL, since date);
CREATE TABLE shop (id bigint PRIMARY KEY, area text, n int, name text NOT NULL);
CREATE TABLE item (id int PRIMARY KEY, shop bigint NOT NULL, area text, whole int, n int NOT NULL, at timestamp);
CREATE TABLE price (item int PRIMARY KEY, n int, amount numeric(14, 2));
CREATE TABLE line (item int, no int, shop bigint, n int NOT NULL, PRIMARY KEY (item, no));
CREATE TABLE note (item int, no int, n int);
`

const keyedRows = `
INSERT INTO line VALUES (1, 1, 1, 1), (1, 2, 5000000000, 2), (2, 1, 1, 3), (3, 2, NULL, 1), (2, 2, 1, 2);
INSERT INTO note VALUES (1, 1, 1), (1, 1, 1), (2, 2, 3), (3, 2, NULL);
INSERT INTO item VALUES (1, 1, 'n', 2, 1, '2024-01-01 10:00:00.5'), (2, 5000000000, 'south', 2, 2, '1500-01-01'), (3, 1, NULL, 1, 3, NULL);
INSERT INTO area VALUES ('n', 1, '2020-02-02'), ('south', 2, NULL);
INSERT INTO shop VALUES (1, 'n', 2, ''), (5000000000, 'south', 1, 'corner');
INSERT INTO price VALUES (1, 2, 0.5), (2, 3, 123456789012.34), (3, 1, NULL);
UPDATE line SET n = 0 WHERE item = 3;
UPDATE shop SET area = 'south', name = 'x' WHERE id = 1;
DELETE FROM item WHERE id = 1;
UPDATE line SET n = 2 WHERE item = 3;
INSERT INTO item VALUES (1, 5000000000, 'south', 1, 2, NULL) ON CONFLICT DO NOTHING;
`

type keyedTable struct {
	key, others []string
}

var keyedColumns = map[string]keyedTable{
	"area":  {[]string{"id"}, []string{"n", "since"}},
	"shop":  {[]string{"id"}, []string{"n", "name", "area"}},
	"item":  {[]string{"id"}, []string{"n", "at", "shop", "whole"}},
	"price": {[]string{"item"}, []string{"n", "amount"}},
	"line":  {[]string{"item", "no"}, []string{"n", "shop"}},
	"note":  {nil, []string{"n", "item", "no"}},
}

type foreignKey struct {
	from, to string
	columns  []string
}

var foreignKeys = []foreignKey{
	{"shop", "area", []string{"area"}}, {"item", "shop", []string{"shop"}}, {"item", "area", []string{"area"}},
	{"item", "item", []string{"whole"}}, {"price", "item", []string{"item"}}, {"line", "item", []string{"item"}},
	{"line", "shop", []string{"shop"}}, {"note", "item", []string{"item"}}, {"note", "line", []string{"item", "no"}},
}

func (k foreignKey) between(from, to int) string {
	var terms []string
	for i, c := range k.columns {
		terms = append(terms, fmt.Sprintf("t%d.%s = t%d.%s", from, c, to, keyedColumns[k.to].key[i]))
	}
	return strings.Join(terms, " AND ")
}

// keyJoin makes a random view that follows foreign keys in either direction.
type keyJoin struct {
	*rand.Rand
	tables      []string // those in FROM, called t0, t1 and so on
	from, where []string
}

func oneOf[T any](j *keyJoin, choices ...T) T { return choices[j.IntN(len(choices))] }

// neighbour returns a table to call t<alias>, and how it joins one of the others.
func (j *keyJoin) neighbour(alias int) (table, on string) {
	for {
		k, at := oneOf(j, foreignKeys...), j.IntN(len(j.tables))
		if j.IntN(2) == 0 && j.tables[at] == k.from {
			table, on = k.to, k.between(at, alias)
		} else if j.IntN(2) == 0 && j.tables[at] == k.to {
			table, on = k.from, k.between(alias, at)
		} else {
			continue
		}
		if j.IntN(4) == 0 {
			on += fmt.Sprintf(" AND t%d.n %s", alias, oneOf(j, "< 3", "<> 1"))
		}
		return table, on
	}
}

func (j *keyJoin) join() {
	j.tables = []string{oneOf(j, "shop", "item", "item", "line", "note")}
	j.from = []string{j.tables[0] + " t0"}
	for range oneOf(j, 0, 1, 1, 2, 2, 2, 3, 4) {
		alias := len(j.tables)
		table, on := j.neighbour(alias)
		if j.IntN(6) == 0 {
			j.where = append(j.where, fmt.Sprintf("EXISTS (SELECT 1 FROM %s t%d WHERE %s)", table, alias, on))
			continue
		}
		j.tables, j.from = append(j.tables, table), append(j.from, fmt.Sprintf("%s %s t%d ON %s", oneOf(j, "JOIN", "JOIN", "LEFT JOIN"), table, alias, on))
	}
	if j.IntN(4) == 0 {
		j.where = append(j.where, oneOf(j, j.number()+" = "+j.number(), j.number()+" <= "+j.number(), "6 / "+j.number()+" > 2", j.number()+" > 1"))
	}
}

func (j *keyJoin) number() string { return fmt.Sprintf("t%d.n", j.IntN(len(j.tables))) }

// columns lists the keys of some tables, and a few other columns.
func (j *keyJoin) columns(keys ...int) (columns []string) {
	for _, at := range keys {
		for _, c := range keyedColumns[j.tables[at]].key {
			columns = append(columns, fmt.Sprintf("t%d.%s", at, c))
		}
	}
	for range 1 + j.IntN(2) {
		at := j.IntN(len(j.tables))
		if len(keys) == 1 && j.IntN(2) == 0 {
			at = keys[0]
		}
		if c := fmt.Sprintf("t%d.%s", at, oneOf(j, keyedColumns[j.tables[at]].others...)); !slices.Contains(columns, c) {
			columns = append(columns, c)
		}
	}
	return columns
}

func (j *keyJoin) view(name string) string {
	j.join()
	every := j.Perm(len(j.tables))
	columns, distinct, group := j.columns(oneOf(j, every, every[:1], []int{0}, nil)...), "", ""
	outputs := slices.Clone(columns)
	switch j.IntN(8) {
	case 0:
		distinct = "DISTINCT "
	case 1:
		outputs = append(outputs, j.number()+oneOf(j, " * ", " / ")+j.number())
	case 2, 3:
	case 4:
		columns, outputs = nil, nil
		fallthrough
	default:
		if columns != nil {
			group = " GROUP BY " + strings.Join(columns, ", ")
		}
		for range 1 + j.IntN(2) {
			x := j.number()
			outputs = append(outputs, oneOf(j, "count(*)", "count("+x+")", "sum("+x+")", "sum("+x+" * "+j.number()+")",
				"avg("+x+")", "max("+x+")", "sum(6 / "+x+")", "12 / (count(*) - 3)"))
		}
	}
	for i := range outputs {
		outputs[i] += fmt.Sprint(" AS c", i)
	}
	text := fmt.Sprintf("CREATE VIEW %s AS SELECT %s%s FROM %s", name, distinct, strings.Join(outputs, ", "), strings.Join(j.from, " "))
	if j.where != nil {
		text += " WHERE " + strings.Join(j.where, " AND ")
	}
	if text += group + ";\n"; columns != nil && j.IntN(3) == 0 {
		text += fmt.Sprintf("CREATE INDEX ON %s (c%d);\n", name, j.IntN(len(columns)))
	}
	return text
}

// TestRandomKeyJoins searches the plans that keep their rows in slots.
func TestRandomKeyJoins(t *testing.T) {
	c, err := pgcase.Parse("keys", keyedTables+"-- updates"+keyedRows)
	if err != nil {
		t.Fatal(err)
	}
	search(t, 150, func(seed int) *nested.Schema {
		r, s := rand.New(rand.NewPCG(uint64(seed), 0)), &nested.Schema{Tables: c.Definitions, Steps: c.Steps}
		for i := range viewsPerSeed {
			name := fmt.Sprint("v", i)
			s.Views = append(s.Views, &nested.View{Name: name, SQL: (&keyJoin{Rand: r}).view(name)})
		}
		return s
	}, "-db Views -engine eager", "-heal -engine eager", "-prune -engine eager", "-heal -shards -engine eager", "-db Views -insert-only -engine eager")
}
