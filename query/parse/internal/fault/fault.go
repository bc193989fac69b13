// Package fault stops a front end at the first fault in its input. As in
// go/parser, a fault unwinds the recursion by a panic, which never leaves
// package parse.
package fault

import (
	"fmt"

	"github.com/mvivm/mvivm/query"
)

type raised struct{ err error }

// New words a fault that may be raised later. The hint may be empty.
func New(pos query.Pos, hint, format string, args ...any) *query.Error {
	return &query.Error{Pos: pos, Msg: fmt.Sprintf(format, args...), Hint: hint}
}

// Raise stops with err.
func Raise(err error) { panic(raised{err}) }

// At stops with a message.
func At(pos query.Pos, format string, args ...any) { Raise(New(pos, "", format, args...)) }

// Mend stops with a message and a way to mend the input.
func Mend(pos query.Pos, hint, format string, args ...any) { Raise(New(pos, hint, format, args...)) }

// Catch runs f, and returns the fault that it raised, if any.
func Catch(f func()) (err error) {
	defer func() {
		switch r := recover().(type) {
		case nil:
		case raised:
			err = r.err
		default:
			panic(r)
		}
	}()
	f()
	return nil
}
