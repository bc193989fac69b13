package oracle

import "sync"

// View is a query that can be recomputed.
type View struct {
	Text    string // for the generator
	Tables  []Table
	Indexes []Index
	Atoms   []Atom // of a rule, so that streams can aim at its results

	Set bool // no row appears twice, and Contains exists
	// Collides is set when two groups can give the same row. One update may then
	// both add and remove a row, for different groups.
	Collides bool

	// Eval recomputes the result. It is never called concurrently.
	Eval func(*Database) (Bag, error)

	mu   sync.Mutex
	memo map[uint64]Bag
}

// Index is a lookup by some of the result's columns.
type Index struct {
	Method  string
	Columns []int
}

// result remembers what Eval gives, since the same streams run under many flags.
func (v *View) result(db *Database) (Bag, error) {
	v.mu.Lock()
	defer v.mu.Unlock()
	if result, ok := v.memo[db.hash]; ok {
		return result, nil
	}
	result, err := v.Eval(db)
	if err != nil {
		return nil, err
	}
	if v.memo == nil || len(v.memo) > 2000 {
		v.memo = map[uint64]Bag{}
	}
	v.memo[db.hash] = result
	return result, nil
}
