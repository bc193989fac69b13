// Package row declares the rows that the baselines and the generated maintainers share.
package row

// Edge is a directed edge.
type Edge struct{ Src, Dst int64 }

// Customer is a dimension of the star join.
type Customer struct{ ID, Region string }

// Product is a dimension of the star join.
type Product struct{ ID, Category string }

// Sale is the fact of the star join.
type Sale struct {
	ID                int64
	Customer, Product string
	Amount            int64
}

// Triangle is a result of E(a,b), E(b,c), E(a,c).
type Triangle struct{ A, B, C int64 }

// Quad is a 3-path or a 4-clique.
type Quad struct{ A, B, C, D int64 }
