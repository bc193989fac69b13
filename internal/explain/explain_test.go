package explain

import (
	"encoding/json"
	"encoding/xml"
	"fmt"
	"io"
	"os"
	"os/exec"
	"slices"
	"strings"
	"testing"

	"github.com/rogpeppe/go-internal/testscript"

	"github.com/mvivm/mvivm/internal/widetest"
)

func TestMain(m *testing.M) {
	testscript.Main(m, map[string]func(){
		"explain": func() { os.Exit(Main(os.Args[1:], os.Stdout, os.Stderr)) },
	})
}

func TestScripts(t *testing.T) {
	testscript.Run(t, testscript.Params{Dir: "testdata"})
}

func output(t *testing.T, args ...string) string {
	t.Helper()
	var stdout, stderr strings.Builder
	if code := Main(args, &stdout, &stderr); code != 0 {
		t.Fatalf("explain %q exits with %d: %s", args, code, &stderr)
	}
	return stdout.String()
}

// answer is a view's JSON as a user would declare it.
type answer struct {
	Fhtw         string `json:"fhtw"`
	Multivariate string `json:"multivariate_fhtw"`
	Exponent     string `json:"update_exponent"`
	Engine       string `json:"engine"`
	Exact        bool   `json:"exact"`
	All          bool   `json:"all_components"`
	Components   []struct {
		Order   []string   `json:"order"`
		Fhtw    string     `json:"fhtw"`
		Bags    [][]string `json:"bags"`
		Parents []int      `json:"parents"`
	} `json:"components"`
}

func ask(t *testing.T, args ...string) answer {
	t.Helper()
	var views []answer
	if err := json.Unmarshal([]byte(output(t, append(args, "-format", "json")...)), &views); err != nil {
		t.Fatal(err)
	}
	if len(views) != 1 || views[0].Components == nil {
		t.Fatalf("want one view with an array of components, got %+v", views)
	}
	return views[0]
}

// rule writes a rule with a letter for each variable: rule("ab", "ab bc").
func rule(head, body string) string {
	spell := func(vars string) string { return "(" + strings.Join(strings.Split(vars, ""), ", ") + ")" }
	var atoms []string
	for i, vars := range strings.Fields(body) {
		atoms = append(atoms, fmt.Sprint("R", i, spell(vars)))
	}
	return "Q" + spell(head) + " :- " + commas(atoms) + "."
}

func TestKnownWidths(t *testing.T) {
	for _, c := range []struct{ head, body, fhtw, multivariate string }{
		{"abc", "ab ac", "1", "1"},
		{"abcd", "ab cd", "1", "1"},
		{"ab", "a ab b", "1", "3/2"},
		{"abc", "abc ab bc", "1", "3/2"},
		{"abcd", "ab bc cd", "1", "3/2"},
		{"abcd", "bcd abd ab cd", "1", "3/2"},
		{"abc", "a ab bc c", "1", "2"},
		{"abcdef", "ab bc cd de ef", "1", "2"},
		{"abc", "abc a b c", "1", "5/3"},
		{"abcd", "abcd ab bc bd", "1", "5/3"},
		{"abcd", "abcd a b c d", "1", "7/4"},
		{"abcdef", "abcdef a b c d e f", "1", "11/6"},
		{"abc", "ab bc ac", "3/2", "3/2"},
		{"abc", "ab bc ac c", "3/2", "5/3"},
		{"abcd", "ab bc ac cd", "3/2", "5/3"},
		{"abc", "ab bc ac a b c", "3/2", "2"},
		{"abcd", "ab bc ac bd cd", "3/2", "2"},
		{"abcd", "ab bc cd ad", "2", "2"},
		{"abcde", "ab bc cd de ae", "2", "2"},
		{"abcd", "ab ac ad bc bd cd", "2", "2"},
		{"abcd", "bcd acd abd abc", "4/3", "3/2"},
		{"abcde", "bcde acde abde abce abcd", "5/4", "3/2"},
		// Projections.
		{"", "ab bc ac", "3/2", "3/2"},
		{"a", "ab ac", "1", "1"},
		{"a", "ab b", "1", "2"},
		{"ac", "ab bc", "2", "2"},
	} {
		t.Run(c.head+"="+c.body, func(t *testing.T) {
			got := ask(t, rule(c.head, c.body))
			if got.Fhtw != c.fhtw || got.Multivariate != c.multivariate || !got.Exact {
				t.Errorf("widths %s and %s, exact %v; want exactly %s and %s", got.Fhtw, got.Multivariate, got.Exact, c.fhtw, c.multivariate)
			}
			checkOrders(t, got, len(strings.Fields(c.body)))
		})
	}
}

