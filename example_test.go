package mvivm_test

import (
	"fmt"
	"io/fs"

	"github.com/mvivm/mvivm"
)

func ExampleRuntimeSource() {
	files, err := fs.Glob(mvivm.RuntimeSource(), "runtime/decimal.go")
	fmt.Println(files, err)
	// Output: [runtime/decimal.go] <nil>
}
