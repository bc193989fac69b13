//go:build unix

package run

import (
	"errors"
	"os"
	"os/signal"
	"syscall"
)

// catchClosedPipe makes a write to a closed standard output fail instead of
// killing the process, so that the maintainer is stopped in good order.
func catchClosedPipe() (restore func()) {
	caught := make(chan os.Signal, 1)
	signal.Notify(caught, syscall.SIGPIPE)
	return func() { signal.Stop(caught) }
}

func isClosedPipe(err error) bool { return errors.Is(err, syscall.EPIPE) }
