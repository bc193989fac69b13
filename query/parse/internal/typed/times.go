package typed

import (
	"slices"
	"strings"
	"time"

	"github.com/mvivm/mvivm/query"
	"github.com/mvivm/mvivm/query/parse/internal/fault"
	"github.com/mvivm/mvivm/query/parse/internal/syntax"
	"github.com/mvivm/mvivm/runtime/sqltime"
)

// This file holds what the table cannot say of the types of time.

// typeName names a type for a message, and tells dates and timestamps apart.
func typeName(t query.Type) string {
	for _, name := range []string{"date", "timestamp", "timestamptz"} {
		if classes[name].typ == NotNull(t) {
			return name
		}
	}
	return NotNull(t).String()
}

// isDuration reports whether t is an interval, or a time of day, which converts to one.
func isDuration(t query.Type) bool { return t.Flavor == query.Interval || t.Flavor == query.TimeOfDay }

// meetDurations prepares the comparison of two durations. Beside a constant it
// compares numbers, so that no text is made or read for the purpose.
func (s *Scope) meetDurations(pos query.Pos, a, b *query.Expr) (_, _ *query.Expr) {
	c := classes["time"]
	if a.Type.Flavor == query.Interval || b.Type.Flavor == query.Interval {
		c = classes["interval"]
	}
	switch a, b = s.coerce(a, c), s.coerce(b, c); {
	case a.Op != query.OpConst && b.Op != query.OpConst:
		return a, b
	case c.typ == timeOfDay:
		return c.unpack(a), c.unpack(b)
	}
	if x, y := s.besideClock(pos, c.unpack(a), c.unpack(b)); x != nil {
		return x, y
	}
	return s.Apply("interval_cmp", pos, a, b), intConst(pos, 0)
}

// besideClock turns the two sides of now() - t < limit into now() - limit and t,
// between which the clock can move without visiting every row. The difference may
// also be in days or in seconds. It returns nil for any other form.
func (s *Scope) besideClock(pos query.Pos, a, b *query.Expr) (_, _ *query.Expr) {
	if a.Op == query.OpConst && b.Op != query.OpConst {
		b, a = s.besideClock(pos, b, a)
		return a, b
	}
	difference, limit := a, b
	if s.Now == nil || limit.Op != query.OpConst || nullable(limit) || difference.Op != query.OpCall {
		return nil, nil
	}
	const mostDays = 100_000 // so that no time leaves its range
	within := func(most int64) bool {
		return limit.Type.Kind == query.Int && -most < limit.Value.Int && limit.Value.Int < most
	}
	span := func(days, micros int64) *query.Expr {
		return goCall("", sqltime.OfComponents, pos, packedInterval, intConst(pos, 0), intConst(pos, days), intConst(pos, micros))
	}
	switch f, inner := difference.Func.Go, difference.Args; {
	case f == goName(sqltime.Between) && limit.Type.Flavor == query.Interval:
		months, days, micros := sqltime.Parts(sqltime.Interval([]byte(limit.Value.Text)))
		limit = span(30*int64(months)+int64(days), micros) // a comparison takes a month as 30 days
	case f == goName(sqltime.DaysBetween) && within(mostDays):
		limit = span(limit.Value.Int, 0)
	case f == goName(sqltime.ExtractSeconds) && inner[0].Op == query.OpCall && inner[0].Func.Go == goName(sqltime.Between) && within(mostDays*24*60*60):
		difference, limit = inner[0], span(0, limit.Value.Int*1e6)
	default:
		return nil, nil
	}
	now := s.Now(pos)
	readsClock := func(e *query.Expr) bool { return slices.Equal(e.Refs(now.Op), []int{now.Index}) }
	switch late, early := difference.Args[0], difference.Args[1]; {
	case readsClock(late):
		return goCall("-", sqltime.Sub, pos, late.Type, late, limit), early
	case readsClock(early):
		return late, goCall("+", sqltime.Add, pos, early.Type, early, limit)
	}
	return nil, nil
}

