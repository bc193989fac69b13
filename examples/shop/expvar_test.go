package main

import (
	"encoding/json"
	"expvar"
	"fmt"
	"sync"

	"github.com/mvivm/mvivm/runtime"
)

var metrics = expvar.NewMap("views")

// expvar calls the function on the goroutine that serves /debug/vars, so the
// function takes the lock that the writer holds during updates.
func Example_expvar() {
	var mu sync.RWMutex
	v := NewRevenue()
	metrics.Set("revenue", expvar.Func(func() any {
		mu.RLock()
		defer mu.RUnlock()
		return v.Stats()
	}))

	mu.Lock()
	v.InsertCustomers(Customer{1, "Ada", "UK"})
	v.InsertCustomers(Customer{2, "Bo", "SE"})
	v.DeleteCustomersByKey(1)
	mu.Unlock()

	var served struct{ Revenue runtime.Stats }
	if err := json.Unmarshal([]byte(expvar.Get("views").String()), &served); err != nil {
		fmt.Println(err)
	}
	fmt.Println("updates:", served.Revenue.Updates, "rows:", served.Revenue.Rows)
	// Output: updates: 3 rows: 1
}
