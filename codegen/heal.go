package codegen

import (
	"fmt"
	"path/filepath"
	"slices"

	"github.com/dave/jennifer/jen"

	"github.com/mvivm/mvivm/codegen/internal/scalar"
	"github.com/mvivm/mvivm/query"
)

// This file and doubts.go print the tests that [plan.Checks] places. Package heal
// counts each kind of failure, and the end of each call asks whether any is left.

const healPath = scalar.RuntimePath + "/heal"

// placeOf names an expression in errors, by the smallest part that holds all that can fail.
func (m *maintainer) placeOf(e *query.Expr) jen.Code { return placeIn(m.q.Name, m.q.Pos, e) }

func placeIn(view string, pos query.Pos, e *query.Expr) jen.Code {
	for {
		if e.Pos.Source != nil {
			pos = e.Pos
		}
		bare := *e
		bare.Args = slices.Clone(e.Args)
		var failing []*query.Expr
		for i, arg := range e.Args {
			if arg.Fails() {
				failing, bare.Args[i] = append(failing, arg), &query.Expr{Op: query.OpColumn, Type: arg.Type}
			}
		}
		if len(failing) != 1 || bare.Fails() {
			break
		}
		e = failing[0]
	}
	if pos.Source == nil {
		return jen.Lit("view " + view)
	}
	return jen.Lit(fmt.Sprintf("view %s at %s:%d:%d", view, filepath.Base(pos.Source.Name), pos.Line, pos.Col))
}

func (m *maintainer) blame(fault jen.Code, e *query.Expr) { m.line("$.Blame($)", fault, m.placeOf(e)) }

// blamed returns the value of e. One that can fail is computed first, into a local
// of the given name, so that the error can name it.
func (m *maintainer) blamed(e *query.Expr, env scalar.Env, name string) jen.Code {
	if !e.Fails() {
		return scalar.Eval(e, env)
	}
	m.line("$ := $", name, scalar.Eval(e, env))
	m.blame(env.Fault, e)
	return jen.Id(name)
}

// onlyKeeps tells whether an aggregate does no arithmetic but to count.
func onlyKeeps(a query.Aggregate) bool {
	return a.Func == query.Count || a.Func == query.Min || a.Func == query.Max
}

// holdsBack tells whether the maintainer keeps its changes while it fails.
func (m *maintainer) holdsBack() bool { return m.check.Heals && m.reports() && !m.staged }

// failures lists the fields that count failures, apart from the doubts.
func (m *maintainer) failures() (fields []string) {
	if m.check.Rows {
		fields = append(fields, "v.result.failedRows")
	}
	if m.check.Groups && m.check.Heals { // otherwise a group's failure is the end
		fields = append(fields, "v.result.failedGroups")
	}
	if m.check.Reports || m.check.Updates {
		fields = append(fields, "v.failedRows")
	}
	return fields
}

func (m *maintainer) countsFailures() bool { return m.check.Doubts || m.failures() != nil }

// failureFields declares the counts that outlast the maintainer's state.
func (m *maintainer) failureFields() {
	if m.check.Doubts {
		m.line("doubts $[$]", jen.Qual(healPath, "Doubts"), m.name)
	}
	if m.check.Reports || m.check.Updates {
		m.line("failedRows $ // of those that were listed", jen.Qual(healPath, "Rows"))
	}
}

// resultFailureFields declares the counts of the result stage.
func (m *maintainer) resultFailureFields() {
	if m.check.Rows {
		m.line("failedRows $", jen.Qual(healPath, "Rows"))
	}
	if m.check.Groups && m.check.Heals {
		key := "struct{}"
		if !m.oneGroup() {
			key = m.typeName("GroupKey")
		}
		m.line("failedGroups $[$]", jen.Qual(healPath, "Groups"), key)
	}
}

// failureMethods writes what tells whether the view fails.
func (m *maintainer) failureMethods() {
	if m.countsFailures() {
		m.method("failure returns the error of an expression that fails on the rows present, or nil.", code("failure() error"), func() {
			if m.check.Doubts {
				m.block(code("if v.doubts.Any()"), func() {
					m.when(code("err := v.doubts.Judge(&v.ctl, $); err != nil", m.probeMaker()), "return err")
				})
			}
			last := "nil"
			for i, field := range m.failures() {
				if i > 0 {
					m.when(code("err := $; err != nil", last), "return err")
				}
				last = field + ".Err()"
			}
			m.line("return $", last)
		})
	}
	if m.holdsBack() {
		m.method("replay holds back every row for a subscriber who could not read them.", code("replay()"), func() {
			m.line("v.changes.Forget()")
			m.update("", true, func() { m.line("v.refill(v.tables())") })
		})
	}
	m.doubtMethods()
}

// startHealing writes the end of a constructor.
func (m *maintainer) startHealing() {
	switch {
	case !m.check.Heals:
		return
	case m.Options.Heal:
		m.line("v.ctl.Heals = true")
	default:
		m.line("v.ctl.Heals = v.failure() != nil // a view that fails on empty tables must heal")
	}
	if m.check.Groups && m.oneGroup() {
		m.line("v.ctl.Settle(v.failure())")
	}
}

// queueChanges keeps an update's changes until it is known not to fail.
func (m *maintainer) queueChanges() {
	if m.holdsBack() {
		m.line("v.changes.Queue()")
	}
}

// stopOnFailure ends a maintainer that cannot heal, before its groups are reported.
func (m *maintainer) stopOnFailure() {
	if !m.check.Heals && m.countsFailures() {
		m.line("v.ctl.Set(v.failure())")
	}
}

// release writes the report of the changes that a call has kept, or holds them back.
func (m *maintainer) release() {
	flush := func() { m.line("v.changes.Flush($)", fault) }
	settle := code("v.ctl.Settle(nil)")
	if m.countsFailures() {
		settle = code("v.ctl.Settle(v.failure())")
	}
	if m.holdsBack() {
		m.either(settle, flush, func() { m.line("v.changes.Keep()") })
		return
	}
	if m.check.Heals {
		m.line("$", settle)
	}
	if m.reports() {
		flush()
	}
}

// forgetFailures writes the part of a refill that empties the counts.
func (m *maintainer) forgetFailures() {
	if m.check.Doubts {
		m.line("v.doubts.Reset()")
	}
	if m.check.Updates {
		m.line("v.failedRows = $ {}", jen.Qual(healPath, "Rows"))
	}
	if m.check.Reports {
		m.when(code("v.changes.Listening"), "v.failedRows = $ {}", jen.Qual(healPath, "Rows"))
	}
}

// subscribed writes the end of OnChange.
func (m *maintainer) subscribed() {
	if m.check.Reports {
		m.when(code("f == nil"), "v.failedRows = $ {}", jen.Qual(healPath, "Rows"))
	}
	if m.holdsBack() {
		m.when(code("f != nil && v.ctl.Err() != nil"), "v.replay()")
	}
}

// errDoc is the doc comment of Err.
func errDoc(heal bool) string {
	if heal {
		return "Err returns the present error. That of an expression lasts as long as the rows that\n" +
			"cause it: meanwhile there are no rows, and changes are held back. Any other stays."
	}
	return "Err returns the first error, such as a sum out of range. From then on there\nare no rows and no changes, and updates do nothing."
}
