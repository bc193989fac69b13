package run

import (
	"fmt"
	"io"
	"os"
	"strconv"
	"strings"
	"sync"
	"time"

	"golang.org/x/term"
)

const (
	progressDelay = 500 * time.Millisecond // a quick run shows none
	progressEvery = 100 * time.Millisecond
)

// console shares standard error between notes and a line of progress.
type console struct {
	w        io.Writer
	terminal bool

	mu     sync.Mutex
	status func() string // nil when there is nothing to show
	shown  int           // width of the progress line on the screen
	closed bool
}

func isTerminal(stream any) bool {
	f, ok := stream.(*os.File)
	return ok && term.IsTerminal(int(f.Fd()))
}

func newConsole(w io.Writer) *console {
	c := &console{w: w, terminal: isTerminal(w)}
	if c.terminal {
		go func() {
			for time.Sleep(progressDelay); c.draw(); {
				time.Sleep(progressEvery)
			}
		}()
	}
	return c
}

// show sets what the progress line says; nil removes it.
func (c *console) show(status func() string) {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.erase()
	c.status = status
}

// draw reports whether the console is still open.
func (c *console) draw() bool {
	c.mu.Lock()
	defer c.mu.Unlock()
	if c.status != nil && !c.closed {
		line := c.status()
		fmt.Fprint(c.w, "\r", line, strings.Repeat(" ", max(c.shown-displayWidth(line), 0)))
		c.shown = max(c.shown, displayWidth(line))
	}
	return !c.closed
}

// erase uses spaces, which every terminal understands.
func (c *console) erase() {
	if c.shown > 0 {
		fmt.Fprint(c.w, "\r", strings.Repeat(" ", c.shown), "\r")
		c.shown = 0
	}
}

// note prints a line that is not an error.
func (c *console) note(line string) {
	c.mu.Lock()
	defer c.mu.Unlock()
	if !c.closed {
		c.erase()
		fmt.Fprintln(c.w, "note: "+visible(line))
	}
}

func (c *console) notef(format string, args ...any) { c.note(fmt.Sprintf(format, args...)) }

// close silences a reader that is still waiting for input.
func (c *console) close() {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.erase()
	c.closed = true
}

// grouped writes a count with commas between its thousands.
func grouped(n int64) string {
	s := strconv.FormatInt(n, 10)
	for at := len(s) - 3; at > 0; at -= 3 {
		s = s[:at] + "," + s[at:]
	}
	return s
}

func counted(n int64, noun string) string {
	if n != 1 {
		noun += "s"
	}
	return grouped(n) + " " + noun
}
