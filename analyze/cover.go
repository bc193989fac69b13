package analyze

import (
	"encoding/binary"
	"math/big"
	"slices"

	"github.com/mvivm/mvivm/lp"
)

// A Solver analyses hypergraphs and remembers the linear programs it has
// solved. It is not safe for concurrent use.
type Solver struct {
	covers map[string]Width // by the rows of a reduced program
	wide   map[string]Width // by the edges, where there are too many for a row
}

// NewSolver returns a Solver that remembers nothing yet.
func NewSolver() *Solver {
	return &Solver{covers: map[string]Width{}, wide: map[string]Width{}}
}

// Cover returns the fractional edge cover number of vars: the least total
// weight on edges that gives each variable at least 1. It is Infinite if some
// variable is in no edge. There may be any number of edges.
func (s *Solver) Cover(vars Set, edges []Set) Width {
	if vars == 0 {
		return Width{}
	}
	var edgeBuf, rowBuf [64]Set
	widest := edgeBuf[:0]
	for _, e := range edges {
		if e &= vars; e == vars {
			return Whole(1)
		}
		if e != 0 && !slices.ContainsFunc(widest, func(w Set) bool { return w.Contains(e) }) {
			widest = append(slices.DeleteFunc(widest, e.Contains), e)
		}
	}
	if unionOf(widest) != vars {
		return Infinite
	}
	if len(widest) > 64 {
		key := string(appendSets(nil, widest))
		if _, ok := s.wide[key]; !ok {
			members := vars.list()
			s.wide[key] = pack(len(widest), len(members), func(e, v int) bool { return widest[e].Has(members[v]) })
		}
		return s.wide[key]
	}
	rows := rowBuf[:0]
	for v := range vars.All() {
		rows = append(rows, meeting(widest, 1<<v))
	}
	rows, forced := reduceRows(rows)
	return s.solveRows(rows).Plus(forced)
}

// reduceRows shrinks a covering program in place. Each row is a non-empty set
// of edges that must weigh 1 together. The optimum of the original is that of
// rest plus forced. The edges of rest are renumbered from 0 and its rows are
// sorted, so that like programs often look the same.
func reduceRows(rows []Set) (rest []Set, forced int) {
	for changed := true; changed && len(rows) > 0; {
		changed = false
		slices.Sort(rows) // a subset sorts before its supersets
		needed := rows[:0]
		for _, r := range rows {
			if !slices.ContainsFunc(needed, r.Contains) {
				needed = append(needed, r)
			}
		}
		rows = slices.DeleteFunc(needed, func(r Set) bool { return r.Len() == 1 })
		forced += len(needed) - len(rows)
		for e := range unionOf(rows).All() {
			beside := ^Of(e)
			for _, r := range rows {
				if r.Has(e) {
					beside &= r
				}
			}
			if beside != 0 { // another edge does all that e does
				changed = true
				for i := range rows {
					rows[i] &^= 1 << e
				}
			}
		}
	}
	used := unionOf(rows)
	for i, r := range rows {
		rows[i] = 0
		for e := range r.All() {
			rows[i] |= 1 << (used & below(e)).Len()
		}
	}
	return rows, forced
}

// solveRows returns the optimum of a reduced program.
func (s *Solver) solveRows(rows []Set) Width {
	if len(rows) == 0 {
		return Width{}
	}
	var buf [128]byte
	key := appendSets(buf[:0], rows)
	w, ok := s.covers[string(key)]
	if !ok {
		w = pack(unionOf(rows).Len(), len(rows), func(e, v int) bool { return rows[v].Has(e) })
		s.covers[string(key)] = w
	}
	return w
}

// roughCover bounds a program's optimum from above by taking whole edges.
func roughCover(rows []Set) Width {
	taken := 0
	for ; len(rows) > 0; taken++ {
		var count [64]int
		for _, r := range rows {
			for e := range r.All() {
				count[e]++
			}
		}
		best := slices.Index(count[:], slices.Max(count[:]))
		rows = slices.DeleteFunc(rows, func(r Set) bool { return r.Has(best) })
	}
	return Whole(taken)
}

func appendSets(key []byte, sets []Set) []byte {
	for _, s := range sets {
		key = binary.AppendUvarint(key, uint64(s))
	}
	return key
}

var zero, one = big.NewInt(0), big.NewInt(1)

// pack solves the dual of a cover: the most weight that variables can carry
// with at most 1 in any edge. Every variable must be in an edge.
func pack(edges, vars int, has func(edge, v int) bool) Width {
	p := lp.Problem{B: slices.Repeat([]*big.Int{one}, edges), C: slices.Repeat([]*big.Int{one}, vars)}
	for e := range edges {
		row := slices.Repeat([]*big.Int{zero}, vars)
		for v := range row {
			if has(e, v) {
				row[v] = one
			}
		}
		p.A = append(p.A, row)
	}
	return widthOf(maximize(p).Value)
}

// maximize solves a program that is well formed and bounded by construction.
func maximize(p lp.Problem) lp.Solution {
	solution, err := lp.Maximize(p)
	if err != nil {
		panic("analyze: " + err.Error())
	}
	return solution
}
