package tabular

import (
	"strings"
	"testing"

	"github.com/mvivm/mvivm/query"
)

func TestValues(t *testing.T) {
	var (
		small   = query.Type{Kind: query.Int, Bits: 16}
		natural = query.Type{Kind: query.Uint, Bits: 64}
		float   = query.Type{Kind: query.Float, Bits: 64}
		instant = query.Type{Kind: query.Time}
	)
	const march4, april3 = "2025-03-04T00:00:00Z", "2025-04-03T00:00:00Z"
	for _, c := range []struct {
		typ     query.Type
		options Options
		values  string // of one column, separated by bars
		want    string // the rows, or part of the error
	}{
		{integer, Options{}, "+1|−2|3.00|4e2|1,234,567|1\u00a0200|-9223372036854775808", "1; -2; 3; 400; 1234567; 1200; -9223372036854775808"},
		{integer, Options{}, "9223372036854775808", "out of range for int64"},
		{integer, Options{}, "1e999", "out of range"},
		{integer, Options{}, "1.5", "not a whole number"},
		{integer, Options{}, "1,200", "ambiguous"},
		{integer, Options{}, "1.200", "-decimal comma"},
		{integer, Options{Decimal: ','}, "1.200", "1200"},
		{integer, Options{}, "12 34", "not a number"},
		{small, Options{}, "-32768|32767.0", "-32768; 32767"},
		{small, Options{}, "32768", "out of range for int16"},
		{natural, Options{}, "18446744073709551615", "18446744073709551615"},
		{natural, Options{}, "-1", "out of range"},
		{money, Options{}, "1,234|0,5", "123; 50"},
		{money, Options{}, "1,234|0.5", "123400; 50"},
		{money, Options{}, "0.005|-0.005|0.0049|1e-9|99999999.99", "1; -1; 0; 0; 9999999999"},
		{money, Options{}, "99999999.995", "out of range for nullable decimal(10,2)"},
		{money, Options{}, "1.5|1,5", "this column's decimal mark"},
		{money, Options{Null: []string{"NA"}}, `NA|""|null`, "NULL; NULL; NULL"},
		{float, Options{}, "1.234|NaN|-Infinity|1E3", "1.234; NaN; -Inf; 1000"},
		{float, Options{}, "1e999", "out of range"},
		{float, Options{}, "0x1p2", "not a number"},
		{query.Type{Kind: query.Bool}, Options{}, "TRUE|f|Yes|n|1|0", "true; false; true; false; true; false"},
		{query.Type{Kind: query.Bool}, Options{}, "maybe", "not a boolean"},
		{query.Type{Kind: query.Array, Len: 2}, Options{}, `{61-62}|\x6364`, `"ab"; "cd"`},
		{query.Type{Kind: query.Array, Len: 2}, Options{}, "61", "not 2 bytes"},
		{query.Type{Kind: query.Blob}, Options{}, `\x00ff|raw`, `"\x00\xff"; "raw"`},
		{instant, Options{}, "2025-03-04|2025/3/4|20250304|4 Mar 2025|March 4, 2025|04-MAR-2025|04.03.2025", strings.Repeat(march4+"; ", 6) + march4},
		{instant, Options{}, "2025-03-04T05:30:00+05:30|2025-03-03 19:00:00-05|2025-03-04 01:00+0100|2025-03-04 12:00 AM|2025-03-03 23:30:00 -0030 UTC", strings.Repeat(march4+"; ", 4) + march4},
		{instant, Options{}, "2025-03-04 1:02:03.5 pm", "2025-03-04T13:02:03.5Z"},
		{instant, Options{}, "03/04/2025", "-dates dmy or -dates mdy"},
		{instant, Options{}, "03/04/2025|25/12/2025", april3 + "; 2025-12-25T00:00:00Z"},
		{instant, Options{}, "03/04/2025|12/25/2025", march4 + "; 2025-12-25T00:00:00Z"},
		{instant, Options{}, "25/12/2025|12/25/2025", "read day first"},
		{instant, Options{Dates: MonthFirst}, "03/04/2025", march4},
		{instant, Options{}, "2025-02-30", "not a day of the calendar"},
		{instant, Options{}, "2025-03-04 25:00", "impossible time"},
		{instant, Options{}, "3/4/25", "four digits"},
		{instant, Options{}, "45720", "-dates excel"},
		{instant, Options{Dates: Serial}, "45720.5", "2025-03-04T12:00:00Z"},
		{instant, Options{Dates: UnixSeconds}, "1741046400", march4},
		{instant, Options{Dates: UnixMilliseconds}, "1741046400000", march4},
	} {
		file := "v\n" + strings.ReplaceAll(c.values, "|", "\n")
		rows, _, err := readAll(strings.NewReader(file), Table{Name: "t", Columns: []Column{{"v", c.typ}}}, c.options)
		if err == nil && rows != c.want || err != nil && !strings.Contains(err.Error(), c.want) {
			t.Errorf("%v %s: got %s, error %v; want %s", c.typ, c.values, rows, err, c.want)
		}
	}
}
