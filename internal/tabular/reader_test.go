package tabular

import (
	"bytes"
	"compress/gzip"
	"errors"
	"fmt"
	"io"
	"strings"
	"testing"
	"testing/iotest"
	"time"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/japanese"
	"golang.org/x/text/encoding/unicode"

	"github.com/mvivm/mvivm/query"
)

var (
	integer   = query.Type{Kind: query.Int, Bits: 64}
	str       = query.Type{Kind: query.String}
	maybeText = query.Type{Kind: query.String, Nullable: true}
	money     = query.Type{Kind: query.Decimal, Precision: 10, Scale: 2, Nullable: true}

	items = Table{Name: "item", Columns: []Column{{"item_id", integer}, {"name", maybeText}, {"price", money}}}
	tags  = Table{Name: "tag", Columns: []Column{{"tag", str}, {"uses", integer}}}
	edges = Table{Name: "edge", Untyped: true, Columns: []Column{{}, {}}}
	lives = Table{Name: "lives", Untyped: true, Columns: []Column{{Name: "who"}, {Name: "city"}}}
)

func spell(t query.Type, v Value) string {
	switch {
	case v.Null:
		return "NULL"
	case t.Kind == query.Bool:
		return fmt.Sprint(v.Bool)
	case t.Kind == query.Int, t.Kind == query.Decimal:
		return fmt.Sprint(v.Int)
	case t.Kind == query.Uint:
		return fmt.Sprint(v.Uint)
	case t.Kind == query.Float:
		return fmt.Sprint(v.Float)
	case t.Kind == query.Time:
		return time.Unix(v.Int, int64(v.Nanos)).UTC().Format(time.RFC3339Nano)
	}
	return fmt.Sprintf("%q", v.Text)
}

// readAll returns a file's rows, separated by semicolons, and its notes.
func readAll(in io.Reader, table Table, options Options) (rows, notes string, err error) {
	options.Note = func(note string) { notes += note + "\n" }
	r, err := Open("f", in, table, options)
	if err != nil {
		return "", notes, err
	}
	if table.Untyped {
		table.Columns = nil
		for _, e := range r.Evidence() {
			kind, _ := e.Kind()
			table.Columns = append(table.Columns, Column{Type: query.Type{Kind: kind, Nullable: e.Nulls > 0}})
		}
		r.SetTypes(table.Columns)
	}
	var all []string
	for values := make([]Value, len(table.Columns)); ; {
		if _, err := r.Next(values); err == io.EOF {
			return strings.Join(all, "; "), notes, nil
		} else if err != nil {
			return "", notes, err
		}
		var row []string
		for c, v := range values {
			row = append(row, spell(table.Columns[c].Type, v))
		}
		all = append(all, strings.Join(row, " "))
	}
}

func encode(e encoding.Encoding, s string) string {
	encoded, err := e.NewEncoder().String(s)
	if err != nil {
		panic(err)
	}
	return encoded
}

func gzipped(s string) string {
	var b bytes.Buffer
	w := gzip.NewWriter(&b)
	w.Write([]byte(s))
	w.Close()
	return b.String()
}

