package sqlarray

import (
	"cmp"
	"fmt"
	"iter"
	"math"
	"strconv"

	"github.com/mvivm/mvivm/runtime"
	"github.com/mvivm/mvivm/runtime/internal/arraytext"
	"github.com/mvivm/mvivm/runtime/numeric"
	"github.com/mvivm/mvivm/runtime/sqltime"
)

// Zip yields the first elements of some arrays under the number one, then their second
// ones, and so on. Those of a shorter array are NULL, and what is no array is empty.
// The slice is used again.
func Zip(arrays ...runtime.Null[string]) iter.Seq2[int64, []runtime.Null[string]] {
	return func(yield func(int64, []runtime.Null[string]) bool) {
		lists, longest := make([][]arraytext.Element, len(arrays)), 0
		for i, text := range arrays {
			if text.Valid {
				a, _ := arraytext.Parse(text.V)
				lists[i], longest = a.Elements, max(longest, len(a.Elements))
			}
		}
		row := make([]arraytext.Element, len(arrays))
		for n := range longest {
			for i, list := range lists {
				if row[i] = runtime.None[string](); n < len(list) {
					row[i] = list[n]
				}
			}
			if !yield(int64(n+1), row) {
				return
			}
		}
	}
}

// maxSeries keeps one row from taking all memory.
const maxSeries = 1_000_000

// series is the array of the values from first to last. Sign is that of the step, and next
// reports whether there is a value after one.
func series[T any](f *runtime.Fault, first, last T, sign int, compare func(a, b T) int, next func(T) (T, bool), text func(T) string) string {
	if sign == 0 {
		runtime.Raise(f, "step size cannot equal zero")
		return Of()
	}
	var elements []arraytext.Element
	for value, ok := first, true; ok && compare(value, last)*sign <= 0; value, ok = next(value) {
		if len(elements) == maxSeries {
			runtime.Raise(f, fmt.Sprintf("a series has more than the limit of %d rows", maxSeries))
			return Of()
		}
		elements = append(elements, runtime.Some(text(value)))
	}
	return Of(elements...)
}

// Series is generate_series of integers, as an array.
func Series(f *runtime.Fault, first, last, step int64) string {
	next := func(n int64) (int64, bool) {
		return n + step, step > 0 && n <= math.MaxInt64-step || step < 0 && n >= math.MinInt64-step
	}
	return series(f, first, last, cmp.Compare(step, 0), cmp.Compare, next, func(n int64) string { return strconv.FormatInt(n, 10) })
}

// NumberSeries is [Series] of exact numbers.
func NumberSeries(f *runtime.Fault, first, last, step numeric.Number) string {
	for _, n := range [...]numeric.Number{first, last, step} {
		if n.IsNaN() || n.IsInf() {
			runtime.Raise(f, "a series needs finite numbers")
			return Of()
		}
	}
	next := func(n numeric.Number) (numeric.Number, bool) { return numeric.Add(n, step), true }
	return series(f, first, last, step.Sign(), numeric.Cmp, next, numeric.Text)
}

// TimeSeries is [Series] of timestamps.
func TimeSeries(f *runtime.Fault, first, last runtime.Instant, step sqltime.Interval) string {
	compare := func(a, b runtime.Instant) int { return a.Time().Compare(b.Time()) }
	next := func(t runtime.Instant) (runtime.Instant, bool) {
		var failure runtime.Fault
		if t = sqltime.Add(&failure, t, step); failure.Failed() {
			f.Set(failure.Err())
		}
		return t, !failure.Failed()
	}
	return series(f, first, last, int(sqltime.Compare(step, sqltime.Interval{})), compare, next, sqltime.FormatTimestamp)
}
