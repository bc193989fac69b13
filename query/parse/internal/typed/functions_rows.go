package typed

import (
	"slices"
	"strings"

	"github.com/mvivm/mvivm/query"
	"github.com/mvivm/mvivm/query/parse/internal/fault"
	"github.com/mvivm/mvivm/query/parse/internal/syntax"
	"github.com/mvivm/mvivm/runtime/sqlarray"
	"github.com/mvivm/mvivm/runtime/sqljson"
)

// List is one column of the rows that a function gives.
type List struct {
	Name  string
	Named bool // the function itself names it, and not an alias
	// Text is an array of its values, or NULL. Value reads the text of one.
	Text  *query.Expr
	Value func(text *query.Expr) *query.Expr
	Dense bool // no value is NULL
	// Call is the same for lists that are always equally long.
	Call query.Pos
}

// generator is the body of a row that gives rows.
type generator func(s *Scope, pos query.Pos, args []*query.Expr) []List

func init() {
	rows := []row{
		{"generate_series(int, int) int", series(sqlarray.Series)},
		{"generate_series(int, int, int) int", series(sqlarray.Series)},
		{"generate_series(numeric, numeric) numeric", series(sqlarray.NumberSeries)},
		{"generate_series(numeric, numeric, numeric) numeric", series(sqlarray.NumberSeries)},
		{"generate_series(timestamp, timestamp, interval) timestamp", series(sqlarray.TimeSeries)},
		{"generate_series(timestamptz, timestamptz, interval) timestamptz", series(sqlarray.TimeSeries)},
		{"generate_subscripts(array, int) int", generator((*Scope).subscriptsOf)},
		{"regexp_split_to_table(text, pattern) text", elementsFrom("regexp_split_to_array")},
		{"regexp_split_to_table(text, pattern, flags) text", elementsFrom("regexp_split_to_array")},
		{"string_to_table(text, text) text", elementsFrom("string_to_array")},
		{"string_to_table(text, text, text) text", elementsFrom("string_to_array")},
		{"unnest(array...) any", generator((*Scope).unnest)},
	}
	for _, class := range []string{"json", "jsonb"} {
		of := func(name, result string, columns ...member) row {
			return row{class + "_" + name + "(" + class + ") " + result, members(columns)}
		}
		rows = append(rows,
			of("array_elements", class, valuesIn("array")), of("array_elements_text", "text", textsIn("array")),
			of("each", class, namedKeys, valuesIn("object")), of("each_text", "text", namedKeys, textsIn("object")),
			of("object_keys", "text", keysIn))
	}
	define("Rows", rows)
}

// isGenerator reports whether the table has a name as a function that gives rows.
func isGenerator(name string) bool {
	return slices.ContainsFunc(signatures[name], func(sig *signature) bool { _, ok := sig.body.(generator); return ok })
}

// Lists types a call in FROM. A built-in function that gives one value gives one row.
func (s *Scope) Lists(call *syntax.Expr) []List {
	name, pos := strings.ToLower(call.Text), s.At(call.Pos)
	if s.isUsers(call) && !slices.Contains(aggregateNames, strings.ToUpper(name)) {
		fault.At(pos, "a function in FROM that is not built in (%s) is not supported", call.Text)
	}
	var lists []List
	if isGenerator(name) && call.Over == nil {
		s.needScalarCall(call, pos)
		args := each(s.inOrder(call, nil), s.Check)
		sig := s.overload(name, args)
		if sig == nil {
			s.refuseOperands(name, pos, args)
		}
		for i, arg := range args {
			args[i] = s.coerce(arg, sig.param(i))
		}
		lists = sig.body.(generator)(s, pos, args)
	} else {
		value := s.Check(call)
		lists = []List{s.listOf(goCall("array", sqlarray.Of, pos, String, s.written([]*query.Expr{value})...), value.Type)}
	}
	for i := range lists {
		list := &lists[i]
		if list.Named = list.Name != ""; !list.Named {
			list.Name = name
		}
		if list.Call == (query.Pos{}) {
			list.Call = pos
		}
	}
	return lists
}

