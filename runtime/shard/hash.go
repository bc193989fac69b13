package shard

import "github.com/mvivm/mvivm/runtime"

// Hash is the fixed hash that routes rows: the same in every process and
// release. It starts at zero, and each method adds one value.
type Hash uint64

// Uint adds v, by one step of SplitMix64.
func (h Hash) Uint(v uint64) Hash {
	x := (uint64(h) ^ v) + 0x9e3779b97f4a7c15
	x = (x ^ x>>30) * 0xbf58476d1ce4e5b9
	x = (x ^ x>>27) * 0x94d049bb133111eb
	return Hash(x ^ x>>31)
}

// Int adds v.
func (h Hash) Int(v int64) Hash { return h.Uint(uint64(v)) }

// Bool adds v.
func (h Hash) Bool(v bool) Hash {
	if v {
		return h.Uint(1)
	}
	return h.Uint(0)
}

// Float adds v.
func (h Hash) Float(v runtime.Float) Hash { return h.Int(int64(v)) }

// Time adds v.
func (h Hash) Time(v runtime.Instant) Hash {
	t := v.Time()
	return h.Int(t.Unix()).Int(int64(t.Nanosecond()))
}

// Text adds v.
func (h Hash) Text(v string) Hash { return hashBytes(h, v) }

// Bytes adds v.
func (h Hash) Bytes(v []byte) Hash { return hashBytes(h, v) }

func hashBytes[T string | []byte](h Hash, v T) Hash {
	h = h.Int(int64(len(v)))
	for len(v) > 0 {
		n := min(len(v), 8)
		var word uint64
		for i := range n {
			word |= uint64(v[i]) << (8 * i)
		}
		h, v = h.Uint(word), v[n:]
	}
	return h
}
