package query

import (
	"fmt"
	"strings"
	"unicode"
)

// Error is a fault in the user's input.
type Error struct {
	Pos  Pos
	Msg  string
	Hint string // how to mend it, or empty
}

// Errorf returns an *Error with no hint.
func Errorf(pos Pos, format string, args ...any) error {
	return &Error{Pos: pos, Msg: fmt.Sprintf(format, args...)}
}

// Error gives "file:line:col: message", then the line with a caret under the
// place, then the hint. It leaves out what is not known.
func (e *Error) Error() string {
	text := e.Msg
	if where := e.Pos.String(); where != "" {
		text = where + ": " + text
	}
	text += e.Pos.excerpt()
	if e.Hint != "" {
		text += "\n\t" + e.Hint
	}
	return text
}

// String gives "file:line:col", or as much of it as is known.
func (p Pos) String() string {
	switch {
	case p.Source == nil:
		return ""
	case p.Line == 0:
		return p.Source.Name
	case p.Col == 0:
		return fmt.Sprintf("%s:%d", p.Source.Name, p.Line)
	}
	return fmt.Sprintf("%s:%d:%d", p.Source.Name, p.Line, p.Col)
}

// excerptReach is how many characters an excerpt shows on each side of the caret.
const excerptReach = 100

// excerpt gives the position's line and a caret, each after a line end.
func (p Pos) excerpt() string {
	if p.Source == nil || p.Line < 1 || p.Col < 1 {
		return ""
	}
	rest := p.Source.Text
	for range p.Line - 1 {
		_, rest, _ = strings.Cut(rest, "\n")
	}
	text, _, _ := strings.Cut(rest, "\n")
	if text == "" {
		return ""
	}
	line := []rune(text)
	col := min(p.Col-1, len(line))
	if len(line) > col+excerptReach {
		line = append(line[:col+excerptReach], '…')
	}
	if col > excerptReach {
		line, col = line[col-excerptReach:], excerptReach
		line[0] = '…'
	}
	var pad strings.Builder
	for i, r := range line {
		if r != '\t' && unicode.IsControl(r) {
			line[i] = unicode.ReplacementChar
		}
		switch {
		case i >= col:
		case r == '\t':
			pad.WriteByte('\t')
		default:
			pad.WriteByte(' ')
		}
	}
	return "\n\t" + string(line) + "\n\t" + pad.String() + "^"
}
