package numeric

import (
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"strconv"
	"strings"
	"testing"

	"github.com/mvivm/mvivm/internal/pgtest"
	"github.com/mvivm/mvivm/internal/widetest"
	"github.com/mvivm/mvivm/runtime"
)

func digitsOf(rng *rand.Rand, n int) string {
	alphabet := []string{"0123456789", "0123456789", "09", "05", "9"}[rng.IntN(5)]
	b := make([]byte, n)
	for i := range b {
		b[i] = alphabet[rng.IntN(len(alphabet))]
	}
	return string(b)
}

var edges = strings.Fields(`0 0.00 1 -1 1.0 2 10 0.5 -0.5 0.1 0.9 1.1 9999 10000 0.0001 1e-20 1e20 NaN Infinity -Infinity
	9223372036854775807 -9223372036854775808 18446744073709551616 170141183460469231731687303715884105727
	-170141183460469231731687303715884105728 1.00000000000000000001 0.99999999999999999999`)

// anyNumber spells a number on either side of 64 and of 128 bits.
func anyNumber(rng *rand.Rand) string {
	if rng.IntN(5) == 0 {
		return edges[rng.IntN(len(edges))]
	}
	length := []int{2, 5, 12, 22, 45}[rng.IntN(5)]
	return []string{"", "", "-"}[rng.IntN(3)] + "0" + digitsOf(rng, rng.IntN(length)) + "." + digitsOf(rng, rng.IntN(length))
}

func smallNumber(rng *rand.Rand) string {
	if rng.IntN(10) == 0 {
		return []string{"NaN", "Infinity", "-Infinity", "0", "0.5", "17"}[rng.IntN(6)]
	}
	return fmt.Sprint(rng.IntN(50)-20, ".", digitsOf(rng, rng.IntN(2)*rng.IntN(20)))
}

func places(rng *rand.Rand) string { return strconv.Itoa(rng.IntN(70) - 25) }

func anyFloat(rng *rand.Rand) string {
	if rng.IntN(3) == 0 {
		return smallNumber(rng)
	}
	return fmt.Sprint(rng.NormFloat64() * math.Pow10(rng.IntN(40)-20))
}

func anyText(rng *rand.Rand) string {
	parts := []string{"", " ", "+", "-", "1", "20", "007", ".", ".50", "e3", "E-2", "e", "x", "_", "nan", "inf", "1e400", "1e-400", "9223372036854775808"}
	return parts[rng.IntN(len(parts))] + parts[rng.IntN(len(parts))] + parts[rng.IntN(2)*rng.IntN(len(parts))]
}

// operation is an SQL expression over the texts a and b, and the same in Go.
type operation struct {
	sql  string
	a, b func(*rand.Rand) string
	do   func(f *runtime.Fault, a, b string) any
	// slack is the share of results that may be one unit off in the last place. Those
	// of PostgreSQL and of the C library are the nearest only almost always.
	slack float64
}

func (op operation) within(slack float64) operation {
	op.slack = slack
	return op
}

// beside reports whether text is a neighbour of a result.
func beside(result any, text string) bool {
	if a, ok := result.(Number); ok {
		return a.finite() && Abs(Sub(a, Constant(text))) == Of(1, a.scale)
	}
	x := result.(runtime.Float)
	return text == FloatText(x+1) || text == FloatText(x-1)
}

func numbers[T any](sql string, b func(*rand.Rand) string, do func(f *runtime.Fault, a, b Number) T) operation {
	return operation{sql: strings.NewReplacer("$a", "a::numeric", "$b", "b::numeric").Replace(sql), a: anyNumber, b: b,
		do: func(f *runtime.Fault, a, b string) any { return do(f, Parse(f, a), Parse(f, b)) }}
}

func binaryOf[T any](sql string, do func(a, b Number) T) operation {
	return numbers(sql, anyNumber, func(_ *runtime.Fault, a, b Number) T { return do(a, b) })
}

func failing[T any](sql string, do func(*runtime.Fault, Number) T) operation {
	return numbers(sql, anyNumber, func(f *runtime.Fault, a, _ Number) T { return do(f, a) })
}

func unary[T any](sql string, do func(Number) T) operation {
	return failing(sql, func(_ *runtime.Fault, a Number) T { return do(a) })
}

func floats(sql string, slack float64, do func(f *runtime.Fault, a, b runtime.Float) runtime.Float) operation {
	return operation{sql: strings.NewReplacer("$a", "a::float8", "$b", "b::float8").Replace(sql) + " + 0", a: anyFloat, b: smallNumber, slack: slack,
		do: func(f *runtime.Fault, a, b string) any { return do(f, ParseFloat(f, a), ParseFloat(f, b)) }}
}

func floatFailing(sql string, slack float64, do func(*runtime.Fault, runtime.Float) runtime.Float) operation {
	return floats(sql, slack, func(f *runtime.Fault, a, _ runtime.Float) runtime.Float { return do(f, a) })
}

func floatUnary(sql string, do func(runtime.Float) runtime.Float) operation {
	return floats(sql, 0, func(_ *runtime.Fault, a, _ runtime.Float) runtime.Float { return do(a) })
}

func reading[T any](sql string, do func(*runtime.Fault, string) T) operation {
	return operation{sql: sql, a: anyText, b: places, do: func(f *runtime.Fault, a, _ string) any { return do(f, a) }}
}

