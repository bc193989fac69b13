package catalog

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"unicode"

	"github.com/mvivm/mvivm/query"
	"github.com/mvivm/mvivm/query/parse/internal/fault"
	"github.com/mvivm/mvivm/query/parse/internal/syntax"
)

// Fault is a statement that could not be followed.
type Fault struct {
	Source *query.Source
	Err    error
	// Placed says that it is raised by any view that reads what it is about.
	Placed bool
}

// doubt is text that was passed over, though it may have changed the schema.
type doubt struct {
	pos    query.Pos
	what   string
	words  map[string]bool
	wild   bool // it may have changed what it does not name
	heeded bool // a chosen view reads something that it names
}

// doubt notes d with every table, view and type that it names. A grave fault also makes those unusable.
func (c *Catalog) doubt(d *doubt, grave error) {
	c.doubts = append(c.doubts, d)
	for word := range d.words {
		for _, b := range alive(c.namesakes[Loose(word)], c.now, isReadable) {
			if b.doubts = append(b.doubts, d); grave != nil {
				b.spoil(grave)
			}
		}
		for _, u := range c.types[word] {
			u.doubts = append(u.doubts, d)
		}
	}
}

func (e *editor) doubtDo(pos syntax.Pos, why string, words map[string]bool, wild bool) {
	e.doubt(&doubt{pos: e.at(pos), what: "a DO block cannot be followed here: " + why, words: words, wild: wild}, nil)
}

// passOver notes a faulty statement that is about nothing known.
func (c *Catalog) passOver(err error, words map[string]bool, grave error) {
	if placed, ok := errors.AsType[*query.Error](err); ok {
		c.doubt(&doubt{pos: placed.Pos, what: "a statement is passed over: " + placed.Msg, words: words}, grave)
	}
}

// heed warns of the doubts about something that a view reads.
func (c *Catalog) heed(doubts []*doubt) {
	for _, d := range doubts {
		d.heeded = true
		c.Warn(d.pos, "if it changes what the views read, repeat that as plain statements", "%s", d.what)
	}
}

// use raises the fault of an entry that a view reads, or warns of its doubts.
func (c *Catalog) use(en *entry) {
	if c.heed(en.doubts); en.unusable != nil {
		fault.Raise(en.unusable)
	}
}

// subject is the name of the table or view that a statement creates or alters, or nil.
func subject(s syntax.Statement) *syntax.Path {
	switch body := s.Body.(type) {
	case *syntax.CreateTable:
		return body.Name
	case *syntax.AlterTable:
		return body.Name
	}
	return nil
}

// blame keeps the fault of a statement for whoever reads its subject.
func (e *editor) blame(s syntax.Statement, err error) {
	e.blamePath(subject(s), err, syntax.WordsOf(s.Text))
}

func (e *editor) blamePath(path *syntax.Path, err error, words map[string]bool) {
	e.Faults = append(e.Faults, Fault{e.source, err, path != nil})
	if path == nil {
		e.passOver(err, words, nil)
		return
	}
	var en *entry
	_ = fault.Catch(func() { en = e.lookUp(e.scope(false), path.Names, isReadable) }) // err says so already
	if en == nil {
		e.strays[Loose(path.Last().Text)] = err
		if placed, ok := errors.AsType[*query.Error](err); ok {
			e.doubts = append(e.doubts, &doubt{pos: placed.Pos, what: placed.Msg, words: words})
		}
		return
	}
	if en.spoil(err); en.table != nil {
		for _, heir := range en.table.descendants() {
			heir.entry.spoil(err)
		}
	}
}

func (e *editor) broken(s *syntax.Broken) {
	switch {
	case s.Subject == nil && s.Grave:
		e.Faults = append(e.Faults, Fault{Source: e.source, Err: s.Err})
		e.passOver(s.Err, s.Words, s.Err)
		return
	case s.Subject == nil:
	case s.Creates == syntax.Table:
		e.newTable(s.Subject.Names, false, true)
	case s.Creates == syntax.View:
		name := s.Subject.Last()
		v := &View{Schema: e.home(s.Subject.Names), Name: name, Pos: e.at(name.Pos), Statement: syntax.Statement{Source: e.source, Body: s}}
		if e.define(v, ""); v.entry != nil {
			v.entry.spoil(s.Err) // its name may find a table instead
		}
	}
	e.blamePath(s.Subject, s.Err, s.Words)
}

// Explain adds to each fault of err the text that was passed over and may have caused it.
func (c *Catalog) Explain(err error) error {
	if joined, ok := err.(interface{ Unwrap() []error }); ok {
		var all []error
		for _, err := range joined.Unwrap() {
			all = append(all, c.Explain(err))
		}
		return errors.Join(all...)
	}
	placed, ok := err.(*query.Error)
	if !ok {
		return err
	}
	lacks := strings.Contains(placed.Msg, "no table") || strings.Contains(placed.Msg, "no column") || strings.Contains(placed.Msg, "no view")
	explained := *placed
	if notes := c.Notes(wordAt(placed.Pos), lacks, placed.Pos); notes != nil {
		explained.Hint = strings.TrimPrefix(placed.Hint+"\n\t"+strings.Join(notes, "\n\t"), "\n\t")
	}
	return &explained
}

// Notes words the likeliest few doubts about a name, leaving out any at pos. Lacks says
// that the fault is of something missing, which any statement could have made.
func (c *Catalog) Notes(name string, lacks bool, pos query.Pos) (notes []string) {
	const most = 3
	name = strings.ToLower(name)
	for _, likely := range []func(*doubt) bool{
		func(d *doubt) bool { return d.words[name] && (lacks || d.heeded) },
		func(d *doubt) bool { return d.heeded },
		func(d *doubt) bool { return d.wild && lacks && notes == nil },
	} {
		for _, d := range slices.Backward(c.doubts) {
			if note := fmt.Sprintf("%s: %s", d.pos, d.what); likely(d) && d.pos != pos && len(notes) < most && !slices.Contains(notes, note) {
				notes = append(notes, note)
			}
		}
	}
	return notes
}

// wordAt is the last part of the dotted name that starts at pos, without quotes.
func wordAt(pos query.Pos) string {
	if pos.Source == nil || pos.Line < 1 || pos.Col < 1 {
		return ""
	}
	rest := pos.Source.Text
	for range pos.Line - 1 {
		_, rest, _ = strings.Cut(rest, "\n")
	}
	line, _, _ := strings.Cut(rest, "\n")
	runes := []rune(line)
	runes = runes[min(pos.Col-1, len(runes)):]
	if end := slices.IndexFunc(runes, func(r rune) bool {
		return !unicode.IsLetter(r) && !unicode.IsDigit(r) && !strings.ContainsRune(`_."`, r)
	}); end >= 0 {
		runes = runes[:end]
	}
	name := string(runes)
	return strings.Trim(name[strings.LastIndexByte(name, '.')+1:], `"`)
}
