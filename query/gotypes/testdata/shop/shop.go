// Package shop does not compile: it calls an API that is yet to be generated.
package shop

import (
	"database/sql"
	"time"

	"github.com/mvivm/mvivm/query/gotypes/testdata/shop/other"
	"github.com/mvivm/mvivm/runtime"
)

var revenue = NewRevenue()

type CustomerID int32

type OrderLine struct {
	Customer CustomerID `db:"buyer"`
	Note     sql.NullString
	Cache    []int `db:"-"`
}

type (
	Alias         = uint16
	Stamp         time.Time
	Price         runtime.Decimal
	UUID          [16]byte
	Tagged[T any] int64
	Maybe[T any]  struct {
		Valid bool
		Value T
	}
)

type Kinds struct {
	Byte     byte
	Uint     uint
	Float    float32
	Alias    Alias
	Stamp    Stamp
	Duration time.Duration
	Decimal  runtime.Decimal
	Price    Price
	UUID     UUID
	Array    [4]byte
	Blob     []byte
	Pointer  *CustomerID
	Generic  sql.Null[other.Code]
	NullTime sql.NullTime
	Maybe    Maybe[string]
	Tagged   Tagged[OrderLine]
	Exposed  other.Exposed
	private  bool
	_        int

	Map     map[string]int
	Twice   **int
	Broken  Undefined
	Foreign Tagged[time.Time]
}

type (
	Remote = other.Row
	Twin_A struct{ A int }
	TWINA  struct{ A int }
	Scalar int
)
