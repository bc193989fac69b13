package query

import (
	"slices"

	"github.com/mvivm/mvivm/runtime"
)

// Fails reports whether evaluating e, which may be nil, can fail on some row.
func (e *Expr) Fails() bool {
	switch {
	case e == nil:
		return false
	case e.Checked(), e.Op == OpCall && e.Func.Fails:
		return true
	}
	return slices.ContainsFunc(e.Args, (*Expr).Fails)
}

func mayEndInEscape(pattern *Expr, escape string) bool {
	if pattern.Op != OpConst {
		return escape != ""
	}
	var fault runtime.Fault
	fault.Pattern(pattern.Value.Text, escape)
	return fault.Failed()
}
