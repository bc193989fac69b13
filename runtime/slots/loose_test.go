package slots

import (
	"fmt"
	"strings"
	"testing"
)

func TestLooseTextCountsEachByteOnce(t *testing.T) {
	const rows, length = 2 * maxShared, 64
	type row struct {
		id   int
		text string
	}
	var held struct {
		pool         Texts
		pooled, once Map[row, int]
		again        Map[int, [2]string]
	}
	for i := range rows {
		own := strings.Clone(fmt.Sprintf("%*d", length, i))
		held.once.Put(row{i, own})
		parts, _ := held.again.Put(i)
		*parts = [2]string{own, own[3:40]}
		held.pooled.Put(row{i, held.pool.Value(held.pool.Pack(own, 1))})
	}
	long := strings.Repeat("-", 8192)
	held.once.Put(row{-1, long[24:1624]})
	if got, want := LooseText(&held, &held.once).Bytes, int64(rows*length+1600); got != want {
		t.Errorf("%d bytes, want %d", got, want)
	}
}
