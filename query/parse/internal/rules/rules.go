// Package rules resolves the names in rules.
package rules

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/mvivm/mvivm/query"
	"github.com/mvivm/mvivm/query/parse/internal/fault"
	"github.com/mvivm/mvivm/query/parse/internal/relation"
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

// resolver reads one rule.
type resolver struct {
	*relation.Builder
	tables  *Tables
	view    relation.Views
	sel     *relation.Select
	values  map[string]*query.Expr // of the variables
	uses    map[string]int         // of each table so far
	unbound string                 // the hint for a variable with no value
}

// argument is an atom's argument that must equal its column.
type argument struct {
	column *query.Expr
	value  *syntax.Expr
}

// View resolves the rules of one head, which must be among those that FindTables saw.
func (t *Tables) View(b *relation.Builder, rules []*syntax.Rule, views relation.Views) *relation.Result {
	result := &relation.Result{Set: true}
	var bodies []*relation.Select
	for _, rule := range rules {
		r := &resolver{Builder: b, tables: t, view: views, values: map[string]*query.Expr{}, uses: map[string]int{}}
		if bodies = append(bodies, r.rule(rule)); len(rule.Head.Args) != len(rules[0].Head.Args) {
			fault.At(r.sel.Pos, "%s has %s here, but %d at %s", rule.Head.Text, count(len(rule.Head.Args), "column"), len(rules[0].Head.Args), bodies[0].Pos)
		}
	}
	for _, name := range bodies[0].Names {
		result.Names = append(result.Names, syntax.Name{Text: name})
	}
	if pos := bodies[0].Pos; len(bodies) == 1 {
		result.Relation = b.Build(bodies[0])
	} else {
		result.Relation = b.Distinct(rules[0].Head.Text, pos, relation.UnionAll(pos, b.Align("the rules of "+rules[0].Head.Text, bodies)...))
	}
	return result
}

func (r *resolver) rule(rule *syntax.Rule) *relation.Select {
	defer r.Enter(rule.Source, r.resolve, nil)()
	r.NoAggregates = "a rule: write the view in SQL"
	r.sel = &relation.Select{Pos: r.At(rule.Head.Pos), Distinct: true}
	var arguments []argument
	var comparisons, negated []*syntax.Expr
	for _, e := range rule.Body {
		switch {
		case e.Kind == syntax.Call:
			arguments = append(arguments, r.bind(e)...)
		case e.Is("NOT"):
			negated, r.unbound = append(negated, e.Args[0]), "a negated atom gives no variable a value: write _ for any"
		default:
			comparisons = append(comparisons, e)
		}
	}
	if len(rule.Atoms()) == 0 {
		fault.At(r.sel.Pos, "the body of %s has no atom", rule.Head.Text)
	}
	r.refuseNull(rule)
	comparisons = r.define(comparisons)
	r.match(r.sel, arguments)
	for _, e := range comparisons {
		r.sel.Where = append(r.sel.Where, r.compare(e.Text, r.At(e.Pos), r.Check(e.Args[0]), r.Check(e.Args[1])))
	}
	for _, e := range negated {
		item, arguments := r.atom(e)
		absent := &relation.Select{Pos: r.At(e.Pos), Items: []relation.Item{item}}
		r.match(absent, arguments)
		r.Add(r.sel, r.Item(r.Atoms[item.Atom].Name, absent.Pos, r.Build(absent), relation.Anti))
	}
	for i, arg := range rule.Head.Args {
		r.sel.Outputs, r.sel.Names = append(r.sel.Outputs, r.Check(arg)), append(r.sel.Names, nameAt(arg, i))
	}
	return r.sel
}

func (r *resolver) match(s *relation.Select, arguments []argument) {
	for _, arg := range arguments {
		s.Where = append(s.Where, r.compare("=", arg.column.Pos, arg.column, r.Check(arg.value)))
	}
}

// atom makes an item of an atom, and lists its arguments other than _.
func (r *resolver) atom(e *syntax.Expr) (item relation.Item, arguments []argument) {
	name, pos := e.Text, r.At(e.Pos)
	if r.uses[name]++; r.uses[name] > 1 {
		name = fmt.Sprintf("%s%d", name, r.uses[name])
	}
	var names []string
	if view := r.Catalog.ViewNamed(e.Text); view != nil {
		result := r.view(view, pos)
		item = r.Item(name, pos, result.Relation, relation.Inner)
		r.Atoms[item.Atom].Spell = nil
		for _, name := range result.Names {
			names = append(names, name.Text)
		}
	} else {
		item = r.Item(name, pos, r.Scan(r.tables.byName[e.Text]), relation.Inner)
		for _, column := range relation.Columns(item.Relation) {
			names = append(names, column.Name)
		}
		r.Atoms[item.Atom].Vars = make([]string, len(names))
	}
	checkArity(e, pos, names)
	for i, arg := range e.Args {
		if vars := r.Atoms[item.Atom].Vars; vars != nil {
			vars[i] = variable(arg)
		}
		if arg.Kind != syntax.Ref || variable(arg) != "" {
			arguments = append(arguments, argument{r.Read(item.Atom, i, r.At(arg.Pos)), arg})
		}
	}
	return item, arguments
}

// bind adds an atom and the variables that it is the first to bind. It returns
// its other arguments.
func (r *resolver) bind(e *syntax.Expr) []argument {
	item, arguments := r.atom(e)
	r.Add(r.sel, item)
	return slices.DeleteFunc(arguments, func(arg argument) bool {
		name := variable(arg.value)
		first := name != "" && r.values[name] == nil
		if first {
			r.values[name] = arg.column
		}
		return first
	})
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
		hint := fault.Nearest(name, slices.Sorted(maps.Keys(r.values)), r.unbound)
		fault.Mend(pos, hint, "variable %s is in no atom of the body", name)
	}
	value := *r.values[name]
	value.Pos = pos
	return &value
}

// compare types a comparison. Unlike SQL, a rule never reads a string as a number.
func (r *resolver) compare(sign string, pos query.Pos, a, b *query.Expr) *query.Expr {
	for _, pair := range [][2]*query.Expr{{a, b}, {b, a}} {
		if text, other := pair[0], pair[1].Type; text.Op == query.OpConst && text.Type.Kind == query.String && (typed.Numeric(other) || other.Kind == query.Bool) {
			fault.At(text.Pos, "cannot compare %s with %s", r.Describe(a), r.Describe(b))
		}
	}
	return r.Compare(sign, pos, a, b)
}
