package shard

import "github.com/mvivm/mvivm/runtime"

// Op is a kind of update. The numbers are part of the encoding.
type Op uint8

// The kinds of update.
const (
	Insert Op = iota
	Delete
	DeleteByKey // only the row's key counts
	Upsert
)

// List is a sequence of updates to a view's tables. The zero value is empty.
type List struct {
	// Fault is set when a row cannot be converted to its table's types.
	Fault runtime.Fault
	// Trial takes Fault's place for a delete. No table holds a row that cannot
	// be converted, so the next [Add] only counts that delete as ignored.
	Trial runtime.Fault

	unfit   int64 // such deletes
	updates []update
	rows    []rowBuffer // by table; nil until used
	net     bool        // report only the net changes
}

type update struct {
	slot  int // in the table's rowBuffer
	table uint8
	op    Op // never Upsert
	// upsert marks the DeleteByKey that begins an upsert, and that may find nothing.
	upsert bool
}

// rowBuffer is a *buffer of some table's row type.
type rowBuffer interface {
	reset()
	copyTo(l *List, u update)
}

type buffer[R any] []R

func (b *buffer[R]) reset() {
	clear(*b)
	*b = (*b)[:0]
}

func (b *buffer[R]) copyTo(l *List, u update) {
	Add(l, int(u.table), u.op, (*b)[u.slot])
	l.updates[len(l.updates)-1].upsert = u.upsert
}

// Add appends an update. R is the type that the table was described with.
func Add[R any](l *List, table int, op Op, row R) {
	if l.Trial.Failed() {
		l.Trial.Reset()
		l.unfit++
		return
	}
	if op == Upsert {
		Add(l, table, DeleteByKey, row)
		l.updates[len(l.updates)-1].upsert = true
		op, l.net = Insert, true
	}
	for len(l.rows) <= table {
		l.rows = append(l.rows, nil)
	}
	if l.rows[table] == nil {
		l.rows[table] = new(buffer[R])
	}
	b := l.rows[table].(*buffer[R])
	l.updates = append(l.updates, update{slot: len(*b), table: uint8(table), op: op})
	*b = append(*b, row)
}

func rowOf[R any](l *List, u update) *R { return &(*l.rows[u.table].(*buffer[R]))[u.slot] }

// Len is the number of updates. An upsert counts as two.
func (l *List) Len() int { return len(l.updates) }

// Reset empties the list, and keeps its memory.
func (l *List) Reset() {
	l.Fault.Reset()
	l.updates, l.net, l.unfit = l.updates[:0], false, 0
	for _, b := range l.rows {
		if b != nil {
			b.reset()
		}
	}
}
