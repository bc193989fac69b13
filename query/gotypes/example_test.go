package gotypes_test

import (
	"fmt"
	"log"

	"github.com/mvivm/mvivm/query/gotypes"
)

func ExampleLoad() {
	structs, err := gotypes.Load("testdata/shop")
	if err != nil {
		log.Fatal(err)
	}
	row, err := structs.Find("order_line")
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(row.Name.Name)
	for _, f := range row.Fields {
		fmt.Printf("%s %q: %v\n", f.Name, f.Column, f.Type)
	}
	// Output:
	// OrderLine
	// Customer "buyer": int32
	// Note "": nullable string
}
