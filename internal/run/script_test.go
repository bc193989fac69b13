package run

import (
	"bufio"
	"compress/gzip"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"testing"

	"github.com/rogpeppe/go-internal/testscript"

	"github.com/mvivm/mvivm/internal/widetest"
)

func TestMain(m *testing.M) {
	testscript.Main(m, map[string]func(){
		"run": func() { os.Exit(Main(os.Args[1:], os.Stdin, os.Stdout, os.Stderr)) },
	})
}

func TestScripts(t *testing.T) {
	widetest.Only(t)
	goCache, err := exec.Command("go", "env", "GOCACHE", "GOMODCACHE").Output()
	if err != nil {
		t.Fatal(err)
	}
	cache := t.TempDir()
	testscript.Run(t, testscript.Params{
		Dir: "testdata",
		Setup: func(env *testscript.Env) error {
			built, modules, _ := strings.Cut(strings.TrimSpace(string(goCache)), "\n")
			env.Setenv("GOCACHE", strings.TrimSpace(built))
			env.Setenv("GOMODCACHE", modules)
			env.Setenv("MVIVM_CACHE", cache)
			env.Setenv("MVIVM_DATA", os.Getenv("MVIVM_DATA"))
			return nil
		},
		Condition: func(name string) (bool, error) {
			if name != "data" {
				return false, fmt.Errorf("unknown condition %q", name)
			}
			return os.Getenv("MVIVM_DATA") != "", nil
		},
		Cmds: map[string]func(*testscript.TestScript, bool, []string){"rows": sameRows, "gzip": compress, "count": countRows},
	})
}

// sameRows compares the output with a file, in any order below the header.
func sameRows(ts *testscript.TestScript, _ bool, args []string) {
	got, want := strings.Split(ts.ReadFile("stdout"), "\n"), strings.Split(ts.ReadFile(args[0]), "\n")
	slices.Sort(got[1:])
	slices.Sort(want[1:])
	if !slices.Equal(got, want) {
		ts.Fatalf("got %q, want %q", got, want)
	}
}

// countRows checks the number of lines below the header.
func countRows(ts *testscript.TestScript, _ bool, args []string) {
	if got := fmt.Sprint(strings.Count(ts.ReadFile("stdout"), "\n") - 1); got != args[0] {
		ts.Fatalf("got %s rows, want %s", got, args[0])
	}
}

// compress replaces a file with its .gz.
func compress(ts *testscript.TestScript, _ bool, args []string) {
	var packed strings.Builder
	w := gzip.NewWriter(&packed)
	io.WriteString(w, ts.ReadFile(args[0]))
	ts.Check(w.Close())
	ts.Check(os.WriteFile(ts.MkAbs(args[0]+".gz"), []byte(packed.String()), 0o600))
	ts.Check(os.Remove(ts.MkAbs(args[0])))
}

// TestPipes runs several commands at once on an empty cache, and then talks to one.
func TestPipes(t *testing.T) {
	widetest.Only(t)
	t.Parallel()
	cache := t.TempDir()
	command := func() *exec.Cmd {
		cmd := exec.Command("run", "Pairs(a, b) :- R(a), R(b).", "-updates", "-", "-changes")
		cmd.Env = append(cmd.Environ(), "MVIVM_CACHE="+cache)
		return cmd
	}
	var racers sync.WaitGroup
	for range 3 {
		racers.Go(func() {
			cmd := command()
			cmd.Stdin = strings.NewReader("+,R,7\n")
			if got, err := cmd.CombinedOutput(); err != nil || string(got) != "diff,a,b\n1,7,7\n" {
				t.Errorf("got %q, error %v", got, err)
			}
		})
	}
	racers.Wait()
	if programs, _ := filepath.Glob(filepath.Join(cache, "program-*")); len(programs) != 1 {
		t.Errorf("the cache holds %v, want one program", programs)
	}

	cmd := command()
	var stderr strings.Builder
	cmd.Stderr = &stderr
	in, _ := cmd.StdinPipe()
	out, _ := cmd.StdoutPipe()
	if err := cmd.Start(); err != nil {
		t.Fatal(err)
	}
	lines := bufio.NewScanner(out)
	for _, step := range [][]string{{"+,R,1", "diff,a,b", "1,1,1"}, {"-,R,1", "-1,1,1"}} {
		fmt.Fprintln(in, step[0])
		for _, want := range step[1:] {
			if !lines.Scan() || lines.Text() != want {
				t.Errorf("after %s: got %q, want %q", step[0], lines.Text(), want)
			}
		}
	}
	// The input stays open, so only the closed output can end the command.
	out.Close()
	fmt.Fprintln(in, "+,R,2")
	if err := cmd.Wait(); err != nil || stderr.Len() > 0 {
		t.Errorf("on a closed pipe: %v, %q", err, stderr.String())
	}
}
