// Package feed reports changes to a graph's triangles and stores only the edges.
package feed

//go:generate go tool mvivmgen -engine eager -only changes triangles.dl

// Edge is a directed edge.
type Edge struct{ Src, Dst int64 }
