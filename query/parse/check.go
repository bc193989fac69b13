package parse

import (
	"errors"
	"slices"
	"strings"

	"github.com/mvivm/mvivm/query"
	"github.com/mvivm/mvivm/query/parse/internal/catalog"
	"github.com/mvivm/mvivm/query/parse/internal/fault"
	"github.com/mvivm/mvivm/query/parse/internal/relation"
	"github.com/mvivm/mvivm/query/parse/internal/rules"
	"github.com/mvivm/mvivm/query/parse/internal/sqlview"
	"github.com/mvivm/mvivm/query/parse/internal/syntax"
)

// maxViewDepth is how deeply views may read views.
const maxViewDepth = 200

// checker resolves each view once, whoever reads it.
type checker struct {
	*program
	*relation.Builder
	tables *rules.Tables
	done   map[*catalog.View]resolved
	open   []*catalog.View    // each is being read by the one before
	read   map[query.Pos]bool // the views that others read
	// reads lists the views that each names, in order. Those of a called query are under nil.
	reads map[*catalog.View][]*catalog.View
}

type resolved struct {
	result    *relation.Result
	functions []string // the texts of those inlined
	err       error
}

// check returns the programs of the chosen views, or raises the faults of them all.
func (p *program) check(chosen []*catalog.View) (programs []*query.Program) {
	c := &checker{program: p, Builder: relation.NewBuilder(p.catalog), done: map[*catalog.View]resolved{}, read: map[query.Pos]bool{}}
	c.reads = map[*catalog.View][]*catalog.View{}
	c.tables = rules.FindTables(p.rulesBehind(chosen), p.catalog)
	var faults fault.List
	var views []relation.View
	for _, v := range chosen {
		err := fault.Catch(func() {
			view := c.shown(v)
			if p.Database != "" {
				views = append(views, view)
				return
			}
			program := c.Alone(view, p.AsWritten)
			programs = append(programs, program)
			p.addLookups(v, program)
			if len(program.Views) > 0 {
				program.Views[0].Beneath = c.beneath(v)
			}
			if program.Lone != nil {
				program.Lone.Beneath = program.Views[0].Beneath
			}
			for _, read := range program.Reads {
				read.Name = v.Name.Text
			}
		})
		if err != nil && v.Named() != nil {
			p.refused = append(p.refused, v.Name.Text)
		}
		faults.Add(err)
	}
	if p.Database != "" {
		faults.Try(func() {
			programs = append(programs, c.Together(p.Database, views, func(v relation.View, err error) {
				p.refused = append(p.refused, v.Name)
				faults.Add(err)
			}))
		})
		faults.Raise()
		for _, v := range chosen {
			faults.Try(func() { p.addLookups(v, programs[0]) })
		}
	}
	faults.Raise()
	if p.Topmost && p.Database == "" {
		programs = slices.DeleteFunc(programs, func(q *query.Program) bool { return len(q.Views) > 0 && c.read[q.Views[0].Pos] })
	}
	nameInGo(programs)
	return programs
}

// rulesBehind lists the rules that some views can reach. Any SQL view may read any of them.
func (p *program) rulesBehind(chosen []*catalog.View) (all []*syntax.Rule) {
	reached := slices.Clone(chosen)
	if slices.ContainsFunc(chosen, func(v *catalog.View) bool { return v.Rules == nil }) {
		reached = slices.DeleteFunc(p.catalog.Views(), func(v *catalog.View) bool { return v.Rules == nil })
	}
	for i := 0; i < len(reached); i++ {
		for _, rule := range reached[i].Rules {
			all = append(all, rule)
			for _, atom := range rule.Atoms() {
				if v := p.catalog.ViewNamed(atom.Text); v != nil && !slices.Contains(reached, v) {
					reached = append(reached, v)
				}
			}
		}
	}
	return all
}

// shown is a view under its final names.
func (c *checker) shown(v *catalog.View) relation.View {
	if named := v.Named(); named != nil {
		delete(c.reads, nil)
		view := c.called(v, named)
		c.reads[v] = c.reads[nil]
		return view
	}
	result := *c.resolve(v, v.Pos)
	result.Names = c.columnsOf(v)
	return relation.View{Result: &result, Listed: true, Name: v.Name.Text, Pos: v.Pos, Text: c.textOf(v)}
}

