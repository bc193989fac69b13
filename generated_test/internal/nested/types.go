package nested

// kind is a family of SQL types. Its letter stands for an expression of it in a form.
type kind uint8

const (
	integer kind = iota
	text
	boolean
	decimal
	float
	instant
	day
	span
	padded
	caseless
	label
	document
	array
)

const letters = "itbnfsdvcklja"

// rarities are the kinds of which a table has only some.
var rarities = []kind{boolean, decimal, day, span, padded, caseless, label, document, array}

// family describes a kind. In its forms, $i is an integer and so on, $$ is the
// kind itself, and [x|y] is one of x and y.
type family struct {
	names          []string // the first is the one to cast to
	usual, unusual []string
	simple         []string // never fail
	elaborate      []string
	failing        []string
	aggregates     []string // that any style may use
	statistics     []string // whose last digits or spelling may vary
}

// Every kind has these forms.
var choices = []string{"coalesce($$, $$)", "CASE WHEN $b THEN $$ ELSE $$ END", "CASE WHEN $b THEN $$ END"}

// A sum of bigints is numeric, and so integers are cast before they are divided.
// Floats are few bits wide, so that their sums are exact in any order.
var types = [...]family{
	integer: {
		names:  []string{"int", "int", "bigint", "smallint"},
		usual:  []string{"0", "1", "1", "2", "2", "3"},
		simple: []string{"($i [+|-|*] $i)", "($i [+|-] 1)", "($i % 2)", "nullif($i, $i)", "coalesce($i, 0)", "[least|greatest]($i, $i)"},
		elaborate: []string{"abs($i)", "(- $i)", "($i::int / [2|(-2)])", "length($t)", "position($t IN $t)", "ascii($t)", "$b::int",
			"($d - $d)", "cardinality($a)", "length($c)", "CASE $i WHEN 0 THEN $i WHEN $i THEN 7 END", "sign($n)::int"},
		failing: []string{"($i::int [/|%] $i::int)", "$n::bigint", "$f::bigint", "$t::int", "($j ->> 'n')::int"},
		aggregates: []string{"count(*)", "count(*)", "count($i)", "count($t)", "count(DISTINCT $i)", "sum($i)", "sum($i)", "sum($i * $i)",
			"[min|max]($i)", "[min|max]($i)", "count(*) FILTER (WHERE $b)", "sum($i) FILTER (WHERE $b)", "sum(DISTINCT $i)"},
		statistics: []string{"count(DISTINCT [$n|$c|$k|$l|$v|$j])"},
	},
	text: {
		names:   []string{"text", "varchar(20)"},
		usual:   []string{"'a'", "'ab'", "'b'", "''"},
		unusual: []string{"'12'", "' Ab '", "'a,b,c'", "'a%'", "'né'"},
		simple:  []string{"($t || $t)", "coalesce($t, 'none')", "nullif($t, 'a')"},
		elaborate: []string{"[trim|ltrim|rtrim|reverse]($t)", "[lower|upper](translate($t, 'é', 'e'))", "[left|right]($t, $i::int - 1)", "replace($t, $t, $t)",
			"substring($t FROM $i::int)", "concat($t, $i, $b)", "concat_ws($t, $t, $i)", "($t || $i)", "split_part($t, ',', [1|2|-1])",
			"[$i|$n|$b|$d|$s|$v|$c|$l|$j|$a]::text", "($j ->> ['n'|'t'|0])", "to_char($s, ['YYYY-MM-DD'|'HH24:MI Dy'|'IW Q DDD'])", "[least|greatest]($t, $t)"},
		failing:    []string{"substring($t, 1, $i::int - 1)"},
		aggregates: []string{"[min|max]($t)"},
	},
	boolean: {
		names: []string{"boolean"},
		usual: []string{"true", "false"},
		simple: []string{"($i [<|<=|>|>=|<>|=] $i)", "($i [<|<=|>|>=|<>|=] $i)", "($i [<=|>|<>] [1|2])", "($t [<|>=|<>|=] $t)", "([$i|$t] IS [|NOT ]NULL)",
			"($b [AND|OR|OR] $b)", "(NOT $b)", "($i IS [|NOT ]DISTINCT FROM $i)", "($i [|NOT ]IN (0, [2|2|NULL]))", "($b IS NOT TRUE)", "($i [<|>=] $n)",
			"($s [<|<=|>|>=] now()[| - interval '1 day'])", "([current_date|current_date - 1|date_trunc('day', now())] [=|<|>=] $s::date)"},
		elaborate: []string{"($n [<|<=|>=] [$n|$i|$f])", "($f [<|<=|>=] [$f|$i])", "($s [<|=|>=] [$s|$d])", "($v [<|=] $v)", "($c [<|=] [$c|'a'|'a '])",
			"($k [<|=] [$k|'AB'])", "($l [<|=|>=] [$l|'calm'])", "($j [=|@>] $j)", "($j ? $t)", "($a [=|<|@>|&&] $a)", "($i::int [=|<>] [ANY|ALL] ($a))",
			"([$t|$c|$k] [|NOT ]LIKE ['a%'|'_b'|'%'])", "($t ~ ['^a'|'b+ ?'])", "starts_with($t, $t)", "(($i, $t) [<|=|>=] ($i, $t))", "($i BETWEEN $i AND $n)"},
		aggregates: []string{"[bool_and|bool_or]($b)"},
	},
	decimal: {
		names:   []string{"numeric(12,2)", "numeric", "numeric(19,4)", "numeric(30,10)"},
		usual:   []string{"1.00", "1.50", "2.00", "-0.25"},
		unusual: []string{"0", "1.5", "9999999999.99", "0.07", "-12345.68"},
		simple:  []string{"($n [+|-|*] [$n|$i])"},
		elaborate: []string{"[abs|floor|ceil|round|trunc]($n)", "[round|trunc]($n, [1|-1|3])", "($n / [3|7.0|100])", "$i::numeric", "nullif($n, $n)",
			"extract([year|month|dow|hour|epoch|doy|week] FROM $s)", "extract(epoch FROM $v)", "($n % 0.4)"},
		failing:    []string{"round($n / [$n|$i], 8)", "$n::numeric(5,1)", "round(sqrt($n), 6)", "($n % $n)"},
		aggregates: []string{"sum($n)", "[min|max]($n)", "round(avg([$i|$n]), 3)", "sum($n * $i)"},
		statistics: []string{"avg([$i|$n])", "round([var_pop|var_samp|stddev_pop|stddev]([$i|$n]), 4)"},
	},
	float: {
		names:      []string{"double precision"},
		usual:      []string{"0.5", "1", "2", "-1.25"},
		unusual:    []string{"0", "2.5", "1024"},
		simple:     []string{"($f [+|-|*] [$f|$i])"},
		elaborate:  []string{"[abs|floor|ceil|round|trunc|sign]($f)", "($f / 4)", "$i::float8", "date_part('[day|minute|isodow]', $s)"},
		failing:    []string{"floor($f / $f)", "floor(sqrt($f))", "floor(ln($f))"},
		aggregates: []string{"sum($f)", "[min|max]($f)"},
		statistics: []string{"avg($f)"},
	},
	instant: {
		names:   []string{"timestamptz"},
		usual:   []string{"'2024-03-09 12:00'", "'2024-03-10 12:00'", "'2024-03-10 15:00'", "'2024-03-11 12:00'"},
		unusual: []string{"'2024-01-31 23:59:59.5'", "'1969-12-29 01:02:03'", "'2020-02-29 00:00'"},
		simple:  []string{"($s + interval '1 day')", "now()"},
		elaborate: []string{"($s [+|-] $v)", "date_trunc('[hour|day|week|month|quarter|year]', $s)", "$d::timestamptz",
			"date_bin('7 hours', $s, $s)", "(($s AT TIME ZONE 'America/New_York') AT TIME ZONE 'UTC')"},
		aggregates: []string{"[min|max]($s)"},
	},
	day: {
		names:      []string{"date"},
		usual:      []string{"'2024-03-10'", "'2024-02-29'", "'1999-12-31'"},
		elaborate:  []string{"$s::date", "date($s)", "($d [+|-] $i::int % 9)"},
		aggregates: []string{"[min|max]($d)"},
	},
	span: {
		names:     []string{"interval"},
		usual:     []string{"'1 day'", "'1 month'", "'-90 minutes'", "'1 year 2 days 00:00:01.5'"},
		elaborate: []string{"($s - $s)", "($v [+|-] $v)", "($v * [2|0.5])", "(- $v)"},
	},
	padded:   {names: []string{"char(3)"}, usual: []string{"'a'", "'a  '", "'ab'", "' a'", "''"}},
	caseless: {names: []string{"citext"}, usual: []string{"'ab'", "'AB'", "'Ab'", "'b'"}},
	label: {
		names:      []string{"mood"},
		usual:      []string{"'sad'", "'calm'", "'glad'"},
		elaborate:  []string{"[least|greatest]($l, $l)"},
		aggregates: []string{"[min|max]($l)"},
	},
	document: {
		names:     []string{"jsonb"},
		usual:     []string{`'{"n": 1}'`, `'{"t": "ab", "n": 2}'`, `'{"n": null, "a": [1]}'`, `'[1, "a"]'`, `'"b"'`},
		elaborate: []string{"($j -> ['n'|'a'|0])", "jsonb_build_object('n', $i, 't', $t)", "to_jsonb([$i|$t|$b|$a])"},
	},
	array: {
		names:     []string{"int[]"},
		usual:     []string{"'{}'", "'{1}'", "'{1,2}'", "'{2,0,2}'"},
		elaborate: []string{"($a || $a)"},
	},
}
