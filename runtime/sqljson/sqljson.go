// Package sqljson holds SQL's functions on json and jsonb, which generated code calls.
//
// Both are held as text. A jsonb value keeps the spelling that it came with, until
// [Normalize] gives it PostgreSQL's. A function that takes a fault sets it for text
// that is not JSON.
package sqljson

import (
	"cmp"
	"slices"
	"strconv"
	"strings"

	"github.com/mvivm/mvivm/runtime"
	"github.com/mvivm/mvivm/runtime/internal/arraytext"
)

// Check is a cast to json.
func Check(f *runtime.Fault, doc string) string {
	read(f, doc)
	return doc
}

// Field is doc -> key.
func Field(f *runtime.Fault, doc, key string) runtime.Null[string] { return field(read(f, doc), key) }

func field(value, key string) (last runtime.Null[string]) {
	if kindOf(value) == object {
		for quoted, member := range members(value) {
			if unquote(quoted) == key {
				last = runtime.Some(member)
			}
		}
	}
	return last
}

// Element is doc -> i, which counts from the end if i is negative.
func Element(f *runtime.Fault, doc string, i int64) runtime.Null[string] {
	return element(read(f, doc), i)
}

// ElementOrScalar is [Element] for jsonb, where a scalar is its own only element.
func ElementOrScalar(f *runtime.Fault, doc string, i int64) runtime.Null[string] {
	value := read(f, doc)
	if kindOf(value) < array {
		return runtime.When(i == 0 || i == -1, value)
	}
	return element(value, i)
}

func element(value string, i int64) runtime.Null[string] {
	if kindOf(value) == array {
		if i < 0 {
			i += length(value)
		}
		for _, member := range members(value) {
			if i--; i == -1 {
				return runtime.Some(member)
			}
		}
	}
	return runtime.None[string]()
}

func length(value string) (n int64) {
	for range members(value) {
		n++
	}
	return n
}

// Path is doc #> path, an SQL array of keys and subscripts.
func Path(f *runtime.Fault, doc, path string) runtime.Null[string] {
	value := runtime.Some(read(f, doc))
	for _, step := range arraytext.Read(f, path).Elements {
		if !value.Valid || !step.Valid {
			return runtime.None[string]()
		}
		if i, err := strconv.ParseInt(strings.TrimLeft(step.V, " "), 10, 32); err == nil && kindOf(value.V) == array {
			value = element(value.V, i)
		} else {
			value = field(value.V, step.V)
		}
	}
	return value
}

// Text is what ->> makes of the result of ->: a string's text, NULL for null, and
// any other value as it stands.
func Text(f *runtime.Fault, doc string) runtime.Null[string] {
	value := read(f, doc)
	if kindOf(value) == text {
		return runtime.Some(unquote(value))
	}
	return runtime.When(kindOf(value) != null, value)
}

// NormalText is [Text] for jsonb.
func NormalText(f *runtime.Fault, doc string) runtime.Null[string] {
	n := tree(f, doc)
	if n.kind == text {
		return runtime.Some(n.text)
	}
	return runtime.When(n.kind != null, n.String())
}

var kindNames = [...]string{null: "null", text: "string", number: "number", boolean: "boolean", array: "array", object: "object"}

// TypeOf is json_typeof.
func TypeOf(f *runtime.Fault, doc string) string { return kindNames[kindOf(read(f, doc))] }

// Expect returns doc, which must be of the type that [TypeOf] calls name.
func Expect(f *runtime.Fault, doc, name string) string {
	value := read(f, doc)
	if is := kindNames[kindOf(value)]; is != name {
		runtime.Raise(f, "expected a JSON "+name+", found "+is)
	}
	return value
}

// Length is json_array_length.
func Length(f *runtime.Fault, doc string) int64 { return length(Expect(f, doc, "array")) }

// Keys is an SQL array of the keys of doc, which must be an object.
func Keys(f *runtime.Fault, doc string) string {
	return listed(Expect(f, doc, "object"), func(key, _ string) runtime.Null[string] {
		return runtime.Some(unquote(cmp.Or(key, `""`))) // an array, which has failed, has none
	})
}

