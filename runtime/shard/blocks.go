package shard

import (
	"bytes"
	"encoding/binary"
	"io"
	"math"
)

// The checkpoint of a gate or a merger is a series of blocks, so that it can be
// streamed. A block is a tag, a length and whole records; an empty one ends the
// series. The store that holds a checkpoint checks its integrity.
const (
	blockBytes  = 64 << 10
	blockHeader = 9
)

type blockWriter struct {
	Coder
	w       io.Writer
	written int64
	err     error
}

// spill writes the encoded records as a block, if they take at least least bytes.
func (b *blockWriter) spill(tag byte, least int) {
	if len(b.data) < least {
		return
	}
	if b.err == nil {
		header := binary.LittleEndian.AppendUint64([]byte{tag}, uint64(len(b.data)))
		var n int
		n, b.err = b.w.Write(append(header, b.data...))
		b.written += int64(n)
	}
	b.data = b.data[:0]
}

func (b *blockWriter) close() (int64, error) {
	b.spill(0, 0)
	return b.written, b.err
}

// readBlocks calls load to decode each record, and reads r to its end.
func readBlocks(r io.Reader, load func(c *Coder, tag byte)) (read int64, err error) {
	var block bytes.Buffer
	next := func(size uint64) error {
		block.Reset()
		n, err := io.CopyN(&block, r, int64(min(size, math.MaxInt64)))
		if read += n; err == io.EOF {
			return io.ErrUnexpectedEOF
		}
		return err
	}
	for {
		if err := next(blockHeader); err != nil {
			return read, err
		}
		tag, size := block.Bytes()[0], binary.LittleEndian.Uint64(block.Bytes()[1:])
		if size == 0 {
			n, err := io.Copy(io.Discard, r)
			return read + n, err
		}
		if err := next(size); err != nil {
			return read, err
		}
		c := decoder(block.Bytes())
		for c.more() {
			load(c, tag)
		}
		if err := c.Fault.Err(); err != nil {
			return read, err
		}
	}
}
