// Package order keeps rows sorted, for ORDER BY, LIMIT, window functions and
// comparisons with a value that moves. It serves generated code.
//
// Glossary:
//
//   - copy: one of the times that a bag holds a row.
//   - position: the number of copies before a copy.
//   - partition: the rows that agree on the columns of PARTITION BY.
//   - peers: rows of one partition that no key of the order tells apart.
package order

import (
	"slices"
	"unsafe"
)

// A Tree is a sorted bag: a B+ tree that counts the copies beneath each branch, so
// that finding a row or a position takes logarithmic time. The zero value is empty.
type Tree[R any] struct {
	root   *node[R]
	copies int64
	rows   int

	// probe is the row being added. A pointer to an argument would escape.
	probe R
	// spare lists a few emptied leaves and branches, so that churn allocates nothing.
	spare  [2]*node[R]
	spares [2]int
	nodes  int
}

// node is a leaf of rows and their copies, or a branch with a lower bound of each
// child's rows and their total of copies.
type node[R any] struct {
	rows     []R
	copies   []int64
	children []*node[R] // nil in a leaf
	next     *node[R]   // the following leaf
}

const (
	nodeBytes = 2048
	maxSpares = 16
)

// width is the most rows in a node.
func width[R any]() int {
	var row R
	return max(8, min(64, nodeBytes/max(1, int(unsafe.Sizeof(row)))))
}

// Len returns the number of different rows.
func (t *Tree[R]) Len() int { return t.rows }

// Copies returns the number of copies of all rows.
func (t *Tree[R]) Copies() int64 { return t.copies }

// Bytes returns the memory held, apart from what values point to.
func (t *Tree[R]) Bytes() int {
	return t.nodes * (int(unsafe.Sizeof(*t.root)) + width[R]()*(int(unsafe.Sizeof(t.probe))+8))
}

// Add changes a row's copies by n, and returns the position that its first copy has
// or had. Every call must pass the same total order.
func (t *Tree[R]) Add(row R, n int64, compare func(a, b *R) int) (position int64) {
	if t.root == nil {
		t.root = t.newNode(false)
	}
	t.probe = row
	if len(t.root.rows) == width[R]() {
		top := t.newNode(true)
		top.insert(0, &t.root.rows[0], t.copies, t.root)
		t.root = top
	}
	position = t.add(t.root, n, compare)
	t.copies += n
	if old := t.root; len(old.children) == 1 {
		t.root = old.children[0]
		t.free(old)
	}
	return position
}

// add changes the probe's copies beneath a node that has room.
func (t *Tree[R]) add(at *node[R], n int64, compare func(a, b *R) int) (position int64) {
	if at.children == nil {
		i := at.count(0, func(r *R) bool { return compare(r, &t.probe) < 0 })
		position = sum(at.copies[:i])
		if i == len(at.rows) || compare(&at.rows[i], &t.probe) != 0 {
			at.insert(i, &t.probe, n, nil)
			t.rows++
		} else if at.copies[i] += n; at.copies[i] == 0 {
			at.remove(i, i+1)
			t.rows--
		}
		return position
	}
	i := at.count(1, func(r *R) bool { return compare(r, &t.probe) <= 0 }) - 1
	if len(at.children[i].rows) == width[R]() {
		t.split(at, i)
		if compare(&at.rows[i+1], &t.probe) <= 0 {
			i++
		}
	}
	position = sum(at.copies[:i]) + t.add(at.children[i], n, compare)
	at.copies[i] += n
	if len(at.children[i].rows) < width[R]()/3 && len(at.children) > 1 {
		t.balance(at, max(i-1, 0))
	}
	return position
}

// count returns the index of the first row, from first on, for which before is false.
func (n *node[R]) count(first int, before func(*R) bool) int {
	for last := len(n.rows); first < last; {
		if middle := int(uint(first+last) >> 1); before(&n.rows[middle]) {
			first = middle + 1
		} else {
			last = middle
		}
	}
	return first
}

func sum(copies []int64) (total int64) {
	for _, n := range copies {
		total += n
	}
	return total
}

// spliced is slices.Insert for values that lie elsewhere. That function's care for the
// others is much code to compile for each type of row.
func spliced[T any](s []T, i int, values ...T) []T {
	s = append(s, values...)
	copy(s[i+len(values):], s[i:])
	copy(s[i:], values)
	return s
}

func (n *node[R]) insert(i int, row *R, copies int64, child *node[R]) {
	n.rows, n.copies = spliced(n.rows, i, *row), spliced(n.copies, i, copies)
	if child != nil {
		n.children = spliced(n.children, i, child)
	}
}

func (n *node[R]) remove(from, to int) {
	n.rows, n.copies = slices.Delete(n.rows, from, to), slices.Delete(n.copies, from, to)
	if n.children != nil {
		n.children = slices.Delete(n.children, from, to)
	}
}

