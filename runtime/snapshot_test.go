package runtime

import (
	"bytes"
	"errors"
	"io"
	"math"
	"os"
	"reflect"
	"slices"
	"strings"
	"testing"
	"testing/iotest"
	"time"
)

// snapshotRows holds rows by table, and their canonical values by column. NULL is nil.
type snapshotRows map[string][]map[string]any

// The content of testdata/version1.snapshot, which must never change.
func fixtureSchema() SnapshotSchema {
	return SnapshotSchema{
		{"orders", []SnapshotColumn{
			{Name: "id", Type: "int32", Key: true},
			{Name: "note", Type: "string", Nullable: true},
			{Name: "price", Type: "decimal(10,2)"},
			{Name: "placed", Type: "time"},
			{Name: "paid", Type: "bool"},
		}},
		{"readings", []SnapshotColumn{
			{Name: "sensor", Type: "bytes(2)"},
			{Name: "serial", Type: "uint64"},
			{Name: "value", Type: "float64", Nullable: true},
			{Name: "raw", Type: "bytes"},
		}},
		{"empty", []SnapshotColumn{{Name: "x", Type: "float32"}}},
		{"ticks", nil},
	}
}

func fixtureRows() snapshotRows {
	return snapshotRows{
		"orders": {
			{"id": int64(1), "note": "café", "price": int64(1999), "placed": InstantAt(1700000000, 5), "paid": true},
			{"id": int64(math.MinInt32), "note": nil, "price": int64(-9999999999), "placed": InstantOf(time.Time{}), "paid": false},
		},
		"readings": {
			{"sensor": []byte{1, 2}, "serial": uint64(math.MaxUint64), "value": FloatOf(math.NaN()), "raw": "\x00\xff"},
			{"sensor": []byte{0, 0}, "serial": uint64(0), "value": FloatOf(-0.1), "raw": ""},
			{"sensor": []byte{0, 0}, "serial": uint64(0), "value": nil, "raw": ""},
		},
		"ticks": {{}, {}},
	}
}

func fixtureBytes(t testing.TB) []byte {
	data, err := os.ReadFile("testdata/version1.snapshot")
	if err != nil {
		t.Fatal(err)
	}
	return data
}

func writeSnapshot(out io.Writer, schema SnapshotSchema, rows snapshotRows) (int64, error) {
	w := NewSnapshotWriter(out, schema)
	for i, table := range schema {
		w.Table(i, len(rows[table.Name]))
		for _, row := range rows[table.Name] {
			for _, c := range table.Columns {
				if c.Nullable && !w.Present(row[c.Name] != nil) {
					continue
				}
				switch v := row[c.Name].(type) {
				case bool:
					w.Bool(v)
				case int64:
					w.Int(v)
				case uint64:
					w.Uint(v)
				case Float:
					w.Float(v)
				case string:
					w.Text(v)
				case Instant:
					w.Time(v)
				case []byte:
					w.Array(v)
				}
			}
			w.EndRow()
		}
	}
	return w.Close()
}

func readSnapshot(in io.Reader, schema SnapshotSchema) (snapshotRows, int64, error) {
	r, rows := NewSnapshotReader(in, schema), snapshotRows{}
	for r.Next() {
		table, row := schema[r.Table()], map[string]any{}
		for i, c := range table.Columns {
			row[c.Name] = nil
			if r.Present(i) {
				row[c.Name] = snapshotValue(r, i)
			}
		}
		rows[table.Name] = append(rows[table.Name], row)
	}
	n, err := r.Close()
	return rows, n, err
}

func snapshotValue(r *SnapshotReader, column int) any {
	switch r.types[r.Table()][column].kind {
	case wireBool:
		return r.Bool(column)
	case wireInt:
		return r.Int(column)
	case wireUint:
		return r.Uint(column)
	case wireFloat:
		return r.Float(column)
	case wireText:
		return r.Text(column)
	case wireTime:
		return r.Time(column)
	}
	return bytes.Clone(r.Array(column))
}

func TestSnapshotVersion1(t *testing.T) {
	data := fixtureBytes(t)
	rows, n, err := readSnapshot(iotest.OneByteReader(bytes.NewReader(data)), fixtureSchema())
	if err != nil || n != int64(len(data)) || !reflect.DeepEqual(rows, fixtureRows()) {
		t.Errorf("read %d of %d bytes, %v: %v", n, len(data), err, rows)
	}
	var out bytes.Buffer
	if n, err := writeSnapshot(&out, fixtureSchema(), fixtureRows()); err != nil || n != int64(len(data)) || !bytes.Equal(out.Bytes(), data) {
		t.Errorf("wrote %d bytes, %v:\n%x, want\n%x", n, err, out.Bytes(), data)
	}
}

func TestSnapshotIsMatchedByName(t *testing.T) {
	schema := fixtureSchema()
	slices.Reverse(schema)
	for _, table := range schema {
		slices.Reverse(table.Columns)
	}
	if rows, _, err := readSnapshot(bytes.NewReader(fixtureBytes(t)), schema); err != nil || !reflect.DeepEqual(rows, fixtureRows()) {
		t.Errorf("got %v, %v", rows, err)
	}
}

