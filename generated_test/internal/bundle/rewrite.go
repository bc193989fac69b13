package bundle

import (
	"fmt"
	"go/ast"
	"go/token"
	"go/types"
	"maps"
	"slices"
	"strings"
)

// editor holds replacements for parts of a file's text.
type editor struct {
	file  *token.File
	text  []byte
	edits []edit
}

type edit struct {
	from, to token.Pos
	text     string
}

// replace wins over later replacements within the same part.
func (e *editor) replace(from, to token.Pos, text string) {
	e.edits = append(e.edits, edit{from, to, text})
}

// between returns a part of the edited text.
func (e *editor) between(from, to token.Pos) string {
	slices.SortStableFunc(e.edits, func(a, b edit) int { return int(a.from - b.from) })
	var out strings.Builder
	for _, change := range e.edits {
		if change.from >= from && change.to <= to {
			out.Write(e.text[e.file.Offset(from):e.file.Offset(change.from)])
			out.WriteString(change.text)
			from = change.to
		}
	}
	out.Write(e.text[e.file.Offset(from):e.file.Offset(to)])
	return out.String()
}

func (e *editor) String() string { return e.between(e.file.Pos(0), e.file.Pos(len(e.text))) }

// functionName is the name that a method would have as a function.
func functionName(m *types.Func) string {
	receiver := m.Signature().Recv().Type()
	if pointer, ok := receiver.(*types.Pointer); ok {
		receiver = pointer.Elem()
	}
	named, ok := receiver.(*types.Named)
	if !ok {
		return ""
	}
	return "Method_" + named.Obj().Name() + "_" + m.Name()
}

// bound ends the name of the function that stands for a method value.
const bound = "_Bound"

func (l *Library) isFreed(m *types.Func) bool {
	return m.Pkg() != nil && l.freed[m.Pkg().Path()+"."+functionName(m)]
}

// name is what an object is called in a bundle.
func (l *Library) name(p *checked, o types.Object) string {
	if name, ok := p.renamed[o]; ok {
		return name
	}
	_, isType := o.(*types.TypeName)
	if field, ok := o.(*types.Var); (isType || ok && field.Embedded()) && o.Pkg() != nil && l.exported[o.Pkg().Path()+"."+o.Name()] {
		return "Embedded_" + o.Name()
	}
	return o.Name()
}

// rewrite gives a file's objects their new names, and has it call functions for freed methods.
func (l *Library) rewrite(p *checked, f *ast.File) *editor {
	e := &editor{file: l.fset.File(f.Pos()), text: p.texts[f]}
	calls, imports := map[ast.Expr]*ast.CallExpr{}, map[string]string{}
	for n := range ast.Preorder(f) {
		switch n := n.(type) {
		case *ast.Ident:
			if o := p.info.ObjectOf(n); o != nil && n.Name != "_" && l.name(p, o) != o.Name() {
				e.replace(n.Pos(), n.End(), l.name(p, o))
			}
		case *ast.CallExpr:
			// Nothing can stand before a call that gives several arguments.
			if len(n.Args) != 1 || !isTuple(p.info.TypeOf(n.Args[0])) {
				calls[n.Fun] = n
			}
		case *ast.SelectorExpr:
			s := p.info.Selections[n]
			if s == nil || s.Kind() != types.MethodVal || !l.isFreed(s.Obj().(*types.Func)) {
				continue
			}
			function := functionName(s.Obj().(*types.Func))
			if home := s.Obj().Pkg(); home.Path() != p.types.Path() {
				imports[home.Path()] = home.Name() + "_"
				function = home.Name() + "_." + function
			}
			operator, fields := l.receiver(p, s)
			if call := calls[n]; call != nil {
				e.replace(n.Pos(), n.Pos(), function+"("+operator)
				e.replace(n.X.End(), call.Lparen+1, fields+", ")
			} else {
				e.replace(n.Pos(), n.Pos(), function+bound+"("+operator)
				e.replace(n.X.End(), n.End(), fields+")")
			}
		}
	}
	for _, path := range slices.Sorted(maps.Keys(imports)) {
		e.replace(f.Name.End(), f.Name.End(), fmt.Sprintf("; import %s %q", imports[path], path))
	}
	return e
}

func isTuple(t types.Type) bool {
	_, ok := t.(*types.Tuple)
	return ok
}

// receiver spells out what a selector leaves unsaid: & or *, and the embedded fields.
func (l *Library) receiver(p *checked, s *types.Selection) (operator, fields string) {
	t := s.Recv()
	for _, i := range s.Index()[:len(s.Index())-1] {
		if pointer, ok := t.Underlying().(*types.Pointer); ok {
			t = pointer.Elem()
		}
		field := t.Underlying().(*types.Struct).Field(i)
		t, fields = field.Type(), fields+"."+l.name(p, field)
	}
	_, has := t.Underlying().(*types.Pointer)
	switch _, wants := s.Obj().(*types.Func).Signature().Recv().Type().(*types.Pointer); {
	case wants && !has:
		operator = "&"
	case has && !wants:
		operator = "*"
	}
	return operator, fields
}

// declareFunctions returns a file of the runtime, with its freed methods as functions.
func (l *Library) declareFunctions(p *checked, f *ast.File, e *editor) string {
	var binders strings.Builder
	for _, decl := range f.Decls {
		d, ok := decl.(*ast.FuncDecl)
		if !ok || d.Recv == nil || !l.isFreed(p.info.Defs[d.Name].(*types.Func)) {
			continue
		}
		m := p.info.Defs[d.Name].(*types.Func)
		var constraints, names []string
		for t := range m.Signature().RecvTypeParams().TypeParams() {
			constraints = append(constraints, t.Obj().Name()+" "+types.TypeString(t.Constraint(), func(o *types.Package) string {
				if o == p.types {
					return ""
				}
				return o.Name()
			}))
		}
		receiver := "_ " + e.between(d.Recv.List[0].Type.Pos(), d.Recv.Closing)
		if name := m.Signature().Recv().Name(); name != "" {
			receiver = name + receiver[1:]
		}
		head := "[" + strings.Join(constraints, ", ") + "](" + receiver
		for v := range m.Signature().Params().Variables() {
			names = append(names, v.Name())
		}
		if names = slices.Insert(names, 0, m.Signature().Recv().Name()); !slices.Contains(names, "") && !slices.Contains(names, "_") {
			if m.Signature().Variadic() {
				names[len(names)-1] += "..."
			}
			call := functionName(m) + "(" + strings.Join(names, ", ") + ")"
			if d.Type.Results != nil {
				call = "return " + call
			}
			fmt.Fprintf(&binders, "\nfunc %s%s) func%s { return func%[3]s { %s } }\n", functionName(m)+bound, head, e.between(d.Type.Params.Pos(), d.Type.End()), call)
		}
		e.replace(d.Recv.Pos(), d.Type.Params.Opening+1, functionName(m)+head+", ")
	}
	return e.String() + binders.String()
}
