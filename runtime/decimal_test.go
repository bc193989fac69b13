package runtime

import (
	"database/sql"
	"encoding/json"
	"errors"
	"math"
	"math/big"
	"math/rand/v2"
	"strconv"
	"strings"
	"testing"
)

func ratPowerOfTen(n int) *big.Rat {
	r, _ := new(big.Rat).SetString("1e" + strconv.Itoa(n))
	return r
}

func ratOfUnits(units int64, scale int) *big.Rat {
	return new(big.Rat).Mul(big.NewRat(units, 1), ratPowerOfTen(-scale))
}

func TestParseDecimal(t *testing.T) {
	for text, want := range map[string]any{
		"0": "0", "-0.00": "0", "0e999999999": "0", "+1.50": "1.5", " -.5 ": "-0.5", "12.": "12", "1200": "1200",
		"1.5E3": "1500", "1200e-3": "1.2", "-9223372036854775808": "-9223372036854775808",
		strings.Repeat("0", 99) + "1." + strings.Repeat("0", 99): "1",

		"": ErrInvalidValue, ".": ErrInvalidValue, "1,5": ErrInvalidValue, "1e": ErrInvalidValue, "--1": ErrInvalidValue,
		"NaN": ErrInvalidValue, "1.2.3": ErrInvalidValue, "0x10": ErrInvalidValue,

		"9223372036854775808": ErrOverflow, "1e19": ErrOverflow, "1e999999999": ErrOverflow, "1e-999999999": ErrOverflow,
		"0.12345678901234567891": ErrOverflow,
	} {
		d, err := ParseDecimal(text)
		if cause, ok := want.(error); ok && !errors.Is(err, cause) || !ok && (err != nil || d.String() != want) {
			t.Errorf("ParseDecimal(%q) = %v, %v; want %v", text, d, err, want)
		}
	}
}

func TestDecimalsMatchBig(t *testing.T) {
	rng := rand.New(rand.NewPCG(3, 1))
	for range 10000 {
		a, b, sa, sb := edgyInt(rng), edgyInt(rng), rng.IntN(24), rng.IntN(24)
		d, e, x, y := NewDecimal(a, sa), NewDecimal(b, sb), ratOfUnits(a, sa), ratOfUnits(b, sb)
		if d.Cmp(e) != x.Cmp(y) || (d == e) != (x.Cmp(y) == 0) {
			t.Fatalf("%v and %v compare wrongly", d, e)
		}
		if back, err := ParseDecimal(x.FloatString(sa + 2)); back != d || err != nil || MustParseDecimal(d.String()) != d {
			t.Fatalf("%v reads back as %v, %v", d, back, err)
		}
		if want, _ := x.Float64(); d.Float64() != want {
			t.Fatalf("%v.Float64() = %v", d, d.Float64())
		}
		want := x.FloatString(sb)
		if strings.Trim(want, "-0.") == "" {
			want = strings.TrimPrefix(want, "-")
		}
		if got := d.StringFixed(sb); got != want {
			t.Fatalf("%v.StringFixed(%d) = %s, want %s", d, sb, got, want)
		}

		precision := 1 + rng.IntN(18)
		check := func(name string, exact *big.Rat, precision, scale int, units func(*Fault) int64) {
			var f Fault
			want, _ := new(big.Int).SetString(new(big.Rat).Mul(exact, ratPowerOfTen(scale)).FloatString(0), 10)
			fits := want.CmpAbs(ratPowerOfTen(precision).Num()) < 0
			if got := units(&f); fits == errors.Is(f.Err(), ErrOverflow) || fits && got != want.Int64() {
				t.Fatalf("%s of %v and %v at (%d,%d) = %d, %v; want %v", name, d, e, precision, scale, got, f.Err(), want)
			}
		}
		check("DecimalUnits", x, precision, sb, func(f *Fault) int64 { return f.DecimalUnits(d, precision, sb) })
		check("TextUnits", x, precision, sb, func(f *Fault) int64 { return f.TextUnits(d.String(), precision, sb) })
		if scale := rng.IntN(19); b != 0 && a != math.MinInt64 {
			check("DivDecimal", new(big.Rat).Quo(x, y), 18, scale, func(f *Fault) int64 { return f.DivDecimal(a, b, scale-sa+sb) })
		}
	}
}

func TestDecimalInJSON(t *testing.T) {
	var got struct {
		A, B, C Decimal
		ByPrice map[Decimal]int
	}
	if err := json.Unmarshal([]byte(`{"A": 1234567890123456.78, "B": "-1.50", "C": null, "ByPrice": {"0.10": 1}}`), &got); err != nil {
		t.Fatal(err)
	}
	data, err := json.Marshal(got)
	if want := `{"A":1234567890123456.78,"B":-1.5,"C":0,"ByPrice":{"0.1":1}}`; string(data) != want || err != nil {
		t.Errorf("got %s, %v; want %s", data, err, want)
	}
	if err := json.Unmarshal([]byte(`{"B": true}`), &got); !errors.Is(err, ErrInvalidValue) || got.B != NewDecimal(-15, 1) {
		t.Errorf("a bool gives %v, %v", got.B, err)
	}
}

func TestDecimalInSQL(t *testing.T) {
	for _, src := range []any{"12.0", []byte("12"), int64(12), 12.0} {
		var d sql.Null[Decimal]
		if err := d.Scan(src); err != nil || d.V != NewDecimal(12, 0) {
			t.Errorf("Scan(%#v) = %v, %v", src, d, err)
		}
		if value, err := d.Value(); value != "12" || err != nil {
			t.Errorf("Value = %#v, %v", value, err)
		}
	}
	for _, src := range []any{nil, true, math.Inf(1), "x"} {
		if err := new(Decimal).Scan(src); !errors.Is(err, ErrInvalidValue) {
			t.Errorf("Scan(%#v): %v", src, err)
		}
	}
}
