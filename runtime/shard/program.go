package shard

import "io"

// Program is a view's stages, working on bytes so that they can run in
// different processes. Package cluster runs one.
type Program[Row any] interface {
	// Identity differs between programs that must not exchange data.
	Identity() string
	// Grid lays the view out over at most the given number of cells.
	Grid(cells int) *Grid
	// Accepts reports whether encoded updates were made for this program.
	Accepts(updates []byte) bool

	// Gate takes one input, some encoded updates, and has one output per
	// cell. When it refuses an input, so does every gate, and none has changed.
	Gate(grid *Grid, index, gates int) Stage
	// Cell takes one input per gate, and has one output.
	Cell() Stage
	// Merger takes one input per cell, and has one output. It is nil when the
	// cells' outputs are already changes of the view.
	Merger() Stage
	// Changes reads one round's outputs of the last stages as net changes,
	// with the removals first.
	Changes(outputs [][]byte) ([]Change[Row], error)
}

// Stage is a deterministic state machine: the same inputs give the same bytes,
// whether or not it was saved and restored on the way.
type Stage interface {
	// Step runs one round. Inputs and outputs may be empty.
	Step(inputs [][]byte) (outputs [][]byte, err error)
	// WriteTo saves the state, and ReadFrom restores it into a new stage.
	io.WriterTo
	io.ReaderFrom
}

// Change is a change of one row's multiplicity.
type Change[Row any] struct {
	Row  Row
	Diff int64
}
