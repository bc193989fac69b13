package pgcase

import (
	"errors"
	"fmt"
	"os"
	"path"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"testing"

	"github.com/mvivm/mvivm/generated_test/internal/bundle"
	"github.com/mvivm/mvivm/generated_test/internal/drive"
	"github.com/mvivm/mvivm/generated_test/internal/scratch"
	"github.com/mvivm/mvivm/internal/pgtest"
)

var (
	constructor        = regexp.MustCompile(`(?m)^func New(\w+)\(\) \*`)
	shardedConstructor = regexp.MustCompile(`(?m)^func NewSharded(\w+)\(config `)
)

// Workspace is a module in which cases are generated and compiled.
type Workspace struct {
	module  scratch.Module
	names   atomic.Int64
	library func() (*bundle.Library, error)
}

// Package is a case, generated under one set of flags.
type Package struct {
	File string // the generated one

	name        string
	flags       []string
	maintainers []string
	part        bundle.Part // after Print
	program     string
	err         error // of compiling
}

// NewWorkspace returns a workspace that lasts as long as the test.
func NewWorkspace(t testing.TB) *Workspace {
	pgtest.Require(t)
	m := scratch.New(t)
	return &Workspace{module: m, library: sync.OnceValues(func() (*bundle.Library, error) { return bundle.NewLibrary(m) })}
}

// Generate runs the command on a case, with some flags.
func (w *Workspace) Generate(c Case, flags string) (*Package, error) {
	return w.generate(c, flags, func(p *Package, source string) ([]byte, error) {
		if err := w.module.Generate(p.name, slices.Concat(p.flags, []string{"-o", p.File, source})...); err != nil {
			return nil, err
		}
		return os.ReadFile(p.File)
	})
}

func (w *Workspace) generate(c Case, flags string, print func(p *Package, source string) ([]byte, error)) (*Package, error) {
	p := &Package{name: fmt.Sprint("p", w.names.Add(1)), flags: strings.Fields(flags)}
	dir, source := filepath.Join(w.module.Dir, p.name), c.Name+".sql"
	p.File = filepath.Join(dir, "views_mvivm.go")
	own := "package views\n"
	if c.Go != nil {
		own = string(c.Go)
	}
	if err := errors.Join(w.module.Write(path.Join(p.name, source), c.Definitions), w.module.Write(path.Join(p.name, "views.go"), own)); err != nil {
		return nil, err
	}
	code, err := print(p, source)
	if err != nil {
		return nil, err
	}
	types := map[string]string{}
	for _, m := range constructor.FindAllStringSubmatch(string(code), -1) {
		p.maintainers, types[p.name+"."+m[1]] = append(p.maintainers, m[1]), m[1]
	}
	sharded := map[string]string{}
	for _, m := range shardedConstructor.FindAllStringSubmatch(string(code), -1) {
		sharded[p.name+".Sharded"+m[1]] = "Sharded" + m[1]
	}
	if len(sharded) > 0 {
		err = w.module.Write(path.Join(p.name, "shards.go"), drive.ShardsSource("views", sharded))
	}
	return p, errors.Join(err, os.WriteFile(p.File, scratch.Aliased(code), 0o666),
		w.module.Write(path.Join(p.name, "register.go"), drive.RegisterSource("views", types)))
}

// Compile links packages into one program, unoptimised. A package that does not
// compile fails its own comparisons, and no others.
func (w *Workspace) Compile(packages ...*Package) {
	if len(packages) == 0 {
		return
	}
	name := fmt.Sprint("main", w.names.Add(1))
	var paths []string
	for _, p := range packages {
		paths = append(paths, path.Join(scratch.Path, p.name))
	}
	program := filepath.Join(w.module.Dir, name, "cases.exe")
	err := w.module.Write(path.Join(name, "main.go"), drive.MainSource(paths))
	if err == nil {
		_, err = w.module.Go("build", "-buildvcs=false", scratch.Unoptimised, "-ldflags=-s -w", "-o", program, "./"+name)
	}
	for _, p := range packages {
		if p.program, p.err = program, err; err != nil && len(packages) > 1 {
			w.Compile(p)
		}
	}
}
