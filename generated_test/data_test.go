package generated

import (
	"encoding/csv"
	"maps"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/mvivm/mvivm/generated_test/internal/drive"
	"github.com/mvivm/mvivm/generated_test/internal/matrix"
	"github.com/mvivm/mvivm/generated_test/internal/oracle"
	"github.com/mvivm/mvivm/internal/widetest"
	"github.com/mvivm/mvivm/plan"
)

// readData returns the records of a file under $MVIVM_DATA.
func readData(t *testing.T, name string, comma rune) [][]string {
	dir := os.Getenv("MVIVM_DATA")
	if dir == "" {
		t.Skip("MVIVM_DATA is not set")
	}
	f, err := os.Open(filepath.Join(dir, name))
	if err != nil {
		t.Fatal(err)
	}
	defer f.Close()
	r := csv.NewReader(f)
	r.Comma, r.Comment = comma, '#'
	records, err := r.ReadAll()
	if err != nil {
		t.Fatal(err)
	}
	return records
}

func TestWikiVote(t *testing.T) {
	widetest.Only(t)
	load := drive.Op{Kind: drive.Load, Table: "E"}
	var oneByOne, out, in []drive.Op
	for i, record := range readData(t, "wiki-Vote.txt", '\t') {
		op := drive.Op{Kind: drive.Insert, Table: "E", Row: drive.RowOf(record...)}
		load.Rows, oneByOne = append(load.Rows, op.Row), append(oneByOne, op)
		if i%10 == 0 {
			in, out = append(in, op), append(out, drive.Op{Kind: drive.Delete, Table: "E", Row: op.Row})
		}
	}
	m := matrix.New(t)
	m.Optimize = true
	const count = "CREATE TABLE E (a BIGINT, b BIGINT, PRIMARY KEY (a, b));\nCREATE VIEW q AS SELECT COUNT(*) FROM E x, E y, E z WHERE "
	for _, q := range []struct{ name, text, want string }{
		{"triangles", count + "x.b = y.a AND y.b = z.b AND x.a = z.a;", "(746557)"},
		{"three-paths", count + "x.b = y.a AND y.b = z.a;", "(202699243)"},
	} {
		m.Run(q.name+"/auto", matrix.Spec{Text: q.text}, func(t *testing.T, c matrix.Case) {
			wantRows(t, quietly(t, c, oneByOne, read)[0], q.want)
		})
		m.Run(q.name+"/multivariate", matrix.Spec{Text: q.text, Options: plan.Options{Engine: plan.Multivariate}}, func(t *testing.T, c matrix.Case) {
			for _, report := range quietly(t, c, []drive.Op{load}, read, out, in, read) {
				wantRows(t, report, q.want)
			}
		})
	}
}

var chinookTables = []oracle.Table{
	oracle.NewTable("Album", "AlbumId INTEGER!", "Title TEXT", "ArtistId INTEGER"),
	oracle.NewTable("Artist", "ArtistId INTEGER!", "Name TEXT?"),
	oracle.NewTable("Customer", "CustomerId INTEGER!", "LastName TEXT", "State TEXT?", "Country TEXT?", "SupportRepId INTEGER?"),
	oracle.NewTable("Employee", "EmployeeId INTEGER!", "LastName TEXT", "Title TEXT?", "ReportsTo INTEGER?"),
	oracle.NewTable("Genre", "GenreId INTEGER!", "Name TEXT?"),
	oracle.NewTable("Invoice", "InvoiceId INTEGER!", "CustomerId INTEGER", "Total NUMERIC(10,2)"),
	oracle.NewTable("InvoiceLine", "InvoiceLineId INTEGER!", "InvoiceId INTEGER", "TrackId INTEGER", "UnitPrice NUMERIC(10,2)", "Quantity INTEGER"),
	oracle.NewTable("Playlist", "PlaylistId INTEGER!", "Name TEXT?"),
	oracle.NewTable("PlaylistTrack", "PlaylistId INTEGER!", "TrackId INTEGER!"),
	oracle.NewTable("Track", "TrackId INTEGER!", "Name TEXT", "AlbumId INTEGER?", "GenreId INTEGER?", "Milliseconds INTEGER"),
}

