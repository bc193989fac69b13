package explain

import (
	"flag"
	"os"
	"regexp"
	"strings"
	"testing"
)

var update = flag.Bool("update", false, "rewrite the sample output in docs/explain.md")

// A sample is a command and its output. One that is piped through sed shows the
// output from a heading on.
var (
	sample   = regexp.MustCompile("(?s)(```console\n\\$ mvivmgen explain ([^\n|]*)(?:\\| sed -n '/\\^(\\w+)/,\\$p')?\n).*?```")
	argument = regexp.MustCompile(`'[^']*'|\S+`)
)

func TestDocs(t *testing.T) {
	const path = "../../docs/explain.md"
	data, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	doc := strings.ReplaceAll(string(data), "\r\n", "\n")
	if found := len(sample.FindAllString(doc, -1)); found == 0 || found != strings.Count(doc, "```console") {
		t.Fatalf("only %d of the samples can be run", found)
	}
	fresh := sample.ReplaceAllStringFunc(doc, func(old string) string {
		m := sample.FindStringSubmatch(old)
		out := output(t, each(argument.FindAllString(m[2], -1), func(arg string) string { return strings.Trim(arg, "'") })...)
		if m[3] != "" {
			out = out[strings.Index(out, "\n"+m[3])+1:]
		}
		block := m[1] + out + "```"
		if block != old && !*update {
			t.Errorf("a sample is stale; go test ./internal/explain -run Docs -update makes it:\n%s", block)
		}
		return block
	})
	if *update {
		if err := os.WriteFile(path, []byte(fresh), 0o666); err != nil {
			t.Fatal(err)
		}
	}
}
