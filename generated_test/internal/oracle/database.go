// Package oracle says what a maintainer must answer, by recomputing its view
// from the tables, and checks a maintainer against that. It shares no code with
// the generator, whose faults it would then share.
package oracle

import (
	"fmt"
	"hash/maphash"
	"maps"
	"slices"

	"github.com/mvivm/mvivm/generated_test/internal/drive"
)

// Bag is rows with their multiplicities, none of which is zero.
type Bag map[drive.Row]int64

// Add changes a row's multiplicity by n.
func (b Bag) Add(row drive.Row, n int64) {
	if b[row] += n; b[row] == 0 {
		delete(b, row)
	}
}

// Minus returns the changes that lead from old to b.
func (b Bag) Minus(old Bag) Bag {
	diff := Bag{}
	for row, n := range b {
		if n != old[row] {
			diff[row] = n - old[row]
		}
	}
	for row, n := range old {
		if b[row] == 0 {
			diff[row] = -n
		}
	}
	return diff
}

// Rows lists the distinct rows in order.
func (b Bag) Rows() []drive.Row { return slices.Sorted(maps.Keys(b)) }

func (b Bag) String() string {
	var entries []drive.Entry
	for _, row := range b.Rows() {
		entries = append(entries, drive.Entry{Row: row, N: b[row]})
	}
	return abridge(entries)
}

func abridge(entries []drive.Entry) string {
	const most = 24
	if len(entries) > most {
		return fmt.Sprintf("%v and %d more", entries[:most], len(entries)-most)
	}
	return fmt.Sprint(entries)
}

// Sum adds up entries.
func Sum(entries []drive.Entry) Bag {
	b := make(Bag, len(entries))
	for _, e := range entries {
		b.Add(e.Row, e.N)
	}
	return b
}

// Table describes a table.
type Table struct {
	Name    string // the T of InsertT
	Columns []Column
	Key     []int // nil for a bag
	Primary bool  // has Upsert and DeleteByKey
}

// Column describes a column.
type Column struct {
	Name, Type string
	Nullable   bool
	// Values are the cells that random rows draw from, the likelier first.
	Values []string
}

// Database is the contents of some tables.
type Database struct {
	tables map[string]Table
	rows   map[string]Bag
	byKey  map[tableRow]drive.Row
	saved  map[string]Bag
	hash   uint64 // of the contents, however they came about
}

type tableRow struct {
	table string
	row   drive.Row
}

var hashSeed = maphash.MakeSeed()

// NewDatabase returns empty tables.
func NewDatabase(tables []Table) *Database {
	db := &Database{tables: map[string]Table{}, rows: map[string]Bag{}, byKey: map[tableRow]drive.Row{}}
	for _, t := range tables {
		db.tables[t.Name], db.rows[t.Name] = t, Bag{}
	}
	return db
}

// Table returns a table's rows, which the caller must not change.
func (db *Database) Table(name string) Bag { return db.rows[name] }

// Apply does what op does to a maintainer's tables, and returns what the call must.
func (db *Database) Apply(op drive.Op) bool {
	switch op.Kind {
	case drive.Insert:
		if key, keyed := db.key(op.Table, op.Row); keyed {
			if _, taken := db.byKey[key]; taken {
				return false
			}
		}
		db.add(op.Table, op.Row, 1)
		return true
	case drive.Delete:
		if db.rows[op.Table][op.Row] == 0 {
			return false
		}
		db.add(op.Table, op.Row, -1)
		return true
	case drive.DeleteByKey:
		row, ok := db.byKey[tableRow{op.Table, op.Row}]
		if ok {
			db.add(op.Table, row, -1)
		}
		return ok
	case drive.Upsert:
		db.Apply(drive.Op{Kind: drive.DeleteByKey, Table: op.Table, Row: op.Row.Pick(db.tables[op.Table].Key)})
		db.add(op.Table, op.Row, 1)
	case drive.Load:
		for _, row := range op.Rows {
			db.Apply(drive.Op{Kind: drive.Insert, Table: op.Table, Row: row})
		}
	case drive.Batch:
		for _, op := range op.Ops {
			db.Apply(op)
		}
	case drive.Save:
		db.saved = map[string]Bag{}
		for name, rows := range db.rows {
			db.saved[name] = maps.Clone(rows)
		}
	case drive.Restore:
		for name, rows := range db.saved {
			for row, n := range db.rows[name] {
				db.add(name, row, -n)
			}
			for row, n := range rows {
				db.add(name, row, n)
			}
		}
	}
	return false
}

func (db *Database) key(table string, row drive.Row) (key tableRow, keyed bool) {
	columns := db.tables[table].Key
	return tableRow{table, row.Pick(columns)}, columns != nil
}

func (db *Database) add(table string, row drive.Row, n int64) {
	db.rows[table].Add(row, n)
	db.hash += uint64(n) * maphash.Comparable(hashSeed, tableRow{table, row})
	if key, keyed := db.key(table, row); keyed && n > 0 {
		db.byKey[key] = row
	} else if keyed {
		delete(db.byKey, key)
	}
}
