package runtime

import "encoding/json"

// Stats describes a maintainer at one moment.
type Stats struct {
	// Updates counts the rows inserted and deleted so far.
	Updates int64 `json:"updates"`
	// Rows counts the rows that the tables hold.
	Rows int64 `json:"rows"`
	// Steps counts the work of all updates, in a unit that no clock affects.
	Steps int64 `json:"steps"`
	// Deferring is true during an epoch, and Epochs counts those begun.
	Deferring bool  `json:"deferring"`
	Epochs    int64 `json:"epochs"`
	// Bytes is the sum over Views.
	Bytes int64       `json:"bytes"`
	Views []ViewStats `json:"views"`
}

// ViewStats is the size of one view, table or dictionary. Text counts once: with a
// table that has a copy of it, or else under the name "text". Bytes leaves out the ordered and
// counted sets inside groups.
type ViewStats struct {
	Name  string `json:"name"`
	Rows  int64  `json:"rows"`
	Bytes int64  `json:"bytes"`
}

// String returns the statistics as JSON. To publish live figures through expvar,
// call Stats from an expvar.Func, under the lock that guards the maintainer.
func (s Stats) String() string {
	text, _ := json.Marshal(s) // numbers and strings always encode
	return string(text)
}

// Size describes a view that has some rows, in some stores.
func Size(name string, rows int, bytes ...int) ViewStats {
	s := ViewStats{Name: name, Rows: int64(rows)}
	for _, n := range bytes {
		s.Bytes += int64(n)
	}
	return s
}
