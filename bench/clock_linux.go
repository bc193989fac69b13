package main

import (
	"time"

	"golang.org/x/sys/unix"
)

// threadClock reads the CPU time of the calling thread.
func threadClock() (time.Duration, error) {
	var t unix.Timespec
	err := unix.ClockGettime(unix.CLOCK_THREAD_CPUTIME_ID, &t)
	return time.Duration(t.Nano()), err
}
