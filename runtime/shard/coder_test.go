package shard

import (
	"bytes"
	"math"
	"reflect"
	"testing"

	"github.com/mvivm/mvivm/runtime"
)

type values struct {
	i      int64
	u      uint64
	b      bool
	f      runtime.Float
	at     runtime.Instant
	text   string
	array  [3]byte
	wides  [3]runtime.Wide
	exacts [4]runtime.Exact
}

func (v *values) code(c *Coder) {
	c.Int(&v.i)
	c.Uint(&v.u)
	c.Bool(&v.b)
	c.Float(&v.f)
	c.Time(&v.at)
	c.Text(&v.text)
	c.Bytes(v.array[:])
	for i := range v.wides {
		c.Sum(&v.wides[i])
	}
	for i := range v.exacts {
		c.Sum(&v.exacts[i])
	}
}

func TestCoderRoundTripsAndRefusesTruncation(t *testing.T) {
	var fault runtime.Fault
	huge := fault.MulWide(runtime.WideOf(math.MinInt64), runtime.WideOf(math.MaxInt64))
	of := runtime.ExactOf
	want := values{
		math.MinInt64, math.MaxUint64, true, runtime.FloatOf(math.NaN()), runtime.InstantAt(-5, 999999999), "é", [3]byte{1, 2, 3},
		[3]runtime.Wide{runtime.WideOf(-1), runtime.WideOfUint(math.MaxUint64), huge},
		[4]runtime.Exact{{}, of(-0.1), of(1e300).Add(of(-1e-300)), of(math.Inf(1)).Add(of(0)).Neg()},
	}
	var encoder Coder
	want.code(&encoder)

	var got values
	c := decoder(encoder.data)
	if got.code(c); c.Fault.Failed() || c.more() || !reflect.DeepEqual(got, want) {
		t.Errorf("got %+v, %v; want %+v", got, c.Fault.Err(), want)
	}
	for n := range encoder.data {
		c := decoder(encoder.data[:n])
		if new(values).code(c); !c.Fault.Failed() {
			t.Errorf("the first %d bytes decode", n)
		}
	}
}

func TestEqualSumsEncodeAlike(t *testing.T) {
	direct := runtime.ExactOf(0.5)
	winding := runtime.ExactOf(1e300).Add(direct).Add(runtime.ExactOf(1e300).Neg())
	var a, b Coder
	a.Sum(&direct)
	b.Sum(&winding)
	if !bytes.Equal(a.data, b.data) {
		t.Errorf("got %x and %x", a.data, b.data)
	}
}
