package runtime

import (
	"maps"
	"math/rand/v2"
	"slices"
	"testing"
)

func TestMultisetsMatchGoMap(t *testing.T) {
	rng := rand.New(rand.NewPCG(5, 1))
	var counted Counted[int]
	var ordered Ordered[int]
	model := map[int]int64{}
	for step := range 10000 {
		v, n := rng.IntN(100), rng.Int64N(3)
		if draining := step/1000%2 == 1; draining || rng.IntN(3) == 0 {
			n = -min(model[v], 1+rng.Int64N(40))
		}
		before := len(model)
		if model[v] += n; model[v] == 0 {
			delete(model, v)
		}
		if change := counted.Add(v, n); change != len(model)-before || counted.Len() != len(model) {
			t.Fatalf("step %d: change %d and Len %d, from %d to %d values", step, change, counted.Len(), before, len(model))
		}
		ordered.Add(v, n, func(a, b int) bool { return a > b })
		if first, ok := ordered.First(); ok != (len(model) > 0) || ok && first != slices.Max(slices.Collect(maps.Keys(model))) {
			t.Fatalf("step %d: First = %d, %v of %v", step, first, ok, model)
		}
	}
}

func TestOrderedIsLogarithmicAndShrinks(t *testing.T) {
	const levels = 14
	var o Ordered[int]
	add := func(v int, n int64) {
		comparisons := 0
		o.Add(v, n, func(a, b int) bool { comparisons++; return a < b })
		if comparisons > 2*levels+2 {
			t.Fatalf("%d comparisons for one change", comparisons)
		}
	}
	for v := 1 << levels; v > 0; v-- {
		add(v, 1)
	}
	full := o.Bytes()
	for v := 1; v < 1<<levels; v++ {
		add(v, -1)
	}
	if o.Bytes() > full/20 {
		t.Errorf("one value holds %d bytes, and all held %d", o.Bytes(), full)
	}
}
