//go:build !amd64 || purego

package slots

import "unsafe"

// prefetch reads the byte at p. Nothing depends on it, so the processor runs on for a while.
//
//go:noinline
func prefetch(p unsafe.Pointer, _ uintptr) byte { return *(*byte)(p) }
