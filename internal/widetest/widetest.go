// Package widetest reads the variables that widen the tests beyond the plain run.
// .ci/run sets them for every package whose tests import it.
package widetest

import (
	"os"
	"strconv"
	"testing"
)

// Level is $MVIVM_WIDE: zero in the plain run, and more for more cases.
func Level() int { return number("MVIVM_WIDE") }

// FirstSeed is $MVIVM_SEED, at which random searches begin.
func FirstSeed() int { return number("MVIVM_SEED") }

func number(name string) int {
	text := os.Getenv(name)
	n, err := strconv.Atoi(text)
	if text != "" && (err != nil || n < 0) {
		panic(name + " must be a whole number, and is " + strconv.Quote(text))
	}
	return n
}

// Only leaves a slow test to the wide run.
func Only(t testing.TB) {
	t.Helper()
	if Level() == 0 {
		t.Skip("slow; set MVIVM_WIDE=1")
	}
}
