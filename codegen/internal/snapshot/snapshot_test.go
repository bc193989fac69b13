package snapshot_test

import (
	"fmt"
	"slices"
	"testing"

	"github.com/dave/jennifer/jen"

	"github.com/mvivm/mvivm/codegen/internal/scalar"
	"github.com/mvivm/mvivm/codegen/internal/scalar/scalartest"
	"github.com/mvivm/mvivm/codegen/internal/snapshot"
	"github.com/mvivm/mvivm/query"
)

var samples = []struct {
	t      query.Type
	basic  string
	value  query.Value
	stored string
}{
	{query.Type{Kind: query.Bool}, "bool", query.Value{Bool: true}, "bool"},
	{query.Type{Kind: query.Int, Bits: 8}, "byte", query.Value{Int: 255}, "uint8"},
	{query.Type{Kind: query.Int, Bits: 32}, "uint32", query.Value{Int: 1<<32 - 1}, "uint32"},
	{query.Type{Kind: query.Int, Bits: 64}, "int", query.Value{Int: -3}, "int"},
	{query.Type{Kind: query.Uint, Bits: 64}, "uint64", query.Value{Uint: 1 << 63}, "uint64"},
	{query.Type{Kind: query.Float, Bits: 32}, "float32", query.Value{Float: -1.5}, "float32"},
	{query.Type{Kind: query.Decimal, Precision: 5, Scale: 2}, "string", query.Value{Int: 1999}, "decimal(5,2)"},
	{query.Type{Kind: query.String}, "string", query.Value{Text: "é"}, "string"},
	{query.Type{Kind: query.Time}, "time.Time", query.Value{Int: -9, Nanos: 8}, "time"},
	{query.Type{Kind: query.Array, Len: 2}, "[2]byte", query.Value{Text: "ab"}, "bytes(2)"},
	{query.Type{Kind: query.Blob}, "[]byte", query.Value{Text: "\xff"}, "bytes"},
}

func fieldOf(row string) func(i int) jen.Code {
	return func(i int) jen.Code { return jen.Id(row).Dot(fmt.Sprint("c", i)) }
}

func TestRowsComeBack(t *testing.T) {
	// Each type makes three columns: NOT NULL, nullable, and nullable in a plain field.
	table := &query.Table{Name: `a "table"`, Key: []int{3}}
	var fields, full, sparse []jen.Code
	var want []string
	for i := range 3 * len(samples) {
		sample, form := samples[i/3], i%3
		c := query.Column{Name: fmt.Sprint("c", i), Type: sample.t, Go: query.GoType{Basic: sample.basic}}
		c.Type.Nullable = form > 0
		if form == 1 {
			c.Go.Null = query.Pointer
		}
		table.Columns = append(table.Columns, c)

		constant := &query.Expr{Type: sample.t, Value: sample.value}
		value := jen.Id(c.Name).Op(":").Add(scalar.Eval(&query.Expr{Op: query.OpCast, Type: c.Type, Args: []*query.Expr{constant}}, scalar.Env{}))
		fields, full = append(fields, jen.Id(c.Name).Add(scalar.Canon(c.Type))), append(full, value)
		nullable := form == 1 || form == 2 && sample.basic == "[]byte"
		if !nullable {
			sparse = append(sparse, value)
		}
		want = append(want, fmt.Sprintf("{%s %s %v %v}", c.Name, sample.stored, nullable, i == 3))
	}

	file := jen.NewFile("main")
	file.Type().Id("row").Struct(fields...)
	file.Var().Id("schema").Op("=").Add(snapshot.Schema([]*query.Table{table}))
	file.Var().Id("rows").Op("=").Id("[]row").Values(jen.Values(full...), jen.Values(sparse...))
	file.Var().Id("buf").Qual("bytes", "Buffer")
	file.Func().Id("main").Params().Block(
		jen.Id("for _, c := range schema[0].Columns").Block(jen.Qual("fmt", "Println").Call(jen.Id("c"))),
		jen.Id("w := runtime.NewSnapshotWriter(&buf, schema); w.Table(0, len(rows))"),
		jen.Id("for _, in := range rows").Block(snapshot.Encode(table, jen.Id("w"), fieldOf("in"))...),
		jen.Id("written, writeErr := w.Close()"),
		jen.Id("r := runtime.NewSnapshotReader(&buf, schema); var out row"),
		jen.Id("for i := 0; r.Next(); i++").Block(
			append(snapshot.Decode(table, jen.Id("r"), fieldOf("out")), jen.Id("fmt.Println(out == rows[i])"))...),
		jen.Id("read, readErr := r.Close(); fmt.Println(read == written, writeErr, readErr)"),
	)
	want = append(want, "true", "true", "true <nil> <nil>")
	if got := scalartest.Run(t, file); !slices.Equal(got, want) {
		t.Errorf("got  %q\nwant %q", got, want)
	}
}
