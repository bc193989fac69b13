package scalar_test

import (
	"strings"
	"testing"

	"github.com/dave/jennifer/jen"

	"github.com/mvivm/mvivm/codegen/internal/scalar"
	"github.com/mvivm/mvivm/codegen/internal/scalar/scalartest"
	"github.com/mvivm/mvivm/internal/widetest"
	"github.com/mvivm/mvivm/query"
)

// userTypes are the types and helpers of the program's own package.
const userTypes = `
type (
	v      int32
	flag   bool
	label  string
	uuid   [2]byte
	raw    []byte
	stamp  time.Time
	money  runtime.Decimal
	holder[T any] struct {
		Held  T
		Valid bool
	}
)

var zone = time.FixedZone("east", 3600)

func addressOf[T any](value T) *T { return &value }
`

var price = query.Type{Kind: query.Decimal, Precision: 5, Scale: 2}

// conversions give a user's value, its canonical form, and what comes back.
var conversions = []struct {
	t                  query.Type
	name, basic        string
	in, canonical, out string // an empty canonical means failure; an empty out means in
}{
	{boolType, "bool", "bool", "true", "true", ""},
	{boolType, "flag", "bool", "true", "true", ""},
	{intType, "int64", "int64", "-5", "-5", ""},
	{intType, "uint32", "uint32", "1<<32 - 1", "1<<32 - 1", ""},
	{intType, "v", "int32", "-5", "-5", ""},
	{uintType, "uint64", "uint64", "1 << 63", "1 << 63", ""},
	{uintType, "uintptr", "uintptr", "7", "7", ""},
	{floatType, "float64", "float64", "-1.5", "runtime.FloatOf(-1.5)", ""},
	{floatType, "float32", "float32", "0.1", "runtime.FloatOf(float64(float32(0.1)))", ""},
	{stringType, "string", "string", `"é"`, `"é"`, ""},
	{stringType, "label", "string", `"a"`, `"a"`, ""},
	{arrayType, "[2]byte", "[2]byte", "[2]byte{1, 2}", "[2]byte{1, 2}", ""},
	{arrayType, "uuid", "[2]byte", "uuid{1, 2}", "[2]byte{1, 2}", ""},
	{blobType, "[]byte", "[]byte", "[]byte{}", `""`, ""},
	{blobType, "raw", "[]byte", "raw{255}", `"\xff"`, ""},
	{timeType, "time.Time", "time.Time", "time.Unix(9, 8).In(zone)", "runtime.InstantAt(9, 8)", "time.Unix(9, 8).UTC()"},
	{timeType, "stamp", "time.Time", "stamp{}", "runtime.InstantOf(time.Time{})", ""},
	{price, "runtime.Decimal", "runtime.Decimal", "runtime.NewDecimal(15, 1)", "150", ""},
	{price, "runtime.Decimal", "runtime.Decimal", "runtime.NewDecimal(-1005, 3)", "-101", "runtime.NewDecimal(-101, 2)"},
	{price, "runtime.Decimal", "runtime.Decimal", "runtime.NewDecimal(1000, 0)", "", ""},
	{price, "money", "runtime.Decimal", "money(runtime.NewDecimal(1, 0))", "100", ""},
	{price, "string", "string", `"1.5"`, "150", `"1.50"`},
	{price, "label", "string", `"0.33333333333333333333333"`, "33", `"0.33"`},
	{price, "string", "string", `"999.995"`, "", ""},
	{price, "string", "string", `"one"`, "", ""},
	{price, "float64", "float64", "1.005", "101", "1.01"},
	{price, "float32", "float32", "1.005", "101", "1.01"},
	{price, "float64", "float64", "1e30", "", ""},
}

// forms returns each way to hold a type, with the Go for a value and for NULL.
func forms(name, basic string) (all []form) {
	g := query.GoType{Value: query.TypeName{Name: name}, Basic: basic}
	switch name {
	case "time.Time":
		g.Value = query.DefaultGo(timeType).Value
	case "runtime.Decimal":
		g.Value = query.DefaultGo(price).Value
	}
	add := func(null query.NullForm, before, after string) {
		g.Null = null
		all = append(all, form{g, before, after})
	}
	add(query.NotNull, "", "")
	add(query.Pointer, "addressOf["+name+"](", ")")
	add(query.Generic, "sql.Null["+name+"]{Valid: true, V: ", "}")
	g.Wrapper, g.Field = query.TypeName{Name: "holder[" + name + "]"}, "Held"
	add(query.Wrapper, g.Wrapper.Name+"{Valid: true, Held: ", "}")
	if name == "int64" {
		g.Wrapper, g.Field = query.TypeName{Path: "database/sql", Name: "NullInt64"}, "Int64"
		add(query.Wrapper, "sql.NullInt64{Valid: true, Int64: ", "}")
	}
	return all
}

