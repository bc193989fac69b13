package shard

import (
	"encoding"
	"encoding/binary"
	"errors"
	"math"

	"github.com/mvivm/mvivm/runtime"
)

var errMalformed = errors.New("shard: malformed data")

// Coder either encodes the values that it is pointed at or decodes into them,
// so that one function describes both directions. Equal values give equal bytes.
type Coder struct {
	// Fault is set by malformed input, after which values decode as zero.
	Fault runtime.Fault

	data     []byte
	decoding bool
}

func decoder(data []byte) *Coder { return &Coder{data: data, decoding: true} }

// Decoding reports whether values are being read.
func (c *Coder) Decoding() bool { return c.decoding }

func (c *Coder) more() bool { return len(c.data) > 0 }

func (c *Coder) fail() {
	c.Fault.Set(errMalformed)
	c.data = nil
}

// Uint codes v.
func (c *Coder) Uint(v *uint64) {
	if !c.decoding {
		c.data = binary.AppendUvarint(c.data, *v)
		return
	}
	x, n := binary.Uvarint(c.data)
	if *v = x; n <= 0 {
		c.fail()
		return
	}
	c.data = c.data[n:]
}

// Int codes v.
func (c *Coder) Int(v *int64) {
	zigzag := uint64(*v<<1 ^ *v>>63)
	if c.Uint(&zigzag); c.decoding {
		*v = int64(zigzag>>1) ^ -int64(zigzag&1)
	}
}

// number codes a value from zero to limit, and returns it.
func (c *Coder) number(v, limit int) int {
	x := uint64(v)
	if c.Uint(&x); x > uint64(limit) {
		c.fail()
		return 0
	}
	return int(x)
}

// Bool codes v, and returns it.
func (c *Coder) Bool(v *bool) bool {
	bit := 0
	if *v {
		bit = 1
	}
	if bit = c.number(bit, 1); c.decoding {
		*v = bit == 1
	}
	return *v
}

// Float codes v.
func (c *Coder) Float(v *runtime.Float) {
	var bits [8]byte
	binary.LittleEndian.PutUint64(bits[:], math.Float64bits(v.Float64()))
	if c.Bytes(bits[:]); c.decoding {
		*v = runtime.FloatOf(math.Float64frombits(binary.LittleEndian.Uint64(bits[:])))
	}
}

// Time codes v.
func (c *Coder) Time(v *runtime.Instant) {
	t := v.Time()
	seconds := t.Unix()
	c.Int(&seconds)
	if nanos := c.number(t.Nanosecond(), 1e9-1); c.decoding {
		*v = runtime.InstantAt(seconds, int64(nanos))
	}
}

// Bytes codes v, whose length both sides know.
func (c *Coder) Bytes(v []byte) {
	if c.decoding {
		copy(v, c.next(len(v)))
	} else {
		c.data = append(c.data, v...)
	}
}

// Text codes v.
func (c *Coder) Text(v *string) {
	if n := c.number(len(*v), math.MaxInt); c.decoding {
		*v = string(c.next(n))
	} else {
		c.data = append(c.data, *v...)
	}
}

// Sum codes v, which points to a [runtime.Wide] or a [runtime.Exact].
func (c *Coder) Sum(v interface {
	encoding.BinaryAppender
	encoding.BinaryUnmarshaler
}) {
	if c.decoding {
		if v.UnmarshalBinary(c.next(c.number(0, math.MaxInt))) != nil {
			c.fail()
		}
		return
	}
	data, err := v.AppendBinary(nil)
	c.Fault.Set(err)
	c.number(len(data), math.MaxInt)
	c.Bytes(data)
}

func (c *Coder) next(n int) []byte {
	if n > len(c.data) {
		c.fail()
		return nil
	}
	head := c.data[:n]
	c.data = c.data[n:]
	return head
}
