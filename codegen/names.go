package codegen

import (
	"go/token"
	"go/types"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"
)

// scope hands out identifiers that differ from one another and from those taken.
type scope struct {
	taken map[string]bool
	given map[string]string
}

func newScope(taken ...string) *scope {
	s := &scope{taken: map[string]bool{}, given: map[string]string{}}
	s.reserve(taken...)
	return s
}

func (s *scope) reserve(names ...string) {
	for _, name := range names {
		s.taken[name] = true
	}
}

// fresh returns a new identifier that looks like want.
func (s *scope) fresh(want string) string {
	name := want
	for i := 1; s.taken[name] || token.IsKeyword(name) || types.Universe.Lookup(name) != nil; i++ {
		name = want + "_"
		if i > 1 {
			name += strconv.Itoa(i)
		}
	}
	s.taken[name] = true
	return name
}

// beside names a local of a function that refers to users' types, so that it hides
// none of them.
func (s *scope) beside(want string) string {
	for s.taken[want] {
		want += "_"
	}
	return want
}

// of returns the same unexported identifier each time for a role and a name.
func (s *scope) of(role, name string) string { return s.around(role, name, "") }

// around is of, with a part after the name. No other name can be taken for the two.
func (s *scope) around(role, name, part string) string {
	key := role + " " + name + " " + part
	if s.given[key] == "" {
		s.given[key] = s.fresh(unexported(role + name + part))
	}
	return s.given[key]
}

// share makes of give one role the identifier that it gives another.
func (s *scope) share(role, other, name string) { s.given[role+" "+name+" "] = s.of(other, name) }

// unexported lowers a name's first letter, or its leading initialism.
func unexported(name string) string {
	upper := strings.IndexFunc(name, func(r rune) bool { return !unicode.IsUpper(r) })
	if upper < 0 {
		upper = len(name)
	} else if next, _ := utf8.DecodeRuneInString(name[upper:]); unicode.IsLower(next) && utf8.RuneCountInString(name[:upper]) > 1 {
		_, size := utf8.DecodeLastRuneInString(name[:upper])
		upper -= size
	}
	name = strings.ToLower(name[:upper]) + name[upper:]
	if token.IsExported(name) {
		return "x" + name
	}
	return name
}

func exported(name string) string {
	first, size := utf8.DecodeRuneInString(name)
	return string(unicode.ToUpper(first)) + name[size:]
}

// fixedLocals are the names that generated functions use for themselves, and
// that the query's variables must avoid.
var fixedLocals = strings.Fields(`v f d i p r t ok old now sign key sum out row rank ranks was entry added first
	above next yield found ids fault sawNull count more run returned caseOrNull coalesceOrNull resultOrNull truthOrNull`)