func TestEveryFormGivesTheSameRows(t *testing.T) {
	const (
		body  = "1,Café au lait,1234.50\n2,\"a, \"\"b\"\"\nc\",\n3,,0.25\n"
		clean = "item_id,name,price\n" + body
		want  = `1 "Café au lait" 123450; 2 "a, \"b\"\nc" NULL; 3 NULL 25`
		two   = "\"a, \"\"b\"\"\nc\""
	)
	for name, c := range map[string]struct{ file, note string }{
		"clean":          {file: clean},
		"no header":      {file: body},
		"no last end":    {file: strings.TrimSpace(clean)},
		"crlf":           {file: strings.ReplaceAll(clean, "\n", "\r\n")},
		"cr":             {file: strings.ReplaceAll(clean, "\n", "\r")},
		"mark":           {file: "\ufeff" + clean},
		"utf-16":         {file: encode(unicode.UTF16(unicode.LittleEndian, unicode.UseBOM), clean)},
		"utf-16 no mark": {file: encode(unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM), clean)},
		"windows-1252":   {encode(charmap.Windows1252, clean), "f:2: not UTF-8"},
		"gzip":           {file: gzipped("\ufeff" + clean)},
		"empty rows":     {file: "\n" + strings.Replace(clean, "\n3", "\n \n,,\n3", 1) + ",,\n\n"},
		"comments":       {file: "# Items; \"all\n#\n" + strings.Replace(clean, "\n3", "\n# 4,gone,1\n3", 1)},
		"title":          {"Price list, 2025\n\nExported,today,\n" + clean, "f:1: skipped 2 lines above the header on line 4"},
		"sep line":       {file: "sep=,\n" + clean},
		"joined files":   {strings.Replace(clean, "\n3", "\nitem_id,name,price\n3", 1), "f:5: skipped a repeat"},
		"semicolons":     {file: "1;Café au lait;1.234,50\n2;" + two + ";\\N\n3;\\N;0,25\n"},
		"tabs":           {file: "1\tCafé au lait\t1,234.5\n2\t" + two + "\t\n3\t\t.25\n"},
		"pipes":          {file: "1|Café au lait|1234.5|\n2|" + two + "||\n3||0.25|\n"},
		"spaces":         {file: " 1  \"Café au lait\" 1234.5\n2 " + two + " \\N\n3\t\\N 25e-2 \n"},
		"padding":        {"1 , Café au lait , 1234.5\n2.0, " + two + " ,NULL\n3, ,0.25\n", "f:1: the fields are padded"},
		"other columns":  {file: "PRICE,Extra,Item ID ,Name\n1234.5,x,1,Café au lait\n,y,2," + two + "\n0.25,z,3,\n"},
		"header comment": {file: "# price,item_id,name\n1234.5,1,Café au lait\n,2," + two + "\n0.25,3,\n"},
		"header hash":    {file: "#price,item_id,name\n1234.5,1,Café au lait\n,2," + two + "\n0.25,3,\n"},
		"json objects": {file: `{"name":"Café au lait","itemId":1,"price":1234.5,"more":{"a":[1]}}` + "\n" +
			`{"item_id":"2","name":"a, \"b\"\nc"}` + "\n" + `{"item_id":3,"name":null,"price":0.250}`},
		"json arrays": {file: `[1,"Café au lait",1234.5]` + "\n" + `[2,"a, \"b\"\nc",null]` + "\n" + `[3,null,0.25]`},
	} {
		for _, in := range []io.Reader{strings.NewReader(c.file), iotest.OneByteReader(strings.NewReader(c.file))} {
			rows, notes, err := readAll(in, items, Options{})
			if err != nil || rows != want || !strings.HasPrefix(notes, c.note) || c.note == "" && notes != "" {
				t.Errorf("%s: rows %s, notes %q, error %v", name, rows, notes, err)
			}
		}
	}
}

