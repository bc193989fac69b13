// Package bundle compiles many generated packages into one program, at a fraction of
// the go command's cost.
//
// Nine in ten of the functions in a compiled view are instances of the runtime's
// generic types: each row type gets every method, called or not, and a wrapper for each.
// So the compiler is given the same statements under other names:
//
//   - The methods of generic types become functions, which are compiled only where called.
//   - The packages become one, and the fields of their structs are named by position, so
//     that rows of equal types share their instances.
//   - Functions whose results no comparison reads may be left out.
//
// Every line keeps its number. Nothing but the renamed runtime enters the build cache.
package bundle

import (
	"errors"
	"fmt"
	"go/ast"
	"go/types"
	"maps"
	"os"
	"path/filepath"
	"strings"

	"github.com/mvivm/mvivm/generated_test/internal/drive"
	"github.com/mvivm/mvivm/generated_test/internal/scratch"
)

// Part is a package's files as they stand in a bundle, by name.
type Part map[string]string

// Part type-checks and rewrites one of the module's folders. Only a whole part has Stats and ReplicaTarget.
func (l *Library) Part(folder string, whole bool) (Part, error) {
	paths, _ := filepath.Glob(filepath.Join(l.module.Dir, folder, "*.go"))
	p, err := l.check(scratch.Path+"/"+folder, paths)
	if err != nil {
		return nil, err
	}
	if !whole {
		p.dropUncompared()
	}
	p.renamed = p.merged("_" + folder)
	part := Part{}
	for _, f := range p.files {
		e := l.rewrite(p, f)
		e.replace(f.Name.Pos(), f.Name.End(), "main")
		part[folder+"_"+filepath.Base(e.file.Name())] = e.String()
	}
	return part, nil
}

// Build links parts into a program that calls drive.Serve, in the module's folder out.
func (l *Library) Build(out string, parts ...Part) (program string, err error) {
	files := Part{"main.go": drive.MainSource(nil)}
	for _, part := range parts {
		maps.Copy(files, part)
	}
	dir := filepath.Join(l.module.Dir, out)
	object, program := filepath.Join(dir, "main.a"), filepath.Join(dir, "cases.exe")
	compile := []string{"tool", "compile", "-p", "main", "-N", "-l", "-dwarf=false", "-pack", "-importcfg", l.config, "-o", object}
	for name, text := range files {
		compile, err = append(compile, filepath.Join(dir, name)), errors.Join(err, l.module.Write(filepath.Join(out, name), text))
	}
	if err == nil {
		_, err = l.module.Go(compile...)
	}
	if err == nil {
		_, err = l.module.Go("tool", "link", "-s", "-w", "-importcfg", l.config, "-o", program, object)
		err = errors.Join(err, os.Remove(object))
	}
	return program, err
}

// merged returns the names that a generated package's objects have in a bundle.
func (p *checked) merged(suffix string) map[types.Object]string {
	names := map[types.Object]string{}
	scope := p.types.Scope()
	for _, name := range scope.Names() {
		names[scope.Lookup(name)] = name + suffix
	}
	// Structs with the same fields convert to each other, and so are renamed alike or not at all.
	kept := map[string]bool{}
	keep := func(t types.Type) {
		if pointer, ok := t.(*types.Pointer); ok {
			t = pointer.Elem()
		}
		if s, ok := t.Underlying().(*types.Struct); ok {
			kept[fieldNames(s)] = true
		}
	}
	var structs []*types.Struct
	for _, f := range p.files {
		for n := range ast.Preorder(f) {
			switch n := n.(type) {
			case *ast.StructType:
				structs = append(structs, p.info.TypeOf(n).(*types.Struct))
			case *ast.FuncDecl: // a table's row is filled by the names of its columns
				if n.Recv != nil && strings.HasPrefix(n.Name.Name, "Insert") {
					keep(p.info.TypeOf(n.Type.Params.List[0].Type))
				}
			}
		}
	}
	for _, s := range structs {
		for field := range s.Fields() {
			if !field.Embedded() {
				continue
			}
			// The numbers of the outer fields would hide those of the inner.
			keep(s)
			keep(field.Type())
			if scope.Lookup(field.Name()) != nil {
				names[field] = field.Name() + suffix
			}
		}
	}
	for _, s := range structs {
		if !kept[fieldNames(s)] {
			for i := range s.NumFields() {
				names[s.Field(i)] = fmt.Sprint("F", i)
			}
		}
	}
	return names
}

func fieldNames(s *types.Struct) string {
	var names []string
	for field := range s.Fields() {
		names = append(names, field.Name())
	}
	return strings.Join(names, " ")
}
