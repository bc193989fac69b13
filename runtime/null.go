package runtime

import "fmt"

// Null is a value that may be NULL. V is zero when Valid is false, so that all
// NULLs of a type are equal.
type Null[T any] struct {
	V     T
	Valid bool
}

// Some returns v as a value that is not NULL.
func Some[T any](v T) Null[T] { return Null[T]{v, true} }

// None returns NULL.
func None[T any]() Null[T] { return Null[T]{} }

// When returns v if valid is set, and otherwise NULL.
func When[T any](valid bool, v T) Null[T] {
	if valid {
		return Null[T]{v, true}
	}
	return Null[T]{}
}

var errNotNull = fmt.Errorf("%w: NULL in a NOT NULL column", ErrInvalidValue)

// Require returns the value of v, and sets f if v is NULL.
func Require[T any](f *Fault, v Null[T]) T {
	if !v.Valid {
		f.Set(errNotNull)
	}
	return v.V
}
