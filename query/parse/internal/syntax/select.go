package syntax

// Select is a query: a plain SELECT, VALUES, or a set operation on two others.
type Select struct {
	Pos  Pos
	With []*With

	Distinct   bool
	DistinctOn []*Expr
	Items      []*Item
	From       []*From
	Where      *Expr
	GroupBy    []*Expr
	// DistinctSets drops the grouping sets that GROUP BY repeats.
	DistinctSets bool
	Having       *Expr
	Windows      []*Window

	Values [][]*Expr

	Op          string // UNION, INTERSECT or EXCEPT
	All         bool
	Left, Right *Select

	OrderBy       []*OrderItem
	Limit, Offset *Expr
	WithTies      bool
}

// With is a query that WITH names.
type With struct {
	Name      Name
	Columns   []Name
	Select    *Select
	Recursive bool // its list starts with RECURSIVE, so it can see itself
}

// Item is an entry of a select list.
type Item struct {
	Expr  *Expr
	Alias *Name
}

// From is a chain of joins.
type From struct {
	First *Source
	Joins []*Join
}

// Join adds a source to a chain.
type Join struct {
	Pos     Pos
	Side    string // LEFT, RIGHT, FULL, CROSS, or empty
	Natural bool
	Source  *Source
	On      *Expr
	Using   []Name
}

// Source is a table or a view, a query, calls of functions, or joins in parentheses.
type Source struct {
	Pos        Pos
	Table      *Path
	Only       bool // without the tables that inherit from it
	Select     *Select
	Lateral    bool
	Nested     *From
	Calls      []*Expr // whose rows stand side by side
	Ordinality bool
	Alias      *Name
	Columns    []Name
}

// selectStatement reads a query.
func (c cursor) selectStatement() *Select {
	with := c.with()
	s := c.setOperations(0)
	pos := c.Peek().Pos
	// As in PostgreSQL, clauses after a query in parentheses become its own.
	once := func(clause string, had, has bool) {
		if had && has {
			failAt(pos, "select from it as a subquery", "this query already has %s", clause)
		}
	}
	order := c.orderBy()
	once("a WITH", s.With != nil, with != nil)
	once("an ORDER BY", s.OrderBy != nil, order != nil)
	s.With, s.OrderBy = append(s.With, with...), append(s.OrderBy, order...)
	for {
		switch pos = c.Peek().Pos; {
		case c.accept("OFFSET"):
			once("an OFFSET", s.Offset != nil, true)
			s.Offset = c.expr()
			_ = c.accept("ROW") || c.accept("ROWS")
		case c.seesAny("LIMIT", "FETCH"):
			once("a LIMIT", s.Limit != nil, true)
			c.limit(s)
		default:
			return s
		}
	}
}

func (c cursor) limit(s *Select) {
	pos := c.Peek().Pos
	switch {
	case c.accept("LIMIT", "ALL"):
		s.Limit = node(Null, pos, "")
	case c.accept("LIMIT"):
		if s.Limit = c.expr(); s.Offset == nil && c.accept(",") { // SQLite's
			s.Offset, s.Limit = s.Limit, c.expr()
		}
	default:
		if c.expect("FETCH"); !c.accept("NEXT") {
			c.expect("FIRST")
		}
		if s.Limit = node(Number, pos, "1"); !c.seesAny("ROW", "ROWS") {
			s.Limit = c.expr()
		}
		if !c.accept("ROW") {
			c.expect("ROWS")
		}
		if s.WithTies = c.accept("WITH", "TIES"); !s.WithTies {
			c.expect("ONLY")
		} else if s.OrderBy == nil {
			failAt(pos, "", "WITH TIES needs an ORDER BY")
		}
	}
}

func (c cursor) with() (list []*With) {
	if !c.accept("WITH") {
		return nil
	}
	recursive := c.accept("RECURSIVE")
	for more := true; more; more = c.accept(",") {
		w := &With{Name: c.anyName(), Columns: c.nameList(), Recursive: recursive}
		c.expect("AS")
		_ = c.accept("MATERIALIZED") || c.accept("NOT", "MATERIALIZED")
		w.Select = c.subquery(&Expr{}).Select
		list = append(list, w)
	}
	return list
}

// nameList reads names in parentheses, if they come next.
func (c cursor) nameList() (names []Name) {
	if !c.accept("(") {
		return nil
	}
	for more := true; more; more = c.accept(",") {
		names = append(names, c.anyName())
	}
	c.expect(")")
	return names
}

// setLevels are the set operators, the loosest first.
var setLevels = [][]string{{"UNION", "EXCEPT"}, {"INTERSECT"}}

func (c cursor) setOperations(level int) *Select {
	if level == len(setLevels) {
		return c.simpleSelect()
	}
	s := c.setOperations(level + 1)
	for c.seesAny(setLevels[level]...) {
		s = &Select{Pos: c.Peek().Pos, Op: upper(c.Next()), Left: s}
		s.All = !c.accept("DISTINCT") && c.accept("ALL")
		s.Right = c.setOperations(level + 1)
	}
	return s
}

