package costs

import (
	"testing"
	"time"
)

// offers has n of one kind, all of today.
func offers(n int64) *Spellings {
	v := NewSpellings()
	v.SetNow(noon)
	for i := range n {
		v.InsertOffer(Offer{ID: i, Price: i, Day: noon.Truncate(24 * time.Hour)})
	}
	return v
}

func TestEverySpellingOfTheBestRefills(t *testing.T) {
	grows(t, 0, func(n int64) float64 {
		v := offers(n)
		cost := measure(v, 100, func(i int64) { v.DeleteOfferByKey(n - 1 - i) })
		best := n - 101
		for row := range v.Podium().All() {
			if row != (PodiumRow{best, best - 1}) {
				t.Errorf("the podium is %v of %d", row, best)
			}
			return cost
		}
		t.Error("the podium is empty")
		return cost
	})
}

func TestClockWithinADayVisitsNoRow(t *testing.T) {
	grows(t, 0, func(n int64) float64 {
		v := offers(n)
		return measure(v, 100, func(i int64) { v.SetNow(noon.Add(time.Duration(i+1) * time.Second)) })
	})
}
