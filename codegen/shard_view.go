package codegen

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/dave/jennifer/jen"

	"github.com/mvivm/mvivm/codegen/internal/scalar"
	"github.com/mvivm/mvivm/codegen/internal/snapshot"
	"github.com/mvivm/mvivm/plan"
	"github.com/mvivm/mvivm/query"
)

// internals writes the view's description for package shard, and its stages.
func (s *sharded) internals() {
	s.description()
	for _, t := range s.tables {
		s.tableRows(t)
	}
	s.stages()
}

// entry writes one element of a composite literal.
func (w *writer) entry(head jen.Code, fill func()) { w.line("$ $,", head, w.body(fill)) }

func (s *sharded) description() {
	name := s.typeName("Shards")
	s.declare(name+" tells package shard how to run the view.", code("var $ = &shard.View[$Row]", name, s.name), func() {
		s.line("Digest: $,", jen.Lit(s.digest().String()))
		if s.lone != nil {
			ancestry := s.ancestry()
			s.line("Former: $,", jen.Lit(ancestry.Likeliest()))
			s.line("Ancestry: $,", jen.Lit(ancestry.String()))
		}
		s.line("Schema: $,", s.typeName("Schema"))
		s.entry(code("Shape: shard.Shape"), s.shape)
		s.entry(code("Tables: []shard.Table"), func() {
			for _, t := range s.tables {
				s.describeTable(t)
			}
			if s.clocked {
				s.line("shard.Clock($, func(v shard.Cell, t runtime.Instant) { v.(*$).setNow(t) }),", len(s.scheme.Routes), s.cell.name)
			}
		})
		if s.options.InsertOnly {
			s.line("InsertOnly: true,")
		}
		if s.options.Heal {
			s.line("Heal: true,")
		}
		s.line("NewCell: func() shard.Cell { return $() },", constructor(s.cell.name))
		s.entry(code("CodeRow: func(p *shard.Coder, row *$Row)", s.name), s.codeRow)
		if s.summed != nil {
			s.sums()
		}
	})
}

func (s *sharded) shape() {
	s.entry(code("Axes: []shard.Axis"), func() {
		for i, axis := range s.scheme.Shape.Axes {
			s.line("{Num: $, Den: $}, // $", axis.Num, axis.Den, unexported(query.GoName(s.scheme.Names[i])))
		}
	})
	var atoms []string
	for _, axes := range s.scheme.Shape.Atoms {
		var numbers []string
		for _, axis := range axes {
			numbers = append(numbers, strconv.Itoa(axis))
		}
		atoms = append(atoms, "{"+strings.Join(numbers, ", ")+"}")
	}
	s.line("Atoms: [][]int{$},", atoms)
}

func (s *sharded) describeTable(t *plan.Table) {
	rows := s.typeName("Rows" + t.GoName)
	switch {
	case t.Key == nil:
		s.line("shard.Bag($),", rows)
	case !t.Primary:
		s.line("shard.Set($),", rows)
	default:
		keyType, key := code("$", s.rowName(t)), code("*r")
		if keyed(t) {
			keyType, key = code("$", s.typeName("KeyOf"+t.GoName)), code("$", s.tableKey(t))
			if len(t.Key) == 1 {
				keyType = scalar.Canon(t.Columns[t.Key[0]].Type)
			}
		}
		s.line("shard.Keyed($, func(r *$) $ { return $ }),", rows, s.rowName(t), keyType, key)
	}
}

// shardMethods names the method of shard.Hash and of shard.Coder for each kind.
var shardMethods = map[query.Kind]string{
	query.Bool: "Bool", query.Int: "Int", query.Uint: "Uint", query.Float: "Float", query.Decimal: "Int",
	query.String: "Text", query.Time: "Time", query.Array: "Bytes", query.Blob: "Text",
}

