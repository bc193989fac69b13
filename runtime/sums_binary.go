package runtime

import (
	"encoding/binary"
	"errors"
	"math/big"
)

// Shards in different processes exchange partial sums in these encodings, and
// rely on equal values giving equal bytes.

var errSumEncoding = errors.New("mvivm: malformed encoding of a sum")

// AppendBinary implements [encoding.BinaryAppender].
func (a Wide) AppendBinary(b []byte) ([]byte, error) {
	low := int64(a.lo)
	// Taking out the low word's sign keeps small negative numbers short.
	return binary.AppendVarint(binary.AppendVarint(b, low), a.hi-low>>63), nil
}

// UnmarshalBinary implements [encoding.BinaryUnmarshaler].
func (a *Wide) UnmarshalBinary(data []byte) error {
	var low, high int64
	if rest, ok := readVarints(data, &low, &high); !ok || len(rest) > 0 {
		return errSumEncoding
	}
	*a = Wide{high + low>>63, uint64(low)}
	return nil
}

// AppendBinary implements [encoding.BinaryAppender].
func (a Exact) AppendBinary(b []byte) ([]byte, error) {
	x := a.unpack()
	for _, n := range [...]int64{a.positive, a.negative, a.zero, x.plusInf, x.minusInf, x.nan, int64(a.finite.exp), int64(x.mantissa.Sign())} {
		b = binary.AppendVarint(b, n)
	}
	return append(b, x.mantissa.Bytes()...), nil
}

// UnmarshalBinary implements [encoding.BinaryUnmarshaler].
func (a *Exact) UnmarshalBinary(data []byte) error {
	// Far beyond any product of 64 floats, and small enough to shift by.
	const maxExp = 1 << 20
	var sum Exact
	var x rareTerms
	var exp, sign int64
	rest, ok := readVarints(data, &sum.positive, &sum.negative, &sum.zero, &x.plusInf, &x.minusInf, &x.nan, &exp, &sign)
	if !ok || exp < -maxExp || exp > maxExp {
		return errSumEncoding
	}
	if x.mantissa = new(big.Int).SetBytes(rest); sign < 0 {
		x.mantissa.Neg(x.mantissa)
	}
	sum.pack(x, int32(exp))
	*a = sum
	return nil
}

func readVarints(data []byte, into ...*int64) (rest []byte, ok bool) {
	for _, p := range into {
		v, n := binary.Varint(data)
		if n <= 0 {
			return nil, false
		}
		*p, data = v, data[n:]
	}
	return data, true
}
