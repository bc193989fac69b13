package shard

import (
	"iter"

	"github.com/mvivm/mvivm/runtime"
)

// Rows describes the rows of a table, as structs R of canonical values.
type Rows[R comparable] struct {
	Hash  func(*R) Hash // of the key, or of the whole row when there is none
	Code  func(*Coder, *R)
	Atoms []Atom[R]

	// Write and Read move a row to and from a snapshot.
	Write func(*runtime.SnapshotWriter, *R)
	Read  func(*runtime.SnapshotReader, *R)
}

// Atom is one use of a table in the view.
type Atom[R any] struct {
	Index int // in Shape.Atoms
	// Route returns the first cell that needs the row, or -1 when none does.
	Route func(*Grid, *R) int
	// Apply inserts or deletes the row in the cell's own table for this atom.
	Apply func(cell Cell, row *R, insert bool)
}

// Table is a described table: see [Set], [Bag] and [Keyed].
type Table interface {
	hash(l *List, u update) Hash
	encode(c *Coder, l *List, u update)
	decode(c *Coder, l *List, table int, op Op)
	atoms() int
	route(g *Grid, l *List, index int, routed [][]delivery)
	apply(cell Cell, l *List, u update, atom int)

	allows(op Op) bool
	newStore() store

	// each passes a store's rows through a list, as inserts.
	each(s store, table int, l *List, visit func(update))
	write(w *runtime.SnapshotWriter, l *List, u update)
	read(r *runtime.SnapshotReader, l *List)
}

// delivery names an update, by its index in a list, and one of its table's atoms.
// Deliveries sort in the order of their updates.
type delivery uint64

func deliver(index, atom int) delivery { return delivery(index)<<8 | delivery(atom) }
func (d delivery) index() int          { return int(d >> 8) }
func (d delivery) atom() int           { return int(d & 0xff) }

func (t *Rows[R]) hash(l *List, u update) Hash        { return t.Hash(rowOf[R](l, u)) }
func (t *Rows[R]) encode(c *Coder, l *List, u update) { t.Code(c, rowOf[R](l, u)) }
func (t *Rows[R]) atoms() int                         { return len(t.Atoms) }

func (t *Rows[R]) decode(c *Coder, l *List, table int, op Op) {
	var zero R
	Add(l, table, op, zero)
	t.Code(c, rowOf[R](l, l.updates[len(l.updates)-1]))
}

func (t *Rows[R]) route(g *Grid, l *List, index int, routed [][]delivery) {
	row := rowOf[R](l, l.updates[index])
	for i := range t.Atoms {
		atom := &t.Atoms[i]
		if first := atom.Route(g, row); first >= 0 {
			for _, offset := range g.Spread(atom.Index) {
				routed[first+offset] = append(routed[first+offset], deliver(index, i))
			}
		}
	}
}

func (t *Rows[R]) apply(cell Cell, l *List, u update, atom int) {
	t.Atoms[atom].Apply(cell, rowOf[R](l, u), u.op == Insert)
}

// store is one gate's part of a table.
type store interface {
	// settle applies an update, and reports whether it changed anything.
	// A delete by key leaves the whole of the deleted row in the list.
	settle(l *List, u update) bool
	size() (rows, bytes int64)
	// container points to what holds the rows.
	container() any
	// save encodes the rows one by one, calling done after each; load reads one.
	save(c *Coder, done func())
	load(c *Coder)
}

// held is the typed side of a store.
type held[R any] interface {
	all() iter.Seq2[R, int64]
}

// Set describes a table that holds each row at most once.
func Set[R comparable](rows Rows[R]) Table { return &countedTable[R]{rows, false} }

// Bag describes a table that holds any number of copies of a row.
func Bag[R comparable](rows Rows[R]) Table { return &countedTable[R]{rows, true} }

type countedTable[R comparable] struct {
	Rows[R]
	bag bool
}

func (t *countedTable[R]) allows(op Op) bool { return op != DeleteByKey }
func (t *countedTable[R]) newStore() store   { return &countedStore[R]{table: t} }

type countedStore[R comparable] struct {
	table  *countedTable[R]
	counts runtime.Table[R, int64]
	total  int64
}

func (s *countedStore[R]) settle(l *List, u update) bool {
	row := rowOf[R](l, u)
	if u.op == Insert {
		n, added := s.counts.Put(*row)
		if !added && !s.table.bag {
			return false
		}
		*n++
		s.total++
		return true
	}
	if s.table.bag {
		if n := s.counts.Find(*row); n != nil && *n > 1 {
			*n--
			s.total--
			return true
		}
	}
	if !s.counts.Delete(*row) {
		return false
	}
	s.total--
	return true
}

func (s *countedStore[R]) size() (rows, bytes int64) { return s.total, int64(s.counts.Bytes()) }

func (s *countedStore[R]) container() any { return &s.counts }

func (s *countedStore[R]) all() iter.Seq2[R, int64] {
	return func(yield func(R, int64) bool) {
		for _, e := range s.counts.Entries() {
			if !yield(e.Key, e.Val) {
				return
			}
		}
	}
}

func (s *countedStore[R]) save(c *Coder, done func()) {
	entries := s.counts.Entries()
	for i := range entries {
		s.table.Code(c, &entries[i].Key)
		c.Int(&entries[i].Val)
		done()
	}
}

func (s *countedStore[R]) load(c *Coder) {
	var row R
	s.table.Code(c, &row)
	var copies int64
	c.Int(&copies)
	// Rows that an earlier release told apart may decode alike.
	if n, added := s.counts.Put(row); added || s.table.bag {
		*n += copies
		s.total += copies
	}
}

// Keyed describes a table that holds at most one row for each key.
func Keyed[R, K comparable](rows Rows[R], key func(*R) K) Table { return &keyedTable[R, K]{rows, key} }

type keyedTable[R, K comparable] struct {
	Rows[R]
	key func(*R) K
}

func (t *keyedTable[R, K]) allows(Op) bool  { return true }
func (t *keyedTable[R, K]) newStore() store { return &keyedStore[R, K]{table: t} }

type keyedStore[R, K comparable] struct {
	table *keyedTable[R, K]
	rows  runtime.Table[K, R]
}

func (s *keyedStore[R, K]) settle(l *List, u update) bool {
	row := rowOf[R](l, u)
	key := s.table.key(row)
	if u.op == Insert {
		stored, added := s.rows.Put(key)
		if added {
			*stored = *row
		}
		return added
	}
	stored := s.rows.Find(key)
	if stored == nil || u.op == Delete && *stored != *row {
		return false
	}
	*row = *stored
	return s.rows.Delete(key)
}

func (s *keyedStore[R, K]) size() (rows, bytes int64) {
	return int64(s.rows.Len()), int64(s.rows.Bytes())
}

func (s *keyedStore[R, K]) container() any { return &s.rows }

func (s *keyedStore[R, K]) all() iter.Seq2[R, int64] {
	return func(yield func(R, int64) bool) {
		for _, e := range s.rows.Entries() {
			if !yield(e.Val, 1) {
				return
			}
		}
	}
}

func (s *keyedStore[R, K]) save(c *Coder, done func()) {
	entries := s.rows.Entries()
	for i := range entries {
		s.table.Code(c, &entries[i].Val)
		done()
	}
}

func (s *keyedStore[R, K]) load(c *Coder) {
	var row R
	s.table.Code(c, &row)
	stored, _ := s.rows.Put(s.table.key(&row))
	*stored = row
}