// addToHash adds an addressable canonical value to a hash. NULL hashes as zero does.
func addToHash(hash jen.Code, t query.Type, value jen.Code) *jen.Statement {
	if t.Nullable {
		value = code("$.V", value)
	}
	switch t.Kind {
	case query.Array:
		value = code("$[:]", value)
	case query.Numeric:
		return code("$.Text($.String())", hash, value)
	}
	return code("$.$($)", hash, shardMethods[t.Kind], value)
}

// codeValue passes an addressable canonical value through the coder p.
func (s *sharded) codeValue(t query.Type, value string) {
	switch {
	case t.Nullable:
		t.Nullable = false
		s.block(code("if p.Bool(&$.Valid)", value), func() { s.codeValue(t, value+".V") })
	case t.Kind == query.Numeric:
		s.line("$(p, &$, $)", jen.Qual(scalar.RuntimePath+"/numeric", "Code"), value, max(t.Scale, 0))
	case t.Kind == query.Array:
		s.line("p.Bytes($[:])", value)
	default:
		s.line("p.$(&$)", shardMethods[t.Kind], value)
		if t.Chars > 0 { // older messages have the blanks
			s.when(code("p.Decoding()"), "$ = $", value, scalar.Stored(t, jen.Id(value)))
		}
	}
}

// outputColumn describes an output as a column. A computed number goes without its
// field, and is coded as any value of its type.
func outputColumn(o query.Output) query.Column {
	if o.Go.Basic == "runtime.Decimal" {
		return query.Column{Type: o.Expr.Type}
	}
	return query.Column{Type: o.Expr.Type, Go: o.Go}
}

// codeColumn is codeValue for a column, which has the form that a snapshot gives it.
func (s *sharded) codeColumn(c query.Column, value string) {
	if !scalar.ByField(c) {
		s.codeValue(scalar.AsHeld(c.Type, c.Go), value)
		return
	}
	head := jen.Code(jen.Null())
	if c.Type.Nullable {
		head, value = code("if p.Bool(&$.Valid)", value), value+".V"
	}
	saved, _ := scalar.Saved(c)
	s.block(head, func() {
		s.line("saved := $", scalar.Save(c, jen.Id(value)))
		s.codeValue(notNull(saved), "saved")
		s.when(code("p.Decoding()"), "$ = $", value, scalar.Restore(c, jen.Id("saved"), code("&p.Fault")))
	})
}

func (s *sharded) codeRow() {
	fields := func(row string) {
		for _, o := range s.outputs {
			s.codeColumn(outputColumn(o), row+"."+o.Field)
		}
	}
	if s.outIsRow() {
		fields("row")
		return
	}
	s.line("var out $", s.outType())
	s.block(code("if !p.Decoding()"), func() {
		for _, o := range s.outputs {
			s.line("out.$ = $", o.Field, scalar.Import(o.Expr.Type, o.Go, code("row.$", o.Field), code("&p.Fault")))
		}
	})
	fields("out")
	s.when(code("p.Decoding()"), "*row = out.export()")
}

// tableRows writes how a table's rows are hashed, encoded, saved and routed.
func (s *sharded) tableRows(t *plan.Table) {
	name, row := s.typeName("Rows"+t.GoName), s.rowName(t)
	s.declare(fmt.Sprintf("%s takes the rows of %s to their gate, and then to their cells.", name, t.Name), code("var $ = shard.Rows[$]", name, row), func() {
		hash := code("shard.Hash(0)")
		for i, c := range t.Columns {
			saved, _ := scalar.Saved(c)
			switch value := code("r.$", c.Field); {
			case t.Key != nil && !slices.Contains(t.Key, i):
			case scalar.ByField(c) && saved.Kind != query.String && saved.Kind != query.Blob:
				if c.Type.Nullable {
					value = code("$.V", value)
				}
				hash = addToHash(hash, notNull(saved), scalar.Save(c, value))
			default:
				hash = addToHash(hash, c.Type, value)
			}
		}
		s.entry(code("Hash: func(r *$) shard.Hash", row), func() { s.line("return $", hash) })
		s.entry(code("Code: func(p *shard.Coder, r *$)", row), func() {
			for _, c := range t.Columns {
				s.codeColumn(c, "r."+c.Field)
			}
		})
		column := func(i int) jen.Code { return code("r.$", t.Columns[i].Field) }
		statements := func(list []jen.Code) func() { return func() { s.statements(list) } }
		s.entry(code("Write: func(p *runtime.SnapshotWriter, r *$)", row), statements(snapshot.Encode(t.Table, jen.Id("p"), column)))
		s.entry(code("Read: func(p *runtime.SnapshotReader, r *$)", row), statements(snapshot.Decode(t.Table, jen.Id("p"), column)))
		s.entry(code("Atoms: []shard.Atom[$]", row), func() {
			for i, r := range s.scheme.Routes {
				if r.From == t.Full {
					s.entry(jen.Null(), func() { s.describeAtom(i, t) })
				}
			}
		})
	})
}

