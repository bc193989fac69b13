package shard

import "sync"

// chunkChanges is the capacity of a chunk.
const chunkChanges = 512

// spool holds changes until they are reported. A round can have millions, so
// they go into chunks that are reused, and never into a slice that must grow.
type spool[Row any] struct {
	pool   *sync.Pool // of *chunk[Row]
	chunks []*chunk[Row]
	last   *chunk[Row]
}

type chunk[Row any] struct {
	n       int
	changes [chunkChanges]Change[Row]
}

func (s *spool[Row]) add(row Row, diff int64) bool {
	if s.last == nil || s.last.n == chunkChanges {
		s.extend()
	}
	c := s.last
	c.changes[c.n] = Change[Row]{row, diff}
	c.n++
	return true
}

func (s *spool[Row]) extend() {
	if s.last, _ = s.pool.Get().(*chunk[Row]); s.last == nil {
		s.last = new(chunk[Row])
	}
	s.chunks = append(s.chunks, s.last)
}

// each calls f until it returns false, and reports whether it never did.
func (s *spool[Row]) each(f func(Row, int64) bool) bool {
	for _, c := range s.chunks {
		if !callEach(c.changes[:c.n], f) {
			return false
		}
	}
	return true
}

func callEach[Row any](changes []Change[Row], f func(Row, int64) bool) bool {
	for i := range changes {
		if !f(changes[i].Row, changes[i].Diff) {
			return false
		}
	}
	return true
}

func (s *spool[Row]) reset() {
	for _, c := range s.chunks {
		c.n = 0
		s.pool.Put(c)
	}
	clear(s.chunks)
	s.chunks, s.last = s.chunks[:0], nil
}
