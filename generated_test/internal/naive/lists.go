package naive

import (
	"fmt"
	"slices"
	"strings"

	"github.com/mvivm/mvivm/query"
)

// list is the text of an array of integers, which are given as text.
func list(elements []value) value {
	var texts []string
	for _, e := range elements {
		if e == nil {
			e = "NULL"
		}
		texts = append(texts, e.(string))
	}
	return "{" + strings.Join(texts, ",") + "}"
}

func series(first, last float64) value {
	var elements []value
	for n := first; n <= last; n++ {
		elements = append(elements, fmt.Sprint(int64(n)))
	}
	return list(elements)
}

func unnest(op *query.Unnest, input []row) (rows []row) {
	for _, r := range input {
		for n := 0; ; n++ {
			out, found := slices.Clone(r[:op.Kept()]), false
			for _, list := range r[op.Kept():] {
				text, _ := list.(string)
				elements := strings.FieldsFunc(text, func(c rune) bool { return strings.ContainsRune("{,}", c) })
				if found = found || n < len(elements); n < len(elements) && elements[n] != "NULL" {
					out = append(out, elements[n])
				} else {
					out = append(out, nil)
				}
			}
			if !found {
				break
			}
			if op.Numbered {
				out = append(out, float64(n+1))
			}
			rows = append(rows, out)
		}
	}
	return rows
}
