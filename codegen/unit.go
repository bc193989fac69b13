package codegen

import (
	"go/token"
	"maps"
	"slices"
	"strings"

	"github.com/dave/jennifer/jen"

	"github.com/mvivm/mvivm/plan"
	"github.com/mvivm/mvivm/query"
)

// unit is one generated type: the names that the printers of its parts share.
type unit struct {
	*file
	name    string
	options plan.Options

	members *scope // fields and methods
	locals  *scope
	vars    []string // the local that holds each variable's id
	// rowNames has the row types that the nodes of a program share.
	rowNames map[*query.Table]string
}

func (g *file) newUnit(name string, options plan.Options) *unit {
	u := &unit{file: g, name: name, options: options}
	u.members = newScope("ctl", "changes", "sink", "result", "epoch", "frames", "rank", "loading", "marks", "scratch",
		"finish", "load", "insertAll", "refill", "tables", "flush", "govern", "beginEpoch", "mergeFrames", "endEpoch",
		"doubts", "failedRows", "failure", "newProbe", "replay")
	u.members.reserve(u.typeName("State"))
	u.locals = newScope(fixedLocals...)
	g.scopes = append(g.scopes, u.locals)
	u.locals.reserve(slices.Collect(maps.Keys(g.names.taken))...)
	return u
}

// fault is the unit's *runtime.Fault.
var fault = code("&v.ctl.Fault")

// typeName names one of the unit's unexported top-level declarations.
func (u *unit) typeName(role string) string { return u.names.of(u.name, role) }

// method writes a method of the type.
func (u *unit) method(doc string, signature jen.Code, fill func()) {
	u.declare(doc, code("func (v *$) $", u.name, signature), fill)
}

// reports tells whether the type has a subscriber to report to.
func (u *unit) reports() bool { return u.options.Only != plan.Rows && !u.options.Partial }

// paramNames names the parameters that stand for some fields.
func (u *unit) paramNames(fields []string) []string {
	names := make([]string, len(fields))
	for i, field := range fields {
		names[i] = u.locals.of("", field)
		if plain := unexported(field); slices.Contains(u.vars, plain) {
			names[i] = plain // nothing in the API's methods refers to the variable
		}
	}
	return names
}

// innerName names an unexported type, such that the names made from it are free too.
func (u *unit) innerName(role string) string {
	if rest, ok := strings.CutPrefix(role, u.name); ok && (rest == "" || token.IsExported(rest)) {
		role = rest + "Node" // a view's nodes may be named after it
	}
	for {
		name := u.names.fresh(unexported(u.name + role))
		derived := []string{name + "Row", name + "Batch", constructor(name)}
		if !slices.ContainsFunc(derived, func(n string) bool { return u.names.taken[n] }) {
			u.names.reserve(derived...)
			return name
		}
	}
}
