package typed

import (
	"flag"
	"fmt"
	"maps"
	"os"
	"reflect"
	"slices"
	"strings"
	"testing"
)

var update = flag.Bool("update", false, "rewrite the list in docs/functions.md")

const (
	docsPath = "../../../../docs/functions.md"
	listMark = "<!-- The rest is written by: go test ./query/parse/internal/typed -update -->\n"
)

// list writes the table as Markdown: a section's functions by name, then its casts.
func list() string {
	sections := map[string]string{}
	for _, name := range slices.Sorted(maps.Keys(signatures)) {
		var order []string
		forms := map[string][]string{}
		for _, sig := range signatures[name] {
			key := sig.section + "\n" + sig.result
			if sig.implicit {
				key += ", also unasked"
			}
			if forms[key] == nil {
				order = append(order, key)
			}
			forms[key] = append(forms[key], "`"+strings.ReplaceAll(sig.String(), "|", `\|`)+"`")
		}
		for _, key := range order {
			section, result, _ := strings.Cut(key, "\n")
			sections[section] += fmt.Sprintf("| %s | %s |\n", strings.Join(forms[key], ", "), result)
		}
	}
	var text strings.Builder
	for _, section := range slices.Sorted(maps.Keys(sections)) {
		fmt.Fprintf(&text, "\n### %s\n\n| Call | Result |\n|---|---|\n%s", section, sections[section])
	}
	return text.String()
}

func TestDocsListEveryFunction(t *testing.T) {
	page, err := os.ReadFile(docsPath)
	if err != nil {
		t.Fatal(err)
	}
	head, have, found := strings.Cut(string(page), listMark)
	switch {
	case !found:
		t.Fatalf("%s lacks the line %s", docsPath, listMark)
	case *update:
		if err := os.WriteFile(docsPath, []byte(head+listMark+list()), 0o644); err != nil {
			t.Fatal(err)
		}
	case have != list():
		t.Errorf("%s is out of date: run this test with -update", docsPath)
	}
}

func TestRowsSuitTheirBodies(t *testing.T) {
	for _, sigs := range signatures {
		for _, sig := range sigs {
			for _, name := range append([]string{sig.result}, sig.params...) {
				if classes[name] == nil {
					t.Errorf("%s: there is no class %s", sig, name)
				}
			}
			if _, isMacro := sig.body.(macro); isMacro || sig.body == nil || isAggregator(sig.name) || isGenerator(sig.name) {
				continue
			}
			f, body := describeGo(sig.name, sig.body), reflect.TypeOf(sig.body)
			n := body.NumIn()
			if f.Fails {
				n--
			}
			if n != len(sig.params) || body.IsVariadic() != sig.variadic || !strings.Contains(f.Go.Path, "/runtime") {
				t.Errorf("%s cannot be %s.%s, a %s", sig, f.Go.Path, f.Go.Name, body)
			}
		}
	}
}
