// Shop keeps a shop's revenue by country and category up to date, and prints
// each change of it:
//
//	go run ./examples/shop
//
// The tables are in schema.sql, and the view is in revenue.sql.
package main

//go:generate go tool mvivmgen -tests schema.sql revenue.sql

import (
	"database/sql"
	"fmt"
	"iter"
	"log"
	"slices"
	"time"

	"github.com/mvivm/mvivm/runtime"
)

// Customer is the row type of the table customers. The generator finds this and
// the next two by their names, and would write them if they were missing.
type Customer struct {
	ID      int64
	Name    string
	Country string
}

// Product is the row type of the table products.
type Product struct {
	ID       int64
	Name     string
	Category string
	Price    runtime.Decimal
}

// Order is the row type of the table orders.
type Order struct {
	ID          int64
	CustomerID  int64
	ProductID   int64
	Quantity    int32
	CancelledAt sql.NullTime
}

func main() {
	price := runtime.MustParseDecimal
	ada, bo := Customer{1, "Ada", "UK"}, Customer{2, "Bo", "SE"}
	atlas, tea := Product{1, "Atlas", "books", price("24.90")}, Product{2, "Tea", "food", price("3.10")}

	v := NewRevenue()
	v.LoadCustomers(slices.Values([]Customer{ada, bo}))
	v.LoadProducts(slices.Values([]Product{atlas, tea}))
	v.OnChange(func(row RevenueRow, diff int64) bool {
		fmt.Printf("  %+d %s\n", diff, describe(row))
		return true
	})

	fmt.Println("Ada orders an atlas:")
	v.InsertOrders(Order{ID: 1, CustomerID: ada.ID, ProductID: atlas.ID, Quantity: 1})

	fmt.Println("Bo's basket is one batch, so each group changes once:")
	atlases := Order{ID: 2, CustomerID: bo.ID, ProductID: atlas.ID, Quantity: 2}
	basket := v.Batch()
	basket.InsertOrders(atlases)
	basket.InsertOrders(Order{ID: 3, CustomerID: bo.ID, ProductID: tea.ID, Quantity: 3})
	basket.InsertOrders(Order{ID: 4, CustomerID: bo.ID, ProductID: tea.ID, Quantity: 1})
	basket.Commit()

	fmt.Println("The atlas's price is corrected:")
	atlas.Price = price("19.90")
	v.UpsertProducts(atlas)

	fmt.Println("Ada changes her name, which the view does not read, and then moves:")
	ada.Name = "Ada King"
	v.UpsertCustomers(ada)
	ada.Country = "SE"
	v.UpsertCustomers(ada)

	fmt.Println("Bo cancels the atlases:")
	atlases.CancelledAt = sql.NullTime{Time: time.Now(), Valid: true}
	v.UpsertOrders(atlases)

	fmt.Println("Order 4 is deleted:")
	v.DeleteOrdersByKey(4)

	fmt.Println("Revenue in SE:")
	printSorted(v.ByCountry("SE"))

	if err := v.Err(); err != nil {
		log.Fatal(err)
	}
}

func describe(row RevenueRow) string {
	return fmt.Sprintf("%s %-5s orders=%d total=%s", row.Country, row.Category, row.Orders, row.Total.StringFixed(2))
}

// printSorted sorts because a view's rows come in no particular order.
func printSorted(rows iter.Seq2[RevenueRow, int64]) {
	var lines []string
	for row := range rows {
		lines = append(lines, describe(row))
	}
	slices.Sort(lines)
	for _, line := range lines {
		fmt.Println("    ", line)
	}
}
