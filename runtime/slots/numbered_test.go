package slots

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/mvivm/mvivm/runtime"
)

func TestNumberedAgreesWithAMap(t *testing.T) {
	const n = 30_000
	r := rand.New(rand.NewPCG(1, 2))
	for name, c := range map[string]struct {
		key          func(step int64) int64
		window       int64 // if set, the key of so many steps ago goes
		endsInArray  bool
		bytesForEach int
	}{
		"serial":   {key: func(i int64) int64 { return i }, endsInArray: true, bytesForEach: 14},
		"shuffled": {key: func(int64) int64 { return r.Int64N(n) }, endsInArray: true, bytesForEach: 20},
		"late":     {key: func(i int64) int64 { return (i + 2*n) * min(i, 1) }, endsInArray: true, bytesForEach: 14},
		"jumping":  {key: func(i int64) int64 { return i + i/1000*4000 + i%1000/999*9000 }, bytesForEach: 40},
		"wavering": {key: func(i int64) int64 { return r.Int64N(spread*i*4/5 + 2*pageKeys) }, bytesForEach: 60},
		"sparse":   {key: func(int64) int64 { return r.Int64N(n) << 32 }, bytesForEach: 30},
		"extreme":  {key: func(i int64) int64 { return []int64{i, i, i, -i, math.MinInt64, math.MaxInt64}[r.IntN(1+int(i)*6/n)] }, bytesForEach: 40},
		"sliding":  {key: func(i int64) int64 { return i }, window: 2000, bytesForEach: 52},
	} {
		var table Numbered[int64]
		want := map[int64]runtime.ID{}
		toggle := func(key int64) {
			table.Touch(key)
			table.TouchSlots(key)
			switch id, _ := table.Find(key); {
			case id != want[key]:
				t.Fatalf("%s: key %d has id %d, want %d", name, key, id, want[key])
			case id == 0:
				want[key], _ = table.Make(key)
			default:
				table.Remove(id)
				delete(want, key)
			}
		}
		var keys []int64
		for step := range int64(n) {
			keys = append(keys, c.key(step))
			toggle(keys[step])
			if c.window > 0 && step >= c.window {
				toggle(keys[step-c.window])
			} else if again := keys[r.Int64N(step+1)]; c.window == 0 && step%4 == 0 {
				toggle(again)
				toggle(keys[step/2])
				toggle(keys[step/2])
				toggle(again)
			}
		}
		for _, key := range keys {
			if id, slot := table.Find(key); id != want[key] || id != 0 && *slot != key {
				t.Fatalf("%s: key %d ends with id %d, want %d", name, key, id, want[key])
			}
		}
		if table.Len() != len(want) || c.endsInArray && table.parts != nil || table.Bytes() > c.bytesForEach*len(want) {
			t.Errorf("%s: %d slots for %d keys, of which %d are hashed, in %d bytes", name, table.Len(), len(want), table.hashed, table.Bytes())
		}
	}
	if emptyPage != (idPage{}) {
		t.Error("the page that all share was written")
	}
}
