package sqlview

import (
	"fmt"
	"slices"
	"strings"

	"github.com/mvivm/mvivm/query"
	"github.com/mvivm/mvivm/query/parse/internal/catalog"
	"github.com/mvivm/mvivm/query/parse/internal/fault"
	"github.com/mvivm/mvivm/query/parse/internal/syntax"
)

// column is a value under the name that FROM gives it.
type column struct {
	name  syntax.Name
	of    string // its source's name, if that has one
	value *query.Expr

	// spelling, if set, is how it is spelled for a reference by some name.
	spelling   func(syntax.Name) syntax.Name
	unreadable *query.Error
}

func (c *column) read(pos query.Pos) *query.Expr {
	if c.unreadable != nil {
		fault.Raise(c.unreadable)
	}
	value := *c.value
	value.Pos = pos
	return &value
}

// String writes the column for a message.
func (c *column) String() string {
	if c.of == "" {
		return c.name.Text
	}
	return c.of + "." + c.name.Text
}

func (c *column) spelled(name syntax.Name) syntax.Name {
	if c.spelling != nil {
		return c.spelling(name)
	}
	return c.name
}

// source is a table, a view or a subquery in FROM.
type source struct {
	name    syntax.Name
	table   string // its own name, which an alias hides
	columns []*column
	key     []*column // a table's primary key
	scalar  bool      // it is a function of one column, which its own name also stands for

	padded  bool    // by an outer join
	witness *column // one that is NULL only when padded, or nil
}

// frame is the names that a clause can see.
type frame struct {
	sources []*source
	columns []*column // what * lists: USING keeps one of each pair
	outer   *frame    // of the query around a subquery
}

// all lists every column that a name can reach in f, once each.
func (f *frame) all() []*column {
	var all []*column
	seen := map[*column]bool{}
	for _, s := range append(slices.Clone(f.sources), &source{columns: f.columns}) {
		for _, c := range s.columns {
			if !seen[c] {
				seen[c], all = true, append(all, c)
			}
		}
	}
	return all
}

// matching returns the columns that name could mean.
func matching(name syntax.Name, columns []*column) []*column {
	return catalog.Match(name, columns, func(c *column) syntax.Name { return c.spelled(name) })
}

// innermost returns what name means in the nearest frame that has it. An exact
// name in an outer frame beats one that differs in case.
func innermost[T any](f *frame, name syntax.Name, items func(*frame) []T, nameOf func(T) syntax.Name) (nearest []T) {
	for ; f != nil; f = f.outer {
		found := catalog.Match(name, items(f), nameOf)
		if found != nil && nameOf(found[0]).Key() == name.Key() {
			return found
		}
		if nearest == nil {
			nearest = found
		}
	}
	return nearest
}

// findSource returns the source that qualifies a column or a star.
func (r *resolver) findSource(name syntax.Name) *source {
	found := innermost(r.frame, name, func(f *frame) []*source { return f.sources }, func(s *source) syntax.Name { return s.name })
	if len(found) == 1 {
		return found[0]
	}
	if found != nil {
		fault.Mend(r.At(name.Pos), "give each an alias", "%s could mean more than one table", name.Text)
	}
	var names []string
	var hint string
	for f := r.frame; f != nil; f = f.outer {
		for _, s := range f.sources {
			if names = append(names, s.name.Text); strings.EqualFold(s.table, name.Text) {
				hint = fmt.Sprintf("use its alias, %s", s.name.Text)
			}
		}
	}
	if hint == "" && names != nil {
		hint = fault.Nearest(name.Text, names, "the tables here are "+strings.Join(names, ", "))
	}
	fault.Mend(r.At(name.Pos), hint, "there is no table %s in this FROM", name.Text)
	return nil
}

// resolve finds the value of a column, and notes that it is read.
func (r *resolver) resolve(ref *syntax.Expr) *query.Expr { return r.mention(r.find(ref)) }

func (r *resolver) find(ref *syntax.Expr) *query.Expr {
	if value := r.given[ref]; value != nil {
		return value
	}
	name, from := ref.Path[len(ref.Path)-1], r.frame
	missing := "there is no column " + name.Text
	if len(ref.Path) > 1 {
		s := r.findSource(ref.Path[len(ref.Path)-2])
		from, missing = &frame{columns: s.columns}, fmt.Sprintf("%s has no column %s", s.name.Text, name.Text)
	}
	if found := innermost(from, name, func(f *frame) []*column { return f.columns }, func(c *column) syntax.Name { return c.spelled(name) }); found != nil {
		return r.only(name, found).read(r.At(ref.Pos))
	}
	if s := r.wholeRow(ref); s != nil && s.scalar {
		return s.columns[0].read(r.At(ref.Pos))
	}
	var names []string
	for f := from; f != nil; f = f.outer {
		for _, c := range f.columns {
			names = append(names, c.name.Text)
		}
		if slices.ContainsFunc(f.sources, func(s *source) bool { return s.name.Key() == name.Key() }) {
			fault.Mend(r.At(name.Pos), "name its columns, or pass it to to_json or json_agg", "a whole row (%s) as a value is not supported", name.Text)
		}
	}
	hint := ""
	if name.Quoted && len(ref.Path) == 1 {
		hint = "double quotes make a name: a string takes single quotes"
	}
	if hint = fault.Nearest(name.Text, names, hint); len(ref.Path) == 1 && slices.Contains(r.aliases, name.Key()) {
		hint = "an alias can be used only in GROUP BY and ORDER BY: repeat its expression here"
	}
	fault.Mend(r.At(name.Pos), hint, "%s", missing)
	return nil
}

// only returns the one column found.
func (r *resolver) only(name syntax.Name, found []*column) *column {
	if len(found) > 1 {
		fault.Mend(r.At(name.Pos), fmt.Sprintf("it could be %s or %s", found[0], found[1]), "column %s is ambiguous", name.Text)
	}
	return found[0]
}
