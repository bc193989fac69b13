package shard

import (
	"fmt"
	"math/big"
	"math/bits"
	"slices"
	"sort"
)

// MaxCells is the most cells that a view can be spread over.
const MaxCells = 1024

// Shape is what partitioning needs to know of a query.
type Shape struct {
	Axes  []Axis
	Atoms [][]int // for each atom, the axes that it binds
}

// Axis is a variable whose ideal share of p cells is p^(Num/Den).
type Axis struct{ Num, Den int }

// Grid is a shape with whole shares. Stored data depends on which cell a row
// goes to, so its arithmetic is exact and must never change.
type Grid struct {
	cells   int
	shares  []int
	strides []int
	spread  [][]int
}

// Grid rounds the shares to use at most the given number of cells. It panics
// unless that number is between 1 and [MaxCells].
func (s Shape) Grid(cells int) *Grid {
	if cells < 1 || cells > MaxCells {
		panic(fmt.Sprintf("shard: %d cells asked for, but the range is 1 to %d", cells, MaxCells))
	}
	g := &Grid{cells: 1, shares: s.round(cells)}
	for _, share := range g.shares {
		g.strides = append(g.strides, g.cells)
		g.cells *= share
	}
	for _, bound := range s.Atoms {
		offsets := []int{0}
		for axis, share := range g.shares {
			if slices.Contains(bound, axis) {
				continue
			}
			first := len(offsets)
			for bucket := 1; bucket < share; bucket++ {
				for _, offset := range offsets[:first] {
					offsets = append(offsets, offset+bucket*g.strides[axis])
				}
			}
		}
		g.spread = append(g.spread, offsets)
	}
	return g
}

// round takes the floor of each ideal share, then keeps raising whichever
// share lightens the cells most, while the grid still fits.
func (s Shape) round(cells int) []int {
	shares := make([]int, len(s.Axes))
	for i, axis := range s.Axes {
		limit := power(cells, axis.Num)
		shares[i] = sort.Search(cells, func(n int) bool { return power(n+1, axis.Den).Cmp(limit) > 0 })
	}
	for {
		best, bestCopies, bestUsed := -1, 0, 0
		for i := range shares {
			shares[i]++
			copies, used := s.load(shares)
			shares[i]--
			if used <= cells && (best < 0 || copies*bestUsed < bestCopies*used) {
				best, bestCopies, bestUsed = i, copies, used
			}
		}
		if best < 0 {
			return shares
		}
		shares[best]++
	}
}

// load gives the copies made of one row per atom, and the cells that share them.
func (s Shape) load(shares []int) (copies, cells int) {
	cells = 1
	for _, share := range shares {
		cells *= share
	}
	for _, bound := range s.Atoms {
		n := cells
		for _, axis := range bound {
			n /= shares[axis]
		}
		copies += n
	}
	return copies, cells
}

func power(base, exponent int) *big.Int {
	return new(big.Int).Exp(big.NewInt(int64(base)), big.NewInt(int64(exponent)), nil)
}

// Cells is the number of cells in use: the product of the shares.
func (g *Grid) Cells() int { return g.cells }

// Share is the number of buckets along an axis.
func (g *Grid) Share(axis int) int { return g.shares[axis] }

// Offset is what a value on an axis adds to a cell's number. The sum over an
// atom's axes is the first cell that its row goes to.
func (g *Grid) Offset(axis int, value Hash) int {
	// Hashing the axis in keeps rows such as (x, x) off the grid's diagonal.
	return value.Int(int64(axis)).bucket(g.shares[axis]) * g.strides[axis]
}

// Spread lists the cells that an atom's row goes to, relative to the first.
// The caller must not change the slice.
func (g *Grid) Spread(atom int) []int { return g.spread[atom] }

func (h Hash) bucket(n int) int {
	high, _ := bits.Mul64(uint64(h), uint64(n))
	return int(high)
}