func TestLayouts(t *testing.T) {
	one := Table{Name: "one", Columns: []Column{{"name", maybeText}}}
	for _, c := range []struct {
		table      Table
		options    Options
		file       string
		want, note string
	}{
		{table: edges, file: "# Nodes: 3\n# From\tTo\n1\t2\n#2\t9\n2\t3\n", want: "1 2; 2 3", note: "f:4: skipped as a comment"},
		{table: edges, file: "u,v\n", want: `"u" "v"`, note: "-header edge=yes"},
		{table: edges, file: "Dst,Src\n1,2\n", want: "1 2", note: "-columns edge=src,dst"},
		{table: edges, file: "ann,\\N\nbob,2\n", want: `"ann" NULL; "bob" 2`},
		{table: edges, file: "ann,none\nbob,2\n", options: Options{Null: []string{"none"}}, want: `"ann" NULL; "bob" 2`},
		{table: edges, file: "ann,NaN\nbob,2.5\n", want: `"ann" NaN; "bob" 2.5`},
		{table: edges, file: "ann,two\nbob,2\n", want: `"bob" 2`, note: "taken as a header"},
		{table: edges, file: "name,age\nann,\\N\nbob,2\n", want: `"ann" NULL; "bob" 2`},
		{table: items, file: `{"item_id":1,"price":2}`, want: "1 NULL 200", note: `such as "name"`},
		{table: edges, file: "% sym\n1 2\n", want: "1 2"},
		{table: edges, file: "x,y\n1,2\n", want: "1 2"},
		{table: edges, file: "Roads of the city\n\nx y\n1 2\n2 3\n", want: "1 2; 2 3", note: "skipped 1 line"},
		{table: edges, file: "Roads,\nx,y\n1,2\n", want: "1 2", note: "skipped 1 line"},
		{table: edges, file: "1,5;2\n2,5;3\n", want: "1.5 2; 2.5 3"},
		{table: edges, file: "1 2 99\n", want: "1 2", note: "the first 2 of the file's 3"},
		{table: edges, file: "1 2 99\n", options: Options{Columns: []string{"3", "1"}}, want: "99 1"},
		{table: edges, file: "w,x,y\n1,2,3\n", options: Options{Columns: []string{"Y", "1"}}, want: "3 1"},
		{table: edges, file: "007,1\n7,\n", want: `"007" 1; "7" NULL`},
		{table: edges, file: "ann,bob\nbob,cy\n", want: `"ann" "bob"; "bob" "cy"`},
		{table: edges, file: "source,target\nann,bob\n", want: `"ann" "bob"`, note: "taken as a header"},
		{table: edges, file: "ann,oslo\nbob,rome\n", options: Options{Header: No}, want: `"ann" "oslo"; "bob" "rome"`},
		{table: edges, file: `{"y":1,"x":2}` + "\n" + `{"x":4,"y":3}`, want: "1 2; 3 4"},
		{table: edges, file: "", note: "no rows"},
		{table: lives, file: "City,Who\nOslo,Ann\n", want: `"Ann" "Oslo"`, note: "by name"},
		{table: lives, file: "who,city\nAnn,Oslo\n", want: `"Ann" "Oslo"`},
		{table: tags, file: "#go,3\n# a remark\nc,1\n", want: `"#go" 3; "c" 1`, note: "read as a row"},
		{table: tags, file: "#go,3\nc,1\n", options: Options{Comments: Yes}, want: `"c" 1`},
		{table: tags, file: "c,1\n# go,3\n", want: `"c" 1`, note: "shaped like a row"},
		{table: tags, file: "# go,3\nc,1\n", want: `"c" 1`, note: "shaped like a row"},
		{table: tags, file: "a,1\nTotal,1\n", want: `"a" 1; "Total" 1`, note: "looks like a total"},
		{table: tags, file: "x,y\na,1\n", options: Options{Header: Yes}, want: `"a" 1`},
		{table: tags, file: "Tags\na,1\n", options: Options{Skip: 1}, want: `"a" 1`},
		{table: tags, file: "\"a\" b\t1\n", options: Options{NoQuotes: true}, want: `"\"a\" b" 1`},
		{table: tags, file: "a ,1\na,2\n ,3\n", want: `"a " 1; "a" 2; " " 3`, note: `f:1: "a " keeps its outer spaces`},
		{table: tags, file: " a ,1\n", options: Options{Trim: Yes}, want: `"a" 1`},
		{table: tags, file: " a , 1\n", options: Options{Trim: No}, want: `" a " 1`},
		{table: tags, file: " a , 1\n", want: `"a" 1`, note: "-trim no keeps them"},
		{table: edges, file: "ann, bob\nbob, cy\n", want: `"ann" "bob"; "bob" "cy"`, note: "-trim no keeps them"},
		{table: lives, file: "who ,city\nAnn ,Oslo\n", want: `"Ann" "Oslo"`, note: "-trim no keeps them"},
		{table: lives, file: "who,city\nAnn, Oslo\n", want: `"Ann" " Oslo"`, note: "-trim yes drops them"},
		{table: tags, file: "e\u0301,1\n", want: "\"e\u0301\" 1", note: "-nfc normalises it"},
		{table: tags, file: "e\u0301,1\n", options: Options{Compose: true}, want: "\"\u00e9\" 1"},
		{table: tags, file: "a,1\n\"b\r\nc\rd\ne\",2\n", want: `"a" 1; "b\r\nc\rd\ne" 2`},
		{table: tags, file: "a,1\r\n\"b\r\nc\rd\ne\",2\r\n", want: `"a" 1; "b\nc\rd\ne" 2`},
		{table: tags, file: "% off,3\nc,1\n", want: `"c" 1`, note: "shaped like a row"},
		{table: tags, file: encode(charmap.Windows1251, "тег,1\n"), options: Options{Encoding: "windows-1251"}, want: `"тег" 1`},
		{table: one, file: "name\nAnn Lee\n\"\"\n\\N\n\"\\N\"\nLee, Ann\n", want: `"Ann Lee"; ""; NULL; "\\N"; "Lee, Ann"`},
		{table: one, file: "a\n\nb\n", want: `"a"; "b"`, note: "1 empty line"},
		{table: one, file: "id,name\n1,a\n", want: `"a"`},
	} {
		rows, notes, err := readAll(strings.NewReader(c.file), c.table, c.options)
		if err != nil || rows != c.want || !strings.Contains(notes, c.note) || c.note == "" && notes != "" {
			t.Errorf("%q: rows %s, notes %q, error %v", c.file, rows, notes, err)
		}
	}
}

