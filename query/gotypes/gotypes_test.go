package gotypes_test

import (
	"fmt"
	"path"
	"strings"
	"testing"

	"github.com/mvivm/mvivm/query"
	"github.com/mvivm/mvivm/query/gotypes"
)

func describe(f query.Field) string {
	if f.Unusable != "" {
		return f.Unusable
	}
	name := func(n query.TypeName) string { return strings.TrimPrefix(path.Base(n.Path)+"."+n.Name, "..") }
	text := fmt.Sprintf("%v: %s over %s", f.Type, name(f.Go.Value), f.Go.Basic)
	switch f.Go.Null {
	case query.Pointer:
		text += " by pointer"
	case query.Generic:
		text += " in sql.Null"
	case query.Wrapper:
		text += " in " + name(f.Go.Wrapper) + "." + f.Go.Field
	}
	return text
}

func TestFind(t *testing.T) {
	structs, err := gotypes.Load("testdata/shop", "extra")
	if err != nil {
		t.Fatal(err)
	}
	for table, want := range map[string]map[string]string{
		"KINDS": {
			"Byte":     "int8: uint8 over uint8",
			"Uint":     "uint64: uint over uint",
			"Float":    "float32: float32 over float32",
			"Alias":    "int16: uint16 over uint16",
			"Stamp":    "time: Stamp over time.Time",
			"Duration": "int64: time.Duration over int64",
			"Decimal":  "decimal: runtime.Decimal over runtime.Decimal",
			"Price":    "decimal: Price over runtime.Decimal",
			"UUID":     "[16]byte: UUID over [16]byte",
			"Array":    "[4]byte: [4]byte over [4]byte",
			"Blob":     "[]byte: []byte over []byte",
			"Pointer":  "nullable int32: CustomerID over int32 by pointer",
			"Generic":  "nullable string: other.Code over string in sql.Null",
			"NullTime": "nullable time: time.Time over time.Time in sql.NullTime.Time",
			"Maybe":    "nullable string: string over string in Maybe[string].Value",
			"Tagged":   "int64: Tagged[OrderLine] over int64",
			"Exposed":  "int8: other.Exposed over int8",
			"private":  "bool: bool over bool",
			"Map":      "its type map[string]int is not a number",
			"Twice":    "its type **int is not a number",
			"Broken":   "its type does not compile",
			"Foreign":  "its type Tagged[time.Time] has a type argument from another package",
		},
		"remote": {"Hidden": "its type other.hidden is not exported", "secret": "it is not exported"},
		"extra":  {"N": "int64: int over int"},
		"Twin_A": {"A": "int64: int over int"},
	} {
		row, err := structs.Find(table)
		if err != nil || row == nil || len(row.Fields) != len(want) {
			t.Fatalf("%s: got %+v, %v", table, row, err)
		}
		for _, f := range row.Fields {
			if got := describe(f); want[f.Name] == "" || !strings.HasPrefix(got, want[f.Name]) {
				t.Errorf("%s.%s: got %q, want %q", table, f.Name, got, want[f.Name])
			}
		}
	}

	for table, want := range map[string]string{
		"twina":  "both TWINA and Twin_A could be",
		"scalar": "it is not a struct",
		"maybe":  "it has type parameters",
	} {
		if _, err := structs.Find(table); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want %q", table, err, want)
		}
	}
	if row, err := structs.Find("revenue"); row != nil || err != nil {
		t.Errorf("a variable was taken for a row type: %v, %v", row, err)
	}
	row, _ := structs.Find("OrderLine")
	if got := row.Fields[1].Pos.String(); !strings.HasSuffix(got, "shop.go:18:2") {
		t.Errorf("OrderLine.Note is at %s", got)
	}
}