func (c cursor) simpleSelect() *Select {
	s := &Select{Pos: c.Peek().Pos}
	switch {
	case c.sees("("):
		return c.subquery(&Expr{}).Select
	case c.accept("VALUES"):
		for more := true; more; more = c.accept(",") {
			c.expect("(")
			s.Values = append(s.Values, c.list(")"))
		}
		return s
	case c.accept("TABLE"):
		s.Items, s.From = []*Item{{Expr: node(Star, s.Pos, "")}}, []*From{{First: c.fromSource()}}
		return s
	}
	c.expect("SELECT")
	if c.accept("DISTINCT", "ON") {
		c.expect("(")
		s.DistinctOn = c.list(")")
	} else {
		s.Distinct = !c.accept("ALL") && c.accept("DISTINCT")
	}
	for more := !c.seesAny("FROM", "WHERE", ")"); more; more = c.accept(",") {
		s.Items = append(s.Items, &Item{Expr: c.expr(), Alias: c.alias()})
	}
	for more := c.accept("FROM"); more; more = c.accept(",") {
		s.From = append(s.From, c.from())
	}
	if c.accept("WHERE") {
		s.Where = c.expr()
	}
	if c.accept("GROUP") {
		c.expect("BY")
		s.DistinctSets = !c.accept("ALL") && c.accept("DISTINCT")
		s.GroupBy = c.groupings()
	}
	if c.accept("HAVING") {
		s.Having = c.expr()
	}
	for more := c.accept("WINDOW"); more; more = c.accept(",") {
		name := c.anyName()
		c.expect("AS")
		s.Windows = append(s.Windows, c.window())
		s.Windows[len(s.Windows)-1].Name = name
	}
	return s
}

// groupings reads the list of a GROUP BY, or of GROUPING SETS.
func (c cursor) groupings() (list []*Expr) {
	for more := true; more; more = c.accept(",") {
		switch t := c.Peek(); {
		case c.accept("(", ")"):
			list = append(list, node(Row, t.Pos, ""))
		case c.accept("ROLLUP", "("), c.accept("CUBE", "("):
			list = append(list, node(Sets, t.Pos, upper(t), c.list(")")...))
		case c.accept("GROUPING", "SETS", "("):
			list = append(list, node(Sets, t.Pos, "SETS", c.groupings()...))
			c.expect(")")
		default:
			list = append(list, c.expr())
		}
	}
	return list
}

func (c cursor) from() *From {
	from := &From{First: c.fromSource()}
	for c.seesAny("JOIN", "INNER", "NATURAL", "CROSS", "LEFT", "RIGHT", "FULL") {
		join := &Join{Pos: c.Peek().Pos, Natural: c.accept("NATURAL")}
		if !c.accept("INNER") && c.seesAny("CROSS", "LEFT", "RIGHT", "FULL") {
			join.Side = upper(c.Next())
			_ = join.Side != "CROSS" && c.accept("OUTER")
		}
		c.expect("JOIN")
		join.Source = c.fromSource()
		if c.accept("ON") {
			join.On = c.expr()
		} else if c.accept("USING") {
			if join.Using = c.nameList(); join.Using == nil {
				c.expect("(")
			}
		}
		from.Joins = append(from.Joins, join)
	}
	return from
}

func (c cursor) fromSource() *Source {
	s := &Source{Lateral: c.accept("LATERAL"), Only: c.accept("ONLY")}
	switch s.Pos = c.Peek().Pos; {
	case c.accept("ROWS", "FROM", "("):
		for more := true; more; more = c.accept(",") {
			s.Calls = append(s.Calls, c.call(c.dotted().Names))
		}
		c.expect(")")
	case c.seesSubquery():
		s.Select = c.subquery(&Expr{}).Select
	case c.accept("("):
		s.Nested = c.from()
		c.expect(")")
	case !c.seesAnyName() || reserved[upper(c.Peek())]:
		c.fail("a table")
	default:
		if s.Table = c.dotted(); c.sees("(") {
			s.Table, s.Calls = nil, []*Expr{c.call(s.Table.Names)}
		}
	}
	s.Ordinality = s.Calls != nil && c.accept("WITH", "ORDINALITY")
	if s.Alias = c.alias(); s.Calls != nil && c.sees("(") && !is(*c.ahead(2), ",", ")") {
		failAt(s.Pos, "", "a function in FROM that is given its columns' types (%s) is not supported", s.Calls[0].Text)
	} else if s.Alias != nil {
		s.Columns = c.nameList()
	}
	return s
}

// alias reads a name given with or without AS, if there is one.
func (c cursor) alias() *Name {
	// Other dialects' kinds of join must not pass for an alias before an inner join.
	if c.seesAny("ANTI", "ASOF", "SEMI", "MINUS") {
		refuseInSQL(c)
	}
	if !c.accept("AS") && !c.seesName() {
		return nil
	}
	return new(c.anyName())
}

// seesSubquery reports whether a query in parentheses comes next, and not an
// expression or a join that only starts with one.
func (c cursor) seesSubquery() bool {
	c = cursor{new(*c.PeekingLexer), c.refuse}
	for c.accept("(") {
		if !c.sees("(") {
			return c.seesAny("SELECT", "WITH", "VALUES", "TABLE")
		}
		after := cursor{new(*c.PeekingLexer), c.refuse}
		if after.skip(); !after.sees(")") {
			return after.seesAny("UNION", "INTERSECT", "EXCEPT", "ORDER", "LIMIT", "OFFSET", "FETCH")
		}
	}
	return false
}

// subquery gives e the query in parentheses that comes next.
func (c cursor) subquery(e *Expr) *Expr {
	c.expect("(")
	start := c.RawCursor()
	e.Select = c.selectStatement()
	e.words = c.Range(start, c.RawCursor())
	c.expect(")")
	return e
}