func TestFaults(t *testing.T) {
	whole := gzipped(strings.Repeat("1,2\n", 5000))
	for _, c := range []struct {
		table            Table
		file, want, hint string
	}{
		{items, "item_id,nmae,price\n1,a,2\n", `f:1:9: the header has no column "name"`, `did you mean "nmae"`},
		{items, "no,what,cost\n1,a,2\n", `f:1:1: the header has no column "item_id"`, "-columns"},
		{items, "item_id,name,NAME ,Name,price\n1,a,b\n", "f:2:6: the row has 3 fields", ""},
		{items, "item_id,Name,NAME,price\n1,a,b,2\n", "f:1:14: two columns", "-columns"},
		{items, "1,a,2\n2,é,b,3\n3,a,2\n", "f:2:7: the row has 4 fields", "quotes"},
		{items, "Prices\n1,a,2\n2,b,3\n", "f:1:7: the row has 1 field", "-skip 1"},
		{items, "1,a,2,x\n", "f:1:7: the file has 4 columns and no header", "-columns"},
		{items, "1,a,2\n2,\"b,3\n3,c,4\n", "f:2:3: this quote is never closed", "-quotes no"},
		{items, "1,a,2\n2,\"b\"c,3\n", "f:2:6: text follows", "-quotes no"},
		{items, "1,a,2\n,b,3\n", "f:2:1: item.item_id: the field is NULL", ""},
		{items, "1,a,2\n2,b,n/a\n", `f:2:5: item.price: "n/a" is not a number`, `-null "n/a"`},
		{items, "1;a;1.234\n", `f:1:5: item.price: "1.234" is ambiguous`, "-decimal"},
		{items, "1,\xe9,2\n2,é,3\n", "f:2:3: the file mixes encodings", "-encoding"},
		{items, "1,é,2\n2,\xe9,3\n", "f:2:3: byte 0xE9 is not UTF-8", "-encoding"},
		{items, encode(japanese.ShiftJIS, "1,カメラ,2\n"), "f:1:3: the text is not UTF-8", "-encoding"},
		{items, `{"item_id":1,"name":"a","prise":2}`, `f:1:1: no object has the key "price"`, "prise"},
		{items, `{"item_id":1,"name":"a","price":1,"price":2}`, `f:1:43: the object has the key "price" twice`, ""},
		{items, `[{"item_id":1}]`, "f:1:2: not JSON Lines", "jq"},
		{items, "[1,\"a\",2]\n[2,\"b\"", "f:2:6: not JSON Lines", ""},
		{items, "PK\x03\x04rest", "f: the file is a zip archive", ""},
		{edges, whole[:len(whole)-6], "f: the compressed data is cut short", ""},
		{edges, "1,2\n2,x\n3,4\n", `f:2:3: column 2 of edge: "x" is not a number`, "-types edge=int,text"},
		{edges, "1,2\n#N/A,3\n3,4\n", `f:2:1: column 1 of edge: "#N/A" is not a number`, "-types"},
		{edges, "Roads,\n1,2\n3,4\n", `f:1:1: column 1 of edge`, "-skip 1"},
		{edges, "1,x\n2,3\n3,4\n", `f:1:3: column 2 of edge`, "-types"},
		{edges, strings.Repeat("1,2\n", sampleLines) + "1,\n", "f:1001:3: column 2 of edge: the field is NULL", "-types edge=int,int+null"},
		{edges, "ann,oslo\nbob,rome\n", "f:1:1: cannot tell whether this line is a header", "-header edge=no"},
		{edges, "a;b,c\nd;e,f\n", "f:1:1: both ';' and ','", "-sep"},
		{edges, "1\n2\n", "f:1:2: the file has 1 column, and table edge needs 2", "-sep"},
		{edges, "1,2\n" + strings.Repeat("9", maxRecord+bufferSize), "f:2:1: the line is longer than 16 MiB", ""},
	} {
		rows, _, err := readAll(strings.NewReader(c.file), c.table, Options{})
		if e, ok := errors.AsType[*Error](err); !ok || !strings.HasPrefix(e.Error(), c.want) || !strings.Contains(e.Hint, c.hint) {
			t.Errorf("%.60q: rows %s, error %v", c.file, rows, err)
		}
	}
}

