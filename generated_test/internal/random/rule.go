package random

import (
	"fmt"
	"slices"
	"strings"
)

// Rule returns a rule of two to five atoms. Some have self-joins, constants,
// repeated variables, wildcards, comparisons or a projection.
func Rule(seed int) string {
	d := newDice(seed)
	names := strings.Split("abcde", "")[:pick(d, 3, 3, 4, 4, 5)]
	var body, used []string
	tables := map[int][]string{} // by arity
	for i := range pick(d, 2, 3, 3, 3, 4, 4, 4, 5) {
		var terms []string
		for _, v := range d.Perm(len(names))[:pick(d, 1, 2, 2, 2, 2, 3)] {
			terms = append(terms, names[v])
			if !slices.Contains(used, names[v]) {
				used = append(used, names[v])
			}
		}
		if len(terms) < 3 && d.percent(15) {
			terms = slices.Insert(terms, d.IntN(len(terms)+1), pick(d, "_", "0", "1", terms[0]))
		}
		table := string("RSTUV"[i])
		if others := tables[len(terms)]; others != nil && d.percent(35) {
			table = pick(d, others...)
		}
		tables[len(terms)] = append(tables[len(terms)], table)
		body = append(body, table+"("+strings.Join(terms, ",")+")")
	}
	for d.percent(25) {
		left, right := pick(d, used...), pick(d, used...)
		if left == right {
			right = "1"
		}
		body = append(body, left+" "+pick(d, "<", "<=", "<=", ">", ">=", "!=", "!=", "=")+" "+right)
	}
	d.Shuffle(len(used), func(i, j int) { used[i], used[j] = used[j], used[i] })
	if d.percent(40) {
		used = used[:1+d.IntN(len(used))]
	}
	return fmt.Sprintf("Q(%s) :- %s.", strings.Join(used, ","), strings.Join(body, ", "))
}
