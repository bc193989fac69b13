package oracle

import (
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/mvivm/mvivm/generated_test/internal/drive"
)

// Rule is a rule over integers, whose terms are lower-case variables, numbers and _.
type Rule struct {
	Text        string
	Head        []string
	Atoms       []Atom
	Comparisons []Comparison
}

// Atom is one use of a table.
type Atom struct {
	Table string
	Terms []string
}

// Comparison compares two terms.
type Comparison struct{ Left, Op, Right string }

var (
	atomPattern       = regexp.MustCompile(`(\w+)\(([^)]*)\)`)
	termPattern       = regexp.MustCompile(`\w+`)
	comparisonPattern = regexp.MustCompile(`(\w+) (<|<=|>|>=|=|!=) (\w+)`)
)

// ParseRule reads a rule that is known to be well formed.
func ParseRule(text string) Rule {
	r := Rule{Text: text}
	for i, m := range atomPattern.FindAllStringSubmatch(text, -1) {
		if terms := termPattern.FindAllString(m[2], -1); i == 0 {
			r.Head = terms
		} else {
			r.Atoms = append(r.Atoms, Atom{m[1], terms})
		}
	}
	for _, m := range comparisonPattern.FindAllStringSubmatch(text, -1) {
		r.Comparisons = append(r.Comparisons, Comparison{m[1], m[2], m[3]})
	}
	return r
}

func isVariable(term string) bool { return 'a' <= term[0] && term[0] <= 'z' }

// Variables lists the body's variables in order of first use.
func (r Rule) Variables() (names []string) {
	for _, atom := range r.Atoms {
		for _, term := range atom.Terms {
			if isVariable(term) && !slices.Contains(names, term) {
				names = append(names, term)
			}
		}
	}
	return names
}

// View returns the rule as a view.
func (r Rule) View() *View {
	v := &View{Text: r.Text, Atoms: r.Atoms, Set: true, Eval: r.eval}
	for _, atom := range r.Atoms {
		if slices.ContainsFunc(v.Tables, func(t Table) bool { return t.Name == atom.Table }) {
			continue
		}
		t := Table{Name: atom.Table}
		for i := range atom.Terms {
			t.Columns = append(t.Columns, Column{Values: []string{"0", "1", "2", "3", "4", "5"}})
			t.Key = append(t.Key, i)
		}
		v.Tables = append(v.Tables, t)
	}
	return v
}

// eval tries every row for every atom in turn.
func (r Rule) eval(db *Database) (Bag, error) {
	rows := make([][][]string, len(r.Atoms))
	for i, atom := range r.Atoms {
		for row := range db.Table(atom.Table) {
			rows[i] = append(rows[i], row.Cells())
		}
	}
	result := Bag{}
	var search func(i int, bound binding)
	search = func(i int, bound binding) {
		if i < len(r.Atoms) {
			for _, cells := range rows[i] {
				if wider, ok := bound.match(r.Atoms[i].Terms, cells); ok {
					search(i+1, wider)
				}
			}
			return
		}
		if slices.ContainsFunc(r.Comparisons, bound.breaks) {
			return
		}
		head := make([]string, len(r.Head))
		for i, term := range r.Head {
			head[i], _ = bound.value(term)
		}
		result[drive.RowOf(head...)] = 1
	}
	search(0, make(binding, 0, len(r.Variables())))
	return result, nil
}

// binding is a stack of variables and their values.
type binding []struct{ name, value string }

func (b binding) value(term string) (value string, known bool) {
	for _, v := range b {
		if v.name == term {
			return v.value, true
		}
	}
	return term, !isVariable(term)
}

func (b binding) match(terms, cells []string) (binding, bool) {
	for i, term := range terms {
		if value, known := b.value(term); !known {
			b = append(b, struct{ name, value string }{term, cells[i]})
		} else if term != "_" && value != cells[i] {
			return nil, false
		}
	}
	return b, true
}

func (b binding) breaks(c Comparison) bool {
	number := func(term string) int {
		value, _ := b.value(term)
		n, _ := strconv.Atoi(value)
		return n
	}
	switch left, right := number(c.Left), number(c.Right); {
	case left < right:
		return !strings.ContainsAny(c.Op, "<!")
	case left > right:
		return !strings.ContainsAny(c.Op, ">!")
	}
	return c.Op == "!=" || !strings.Contains(c.Op, "=")
}