type form struct {
	g             query.GoType
	before, after string
}

func (f form) holding(value string) string { return f.before + value + f.after }

// conversionCheck prints a function that converts in both ways, and prints
// first whether all is as expected.
func conversionCheck(t query.Type, g query.GoType, in, canonical, out string) jen.Code {
	body := []jen.Code{
		jen.Var().Id("fault runtime.Fault"),
		jen.Var().Id("in").Add(scalar.Go(g)).Op("=").Id(in),
		jen.Var().Id("got").Add(scalar.Canon(t)).Op("=").Add(scalar.Import(t, g, jen.Id("in"), jen.Id("&fault"))),
	}
	verdict := jen.Id("fault.Failed()")
	if canonical != "" {
		body = append(body,
			jen.Var().Id("back").Add(scalar.Go(g)).Op("=").Add(scalar.Export(t, g, jen.Id("got"))),
			jen.Var().Id("want").Add(scalar.Go(g)).Op("=").Id(out))
		verdict = jen.Id("!fault.Failed() && got == ("+canonical+") && ").Qual("reflect", "DeepEqual").Id("(back, want)")
	}
	body = append(body, jen.Qual("fmt", "Println").Call(verdict, jen.Id("in"), jen.Lit(t.String()), jen.Id("got")))
	return jen.Func().Params().Block(body...)
}

func TestConversionsInEveryForm(t *testing.T) {
	widetest.Only(t)
	t.Parallel()
	var checks []jen.Code
	check := func(typ query.Type, g query.GoType, in, canonical, out string) {
		if canonical == "" && !scalar.ImportFails(typ, g) {
			t.Errorf("ImportFails is false for %s as %v", in, typ)
		}
		checks = append(checks, jen.Line().Add(conversionCheck(typ, g, in, canonical, out)))
	}
	for _, c := range conversions {
		bare := scalar.Canon(c.t).GoString()
		if c.out == "" {
			c.out = c.in
		}
		some, none := "", "runtime.None["+bare+"]()"
		if c.canonical != "" {
			some = "runtime.Some[" + bare + "](" + c.canonical + ")"
		}
		for _, f := range forms(c.name, c.basic) {
			check(c.t, f.g, f.holding(c.in), c.canonical, f.holding(c.out))
			check(orNull(c.t), f.g, f.holding(c.in), some, f.holding(c.out))
			if !scalar.HoldsNull(orNull(c.t), f.g) {
				continue
			}
			// A value beside Valid: false is ignored, even a bad one.
			in, out := "nil", "nil"
			if f.g.Null == query.Generic || f.g.Null == query.Wrapper {
				in, out = strings.Replace(f.holding(c.in), "Valid: true", "Valid: false", 1), scalar.Go(f.g).GoString()+"{}"
			}
			check(orNull(c.t), f.g, in, none, out)
			if f.g.Null != query.NotNull {
				check(c.t, f.g, in, "", "")
			}
		}
	}
	file := jen.NewFile("main")
	file.Id(userTypes)
	file.Func().Id("main").Params().Block(
		jen.For(jen.Id("_, check := range []func()").Values(checks...)).Block(jen.Id("check()")))
	lines := scalartest.Run(t, file)
	if len(lines) != len(checks) {
		t.Fatalf("%d lines for %d checks", len(lines), len(checks))
	}
	for i, line := range lines {
		if !strings.HasPrefix(line, "true ") {
			t.Errorf("%s\n%#v", line, jen.Id("_ =").Add(checks[i]))
		}
	}
}

func TestSame(t *testing.T) {
	for _, typ := range allTypes {
		want := typ == boolType || typ == intType || typ == uintType || typ == stringType || typ == arrayType
		if got := scalar.Same(typ, query.DefaultGo(typ)); got != want {
			t.Errorf("Same(%v) = %v", typ, got)
		}
		if scalar.Same(orNull(typ), query.DefaultGo(orNull(typ))) {
			t.Errorf("Same(%v) = true", orNull(typ))
		}
	}
}