// move takes some entries of another node to index i.
func (n *node[R]) move(i int, other *node[R], from, to int) {
	n.rows, n.copies = spliced(n.rows, i, other.rows[from:to]...), spliced(n.copies, i, other.copies[from:to]...)
	if n.children != nil {
		n.children = spliced(n.children, i, other.children[from:to]...)
	}
	other.remove(from, to)
}

// split halves the i'th child.
func (t *Tree[R]) split(parent *node[R], i int) {
	left := parent.children[i]
	right := t.newNode(left.children != nil)
	right.move(0, left, len(left.rows)/2, len(left.rows))
	left.next, right.next = right, left.next
	moved := sum(right.copies)
	parent.copies[i] -= moved
	parent.insert(i+1, &right.rows[0], moved, right)
}

// balance merges the i'th child with the next, or else evens them out.
func (t *Tree[R]) balance(parent *node[R], i int) {
	left, right := parent.children[i], parent.children[i+1]
	if right.children != nil {
		right.rows[0] = parent.rows[i+1]
	}
	a, b := len(left.rows), len(right.rows)
	switch half := (a + b) / 2; {
	case a+b <= width[R]()*3/4:
		left.move(a, right, 0, b)
		left.next = right.next
		parent.copies[i] += parent.copies[i+1]
		parent.remove(i+1, i+2)
		t.free(right)
		return
	case a < half:
		left.move(a, right, 0, half-a)
	default:
		right.move(0, left, half, a)
	}
	parent.rows[i+1], parent.copies[i], parent.copies[i+1] = right.rows[0], sum(left.copies), sum(right.copies)
}

func kind(branch bool) int {
	if branch {
		return 1
	}
	return 0
}

func (t *Tree[R]) newNode(branch bool) *node[R] {
	if k := kind(branch); t.spare[k] != nil {
		n := t.spare[k]
		t.spare[k], n.next = n.next, nil
		t.spares[k]--
		return n
	}
	t.nodes++
	n := &node[R]{rows: make([]R, 0, width[R]()), copies: make([]int64, 0, width[R]())}
	if branch {
		n.children = make([]*node[R], 0, width[R]())
	}
	return n
}

func (t *Tree[R]) free(n *node[R]) {
	k := kind(n.children != nil)
	if t.spares[k] == maxSpares {
		t.nodes--
		return
	}
	n.remove(0, len(n.rows))
	t.spare[k], n.next = n, t.spare[k]
	t.spares[k]++
}

// Search returns the position of the first row for which before is false. before
// must be true of some first rows of the order and of no others, held or not.
func (t *Tree[R]) Search(before func(*R) bool) (position int64) {
	at := t.root
	if at == nil {
		return 0
	}
	for at.children != nil {
		i := at.count(1, before) - 1
		position += sum(at.copies[:i])
		at = at.children[i]
	}
	return position + sum(at.copies[:at.count(0, before)])
}

// locate finds the row at a position, and how many of its copies come before that.
func (t *Tree[R]) locate(position int64) (leaf *node[R], i int, skipped int64) {
	for at := t.root; ; at = at.children[i] {
		for i = 0; position >= at.copies[i]; i++ {
			position -= at.copies[i]
		}
		if at.children == nil {
			return at, i, position
		}
	}
}

// Each yields, in order, the rows at the positions from first to before end, each
// with its copies there. A row is valid until the next Add.
func (t *Tree[R]) Each(first, end int64, yield func(*R, int64) bool) {
	left := min(end, t.copies) - first
	if left <= 0 {
		return
	}
	for leaf, i, skipped := t.locate(first); left > 0; i, skipped = i+1, 0 {
		if i == len(leaf.rows) {
			leaf, i = leaf.next, 0
		}
		n := min(leaf.copies[i]-skipped, left)
		if left -= n; !yield(&leaf.rows[i], n) {
			return
		}
	}
}

// All yields every row in order.
func (t *Tree[R]) All(yield func(*R, int64) bool) { t.Each(0, t.copies, yield) }

// Matching yields in order the rows for which side is zero. It must be negative for
// the rows before those, and positive after them.
func (t *Tree[R]) Matching(side func(*R) int, yield func(*R, int64) bool) {
	t.Each(t.Search(func(r *R) bool { return side(r) < 0 }), t.copies, func(r *R, n int64) bool { return side(r) == 0 && yield(r, n) })
}

// Has reports whether side is zero for some row.
func (t *Tree[R]) Has(side func(*R) int) (found bool) {
	t.Matching(side, func(*R, int64) bool {
		found = true
		return false
	})
	return found
}

// first returns the least row of a tree that is not empty, even one whose copies
// are negative.
func (t *Tree[R]) first() (*R, int64) {
	at := t.root
	for at.children != nil {
		at = at.children[0]
	}
	return &at.rows[0], at.copies[0]
}

// After is the comparison of two rows that differ: +1 if the first comes after the
// second, and otherwise -1.
func After(after bool) int {
	if after {
		return 1
	}
	return -1
}
