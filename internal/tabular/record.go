package tabular

import (
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"strings"
	"unicode/utf8"
)

// noSeparator makes each record one field.
const noSeparator = '\n'

// form is how a field was written.
type form uint8

const (
	bare form = iota
	quoted
	jsonLiteral // a number, boolean, array or object: no local spellings
	jsonNull
)

type field struct {
	text string
	key  string // in a JSON object
	form form
	line line
	at   int // byte offset in the line
}

// blank reports whether the field holds nothing, quoted or not.
func (f *field) blank() bool {
	return f.text == "" || f.form == bare && strings.TrimSpace(f.text) == ""
}

func (f *field) trimmed() string { return strings.TrimSpace(f.text) }

type record struct {
	fields []field
	start  line
	object bool // from a JSON object
}

// filled returns the number of fields up to the last that is not blank.
func (r *record) filled() int {
	n := len(r.fields)
	for n > 0 && r.fields[n-1].blank() {
		n--
	}
	return n
}

// end is a place just after the record.
func (r *record) end() *field {
	last := r.start
	if n := len(r.fields); n > 0 {
		last = r.fields[n-1].line
	}
	return &field{line: last, at: len(last.text)}
}

func (n *notes) errorAt(f *field, hint, format string, args ...any) *Error {
	return &Error{File: n.file, Line: f.line.number, Col: utf8.RuneCountInString(f.line.text[:f.at]) + 1,
		Text: f.line.text, Msg: fmt.Sprintf(format, args...), Hint: hint}
}

// dialect is how lines split into fields.
type dialect struct {
	json      bool
	separator byte
	noQuotes  bool
}

// split reads the record that starts on a line, taking more lines while a quote is open.
func (d dialect) split(start line, more *lines, r *record) error {
	r.fields, r.start, r.object = r.fields[:0], start, false
	if d.json {
		return splitJSON(more.notes, r)
	}
	now, at := start, 0
	for {
		first := d.skipPadding(now.text, at)
		if d.separator == ' ' {
			if at = first; at == len(now.text) {
				return nil
			}
		}
		f := field{line: now, at: first}
		if !d.noQuotes && first < len(now.text) && now.text[first] == '"' {
			var err error
			if now, at, err = d.unquote(&f, start.after, more); err != nil {
				return err
			}
		} else {
			end := first
			for end < len(now.text) && !d.separates(now.text[end]) {
				end++
			}
			f.text, at = now.text[at:end], end
		}
		r.fields = append(r.fields, f)
		if at == len(now.text) {
			return nil
		}
		at++
	}
}

func (d dialect) separates(c byte) bool { return c == d.separator || d.separator == ' ' && c == '\t' }

func (d dialect) skipPadding(s string, at int) int {
	for at < len(s) && (s[at] == ' ' || s[at] == '\t' && d.separator != '\t') {
		at++
	}
	return at
}

// unquote reads the quoted field that starts at f, and returns where it ends.
// usual is the line break before its record, or empty on the first line.
func (d dialect) unquote(f *field, usual string, more *lines) (now line, at int, err error) {
	const hint = `write a quote inside quotes as "", or pass -quotes no if quotes are plain text in this file`
	var text strings.Builder
	f.form, now, at = quoted, f.line, f.at+1
	for {
		piece, rest, closed := strings.Cut(now.text[at:], `"`)
		text.WriteString(piece)
		if !closed {
			if now, err = more.next(); err == io.EOF || text.Len() > maxRecord {
				return now, 0, more.notes.errorAt(f, hint, "this quote is never closed")
			} else if err != nil {
				return now, 0, err
			}
			// A break of the file's own kind is a line feed, and any other is data.
			if now.after == usual || usual == "" && now.after == "\r\n" {
				text.WriteByte('\n')
			} else {
				text.WriteString(now.after)
			}
			at = 0
			continue
		}
		at += len(piece) + 1
		if !strings.HasPrefix(rest, `"`) {
			break
		}
		text.WriteByte('"')
		at++
	}
	f.text = text.String()
	if at < len(now.text) && !d.separates(now.text[at]) {
		at = d.skipPadding(now.text, at)
	}
	if at < len(now.text) && !d.separates(now.text[at]) {
		if now.number != f.line.number {
			return now, 0, more.notes.errorAt(f, hint, "this quote runs on to line %d, where text follows it", now.number)
		}
		return now, 0, more.notes.errorAt(&field{line: now, at: at}, hint, "text follows the closing quote")
	}
	return now, at, nil
}

// splitJSON reads a line that holds one object or array.
func splitJSON(n *notes, r *record) error {
	const hint = "JSON Lines has one object or array on each line; jq -c '.[]' makes that of a JSON array"
	text := r.start.text
	fail := func(at int, cause any) error {
		return n.errorAt(&field{line: r.start, at: min(max(at, 0), len(text))}, hint, "not JSON Lines: %v", cause)
	}
	if !json.Valid([]byte(text)) {
		err := json.Unmarshal([]byte(text), new(json.RawMessage))
		at := 0
		if syntax, ok := errors.AsType[*json.SyntaxError](err); ok {
			at = int(syntax.Offset) - 1
		}
		return fail(at, err)
	}
	in := json.NewDecoder(strings.NewReader(text))
	open, _ := in.Token()
	if r.object = open == json.Delim('{'); !r.object && open != json.Delim('[') {
		return fail(0, "the line is neither an object nor an array")
	}
	for in.More() {
		f := field{line: r.start, form: jsonLiteral}
		if r.object {
			key, _ := in.Token() // the line is valid, so this is a string
			f.key, _ = key.(string)
		}
		var raw json.RawMessage
		if err := in.Decode(&raw); err != nil {
			return fail(int(in.InputOffset()), err)
		}
		f.at = int(in.InputOffset()) - len(raw)
		switch raw[0] {
		case '"':
			f.form = quoted
			if err := json.Unmarshal(raw, &f.text); err != nil {
				return fail(f.at, err)
			}
		case 'n':
			f.form = jsonNull
		case '{':
			if !r.object && len(r.fields) == 0 {
				return fail(f.at, "the line is an array of objects")
			}
			fallthrough
		default:
			f.text = string(raw)
		}
		r.fields = append(r.fields, f)
	}
	return nil
}

// looksJSON tells JSON from delimited text that starts with a bracket.
func looksJSON(text string) bool {
	text = strings.TrimSpace(text)
	if text == "[" || text == "{" || strings.HasPrefix(text, `{"`) || strings.HasPrefix(text, `[{`) {
		return true
	}
	return text != "" && (text[0] == '{' || text[0] == '[') && json.Valid([]byte(text))
}