func TestErrorShowsTheLineSafely(t *testing.T) {
	_, _, err := readAll(strings.NewReader("1,\x1b[2J,x\n"), items, Options{})
	if want := "\n\t1, [2J,x\n\t       ^\n"; err == nil || !strings.Contains(err.Error(), want) {
		t.Errorf("got %q, want it to hold %q", err, want)
	}
}

// FuzzRead checks that any file gives rows or a placed Error.
func FuzzRead(f *testing.F) {
	for _, seed := range []string{"item_id,name,price\n1,\"a\nb\",2\n", "# c\nT\n\na b\n1 2\n", `{"name":1}`, "[1,2]", "\xff\xfe1\x00", "+,edge,1,2\n- tag a 1\n"} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, file string) {
		check := func(err error) {
			if e, ok := errors.AsType[*Error](err); err != nil && (!ok || e.Error() == "") {
				t.Fatalf("error %v is a %T", err, err)
			}
		}
		for _, table := range []Table{items, tags, edges, lives, {Name: "at", Columns: []Column{{"at", query.Type{Kind: query.Time}}}}} {
			_, _, err := readAll(strings.NewReader(file), table, Options{})
			check(err)
		}
		_, err := readUpdates(file)
		check(err)
	})
}

func TestWordsThatAreValuesMakeNoHeader(t *testing.T) {
	table := Table{Name: "t", Columns: []Column{{"who", query.Type{Kind: query.String}}, {"ok", query.Type{Kind: query.Bool}}}}
	want, _, _ := readAll(strings.NewReader("ann,1\nbob,0\n"), table, Options{})
	if got, _, err := readAll(strings.NewReader("ann,yes\nbob,0\n"), table, Options{}); err != nil || got != want {
		t.Errorf("got %s, error %v; want %s", got, err, want)
	}
}
