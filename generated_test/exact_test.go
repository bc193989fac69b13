package generated

import (
	"math"
	"math/big"
	"slices"
	"strconv"
	"testing"

	"github.com/mvivm/mvivm/generated_test/internal/drive"
	"github.com/mvivm/mvivm/generated_test/internal/matrix"
	"github.com/mvivm/mvivm/generated_test/internal/oracle"
	"github.com/mvivm/mvivm/internal/widetest"
)

// SQLite has no decimals and no NaN, and rounds as it adds. These views are
// recomputed in big.Rat instead. Each is over L(k, v) joined to M(k, w).

// pair is a row of that join.
type pair struct{ k, v, w string }

var (
	prices    = []string{"0.1", "19.99", "-0.07", "9999999.99", "0"}
	rates     = []string{"0.075", "1", "-0.333", "12.5"}
	roughs    = floatCells(0.1, 1e17, -1e17, 1.0/3, 1e-300, 1e150)
	specials  = floatCells(1.5, math.Inf(1), math.NaN(), math.Inf(-1), 0)
	smallInts = []string{"0", "1", "2"}
)

func floatCells(values ...float64) (cells []string) {
	for _, v := range values {
		cells = append(cells, drive.FloatCell(v))
	}
	return cells
}

var exactViews = []struct {
	name, outputs string
	k, v, w       oracle.Column
	group         func([]pair) []string // the cells after k
}{
	{
		"decimals", "SUM(v * w) AS total, SUM(v - w) AS gap, AVG(v) AS mean, MAX(v * w) AS top",
		oracle.Column{Type: "NUMERIC(4,1)", Values: []string{"0.5", "1", "-2.5"}},
		oracle.Column{Type: "NUMERIC(9,2)", Values: prices},
		oracle.Column{Type: "NUMERIC(6,3)", Values: rates},
		func(rows []pair) []string {
			products := ratsOf(rows, func(v, w *big.Rat) *big.Rat { return v.Mul(v, w) })
			gaps := ratsOf(rows, func(v, w *big.Rat) *big.Rat { return v.Sub(v, w) })
			values := ratsOf(rows, func(v, _ *big.Rat) *big.Rat { return v })
			return []string{decimal(sum(products)), decimal(sum(gaps)), rounded(sum(values), len(rows)), decimal(slices.MaxFunc(products, (*big.Rat).Cmp))}
		},
	},
	{
		"large-integers", "AVG(v) AS mean, AVG(v * w) AS weighted",
		oracle.Column{Type: "BIGINT", Values: []string{"-9223372036854775808", "9223372036854775807", "4294967296"}},
		oracle.Column{Type: "BIGINT", Values: []string{"9223372036854775807", "9007199254740993", "-9223372036854775807"}},
		oracle.Column{Type: "BIGINT", Values: []string{"1", "-1", "0"}},
		func(rows []pair) []string {
			values := ratsOf(rows, func(v, _ *big.Rat) *big.Rat { return v })
			products := ratsOf(rows, func(v, w *big.Rat) *big.Rat { return v.Mul(v, w) })
			return []string{rounded(sum(values), len(rows)), rounded(sum(products), len(rows))}
		},
	},
	{
		"float-sums", "SUM(v) AS total, AVG(w) AS mean, SUM(v * w) AS dot",
		oracle.Column{Type: "BIGINT", Values: smallInts},
		oracle.Column{Type: "DOUBLE PRECISION", Values: roughs},
		oracle.Column{Type: "DOUBLE PRECISION", Values: floatCells(0.7, 3e-9, -1e100)},
		func(rows []pair) []string {
			var vs, ws, products []*big.Rat
			for _, r := range rows {
				v, w := new(big.Rat).SetFloat64(float(r.v)), new(big.Rat).SetFloat64(float(r.w))
				vs, ws, products = append(vs, v), append(ws, w), append(products, new(big.Rat).Mul(v, w))
			}
			return []string{rounded(sum(vs), 1), rounded(sum(ws), len(rows)), rounded(sum(products), 1)}
		},
	},
	{
		"nan-and-infinity", "SUM(v) AS total, SUM(v * w) AS dot, MIN(v) AS low, MAX(v) AS high, COUNT(DISTINCT v) AS n",
		oracle.Column{Type: "DOUBLE PRECISION", Values: floatCells(math.NaN(), 0, math.Inf(1))},
		oracle.Column{Type: "DOUBLE PRECISION", Values: specials},
		oracle.Column{Type: "DOUBLE PRECISION", Values: floatCells(2, -1, 0)},
		func(rows []pair) []string {
			var total, dot float64 // these values add without rounding
			var seen []string
			for _, r := range rows {
				total, dot = total+float(r.v), dot+float(r.v)*float(r.w)
				seen = append(seen, r.v)
			}
			ascending := floatCells(math.Inf(-1), 0, 1.5, math.Inf(1), math.NaN())
			seen = slices.DeleteFunc(ascending, func(v string) bool { return !slices.Contains(seen, v) })
			return append(floatCells(total, dot), seen[0], seen[len(seen)-1], strconv.Itoa(len(seen)))
		},
	},
}

func TestExactArithmetic(t *testing.T) {
	widetest.Only(t)
	m := matrix.New(t)
	for i, q := range exactViews {
		q.k.Name, q.v.Name, q.w.Name = "k", "v", "w"
		tables := []oracle.Table{{Name: "L", Columns: []oracle.Column{q.k, q.v}}, {Name: "M", Columns: []oracle.Column{q.k, q.w}}}
		view := &oracle.View{
			Text:   oracle.Schema(tables) + "CREATE VIEW q AS SELECT k, " + q.outputs + " FROM L JOIN M USING (k) GROUP BY k;",
			Tables: tables,
			Set:    true,
			Eval: func(db *oracle.Database) (oracle.Bag, error) {
				result := oracle.Bag{}
				for k, rows := range pairsByKey(db) {
					result.Add(drive.RowOf(append([]string{k}, q.group(rows)...)...), 1)
				}
				return result, nil
			},
		}
		addSQL(m, q.name, view, false, someFlags(i, 1), func(t *testing.T, c matrix.Case, r *reach) { r.require(t, c) })
	}
}

func pairsByKey(db *oracle.Database) map[string][]pair {
	groups := map[string][]pair{}
	for left, m := range db.Table("L") {
		for right, n := range db.Table("M") {
			if l, r := left.Cells(), right.Cells(); l[0] == r[0] {
				groups[l[0]] = append(groups[l[0]], slices.Repeat([]pair{{l[0], l[1], r[1]}}, int(m*n))...)
			}
		}
	}
	return groups
}

func ratsOf(rows []pair, f func(v, w *big.Rat) *big.Rat) (list []*big.Rat) {
	for _, r := range rows {
		v, _ := new(big.Rat).SetString(r.v)
		w, _ := new(big.Rat).SetString(r.w)
		list = append(list, f(v, w))
	}
	return list
}

func sum(list []*big.Rat) *big.Rat {
	total := new(big.Rat)
	for _, r := range list {
		total.Add(total, r)
	}
	return total
}

func decimal(r *big.Rat) string { return drive.DecimalCell(r.FloatString(18)) }

// rounded is the cell of the float nearest to total/n.
func rounded(total *big.Rat, n int) string {
	f, _ := new(big.Rat).Quo(total, big.NewRat(int64(n), 1)).Float64()
	return drive.FloatCell(f)
}

func float(cell string) float64 {
	f, _ := strconv.ParseFloat(cell, 64)
	return f
}
