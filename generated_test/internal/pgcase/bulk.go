package pgcase

import (
	"errors"
	"fmt"
	"io"
	"runtime/debug"
	"strings"

	"github.com/mvivm/mvivm/internal/cli"
	"github.com/mvivm/mvivm/internal/generate"
	"github.com/mvivm/mvivm/query"
)

// Print is Generate in this process, for a case without Go. It leaves checking the
// code to the compiler.
func (w *Workspace) Print(c Case, flags string) (*Package, error) {
	return w.generate(c, flags, func(p *Package, source string) (code []byte, err error) {
		defer func() {
			if r := recover(); r != nil {
				err = fmt.Errorf("panic: %v\n%s", r, debug.Stack())
			}
		}()
		command := cli.New("mvivmgen", "")
		in, planning, shards := command.Inputs(), command.Planning(), command.Flags.Bool("shards", false, "")
		in.Sources = []*query.Source{{Name: source, Text: c.Definitions}}
		var stderr strings.Builder
		if command.Run(p.flags, io.Discard, &stderr, func([]string) error {
			out, err := generate.Inputs(in, generate.Options{Package: "views", Plan: planning.Options(), Shards: *shards})
			if err == nil {
				code = out.Code
			}
			return err
		}) != cli.ExitOK {
			return nil, errors.New(stderr.String())
		}
		return code, nil
	})
}

// Bundle is Compile for hundreds of views at once, which it makes several times as fast.
// It fails if any of the packages does not compile.
func (w *Workspace) Bundle(packages ...*Package) error {
	library, err := w.library()
	if err != nil {
		return err
	}
	var folders []string
	for _, p := range packages {
		folders = append(folders, p.name)
	}
	program, err := library.Build(fmt.Sprint("main", w.names.Add(1)), folders...)
	for _, p := range packages {
		p.program, p.err = program, err
	}
	return err
}
