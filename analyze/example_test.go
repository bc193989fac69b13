package analyze_test

import (
	"fmt"

	"github.com/mvivm/mvivm/analyze"
)

func Example() {
	const a, b, c = 0, 1, 2
	triangle := analyze.Hypergraph{Atoms: []analyze.Set{analyze.Of(a, b), analyze.Of(b, c), analyze.Of(a, c)}}
	s := analyze.NewSolver()
	w, multivariate, exact := s.Widths(triangle)
	fmt.Println(triangle.Classify(triangle.Vars()), w, multivariate, exact)
	fmt.Println("update exponent", multivariate.Minus(1))
	fmt.Println("shares", s.Shares(triangle.Atoms))
	// Output:
	// cyclic 3/2 3/2 true
	// update exponent 1/2
	// shares [1/3 1/3 1/3]
}
