package lp_test

import (
	"fmt"
	"log"
	"math/big"

	"github.com/mvivm/mvivm/lp"
)

// The dual of packing a triangle's vertices is its fractional edge cover.
func ExampleMaximize() {
	o, l := big.NewInt(0), big.NewInt(1)
	s, err := lp.Maximize(lp.Problem{
		A: [][]*big.Int{{l, l, o}, {o, l, l}, {l, o, l}},
		B: []*big.Int{l, l, l},
		C: []*big.Int{l, l, l},
	})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(s.Value, s.Y)
	// Output: 3/2 [1/2 1/2 1/2]
}
