//go:build !purego

package slots

import "unsafe"

// prefetch asks for the cache lines at p and at an offset from it, and does not wait for them.
//
//go:noescape
func prefetch(p unsafe.Pointer, offset uintptr)
