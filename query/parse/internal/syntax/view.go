package syntax

import (
	"slices"
	"strings"

	"github.com/alecthomas/participle/v2/lexer"

	"github.com/mvivm/mvivm/query/parse/internal/fault"
)

// CreateView is a view. It has no Name when it is a bare SELECT.
type CreateView struct {
	IfAbsent bool    `parser:"( (?= 'IF' 'NOT' ) @'IF' 'NOT' 'EXISTS' )?"`
	Name     *Path   `parser:"@@"`
	Columns  []Name  `parser:"( '(' @@ ( ',' @@ )* ')' )?"`
	Options  *Parens `parser:"( 'USING' Word )? ( 'WITH' @@ )? ( 'TABLESPACE' ( Word | Quoted ) )? 'AS'"`
	Replace  bool
	// ForEffect marks a bare SELECT that locks, reads no table or is in a folder, as migrations have them.
	ForEffect bool
	Start     Pos     // of the query
	Named     *Named  // set for a bare SELECT that sqlc's comment names
	Select    *Select // nil until [Statement.Check]

	tokens    []lexer.Token // of the whole statement
	first     int           // the query's first token
	recursive *Pos
	locks     bool
}

var viewParser = grammar[CreateView]()

func createView(c cursor, tokens []lexer.Token, with map[string]*Pos) Body {
	view := parse(viewParser, c)
	view.Replace, view.recursive = with["REPLACE"] != nil, with["RECURSIVE"]
	view.Start, view.tokens, view.first = c.Peek().Pos, slices.Clone(tokens), int(c.RawCursor())
	return view
}

// Check reads a view's query, once, and raises its faults. Most views of a
// schema are never asked for, so this waits until one is.
func (s Statement) Check() {
	view, ok := s.Body.(*CreateView)
	if !ok || view.Select != nil {
		return
	}
	inSource(s.Source, func() {
		checkSize(view.tokens, "statement")
		if view.recursive != nil {
			failAt(*view.recursive, "", "recursion (CREATE RECURSIVE VIEW) is not supported")
		}
		view.Select = wholeQuery(view.tokens[view.first:])
	})
}

// wholeQuery reads a query that takes up all of some tokens.
func wholeQuery(tokens []lexer.Token) *Select {
	c := newCursor(tokens, refuseInSQL)
	s := c.selectStatement()
	for _, ending := range []string{"DATA", "NO DATA", "CHECK OPTION", "LOCAL CHECK OPTION", "CASCADED CHECK OPTION"} {
		c.accept(strings.Fields("WITH " + ending)...)
	}
	finished(c, nil)
	return s
}

// effects are the functions that dumps and migrations call for what they do.
var effects = setOf(`SETVAL NEXTVAL SET_CONFIG LO_CREATE LO_OPEN LOWRITE LO_CLOSE LO_UNLINK PG_NOTIFY PG_SLEEP PG_TERMINATE_BACKEND
	PG_ADVISORY_LOCK PG_ADVISORY_XACT_LOCK PG_ADVISORY_UNLOCK CREATE_HYPERTABLE`)

// bareQuery tells a view from the statements that only start as one.
func bareQuery(tokens []lexer.Token) Body {
	locks, reads := false, false
	for i, t := range tokens[:len(tokens)-1] {
		next := tokens[i+1]
		switch {
		case is(t, "SET_CONFIG") && i+4 < len(tokens) && is(tokens[i+2], "'search_path'") && tokens[i+4].Type == stringToken:
			return searchPathIn(stringOf(&tokens[i+4]).Text)
		case next.Value == "(" && effects[upper(&t)]:
			return nil
		case is(tokens[0], "WITH") && is(t, "(", ")") && writes(tokens[i+1:]):
			return nil
		case is(t, "FOR") && is(next, "UPDATE", "SHARE", "NO", "KEY"):
			locks = true
		case is(t, "FROM", "TABLE") && !is(next, "PG_CATALOG", "INFORMATION_SCHEMA"):
			reads = true
		}
	}
	if i := indexOf(tokens, "INTO"); i >= 0 {
		c := newCursor(tokens[i+1:], refuseInDefinition)
		table := &CreateTable{Temporary: c.accept("TEMP") || c.accept("TEMPORARY")}
		c.accept("UNLOGGED")
		c.accept("TABLE")
		table.Name = c.dotted()
		table.Query = &CreateView{Start: tokens[0].Pos, tokens: slices.Concat(tokens[:i], tokens[i+1+int(c.RawCursor()):])}
		return table
	}
	return &CreateView{ForEffect: locks || !reads, locks: locks, Start: tokens[0].Pos, tokens: slices.Clone(tokens)}
}