func (s *sharded) describeAtom(i int, t *plan.Table) {
	private := s.cellTable(s.scheme.Routes[i].To)
	s.line("Index: $,", i)
	s.entry(code("Route: func(p *shard.Grid, r *$) (first int)", s.rowName(t)), func() { s.route(i) })
	s.entry(code("Apply: func(v shard.Cell, r *$, added bool)", s.rowName(t)), func() {
		var fields []string
		for _, c := range private.Columns {
			fields = append(fields, "r."+c.Field)
		}
		s.line("v.(*$).$($ {$}, added)", s.cell.name, s.cell.tableOp("apply", private), s.cell.rowName(private), fields)
	})
}

func (s *sharded) route(i int) {
	r, axes := s.scheme.Routes[i], s.scheme.Shape.Atoms[i]
	env := rowEnv(r.From)
	env.Fault = code("&fault")
	if r.Filter.Fails() || slices.ContainsFunc(r.Values, (*query.Expr).Fails) {
		s.line("var fault runtime.Fault // a row that fails here goes on, to fail in a cell")
	}
	switch {
	case r.Filter.Fails():
		s.when(code("$ && !fault.Failed()", scalar.Reject(r.Filter, env)), "return -1")
	case r.Filter != nil:
		s.when(scalar.Reject(r.Filter, env), "return -1")
	}
	declared := newScope()
	for j, axis := range axes {
		value := s.locals.of("", declared.fresh(query.GoName(s.scheme.Names[axis])+"ToHash"))
		s.line("$ := $", value, scalar.Eval(r.Values[j], env))
		s.line("first += p.Offset($, $)", axis, addToHash(code("shard.Hash(0)"), r.Values[j].Type, jen.Id(value)))
	}
	s.line("return first")
}

func (s *sharded) sums() {
	m := s.summed
	payload := m.Result.Payload
	key, sum := m.typeName("Key"), m.payloadType(payload)
	s.entry(code("Merge: &shard.Sums[$]", m.sumParams()), func() {
		if !s.scheme.Merged {
			s.line("Local: true,")
		}
		s.line("Watch: func(v shard.Cell, f func($)) { v.(*$).$ = f },", m.sumParams(), s.cell.name, s.sink)
		s.line("Plus: func(f *runtime.Fault, sum, d $) $ { return $ },", sum, sum, plus(payload, "f", jen.Id("f"), jen.Id("sum"), jen.Id("d")))
		s.entry(code("Code: func(p *shard.Coder, key *$, d *$)", key, sum), func() {
			for _, x := range m.keptVars() {
				s.codeValue(m.q.Vars[x].Type, "key."+m.labels.vars[x])
			}
			if payload != plan.Sums {
				s.line("p.Int(d)")
				return
			}
			s.line("p.Int(&d.n)")
			for _, name := range m.labels.measures {
				s.line("p.Sum(&d.$)", name)
			}
		})
		s.line("NewMerger: func() shard.Merger[$] { return $() },", m.sumParams(), constructor(s.merger))
	})
}
