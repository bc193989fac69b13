package tabular

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"io/fs"

	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"
)

type line struct {
	text   string
	number int
	after  string // the line break before it
}

// lines yields a file's lines in UTF-8, and can look ahead.
type lines struct {
	in      *bufio.Reader
	notes   *notes
	charset charset
	ahead   []line // read but not yet given out
	err     error  // what follows ahead
	read    int    // lines taken from in
	ended   string // the last line's break
	afterCR bool   // a line feed now belongs to the last line
	raw     []byte
}

func openLines(r io.Reader, n *notes, encoding string) (*lines, error) {
	l := &lines{notes: n}
	var err error
	if l.in, err = unpack(r); err != nil {
		return nil, l.failed(err)
	}
	switch stated, err := declared(l.in, encoding); {
	case err != nil:
		return nil, l.failed(err)
	case stated == unicode.UTF8:
		l.charset = utf8Text
	case stated != nil:
		l.charset = transcoded
		l.in = bufio.NewReaderSize(transform.NewReader(l.in, stated.NewDecoder()), bufferSize)
	}
	return l, nil
}

func (l *lines) failed(err error) error {
	if path, ok := errors.AsType[*fs.PathError](err); ok {
		err = path.Err
	}
	msg := err.Error()
	if errors.Is(err, io.ErrUnexpectedEOF) {
		msg = "the compressed data is cut short"
	}
	if l.read > 0 {
		msg += fmt.Sprintf(", after line %d", l.read)
	}
	return &Error{File: l.notes.file, Msg: msg}
}

// next returns a line, or io.EOF after the last.
func (l *lines) next() (line, error) {
	if len(l.ahead) > 0 {
		first := l.ahead[0]
		l.ahead = l.ahead[1:]
		return first, nil
	}
	return l.scan()
}

// peek reads ahead until it holds n lines or a sample's bytes.
func (l *lines) peek(n int) []line {
	for size := 0; len(l.ahead) < n && size < sampleBytes; {
		next, err := l.scan()
		if err != nil {
			break
		}
		size += len(next.text)
		l.ahead = append(l.ahead, next)
	}
	return l.ahead
}

// replay returns the lines read ahead as a file of their own.
func (l *lines) replay() *lines {
	return &lines{notes: &notes{file: l.notes.file}, ahead: l.ahead, err: io.EOF}
}

// scan returns as soon as a line has ended, without waiting for the line feed
// that may follow a carriage return.
func (l *lines) scan() (line, error) {
	l.raw = l.raw[:0]
	for l.err == nil {
		if _, err := l.in.Peek(1); err == io.EOF {
			l.err = err
			if len(l.raw) > 0 {
				return l.finish()
			}
			break
		} else if err != nil {
			l.err = l.failed(err)
			break
		}
		held, _ := l.in.Peek(l.in.Buffered())
		start := 0
		if l.afterCR && held[0] == '\n' {
			start, l.ended = 1, "\r\n"
		}
		end := start
		for end < len(held) && held[end] != '\n' && held[end] != '\r' {
			end++
		}
		l.raw = append(l.raw, held[start:end]...)
		l.afterCR = end < len(held) && held[end] == '\r'
		l.in.Discard(min(end+1, len(held))) // cannot fail: the bytes are buffered
		if end < len(held) {
			return l.finish()
		}
		if len(l.raw) > maxRecord {
			l.err = &Error{File: l.notes.file, Line: l.read + 1, Msg: fmt.Sprintf("the line is longer than %d MiB", maxRecord>>20)}
		}
	}
	return line{}, l.err
}

func (l *lines) finish() (line, error) {
	l.read++
	text, err := l.decode(l.raw)
	if err != nil {
		l.err = err
	}
	done := line{text, l.read, l.ended}
	if l.ended = "\n"; l.afterCR {
		l.ended = "\r"
	}
	return done, err
}
