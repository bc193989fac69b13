package pgcase

import (
	"fmt"

	"github.com/mvivm/mvivm/generated_test/internal/drive"
)

// Recompute compares a view in each state with rows that are computed from the
// tables and the clock, with floats for all numbers.
func (h *History) Recompute(v *View, compute func(tables map[string][]drive.Row, now string) ([]drive.Row, error)) error {
	c := comparison{h: h, v: v, goTypes: make([]string, len(v.columns))}
	for i, column := range v.columns {
		if column.typeName == "numeric" || column.typeName == "float8" {
			c.goTypes[i] = "float64"
		}
	}
	for at, s := range h.states {
		if v.answers[at].err != nil {
			continue
		}
		tables := map[string][]drive.Row{}
		for i, t := range h.tables {
			tables[t.name] = s.tables[i]
		}
		rows, err := compute(tables, s.now)
		if err == nil {
			err = c.equal(entriesOf(rows), v.answers[at].rows, v.ordered)
		}
		if err != nil {
			return fmt.Errorf("after step %d: %w\ntables: %v\nnow: %s", at, err, tables, s.now)
		}
	}
	return nil
}
