package cli_test

import (
	"errors"
	"fmt"
	"strings"
	"testing"

	"github.com/mvivm/mvivm/internal/cli"
	"github.com/mvivm/mvivm/query"
)

func TestRun(t *testing.T) {
	for _, c := range []struct {
		args           string
		code           int
		stdout, stderr string
	}{
		{"a -o x b -insert-only c", 0, "[a b c] x {true 0 auto", ""},
		{"--o=x -only changes -engine=eager -", 0, "[-] x {false 2 eager", ""},
		{"-o -- a", 0, "[a] -- ", ""},
		{"a -- -o b", 0, "[a -o b]  ", ""},
		{"a -h", 0, "Usage: tool\n\nFlags:\n  -engine", ""},
		{"a -o", 2, "", "tool: flag needs an argument: -o\nRun 'tool -h'"},
		{"-engin eager", 2, "", "tool: unknown flag -engin; did you mean -engine?"},
		{"-only all", 2, "", `tool: invalid value "all" for flag -only: choose one of rows, changes`},
		{"plain", 1, "", "tool: it broke\n"},
		{"placed", 1, "", "q.dl:1:2: it broke\n"},
	} {
		var stdout, stderr strings.Builder
		command := cli.New("tool", "Usage: tool")
		planning, output := command.Planning(), command.Flags.String("o", "", "output")
		code := command.Run(strings.Fields(c.args), &stdout, &stderr, func(operands []string) error {
			switch operands[0] {
			case "plain":
				return errors.New("it broke")
			case "placed":
				return query.Errorf(query.Pos{Source: &query.Source{Name: "q.dl"}, Line: 1, Col: 2}, "it broke")
			}
			fmt.Fprint(&stdout, operands, " ", *output, " ", planning.Options())
			return nil
		})
		matches := func(got *strings.Builder, want string) bool {
			return strings.HasPrefix(got.String(), want) && (want != "" || got.Len() == 0)
		}
		if code != c.code || !matches(&stdout, c.stdout) || !matches(&stderr, c.stderr) {
			t.Errorf("%s: exit %d, stdout %q, stderr %q", c.args, code, &stdout, &stderr)
		}
	}
}
