// Package templates holds the fixed scaffolding that reads best as text: the
// harness of generated tests, and the program behind mvivmgen run.
package templates
