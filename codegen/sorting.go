package codegen

import (
	"slices"

	"github.com/dave/jennifer/jen"

	"github.com/mvivm/mvivm/codegen/internal/scalar"
	"github.com/mvivm/mvivm/query"
)

// sortKey is one step in comparing two rows.
type sortKey struct {
	query.Sort
	// identity tells apart the values that SQL holds equal.
	identity bool
}

func sortKeys(order []query.Sort) (keys []sortKey) {
	for _, s := range order {
		keys = append(keys, sortKey{Sort: s})
	}
	return keys
}

// ascending sorts by some columns.
func ascending(columns []int, identity bool) (keys []sortKey) {
	for _, c := range columns {
		keys = append(keys, sortKey{query.Sort{Column: c}, identity})
	}
	return keys
}

// tieBreakers returns the keys that make an order total.
func tieBreakers(keys []sortKey, columns []query.Column) []sortKey {
	return slices.DeleteFunc(ascending(upTo(len(columns)), true), func(rest sortKey) bool {
		return slices.ContainsFunc(keys, func(k sortKey) bool {
			return k.Column == rest.Column && (k.identity || !columns[k.Column].Type.Loose())
		})
	})
}

// comparison writes a function that compares two rows by another such function,
// unless that is "", and then by some keys. A column's Field may be a path.
func (w *writer) comparison(name, row, first string, columns []query.Column, keys []sortKey) {
	w.declare("", code("func $(a, b *$) int", name, row), func() {
		if first != "" {
			w.when(code("c := $(a, b); c != 0", first), "return c")
		}
		for _, k := range keys {
			c := columns[k.Column]
			w.compareValues("a."+c.Field, "b."+c.Field, c.Type, k)
		}
		w.line("return 0")
	})
}

// compareValues returns the order of two values of type t, unless they are peers.
func (w *writer) compareValues(a, b string, t query.Type, k sortKey) {
	values := func(a, b string) {
		if k.Descending {
			a, b = b, a
		}
		compare := scalar.Compare
		if k.identity {
			compare = scalar.Order
		}
		w.when(code("c := $; c != 0", compare(notNull(t), jen.Id(a), jen.Id(b))), "return c")
	}
	if !t.Nullable {
		values(a, b)
		return
	}
	later := b
	if k.NullsFirst {
		later = a
	}
	w.when(code("$.Valid != $.Valid", a, b), "return order.After($.Valid)", later)
	w.block(code("if $.Valid", a), func() { values(a+".V", b+".V") })
}
