// Package analyze finds what a join costs to maintain from its hypergraph
// alone: its class, its core, its widths and the decompositions that reach them.
//
// Glossary:
//
//   - An atom is one use of a table, seen as the set of its variables.
//   - A condition compares variables of several atoms.
//   - A part is a connected set of variables that are not yet bound. Its
//     separator is the other variables of the atoms and conditions that touch it.
//   - A bag is a part's separator plus some of the part. A decomposition is a
//     tree of bags, with one child for each part that a bag leaves.
//   - A bag's width is its fractional edge cover number.
//   - A filter is an atom from outside a part, projected onto the part's bag.
//   - The core is what remains once the steps of constant cost are taken.
//   - A component is an order of the atoms by the age of their rows.
//   - A pivot is the atom that has the youngest row of a part. A ghost is a
//     recently inserted row, which filters whether or not it was deleted since.
//
// Every search is bounded by a count of steps, never by a clock, and uses only
// the optimal values of linear programs. Results are thus the same on every
// machine, with either solver of package lp, and whatever a [Solver] did before.
package analyze
