// Package columns has a column of every type and every nullable form, in row
// types like those that sqlc writes.
package columns

import (
	"database/sql"
	"time"

	"github.com/mvivm/mvivm/runtime"
)

//go:generate go tool mvivmgen columns.sql

type (
	// UUID is a named byte array.
	UUID [16]byte
	// Status is an enumeration.
	Status string
	// Level is an alias.
	Level = int16
)

// NullStatus is a Status that may be NULL.
type NullStatus struct {
	Status Status
	Valid  bool
}

// Plain has no nullable column.
type Plain struct {
	Tiny     int8
	Level    Level
	Medium   int32
	Native   int
	Octet    uint8
	Port     uint16
	Serial   uint32
	Huge     uint64
	Single   float32
	Ratio    float64
	Flag     bool
	Title    string `db:"name"`
	State    Status
	Stamp    time.Time
	Token    UUID
	Price    runtime.Decimal
	Cost     string // a NUMERIC
	Data     []byte
	Computed func() `db:"-"`
}

// Optional has only nullable columns.
type Optional struct {
	Pointer *int64
	Due     *time.Time
	Generic sql.Null[UUID]
	Big     sql.NullInt64
	Medium  sql.NullInt32
	Small   sql.NullInt16
	Octet   sql.NullByte
	Note    sql.NullString
	Flag    sql.NullBool
	Ratio   sql.NullFloat64
	Stamp   sql.NullTime
	State   NullStatus
}
