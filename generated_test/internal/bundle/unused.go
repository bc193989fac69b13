package bundle

import (
	"go/ast"
	"go/types"
	"slices"
	"strings"
)

// isUncompared is true of the calls whose results no comparison reads. They are a fifth of the code.
func isUncompared(d *ast.FuncDecl) bool {
	if d.Recv == nil || d.Name.Name != "Stats" && d.Name.Name != "ReplicaTarget" {
		return false
	}
	// An interface asks for those of the stages of shards.
	return ast.IsExported(strings.TrimPrefix(types.ExprString(d.Recv.List[0].Type), "*"))
}

// dropUncompared takes those calls out of a package, and the functions that only they reach.
func (p *checked) dropUncompared() {
	waiting := map[types.Object]ast.Decl{}
	var live []ast.Decl
	for _, f := range p.files {
		for _, decl := range f.Decls {
			if d, ok := decl.(*ast.FuncDecl); !ok || d.Name.Name == "init" || d.Name.IsExported() && !isUncompared(d) {
				live = append(live, decl)
			} else {
				waiting[p.info.Defs[d.Name]] = d
			}
		}
	}
	used := map[types.Object]bool{}
	for i := 0; i < len(live); i++ {
		for n := range ast.Preorder(live[i]) {
			id, _ := n.(*ast.Ident)
			o := p.info.Uses[id]
			if d := waiting[o]; d != nil {
				live = append(live, d)
				delete(waiting, o)
			} else if _, ok := o.(*types.PkgName); ok {
				used[o] = true
			}
		}
	}
	for _, f := range p.files {
		f.Decls = slices.DeleteFunc(f.Decls, func(decl ast.Decl) bool {
			d, ok := decl.(*ast.FuncDecl)
			if ok = ok && waiting[p.info.Defs[d.Name]] != nil; ok {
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
