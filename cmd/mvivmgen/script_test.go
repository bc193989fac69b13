package main

import (
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/rogpeppe/go-internal/testscript"

	"github.com/mvivm/mvivm/internal/widetest"
)

func TestMain(m *testing.M) {
	testscript.Main(m, map[string]func(){"mvivmgen": main})
}

// TestScripts uses the command as its users do. Each script starts in a module
// that requires this checkout, unless it removes go.mod. The scripts share the
// build cache, and can download nothing.
func TestScripts(t *testing.T) {
	out, err := exec.Command("go", "env", "-json", "GOCACHE", "GOMODCACHE", "GOMOD").Output()
	if err != nil {
		t.Fatal(err)
	}
	var host struct{ GOCACHE, GOMODCACHE, GOMOD string }
	if err := json.Unmarshal(out, &host); err != nil {
		t.Fatal(err)
	}
	root := filepath.Dir(host.GOMOD)

	// Building needs fewer go.mod files than go get does.
	modulesCached := sync.OnceValue(func() bool {
		graph := exec.Command("go", "mod", "graph")
		graph.Env = append(os.Environ(), "GOPROXY=off")
		return graph.Run() == nil
	})

	testscript.Run(t, testscript.Params{
		Dir: "testdata",
		Setup: func(env *testscript.Env) error {
			env.Vars = append(env.Vars,
				"GOCACHE="+host.GOCACHE, "GOMODCACHE="+host.GOMODCACHE,
				"GOPROXY=off", "GOSUMDB=off", "GOTOOLCHAIN=local", "CGO_ENABLED=0",
				// Any flag that changes how code compiles would build the standard library again.
				"GOFLAGS=-buildvcs=false -modcacherw",
				"CHECKOUT="+root, "CACHED_MODULES="+fileURL(filepath.Join(host.GOMODCACHE, "cache", "download")),
				"WORK_URL="+fileURL(env.WorkDir))
			mod := fmt.Sprintf("module example.com/app\n\ngo 1.26.0\n\nrequire github.com/mvivm/mvivm v0.0.0\n\nreplace github.com/mvivm/mvivm => %q\n", root)
			return os.WriteFile(filepath.Join(env.WorkDir, "go.mod"), []byte(mod), 0o666)
		},
		Condition: func(name string) (bool, error) {
			switch name {
			case "modules-cached":
				return modulesCached(), nil
			case "wide":
				return widetest.Level() > 0, nil
			case "platforms":
				return os.Getenv("MVIVM_PLATFORMS") != "", nil
			}
			return false, fmt.Errorf("unknown condition %q", name)
		},
		Cmds: map[string]func(*testscript.TestScript, bool, []string){
			"status":       status,
			"replace":      replace,
			"age":          age,
			"aged":         aged,
			"copy-sources": copySources,
		},
	})
}

func fileURL(path string) string { return "file:///" + strings.TrimPrefix(filepath.ToSlash(path), "/") }

// status CODE ARG... runs mvivmgen and expects it to fail with that exit code.
func status(ts *testscript.TestScript, _ bool, args []string) {
	err := ts.Exec("mvivmgen", args[1:]...)
	if exit, ok := errors.AsType[*exec.ExitError](err); !ok || strconv.Itoa(exit.ExitCode()) != args[0] {
		ts.Fatalf("got %v, want exit status %s", err, args[0])
	}
}

// replace FILE OLD NEW edits a file. OLD and NEW may hold \n and \r.
func replace(ts *testscript.TestScript, _ bool, args []string) {
	unescape := strings.NewReplacer(`\n`, "\n", `\r`, "\r").Replace
	text, old := ts.ReadFile(args[0]), unescape(args[1])
	if !strings.Contains(text, old) {
		ts.Fatalf("%s does not hold %q", args[0], old)
	}
	ts.Check(os.WriteFile(ts.MkAbs(args[0]), []byte(strings.ReplaceAll(text, old, unescape(args[2]))), 0o666))
}

var longAgo = time.Date(2001, 1, 1, 0, 0, 0, 0, time.UTC)

// age FILE marks a file, so that aged FILE can tell that it was not written since.
func age(ts *testscript.TestScript, _ bool, args []string) {
	ts.Check(os.Chtimes(ts.MkAbs(args[0]), longAgo, longAgo))
}

func aged(ts *testscript.TestScript, negated bool, args []string) {
	info, err := os.Stat(ts.MkAbs(args[0]))
	ts.Check(err)
	if info.ModTime().Equal(longAgo) == negated {
		ts.Fatalf("%s was last written at %v", args[0], info.ModTime())
	}
}

// copy-sources FROM TO copies a checkout without its history and tests.
func copySources(ts *testscript.TestScript, _ bool, args []string) {
	from := os.DirFS(args[0])
	ts.Check(fs.WalkDir(from, ".", func(path string, entry fs.DirEntry, err error) error {
		if err != nil {
			return err
		}
		name, to := entry.Name(), filepath.Join(ts.MkAbs(args[1]), path)
		unwanted := path != "." && name[0] == '.' || name == "testdata" || strings.HasSuffix(strings.TrimSuffix(name, ".go"), "_test")
		switch {
		case entry.IsDir() && unwanted:
			return fs.SkipDir
		case entry.IsDir():
			return os.MkdirAll(to, 0o777)
		case unwanted || !entry.Type().IsRegular():
			return nil
		}
		data, err := fs.ReadFile(from, path)
		if err != nil {
			return err
		}
		return os.WriteFile(to, data, 0o666)
	}))
}
