package runtime

import (
	"fmt"
	"strings"
	"unicode"
	"unicode/utf8"
)

// Like reports whether all of s matches a SQL pattern, in which % stands for any
// text and _ for one character. The escape character, unless empty, makes the
// next one literal. With fold set, case is ignored.
//
// It takes O(len(s) * len(pattern)) steps.
func Like(s, pattern, escape string, fold bool) bool {
	// Only the last % is ever retried: whatever an earlier one could take by
	// growing, the last can take instead.
	var retryText, retryPattern string
	canRetry := false
	for s != "" || pattern != "" {
		if pattern != "" {
			want, rest := cutCharacter(pattern)
			escaped := want == escape && rest != ""
			if escaped {
				want, rest = cutCharacter(rest)
			}
			if want == "%" && !escaped {
				if rest == "" {
					return true
				}
				pattern, retryText, retryPattern, canRetry = rest, s, rest, true
				continue
			}
			if s == "" {
				return false
			}
			got, after := cutCharacter(s)
			if got == want || want == "_" && !escaped || fold && sameLetter(got, want) {
				s, pattern = after, rest
				continue
			}
		}
		if !canRetry {
			return false
		}
		_, retryText = cutCharacter(retryText)
		if c := retryPattern[0]; !fold && c < utf8.RuneSelf && c != '%' && c != '_' && retryPattern[:1] != escape {
			at := strings.IndexByte(retryText, c) // only there can the rest match
			if at < 0 {
				return false
			}
			retryText = retryText[at:]
		}
		s, pattern = retryText, retryPattern
	}
	return true
}

// Pattern returns a LIKE pattern, which must not end in an unpaired escape.
func (f *Fault) Pattern(pattern, escape string) string {
	unpaired := false
	for rest := pattern; escape != "" && strings.HasSuffix(rest, escape); rest = rest[:len(rest)-len(escape)] {
		unpaired = !unpaired
	}
	if unpaired {
		f.Set(fmt.Errorf("%w: LIKE pattern %q ends with its escape character", ErrInvalidValue, excerpt(pattern)))
	}
	return pattern
}

// cutCharacter splits off one character, or one byte that is not UTF-8.
func cutCharacter(s string) (first, rest string) {
	_, size := utf8.DecodeRuneInString(s)
	return s[:size], s[size:]
}

func sameLetter(a, b string) bool {
	x, _ := utf8.DecodeRuneInString(a)
	y, _ := utf8.DecodeRuneInString(b)
	return x != utf8.RuneError && unicode.ToLower(x) == unicode.ToLower(y)
}
