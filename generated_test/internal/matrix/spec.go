// Package matrix generates many maintainers, compiles them into one program,
// and gives each subtest a process in which to play scripts on one of them.
package matrix

import (
	"crypto/sha256"
	"fmt"
	"runtime/debug"
	"strings"

	"github.com/mvivm/mvivm/codegen"
	"github.com/mvivm/mvivm/plan"
	"github.com/mvivm/mvivm/query"
	"github.com/mvivm/mvivm/query/parse"
)

// Spec is one view, as a rule or as SQL with its schema, and the flags to
// generate it with.
type Spec struct {
	Text    string
	Options plan.Options
}

// Flags names options in a way that suits a subtest, such as "eager,insert-only".
func Flags(o plan.Options) string {
	flags := map[plan.Engine]string{plan.Auto: "auto", plan.Eager: "eager", plan.Multivariate: "multivariate"}[o.Engine]
	if o.InsertOnly {
		flags += ",insert-only"
	}
	return flags + map[plan.Only]string{plan.Rows: ",only-rows", plan.Changes: ",only-changes"}[o.Only]
}

func (s Spec) String() string { return s.Text + "\nflags: " + Flags(s.Options) }

// id tells the spec from the others in its package, and is the same on every
// run so that the build cache serves it.
func (s Spec) id() string {
	sum := sha256.Sum256([]byte(s.String()))
	return fmt.Sprintf("X%x", sum[:4])
}

func (s Spec) fileName() string {
	if strings.Contains(s.Text, ":-") {
		return "q.dl"
	}
	return "q.sql"
}

// Refusal is the planner's refusal of a query that parsed.
type Refusal struct{ error }

// Plan parses and plans the spec. The names of its types end in the spec's id,
// so that many maintainers can share a package and its generic instances.
func (s Spec) Plan() (p *plan.Plan, err error) {
	defer catch(&err)
	views, err := parse.Files([]*query.Source{{Name: s.fileName(), Text: s.Text}}, nil)
	if err != nil {
		return nil, err
	}
	q := views[0]
	q.GoName += s.id()
	for _, table := range q.Tables {
		table.Row.Name += s.id()
	}
	if p, err = plan.Build(q, s.Options); err != nil {
		return nil, Refusal{err}
	}
	return p, nil
}

func (s Spec) generate(p *plan.Plan) (source []byte, err error) {
	defer catch(&err)
	return codegen.Generate(codegen.File{Package: "pack", Sources: []string{s.fileName()}, Plans: []*plan.Plan{p}})
}

// catch makes a panic of the generator the failure of one case, not of all.
func catch(err *error) {
	if r := recover(); r != nil {
		*err = fmt.Errorf("panic: %v\n%s", r, debug.Stack())
	}
}
