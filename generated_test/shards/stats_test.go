package shards_test

import (
	"database/sql"
	"fmt"
	"slices"
	"testing"

	. "github.com/mvivm/mvivm/generated_test/shards"
	"github.com/mvivm/mvivm/runtime"
	"github.com/mvivm/mvivm/runtime/shard"
)

func TestStatsCountTheTextThatGatesHold(t *testing.T) {
	const rows, length = 500, 400
	v := NewShardedGifts(shard.Config{})
	defer v.Close()
	for i := range int32(rows) {
		v.InsertCustomers(Customers{ID: i, Country: sql.NullString{String: fmt.Sprintf("%*d", length, i), Valid: true}})
	}
	views := v.Stats().Views
	i := slices.IndexFunc(views, func(view runtime.ViewStats) bool { return view.Name == "text" })
	if i < 0 || views[i].Bytes != rows*length {
		t.Errorf("want %d bytes of text among %v", rows*length, views)
	}
}
