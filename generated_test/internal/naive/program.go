// Package naive computes a checked program from scratch, as package query defines
// it. That tests the front end and its rewrites without compiling anything, and so
// on far more queries. It knows only the values and functions of nested.Composition.
package naive

import (
	"fmt"
	"runtime/debug"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/mvivm/mvivm/generated_test/internal/drive"
	"github.com/mvivm/mvivm/query"
)

type row = []value

// id is equal for identical rows.
func id(r row) string {
	var text []byte
	for _, v := range r {
		switch v := v.(type) {
		case string:
			text = append(append(text, '\''), v...)
		case float64:
			text = strconv.AppendFloat(text, v, 'g', -1, 64)
		}
		text = append(text, 0)
	}
	return string(text)
}

func pick(r row, columns []int) (picked row) {
	for _, c := range columns {
		picked = append(picked, r[c])
	}
	return picked
}

// state is the rows of the tables, and of the nodes so far.
type state map[*query.Table][]row

// Rows returns a view's rows in order, given each table's with all its columns. It
// fails where a node breaks its own claims about keys and NULLs.
func Rows(p *query.Program, v *query.View, tables map[string][]drive.Row, now string) (rows []drive.Row, err error) {
	defer func() {
		if r := recover(); r != nil {
			err = fmt.Errorf("%v\n%.1500s", r, debug.Stack())
		}
	}()
	s := state{}
	for _, t := range p.Tables {
		for _, cells := range tables[t.Name] {
			var r row
			for i, cell := range cells.Cells() {
				r = append(r, parse(t.Columns[i].Type, cell))
			}
			s[t] = append(s[t], r)
		}
	}
	for _, n := range p.Nodes {
		s[n.Out] = s.node(n.Op, now)
		if err := check(n.Out, s[n.Out]); err != nil {
			return nil, fmt.Errorf("node %s: %w", n.Name, err)
		}
	}
	result := s.input(v.From)
	sortRows(result, v.Order)
	for _, r := range result {
		cells := make([]string, len(v.Outputs))
		for i, o := range v.Outputs {
			cells[i] = format(o.Expr.Type, r[i])
		}
		rows = append(rows, drive.RowOf(cells...))
	}
	return rows, nil
}

func parse(t query.Type, cell string) value {
	switch {
	case cell == drive.Null:
		return nil
	case t.Kind == query.String:
		return cell
	case t.Kind == query.Bool:
		return truth(cell == "t")
	case t.Kind == query.Time:
		return float64(must(time.Parse(time.DateTime, strings.TrimSuffix(cell, "+00"))).Unix())
	}
	return must(strconv.ParseFloat(cell, 64))
}

func format(t query.Type, v value) string {
	switch v := v.(type) {
	case string:
		return v
	case float64:
		if t.Kind == query.Time {
			return time.Unix(int64(v), 0).UTC().Format(time.DateTime)
		}
		return drive.FloatCell(v)
	}
	return drive.Null
}

func check(t *query.Table, rows []row) error {
	keys := map[string]bool{}
	for _, r := range rows {
		for i, c := range t.Columns {
			if r[i] == nil && !c.Type.Nullable {
				return fmt.Errorf("column %s is NULL, which its type rules out", c.Name)
			}
		}
		if t.Key == nil {
			continue
		}
		key := id(pick(r, t.Key))
		if keys[key] {
			return fmt.Errorf("columns %v are no key of %v", t.Key, rows)
		}
		keys[key] = true
	}
	return nil
}

func (s state) input(in query.Input) (rows []row) {
	for _, r := range s[in.Table] {
		if r := (refs{row: r}); r.passes(in.Filter) {
			rows = append(rows, r.all(in.Columns))
		}
	}
	return rows
}

func (s state) node(op query.Operator, now string) (rows []row) {
	switch op := op.(type) {
	case *query.Block:
		return s.block(op.Query)
	case *query.Unit:
		return []row{{truth(true)}}
	case *query.Clock:
		return []row{{parse(query.Type{Kind: query.Time}, now)}}
	case *query.Union:
		for _, in := range op.Inputs {
			rows = append(rows, s.input(in)...)
		}
		return rows
	case *query.Threshold:
		return threshold(op.Rule, s.input(op.Left), s.input(op.Right))
	case *query.Order:
		for _, partition := range groups(s.input(op.Rows), func(r row) row { return pick(r, op.Partition) }) {
			rows = append(rows, order(op, partition)...)
		}
		return rows
	case *query.Unnest:
		return unnest(op, s.input(op.Rows))
	case *query.Cutoff:
		return cutoff(op, s.input(op.Rows), s.input(op.Bound))
	}
	panic(fmt.Sprintf("naive: no operator %T", op))
}

// groups parts items by a key, in order of first appearance.
func groups[T any](items []T, key func(T) row) (parts [][]T) {
	places := map[string]int{}
	for _, item := range items {
		k := id(key(item))
		if _, ok := places[k]; !ok {
			places[k], parts = len(parts), append(parts, nil)
		}
		parts[places[k]] = append(parts[places[k]], item)
	}
	return parts
}

func threshold(rule query.CountRule, left, right []row) (rows []row) {
	counts := map[string]int{}
	for _, r := range right {
		counts[id(r)]++
	}
	for _, copies := range groups(left, func(r row) row { return r }) {
		l, r := len(copies), counts[id(copies[0])]
		n := [...]int{query.Distinct: 1, query.Except: 1 - min(r, 1), query.ExceptAll: max(l-r, 0), query.Intersect: min(r, 1), query.IntersectAll: min(l, r)}[rule]
		rows = append(rows, copies[:n]...)
	}
	return rows
}

func cutoff(op *query.Cutoff, input, bound []row) (rows []row) {
	if len(bound) > 1 {
		panic(fmt.Sprintf("a cutoff has the bounds %v", bound))
	}
	for _, r := range input {
		var mark value
		if len(bound) == 1 && bound[0][0] != nil && r[op.Column] != nil {
			mark = truth(satisfies(op.Op, r[op.Column], bound[0][0]))
		}
		if op.Mark {
			rows = append(rows, append(slices.Clip(r), mark))
		} else if holds(mark) {
			rows = append(rows, r)
		}
	}
	return rows
}
