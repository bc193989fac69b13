package shard_test

import (
	"fmt"

	"github.com/mvivm/mvivm/runtime/shard"
)

// The triangle R(a, b), S(b, c), T(a, c) gives each variable the cube root of
// the cells. A row of R goes to every bucket of c.
func ExampleShape_Grid() {
	third := shard.Axis{Num: 1, Den: 3}
	shape := shard.Shape{Axes: []shard.Axis{third, third, third}, Atoms: [][]int{{0, 1}, {1, 2}, {0, 2}}}
	grid := shape.Grid(64)
	fmt.Println(grid.Share(0), grid.Share(1), grid.Share(2))
	fmt.Println(grid.Spread(0))
	// Output:
	// 4 4 4
	// [0 16 32 48]
}
