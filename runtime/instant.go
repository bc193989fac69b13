package runtime

import (
	"cmp"
	"time"
)

// Instant is a time without its zone or monotonic reading, so that == holds for
// the same instant. The zero value is the Unix epoch.
type Instant struct {
	seconds int64
	nanos   int64 // wide, since a struct without padding is hashed in one piece
}

// InstantOf returns the instant of t.
func InstantOf(t time.Time) Instant { return Instant{t.Unix(), int64(t.Nanosecond())} }

// InstantAt returns the instant at a Unix time, as [time.Unix] reads it.
func InstantAt(seconds, nanos int64) Instant {
	a := Instant{seconds + nanos/1e9, nanos % 1e9}
	if a.nanos < 0 {
		a.seconds, a.nanos = a.seconds-1, a.nanos+1e9
	}
	return a
}

// Unix returns the arguments of [InstantAt] that give a, with nanos from 0 to 999,999,999.
func (a Instant) Unix() (seconds, nanos int64) { return a.seconds, a.nanos }

// Time returns the instant in UTC.
func (a Instant) Time() time.Time { return time.Unix(a.seconds, a.nanos).UTC() }

// Before reports whether a is earlier than b.
func (a Instant) Before(b Instant) bool {
	return a.seconds < b.seconds || a.seconds == b.seconds && a.nanos < b.nanos
}

// Compare returns -1, 0 or +1 as a is earlier than, the same as or later than b.
func (a Instant) Compare(b Instant) int {
	return cmp.Or(cmp.Compare(a.seconds, b.seconds), cmp.Compare(a.nanos, b.nanos))
}
