// Package mvivm is the root of the module. The generator is the command
// github.com/mvivm/mvivm/cmd/mvivmgen, and generated code links only
// github.com/mvivm/mvivm/runtime.
package mvivm

import (
	"embed"
	"io/fs"
)

// The embedding is here, not in runtime, so that users' programs do not carry it.
//
//go:embed runtime/*.go runtime/*.s runtime/*/*.go runtime/*/*.s runtime/internal/*/*.go collation/*.go go.sum
var runtimeSource embed.FS

// RuntimeSource returns the files of the runtime and its subpackages, under "runtime",
// and beside them package collation and go.sum. With them mvivmgen run builds a
// maintainer without fetching any module, but the one that holds the collations.
func RuntimeSource() fs.FS { return runtimeSource }
