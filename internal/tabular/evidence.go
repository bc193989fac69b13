package tabular

import (
	"strconv"
	"strings"

	"github.com/mvivm/mvivm/query"
)

// class is what a value looks like when no type is declared.
type class uint8

const (
	textual class = iota
	whole
	fractional
	code // digits that a number would not keep: leading zeros, or too many
)

func classify(s string) class {
	digits := strings.TrimLeft(s, "+-")
	if allDigits(digits) && len(s)-len(digits) <= 1 {
		if _, err := strconv.ParseInt(s, 10, 64); err != nil || len(digits) > 1 && digits[0] == '0' {
			return code
		}
		return whole
	}
	for _, mark := range []byte{'.', ','} {
		if _, ok := parseNumber(s, mark); ok && !strings.Contains(s, " ") {
			return fractional
		}
	}
	return textual
}

// Evidence counts the kinds of value seen in columns that have no declared type.
type Evidence struct {
	values [code + 1]int
	Nulls  int
}

func gather(arity int, rows [][]field, options Options) []Evidence {
	evidence := make([]Evidence, arity)
	for _, row := range rows {
		for c := range row {
			if f := &row[c]; isNull(f, options.Null) {
				evidence[c].Nulls++
			} else {
				evidence[c].values[classify(f.trimmed())]++
			}
		}
	}
	return evidence
}

// Add takes in the evidence of another file or of a joined column.
func (e *Evidence) Add(other Evidence) {
	for class, n := range other.values {
		e.values[class] += n
	}
	e.Nulls += other.Nulls
}

// Kind returns the kind that the values suggest; ok is false when there were
// none. Numbers win when they are the majority, so that a damaged one is
// reported and does not turn its column into text.
func (e Evidence) Kind() (kind query.Kind, ok bool) {
	numbers := e.values[whole] + e.values[fractional]
	switch {
	case numbers+e.values[textual]+e.values[code] == 0:
		return query.Int, false
	case e.values[code] > 0 || e.values[textual] > numbers:
		return query.String, true
	case e.values[fractional] > 0:
		return query.Float, true
	}
	return query.Int, true
}

// Numeric reports whether any of the values looked like a number.
func (e Evidence) Numeric() bool { return e.values[whole]+e.values[fractional]+e.values[code] > 0 }
