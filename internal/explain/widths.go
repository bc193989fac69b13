package explain

import (
	"slices"

	"github.com/mvivm/mvivm/analyze"
)

// widths are a query's widths, free-connex where it projects.
type widths struct {
	fhtw, multivariate           analyze.Width
	fhtwExact, multivariateExact bool

	core analyze.Core
	// ofCore has a component for each order of the core's atoms, sorted by order.
	// It is nil when there are too many to find.
	ofCore []analyze.Component
}

func (w widths) exact() bool { return w.fhtwExact && w.multivariateExact }

func measure(h analyze.Hypergraph, kept analyze.Set) widths {
	solver := analyze.NewSolver()
	w := widths{core: h.Core(kept)}
	w.fhtw, w.fhtwExact = solver.Width(h, kept)
	switch core := w.core.Hypergraph; {
	case len(core.Atoms) == 0:
		w.multivariate, w.multivariateExact = analyze.Whole(1), true
		w.ofCore = []analyze.Component{{Width: w.multivariate}}
	case !constrains(core, kept):
		w.ofCore, w.multivariate, w.multivariateExact = solver.Components(core)
	default:
		floor := analyze.Whole(1)
		if w.fhtwExact {
			floor = w.fhtw
		}
		w.ofCore, w.multivariate = connexComponents(solver, core, kept, floor)
		// One more atom covers all the time variables, so no component is wider than this.
		ceiling := w.fhtw.Plus(1)
		if w.multivariateExact = w.ofCore != nil || w.multivariate == ceiling; !w.multivariateExact {
			w.multivariate = ceiling
		}
	}
	return w
}

// constrains reports whether putting the kept variables on top rules out any
// decomposition that could be the best. It does not if each connected piece
// keeps all its variables, or only some that all its atoms have.
func constrains(core analyze.Hypergraph, kept analyze.Set) bool {
	return slices.ContainsFunc(core.Parts(core.Vars()), func(piece analyze.Set) bool {
		return !kept.Contains(piece) && slices.ContainsFunc(core.Atoms, func(atom analyze.Set) bool {
			return atom&piece != 0 && !atom.Contains(piece&kept)
		})
	})
}
