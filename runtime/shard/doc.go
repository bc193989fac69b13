// Package shard spreads one view over several maintainers by HyperCube
// partitioning. Code generated with -shards links it. Programs themselves need
// only [Config]; the rest serves generated code and package cluster.
//
// Glossary:
//
//   - axis: a variable of the query whose values are hashed into a number of
//     buckets, its share.
//   - cell: one bucket of every axis, and the maintainer of the join's rows that
//     fall there. An atom's row goes to every cell that agrees with it on the
//     axes that the atom binds.
//   - gate: the holder of the tables' rows for one range of key hashes. It
//     settles duplicates and missing rows before any cell sees an update.
//   - merger: adds up the cells' partial results, when one row of the view
//     depends on several cells.
//   - stage: a gate, a cell or the merger.
//   - round: updates that pass through the stages together.
package shard
