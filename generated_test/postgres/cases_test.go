package postgres

import (
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"testing"

	"github.com/mvivm/mvivm/generated_test/internal/pgcase"
	"github.com/mvivm/mvivm/internal/pgtest"
	"github.com/mvivm/mvivm/internal/widetest"
)

func readCase(t *testing.T, path string) pgcase.Case {
	text, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	stem := strings.TrimSuffix(path, ".sql")
	c, err := pgcase.Parse(filepath.Base(stem), string(text))
	if err != nil {
		t.Fatal(err)
	}
	if c.Go, err = os.ReadFile(stem + ".go"); err != nil && !errors.Is(err, fs.ErrNotExist) {
		t.Fatal(err)
	}
	return c
}

func record(t *testing.T, c pgcase.Case) *pgcase.History {
	t.Helper()
	history, err := pgcase.Record(pgtest.Connect(t).PgConn(), c)
	if err != nil {
		t.Fatal(err)
	}
	return history
}

func TestCases(t *testing.T) {
	w := pgcase.NewWorkspace(t)
	paths, _ := filepath.Glob("testdata/*.sql")
	if widetest.Level() > 0 {
		more, _ := filepath.Glob("testdata/wide/*.sql")
		paths = append(paths, more...)
	}
	// The subtests that -run selects all generate, and then compile at once.
	var all []*pgcase.Package
	var compile sync.Once
	for _, path := range paths {
		t.Run(strings.TrimSuffix(filepath.Base(path), ".sql"), func(t *testing.T) {
			c := readCase(t, path)
			var packages []*pgcase.Package
			for _, flags := range c.Flags {
				p, err := w.Generate(c, flags)
				if err != nil {
					t.Fatalf("flags %q: %v", flags, err)
				}
				packages = append(packages, p)
			}
			all = append(all, packages...)
			t.Parallel()
			history := record(t, c)
			compile.Do(func() { w.Compile(all...) })
			for i, p := range packages {
				compared := 0
				for _, v := range history.Views {
					err := history.Compare(p, v)
					if errors.Is(err, pgcase.ErrNotGenerated) {
						continue
					}
					if compared++; err != nil {
						t.Errorf("view %s, flags %q, code %s\n%v", v.Name, c.Flags[i], p.File, err)
					}
				}
				if compared == 0 {
					t.Errorf("flags %q: no view was compared", c.Flags[i])
				}
			}
		})
	}
}
