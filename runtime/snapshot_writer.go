package runtime

import (
	"encoding/binary"
	"errors"
	"io"
	"math"
)

// SnapshotWriter streams a snapshot, for a generated WriteTo.
//
// Announce rows with Table. Write each as one value per column, in the schema's
// order, and then EndRow. Close reports the first error; after one, the output
// lacks its end and no reader accepts it.
type SnapshotWriter struct {
	blocks blockWriter
	schema SnapshotSchema
	types  [][]wireType

	table, column int
	rowsLeft      int64
	announced     bool // Present has said that this column's value follows
	rowHasBytes   bool
	closed        bool
}

var errSnapshotCalls = errors.New("mvivm: the rows written to a snapshot differ from those announced")

// NewSnapshotWriter starts a snapshot of the given tables.
func NewSnapshotWriter(out io.Writer, schema SnapshotSchema) *SnapshotWriter {
	w := &SnapshotWriter{blocks: blockWriter{out: out}, schema: schema}
	if w.types, w.blocks.err = schema.parse(); w.blocks.err != nil {
		return w
	}
	w.blocks.begin()
	w.blocks.uvarint(uint64(len(schema)))
	for i, table := range schema {
		w.blocks.text(table.Name)
		w.blocks.uvarint(uint64(len(table.Columns)))
		for j, column := range table.Columns {
			w.blocks.text(column.Name)
			w.blocks.text(w.types[i][j].name)
			w.blocks.uvarint(column.flags())
		}
	}
	return w
}

// Table announces rows of the schema's i'th table. A table may be announced any
// number of times, and is empty if it never is.
func (w *SnapshotWriter) Table(i, rows int) {
	if w.expect(w.rowsLeft == 0 && rows >= 0 && i >= 0 && i < len(w.schema)) {
		w.table, w.rowsLeft = i, int64(rows)
		w.blocks.uvarint(uint64(i))
		w.blocks.uvarint(uint64(rows))
	}
}

// Present starts a nullable column, and returns valid. The column's value must
// follow only if that is true.
func (w *SnapshotWriter) Present(valid bool) bool {
	if w.expect(w.inRow() && w.nullable() && !w.announced) {
		w.flag(valid)
		w.announced, w.rowHasBytes = valid, true
		if !valid {
			w.column++
		}
	}
	return valid
}

// Bool writes a bool.
func (w *SnapshotWriter) Bool(v bool) {
	if w.next(wireBool) != nil {
		w.flag(v)
	}
}

// Int writes an integer of a type that fits int64, or a decimal's units.
func (w *SnapshotWriter) Int(v int64) {
	if t := w.next(wireInt); t != nil {
		if !t.holdsInt(v) {
			w.misfit(v)
		}
		w.blocks.varint(v)
	}
}

// Uint writes a uint64, uint or uintptr.
func (w *SnapshotWriter) Uint(v uint64) {
	if t := w.next(wireUint); t != nil {
		if v > t.max {
			w.misfit(v)
		}
		w.blocks.uvarint(v)
	}
}

// Float writes a float.
func (w *SnapshotWriter) Float(v Float) {
	if t := w.next(wireFloat); t != nil {
		if !t.holdsFloat(v) {
			w.misfit(v.Float64())
		}
		var buf [8]byte
		binary.LittleEndian.PutUint64(buf[:], math.Float64bits(v.Float64()))
		writeRaw(&w.blocks, buf[:])
	}
}

// Text writes a string, or bytes of any length.
func (w *SnapshotWriter) Text(v string) {
	if w.next(wireText) != nil {
		w.blocks.text(v)
	}
}

// Time writes an instant.
func (w *SnapshotWriter) Time(v Instant) {
	if w.next(wireTime) != nil {
		w.blocks.varint(v.seconds)
		w.blocks.uvarint(uint64(v.nanos))
	}
}

// Array writes bytes of a fixed length.
func (w *SnapshotWriter) Array(v []byte) {
	if t := w.next(wireArray); t != nil && w.expect(len(v) == t.size) {
		writeRaw(&w.blocks, v)
	}
}

// EndRow follows the last column of each row.
func (w *SnapshotWriter) EndRow() {
	if w.expect(w.rowsLeft > 0 && w.column == len(w.types[w.table])) {
		if !w.rowHasBytes {
			w.flag(false) // so that a reader's work is bounded by its input
		}
		w.column, w.rowHasBytes = 0, false
		w.rowsLeft--
	}
}

// Close ends the snapshot, and returns the bytes written and the first error.
// It does not close the output.
func (w *SnapshotWriter) Close() (int64, error) {
	if !w.closed && w.expect(w.rowsLeft == 0) {
		w.blocks.end()
	}
	w.closed = true
	return w.blocks.written, w.blocks.err
}

// expect reports whether writing may go on, which needs the call to be in order.
func (w *SnapshotWriter) expect(inOrder bool) bool {
	if !inOrder || w.closed {
		w.blocks.fail(errSnapshotCalls)
	}
	return w.blocks.err == nil
}

func (w *SnapshotWriter) inRow() bool { return w.rowsLeft > 0 && w.column < len(w.types[w.table]) }

func (w *SnapshotWriter) nullable() bool { return w.schema[w.table].Columns[w.column].Nullable }

// next moves past a column of the given kind and returns its type, or nil after an error.
func (w *SnapshotWriter) next(kind wireKind) *wireType {
	if !w.expect(w.inRow() && w.types[w.table][w.column].kind == kind && w.announced == w.nullable()) {
		return nil
	}
	t := &w.types[w.table][w.column]
	w.column++
	w.announced, w.rowHasBytes = false, w.rowHasBytes || !t.isEmpty()
	return t
}

func (w *SnapshotWriter) misfit(value any) {
	w.blocks.fail(w.schema.misfit(w.table, w.column-1, value))
}

func (w *SnapshotWriter) flag(set bool) {
	if set {
		w.blocks.uvarint(1)
	} else {
		w.blocks.uvarint(0)
	}
}
