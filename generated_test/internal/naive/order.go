package naive

import (
	"cmp"
	"slices"

	"github.com/mvivm/mvivm/query"
)

func compareRows(a, b row, by []query.Sort) int {
	for _, s := range by {
		x, y := a[s.Column], b[s.Column]
		switch {
		case x == y:
			continue
		case x == nil || y == nil:
			if (x == nil) == s.NullsFirst {
				return -1
			}
			return 1
		case s.Descending:
			return compare(y, x)
		}
		return compare(x, y)
	}
	return 0
}

// sortRows breaks ties by every column in turn.
func sortRows(rows []row, by []query.Sort) {
	if len(rows) == 0 {
		return
	}
	by = slices.Clip(by)
	for i := range rows[0] {
		by = append(by, query.Sort{Column: i})
	}
	slices.SortFunc(rows, func(a, b row) int { return compareRows(a, b, by) })
}

// order gives the rows of one partition.
func order(op *query.Order, partition []row) (rows []row) {
	sortRows(partition, op.By)
	// Each row's run of peers, by its number and its first position.
	runs, starts := make([]int64, len(partition)), make([]int64, len(partition))
	for i := 1; i < len(partition); i++ {
		if runs[i], starts[i] = runs[i-1], starts[i-1]; compareRows(partition[i-1], partition[i], op.By) != 0 {
			runs[i], starts[i] = runs[i]+1, int64(i)
		}
	}
	for i, r := range partition {
		at := int64(i)
		place := [...]int64{query.CutTies: at, query.WithTies: starts[i], query.CountTies: runs[i]}[op.Ties]
		if at < op.Offset || op.Limit != query.NoLimit && (op.Limit == 0 || place >= op.Offset+op.Limit) {
			continue
		}
		r = slices.Clip(r)
		for _, w := range op.Windows {
			if w.Func <= query.DenseRank {
				r = append(r, float64(1+[...]int64{query.RowNumber: at, query.Rank: starts[i], query.DenseRank: runs[i]}[w.Func]))
				continue
			}
			var frame []row
			for j, other := range partition {
				distance := int64(j - i)
				if w.Frame.Peers {
					distance = runs[j] - runs[i]
				}
				f := w.Frame
				reaches := func(edge int64, bound int, sign int) bool {
					if edge == query.ByValue {
						key := query.Sort{Descending: op.By[0].Descending, NullsFirst: op.By[0].NullsFirst}
						return sign*compareRows(row{other[f.Key]}, row{r[bound]}, []query.Sort{key}) >= 0
					}
					return edge == query.Unbounded || sign*cmp.Compare(distance, edge) >= 0
				}
				peer := runs[j] == runs[i]
				excluded := [...]bool{query.ExcludeRow: i == j, query.ExcludeGroup: peer, query.ExcludeTies: peer && i != j}[f.Exclude]
				if reaches(f.Start, f.From, 1) && reaches(f.End, f.To, -1) && !excluded {
					frame = append(frame, other)
				}
			}
			r = append(r, overFrame(w, frame))
		}
		rows = append(rows, r)
	}
	return rows
}

func overFrame(w query.Window, frame []row) value {
	switch {
	case w.Func == query.Fold:
		total := refs{}.eval(w.Init)
		for _, r := range frame {
			total = refs{r, []value{total}}.eval(w.Step)
		}
		return total
	case w.Skip >= int64(len(frame)):
		return nil
	case w.Func == query.LastValue:
		slices.Reverse(frame)
	}
	return frame[w.Skip][w.Column]
}