// unnested types a call that gives rows where a value stands.
func (s *Scope) unnested(call *syntax.Expr, pos query.Pos) *query.Expr {
	if s.Unnested == nil {
		fault.At(pos, "a function that gives rows (%s) cannot stand in %s", call.Text, s.NoAggregates)
	}
	return s.spelledAs(call, s.Unnested(call))
}

// listOf is the list of an array's text, whose elements have the type t.
func (s *Scope) listOf(text *query.Expr, t query.Type) List {
	return List{Text: text, Dense: !t.Nullable, Value: func(text *query.Expr) *query.Expr { return s.element(text, NotNull(t)) }}
}

func (s *Scope) unnest(_ query.Pos, arrays []*query.Expr) (lists []List) {
	for _, a := range arrays {
		if a = s.adopt(a, textArray); a.Type.Flavor != query.List {
			fault.At(a.Pos, "UNNEST needs an array, not %s", s.Describe(a))
		}
		t := *a.Type.Elem
		t.Nullable = a.Type.Shape != query.Dense
		list := s.listOf(goCall("", sqlarray.Check, a.Pos, String, a), t)
		list.Call = a.Pos
		lists = append(lists, list)
	}
	return lists
}

// elementsFrom unnests the result of another function.
func elementsFrom(name string) generator {
	return func(s *Scope, pos query.Pos, args []*query.Expr) []List {
		array := s.Apply(name, pos, args...)
		t := String
		t.Nullable = name == "string_to_array" && len(args) == 3
		return []List{s.listOf(retype(pos, String, array), t)}
	}
}

// series calls a Go function of the first value, the last and the step, which is one unless given.
func series(body any) generator {
	return func(s *Scope, pos query.Pos, args []*query.Expr) []List {
		if len(args) == 2 {
			args = append(args, intConst(pos, 1))
		}
		t := NotNull(args[0].Type)
		switch {
		case t.Kind == query.Time:
			if t = timestamp; !classes["timestamp"].holds(args[0].Type) || !classes["timestamp"].holds(args[1].Type) {
				t = timestampTZ
			}
			args[2] = classes["interval"].unpack(args[2])
		case t.Kind != query.Int:
			t = AnyNumber
		case slices.ContainsFunc(args, func(arg *query.Expr) bool { return arg.Type.Bigint }):
			t = Bigint
		}
		return []List{s.listOf(goCall("generate_series", body, pos, String, args...), t)}
	}
}

func (s *Scope) subscriptsOf(pos query.Pos, args []*query.Expr) []List {
	return series(sqlarray.Series)(s, pos, []*query.Expr{s.Apply("array_lower", pos, args...), s.Apply("array_upper", pos, args...)})
}

// member is a column of a function that takes a JSON document apart.
type member func(pos query.Pos, doc *query.Expr) List

func members(columns []member) generator {
	return func(_ *Scope, pos query.Pos, args []*query.Expr) (lists []List) {
		doc := args[0]
		if doc.Type.Flavor == query.JSONB {
			doc = normalized(unnormalized(doc))
		}
		for _, column := range columns {
			lists = append(lists, column(pos, doc))
		}
		return lists
	}
}

func asIs(text *query.Expr) *query.Expr { return text }

func keysIn(pos query.Pos, doc *query.Expr) List {
	return List{Text: goCall("keys", sqljson.Keys, pos, String, doc), Dense: true, Value: asIs}
}

func namedKeys(pos query.Pos, doc *query.Expr) List {
	list := keysIn(pos, doc)
	list.Name = "key"
	return list
}

func valuesIn(kind string) member {
	return func(pos query.Pos, doc *query.Expr) List {
		value := func(text *query.Expr) *query.Expr { return retype(pos, doc.Type, text) }
		return List{Name: "value", Text: goCall("values", sqljson.Values, pos, String, doc, textConst(pos, kind)), Dense: true, Value: value}
	}
}

func textsIn(kind string) member {
	return func(pos query.Pos, doc *query.Expr) List {
		return List{Name: "value", Text: goCall("texts", sqljson.Texts, pos, String, doc, textConst(pos, kind)), Value: asIs}
	}
}
