package drive

import (
	"database/sql"
	"fmt"
	"reflect"
	"strconv"
	"strings"
	"time"

	"github.com/mvivm/mvivm/runtime"
)

var (
	timeType    = reflect.TypeFor[time.Time]()
	decimalType = reflect.TypeFor[runtime.Decimal]()
)

// FloatCell is the cell of a float. Whole numbers read as integers do, and -0 as 0.
func FloatCell(f float64) string {
	if f == 0 {
		return "0"
	}
	return strconv.FormatFloat(f, 'f', -1, 64)
}

// DecimalCell is the cell of a decimal: its digits without trailing zeros.
func DecimalCell(digits string) string {
	if !strings.Contains(digits, ".") {
		return digits
	}
	return strings.TrimSuffix(strings.TrimRight(digits, "0"), ".")
}

func formatRow(v reflect.Value) Row {
	text := make([]byte, 0, 64)
	for i := range v.NumField() {
		if i > 0 {
			text = append(text, '\t')
		}
		text = append(text, formatCell(v.Field(i))...)
	}
	return Row(text)
}

func formatCell(v reflect.Value) string {
	switch {
	case v.CanInt():
		return strconv.FormatInt(v.Int(), 10)
	case v.CanFloat():
		return FloatCell(v.Float())
	case v.Kind() == reflect.String:
		return v.String()
	case v.Kind() == reflect.Bool:
		if v.Bool() {
			return "1"
		}
		return "0"
	case v.Type() == timeType:
		return v.Interface().(time.Time).UTC().Format(time.DateTime)
	case v.Type() == decimalType:
		return DecimalCell(v.Interface().(runtime.Decimal).String())
	case v.Kind() == reflect.Pointer:
		if v.IsNil() {
			return Null
		}
		return formatCell(v.Elem())
	case v.Kind() == reflect.Struct: // a value and Valid
		if !v.Field(1).Bool() {
			return Null
		}
		return formatCell(v.Field(0))
	}
	panic(fmt.Sprintf("drive: cannot format a %v", v.Type()))
}

func parseRow(t reflect.Type, row Row) reflect.Value {
	v, rest := reflect.New(t).Elem(), string(row)
	for i := range v.NumField() {
		var cell string
		cell, rest, _ = strings.Cut(rest, "\t")
		parseCell(v.Field(i), cell)
	}
	return v
}

// parseArgs makes the arguments of a method from the cells of a row.
func parseArgs(method reflect.Value, row Row) []reflect.Value {
	var args []reflect.Value
	for i, cell := range row.Cells() {
		args = append(args, reflect.New(method.Type().In(i)).Elem())
		parseCell(args[i], cell)
	}
	return args
}

func parseCell(v reflect.Value, cell string) {
	switch {
	case v.CanInt():
		v.SetInt(must(strconv.ParseInt(cell, 10, v.Type().Bits())))
	case v.CanFloat():
		v.SetFloat(must(strconv.ParseFloat(cell, 64)))
	case v.Kind() == reflect.String:
		v.SetString(cell)
	case v.Kind() == reflect.Bool:
		v.SetBool(must(strconv.ParseBool(cell)))
	case v.Type() == timeType:
		v.Set(reflect.ValueOf(must(time.Parse(time.DateTime, cell))))
	case v.Type() == decimalType:
		if err := v.Addr().Interface().(sql.Scanner).Scan(cell); err != nil {
			panic(err)
		}
	case cell == Null:
	case v.Kind() == reflect.Pointer:
		v.Set(reflect.New(v.Type().Elem()))
		parseCell(v.Elem(), cell)
	case v.Kind() == reflect.Struct:
		parseCell(v.Field(0), cell)
		v.Field(1).SetBool(true)
	default:
		panic(fmt.Sprintf("drive: cannot parse a %v", v.Type()))
	}
}

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}
