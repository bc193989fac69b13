package tabular

import (
	"bufio"
	"bytes"
	"compress/bzip2"
	"compress/gzip"
	"errors"
	"fmt"
	"io"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/htmlindex"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
	"golang.org/x/text/unicode/norm"
)

const (
	bufferSize   = 64 << 10
	encodingHint = "name the file's encoding, as in -encoding windows-1252, windows-1251, shift_jis or gbk"
)

// foreign lists formats that get mistaken for text, by their first bytes.
var foreign = []struct{ magic, what string }{
	{"PK\x03\x04", "a zip archive or a spreadsheet"},
	{"\xd0\xcf\x11\xe0", "an Excel 97 spreadsheet"},
	{"PAR1\x15", "a Parquet file"},
	{"SQLite format 3\x00", "a SQLite database"},
	{"\x28\xb5\x2f\xfd", "compressed with zstd"},
	{"\xfd7zXZ\x00", "compressed with xz"},
}

// marks lists the byte-order marks, each before any that is its prefix.
var marks = []struct {
	magic    string
	encoding encoding.Encoding
}{
	{"\xef\xbb\xbf", unicode.UTF8},
	{"\xff\xfe\x00\x00", utf32.UTF32(utf32.LittleEndian, utf32.IgnoreBOM)},
	{"\x00\x00\xfe\xff", utf32.UTF32(utf32.BigEndian, utf32.IgnoreBOM)},
	{"\xff\xfe", unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM)},
	{"\xfe\xff", unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM)},
}

// ValidEncoding reports whether Options.Encoding may be name.
func ValidEncoding(name string) bool {
	_, err := htmlindex.Get(name)
	return err == nil
}

// startsWith waits only for bytes that could still complete magic, so that a
// short first line on a pipe is not held back.
func startsWith(in *bufio.Reader, magic string) bool {
	for n := 1; n <= len(magic); n++ {
		if head, _ := in.Peek(n); string(head) != magic[:n] {
			return false
		}
	}
	return true
}

// unpack undoes compression and refuses what is not text.
func unpack(r io.Reader) (*bufio.Reader, error) {
	in := bufio.NewReaderSize(r, bufferSize)
	if _, err := in.Peek(1); err == io.EOF {
		return bufio.NewReader(strings.NewReader("")), nil // a terminal ends only once
	} else if err != nil {
		return nil, err
	}
	if startsWith(in, "\x1f\x8b") {
		z, err := gzip.NewReader(in)
		if err != nil {
			return nil, fmt.Errorf("damaged gzip data: %w", err)
		}
		in = bufio.NewReaderSize(z, bufferSize)
	} else if startsWith(in, "BZh91AY&SY") {
		in = bufio.NewReaderSize(bzip2.NewReader(in), bufferSize)
	}
	for _, f := range foreign {
		if startsWith(in, f.magic) {
			return nil, errors.New("the file is " + f.what + "; save it as CSV or JSON Lines")
		}
	}
	return in, nil
}

// declared returns the encoding that the file or the user states, or nil.
func declared(in *bufio.Reader, name string) (encoding.Encoding, error) {
	for _, m := range marks {
		if startsWith(in, m.magic) {
			_, err := in.Discard(len(m.magic))
			return m.encoding, err
		}
	}
	if name != "" {
		return htmlindex.Get(name)
	}
	if in.Buffered() == 0 {
		return nil, nil
	}
	// Text in UTF-16 without a mark nearly always starts with an ASCII character.
	switch head, _ := in.Peek(2); {
	case len(head) < 2:
	case head[0] != 0 && head[1] == 0:
		return unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM), nil
	case head[0] == 0 && head[1] != 0:
		return unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM), nil
	}
	return nil, nil
}

// charset is what is known of a file's encoding so far.
type charset uint8

const (
	ascii charset = iota
	utf8Text
	windows1252
	transcoded // from a stated encoding
)

// decode turns a line into UTF-8. The first line that is not ASCII decides
// between UTF-8 and Windows-1252, and the rest must agree.
func (l *lines) decode(raw []byte) (string, error) {
	high := 0
	for high < len(raw) && raw[high] < utf8.RuneSelf {
		high++
	}
	if high == len(raw) {
		return string(raw), nil
	}
	fail := func(at int, msg string) (string, error) {
		return "", &Error{File: l.notes.file, Line: l.read, Col: utf8.RuneCount(raw[:at]) + 1,
			Text: string(raw), Msg: msg, Hint: encodingHint}
	}
	valid := utf8.Valid(raw)
	switch {
	case l.charset == transcoded:
		if bytes.ContainsRune(raw, utf8.RuneError) {
			l.notes.add(l.read, "the line holds U+FFFD, which stands for bytes that the file's encoding lacks; check -encoding")
		}
	case valid && l.charset == windows1252:
		return fail(high, "the file mixes encodings: this line is UTF-8, and an earlier one is not")
	case valid:
		l.charset = utf8Text
	case l.charset == utf8Text || holdsUTF8(raw):
		at := firstInvalid(raw)
		return fail(at, fmt.Sprintf("byte 0x%02X is not UTF-8, although other text in the file is", raw[at]))
	case !looksWestern(raw):
		return fail(high, "the text is not UTF-8, and does not look like Windows-1252")
	default:
		l.charset = windows1252
		l.notes.add(l.read, "not UTF-8, so read as Windows-1252; -encoding names another")
		return charmap.Windows1252.NewDecoder().String(string(raw))
	}
	// Files joined with cat keep their marks.
	return strings.TrimPrefix(string(raw), "\ufeff"), nil
}

func firstInvalid(raw []byte) int {
	at := 0
	for {
		r, size := utf8.DecodeRune(raw[at:])
		if r == utf8.RuneError && size <= 1 {
			return at
		}
		at += size
	}
}

// holdsUTF8 looks for an accented Latin letter in UTF-8, which Windows-1252
// text has no reason to contain.
func holdsUTF8(raw []byte) bool {
	return bytes.ContainsFunc(raw, func(r rune) bool { return r >= 0xc0 && r <= 0xff })
}

// looksWestern tells Windows-1252 from the code pages of other scripts, whose
// words are long runs of high bytes, or use bytes that it leaves (nearly) unused.
func looksWestern(raw []byte) bool {
	run := 0
	for _, c := range raw {
		switch {
		case c < utf8.RuneSelf:
			run = 0
		case c == 0x81, c == 0x83, c == 0x8d, c == 0x8f, c == 0x90, c == 0x9d, run == 3:
			return false
		default:
			run++
		}
	}
	return true
}

// compose joins accents to their letters, so that text that looks equal is equal.
func compose(s string) string { return norm.NFC.String(s) }