// writes reports whether tokens start a statement that changes rows.
func writes(tokens []lexer.Token) bool {
	return is(tokens[0], "INSERT", "MERGE") && is(tokens[1], "INTO") || is(tokens[0], "DELETE") && is(tokens[1], "FROM") ||
		is(tokens[0], "UPDATE") && indexOf(tokens, "SET") > 0
}

// Reading is what one SELECT of a view names. It is found from the words alone,
// so that a view with unsupported forms still goes when its table does.
type Reading struct {
	Outer     *Reading
	Relations []Use
	Columns   [][]Name // each with its qualifier, if any; the name "*" is all
	Calls     []Name
	Types     [][]Name
}

// Use is a relation in FROM, and the name that qualifies its columns.
type Use struct {
	Path  []Name
	Alias Name
}

// Readings lists the SELECTs of the view.
func (v *CreateView) Readings() (all []*Reading) {
	type level struct {
		reading *Reading
		own     bool // the SELECT is in these very parentheses
		from    bool
	}
	all = []*Reading{{}}
	stack, common := []level{{reading: all[0]}}, map[string]bool{}
	c := newCursor(v.tokens[v.first:], func(cursor) {})
	_ = fault.Catch(func() { // such as an empty name, which Check reports
		for before := lexer.EOFToken(v.Start); !c.Peek().EOF(); before = v.tokens[v.first+int(c.RawCursor())-1] {
			top, t := &stack[len(stack)-1], *c.Peek()
			source := top.from && is(before, "FROM", "JOIN", ",", "(", "ONLY", "LATERAL", "TABLE")
			if t.Type == quotedToken || t.Type == wordToken && !reserved[upper(&t)] && !is(t, "ONLY", "TABLE") {
				if is(before, "WITH", "RECURSIVE", ",") && c.seesCommonTable() {
					common[nameOf(c.Next()).Key()] = true
				} else if path := c.starred(); !source || len(path) > 1 || !common[path[0].Key()] {
					top.reading.add(c, path, before, source)
				}
				continue
			}
			switch c.Next(); {
			case nesting(t) > 0:
				stack = append(stack, level{reading: top.reading, from: source})
			case nesting(t) < 0 && len(stack) > 1:
				stack = stack[:len(stack)-1]
			case is(t, "SELECT", "TABLE"):
				reading := &Reading{Outer: stack[max(len(stack)-2, 0)].reading}
				if len(stack) == 1 {
					reading.Outer = nil
				}
				if is(t, "TABLE") {
					reading.Columns = [][]Name{{{Text: "*"}}}
				}
				*top, all = level{reading, true, is(t, "TABLE")}, append(all, reading)
			case is(t, "FROM") && top.own && !is(before, "DISTINCT"):
				top.from = true
			case is(t, "WITH") && c.accept("ORDINALITY"):
			case is(t, "WHERE", "GROUP", "HAVING", "ORDER", "WINDOW", "LIMIT", "VALUES", "WITH"):
				top.from = false
			case is(t, "*") && is(before, "SELECT", "DISTINCT", ",", ")") && c.seesAny(",", "FROM"):
				top.reading.Columns = append(top.reading.Columns, []Name{{Text: "*"}})
			}
		}
	})
	return all
}

// seesCommonTable reports whether "name [(columns)] AS (" comes next.
func (c cursor) seesCommonTable() bool {
	c = cursor{new(*c.PeekingLexer), c.refuse}
	if c.Next(); c.sees("(") {
		c.skip()
	}
	return c.sees("AS", "(") || c.sees("AS", "MATERIALIZED") || c.sees("AS", "NOT")
}

// starred reads a dotted name, which may end in a star.
func (c cursor) starred() []Name {
	path := []Name{nameOf(c.Next())}
	for c.accept(".") && !c.Peek().EOF() {
		if c.accept("*") {
			return append(path, Name{Text: "*"})
		}
		path = append(path, c.anyName())
	}
	return path
}

// add notes a path, which came after the token before, and which c has just passed.
func (r *Reading) add(c cursor, path []Name, before lexer.Token, source bool) {
	switch last := path[len(path)-1]; {
	case is(before, "::", "AS"):
		r.Types = append(r.Types, path)
	case c.sees("("):
		r.Calls = append(r.Calls, last)
	case source:
		if c.accept("AS"); c.seesName() {
			last = c.anyName()
		}
		r.Relations = append(r.Relations, Use{path, last})
	default:
		r.Columns = append(r.Columns, path[max(len(path)-2, 0):])
	}
}