func TestExponentFollowsFlags(t *testing.T) {
	path := rule("abcd", "ab bc cd")
	for _, c := range []struct{ flags, exponent, engine string }{
		{"", "1/2", "auto"},
		{"-engine eager", "1", "eager"},
		{"-engine multivariate", "1/2", "multivariate"},
		{"-insert-only", "0", "eager"},
	} {
		got := ask(t, append(strings.Fields(c.flags), path)...)
		if got.Exponent != c.exponent || got.Engine != c.engine || got.Multivariate != "3/2" {
			t.Errorf("%q: exponent %s on engine %s with width %s, want %s on %s with 3/2", c.flags, got.Exponent, got.Engine, got.Multivariate, c.exponent, c.engine)
		}
	}
}

// graphRule joins n binary atoms, and keeps the first variables.
func graphRule(n, kept int, edge func(i int) (from, to int)) string {
	atoms := each(upTo(n), func(i int) string {
		from, to := edge(i)
		return fmt.Sprintf("R%d(v%d, v%d)", i, from, to)
	})
	return "Q(" + commas(each(upTo(kept), func(i int) string { return fmt.Sprint("v", i) })) + ") :- " + commas(atoms) + "."
}

func TestLargeQueries(t *testing.T) {
	widetest.Only(t)
	star := func(i int) (int, int) { return 0, i + 1 }
	tailed := func(i int) (int, int) {
		if i == 0 {
			return 1, 2
		}
		return 0, i
	}
	for _, c := range []struct {
		name, rule, fhtw, multivariate string
		exact                          bool
		components                     int
	}{
		{"path", graphRule(20, 21, func(i int) (int, int) { return i, i + 1 }), "1", "2", false, 0},
		{"projected path", graphRule(20, 3, func(i int) (int, int) { return i, i + 1 }), "1", "2", false, 0},
		{"cycle", graphRule(64, 64, func(i int) (int, int) { return i, (i + 1) % 64 }), "2", "3", false, 0},
		{"star", graphRule(63, 64, star), "1", "1", true, 1},
		{"triangle with 61 tails", graphRule(64, 64, tailed), "3/2", "5/3", true, 24},
	} {
		t.Run(c.name, func(t *testing.T) {
			got := ask(t, c.rule)
			if got.Fhtw != c.fhtw || got.Multivariate != c.multivariate || got.Exact != c.exact || got.All || len(got.Components) != c.components {
				t.Errorf("widths %s and %s, exact %v, %d components, all %v", got.Fhtw, got.Multivariate, got.Exact, len(got.Components), got.All)
			}
			if c.exact {
				checkComponents(t, c.rule, got)
			}
			if text := output(t, c.rule); strings.Contains(text, "multivariate fhtw ≤") == c.exact {
				t.Errorf("the text does not tell a width from a bound:\n%s", text)
			}
		})
	}
}

// awkward names try to leave their labels and lines.
const (
	awkwardView   = `v"]; <b>&amp;`
	awkwardColumn = `\N</td>%d\`
	awkwardSQL    = `CREATE TABLE "r}" ("\N</td>%d\" text NOT NULL, b text NOT NULL);
		CREATE VIEW "v""]; <b>&amp;" AS SELECT * FROM "r}" AS "x` + "\x1b\n" + `", "r}" AS " "
		WHERE "x` + "\x1b\n" + `".b || '<&>' < " ".b`
)

func TestTextHasNoControls(t *testing.T) {
	text := output(t, "-ir", "-cells", "4", awkwardSQL)
	if !strings.Contains(text, awkwardView) || strings.Contains(text, "\x1b") || strings.Contains(text, "%!") {
		t.Errorf("names are not printed plainly:\n%q", text)
	}
}

func TestGraphvizShowsNamesAsWritten(t *testing.T) {
	if _, err := exec.LookPath("dot"); err != nil {
		t.Skip("Graphviz is not installed")
	}
	var warnings strings.Builder
	dot := exec.Command("dot", "-Tsvg")
	dot.Stdin, dot.Stderr = strings.NewReader(output(t, "-format", "dot", awkwardSQL, rule("", "ab bc ac"))), &warnings
	svg, err := dot.Output()
	if err != nil || strings.Contains(warnings.String(), "label") {
		t.Fatalf("dot: %v\n%s", err, &warnings)
	}
	var texts []string
	for decoder := xml.NewDecoder(strings.NewReader(string(svg))); ; {
		token, err := decoder.Token()
		if err == io.EOF {
			break
		} else if err != nil {
			t.Fatal(err)
		}
		if text, ok := token.(xml.CharData); ok {
			texts = append(texts, string(text))
		}
	}
	for _, want := range []string{awkwardView, awkwardColumn, "Hypergraph", "Eager decomposition", "Components of width 3/2"} {
		if !slices.Contains(texts, want) {
			t.Errorf("the picture lacks %q among %q", want, texts)
		}
	}
}
