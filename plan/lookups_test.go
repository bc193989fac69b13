package plan_test

import (
	"fmt"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/mvivm/mvivm/plan"
	"github.com/mvivm/mvivm/query"
	"github.com/mvivm/mvivm/query/parse"
)

// lookupTree returns a view in which table f looks up a tree of rows of d and e, and its schema.
func lookupTree(r *rand.Rand) string {
	pick := func(choices ...string) string { return choices[r.IntN(len(choices))] }
	columns := "x int NOT NULL, y int NOT NULL, z int, n text, w int NOT NULL"
	schema := fmt.Sprintf("CREATE TABLE f (id int %s, %s); CREATE TABLE d (id int PRIMARY KEY, %s); CREATE TABLE e (id int, part int, %s, PRIMARY KEY (id, part));",
		pick("PRIMARY KEY", "NOT NULL"), columns, columns, columns)
	from, size := "f t0", 2+r.IntN(5)
	for i := 1; i < size; i++ {
		above := r.IntN(i)
		if r.IntN(4) > 0 {
			from += fmt.Sprintf(" JOIN d t%d ON t%[1]d.id = t%d.%s", i, above, pick("x", "y", "z"))
		} else {
			from += fmt.Sprintf(" JOIN e t%d ON t%[1]d.id = t%d.x AND t%[1]d.part = t%[2]d.y", i, above)
		}
	}
	some := func(names ...string) string { return fmt.Sprintf("t%d.%s", r.IntN(size), pick(names...)) }
	var shown []string
	for range 1 + r.IntN(4) {
		shown = append(shown, some("n", "n", "id", "x"))
	}
	var outputs []string
	for i, column := range shown {
		outputs = append(outputs, fmt.Sprintf("%s AS c%d", column, i))
	}
	from += pick("", "", " WHERE "+some("w")+" > 0", " WHERE "+some("w")+" <= "+some("x"))
	list, groups := strings.Join(outputs, ", "), strings.Join(shown, ", ")
	return schema + pick(
		"SELECT "+list+" FROM "+from,
		"SELECT DISTINCT "+list+" FROM "+from,
		"SELECT "+list+", "+pick("count(*)", "sum("+some("w")+")", "max("+some("w")+")")+" FROM "+from+" GROUP BY "+groups)
}

func TestAnyTreeOfLookupsIsConstantAtItsRootAndLinearElsewhere(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 2))
	for range 50 {
		text := lookupTree(r)
		read, err := parse.Read([]*query.Source{{Name: "v.sql", Text: text}}, parse.Options{})
		if err != nil {
			t.Fatal(text, err)
		}
		p, err := plan.BuildProgram(read.Programs[0], plan.Options{})
		if err != nil {
			t.Fatal(text, err)
		}
		for _, table := range p.Tables {
			if got := table.Exponent; got.Float64() > 1 || table.Name == "f" && got.Float64() > 0 {
				t.Errorf("%s\nthe exponent of %s is %s", text[strings.Index(text, "SELECT"):], table.Name, got)
			}
		}
	}
}
