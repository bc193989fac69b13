//go:build !unix

package run

import (
	"errors"
	"syscall"
)

func catchClosedPipe() (restore func()) { return func() {} }

// isClosedPipe knows Windows's ERROR_BROKEN_PIPE and ERROR_NO_DATA.
func isClosedPipe(err error) bool {
	return errors.Is(err, syscall.Errno(109)) || errors.Is(err, syscall.Errno(232))
}
