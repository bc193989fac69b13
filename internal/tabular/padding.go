package tabular

import (
	"slices"

	"github.com/mvivm/mvivm/query"
)

// Spaces around unquoted text are part of the value, as in RFC 4180, unless the
// file shows that its writer pads fields.

// padded reports whether the field is unquoted and has spaces around something.
func (f *field) padded() bool { return f.form == bare && !f.blank() && f.trimmed() != f.text }

func anyPadded(fields []field) bool {
	return slices.ContainsFunc(fields, func(f field) bool { return f.padded() })
}

// spaced reports whether a space follows each separator that has a value after it.
func spaced(rec record) bool {
	return rec.filled() > 1 && !slices.ContainsFunc(rec.fields[1:], func(f field) bool {
		return !f.blank() && (f.at == 0 || f.line.text[f.at-1] != ' ')
	})
}

// padsFields judges a file by its header, or without one by its separators.
func (r *Reader) padsFields(body []record) bool {
	switch {
	case r.dialect.json || r.dialect.separator == ' ':
		return false
	case r.header != nil:
		return anyPadded(r.header.fields)
	}
	return len(body) > 0 && !slices.ContainsFunc(body, func(rec record) bool { return !spaced(rec) })
}

// padsValues reports whether a value that is not text has spaces around it.
func padsValues(table Table, sample [][]field) bool {
	for c, column := range table.Columns {
		if kind := column.Type.Kind; kind != query.String && kind != query.Blob &&
			slices.ContainsFunc(sample, func(row []field) bool { return row[c].padded() }) {
			return true
		}
	}
	return false
}

// trims reports whether unquoted text loses its outer spaces.
func (c *converter) trims() bool { return c.options.Trim == Yes || c.options.Trim == Auto && c.padded }

// text reads a field of a text column.
func (c *converter) text(f *field) string {
	text := f.text
	if f.form == bare && f.trimmed() != text {
		if c.trims() {
			text = f.trimmed()
		}
		switch {
		case c.options.Trim != Auto:
		case c.padded:
			c.notes.add(f.line.number, "the fields are padded, so spaces around unquoted text are dropped; -trim no keeps them")
		default:
			c.notes.add(f.line.number, "%s keeps its outer spaces; -trim yes drops them from unquoted text", quote(text))
		}
	}
	composed := compose(text)
	if c.options.Compose {
		return composed
	}
	if composed != text {
		c.notes.add(f.line.number, "%s is not in Unicode NFC, so it may differ from text that looks the same; -nfc normalises it", quote(text))
	}
	return text
}
