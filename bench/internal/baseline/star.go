package baseline

import "github.com/mvivm/mvivm/bench/internal/row"

// Group names a row of the revenue report.
type Group struct{ Region, Category string }

// Total is a group's sales.
type Total struct{ Count, Sum int64 }

// Revenue sums sales by their customer's region and their product's category.
type Revenue struct {
	regions, categories   map[string]string
	sales                 map[int64]row.Sale
	byCustomer, byProduct index[string] // the sales that a dimension's update moves
	Groups                map[Group]*Total
}

// NewRevenue returns a maintainer of empty tables.
func NewRevenue() *Revenue {
	return &Revenue{
		regions: map[string]string{}, categories: map[string]string{}, sales: map[int64]row.Sale{},
		byCustomer: index[string]{}, byProduct: index[string]{}, Groups: map[Group]*Total{},
	}
}

// InsertSale adds s unless its key is present.
func (r *Revenue) InsertSale(s row.Sale) bool {
	if _, ok := r.sales[s.ID]; ok {
		return false
	}
	r.sales[s.ID] = s
	r.byCustomer.add(s.Customer, s.ID)
	r.byProduct.add(s.Product, s.ID)
	r.join(s, +1)
	return true
}

// DeleteSale removes s if it is present.
func (r *Revenue) DeleteSale(s row.Sale) bool {
	if held, ok := r.sales[s.ID]; !ok || held != s {
		return false
	}
	delete(r.sales, s.ID)
	r.byCustomer.remove(s.Customer, s.ID)
	r.byProduct.remove(s.Product, s.ID)
	r.join(s, -1)
	return true
}

// UpsertCustomer adds a customer, or moves one to another region.
func (r *Revenue) UpsertCustomer(c row.Customer) {
	old, had := r.regions[c.ID]
	if had && old == c.Region {
		return
	}
	r.regions[c.ID] = c.Region
	for id := range r.byCustomer[c.ID] {
		s := r.sales[id]
		if category, ok := r.categories[s.Product]; ok {
			if had {
				r.add(Group{old, category}, s.Amount, -1)
			}
			r.add(Group{c.Region, category}, s.Amount, +1)
		}
	}
}

// UpsertProduct adds a product, or moves one to another category.
func (r *Revenue) UpsertProduct(p row.Product) {
	old, had := r.categories[p.ID]
	if had && old == p.Category {
		return
	}
	r.categories[p.ID] = p.Category
	for id := range r.byProduct[p.ID] {
		s := r.sales[id]
		if region, ok := r.regions[s.Customer]; ok {
			if had {
				r.add(Group{region, old}, s.Amount, -1)
			}
			r.add(Group{region, p.Category}, s.Amount, +1)
		}
	}
}

func (r *Revenue) join(s row.Sale, diff int64) {
	if region, ok := r.regions[s.Customer]; ok {
		if category, ok := r.categories[s.Product]; ok {
			r.add(Group{region, category}, s.Amount, diff)
		}
	}
}

func (r *Revenue) add(g Group, amount, diff int64) {
	t := r.Groups[g]
	if t == nil {
		t = new(Total)
		r.Groups[g] = t
	}
	t.Sum += diff * amount
	if t.Count += diff; t.Count == 0 {
		delete(r.Groups, g)
	}
}
