package runtime_test

import (
	"fmt"

	"github.com/mvivm/mvivm/runtime"
)

func ExampleDecimal() {
	price := runtime.MustParseDecimal("19.90")
	fmt.Println(price, price.StringFixed(2))
	fmt.Println(price == runtime.NewDecimal(199, 1), price.Cmp(runtime.NewDecimal(20, 0)))
	// Output:
	// 19.9 19.90
	// true -1
}
