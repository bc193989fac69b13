package columns

import (
	"bytes"
	"database/sql"
	"errors"
	"io"
	"maps"
	"math"
	"reflect"
	"testing"
	"time"

	"github.com/mvivm/mvivm/runtime"
)

var (
	// moment is too early for UnixNano.
	moment = time.Date(1500, 3, 4, 12, 0, 0, 1, time.UTC)
	east   = time.FixedZone("east", 5*3600)
	token  = UUID{0: 1, 15: 255}
)

func extremes() Plain {
	return Plain{
		Tiny: math.MinInt8, Level: math.MaxInt16, Medium: math.MinInt32, Native: math.MaxInt,
		Octet: math.MaxUint8, Port: math.MaxUint16, Serial: math.MaxUint32, Huge: math.MaxUint64,
		Single: 0.1, Ratio: math.SmallestNonzeroFloat64, Flag: true, Title: "naïve\x00\xff", State: "open",
		Stamp: moment, Token: token, Price: runtime.MustParseDecimal("-99999999999999.9999"), Cost: "12.50", Data: []byte{0, 1},
	}
}

// partner joins extremes.
func partner() Optional {
	p := extremes()
	return Optional{
		Pointer: new(int64(p.Tiny)),
		Due:     new(moment.In(east)),
		Generic: valid(token),
		Big:     sql.NullInt64{Int64: int64(p.Serial), Valid: true},
		Medium:  sql.NullInt32{Int32: int32(p.Port), Valid: true},
		Small:   sql.NullInt16{Int16: p.Level, Valid: true},
		Octet:   sql.NullByte{Byte: 200, Valid: true},
		Note:    sql.NullString{String: p.Title, Valid: true},
		Flag:    sql.NullBool{Bool: true, Valid: true},
		Ratio:   sql.NullFloat64{Float64: float64(p.Single), Valid: true},
		Stamp:   sql.NullTime{Valid: true},
		State:   NullStatus{Status: p.State, Valid: true},
	}
}

func valid[T any](v T) sql.Null[T] { return sql.Null[T]{V: v, Valid: true} }

func restore(t *testing.T, from io.WriterTo, to io.ReaderFrom) {
	t.Helper()
	var snapshot bytes.Buffer
	if _, err := from.WriteTo(&snapshot); err != nil {
		t.Fatal(err)
	}
	if _, err := to.ReadFrom(&snapshot); err != nil {
		t.Fatal(err)
	}
}

func TestPlainValuesComeBack(t *testing.T) {
	v, restored, p := NewPlainRows(), NewPlainRows(), extremes()
	v.InsertPlain(p)
	restore(t, v, restored)
	want := []PlainRowsRow{{
		Tiny: p.Tiny, Level: p.Level, Medium: p.Medium, Native: p.Native, Octet: p.Octet, Port: p.Port, Serial: p.Serial, Huge: p.Huge,
		Single: p.Single, Ratio: p.Ratio, Flag: p.Flag, Name: p.Title, State: p.State,
		Stamp: p.Stamp, Token: p.Token, Price: p.Price, Cost: p.Cost, Data: []byte{0, 1},
	}}
	p.Data[0] = 9 // the caller's slice is the caller's
	for _, v := range []*PlainRows{v, restored} {
		var got []PlainRowsRow
		for row := range v.All() {
			got = append(got, row)
		}
		if !reflect.DeepEqual(got, want) {
			t.Errorf("got %v\nwant %v", got, want)
		}
		if !v.DeletePlain(extremes()) {
			t.Error("the row is not there to delete")
		}
	}
}

func TestEqualValuesInOtherForms(t *testing.T) {
	now := time.Now() // has a monotonic reading
	a := Plain{Single: float32(math.NaN()), Stamp: now, Price: runtime.MustParseDecimal("1.5"), Cost: "7"}
	b := Plain{
		Single: math.Float32frombits(0xffc00001), Ratio: math.Copysign(0, -1), Stamp: now.Round(0).In(east),
		Price: runtime.MustParseDecimal("1.500"), Cost: "7.00", Data: []byte{},
	}
	v := NewPlainRows()
	v.InsertPlain(a)
	if !v.DeletePlain(b) || v.DeletePlain(a) || v.Err() != nil {
		t.Errorf("%v and %v are different rows; Err() = %v", a, b, v.Err())
	}
}

func TestBadDecimalSetsErr(t *testing.T) {
	v := NewPlainRows()
	v.InsertPlain(Plain{Cost: "twelve"})
	if !errors.Is(v.Err(), runtime.ErrInvalidValue) || count(v) != 0 {
		t.Errorf("Err() = %v, with %d rows", v.Err(), count(v))
	}
}

func count(v *PlainRows) (n int) {
	for range v.All() {
		n++
	}
	return n
}

func TestOptionalValuesComeBack(t *testing.T) {
	v, restored, o := NewOptionalRows(), NewOptionalRows(), partner()
	v.InsertOptional(o)
	v.InsertOptional(Optional{})
	// What stands beside a false Valid means nothing.
	v.InsertOptional(Optional{Generic: sql.Null[UUID]{V: token}, Big: sql.NullInt64{Int64: 5}, State: NullStatus{Status: "stale"}})
	restore(t, v, restored)
	full := OptionalRowsRow{
		Pointer: valid(*o.Pointer), Due: valid(moment), Generic: o.Generic, Big: valid(o.Big.Int64), Medium: valid(o.Medium.Int32),
		Small: valid(o.Small.Int16), Octet: valid(o.Octet.Byte), Note: valid(o.Note.String), Flag: valid(true),
		Ratio: valid(o.Ratio.Float64), Stamp: valid(time.Time{}), State: valid(o.State.Status),
	}
	*o.Pointer = 9 // the caller's pointer is the caller's
	for _, v := range []*OptionalRows{v, restored} {
		if got, want := maps.Collect(v.All()), map[OptionalRowsRow]int64{full: 1, {}: 1}; !maps.Equal(got, want) {
			t.Errorf("got %v\nwant %v", got, want)
		}
		if !v.Contains(full) || !v.DeleteOptional(partner()) || v.Contains(full) {
			t.Error("an equal row behind other pointers is not found")
		}
	}
}

func TestJoinAcrossTypes(t *testing.T) {
	v := NewMatches()
	v.InsertPlain(extremes())
	v.InsertPlain(Plain{Cost: "0"})
	v.InsertOptional(partner())
	v.InsertOptional(Optional{}) // NULL does not join zero
	near := partner()
	near.Due = new(moment.Add(time.Nanosecond))
	v.InsertOptional(near)
	near = partner()
	*near.Pointer += 256 // the same once cut to a byte
	v.InsertOptional(near)
	if got, want := maps.Collect(v.All()), map[MatchesRow]int64{{N: 1, Latest: valid(moment)}: 1}; !maps.Equal(got, want) {
		t.Errorf("got %v, want %v; Err() = %v", got, want, v.Err())
	}
}
