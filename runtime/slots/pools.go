package slots

import "github.com/mvivm/mvivm/runtime"

// A packed number or time is twice its value, or else one more than twice the id
// of a place in its pool. Each Pack is matched by one Drop.
type (
	// An Int is a packed integer or decimal.
	Int int32
	// A Day is a packed date.
	Day int32
	// A Time is a packed timestamp.
	Time int64
)

// spill puts a value that is too large for a slot in a pool.
func spill[T any](pool *array[T], value T) uint32 {
	id := pool.take()
	*pool.At(id) = value
	return id<<1 | 1
}

// Ints is the pool of integers. It holds those beyond a billion.
type Ints struct{ large array[int64] }

// Pack returns what stands for n.
func (p *Ints) Pack(n int64) Int {
	if x := Int(n << 1); int64(x>>1) == n {
		return x
	}
	return p.spill(n)
}

// spill stays out of line, so that Pack does not.
//
//go:noinline
func (p *Ints) spill(n int64) Int { return Int(spill(&p.large, n)) }

// Value undoes Pack.
func (p *Ints) Value(x Int) int64 {
	if x&1 == 0 {
		return int64(x >> 1)
	}
	return *p.large.At(uint32(x) >> 1)
}

// Drop frees what Pack took.
func (p *Ints) Drop(x Int) {
	if x&1 != 0 {
		p.large.give(uint32(x) >> 1)
	}
}

// Days is the pool of dates. It holds those that do not start a day in UTC.
type Days struct{ others array[runtime.Instant] }

const secondsPerDay = 24 * 60 * 60

// Pack returns what stands for an instant.
func (p *Days) Pack(a runtime.Instant) Day {
	seconds, nanos := a.Unix()
	if day := seconds / secondsPerDay; day*secondsPerDay == seconds && nanos == 0 && uint64(day+1<<30) < 1<<31 {
		return Day(day << 1)
	}
	return Day(spill(&p.others, a))
}

// Value undoes Pack.
func (p *Days) Value(x Day) runtime.Instant {
	if x&1 == 0 {
		return runtime.InstantAt(int64(x>>1)*secondsPerDay, 0)
	}
	return *p.others.At(uint32(x) >> 1)
}

// Drop frees what Pack took.
func (p *Days) Drop(x Day) {
	if x&1 != 0 {
		p.others.give(uint32(x) >> 1)
	}
}

// Times is the pool of timestamps. It holds those before 1834 or after 2106.
type Times struct{ others array[runtime.Instant] }

const nanoBits = 30

// Pack returns what stands for an instant.
func (p *Times) Pack(a runtime.Instant) Time {
	if seconds, nanos := a.Unix(); uint64(seconds+1<<32) < 1<<33 {
		return Time((seconds<<nanoBits | nanos) << 1)
	}
	return Time(spill(&p.others, a))
}

// Value undoes Pack.
func (p *Times) Value(x Time) runtime.Instant {
	if x&1 == 0 {
		return runtime.InstantAt(int64(x>>1>>nanoBits), int64(x>>1&(1<<nanoBits-1)))
	}
	return *p.others.At(uint32(x) >> 1)
}

// Drop frees what Pack took.
func (p *Times) Drop(x Time) {
	if x&1 != 0 {
		p.others.give(uint32(x) >> 1)
	}
}
