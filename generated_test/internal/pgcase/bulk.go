package pgcase

import (
	"errors"
	"fmt"
	"io"
	"runtime/debug"
	"strings"

	"github.com/mvivm/mvivm/generated_test/internal/bundle"
	"github.com/mvivm/mvivm/internal/cli"
	"github.com/mvivm/mvivm/internal/generate"
	"github.com/mvivm/mvivm/query"
)

// wholeEvery is the number of packages of which one keeps the methods that are only called, and not compared.
const wholeEvery = 16

// Print is Generate in this process, for a case without Go, and for Bundle.
func (w *Workspace) Print(c Case, flags string) (*Package, error) {
	library, err := w.library()
	if err != nil {
		return nil, err
	}
	p, err := w.generate(c, flags, func(p *Package, source string) (code []byte, err error) {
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
	if err != nil {
		return nil, err
	}
	if p.part, err = library.Part(p.name, w.names.Load()%wholeEvery == 0); err != nil {
		return nil, err
	}
	return p, nil
}

// Bundle is Compile for what Print gave. It is several times as fast for hundreds of views.
func (w *Workspace) Bundle(packages ...*Package) error {
	library, err := w.library()
	if err != nil {
		return err
	}
	var parts []bundle.Part
	for _, p := range packages {
		parts, p.part = append(parts, p.part), nil
	}
	program, err := library.Build(fmt.Sprint("main", w.names.Add(1)), parts...)
	for _, p := range packages {
		p.program = program
	}
	return err
}
