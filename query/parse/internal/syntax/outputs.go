package syntax

import (
	"fmt"
	"strings"
)

// DefaultName names the i'th output when it has no alias.
func (e *Expr) DefaultName(i int) Name {
	switch e.Kind {
	case Ref:
		return e.Path[len(e.Path)-1]
	case Call, Grouping:
		return Name{Text: strings.ToLower(e.Text)}
	case Exists:
		return Name{Text: "exists"}
	case Cast:
		return e.Args[0].DefaultName(i)
	case Subquery:
		if items := e.Select.Items; len(items) == 1 && items[0].Alias != nil {
			return *items[0].Alias
		} else if len(items) == 1 {
			return items[0].Expr.DefaultName(i)
		}
	}
	return ColumnName(i)
}

// ColumnName names the i'th output when nothing else does.
func ColumnName(i int) Name { return Name{Text: fmt.Sprintf("column%d", i+1)} }

// Outline writes a call, a subquery or a parameter without its parts.
func (e *Expr) Outline() string {
	switch e.Kind {
	case Subquery:
		return "(SELECT ...)"
	case Exists:
		return "EXISTS (SELECT ...)"
	case Array:
		return "ARRAY(SELECT ...)"
	case Any:
		return "(... " + e.Text + " ANY (SELECT ...))"
	case Param:
		if e.Text == "" {
			return "?"
		} else if startsWithDigit(e.Text) {
			return "$" + e.Text
		}
		return "@" + e.Text
	}
	call := strings.ToUpper(e.Text) + "(...)"
	if e.Over != nil {
		return call + " OVER (...)"
	}
	return call
}
