package main

import (
	"bytes"
	"encoding/json"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"text/template"

	"github.com/mvivm/mvivm/bench/internal/folder"
)

// driver is the program that hands a folder's maintainers to [folder.Main].
var driver = template.Must(template.New("").Parse(`package main

import "github.com/mvivm/mvivm/bench/internal/folder"

func main() {
	folder.Main([]folder.View{
{{- range .}}
		{Name: "{{.Name}}", New: func() folder.Maintainer {
			v := New{{.Name}}()
			return folder.Maintain(v.All, v.Err{{range .Tables}},
				folder.NewTable("{{.}}", v.Insert{{.}}, v.Delete{{.}}, v.Load{{.}}){{end}})
		}},
{{- end}}
	})
}
`))

// A driven is a maintainer in generated code, by its Go names.
type driven struct {
	Name   string
	Tables []string
}

func maintainersIn(source []byte) (list []driven) {
	for _, m := range regexp.MustCompile(`(?m)^func \(\w+ \*(\w+)\) Load(\w+)\(\w+ iter\.Seq\[`).FindAllSubmatch(source, -1) {
		if len(list) == 0 || list[len(list)-1].Name != string(m[1]) {
			list = append(list, driven{Name: string(m[1])})
		}
		last := &list[len(list)-1]
		last.Tables = append(last.Tables, string(m[2]))
	}
	return list
}

// goCommand returns the output of the go command, and passes on its messages.
func (b *bench) goCommand(dir string, args ...string) ([]byte, error) {
	c := exec.Command("go", args...)
	c.Dir, c.Stderr = dir, b.progress
	out, err := c.Output()
	if err != nil {
		return nil, fmt.Errorf("go %s: %w", args[0], err)
	}
	return out, nil
}

// folderJob generates the views of a folder's views.sql, and runs them on its CSV files,
// and on those of a smaller folder if there is one.
func (b *bench) folderJob(dir, smaller string) job {
	return job{"folder", func(string) error {
		dir, err := filepath.Abs(dir)
		if err != nil {
			return err
		}
		home, err := b.goCommand("", "list", "-f", "{{.Dir}}", "github.com/mvivm/mvivm/bench")
		if err != nil {
			return err
		}
		// Only a package beneath this one may import package folder. The underscore hides it from "./...".
		scratch, err := os.MkdirTemp(strings.TrimSpace(string(home)), "_folder")
		if err != nil {
			return err
		}
		defer os.RemoveAll(scratch)
		const output = "views_mvivm.go"
		if _, err := b.goCommand(scratch, "tool", "mvivmgen", "-prune", "-heal", "-package", "main", "-o", output, filepath.Join(dir, "views.sql")); err != nil {
			return err
		}
		source, err := os.ReadFile(filepath.Join(scratch, output))
		if err != nil {
			return err
		}
		var program bytes.Buffer
		if err := driver.Execute(&program, maintainersIn(source)); err != nil {
			return err
		}
		if err := os.WriteFile(filepath.Join(scratch, "main.go"), program.Bytes(), 0o666); err != nil {
			return err
		}
		results, err := b.drive(scratch, dir)
		if err != nil {
			return err
		}
		var before []folder.Result
		if smaller != "" {
			if before, err = b.drive(scratch, smaller); err != nil {
				return err
			}
		}
		for i, r := range results {
			var insert, churn string
			if before != nil {
				insert, churn = times(r.Insert/before[i].Insert), times(r.Churn/before[i].Churn)
			}
			b.add(folderTable, filepath.Base(dir)+"/"+r.View, grouped(r.In), grouped(r.Out), nanoseconds(r.Insert), nanoseconds(r.Churn), megabytes(r.Heap), insert, churn)
		}
		return nil
	}}
}

// drive runs the program in one folder on the CSV files of another.
func (b *bench) drive(program, data string) (results []folder.Result, err error) {
	if data, err = filepath.Abs(data); err != nil {
		return nil, err
	}
	out, err := b.goCommand(program, "run", ".", data)
	if err != nil {
		return nil, err
	}
	err = json.Unmarshal(out, &results)
	return results, err
}