// columnsOf lists the final names of the columns of a view that is resolved.
func (c *checker) columnsOf(v *catalog.View) (names []syntax.Name) {
	for _, name := range c.done[v].result.Names {
		names = append(names, catalog.Renamed(name, v.Renames))
	}
	return names
}

// textOf is the source of such a view, and of the functions that are inlined in it.
func (c *checker) textOf(v *catalog.View) string {
	texts := []string{v.Statement.Text}
	for _, rule := range v.Rules {
		texts = append(texts, rule.Text)
	}
	texts = append(texts, c.done[v].functions...)
	return strings.TrimPrefix(strings.Join(texts, "\n"), "\n")
}

// beneath defines the views that one reads, directly or not.
func (c *checker) beneath(v *catalog.View) (all []query.Definition) {
	seen := map[*catalog.View]bool{}
	var visit func(*catalog.View)
	visit = func(v *catalog.View) {
		for _, read := range c.reads[v] {
			if seen[read] {
				continue
			}
			d := query.Definition{Text: c.textOf(read)}
			for _, name := range c.columnsOf(read) {
				d.Columns = append(d.Columns, name.Key())
			}
			seen[read], all = true, append(all, d)
			visit(read)
		}
	}
	visit(v)
	return all
}

// resolve implements relation.Views.
func (c *checker) resolve(v *catalog.View, at query.Pos) *relation.Result {
	if i := slices.Index(c.open, v); i >= 0 {
		fault.At(at, "recursion is not supported: %s reads %s", strings.Join(namesOf(c.open[i:]), " reads "), v.Name.Text)
	}
	if len(c.open) == maxViewDepth {
		fault.At(at, "views read views more deeply than the limit of %d", maxViewDepth)
	}
	r, ok := c.done[v]
	if !ok {
		c.open = append(c.open, v)
		r.functions = c.Dependencies(func() { r.err = fault.Catch(func() { r.result = c.define(v) }) })
		c.open, c.done[v] = c.open[:len(c.open)-1], r
	}
	if r.err != nil {
		fault.Raise(r.err)
	}
	var reader *catalog.View
	if len(c.open) > 0 {
		c.Depend(r.functions...)
		reader, c.read[v.Pos] = c.open[len(c.open)-1], true
	}
	c.reads[reader] = append(c.reads[reader], v)
	return r.result
}

// define checks a view against the schema as it stood at its definition. One that
// names a column which came only later, as SQLite allows, sees the final schema.
func (c *checker) define(v *catalog.View) (result *relation.Result) {
	if v.Rules != nil {
		v.Check()
		return c.tables.View(c.Builder, v.Rules, c.resolve)
	}
	try := func(v *catalog.View) error {
		return fault.Catch(func() { result = sqlview.View(c.Builder, v, c.resolve) })
	}
	if err := try(v); err != nil && (!strings.Contains(err.Error(), "no column") || try(v.Final()) != nil) {
		raiseAll(v, err, try)
	}
	return result
}

// addLookups gives one of a program's views its indexes. One that is in the background
// or was dropped cannot stop the run, since the user has not asked for it.
func (p *program) addLookups(v *catalog.View, program *query.Program) {
	for _, l := range v.Lookups() {
		at := slices.IndexFunc(program.Views, func(view *query.View) bool { return view.Pos == v.Pos && !view.Hidden })
		if at < 0 {
			fault.Mend(v.Pos, "its parameters are its lookups", "query %s takes no index", v.Name.Text)
		}
		view := program.Views[at]
		body := l.Body.(*syntax.CreateIndex).Renamed(func(name syntax.Name) syntax.Name { return catalog.Renamed(name, l.Renames) })
		err := fault.Catch(func() {
			// A block alone cannot keep an order.
			switch ordered := !p.AsWritten || program.Lone == nil; {
			case !sqlview.AddIndex(view, l.Source, body, ordered):
			case ordered:
				program.Lone = nil
			default:
				columns, _ := body.Columns()
				p.catalog.Warn(syntax.At(l.Source, columns[0].Pos), "give the view an ORDER BY", "under -shards this index orders nothing, as %s is one inner join", v.Name.Text)
			}
		})
		placed, _ := errors.AsType[*query.Error](err)
		switch {
		case err == nil, l.Dropped:
		case placed != nil && p.background[l.Source]:
			p.catalog.Warn(placed.Pos, "", "this index gives no lookup: %s", placed.Msg)
		default:
			fault.Raise(err)
		}
	}
}
