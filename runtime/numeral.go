package runtime

import (
	"fmt"
	"math"
	"strconv"
	"strings"
)

// numeral is decimal text taken apart. Its value is the digits of whole and then
// of fraction, read as one integer, over 10^scale. The digits do not end in 0.
type numeral struct {
	negative        bool
	whole, fraction string
	scale           int64
}

func parseNumeral(s string) (numeral, error) {
	var n numeral
	text := strings.TrimSpace(s)
	if text != "" && (text[0] == '-' || text[0] == '+') {
		n.negative, text = text[0] == '-', text[1:]
	}
	var exponent int64
	var err error
	if i := strings.IndexAny(text, "eE"); i >= 0 {
		exponent, err = strconv.ParseInt(text[i+1:], 10, 32)
		text = text[:i]
	}
	n.whole, n.fraction, _ = strings.Cut(text, ".")
	if err != nil || n.whole == "" && n.fraction == "" || !allDigits(n.whole) || !allDigits(n.fraction) {
		return numeral{}, fmt.Errorf("%w: %q is not a decimal number", ErrInvalidValue, excerpt(s))
	}
	n.fraction = strings.TrimRight(n.fraction, "0")
	n.scale = int64(len(n.fraction)) - exponent
	if n.fraction == "" {
		whole := strings.TrimRight(n.whole, "0")
		if whole == "" {
			return numeral{}, nil
		}
		n.scale -= int64(len(n.whole) - len(whole))
		n.whole = whole
	}
	return n, nil
}

func allDigits(s string) bool {
	for i := range len(s) {
		if s[i] < '0' || s[i] > '9' {
			return false
		}
	}
	return true
}

// digit returns the i'th digit, which is 0 outside those written.
func (n numeral) digit(i int64) uint64 {
	whole := int64(len(n.whole))
	switch {
	case i < 0 || i >= whole+int64(len(n.fraction)):
		return 0
	case i < whole:
		return uint64(n.whole[i] - '0')
	}
	return uint64(n.fraction[i-whole] - '0')
}

// unitsAt returns n * 10^scale, rounding halves away from zero, if it fits.
func (n numeral) unitsAt(scale int64) (units int64, ok bool) {
	kept := int64(len(n.whole)+len(n.fraction)) + scale - n.scale
	var magnitude uint64
	for i := range kept {
		if magnitude > math.MaxInt64/10 {
			return 0, false
		}
		magnitude = 10*magnitude + n.digit(i)
	}
	if n.digit(kept) >= 5 {
		magnitude++
	}
	if n.negative {
		return int64(-magnitude), magnitude <= 1<<63
	}
	return int64(magnitude), magnitude < 1<<63
}

// excerpt copies the start of s for a message. The copy keeps s from escaping,
// so that callers may hold it on the stack.
func excerpt(s string) string {
	const limit = 60
	if len(s) > limit {
		return s[:limit] + "..."
	}
	return strings.Clone(s)
}
