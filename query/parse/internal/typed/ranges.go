package typed

import (
	"math"

	"github.com/mvivm/mvivm/query"
	"github.com/mvivm/mvivm/query/parse/internal/fault"
)

// Measure is the key of a window's RANGE, in a type in which an offset neither overflows
// an integer nor wraps around midnight.
func (s *Scope) Measure(key *query.Expr) *query.Expr {
	switch t := key.Type; {
	case isInteger(t):
		return Convert(key, Fixed(key.Digits(), 0))
	case t.Flavor == query.TimeOfDay:
		return s.CastTo(key.Pos, key, interval)
	case !Numeric(t) && t.Kind != query.Time && t.Flavor != query.Interval:
		fault.Mend(key.Pos, "count ROWS or GROUPS", "RANGE with an offset needs an order by a number or a time, not by %s", s.Describe(key))
	}
	return key
}

// Distance checks an offset from such a key.
func (s *Scope) Distance(key, offset *query.Expr) *query.Expr {
	t, what := interval, "interval"
	if Numeric(key.Type) {
		t, what = AnyNumber, "number"
	}
	offset = s.adopt(offset, t)
	switch {
	case offset.Op != query.OpConst || Numeric(offset.Type) != Numeric(t) || !Numeric(t) && offset.Type.Flavor != query.Interval:
		fault.At(offset.Pos, "the offset of this RANGE needs a constant %s", what)
	case nullable(offset):
		fault.At(offset.Pos, "a frame's offset must not be NULL")
	}
	var size float64
	if Numeric(t) {
		size = Convert(offset, Float).Value.Float
	} else {
		size = float64(s.Apply("interval_cmp", offset.Pos, offset, s.adopt(s.loose(textConst(offset.Pos, "0")), t)).Value.Int)
	}
	if !(size >= 0) || math.IsInf(size, 0) {
		fault.At(offset.Pos, "a frame's offset must be finite, and not negative")
	}
	return offset
}
