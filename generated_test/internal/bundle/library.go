package bundle

import (
	"encoding/json"
	"errors"
	"fmt"
	"go/ast"
	"go/importer"
	"go/parser"
	"go/token"
	"go/types"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"

	"github.com/mvivm/mvivm/generated_test/internal/drive"
	"github.com/mvivm/mvivm/generated_test/internal/scratch"
)

const runtimePath = "github.com/mvivm/mvivm/runtime"

// Library is the runtime, compiled with functions in the place of generic methods.
type Library struct {
	module scratch.Module
	config string // the file that tells the compiler and the linker where packages are

	freed    map[string]bool // methods that are now functions, by their package's path and function's name
	exported map[string]bool // generic types that others embed, by path and name

	checking sync.Mutex
	fset     *token.FileSet
	importer types.Importer // of the packages as they were
}

// listed is a package as the go command describes it.
type listed struct {
	ImportPath, Dir, Export string
	GoFiles                 []string
}

// checked is a package's source, with its types.
type checked struct {
	types   *types.Package
	info    *types.Info
	files   []*ast.File
	texts   map[*ast.File][]byte
	renamed map[types.Object]string
}

// NewLibrary compiles the runtime for the packages of a module.
func NewLibrary(m scratch.Module) (*Library, error) {
	l := &Library{module: m, config: filepath.Join(m.Dir, "importcfg"), fset: token.NewFileSet(), freed: map[string]bool{}, exported: map[string]bool{}}
	packages, err := l.list()
	if err != nil {
		return nil, err
	}
	l.importer = importer.ForCompiler(l.fset, "gc", func(path string) (io.ReadCloser, error) { return os.Open(packages[path].Export) })
	var sources []*checked
	for path, p := range packages {
		if !strings.HasPrefix(path, runtimePath) {
			continue
		}
		for i, name := range p.GoFiles {
			p.GoFiles[i] = filepath.Join(p.Dir, name)
		}
		source, err := l.check(path, p.GoFiles)
		if err != nil {
			return nil, err
		}
		sources = append(sources, source)
	}
	l.choose(sources)

	overlay := map[string]string{}
	for _, p := range sources {
		for _, f := range p.files {
			e := l.rewrite(p, f)
			name := filepath.Join("overlay", p.types.Path(), filepath.Base(e.file.Name()))
			overlay[e.file.Name()] = filepath.Join(m.Dir, name)
			if err := m.Write(name, l.declareFunctions(p, f, e)); err != nil {
				return nil, err
			}
		}
	}
	text, err := json.Marshal(map[string]any{"Replace": overlay})
	if err := errors.Join(err, m.Write("overlay.json", string(text))); err != nil {
		return nil, err
	}
	rebuilt, err := l.list("-overlay=overlay.json")
	var config strings.Builder
	for path, p := range rebuilt {
		if p.Export != "" {
			fmt.Fprintf(&config, "packagefile %s=%s\n", path, p.Export)
		}
	}
	return l, errors.Join(err, os.WriteFile(l.config, []byte(config.String()), 0o666))
}

// list compiles all that a bundle may import.
func (l *Library) list(flags ...string) (map[string]listed, error) {
	out, err := l.module.Go(slices.Concat([]string{"list", "-export", "-deps", "-json=ImportPath,Dir,Export,GoFiles"}, flags, []string{runtimePath + "/...", drive.Path})...)
	packages := map[string]listed{}
	for d := json.NewDecoder(strings.NewReader(out)); err == nil && d.More(); {
		var p listed
		err = d.Decode(&p)
		packages[p.ImportPath] = p
	}
	return packages, err
}

func (l *Library) check(path string, files []string) (p *checked, err error) {
	p = &checked{texts: map[*ast.File][]byte{}, info: &types.Info{
		Types: map[ast.Expr]types.TypeAndValue{}, Defs: map[*ast.Ident]types.Object{},
		Implicits: map[ast.Node]types.Object{}, Uses: map[*ast.Ident]types.Object{}, Selections: map[*ast.SelectorExpr]*types.Selection{},
	}}
	for _, name := range files {
		text, err := os.ReadFile(name)
		if err != nil {
			return nil, err
		}
		f, err := parser.ParseFile(l.fset, name, text, parser.SkipObjectResolution)
		if err != nil {
			return nil, err
		}
		p.files, p.texts[f] = append(p.files, f), text
	}
	l.checking.Lock()
	defer l.checking.Unlock()
	p.types, err = (&types.Config{Importer: l.importer}).Check(path, l.fset, p.files, p.info)
	return p, err
}

// choose frees the methods of generic types, but for those that an interface or a method expression may ask for.
func (l *Library) choose(sources []*checked) {
	var interfaces []*types.Interface
	var named []*types.Named
	var kept []types.Object
	for _, p := range sources {
		for _, f := range p.files {
			for n := range ast.Preorder(f) {
				switch n := n.(type) {
				case *ast.InterfaceType:
					interfaces = append(interfaces, p.info.TypeOf(n).(*types.Interface))
				case *ast.TypeSpec:
					if t, ok := p.info.Defs[n.Name].Type().(*types.Named); ok && !types.IsInterface(t) {
						named = append(named, t)
					}
				case *ast.SelectorExpr:
					if s := p.info.Selections[n]; s != nil && s.Kind() == types.MethodExpr {
						kept = append(kept, s.Obj())
					}
				case *ast.Field:
					if t, ok := p.info.TypeOf(n.Type).(*types.Named); ok && n.Names == nil && t.TypeArgs() != nil && !t.Obj().Exported() {
						l.exported[p.types.Path()+"."+t.Obj().Name()] = true
					}
				}
			}
		}
	}
	for _, t := range named {
		for m := range t.Methods() {
			l.freed[m.Pkg().Path()+"."+functionName(m)] = t.TypeParams() != nil
		}
	}
	for _, t := range named {
		methods := map[string]types.Object{}
		for m := range types.NewMethodSet(types.NewPointer(t)).Methods() {
			methods[m.Obj().Name()] = m.Obj()
		}
		for _, i := range interfaces {
			if asked := slices.Collect(i.Methods()); !slices.ContainsFunc(asked, func(m *types.Func) bool { return methods[m.Name()] == nil }) {
				for _, m := range asked {
					kept = append(kept, methods[m.Name()])
				}
			}
		}
	}
	for _, m := range kept {
		delete(l.freed, m.Pkg().Path()+"."+functionName(m.(*types.Func)))
	}
}
