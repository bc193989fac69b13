package generated

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strconv"
	"strings"

	"github.com/mvivm/mvivm/generated_test/internal/drive"
	"github.com/mvivm/mvivm/generated_test/internal/oracle"
	"github.com/mvivm/mvivm/internal/widetest"
)

// A shape gives each variable of a rule a domain of N^y values. Every table
// holds all the combinations of its variables' values, and none more than N.
// These are the databases on which joins meet their worst-case bounds.
type shape struct {
	rule   oracle.Rule
	sixths map[string]int // 6y
}

// shapes lists those with y among the choices in which some table is nearly of size N.
func shapes(rule oracle.Rule, sixths ...int) (list []shape) {
	variables := rule.Variables()
	for code := range int(math.Pow(float64(len(sixths)), float64(len(variables)))) {
		s := shape{rule, map[string]int{}}
		for _, v := range variables {
			s.sixths[v], code = sixths[code%len(sixths)], code/len(sixths)
		}
		largest := 0
		for i := range rule.Atoms {
			largest = max(largest, s.size(i))
		}
		if largest == 6 {
			list = append(list, s)
		}
	}
	return list
}

// size is the exponent of an atom's number of rows, in sixths.
func (s shape) size(atom int) (sixths int) {
	for _, v := range s.rule.Atoms[atom].Terms {
		sixths += s.sixths[v]
	}
	return sixths
}

func (s shape) String() string {
	var parts []string
	for _, v := range s.rule.Variables() {
		parts = append(parts, v+":"+[...]string{0: "1", 2: "N^(1/3)", 3: "N^(1/2)", 6: "N"}[s.sixths[v]])
	}
	return strings.Join(parts, " ")
}

// inserts returns each atom's rows. Variables have disjoint domains, so that
// the atoms of a self-join have different rows.
func (s shape) inserts(n int) (atoms [][]drive.Op) {
	variables := s.rule.Variables()
	for _, atom := range s.rule.Atoms {
		rows := []string{""}
		for _, v := range atom.Terms {
			var longer []string
			for i := range int(math.Round(math.Pow(float64(n), float64(s.sixths[v])/6))) {
				value := strconv.Itoa(i*len(variables) + slices.Index(variables, v))
				for _, row := range rows {
					longer = append(longer, row+"\t"+value)
				}
			}
			rows = longer
		}
		ops := make([]drive.Op, len(rows))
		for i, row := range rows {
			ops[i] = drive.Op{Kind: drive.Insert, Table: atom.Table, Row: drive.Row(row[1:])}
		}
		atoms = append(atoms, ops)
	}
	return atoms
}

// A workload is a stream that can be had at any size. Only the steps of its
// measured part count.
type workload interface {
	fmt.Stringer
	ops(n int) (setUp, measured []drive.Op)
}

// toggling fills a shape's tables, then takes rows of some atoms out and puts
// them back at random.
type toggling struct {
	shape
	atoms []int
	// brief is for a plan without epochs, whose updates all cost about the same.
	brief bool
}

// togglings tries each atom alone, all of them, and all that are small.
func togglings(rule oracle.Rule, brief bool) (list []workload) {
	for _, s := range shapes(rule, 0, 2, 3, 6) {
		var all, small []int
		for i := range rule.Atoms {
			list, all = append(list, toggling{s, []int{i}, brief}), append(all, i)
			if s.size(i) < 6 {
				small = append(small, i)
			}
		}
		list = append(list, toggling{s, all, brief})
		if len(small) > 1 {
			list = append(list, toggling{s, small, brief})
		}
	}
	return list
}

func (w toggling) String() string { return fmt.Sprintf("%v, toggling atoms %v", w.shape, w.atoms) }

func (w toggling) ops(n int) (setUp, measured []drive.Op) {
	atoms := w.inserts(n)
	for _, rows := range atoms {
		load := drive.Op{Kind: drive.Load, Table: rows[0].Table}
		for _, op := range rows {
			load.Rows = append(load.Rows, op.Row)
		}
		setUp = append(setUp, load)
	}
	count := 64
	if !w.brief { // an epoch lasts for half as many updates as there are rows
		count = len(slices.Concat(atoms...)) * 3 / 2
	}
	r := rand.New(rand.NewPCG(uint64(widetest.FirstSeed()), 2))
	for range count {
		rows := atoms[w.atoms[r.IntN(len(w.atoms))]]
		op := &rows[r.IntN(len(rows))]
		op.Kind = drive.Insert + drive.Delete - op.Kind
		measured = append(measured, *op)
	}
	return setUp, measured
}

// filling inserts a shape's rows with one atom's last, or shuffled if last is negative.
type filling struct {
	shape
	last int
}

func fillings(rule oracle.Rule) (list []workload) {
	for _, s := range shapes(rule, 0, 2, 3, 6) {
		for last := -1; last < len(rule.Atoms); last++ {
			list = append(list, filling{s, last})
		}
	}
	return list
}

func (w filling) String() string { return fmt.Sprintf("%v, filling atom %d last", w.shape, w.last) }

func (w filling) ops(n int) (setUp, measured []drive.Op) {
	atoms := w.inserts(n)
	measured = slices.Concat(slices.Concat(atoms[w.last+1:], atoms[:w.last+1])...)
	if w.last < 0 {
		r := rand.New(rand.NewPCG(uint64(widetest.FirstSeed()), 3))
		r.Shuffle(len(measured), func(i, j int) { measured[i], measured[j] = measured[j], measured[i] })
	}
	return nil, measured
}