// sumDurations is SUM or AVG of intervals: a sum each of their months, days and microseconds.
func (s *Scope) sumDurations(f query.AggregateFunc, call *syntax.Expr, pos query.Pos, arg *query.Expr) *query.Expr {
	if call.Distinct {
		fault.At(pos, "%s of DISTINCT intervals is not supported", aggregateNames[f])
	}
	c := classes["interval"]
	var test []*query.Expr
	if call.Filter != nil {
		test = append(test, s.Predicate(call.Filter))
	}
	var part *query.Expr
	var sums []*query.Expr
	for i := range int64(3) {
		if part = goCall("component", sqltime.Component, pos, Int, c.unpack(s.coerce(arg, c)), intConst(pos, i)); test != nil {
			part = s.choose("FILTER", pos, test, part, Null(pos, Int))
		}
		sums = append(sums, Convert(s.register(Aggregate{Func: query.Sum, Arg: part}, pos), Int))
	}
	s.NoAggregates = ""
	sum := c.pack(goCall("interval", sqltime.OfComponents, pos, c.held, sums...))
	if f == query.Sum {
		return sum
	}
	return s.Apply("/", pos, sum, s.register(Aggregate{Func: query.Count, Arg: part}, pos))
}

// isTime reports whether t is one of the five types of time.
func isTime(t query.Type) bool {
	return t.Kind == query.Time || isDuration(t)
}

// castToTime is a cast to a type of time as it is written, with any fields and digits.
func (s *Scope) castToTime(pos query.Pos, arg *query.Expr, t query.Type, written *syntax.Type) *query.Expr {
	fields, limited := written.Fields, written.Fields != ""
	if limited && textual(arg.Type) {
		arg = classes["interval"].pack(goCall("cast", sqltime.ParseFields, arg.Pos, packedInterval, s.AsText(arg), textConst(pos, fields)))
	}
	arg = s.CastTo(pos, arg, t)
	switch last := fields[strings.LastIndexByte(fields, ' ')+1:]; {
	case limited && last != "second":
		return s.Apply("date_trunc", pos, textConst(pos, last), arg)
	case written.Args == nil:
		return arg
	case written.Args[0] < 0 || t == date:
		fault.At(s.At(written.Pos), "%s cannot have that precision", strings.ToUpper(written.Name))
	}
	return roundTime(pos, arg, int64(written.Args[0]))
}

// roundTime keeps some digits of a second.
func roundTime(pos query.Pos, e *query.Expr, digits int64) *query.Expr {
	places := intConst(pos, min(digits, 6))
	switch e.Type.Flavor {
	case query.Interval:
		return classes["interval"].pack(goCall("round", sqltime.RoundInterval, pos, packedInterval, classes["interval"].unpack(e), places))
	case query.TimeOfDay:
		return classes["time"].pack(goCall("round", sqltime.RoundMicros, pos, Int, classes["time"].unpack(e), places))
	}
	return goCall("round", sqltime.Round, pos, e.Type, e, places)
}

// timeConstant reads a string as a constant of a type of time.
func (s *Scope) timeConstant(e *query.Expr, t query.Type) (result *query.Expr) {
	hint := map[query.Flavor]string{
		query.Interval:  "write it as '3 days', '1 year 2 months' or '01:30:00'",
		query.TimeOfDay: "write it as '15:30:00'",
	}[t.Flavor]
	if t.Kind == query.Time {
		hint = "write it as '2025-03-04', '2025-03-04 15:30:00' or '2025-03-04 15:30:00+01:00'"
	}
	if slices.Contains([]string{"now", "today", "tomorrow", "yesterday"}, strings.ToLower(e.Value.Text)) {
		hint = "PostgreSQL would fix it when the view is made: use now() or current_date"
	}
	// A time.Time that no CREATE TABLE describes has nanoseconds.
	for _, layout := range []string{time.DateTime, time.DateTime + "Z07:00", time.RFC3339} {
		if at, err := time.ParseInLocation(layout, e.Value.Text, time.UTC); err == nil && t.Flavor == query.Plain {
			return Const(e.Pos, t, query.Value{Int: at.Unix(), Nanos: int32(at.Nanosecond())})
		}
	}
	if fault.Catch(func() { result = s.invoke(findCast(String, t, false), e.Pos, []*query.Expr{e}) }) != nil {
		fault.Mend(e.Pos, hint, "%s is not a valid %s", s.Spell(e), typeName(t))
	}
	return result
}

// widerTime reports whether a, a type of the kind Time, converts to b unasked.
func widerTime(a, b query.Type) bool { return findCast(a, b, true) != nil }