var operations = []operation{
	binaryOf("$a + $b", Add), binaryOf("$a - $b", Sub), binaryOf("$a * $b", Mul), binaryOf("numeric_cmp($a, $b)", Cmp),
	numbers("$a / $b", anyNumber, Div), numbers("$a % $b", anyNumber, Mod), numbers("div($a, $b)", anyNumber, WholeDiv),
	numbers("round($a, b::int)", places, func(f *runtime.Fault, a, b Number) Number { return Round(a, Int(f, b)) }),
	numbers("trunc($a, b::int)", places, func(f *runtime.Fault, a, b Number) Number { return Trunc(a, Int(f, b)) }),
	unary("-$a", Neg), unary("abs($a)", Abs), unary("sign($a)", Sign), unary("floor($a)", Floor), unary("ceil($a)", Ceil),
	unary("trim_scale($a)", Trim), unary("trim_scale($a + 0)", Number.Decimal),
	unary("trim_scale($a - 0)", func(a Number) Number { return OfDecimal(a.Decimal()) }),
	unary("round($a, 7)", func(a Number) string { return a.Decimal().StringFixed(7) }),
	binaryOf("numeric_cmp($b, $a)", func(a, b Number) int { return b.Decimal().Cmp(a.Decimal()) }),
	binaryOf("$a = $b", func(a, b Number) bool { return a.Decimal() == b.Decimal() }),
	failing("$a::bigint", Int), failing("$a::float8", Float),
	failing("$a::numeric(25,4)", func(f *runtime.Fault, a Number) Number { return Fit(f, a, 25, 4) }),
	failing("$a::numeric(5,-3)", func(f *runtime.Fault, a Number) Number { return Fit(f, a, 5, -3) }),
	failing("$a::numeric(3,5)", func(f *runtime.Fault, a Number) Number { return Fit(f, a, 3, 5) }),
	unary("$a::float8::numeric", func(a Number) Number { return OfFloat(a.Float64(), 64, 15) }),
	failing("sqrt($a)", Sqrt), failing("ln($a)", Ln), failing("log($a)", Log10), numbers("log($a, $b)", anyNumber, Log),
	numbers("exp($b * 9)", smallNumber, func(f *runtime.Fault, _, b Number) Number { return Exp(f, Mul(b, Of(9, 0))) }),
	numbers("$a ^ $b", smallNumber, Power).within(0.001),
	floatUnary("abs($a)", FloatAbs), floatUnary("sign($a)", FloatSign), floatUnary("floor($a)", FloatFloor),
	floatUnary("ceil($a)", FloatCeil), floatUnary("trunc($a)", FloatTrunc), floatUnary("round($a)", FloatRound),
	floatFailing("sqrt($a)", 0, FloatSqrt), floatFailing("exp($a)", 0.01, FloatExp), floatFailing("ln($a)", 0.01, FloatLn),
	floatFailing("log($a)", 0.01, FloatLog10), floats("$a ^ $b", 0.01, FloatPower),
	reading("a::numeric", Parse), reading("a::bigint", ParseInt), reading("a::float8 + 0", ParseFloat),
}

func TestOperationsMatchPostgreSQL(t *testing.T) {
	conn, samples := pgtest.Connect(t), 300
	if widetest.Level() > 0 {
		samples = 20_000
	}
	for seed, op := range operations {
		rng := rand.New(rand.NewPCG(uint64(seed), 1))
		var as, bs, answers []string
		for range samples {
			as, bs = append(as, op.a(rng)), append(bs, op.b(rng))
		}
		_, err := conn.Exec(t.Context(), `CREATE OR REPLACE FUNCTION answer(a text, b text) RETURNS text LANGUAGE plpgsql AS
			$$ BEGIN RETURN (`+op.sql+`)::text; EXCEPTION WHEN OTHERS THEN RETURN 'error'; END $$`)
		if err := errors.Join(err, conn.QueryRow(t.Context(),
			"SELECT array_agg(answer(a, b) ORDER BY i) FROM unnest($1::text[], $2::text[]) WITH ORDINALITY u(a, b, i)", as, bs).Scan(&answers)); err != nil {
			t.Fatal(err)
		}
		wrong, near, values := 0, 0, 0
		for i, want := range answers {
			var f runtime.Fault
			result := op.do(&f, as[i], bs[i])
			got := fmt.Sprint(result)
			if x, ok := result.(runtime.Float); ok {
				got = FloatText(x)
			}
			if f.Failed() {
				got = "error"
			} else {
				values++
			}
			switch {
			case got == want:
			case op.slack > 0 && !f.Failed() && beside(result, want):
				near++
			default:
				if wrong++; wrong <= 4 {
					t.Errorf("%s with a = %q, b = %q\n got %.200s\nwant %.200s", op.sql, as[i], bs[i], got, want)
				}
			}
		}
		if wrong > 0 || float64(near) > op.slack*float64(samples) || values < samples/20 {
			t.Errorf("%s: of %d results, %d are wrong, %d one unit off, and %d not errors", op.sql, samples, wrong, near, values)
		} else if near > 0 {
			t.Logf("%s: %d of %d results are one unit off", op.sql, near, samples)
		}
	}
}
