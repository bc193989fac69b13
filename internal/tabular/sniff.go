package tabular

import (
	"slices"
	"strings"
)

// sniffRecords is how many records choose the separator.
const sniffRecords = 100

// separators is in order of trust: a comma or a space is often part of a value.
var separators = []byte{'\t', ';', '|', ',', ' '}

// isRemark reports whether a line reads as a comment even where it has a row's shape.
func isRemark(text string) bool {
	return text == "#" || strings.HasPrefix(text, "# ") || strings.HasPrefix(text, "##")
}

// skipPreamble drops what is known to precede the table, and applies Excel's
// "sep=;" line.
func (r *Reader) skipPreamble() {
	for range r.options.Skip {
		if _, err := r.lines.next(); err != nil {
			return
		}
	}
	for {
		ahead := r.lines.peek(1)
		if len(ahead) == 0 {
			return
		}
		text := ahead[0].text
		stated, isStated := strings.CutPrefix(strings.ToLower(strings.Trim(text, `"`)), "sep=")
		switch {
		case isStated && len(stated) == 1:
			if r.options.Separator == 0 {
				r.options.Separator = stated[0]
			}
		case strings.TrimSpace(text) == "":
			r.blanks++
		case r.options.Comments != No && isRemark(text):
			r.lastRemark = line{text: strings.TrimLeft(text, "# "), number: ahead[0].number}
		case r.options.Comments != No && (strings.HasPrefix(text, "% ") || strings.HasPrefix(text, "%%")):
			// As in Matrix Market and KONECT files
			r.lastRemark = line{text: strings.TrimLeft(text, "% "), number: ahead[0].number}
		default:
			return
		}
		r.lines.next() // cannot fail: the line was read ahead
	}
}

// trial splits up to limit records of the sample, leaving out blank lines, lines
// that may be comments, and records that the dialect cannot read.
func (r *Reader) trial(d dialect, limit int) (records []record, faults int) {
	sample := r.lines.replay()
	for len(records) < limit {
		next, err := sample.next()
		if err != nil {
			break
		}
		text := strings.TrimSpace(next.text)
		if text == "" {
			continue
		}
		var rec record
		err = d.split(next, sample, &rec)
		switch {
		case text[0] == '#' && r.options.Comments != No && (err != nil || !r.namesAll(&rec)):
		case err != nil:
			faults++
		case rec.filled() > 0 || d.json && len(rec.fields) > 0:
			records = append(records, rec)
		}
	}
	return records, faults
}

// usualWidth returns the commonest number of fields, and how many records have it.
// Of equally common ones it takes the nearest to want.
func usualWidth(records []record, want int) (width, times int) {
	seen := map[int]int{}
	off := func(n int) int { return max(n-want, 2*(want-n)) }
	for i := range records {
		n := len(records[i].fields)
		if seen[n]++; seen[n] > times || seen[n] == times && off(n) < off(width) {
			width, times = n, seen[n]
		}
	}
	return width, times
}

// chooseDialect finds the separator: the one that reveals the table's header,
// or else the one that splits most records alike.
func (r *Reader) chooseDialect() (dialect, error) {
	with := func(separator byte) dialect { return dialect{separator: separator, noQuotes: r.options.NoQuotes} }
	if r.options.Separator != 0 {
		return with(r.options.Separator), nil
	}
	if ahead := r.lines.ahead; len(ahead) > 0 && looksJSON(ahead[0].text) {
		return dialect{json: true}, nil
	}
	arity := len(r.table.Columns)
	candidates := separators
	if arity == 1 {
		candidates = append([]byte{noSeparator}, separators...)
	}
	type score struct {
		separator    byte
		width, share int
		first        *record
	}
	var scores []score
	for _, separator := range candidates {
		records, faults := r.trial(with(separator), sniffRecords)
		if len(records) == 0 {
			continue
		}
		if r.options.Header != No && r.namedHeader(records) >= 0 {
			return with(separator), nil
		}
		width, times := usualWidth(records, arity)
		if width > 1 && (arity > 1 || separator != ' ') {
			scores = append(scores, score{separator, width, 100 * times / (len(records) + faults), &records[0]})
		}
	}
	// One bad row must not hand the file to another separator, so most is enough.
	rank := func(s score) int {
		rank := 0
		for _, good := range []bool{s.share >= 50, s.separator != ' ', s.width >= arity, s.share >= 90, s.width == arity} {
			if rank *= 2; good {
				rank++
			}
		}
		return rank
	}
	slices.SortStableFunc(scores, func(a, b score) int { return rank(b) - rank(a) })
	switch {
	case arity == 1 && (len(scores) == 0 || scores[0].share < 90):
		return with(noSeparator), nil
	case len(scores) == 0:
		return with(','), nil
	case len(scores) > 1 && rank(scores[0]) == rank(scores[1]) && scores[0].share == scores[1].share && scores[0].separator != '\t':
		a, b := scores[0], scores[1]
		if a.width == b.width && !decimalCommas(a.first) {
			return dialect{}, r.notes.errorAt(&a.first.fields[0], "pass -sep '"+string(a.separator)+"' or -sep '"+string(b.separator)+"'",
				"both %q and %q split the lines into %d fields", a.separator, b.separator, a.width)
		}
	}
	return with(scores[0].separator), nil
}

// decimalCommas reports whether every comma in the record is part of a number.
func decimalCommas(rec *record) bool {
	return !slices.ContainsFunc(rec.fields, func(f field) bool {
		return strings.Contains(f.text, ",") && classify(f.trimmed()) == textual
	})
}
