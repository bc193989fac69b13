package mvivm_test

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/mvivm/mvivm/internal/lib/pgserver"
	"github.com/mvivm/mvivm/internal/pgtest"
	"github.com/mvivm/mvivm/internal/widetest"
)

var (
	fenced   = regexp.MustCompile("(?ms)^```(\\w*)\n(.*?)^```$")
	fileName = regexp.MustCompile(`^(?://|--|#) ([\w/]+\.\w+)\n`)
	word     = regexp.MustCompile(`"[^"]*"|\S+`)
	link     = regexp.MustCompile(`\]\(([^)#:]+)(?:#[^)]*)?\)`)
)

func TestREADME(t *testing.T) {
	widetest.Only(t)
	newModule(t).follow("README.md")
}

func TestTutorial(t *testing.T) {
	widetest.Only(t)
	t.Setenv("DATABASE_URL", pgtest.URL(t))
	bin, err := pgserver.Binaries()
	if err != nil {
		t.Fatal(err)
	}
	t.Setenv("PATH", os.Getenv("PATH")+string(filepath.ListSeparator)+bin) // for psql
	newModule(t).follow("docs/tutorial.md")
}

// follow does what a page says, offline. A block that opens with a file's name
// in a comment is that file, an sh block holds commands, and a console block
// holds commands and their output, where ... is any lines.
func (m module) follow(page string) {
	t := m.t
	blocks := fenced.FindAllStringSubmatch(read(t, page), -1)
	if len(blocks) == 0 {
		t.Fatalf("%s has no blocks", page)
	}
	for _, block := range blocks {
		switch kind, text := block[1], block[2]; kind {
		case "sh":
			for line := range strings.Lines(text) {
				m.run(line)
			}
		case "console":
			for _, step := range strings.Split("\n"+text, "\n$ ")[1:] {
				line, want, _ := strings.Cut(step, "\n")
				pattern := strings.ReplaceAll(regexp.QuoteMeta(strings.TrimSuffix(want, "\n")+"\n"), `\.\.\.`+"\n", `(?:.*\n)*`)
				if got := m.run(line); !regexp.MustCompile(`^` + pattern + `$`).MatchString(got) {
					t.Errorf("%s printed:\n%s\n%s has:\n%s", line, got, page, want)
				}
			}
		default:
			name := fileName.FindStringSubmatch(text)
			if name == nil {
				t.Fatalf("this block names no file, so nothing tests it:\n%s", text)
			}
			m.write(name[1], text)
		}
	}
}

func TestLinks(t *testing.T) {
	pages, err := filepath.Glob("docs/*.md")
	if err != nil {
		t.Fatal(err)
	}
	readme := read(t, "README.md")
	for _, page := range pages {
		if !strings.Contains(readme, "("+filepath.ToSlash(page)+")") {
			t.Errorf("the README does not link to %s", page)
		}
	}
	for _, page := range append(pages, "README.md") {
		for _, target := range link.FindAllStringSubmatch(withoutCode(read(t, page)), -1) {
			if _, err := os.Stat(filepath.Join(filepath.Dir(page), target[1])); err != nil {
				t.Errorf("%s: %v", page, err)
			}
		}
	}
}

func withoutCode(page string) string {
	return regexp.MustCompile("`[^`]*`").ReplaceAllString(fenced.ReplaceAllString(page, ""), "")
}

func read(t *testing.T, path string) string {
	t.Helper()
	text, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	return strings.ReplaceAll(string(text), "\r\n", "\n")
}

// module is a user's module that requires this checkout. It also holds the first
// example's sources, so that generating them leaves the checkout alone.
type module struct {
	t   *testing.T
	dir string
	env []string
}

func newModule(t *testing.T) module {
	root, err := os.Getwd()
	if err != nil {
		t.Fatal(err)
	}
	m := module{t, t.TempDir(), append(os.Environ(),
		"GOPROXY=off", "GOSUMDB=off", "GOWORK=off", "GOFLAGS=-buildvcs=false", "MVIVM_CACHE="+t.TempDir())}
	m.write("go.mod", strings.Replace(read(t, "go.mod"), "module github.com/mvivm/mvivm", "module example.com/app", 1)+
		fmt.Sprintf("\nrequire github.com/mvivm/mvivm v0.0.0\n\nreplace github.com/mvivm/mvivm => %q\n", root))
	m.write("go.sum", read(t, "go.sum"))

	example := filepath.Join(m.dir, "examples", "imports")
	if err := os.CopyFS(example, os.DirFS("examples/imports")); err != nil {
		t.Fatal(err)
	}
	if err := os.Remove(filepath.Join(example, "triangles_mvivm.go")); err != nil {
		t.Fatal(err)
	}
	return m
}

func (m module) write(name, text string) {
	path := filepath.Join(m.dir, name)
	if err := os.MkdirAll(filepath.Dir(path), 0o777); err != nil {
		m.t.Fatal(err)
	}
	if err := os.WriteFile(path, []byte(text), 0o666); err != nil {
		m.t.Fatal(err)
	}
}

// run runs a line of commands joined by &&, and returns their output.
func (m module) run(line string) (output string) {
	for command := range strings.SplitSeq(strings.TrimSpace(line), " && ") {
		if strings.HasPrefix(command, "go test ") { // which is running this test
			continue
		}
		if strings.HasPrefix(command, "go get -tool ") {
			m.run("go mod edit -droptool github.com/mvivm/mvivm/cmd/mvivmgen")
		}
		// go get needs more go.mod files than a build leaves in the cache.
		if strings.HasPrefix(command, "go get ") && m.command("go mod graph").Run() != nil {
			command = strings.NewReplacer("go get -tool", "go mod edit -tool", "go get", "go list").Replace(command)
		}
		out, err := m.command(command).CombinedOutput()
		if err != nil {
			m.t.Fatalf("%s: %v\n%s", command, err, out)
		}
		output += string(out)
	}
	return output
}

func (m module) command(text string) *exec.Cmd {
	words := word.FindAllString(text, -1)
	for i := range words {
		words[i] = os.ExpandEnv(strings.Trim(words[i], `"`))
	}
	cmd := exec.Command(words[0], words[1:]...)
	cmd.Dir, cmd.Env = m.dir, m.env
	return cmd
}
