package runtime

import (
	"encoding/binary"
	"errors"
	"fmt"
	"hash/crc32"
	"io"
	"slices"
)

// A snapshot is a header, then its content cut into blocks, then an empty block:
//
//	header: magic, version, checksum
//	block:  length, checksum, content, checksum
//	end:    zero, checksum
//
// A checksum covers every byte before it, other than checksums, so blocks cannot
// be dropped or moved. A length has its own, so it is trusted before it is used.
const (
	snapshotMagic    = "MVIVMSNP"
	snapshotVersion  = 1
	maxSnapshotBlock = 64 << 10
)

func extendChecksum(sum uint32, data []byte) uint32 {
	return crc32.Update(sum, crc32.MakeTable(crc32.Castagnoli), data) // the table is made once
}

// blockWriter frames content. After an error it writes nothing more.
type blockWriter struct {
	out      io.Writer
	content  []byte // not yet framed
	framed   []byte // not yet written
	checksum uint32
	written  int64
	err      error
}

func (w *blockWriter) fail(err error) {
	if w.err == nil {
		w.err = err
	}
}

func (w *blockWriter) begin() {
	w.frame(binary.LittleEndian.AppendUint32([]byte(snapshotMagic), snapshotVersion))
}

func (w *blockWriter) frame(data []byte) {
	w.checksum = extendChecksum(w.checksum, data)
	w.framed = binary.LittleEndian.AppendUint32(append(w.framed, data...), w.checksum)
}

// emit writes the first n bytes of content as a block.
func (w *blockWriter) emit(n int) {
	w.frame(binary.LittleEndian.AppendUint32(nil, uint32(n)))
	if n > 0 {
		w.frame(w.content[:n])
		w.content = w.content[:copy(w.content, w.content[n:])]
	}
	if w.err == nil {
		written, err := w.out.Write(w.framed)
		if err == nil && written < len(w.framed) {
			err = io.ErrShortWrite
		}
		w.written, w.err = w.written+int64(written), err
	}
	w.framed = w.framed[:0]
}

func (w *blockWriter) spill() {
	for len(w.content) >= maxSnapshotBlock {
		w.emit(maxSnapshotBlock)
	}
}

func (w *blockWriter) end() {
	if len(w.content) > 0 {
		w.emit(len(w.content))
	}
	w.emit(0)
}

func (w *blockWriter) uvarint(n uint64) {
	w.content = binary.AppendUvarint(w.content, n)
	w.spill()
}

func (w *blockWriter) varint(n int64) { w.uvarint(uint64(n<<1 ^ n>>63)) }

func (w *blockWriter) text(s string) {
	w.uvarint(uint64(len(s)))
	writeRaw(w, s)
}

func writeRaw[T string | []byte](w *blockWriter, data T) {
	for len(data) > 0 {
		n := min(len(data), maxSnapshotBlock-len(w.content))
		w.content, data = append(w.content, data[:n]...), data[n:]
		w.spill()
	}
}

// blockReader yields content whose checksum has passed, and never reads past the
// snapshot's end. After an error it yields zeros.
type blockReader struct {
	in       io.Reader
	buf      []byte
	content  []byte // the unread part of buf
	checksum uint32
	read     int64
	ended    bool
	err      error
}

func (r *blockReader) fail(err error) {
	if r.err == nil {
		r.err, r.content = err, nil
	}
}

func (r *blockReader) damaged(format string, args ...any) {
	r.fail(fmt.Errorf("%w: %s", ErrSnapshotDamaged, fmt.Sprintf(format, args...)))
}

// fetch reads n bytes and their checksum. What it returns is verified only if
// there is no error.
func (r *blockReader) fetch(n int) ([]byte, error) {
	r.buf = slices.Grow(r.buf[:0], n+4)[:n+4]
	got, err := io.ReadFull(r.in, r.buf)
	r.read += int64(got)
	switch {
	case errors.Is(err, io.EOF), errors.Is(err, io.ErrUnexpectedEOF):
		return r.buf[:got], fmt.Errorf("%w after %d bytes", ErrSnapshotTruncated, r.read)
	case err != nil:
		return nil, fmt.Errorf("mvivm: reading snapshot: %w", err)
	}
	r.checksum = extendChecksum(r.checksum, r.buf[:n])
	if r.checksum != binary.LittleEndian.Uint32(r.buf[n:]) {
		return r.buf[:n], fmt.Errorf("%w: bytes %d to %d fail their checksum", ErrSnapshotDamaged, r.read-int64(got), r.read-1)
	}
	return r.buf[:n], nil
}

func (r *blockReader) begin() {
	header, err := r.fetch(len(snapshotMagic) + 4)
	if n := min(len(header), len(snapshotMagic)); string(header[:n]) != snapshotMagic[:n] {
		r.damaged("it does not begin with %q, and may be another kind of file", snapshotMagic)
		return
	}
	if err != nil {
		r.fail(err)
		return
	}
	switch version := binary.LittleEndian.Uint32(header[len(snapshotMagic):]); {
	case version == 0:
		r.damaged("there is no version 0")
	case version > snapshotVersion:
		r.fail(fmt.Errorf("%w: it has version %d, and this release reads up to %d", ErrSnapshotVersion, version, snapshotVersion))
	}
}

// more reports whether there is content left, reading a block if need be.
func (r *blockReader) more() bool {
	if len(r.content) > 0 {
		return true
	}
	if r.ended || r.err != nil {
		return false
	}
	data, err := r.fetch(4)
	if err == nil {
		switch length := binary.LittleEndian.Uint32(data); {
		case length == 0:
			r.ended = true
		case length > maxSnapshotBlock:
			r.damaged("a block claims %d bytes, above the limit of %d", length, maxSnapshotBlock)
		default:
			r.content, err = r.fetch(int(length))
		}
	}
	if err != nil {
		r.fail(err)
	}
	return len(r.content) > 0
}

// need is more, where the content must not end.
func (r *blockReader) need() bool {
	if r.more() {
		return true
	}
	r.damaged("its content ends before a value that it announces")
	return false
}

func (r *blockReader) uvarint() uint64 {
	var n uint64
	for shift := 0; len(r.content) > 0 || r.need(); shift += 7 {
		b := r.content[0]
		r.content = r.content[1:]
		if shift == 63 && b > 1 {
			r.damaged("a number has more than 64 bits")
			break
		}
		n |= uint64(b&0x7f) << shift
		if b < 0x80 {
			return n
		}
	}
	return 0
}

func (r *blockReader) varint() int64 {
	n := r.uvarint()
	return int64(n>>1) ^ -int64(n&1)
}

func (r *blockReader) flag() bool {
	n := r.uvarint()
	if n > 1 {
		r.damaged("%d stands where 0 or 1 must", n)
	}
	return n == 1
}

// raw overwrites dst with n bytes. It grows dst only as they arrive, so a false
// n costs no memory.
func (r *blockReader) raw(dst []byte, n uint64) []byte {
	dst = dst[:0]
	for n > 0 && r.need() {
		part := min(n, uint64(len(r.content)))
		dst, r.content = append(dst, r.content[:part]...), r.content[part:]
		n -= part
	}
	return dst
}

func (r *blockReader) text() string { return string(r.raw(nil, r.uvarint())) }
