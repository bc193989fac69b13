package syntax

import (
	"maps"
	"slices"
	"strings"

	"github.com/alecthomas/participle/v2/lexer"

	"github.com/mvivm/mvivm/query"
	"github.com/mvivm/mvivm/query/parse/internal/fault"
)

// Statement is an SQL statement that bears on tables or views.
type Statement struct {
	Source *query.Source
	Text   string
	Body   Body
}

// Body is one of the statements that are read.
type Body interface{ body() }

func (*CreateTable) body() {}
func (*AlterTable) body()  {}
func (*CreateIndex) body() {}
func (*CreateType) body()  {}
func (*CreateView) body()  {}
func (*Drop) body()        {}

var (
	// otherVerbs start statements that change no table's columns and no view.
	otherVerbs = setOf(`ANALYZE ATTACH BEGIN CALL CLUSTER COMMENT COMMIT COPY DELETE DETACH DO END GRANT INSERT LOCK PRAGMA
		REFRESH REINDEX RELEASE REPLACE RESET REVOKE SAVEPOINT SECURITY SET START TRUNCATE UNLOCK UPDATE USE VACUUM`)
	// objects are what CREATE, ALTER and DROP apply to.
	objects = setOf(`TABLE VIEW INDEX TYPE DOMAIN ACCESS AGGREGATE CAST COLLATION CONVERSION DATABASE DEFAULT EVENT EXTENSION
		FUNCTION GROUP LANGUAGE LARGE OPERATOR OWNED POLICY PROCEDURE PUBLICATION ROLE ROUTINE RULE SCHEMA SEQUENCE SERVER
		STATISTICS SUBSCRIPTION SYSTEM TABLESPACE TEXT TRANSFORM TRIGGER USER DATA`)
	modifiers = setOf(`OR REPLACE TEMP TEMPORARY GLOBAL LOCAL UNLOGGED UNIQUE MATERIALIZED INCREMENTAL RECURSIVE VIRTUAL
		FOREIGN CONSTRAINT TRUSTED PROCEDURAL`)
	mainVerbs = setOf("CREATE ALTER DROP SELECT WITH")
)

// LooksLikeSQL reports whether text opens as an SQL statement does, and no rule.
func LooksLikeSQL(text string) (yes bool) {
	_ = fault.Catch(func() { // what SQL cannot scan is not SQL
		s := sqlScanner{newScanner(text)}
		first, second := s.next(), s.next()
		if second.Value == "(" {
			yes = upper(&first) == "SELECT" && !strings.Contains(text, ":-")
			return
		}
		yes = (mainVerbs[upper(&first)] || otherVerbs[upper(&first)]) && second.Value != ":" && second.Value != "="
	})
	return yes
}

// SQL reads the statements of a file, and leaves out those that do not matter.
func SQL(source *query.Source) (statements []Statement) {
	inSource(source, func() {
		s := &sqlScanner{newScanner(source.Text)}
		var tokens []lexer.Token
		for s.rest() != "" {
			if tokens = s.statement(tokens[:0]); len(tokens) == 1 || otherVerbs[upper(&tokens[0])] {
				continue
			}
			if body := readStatement(tokens); body != nil {
				last := tokens[len(tokens)-2]
				statements = append(statements, Statement{source, source.Text[tokens[0].Pos.Offset : last.Pos.Offset+len(last.Value)], body})
			}
		}
	})
	return statements
}

// statement appends the tokens up to the next semicolon, then EOF. Of a statement
// that is too long it keeps only the start.
func (s *sqlScanner) statement(tokens []lexer.Token) []lexer.Token {
	var (
		routine bool // its body may hold semicolons
		blocks  int  // BEGIN and CASE, open in a routine
		rule    bool // its actions may stand in parentheses, between semicolons
		depth   int  // parentheses open in a rule
		stdin   bool
	)
	for {
		before := s.last
		t := s.next()
		if t.EOF() || t.Value == ";" && blocks <= 0 && depth <= 0 {
			if stdin {
				s.skipCopyData()
			}
			if blocks > 0 {
				failAt(tokens[0].Pos, "", "this statement has a BEGIN with no END")
			}
			if depth > 0 {
				failAt(tokens[0].Pos, "", `this statement has a "(" that is never closed`)
			}
			return append(tokens, lexer.EOFToken(t.Pos))
		}
		if rule {
			depth += nesting(t)
		}
		if t.Type == wordToken && len(tokens) > 0 {
			switch word, verb := upper(&t), upper(&tokens[0]); {
			case verb == "CREATE" && len(tokens) < 4 && (word == "TRIGGER" || word == "FUNCTION" || word == "PROCEDURE") && (len(tokens) == 1 || modifiers[upper(&before)]):
				routine = true
			case verb == "CREATE" && word == "RULE" && (len(tokens) == 1 || len(tokens) == 3 && upper(&before) == "REPLACE"):
				rule = true
			case routine && before.Value != "." && (word == "BEGIN" || word == "CASE"):
				blocks++
			case routine && before.Value != "." && word == "END":
				blocks--
			case verb == "COPY" && word == "STDIN":
				stdin = true
			case (word == "VIEW" || word == "TABLE" || word == "INDEX") && upper(&before) == "CREATE" && len(tokens) > 1 && before.Pos.Column == 1:
				// Without this, a statement that is skipped would take the next one with it.
				failAt(before.Pos, "", `expected ";" before %s`, before.Value)
			}
		}
		if len(tokens) <= maxTokens {
			tokens = append(tokens, t)
		}
	}
}

