package tabular

import (
	"strconv"
	"strings"
)

// number is a decimal numeral: digits times ten to the exponent.
type number struct {
	negative bool
	digits   string
	exponent int
}

// typography maps what word processors and spreadsheets put in numbers.
var typography = strings.NewReplacer("\u2212", "-", "\u00a0", " ", "\u202f", " ", "\u2009", " ", "\u2019", "'")

func allDigits(s string) bool {
	for i := range len(s) {
		if s[i] < '0' || s[i] > '9' {
			return false
		}
	}
	return s != ""
}

// parseNumber reads a numeral whose decimal mark is given. Its whole part may
// be in groups of three.
func parseNumber(s string, mark byte) (n number, ok bool) {
	if strings.ContainsFunc(s, func(r rune) bool { return r > 0x7f }) {
		s = typography.Replace(s)
	}
	if s != "" && (s[0] == '-' || s[0] == '+') {
		n.negative, s = s[0] == '-', s[1:]
	}
	if e := strings.IndexAny(s, "eE"); e >= 0 {
		exponent, err := strconv.ParseInt(s[e+1:], 10, 16)
		if err != nil {
			return n, false
		}
		n.exponent, s = int(exponent), s[:e]
	}
	integer, fraction, _ := strings.Cut(s, string(mark))
	if at := strings.IndexAny(integer, "., '"); at >= 0 {
		groups := strings.Split(integer, integer[at:at+1])
		if at == 0 || at > 3 || integer[0] == '0' {
			return n, false
		}
		for _, group := range groups[1:] {
			if len(group) != 3 {
				return n, false
			}
		}
		integer = strings.Join(groups, "")
	}
	n.digits = integer + fraction
	n.exponent -= len(fraction)
	return n, allDigits(n.digits)
}

// markOf returns the decimal mark that a numeral proves, or zero.
func markOf(s string) byte {
	if !strings.ContainsAny(s, ".,") {
		return 0
	}
	_, point := parseNumber(s, '.')
	_, comma := parseNumber(s, ',')
	switch {
	case point && !comma:
		return '.'
	case comma && !point:
		return ','
	}
	return 0
}

// units returns the magnitude in units of a decimal place, rounded half away
// from zero. ok is false past 64 bits.
func (n number) units(scale int) (units uint64, exact, ok bool) {
	digits := strings.TrimLeft(n.digits, "0")
	shift := n.exponent + scale
	switch {
	case digits == "":
		return 0, true, true
	case len(digits)+shift > 20:
		return 0, true, false
	case len(digits)+shift < 0:
		return 0, false, true
	case shift >= 0:
		units, err := strconv.ParseUint(digits+strings.Repeat("0", shift), 10, 64)
		return units, true, err == nil
	}
	kept, dropped := digits[:len(digits)+shift], digits[len(digits)+shift:]
	units, err := strconv.ParseUint("0"+kept, 10, 64)
	if dropped[0] >= '5' {
		units++
		if units == 0 {
			return 0, false, false
		}
	}
	return units, strings.Trim(dropped, "0") == "", err == nil
}

func (n number) float(bits int) (float64, bool) {
	f, err := strconv.ParseFloat(n.digits+"e"+strconv.Itoa(n.exponent), bits)
	if n.negative {
		f = -f
	}
	return f, err == nil
}
