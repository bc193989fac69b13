//go:build !clp

package lp

// Backend names the solver in this build: "go" or "clp".
const Backend = "go"

func solve(p Problem) (vertex, error) { return simplex(p) }
