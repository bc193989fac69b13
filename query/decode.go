package query

import (
	"bytes"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
)

// Decode reads a query file as an editor may have saved it: UTF-8 or UTF-16,
// with or without a byte-order mark, or else Windows-1252, with any line ends.
func Decode(name string, data []byte) (*Source, error) {
	source := &Source{Name: name}
	data = bytes.TrimPrefix(data, []byte("\xef\xbb\xbf"))
	enc, unit := encodingOf(data)
	if len(data)%unit != 0 {
		return nil, Errorf(Pos{Source: source}, "the file looks like UTF-16, but ends in the middle of a character")
	}
	data, err := enc.NewDecoder().Bytes(data)
	if err != nil {
		return nil, Errorf(Pos{Source: source}, "cannot decode the file: %v", err)
	}
	if bytes.IndexByte(data, 0) >= 0 {
		return nil, Errorf(Pos{Source: source}, "not a text file: it holds a zero byte")
	}
	source.Text = strings.NewReplacer("\r\n", "\n", "\r", "\n").Replace(string(data))
	return source, nil
}

// encodingOf guesses an encoding, and gives the size of its code unit.
func encodingOf(data []byte) (encoding.Encoding, int) {
	if len(data) >= 2 {
		// Without a mark, the zero half of the first character shows the order.
		switch a, b := data[0], data[1]; {
		case a == 0xff && b == 0xfe, a != 0 && b == 0:
			return unicode.UTF16(unicode.LittleEndian, unicode.UseBOM), 2
		case a == 0xfe && b == 0xff, a == 0 && b != 0:
			return unicode.UTF16(unicode.BigEndian, unicode.UseBOM), 2
		}
	}
	if utf8.Valid(data) {
		return encoding.Nop, 1
	}
	return charmap.Windows1252, 1
}
