package scalar

import (
	"github.com/dave/jennifer/jen"

	"github.com/mvivm/mvivm/query"
)

// UsesFault reports whether the code for e can set the fault.
func UsesFault(e *query.Expr) bool {
	p := printer{env: Env{Ref: func(*query.Expr) jen.Code { return jen.Id("ref") }, Fault: jen.Id("fault")}}
	p.eval(e, e.Type.Nullable)
	return p.fault.code != nil
}
