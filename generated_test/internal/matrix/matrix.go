package matrix

import (
	"errors"
	"os"
	"path/filepath"
	"sync"
	"testing"

	"github.com/mvivm/mvivm/generated_test/internal/drive"
	"github.com/mvivm/mvivm/plan"
)

// Matrix is the maintainers of one test.
type Matrix struct {
	// Optimize compiles with optimisation, which pays only for long scripts.
	Optimize bool

	t     *testing.T
	dir   string
	units []*unit
	built sync.Once
	err   error
}

// unit is one maintainer on its way from text to machine code.
type unit struct {
	spec   Spec
	plan   *plan.Plan
	source []byte
	same   *unit // an earlier one with the same code, which stands for this one
	pack   string
	err    error
}

// Case is a compiled maintainer.
type Case struct {
	Spec
	Plan *plan.Plan
	Play drive.Player
}

// New returns an empty matrix. Its files outlive the test when that fails, or
// when $MVIVM_KEEP names a folder for them.
func New(t *testing.T) *Matrix {
	if testing.Short() {
		t.Skip("compiles generated code")
	}
	keep := os.Getenv("MVIVM_KEEP")
	dir, err := os.MkdirTemp(keep, "mvivm-"+t.Name()+"-")
	if err == nil {
		dir, err = filepath.Abs(dir)
	}
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() {
		os.Remove(filepath.Join(dir, program))
		if keep == "" && !t.Failed() {
			os.RemoveAll(dir)
		}
	})
	return &Matrix{t: t, dir: dir}
}

// Run adds a parallel subtest. Those that -run selects wait until the test
// function has returned; then all their maintainers are compiled at once.
func (m *Matrix) Run(name string, spec Spec, test func(*testing.T, Case)) {
	m.RunUnlessRefused(name, spec, func() bool { return false }, test)
}

// RunUnlessRefused is Run, but where mayRefuse agrees the planner's refusal skips
// the subtest and does not fail it.
func (m *Matrix) RunUnlessRefused(name string, spec Spec, mayRefuse func() bool, test func(*testing.T, Case)) {
	m.t.Run(name, func(t *testing.T) {
		u := &unit{spec: spec}
		m.units = append(m.units, u)
		t.Parallel()
		m.built.Do(func() { m.err = m.build() })
		if _, refused := errors.AsType[Refusal](u.err); refused && mayRefuse() {
			t.Skip(u.err)
		}
		code := u
		if u.same != nil {
			code = u.same
		}
		t.Cleanup(func() {
			if t.Failed() {
				t.Logf("\n%v\ncode: %s", spec, filepath.Join(m.dir, code.file()))
			}
		})
		if code.err != nil {
			t.Fatal(code.err)
		}
		if m.err != nil {
			t.Fatal(m.err)
		}
		test(t, Case{Spec: spec, Plan: u.plan, Play: m.start(t, code)})
	})
}

func (u *unit) file() string { return filepath.Join(u.pack, u.spec.id()+"_mvivm.go") }
