package slots

import (
	"maps"
	"math/rand/v2"
	"slices"
	"testing"
)

func TestMapAgreesWithGos(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 2))
	var m Map[int, int]
	want := map[int]int{}
	const keys = 12_000
	var peak int
	// It fills, churns, and is nearly emptied.
	for _, deletesInTen := range []int{1, 5, 10} {
		for step := range 5 * keys {
			key := r.IntN(keys)
			old, had := want[key]
			if p := m.Find(key); m.Has(key) != had || had && *p != old {
				t.Fatalf("key %d: got %v, want %d, %t", key, p, old, had)
			}
			switch {
			case step%7 == 0:
				m.Put(key)
				m.Drop()
				delete(want, key)
			case r.IntN(10) < deletesInTen:
				if delete(want, key); m.Delete(key) != had {
					t.Fatalf("deleting key %d did not give %t", key, had)
				}
			case step%2 == 0:
				m.At(m.Near(key, r.Uint32())).Val += step
				want[key] += step
			default:
				p, added := m.Put(key)
				if *p, want[key] = *p+step, old+step; added == had {
					t.Fatalf("putting key %d gave %t", key, added)
				}
			}
		}
		got := map[int]int{}
		for entry := range m.All {
			got[entry.Key] = entry.Val
		}
		if !maps.Equal(got, want) || m.Len() != len(want) {
			t.Fatalf("it lists %d of its %d entries, and they are not the %d wanted", len(got), m.Len(), len(want))
		}
		peak = max(peak, m.Bytes())
	}
	if m.Bytes() > peak/3 {
		t.Errorf("%d entries keep %d of %d bytes", m.Len(), m.Bytes(), peak)
	}
	order := r.Perm(100)
	if got := slices.Collect(m.Ahead(slices.Values(order), len(order))); !slices.Equal(got, order) {
		t.Errorf("Ahead gave %v for %v", got, order)
	}
}
