// Package rules resolves the names in rules.
package rules

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/mvivm/mvivm/query"
	"github.com/mvivm/mvivm/query/parse/internal/fault"
	"github.com/mvivm/mvivm/query/parse/internal/lower"
	"github.com/mvivm/mvivm/query/parse/internal/syntax"
	"github.com/mvivm/mvivm/query/parse/internal/typed"
)

// variable is the name of e if it is a variable other than _, or else "".
func variable(e *syntax.Expr) string {
	if e.Kind != syntax.Ref || e.Path[0].Text == "_" {
		return ""
	}
	return e.Path[0].Text
}

type resolver struct {
	*lower.View
	values map[string]*query.Expr // of the variables
}

// argument is an atom's argument that must equal its column.
type argument struct {
	column *query.Expr
	value  *syntax.Expr
}

// View resolves a rule, which must be one of those that FindTables saw.
func (t *Tables) View(rule *syntax.Rule) *lower.View {
	scope := &typed.Scope{Source: rule.Source, Catalog: t.catalog, NoAggregates: "a rule: write the view in SQL"}
	r := &resolver{
		View:   &lower.View{Scope: scope, Name: rule.Head.Text, Pos: scope.At(rule.Head.Pos), Text: rule.Text, Distinct: true},
		values: map[string]*query.Expr{},
	}
	scope.Resolve = r.resolve
	var arguments []argument
	var comparisons []*syntax.Expr
	for _, e := range rule.Body {
		if e.Kind == syntax.Call {
			arguments = append(arguments, r.atom(e, t)...)
		} else {
			comparisons = append(comparisons, e)
		}
	}
	if len(r.Atoms) == 0 {
		fault.At(r.Pos, "the body of %s has no atom", r.Name)
	}
	r.refuseNull(rule)
	comparisons = r.define(comparisons)
	for _, arg := range arguments {
		r.compare("=", arg.column.Pos, arg.column, r.Check(arg.value))
	}
	for _, e := range comparisons {
		r.compare(e.Text, r.At(e.Pos), r.Check(e.Args[0]), r.Check(e.Args[1]))
	}
	for i, arg := range rule.Head.Args {
		r.Outputs = append(r.Outputs, lower.Output{Name: nameAt(arg, i), Expr: r.Check(arg)})
	}
	return r.View
}

// atom adds an atom and the variables that it is the first to bind. It returns
// its other arguments.
func (r *resolver) atom(e *syntax.Expr, tables *Tables) (others []argument) {
	atom := typed.Atom{Name: e.Text, Pos: r.At(e.Pos), Table: tables.byName[e.Text], Vars: make([]string, len(e.Args))}
	uses := 1
	for _, other := range r.Atoms {
		if other.Table == atom.Table {
			uses++
		}
	}
	if uses > 1 {
		atom.Name = fmt.Sprintf("%s%d", e.Text, uses)
	}
	index := r.Add(atom)
	for i, arg := range e.Args {
		name := variable(arg)
		if arg.Kind == syntax.Ref && name == "" {
			continue
		}
		atom.Vars[i] = name
		if column := r.Read(index, i, r.At(arg.Pos)); name != "" && r.values[name] == nil {
			r.values[name] = column
		} else {
			others = append(others, argument{column, arg})
		}
	}
	return others
}

// refuseNull catches a null that was meant as a constant. As a variable, it
// would match every value.
func (r *resolver) refuseNull(rule *syntax.Rule) {
	var found []*syntax.Expr
	var visit func(list []*syntax.Expr)
	visit = func(list []*syntax.Expr) {
		for _, e := range list {
			if strings.EqualFold(variable(e), "null") {
				found = append(found, e)
			}
			visit(e.Args)
		}
	}
	visit(rule.Head.Args)
	if len(found) > 0 { // the head shows that it is a variable
		return
	}
	if visit(rule.Body); len(found) > 0 {
		fault.Mend(r.At(found[0].Pos), "write the view in SQL, with IS NULL; or, for a variable, choose another name", "a rule cannot test for NULL")
	}
}

// define takes each "x = value" whose x is in no atom as the definition of x, and
// returns the other comparisons.
func (r *resolver) define(comparisons []*syntax.Expr) []*syntax.Expr {
	defines := func(e *syntax.Expr) bool {
		for i, side := range e.Args {
			if name := variable(side); e.Is("=") && name != "" && r.values[name] == nil && r.bound(e.Args[1-i]) {
				r.values[name] = r.Check(e.Args[1-i])
				return true
			}
		}
		return false
	}
	for before := -1; before != len(comparisons); {
		before = len(comparisons)
		comparisons = slices.DeleteFunc(comparisons, defines)
	}
	return comparisons
}

// bound reports whether all of e's variables have values.
func (r *resolver) bound(e *syntax.Expr) bool {
	if e.Kind == syntax.Ref {
		return r.values[variable(e)] != nil
	}
	return !slices.ContainsFunc(e.Args, func(arg *syntax.Expr) bool { return !r.bound(arg) })
}

func (r *resolver) resolve(ref *syntax.Expr) *query.Expr {
	name, pos := variable(ref), r.At(ref.Pos)
	if name == "" {
		fault.At(pos, "_ can stand only as an argument of an atom in the body")
	}
	if r.values[name] == nil {
		hint := fault.Nearest(name, slices.Sorted(maps.Keys(r.values)), "")
		fault.Mend(pos, hint, "variable %s is in no atom of the body", name)
	}
	value := *r.values[name]
	value.Pos = pos
	return &value
}

// compare adds a comparison. Unlike SQL, a rule never reads a string as a number.
func (r *resolver) compare(sign string, pos query.Pos, a, b *query.Expr) {
	for _, pair := range [][2]*query.Expr{{a, b}, {b, a}} {
		if text, other := pair[0], pair[1].Type; text.Op == query.OpConst && text.Type.Kind == query.String && (typed.Numeric(other) || other.Kind == query.Bool) {
			fault.At(text.Pos, "cannot compare %s with %s", r.Describe(a), r.Describe(b))
		}
	}
	r.Where = append(r.Where, r.Compare(sign, pos, a, b))
}
