package relation

import (
	"cmp"
	"slices"

	"github.com/mvivm/mvivm/query"
	"github.com/mvivm/mvivm/query/parse/internal/catalog"
	"github.com/mvivm/mvivm/query/parse/internal/typed"
)

func mapEach[T, U any](list []T, f func(T) U) []U {
	if list == nil {
		return nil
	}
	results := make([]U, len(list))
	for i, x := range list {
		results[i] = f(x)
	}
	return results
}

// Pick lists the elements at some places.
func Pick[T any](list []T, places []int) []T {
	return mapEach(places, func(i int) T { return list[i] })
}

// Span lists the numbers from lo up to, and without, hi.
func Span(lo, hi int) []int {
	list := make([]int, 0, hi-lo)
	for i := lo; i < hi; i++ {
		list = append(list, i)
	}
	return list
}

func reference(pos query.Pos, t query.Type, atom, column int) *query.Expr {
	return &query.Expr{Op: query.OpColumn, Type: t, Pos: pos, Index: atom*catalog.MaxColumns + column}
}

func atomOf(ref *query.Expr) int {
	atom, _ := typed.Split(ref.Index)
	return atom
}

func columnOf(ref *query.Expr) int {
	_, column := typed.Split(ref.Index)
	return column
}

// Refs lists the columns that some expressions read, in order and once each.
func Refs(exprs ...*query.Expr) (refs []*query.Expr) {
	for _, e := range exprs {
		e.Walk(func(e *query.Expr) {
			if e.Op == query.OpColumn {
				refs = append(refs, e)
			}
		})
	}
	slices.SortStableFunc(refs, func(a, b *query.Expr) int { return cmp.Compare(a.Index, b.Index) })
	return slices.CompactFunc(refs, func(a, b *query.Expr) bool { return a.Index == b.Index })
}

func readsAny(e *query.Expr, atom func(int) bool) bool {
	return slices.ContainsFunc(typed.AtomsOf(e), atom)
}

func readsOnly(e *query.Expr, atom func(int) bool) bool {
	return !readsAny(e, func(a int) bool { return !atom(a) })
}

func is(atom int) func(int) bool { return func(a int) bool { return a == atom } }

// Values says what stands for some columns, by their references' Index.
type Values map[int]*query.Expr

// Set gives values to the first columns of an atom.
func (v Values) Set(atom int, values []*query.Expr) Values {
	for i, e := range values {
		v[atom*catalog.MaxColumns+i] = e
	}
	return v
}

// Apply replaces the columns of e, which may be nil.
func (v Values) Apply(e *query.Expr) *query.Expr {
	if !v.touch(Refs(e)) {
		return e
	}
	return typed.Rewrite(e, func(e *query.Expr) *query.Expr {
		value := v[e.Index]
		if e.Op != query.OpColumn || value == nil {
			return nil
		}
		if value.Op == query.OpColumn { // messages point at the use
			ref := *value
			ref.Pos = e.Pos
			return &ref
		}
		return value
	})
}

func (v Values) touch(refs []*query.Expr) bool {
	return slices.ContainsFunc(refs, func(ref *query.Expr) bool { return v[ref.Index] != nil })
}

// In replaces the outer columns of r.
func (v Values) In(r Relation) Relation {
	if !v.touch(Outer(r)) {
		return r
	}
	switch r := r.(type) {
	case *SetOp:
		return Combine(r.Pos, r.Rule, mapEach(r.Inputs, v.In)...)
	case *Unnest:
		return r.with(v.In(r.Input))
	case *Order:
		return r.with(v.In(r.Input))
	}
	return v.inSelect(r.(*Select)).finish()
}

func (v Values) inSelect(s *Select) *Select {
	s = s.mapped(v.Apply)
	for i := range s.Items {
		s.Items[i].Relation = v.In(s.Items[i].Relation)
	}
	return s
}

// groupRef refers to a key of s's groups, which gain it if need be.
func (s *Select) groupRef(key *query.Expr) *query.Expr {
	return &query.Expr{Op: query.OpGroup, Type: key.Type, Pos: key.Pos, Index: Intern(&s.GroupBy, key)}
}

// Intern returns the place of e in a list, which gains it if need be.
func Intern(list *[]*query.Expr, e *query.Expr) int {
	i := slices.IndexFunc(*list, func(other *query.Expr) bool { return query.Equal(other, e) })
	if i < 0 {
		i, *list = len(*list), append(slices.Clip(*list), e)
	}
	return i
}

// operands lists the operands of a chain of op, or e alone.
func operands(op query.Op, exprs ...*query.Expr) (all []*query.Expr) {
	for _, e := range exprs {
		switch {
		case e == nil:
		case e.Op == op:
			all = append(all, operands(op, e.Args...)...)
		default:
			all = append(all, e)
		}
	}
	return all
}

// conjunction is the AND of those conditions that are not nil, or nil.
func conjunction(conditions ...*query.Expr) *query.Expr {
	conditions = slices.DeleteFunc(operands(query.OpAnd, conditions...), func(c *query.Expr) bool { return typed.IsTruth(c, true) })
	if len(conditions) == 0 {
		return nil
	}
	return typed.And(conditions[0].Pos, conditions...)
}

// maxCopied is the size of the largest expression that is copied to each of its
// uses. It keeps a chain of views from doubling one at every step.
const maxCopied = 64

func large(e *query.Expr) bool {
	size := 0
	e.Walk(func(*query.Expr) { size++ })
	return size > maxCopied
}

// risky reports whether e can fail other than by leaving its type's range. Such an
// expression is computed only for the rows that SQL would compute it for.
func risky(e *query.Expr) bool {
	if slices.ContainsFunc(e.Args, risky) {
		return true
	}
	switch e.Op {
	case query.OpNeg, query.OpAdd, query.OpSub, query.OpMul:
		return false
	}
	alone := *e
	alone.Args = mapEach(e.Args, func(arg *query.Expr) *query.Expr {
		if arg.Op == query.OpConst {
			return arg
		}
		return &query.Expr{Op: query.OpColumn, Type: arg.Type}
	})
	shiftsTime := e.Type.Kind == query.Time && slices.ContainsFunc(e.Args, func(arg *query.Expr) bool { return arg.Type.Kind == query.Time })
	return !shiftsTime && alone.Fails()
}

func loose(c Column) bool { return c.Type.Loose() }