// Check raises the fault of a view whose SELECT could not be read.
func (s Statement) Check() {
	if view, ok := s.Body.(*CreateView); ok && view.Refused != nil {
		inSource(s.Source, func() { fault.Raise(view.Refused) })
	}
}

// dumpCalls are the functions that pg_dump calls for their effect.
var dumpCalls = []string{"set_config", "setval", "lo_create", "lo_open", "lowrite", "lo_close"}

// readStatement returns nil for a statement that does not matter.
func readStatement(tokens []lexer.Token) Body {
	c := newCursor(tokens, refuseInSQL)
	switch {
	case c.sees("SELECT", "pg_catalog", ".") && slices.Contains(dumpCalls, strings.ToLower(c.ahead(3).Value)), c.sees("SELECT", "setval", "("):
		return nil
	case c.seesAny("SELECT", "("):
		checkSize(tokens, "statement")
		return finished(c, &CreateView{Select: c.selectStatement()})
	case !c.seesAny("CREATE", "ALTER", "DROP"):
		refuseInSQL(c)
		known := append([]string{"CREATE", "SELECT", "ALTER", "DROP"}, slices.Sorted(maps.Keys(otherVerbs))...)
		failAt(c.Peek().Pos, fault.Nearest(c.Peek().Value, known, ""), "expected a statement, such as CREATE VIEW or SELECT, found %.40q", c.Peek().Value)
	}
	verb, with := upper(c.Next()), map[string]*Pos{}
	for modifiers[upper(c.Peek())] {
		t := c.Next()
		with[upper(t)] = &t.Pos
	}
	object := c.Next()
	if !objects[upper(object)] {
		known := append(slices.Sorted(maps.Keys(objects)), slices.Sorted(maps.Keys(modifiers))...)
		failAt(object.Pos, fault.Nearest(object.Value, known, ""), "expected TABLE, VIEW or INDEX after %s", verb)
	}
	if word := upper(object); word == "TABLE" || word == "VIEW" {
		checkSize(tokens, "statement")
	}
	switch verb + " " + upper(object) {
	case "CREATE TABLE":
		return createTable(c, with["VIRTUAL"] != nil)
	case "CREATE VIEW":
		if pos := with["RECURSIVE"]; pos != nil {
			failAt(*pos, "", "recursion (CREATE RECURSIVE VIEW) is not supported")
		}
		return createView(c, with["REPLACE"] != nil)
	case "CREATE INDEX":
		return createIndex(c)
	case "CREATE TYPE", "CREATE DOMAIN":
		return parse(typeParser, c)
	case "ALTER TABLE":
		return finished(c, parse(alterParser, c))
	case "ALTER VIEW":
		if i := slices.IndexFunc(tokens, func(t lexer.Token) bool { return upper(&t) == "RENAME" }); i >= 0 {
			failAt(tokens[i].Pos, "give the name in CREATE VIEW", "ALTER VIEW ... RENAME is not supported")
		}
	case "DROP TABLE", "DROP VIEW":
		drop := parse(dropParser, c)
		drop.View = upper(object) == "VIEW"
		return finished(c, drop)
	}
	return nil
}

// finished returns body, once it has taken every token.
func finished(c cursor, body Body) Body {
	if !c.Peek().EOF() {
		c.fail("")
	}
	return body
}

func createView(c cursor, replace bool) Body {
	view := parse(viewParser, c)
	view.Replace = replace
	view.Refused = fault.Catch(func() {
		view.Select = c.selectStatement()
		for _, ending := range []string{"DATA", "NO DATA", "CHECK OPTION", "LOCAL CHECK OPTION", "CASCADED CHECK OPTION"} {
			c.accept(strings.Fields("WITH " + ending)...)
		}
		finished(c, view)
	})
	return view
}

func createTable(c cursor, virtual bool) Body {
	table := parse(tableParser, c)
	switch {
	case virtual:
		table.Derived = "CREATE VIRTUAL TABLE"
	case c.sees("PARTITION", "OF"):
		table.Derived = "PARTITION OF"
	case c.seesAny("AS", "OF", "INHERITS"):
		table.Derived = "CREATE TABLE ... " + upper(c.Peek())
	case !c.follows(")"):
		c.fail(`"("`)
	case slices.ContainsFunc(table.Elements, func(e *Element) bool { return e.Like != nil }):
		table.Derived = "CREATE TABLE ... LIKE"
	case !c.seesAny("WITH", "WITHOUT", "STRICT", "PARTITION", "TABLESPACE", "USING", "ON", "SERVER", "ENGINE"):
		return finished(c, table)
	}
	return table
}

func createIndex(c cursor) Body {
	index := parse(indexParser, c)
	for !c.Peek().EOF() {
		if c.sees("WHERE") {
			index.Partial = &c.Peek().Pos
		}
		c.skip()
	}
	return index
}