var chinookReports = []struct {
	name  string
	money string // a sum that SQLite, which has only floats for it, must round to cents
	oracle.SQL
}{
	{"revenue", "SUM(l.UnitPrice * l.Quantity)", oracle.SQL{Set: true, Select: `
		SELECT g.Name AS genre, c.Country AS country, SUM(l.UnitPrice * l.Quantity) AS revenue, COUNT(*) AS sales
		FROM InvoiceLine l JOIN Invoice i USING (InvoiceId) JOIN Customer c USING (CustomerId)
			JOIN Track t USING (TrackId) JOIN Genre g USING (GenreId)
		GROUP BY g.Name, c.Country`,
		Indexes: [][]oracle.Output{{{Position: 1, Name: "country"}}}}},
	{"artists-by-playlist", "", oracle.SQL{Set: true, Select: `
		SELECT p.Name AS playlist, r.Name AS artist, COUNT(*) AS tracks, MAX(t.Milliseconds) AS longest
		FROM Playlist p, PlaylistTrack pt, Track t, Album a, Artist r
		WHERE p.PlaylistId = pt.PlaylistId AND pt.TrackId = t.TrackId AND t.AlbumId = a.AlbumId AND a.ArtistId = r.ArtistId
		GROUP BY p.Name, r.Name`}},
	{"managers", "", oracle.SQL{Select: `
		SELECT e.LastName AS employee, m.LastName AS manager, m.Title
		FROM Employee e JOIN Employee m ON e.ReportsTo = m.EmployeeId`,
		Indexes: [][]oracle.Output{{{Position: 1, Name: "manager"}}}}},
	{"sales-by-agent", "SUM(i.Total)", oracle.SQL{Set: true, Select: `
		SELECT e.LastName, c.State, SUM(i.Total) AS total, COUNT(DISTINCT c.CustomerId) AS customers
		FROM Employee e JOIN Customer c ON c.SupportRepId = e.EmployeeId JOIN Invoice i USING (CustomerId)
		GROUP BY e.LastName, c.State HAVING COUNT(*) > 3`}},
}

func TestChinook(t *testing.T) {
	widetest.Only(t)
	data := map[string][]drive.Row{}
	for _, table := range chinookTables {
		data[table.Name] = chinookRows(t, table)
	}
	m, database := matrix.New(t), oracle.NewEngine(t)
	for _, q := range chinookReports {
		q.Tables = chinookTables
		view := q.View(database)
		if q.money != "" {
			view.Eval = database.Eval(view.Tables, strings.Replace(q.Select, q.money, "round("+q.money+", 2)", 1))
		}
		script := drive.Script{Ops: loadAndChurn(view.Tables, data)}
		for _, engine := range engines {
			spec := matrix.Spec{Text: view.Text, Options: plan.Options{Engine: engine}}
			refusable := func() bool { return mayRefuse(spec) }
			m.RunUnlessRefused(q.name+"/"+matrix.Flags(spec.Options), spec, refusable, func(t *testing.T, c matrix.Case) {
				reports, err := checker(view, c).Verify(script)
				if err != nil {
					t.Fatal(err)
				}
				loaded, last := oracle.Sum(reports[len(view.Tables)].Rows), oracle.Sum(reports[len(reports)-1].Rows)
				if len(loaded) == 0 || maps.Equal(loaded, last) {
					t.Errorf("the report was %v, and after the churn %v", loaded, last)
				}
			})
		}
	}
}

// chinookRows reads a table's file, in which an empty field is NULL.
func chinookRows(t *testing.T, table oracle.Table) (rows []drive.Row) {
	records := readData(t, filepath.Join("chinook", table.Name+".csv"), ',')
	for _, record := range records[1:] {
		var cells []string
		for _, c := range table.Columns {
			cell := drive.TextCell(record[slices.Index(records[0], c.Name)])
			if cell == "" {
				cell = drive.Null
			}
			cells = append(cells, cell)
		}
		rows = append(rows, drive.RowOf(cells...))
	}
	return rows
}

// loadAndChurn loads the tables, then deletes rows, brings them back, and
// gives them cells of other rows: singly, and in batches.
func loadAndChurn(tables []oracle.Table, data map[string][]drive.Row) []drive.Op {
	ops := subscribe(0)
	for _, table := range tables {
		ops = append(ops, drive.Op{Kind: drive.Load, Table: table.Name, Rows: data[table.Name]})
	}
	r := rand.New(rand.NewPCG(uint64(widetest.FirstSeed()), 1))
	update := func() drive.Op {
		table := tables[r.IntN(len(tables))]
		rows := data[table.Name]
		op := drive.Op{Kind: drive.Kind(r.IntN(int(drive.DeleteByKey) + 1)), Table: table.Name, Row: rows[r.IntN(len(rows))]}
		switch op.Kind {
		case drive.Upsert:
			cells, c := op.Row.Cells(), 1+r.IntN(len(table.Columns)-1)
			cells[c] = rows[r.IntN(len(rows))].Cells()[c]
			op.Row = drive.RowOf(cells...)
		case drive.DeleteByKey:
			op.Row = op.Row.Pick(table.Key)
		}
		return op
	}
	for range seeds(4) {
		batch := drive.Op{Kind: drive.Batch}
		for range 30 {
			batch.Ops = append(batch.Ops, update())
		}
		ops = append(ops, update(), update(), update(), update(), update(), batch)
	}
	return append(ops, drive.Op{Kind: drive.Reopen})
}
