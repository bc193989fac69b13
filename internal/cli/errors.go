package cli

import (
	"fmt"
	"io"
	"regexp"
	"strings"
)

type usageError string

func (e usageError) Error() string { return string(e) }

// Usagef returns an error in the command line, which exits with ExitUsage.
func Usagef(format string, args ...any) error {
	return usageError(fmt.Sprintf(format, args...))
}

// positioned matches a message that starts with file:line:, which editors only
// follow when nothing stands before it.
var positioned = regexp.MustCompile(`^([A-Za-z]:)?[^:\n]+:\d+:`)

func (c *Command) report(w io.Writer, err error) {
	text := strings.TrimRight(err.Error(), "\n")
	if !positioned.MatchString(text) {
		text = c.Flags.Name() + ": " + text
	}
	fmt.Fprintln(w, text)
}
