package matrix

import (
	"bufio"
	"encoding/gob"
	"fmt"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/mvivm/mvivm/generated_test/internal/drive"
)

// start runs the compiled program for one maintainer until the subtest ends.
func (m *Matrix) start(t *testing.T, u *unit) drive.Player {
	cmd := exec.Command(filepath.Join(m.dir, program), u.spec.id())
	var stderr strings.Builder
	cmd.Stderr = &stderr
	stdin, err := cmd.StdinPipe()
	if err != nil {
		t.Fatal(err)
	}
	stdout, err := cmd.StdoutPipe()
	if err != nil {
		t.Fatal(err)
	}
	if err := cmd.Start(); err != nil {
		t.Fatal(err)
	}
	stop := func() {
		stdin.Close()
		cmd.Wait()
	}
	t.Cleanup(stop)

	dir, _ := home() // the build has already needed it
	realPaths := strings.NewReplacer(filepath.ToSlash(dir), m.dir)
	scripts, traces := gob.NewEncoder(stdin), gob.NewDecoder(bufio.NewReader(stdout))
	return func(script drive.Script) (trace drive.Trace, err error) {
		if err = scripts.Encode(script); err == nil {
			err = traces.Decode(&trace)
		}
		if err != nil {
			stop()
			return trace, fmt.Errorf("the maintainer's process ended: %v\n%.4000s", err, realPaths.Replace(stderr.String()))
		}
		trace.Failure = realPaths.Replace(trace.Failure)
		return trace, nil
	}
}
