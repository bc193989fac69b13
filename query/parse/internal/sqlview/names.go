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

// column is a column of an atom, under the name that FROM gives it.
type column struct {
	atom, index int
	alias       *syntax.Name
}

// relation is a table in FROM.
type relation struct {
	name    syntax.Name
	columns []column
}

// frame is the names that a clause can see.
type frame struct {
	relations []relation
	columns   []column // what * lists: USING keeps one of each pair
	outer     *frame   // of the query around a subquery
}

func (r *resolver) nameOf(c column) syntax.Name {
	if c.alias != nil {
		return *c.alias
	}
	return r.Atoms[c.atom].Table.Columns[c.index].Name
}

// matching returns the columns that name could mean.
func (r *resolver) matching(name syntax.Name, columns []column) []column {
	return catalog.Match(name, columns, func(c column) syntax.Name {
		if c.alias != nil {
			return *c.alias
		}
		return r.Atoms[c.atom].Table.Spelling(c.index, name)
	})
}

// findRelation returns the relation that qualifies a column or a star.
func (r *resolver) findRelation(name syntax.Name) relation {
	var names []string
	for f := r.frame; f != nil; f = f.outer {
		switch found := catalog.Match(name, f.relations, func(r relation) syntax.Name { return r.name }); len(found) {
		case 0:
		case 1:
			return found[0]
		default:
			fault.Mend(r.At(name.Pos), "give each an alias", "%s could mean more than one table", name.Text)
		}
		for _, relation := range f.relations {
			names = append(names, relation.name.Text)
		}
	}
	hint := fault.Nearest(name.Text, names, "the tables here are "+strings.Join(names, ", "))
	for _, atom := range r.Atoms {
		if strings.EqualFold(atom.Table.Name.Text, name.Text) && slices.Contains(names, atom.Name) {
			hint = fmt.Sprintf("use its alias, %s", atom.Name)
		}
	}
	fault.Mend(r.At(name.Pos), hint, "there is no table %s in this FROM", name.Text)
	return relation{}
}

// resolve finds a column in the innermost frame that has it.
func (r *resolver) resolve(ref *syntax.Expr) *query.Expr {
	name, innermost := ref.Path[len(ref.Path)-1], r.frame
	missing := "there is no column " + name.Text
	if len(ref.Path) > 1 {
		relation := r.findRelation(ref.Path[len(ref.Path)-2])
		innermost = &frame{columns: relation.columns}
		missing = fmt.Sprintf("%s has no column %s", relation.name.Text, name.Text)
	}
	for f := innermost; f != nil; f = f.outer {
		if found := r.matching(name, f.columns); len(found) > 0 {
			c := r.only(name, found)
			return r.Read(c.atom, c.index, r.At(ref.Pos))
		}
	}
	var names []string
	for f := innermost; f != nil; f = f.outer {
		for _, c := range f.columns {
			names = append(names, r.nameOf(c).Text)
		}
	}
	hint := ""
	if name.Quoted && len(ref.Path) == 1 {
		hint = "double quotes make a name: a string takes single quotes"
	}
	if hint = fault.Nearest(name.Text, names, hint); len(ref.Path) == 1 && slices.Contains(r.aliases, name.Key()) {
		hint = "an alias can be used only in GROUP BY: repeat its expression here"
	}
	fault.Mend(r.At(name.Pos), hint, "%s", missing)
	return nil
}

// only returns the one column found.
func (r *resolver) only(name syntax.Name, found []column) column {
	if len(found) > 1 {
		spell := func(c column) string { return r.Atoms[c.atom].Name + "." + r.nameOf(c).Text }
		fault.Mend(r.At(name.Pos), fmt.Sprintf("it could be %s or %s", spell(found[0]), spell(found[1])), "column %s is ambiguous", name.Text)
	}
	return found[0]
}
