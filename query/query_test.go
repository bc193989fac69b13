package query_test

import (
	"fmt"
	"go/token"
	"math"
	"strings"
	"testing"

	"github.com/mvivm/mvivm/query"
)

func ExampleGoName() {
	fmt.Println(query.GoName("top_sellers"), query.GoName("user_id"), query.GoName("ORDER_LINES"), query.GoName("2nd"))
	// Output: TopSellers UserID OrderLines X2nd
}

func ExampleExpr_Format() {
	integer := query.Type{Kind: query.Int}
	x := &query.Expr{Op: query.OpVar, Type: integer}
	one := &query.Expr{Op: query.OpConst, Type: integer, Value: query.Value{Int: 1}}
	sum := &query.Expr{Op: query.OpAdd, Type: integer, Args: []*query.Expr{x, one}}
	difference := &query.Expr{Op: query.OpSub, Type: integer, Args: []*query.Expr{sum, sum}}
	fmt.Println(difference.Format(func(*query.Expr) string { return "x" }))
	// Output: x + 1 - (x + 1)
}

func TestGoNameIsAlwaysExported(t *testing.T) {
	for _, name := range []string{"", "_", "type", "名前", "ß", "ǆ", "a b", "x²", "e\u0301", "\xff", "٣"} {
		if got := query.GoName(name); !token.IsIdentifier(got) || !token.IsExported(got) {
			t.Errorf("GoName(%q) = %q", name, got)
		}
	}
}

func TestDecode(t *testing.T) {
	for _, data := range []string{
		"aé\n", "\xef\xbb\xbfaé\r\n", "a\xe9\r",
		"\xff\xfea\x00\xe9\x00\n\x00", "a\x00\xe9\x00\r\x00\n\x00", "\xfe\xff\x00a\x00\xe9\x00\n", "\x00a\x00\xe9\x00\n",
	} {
		if source, err := query.Decode("q", []byte(data)); err != nil || source.Text != "aé\n" {
			t.Errorf("Decode(%q) = %+v, %v", data, source, err)
		}
	}
	for _, data := range []string{"\xff\xfea", "SQLite format 3\x00"} {
		if _, err := query.Decode("q", []byte(data)); err == nil {
			t.Errorf("Decode(%q) succeeded", data)
		}
	}
}

func TestErrorShowsItsPlace(t *testing.T) {
	source := &query.Source{Name: "q.dl", Text: "first\n\té x\n" + strings.Repeat("y", 5000)}
	err := &query.Error{Pos: query.Pos{Source: source, Line: 2, Col: 4}, Msg: "bad", Hint: "mend"}
	if got, want := err.Error(), "q.dl:2:4: bad\n\t\té x\n\t\t  ^\n\tmend"; got != want {
		t.Errorf("got %q, want %q", got, want)
	}
	if got := query.Errorf(query.Pos{Source: source, Line: 3, Col: 2500}, "bad").Error(); len(got) > 400 {
		t.Errorf("a long line is shown in %d bytes", len(got))
	}
	if got := query.Errorf(query.Pos{}, "bad").Error(); got != "bad" {
		t.Errorf("with no place, got %q", got)
	}
}

func TestEqualIgnoresPlaces(t *testing.T) {
	constant := func(f float64, line int) *query.Expr {
		return &query.Expr{Type: query.Type{Kind: query.Float}, Pos: query.Pos{Line: line}, Value: query.Value{Float: f}}
	}
	if !query.Equal(constant(math.NaN(), 1), constant(math.NaN(), 2)) || !query.Equal(nil, nil) {
		t.Error("equal expressions differ")
	}
	if query.Equal(constant(1, 1), constant(2, 1)) || query.Equal(constant(1, 1), nil) {
		t.Error("different expressions are equal")
	}
}
