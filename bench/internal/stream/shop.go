package stream

import (
	"fmt"

	"github.com/mvivm/mvivm/bench/internal/row"
)

// A Shop holds the tables of the star join, and changes to its dimensions.
type Shop struct {
	Customers, Moves  []row.Customer
	Products, Refiles []row.Product
	Sales             []row.Sale
}

// How many sales there are to each customer who moves, and to each product that changes category.
const (
	SalesPerMove   = 100
	SalesPerRefile = 1000
)

// NewShop returns n sales among n/20 customers in 25 regions and n/100 products in 40 categories.
func NewShop(n int) Shop {
	r := seeded(5)
	customers, products := max(n/20, 1), max(n/100, 1)
	// Each row has strings of its own, as rows that were parsed or scanned do.
	customer := func(i int) row.Customer {
		return row.Customer{ID: fmt.Sprintf("customer-%07d", i), Region: fmt.Sprint("region-", r.IntN(25))}
	}
	product := func(i int) row.Product {
		return row.Product{ID: fmt.Sprintf("product-%06d", i), Category: fmt.Sprint("category-", r.IntN(40))}
	}
	var s Shop
	for i := range customers {
		s.Customers = append(s.Customers, customer(i))
	}
	for i := range products {
		s.Products = append(s.Products, product(i))
	}
	for i := range n {
		c, p := customer(r.IntN(customers)), product(r.IntN(products))
		s.Sales = append(s.Sales, row.Sale{ID: int64(i), Customer: c.ID, Product: p.ID, Amount: r.Int64N(10000)})
		if i%SalesPerMove == 0 {
			s.Moves = append(s.Moves, customer(r.IntN(customers)))
		}
		if i%SalesPerRefile == 0 {
			s.Refiles = append(s.Refiles, product(r.IntN(products)))
		}
	}
	return s
}
