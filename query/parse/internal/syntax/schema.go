package syntax

import (
	"github.com/alecthomas/participle/v2"
	"github.com/alecthomas/participle/v2/lexer"
)

// CreateTable is what follows CREATE TABLE.
type CreateTable struct {
	IfAbsent bool       `parser:"( (?= 'IF' 'NOT' ) @'IF' 'NOT' 'EXISTS' )?"`
	Name     *Path      `parser:"@@"`
	Elements []*Element `parser:"( '(' ( (?! ')' ) @@ ( ',' @@ )* )? ')' )?"`

	// Derived names the form, when the table's columns come from elsewhere.
	Derived string
}

// Element is a column, a constraint of a table, or a copy of another table's columns.
type Element struct {
	Like       *Rest            `parser:"  'LIKE' @@"`
	Constraint *TableConstraint `parser:"| @@"`
	Column     *ColumnDef       `parser:"| @@"`
}

// TableConstraint is a constraint of a table. Only a primary key is looked into.
type TableConstraint struct {
	Pos     Pos
	Name    Name
	Primary []Name
}

// ColumnDef is a column's declaration.
type ColumnDef struct {
	Name        Name          `parser:"@@"`
	Type        *Type         `parser:"@@?"`
	Constraints []*Constraint `parser:"@@*"`
}

// Constraint is one clause after a column's type.
type Constraint struct {
	Pos      Pos
	Name     *Name    `parser:"  'CONSTRAINT' @@"`
	Primary  bool     `parser:"| @'PRIMARY' 'KEY' ( 'ASC' | 'DESC' )?"`
	NotNull  bool     `parser:"| 'NOT' ( @'NULL' | 'DEFERRABLE' | 'ENFORCED' | 'VALID' ) | 'AS' @'IDENTITY'?"`
	Options  *Parens  `parser:"  @@? | ( 'CHECK' | 'IDENTITY' ) @@?"`
	Collate  *Path    `parser:"| 'COLLATE' @@"`
	Default  *Default `parser:"| ( 'DEFAULT' | 'COMMENT' ) @@"`
	Target   *Path    `parser:"| 'REFERENCES' @@"`
	Columns  *Parens  `parser:"  @@?"`
	OnUpdate *Default `parser:"| 'ON' ( 'DELETE' | 'UPDATE' | 'CONFLICT' ) ( 'NO' | 'SET' )? @@"`
	Other    bool     `parser:"| @( 'GENERATED' ( 'ALWAYS' | 'BY' 'DEFAULT' ) | 'NULL' | 'UNIQUE' | 'NULLS' 'NOT'? 'DISTINCT' | 'NO' 'INHERIT' | 'AUTOINCREMENT' | 'AUTO_INCREMENT' | 'DEFERRABLE' | 'ENFORCED' | 'STORED' | 'VIRTUAL' | ( 'MATCH' | 'INITIALLY' | 'STORAGE' | 'COMPRESSION' ) Word )"`
}

// constraintWords start a constraint where a type could stand.
var constraintWords = setOf("CONSTRAINT PRIMARY CHECK DEFAULT REFERENCES GENERATED UNIQUE")

// AlterTable is what follows ALTER TABLE.
type AlterTable struct {
	IfExists bool      `parser:"( (?= 'IF' 'EXISTS' ) @'IF' 'EXISTS' )?"`
	Name     *Path     `parser:"@@"`
	Actions  []*Action `parser:"@@ ( ',' @@ )*"`
}

// Action is one change to a table.
type Action struct {
	Pos            Pos
	IfAbsent       bool         `parser:"  'ADD' 'COLUMN'? ( (?= 'IF' 'NOT' ) @'IF' 'NOT' 'EXISTS' )?"`
	Add            *Element     `parser:"  @@"`
	DropConstraint *Name        `parser:"| 'DROP' ( 'CONSTRAINT' ( 'IF' 'EXISTS' )? @@"`
	IfExists       bool         `parser:"         | 'COLUMN'? ( 'IF' @'EXISTS' )?"`
	Drop           *Name        `parser:"           @@ ) ( 'CASCADE' | 'RESTRICT' )?"`
	RenameTo       *Name        `parser:"| 'RENAME' ( 'TO' @@"`
	OfConstraint   bool         `parser:"           | ( @'CONSTRAINT' | 'COLUMN' )?"`
	Rename         []Name       `parser:"             @@ 'TO' @@ )"`
	Alter          *AlterColumn `parser:"| (?! 'ALTER' 'CONSTRAINT' ) 'ALTER' 'COLUMN'? @@"`
	Schema         *Name        `parser:"| (?= 'SET' 'SCHEMA' ) 'SET' 'SCHEMA' @@"`
	Other          *Rest        `parser:"| ( 'ALTER' | 'ATTACH' | 'CLUSTER' | 'DETACH' | 'DISABLE' | 'ENABLE' | 'FORCE' | 'INHERIT' | 'NO' | 'OWNER' | 'REPLICA' | 'RESET' | 'SET' | 'VALIDATE' ) @@"`
}

