// Package generate is the pipeline from query files to Go files: find the row
// types, parse, plan, print, verify, and then write or compare.
//
// [Source] stops after printing and needs no Go package. [Package] goes on to
// prove that the output compiles where it is going. Both work in memory, so
// writing and checking share one path.
package generate

import (
	"fmt"
	"slices"

	"github.com/mvivm/mvivm/codegen"
	"github.com/mvivm/mvivm/codegen/tests"
	"github.com/mvivm/mvivm/internal/cli"
	"github.com/mvivm/mvivm/plan"
	"github.com/mvivm/mvivm/query"
	"github.com/mvivm/mvivm/query/parse"

	// Whoever vendors the tool also vendors what its output imports.
	_ "github.com/mvivm/mvivm/runtime"
)

// maxOutputBytes keeps one view to what the compiler gets through in minutes.
var maxOutputBytes = 8 << 20

// bytesPerView is allowed for each further view. It is several times what a small
// one takes, so that those meet only the limit on their number.
const bytesPerView = 64 << 10

// Options say what to generate.
type Options struct {
	Package string // the package's name
	Plan    plan.Options
	Shards  bool // also generate the sharded maintainer
	Tests   bool // also generate a test and benchmarks

	written []*query.Program // the programs without their rewrites, for the test
}

// Output is generated source.
type Output struct {
	Plans []*plan.Program // one per generated type
	Code  []byte
	Tests []byte // nil unless asked for
}

// Source generates the views of sources in memory, for a package that holds
// nothing else. Every row type is declared in the output.
func Source(sources []*query.Source, o Options) (*Output, error) {
	return Inputs(&cli.Inputs{Sources: sources}, o)
}

// Inputs is [Source] with the flags that say how to take the sources.
func Inputs(in *cli.Inputs, o Options) (*Output, error) {
	read, err := o.parse(in, func(in *cli.Inputs) (*parse.Result, error) { return in.Parse(nil) })
	if err != nil {
		return nil, err
	}
	return emit(in, read.Programs, o, "", nil)
}

// parse reads the inputs as the options need them.
func (o *Options) parse(in *cli.Inputs, read func(*cli.Inputs) (*parse.Result, error)) (*parse.Result, error) {
	if o.Tests && in.Options.Database == "" {
		in.Options.AsWritten = true
		// A view that passes a limit unless it is rewritten is compared with a fresh load.
		if written, err := read(in); err == nil {
			o.written = written.Programs
		}
	}
	in.Options.AsWritten = o.Shards // stored clusters depend on it
	return read(in)
}

// tested says how each program's views are recomputed: by nested loops over one
// block as it was written, unless an index orders it, or else by a fresh load.
func (o Options) tested(programs []*query.Program) (looped []*query.Query, loaded []*query.Program) {
	ordered := func(index query.Index) bool { return index.Order != nil }
	for i, p := range programs {
		if o.written != nil && o.written[i].Lone != nil && p.Views[0].Order == nil && !slices.ContainsFunc(p.Views[0].Indexes, ordered) {
			looped = append(looped, o.written[i].Lone)
		} else {
			loaded = append(loaded, p)
		}
	}
	return looped, loaded
}

// emit plans and prints programs for the package of the given import path,
// which already declares the taken names.
func emit(in *cli.Inputs, programs []*query.Program, o Options, path string, taken []string) (*Output, error) {
	file := codegen.File{Package: o.Package, Path: path, Taken: taken, Shards: o.Shards, Sources: in.Header()}
	for _, q := range programs {
		p, err := plan.BuildProgram(q, o.Plan)
		if err != nil {
			return nil, err
		}
		file.Programs = append(file.Programs, p)
	}

	out := &Output{Plans: file.Programs}
	var err error
	if out.Code, err = codegen.Generate(file); err != nil {
		return nil, err
	}
	if o.Tests {
		looped, loaded := o.tested(programs)
		out.Tests, err = tests.Generate(tests.File{
			Package: o.Package, Path: path, Sources: file.Sources, Taken: taken, Queries: looped, Programs: loaded, Prune: o.Plan.Prune,
			InsertOnly: o.Plan.InsertOnly, Heal: o.Plan.Heal, Rows: o.Plan.Only != plan.Changes, Changes: o.Plan.Only != plan.Rows,
		})
		if err != nil {
			return nil, err
		}
	}
	limit := maxOutputBytes - bytesPerView
	for _, q := range programs {
		limit += bytesPerView * max(len(q.Views), 1)
	}
	if size := max(len(out.Code), len(out.Tests)); size > limit {
		return nil, &query.Error{
			Pos:  query.Pos{Source: in.Sources[len(in.Sources)-1]},
			Msg:  fmt.Sprintf("the generated file would take %d KiB, and the limit is %d KiB", size>>10, limit>>10),
			Hint: "spread the views over several files, or leave code out with -engine eager, -only or -insert-only",
		}
	}
	return out, nil
}
