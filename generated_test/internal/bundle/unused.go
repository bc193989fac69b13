package bundle

import (
	"go/ast"
	"go/types"
	"slices"
)

// uncompared are the methods whose results no comparison reads. They are a fifth of the code.
var uncompared = []string{"Stats", "ReplicaTarget"}

// dropUncompared takes those methods out of a package, and the functions that only they reach.
func (p *checked) dropUncompared() {
	// Functions go by name alone, which also covers those that an interface calls.
	waiting := map[string][]*ast.FuncDecl{}
	var live []ast.Decl
	for _, f := range p.files {
		for _, decl := range f.Decls {
			if d, ok := decl.(*ast.FuncDecl); !ok || d.Name.Name == "init" || d.Name.IsExported() && !slices.Contains(uncompared, d.Name.Name) {
				live = append(live, decl)
			} else {
				waiting[d.Name.Name] = append(waiting[d.Name.Name], d)
			}
		}
	}
	used := map[types.Object]bool{}
	for i := 0; i < len(live); i++ {
		for n := range ast.Preorder(live[i]) {
			id, _ := n.(*ast.Ident)
			switch o := p.info.Uses[id].(type) {
			case *types.PkgName:
				used[o] = true
			case *types.Func:
				if o.Pkg() == p.types {
					for _, d := range waiting[id.Name] {
						live = append(live, d)
					}
					delete(waiting, id.Name)
				}
			}
		}
	}
	for _, f := range p.files {
		f.Decls = slices.DeleteFunc(f.Decls, func(decl ast.Decl) bool {
			d, ok := decl.(*ast.FuncDecl)
			if ok = ok && slices.Contains(waiting[d.Name.Name], d); ok {
				p.blank(f, d)
			}
			return ok
		})
		for _, spec := range f.Imports {
			if !used[p.info.PkgNameOf(spec)] {
				p.blank(f, spec)
			}
		}
	}
}

// blank overwrites a node's text with spaces.
func (p *checked) blank(f *ast.File, n ast.Node) {
	text := p.texts[f][n.Pos()-f.FileStart : n.End()-f.FileStart]
	for i, c := range text {
		if c != '\n' {
			text[i] = ' '
		}
	}
}