// Values is an SQL array of the values in doc, which must be what [TypeOf] calls name.
func Values(f *runtime.Fault, doc, name string) string {
	return listed(Expect(f, doc, name), func(_, value string) runtime.Null[string] { return runtime.Some(value) })
}

// Texts is [Values] with the [Text] of each.
func Texts(f *runtime.Fault, doc, name string) string {
	return listed(Expect(f, doc, name), func(_, value string) runtime.Null[string] { return Text(f, value) })
}

func listed(value string, element func(key, value string) runtime.Null[string]) string {
	var elements []arraytext.Element
	for key, member := range members(value) {
		elements = append(elements, element(key, member))
	}
	return arraytext.Flat(1, elements).String()
}

// Has is doc ? key.
func Has(f *runtime.Fault, doc, key string) bool { return has(read(f, doc), key) }

func has(value, key string) bool {
	for quoted, member := range members(value) {
		if quoted == "" {
			quoted = member
		}
		if kindOf(quoted) == text && unquote(quoted) == key {
			return true
		}
	}
	return kindOf(value) == text && unquote(value) == key
}

// HasAny is doc ?| keys, an SQL array.
func HasAny(f *runtime.Fault, doc, keys string) bool { return anyKey(f, doc, keys, true) }

// HasAll is doc ?& keys, an SQL array.
func HasAll(f *runtime.Fault, doc, keys string) bool { return !anyKey(f, doc, keys, false) }

func anyKey(f *runtime.Fault, doc, keys string, present bool) bool {
	value := read(f, doc)
	return slices.ContainsFunc(arraytext.Read(f, keys).Elements, func(key arraytext.Element) bool {
		return key.Valid && has(value, key.V) == present
	})
}

// Of is to_json of the value that PostgreSQL prints as s. Its class is "bool",
// "number", "timestamp", "json", "jsonb" or "text".
func Of(s, class string) string {
	switch class {
	case "bool":
		return strconv.FormatBool(s == "t")
	case "number":
		if skipNumber(s, 0) == len(s) { // unlike NaN and the infinities
			return s
		}
	case "timestamp":
		s = isoTimestamp(s)
	case "json":
		return s
	case "jsonb":
		if value, ok := valid(s); ok {
			n, _ := build(value, 0)
			return n.String()
		}
		return s
	}
	return string(appendQuoted(make([]byte, 0, len(s)+2), s))
}

// isoTimestamp puts a T before the time of day, and minutes in the zone.
func isoTimestamp(s string) string {
	date, rest, ok := strings.Cut(s, " ")
	if !ok {
		return s
	}
	clock, era, _ := strings.Cut(rest, " ")
	if strings.IndexAny(clock, "+-") == len(clock)-len("+00") {
		clock += ":00"
	}
	return strings.TrimSpace(date + "T" + clock + " " + era)
}

// OfArray is to_json of an SQL array, whose elements have a class as for [Of].
func OfArray(f *runtime.Fault, a, class string) string {
	return arraytext.Read(f, a).Nest("[", ",", "]", func(e arraytext.Element) string {
		if !e.Valid {
			return "null"
		}
		return Of(e.V, class)
	})
}

// Name makes an object's key of a JSON scalar.
func Name(f *runtime.Fault, scalar runtime.Null[string]) string {
	switch {
	case !scalar.Valid:
		runtime.Raise(f, "the key of a JSON object is NULL")
	case strings.HasPrefix(scalar.V, `"`):
		return scalar.V
	}
	return `"` + scalar.V + `"`
}

// Array is json_build_array of documents.
func Array(elements ...string) string { return "[" + strings.Join(elements, ", ") + "]" }

// Object is json_build_object of names and documents in turn.
func Object(parts ...string) string { return joinMembers(parts, " : ", ", ") }

// Record is [Object] as row_to_json spaces it.
func Record(parts ...string) string { return joinMembers(parts, ":", ",") }

func joinMembers(parts []string, colon, comma string) string {
	out := []byte{'{'}
	for i, part := range parts {
		if i%2 == 1 {
			out = append(out, colon...)
		} else if i > 0 {
			out = append(out, comma...)
		}
		out = append(out, part...)
	}
	return string(append(out, '}'))
}
