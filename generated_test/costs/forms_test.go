package costs

import "testing"

// All notes have the same tags and few topics, so a join on either would visit them all.
func TestUnnestAndRollupCostAConstant(t *testing.T) {
	grows(t, 0, func(n int64) float64 {
		v := NewTagTotals()
		v.OnChange(func(TagTotalsRow, int64) bool { return true })
		insert := func(i int64) { v.InsertNote(Note{ID: i, Topic: i % 2, Tags: "{a,b,c}"}) }
		measure(v, n, insert)
		return measure(v, 64, func(i int64) {
			v.DeleteNoteByKey(i)
			insert(i)
		})
	})
}

func TestRangeFromTheStartCostsItsPartition(t *testing.T) {
	grows(t, 1, func(n int64) float64 {
		v := NewOlderNotes()
		batch := v.Batch()
		for i := range n {
			batch.InsertNote(Note{ID: i, At: i, Tags: "{}"})
		}
		batch.Commit()
		return measure(v, 2, func(i int64) { v.DeleteNoteByKey(i) })
	})
}