// AlterColumn is a change to a column.
type AlterColumn struct {
	Name    Name  `parser:"@@"`
	NotNull bool  `parser:"(   (?= 'SET' 'NOT' ) @'SET' 'NOT' 'NULL'"`
	Null    bool  `parser:"  | (?= 'DROP' 'NOT' ) @'DROP' 'NOT' 'NULL'"`
	Type    *Type `parser:"  | ( 'TYPE' | (?= 'SET' 'DATA' ) 'SET' 'DATA' 'TYPE' ) @@"`
	Collate *Path `parser:"    ( 'COLLATE' @@ )? | 'SET' | 'DROP' | 'ADD' | 'RESET' | 'RESTART' )"`
	Other   *Rest `parser:"@@"`
}

// CreateIndex is what follows CREATE INDEX.
type CreateIndex struct {
	Name    *Path   `parser:"'CONCURRENTLY'? ( 'IF' 'NOT' 'EXISTS' )? @@?"`
	On      *Path   `parser:"'ON' @@ ( 'USING' Word )?"`
	List    *Parens `parser:"@@"`
	Partial *Pos    // of its WHERE
}

// Columns returns the index's columns, or the place of one that is an expression.
func (i *CreateIndex) Columns() ([]Name, *Pos) { return columnList(i.List.Tokens) }

// CreateType is an enum or a domain.
type CreateType struct {
	Name        *Path         `parser:"@@ 'AS'?"`
	Base        *Type         `parser:"@@?"`
	Constraints []*Constraint `parser:"@@*"`
}

// Drop is what follows DROP TABLE or DROP VIEW.
type Drop struct {
	Names []*Path `parser:"( 'IF' 'EXISTS' )? @@ ( ',' @@ )* ( 'CASCADE' | 'RESTRICT' )?"`
	View  bool
}

// CreateView is a view. It has no Name when it is a bare SELECT.
type CreateView struct {
	IfAbsent bool    `parser:"( (?= 'IF' 'NOT' ) @'IF' 'NOT' 'EXISTS' )?"`
	Name     *Path   `parser:"@@"`
	Columns  []Name  `parser:"( '(' @@ ( ',' @@ )* ')' )?"`
	Options  *Parens `parser:"( 'WITH' @@ )? 'AS'"`
	Replace  bool
	Select   *Select
	// Refused is why Select could not be read. It is no fault if a later statement
	// drops or replaces the view.
	Refused error
}

var (
	tableParser = grammar[CreateTable]()
	alterParser = grammar[AlterTable]()
	indexParser = grammar[CreateIndex]()
	typeParser  = grammar[CreateType]()
	dropParser  = grammar[Drop]()
	viewParser  = grammar[CreateView]()
)

// Rest is the ignored remainder of an entry in a list.
type Rest struct{}

// Parse implements participle.Parseable.
func (*Rest) Parse(lex *lexer.PeekingLexer) error {
	for c := sqlCursor(lex); !c.atEndOfEntry(); {
		c.skip()
	}
	return nil
}

func (c cursor) atEndOfEntry() bool { return c.Peek().EOF() || c.seesAny(",", ")") }

// Default is an ignored expression. It ends where no operator continues it, so
// that a missing comma hides no column.
type Default struct{}

// Parse implements participle.Parseable.
func (*Default) Parse(lex *lexer.PeekingLexer) error {
	c := sqlCursor(lex)
	for wantOperand := true; !c.atEndOfEntry(); {
		switch t := c.Peek(); {
		case c.accept("::"):
			c.sqlType()
		case c.accept("AT", "TIME", "ZONE"):
			wantOperand = true
		case t.Type == signToken || t.Type == stringToken || wantOperand:
			wantOperand = t.Type == signToken && nesting(*t) == 0
			c.skip()
		default:
			return nil
		}
	}
	return nil
}

// Parse implements participle.Parseable. SQLite lets constraints follow each
// other with no comma, so a primary key is sought in the whole entry.
func (t *TableConstraint) Parse(lex *lexer.PeekingLexer) error {
	c := sqlCursor(lex)
	if !c.seesAny("CONSTRAINT", "PRIMARY", "FOREIGN", "UNIQUE", "CHECK") && !c.sees("EXCLUDE", "USING") && !c.sees("EXCLUDE", "(") {
		return participle.NextMatch
	}
	t.Pos = c.Peek().Pos
	for !c.atEndOfEntry() {
		switch {
		case c.accept("CONSTRAINT"):
			t.Name = c.anyName()
		case c.accept("PRIMARY"):
			c.expect("KEY")
			c.accept("CLUSTERED")
			if !c.sees("(") {
				c.fail("the key's columns in parentheses")
			}
			var bad *Pos
			if t.Primary, bad = columnList(c.skip()); bad != nil {
				failAt(*bad, "", "a primary key must list plain columns")
			}
		default:
			c.skip()
		}
	}
	return nil
}

var orderWords = setOf("ASC DESC NULLS FIRST LAST AUTOINCREMENT")

// columnList reads "(a, b DESC)", or returns the place of what is no plain column.
func columnList(tokens []lexer.Token) (names []Name, bad *Pos) {
	for _, item := range splitList(tokens) {
		if len(item) == 0 || item[0].Type != wordToken && item[0].Type != quotedToken {
			return nil, &tokens[0].Pos
		}
		for _, t := range item[1:] {
			if !orderWords[upper(&t)] {
				return nil, &item[0].Pos
			}
		}
		names = append(names, nameOf(&item[0]))
	}
	return names, nil
}