func TestSnapshotReaderStopsAtItsEnd(t *testing.T) {
	data := fixtureBytes(t)
	in := bytes.NewBuffer(slices.Concat(data, data, []byte("rest")))
	for range 2 {
		if n, err := NewSnapshotReader(in, fixtureSchema()).Close(); err != nil || n != int64(len(data)) {
			t.Fatalf("read %d of %d bytes, %v", n, len(data), err)
		}
	}
	if in.String() != "rest" {
		t.Errorf("%q is left", in)
	}
}

// writeLog keeps each write apart. A writer makes one per block.
type writeLog [][]byte

func (l *writeLog) Write(p []byte) (int, error) {
	*l = append(*l, bytes.Clone(p))
	return len(p), nil
}

func TestLargeSnapshotIsStreamedInBlocks(t *testing.T) {
	rows := fixtureRows()
	rows["orders"][0]["note"] = strings.Repeat("0123456789", maxSnapshotBlock/3)
	rows["readings"] = slices.Repeat(rows["readings"], 6000)
	var blocks writeLog
	if _, err := writeSnapshot(&blocks, fixtureSchema(), rows); err != nil {
		t.Fatal(err)
	}
	for _, block := range blocks {
		if len(block) > maxSnapshotBlock+28 {
			t.Fatalf("a write of %d bytes", len(block))
		}
	}
	read := func(blocks ...[]byte) (snapshotRows, error) {
		rows, _, err := readSnapshot(bytes.NewReader(slices.Concat(blocks...)), fixtureSchema())
		return rows, err
	}
	if got, err := read(blocks...); err != nil || !reflect.DeepEqual(got, rows) {
		t.Errorf("the rows differ: %v", err)
	}
	if _, err := read(slices.Delete(slices.Clone(blocks), 1, 2)...); !errors.Is(err, ErrSnapshotDamaged) {
		t.Errorf("a dropped block: %v", err)
	}
	if _, err := read(blocks[:len(blocks)-1]...); !errors.Is(err, ErrSnapshotTruncated) {
		t.Errorf("no last block: %v", err)
	}
	blocks[1], blocks[2] = blocks[2], blocks[1]
	if _, err := read(blocks...); !errors.Is(err, ErrSnapshotDamaged) {
		t.Errorf("swapped blocks: %v", err)
	}
}

func TestSnapshotStoresIntAs64Bits(t *testing.T) {
	schema := func(signed, unsigned string) SnapshotSchema {
		return SnapshotSchema{{"t", []SnapshotColumn{{Name: "a", Type: signed}, {Name: "b", Type: unsigned}}}}
	}
	var buf bytes.Buffer
	rows := snapshotRows{"t": {{"a": int64(1 << 40), "b": uint64(1)}}}
	if _, err := writeSnapshot(&buf, schema("int64", "uint64"), rows); err != nil {
		t.Fatal(err)
	}
	if _, _, err := readSnapshot(&buf, schema("int", "uint")); (err == nil) != (math.MaxInt > 1<<40) {
		t.Errorf("with int up to %d: %v", math.MaxInt, err)
	}
}

func TestSnapshotPassesOnIOErrors(t *testing.T) {
	cause := errors.New("disk on fire")
	in := io.MultiReader(bytes.NewReader(fixtureBytes(t)[:40]), iotest.ErrReader(cause))
	if _, n, err := readSnapshot(in, fixtureSchema()); !errors.Is(err, cause) || n != 40 {
		t.Errorf("read %d bytes, %v", n, err)
	}
	reader, out := io.Pipe()
	reader.CloseWithError(cause)
	if n, err := writeSnapshot(out, fixtureSchema(), fixtureRows()); !errors.Is(err, cause) || n != 0 {
		t.Errorf("wrote %d bytes, %v", n, err)
	}
}

func TestSnapshotWriterRefusesWrongRows(t *testing.T) {
	schema := SnapshotSchema{{"t", []SnapshotColumn{{Name: "a", Type: "int8"}}}}
	for name, write := range map[string]func(w *SnapshotWriter){
		"too few rows":     func(w *SnapshotWriter) { w.Table(0, 2); w.Int(1); w.EndRow() },
		"too many rows":    func(w *SnapshotWriter) { w.Table(0, 0); w.Int(1); w.EndRow() },
		"too few columns":  func(w *SnapshotWriter) { w.Table(0, 1); w.EndRow() },
		"too many columns": func(w *SnapshotWriter) { w.Table(0, 1); w.Int(1); w.Int(1); w.EndRow() },
		"another kind":     func(w *SnapshotWriter) { w.Table(0, 1); w.Text(""); w.EndRow() },
		"NULL":             func(w *SnapshotWriter) { w.Table(0, 1); w.Present(false); w.EndRow() },
		"out of range":     func(w *SnapshotWriter) { w.Table(0, 1); w.Int(128); w.EndRow() },
		"another table":    func(w *SnapshotWriter) { w.Table(1, 0) },
	} {
		var out bytes.Buffer
		w := NewSnapshotWriter(&out, schema)
		write(w)
		if _, err := w.Close(); err == nil || out.Len() > 0 {
			t.Errorf("%s: wrote %d bytes, %v", name, out.Len(), err)
		}
	}
}
