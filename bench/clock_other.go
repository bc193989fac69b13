//go:build !linux

package main

import (
	"errors"
	"time"
)

func threadClock() (time.Duration, error) { return 0, errors.New("-cputime needs Linux") }
