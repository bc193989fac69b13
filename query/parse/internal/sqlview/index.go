package sqlview

import (
	"slices"
	"strings"

	"github.com/mvivm/mvivm/query"
	"github.com/mvivm/mvivm/query/parse/internal/catalog"
	"github.com/mvivm/mvivm/query/parse/internal/fault"
	"github.com/mvivm/mvivm/query/parse/internal/relation"
	"github.com/mvivm/mvivm/query/parse/internal/syntax"
)

// AddIndex gives a view the lookup that CREATE INDEX asks for, with no Method yet.
// If ordered, the columns from the first with DESC or NULLS FIRST also order the
// rows of a lookup by those before, or else all the rows. It reports whether it has such columns.
func AddIndex(view *query.View, source *query.Source, s *syntax.CreateIndex, ordered bool) bool {
	columns := indexOf(view, source, s).Outputs
	lookup := func(outputs []int) *query.Index {
		i := slices.IndexFunc(view.Indexes, func(other query.Index) bool { return slices.Equal(other.Outputs, outputs) })
		if i < 0 {
			i, view.Indexes = len(view.Indexes), append(view.Indexes, query.Index{Outputs: outputs})
		}
		return &view.Indexes[i]
	}
	lookup(columns)
	directions := s.Directions()
	first := slices.IndexFunc(directions, func(d syntax.OrderItem) bool { return d.Descending || d.NullsFirst })
	if first < 0 || !ordered {
		return first >= 0
	}
	order := &view.Order
	if first > 0 {
		order = &lookup(columns[:first]).Order
	}
	if *order == nil {
		for i, d := range directions[first:] {
			*order = append(*order, query.Sort{Column: columns[first+i], Descending: d.Descending, NullsFirst: d.NullsFirst})
		}
	}
	return true
}

func indexOf(view *query.View, source *query.Source, s *syntax.CreateIndex) query.Index {
	names, bad := s.Columns()
	if bad != nil {
		fault.Mend(syntax.At(source, *bad), "select the expression under a name", "an index on a view must list plain columns")
	}
	if s.Partial != nil {
		fault.At(syntax.At(source, *s.Partial), "a partial index (WHERE) on a view is not supported")
	}
	var all []string
	for _, output := range view.Outputs {
		all = append(all, output.Name)
	}
	var index query.Index
	for _, name := range names {
		switch found, pos := placesOf(name, all), syntax.At(source, name.Pos); {
		case found == nil:
			fault.Mend(pos, fault.Nearest(name.Text, all, "its columns are "+strings.Join(all, ", ")), "view %s has no column %s", view.Name, name.Text)
		case len(found) > 1:
			fault.Mend(pos, "give them different aliases", "view %s has more than one column %s", view.Name, name.Text)
		case slices.Contains(index.Outputs, found[0]):
			fault.At(pos, "the index lists %s twice", name.Text)
		default:
			index.Outputs = append(index.Outputs, found[0])
		}
	}
	return index
}

// placesOf lists the places in names that name could mean, preferring its own case.
func placesOf(name syntax.Name, names []string) []int {
	return catalog.Match(name, relation.Span(0, len(names)), func(i int) syntax.Name { return syntax.Name{Text: names[i], Quoted: name.Quoted} })
}
