package syntax

// Select is a SELECT.
type Select struct{}
