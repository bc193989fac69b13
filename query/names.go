package query

import (
	"strings"
	"unicode"
	"unicode/utf8"
)

// initialisms are the words that Go writes in capitals.
var initialisms = map[string]bool{
	"api": true, "html": true, "http": true, "id": true, "ip": true, "json": true,
	"sql": true, "uri": true, "url": true, "uuid": true, "xml": true,
}

// GoName turns any name into an exported Go identifier: "top_sellers" gives
// TopSellers and "user_id" gives UserID. A name that cannot start with a capital
// gains an X. Different names may give the same result.
func GoName(name string) string {
	var b strings.Builder
	words := strings.FieldsFunc(name, func(r rune) bool { return !unicode.IsLetter(r) && !unicode.IsDigit(r) })
	for _, word := range words {
		if len(words) > 1 && name == strings.ToUpper(name) {
			word = strings.ToLower(word) // ORDER_LINES gives OrderLines
		}
		if initialisms[word] {
			word = strings.ToUpper(word)
		}
		first, size := utf8.DecodeRuneInString(word)
		if upper := unicode.ToUpper(first); unicode.IsLetter(upper) {
			first = upper
		}
		b.WriteRune(first)
		b.WriteString(word[size:])
	}
	if first, _ := utf8.DecodeRuneInString(b.String()); !unicode.IsUpper(first) {
		return "X" + b.String()
	}
	return b.String()
}
