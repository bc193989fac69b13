package flow

import "github.com/mvivm/mvivm/runtime"

// Room for more than keptChanges is given back after idleDrains that did not need it.
const (
	keptChanges = 4096
	idleDrains  = 256
)

// A Delta holds a node's changes until the update reaches its readers. The zero
// value is empty.
type Delta[R comparable] struct {
	listed []runtime.Entry[R, int64]
	netted runtime.Table[R, int64]

	peak, idle int // the most changes at once, and the drains since it had nearly as many
}

// Add nets a change with the others. f records an overflow.
func (d *Delta[R]) Add(row R, n int64, f *runtime.Fault) {
	sum, _ := d.netted.Put(row)
	if *sum = f.Add(*sum, n); *sum == 0 {
		d.netted.Delete(row)
	}
}

// Append adds the change of a row that has no other. A Delta takes either Add or
// Append, never both.
func (d *Delta[R]) Append(row R, n int64) {
	d.listed = append(d.listed, runtime.Entry[R, int64]{Key: row, Val: n})
}

func (d *Delta[R]) entries() []runtime.Entry[R, int64] {
	if d.netted.Len() > 0 {
		return d.netted.Entries()
	}
	return d.listed
}

// Drain yields the changes, removals first, and then forgets them all.
func (d *Delta[R]) Drain(yield func(*R, int64) bool) {
	entries := d.entries()
	if len(entries) == 0 {
		return
	}
	more := true
	for i := 0; more && i < len(entries); i++ {
		more = entries[i].Val > 0 || yield(&entries[i].Key, entries[i].Val)
	}
	for i := 0; more && i < len(entries); i++ {
		more = entries[i].Val < 0 || yield(&entries[i].Key, entries[i].Val)
	}
	clear(d.listed)
	d.listed = d.listed[:0]
	d.netted.Clear()
	if d.peak = max(d.peak, len(entries)); d.peak <= keptChanges || len(entries) > d.peak/4 {
		d.idle = 0
	} else if d.idle++; d.idle == idleDrains {
		d.Release()
	}
}

// Release gives back the memory of an empty Delta.
func (d *Delta[R]) Release() {
	if len(d.entries()) == 0 {
		*d = Delta[R]{}
	}
}

// An Outlet holds a view's changes until they may be shown to its subscriber.
type Outlet[R comparable] struct {
	Delta[R]
	// Listening is true while the changes are wanted.
	Listening  bool
	subscriber func(R, int64) bool
}

// Subscribe sets or, with nil, removes the subscriber, and forgets what was held
// back from the one before.
func (o *Outlet[R]) Subscribe(subscriber func(R, int64) bool) {
	*o = Outlet[R]{Listening: subscriber != nil, subscriber: subscriber}
}

// Mute stops or resumes listening, and keeps what is held.
func (o *Outlet[R]) Mute(muted bool) { o.Listening = !muted && o.subscriber != nil }

// Negate reverses the changes that are held.
func (o *Outlet[R]) Negate() {
	entries := o.entries()
	for i := range entries {
		entries[i].Val = -entries[i].Val
	}
}

// Flush shows the changes to the subscriber, until it returns false.
func (o *Outlet[R]) Flush() {
	o.Drain(func(row *R, n int64) bool { return o.subscriber(*row, n) })
}
