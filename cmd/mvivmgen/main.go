package main

import (
	"fmt"
	"io"
	"os"
	"runtime"
	"runtime/debug"

	"github.com/mvivm/mvivm/internal/cli"
	"github.com/mvivm/mvivm/internal/explain"
	"github.com/mvivm/mvivm/internal/run"
)

func main() {
	os.Exit(dispatch(os.Args[1:], os.Stdin, os.Stdout, os.Stderr))
}

func dispatch(args []string, stdin io.Reader, stdout, stderr io.Writer) int {
	if len(args) == 0 {
		generateMain([]string{"-h"}, stderr, stderr)
		return cli.ExitUsage
	}
	switch args[0] {
	case "explain":
		return explain.Main(args[1:], stdout, stderr)
	case "run":
		return run.Main(args[1:], stdin, stdout, stderr)
	case "version", "-version", "--version":
		return versionMain(args[1:], stdout, stderr)
	case "help":
		return dispatch(append(args[1:], "-h"), stdin, stdout, stderr)
	}
	return generateMain(args, stdout, stderr)
}

func versionMain(args []string, stdout, stderr io.Writer) int {
	c := cli.New("mvivmgen version", "Usage: mvivmgen version\n\nPrints the release, and the Go version and platform that it was built for.")
	return c.Run(args, stdout, stderr, func(operands []string) error {
		if len(operands) > 0 {
			return cli.Usagef("it takes no arguments")
		}
		release := "(devel)"
		if info, ok := debug.ReadBuildInfo(); ok && info.Main.Version != "" {
			release = info.Main.Version
		}
		_, err := fmt.Fprintf(stdout, "mvivmgen %s %s %s/%s\n", release, runtime.Version(), runtime.GOOS, runtime.GOARCH)
		return err
	})
}
