// Package triangle maintains a graph's triangles, with the default flags.
package triangle

//go:generate go tool mvivmgen triangles.dl

// Edge is a directed edge.
type Edge struct{ Src, Dst int64 }
