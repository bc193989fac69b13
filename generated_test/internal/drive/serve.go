package drive

import (
	"bufio"
	"encoding/gob"
	"errors"
	"io"
	"log"
	"os"
	"runtime/debug"
	"time"
)

// patience ends a maintainer that loops for ever, with a stack that shows where.
const patience = 90 * time.Second

// Serve is the main function of a compiled matrix. It plays the scripts of
// standard input on the maintainer that the program's argument names, and
// writes their traces to standard output.
func Serve(maintainers map[string]func() Maintainer) {
	debug.SetTraceback("all")
	create := maintainers[os.Args[1]]
	in, out := gob.NewDecoder(bufio.NewReader(os.Stdin)), gob.NewEncoder(os.Stdout)
	for {
		var script Script
		if err := in.Decode(&script); errors.Is(err, io.EOF) {
			return
		} else if err != nil {
			log.Fatal(err)
		}
		watchdog := time.AfterFunc(patience, func() { panic("the script does not end") })
		trace := Play(create, script)
		watchdog.Stop()
		if err := out.Encode(trace); err != nil {
			log.Fatal(err)
		}
	}
}
