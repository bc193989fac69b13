package codegen

import (
	"cmp"
	"fmt"

	"github.com/dave/jennifer/jen"

	"github.com/mvivm/mvivm/codegen/internal/scalar"
	"github.com/mvivm/mvivm/codegen/internal/surface"
	"github.com/mvivm/mvivm/plan"
	"github.com/mvivm/mvivm/query"
)

const replicaPath = scalar.RuntimePath + "/replica"

func replica(name string) jen.Code { return jen.Qual(replicaPath, name) }

func ownerOf(p printer) *owner {
	if m, ok := p.(*maintainer); ok {
		return m.owner
	}
	return p.(*program).owner
}

// replicaTarget writes surface.Replica.
func (o *owner) replicaTarget(origins map[*query.Table]query.Origin) {
	o.method(surface.Replica+" serves package postgres, which feeds the tables through it.", code("$() $", surface.Replica, replica("Target")), func() {
		o.line("var p $", replica("Engine"))
		o.block(code("p.Update = func(f func() error) error"), func() {
			o.update("v.ctl.Fault.Err()", true, func() { o.line("v.ctl.Set(f())") })
			o.line("return v.ctl.Fault.Err()")
		})
		if _, composed := o.engine.(*program); composed {
			o.line("p.Settle, p.Release = v.settle, v.release")
		}
		if o.clocked {
			o.line("p.SetNow = v.setNow")
		}
		args := []jen.Code{code("p")}
		for _, t := range o.tables {
			args = append(args, code("v.$()", o.tableOp("replica", t)))
		}
		o.line("return $($)", replica("New"), args)
	})
	for _, t := range o.tables {
		o.method("", code("$() $", o.tableOp("replica", t), replica("Store")), func() { o.replicaRows(t, origins[t.Full]) })
	}
}

func (o *owner) replicaRows(t *plan.Table, origin query.Origin) {
	row := o.rowName(t)
	o.line("t := &$[$] {Each: v.$, Insert: v.$}", replica("Rows"), row, o.tableOp("each", t), o.tableOp("insert", t))
	o.line("t.Table = $", describeTable(t.Table, origin))
	o.block(code("t.Decode = func(r *$, row *$)", row, replica("Row")), func() {
		for _, c := range t.Columns {
			value := decodeField(c)
			if c.Type.Nullable {
				value = code("runtime.When(row.Valid(), $)", value)
			}
			o.when(code("row.Next()"), "r.$ = $", c.Field, value)
		}
	})
	if !o.options.InsertOnly {
		o.line("t.Delete = v.$", o.tableOp("delete", t))
	}
	if o.hasKeyCalls(t) {
		o.line("t.Upsert = v.$", o.tableOp("upsert", t))
		o.block(code("t.Find = func(r $) ($, bool)", row, row), func() {
			found, held := o.engine.storage(t).find()
			o.when(found, "return $, true", held)
			o.line("return r, false")
		})
	}
	o.block(code("t.Incoming = func(rows iter.Seq[$], count int) iter.Seq[$]", row, row), func() {
		o.line("return $", o.engine.storage(t).inOrder(jen.Id("rows"), jen.Id("count")))
	})
	o.line("return t")
}

// decodeField prints the canonical value of the current field of the replica.Row row.
func decodeField(c query.Column) jen.Code {
	switch t := c.Type; t.Kind {
	case query.Bool:
		return code("row.Bool()")
	case query.Int:
		bits := cmp.Or(t.Bits, 64)
		if held, unsigned := map[string]int{"uint8": 8, "byte": 8, "uint16": 16, "uint32": 32}[c.Go.Basic]; unsigned {
			return code("row.Int(0, 1<<$-1)", held)
		}
		return code("row.Int(-1<<$, 1<<$-1)", bits-1, bits-1)
	case query.Uint:
		return code("row.Uint()")
	case query.Float:
		return code("row.Float($)", cmp.Or(t.Bits, 64))
	case query.Decimal:
		return code("row.Units($, $)", scalar.Precision(t), t.Scale)
	case query.Numeric:
		return code("row.Number()")
	case query.Time:
		return code("row.Time()")
	case query.Array:
		if t.Len == 16 {
			return code("row.UUID()")
		}
		return code("[$]byte(row.Array($))", t.Len, t.Len)
	}
	switch t := c.Type; {
	case t.Kind == query.Blob && t.Flavor != query.Opaque:
		return code("row.Bytes()")
	case t.Flavor == query.Interval:
		return code("row.Interval()")
	case t.Shape != query.AnyShape:
		return code("row.Slice($)", jen.Lit(t.Shape != query.Dense))
	}
	return scalar.Stored(scalar.AsHeld(c.Type, c.Go), code("row.Text()"))
}

// describeTable prints a replica.Table.
func describeTable(t *query.Table, origin query.Origin) jen.Code {
	var fields, columns []jen.Code
	if origin.Schema != "" {
		fields = append(fields, code("Schema: $", jen.Lit(origin.Schema)))
	}
	fields = append(fields, code("Name: $", jen.Lit(cmp.Or(origin.Name, t.Name))))
	if t.Key != nil {
		fields = append(fields, code("Key: []int{$}", literals(t.Key)))
	}
	if origin.Heirs > 0 {
		fields = append(fields, code("Heirs: $", origin.Heirs))
	}
	for _, c := range t.Columns {
		parts := []jen.Code{code("Name: $", jen.Lit(cmp.Or(origin.Columns[c.Field], c.Name))), code("Type: $", jen.Lit(family(c.Type)))}
		if c.Type.Nullable {
			parts = append(parts, code("Nullable: true"))
		}
		elem := c.Type
		if elem.Flavor == query.List {
			elem = *elem.Elem
		}
		if elem.Flavor == query.Enum {
			parts = append(parts, code("Labels: []string{$}", literals(elem.Labels())))
		}
		if c.Type.Collatable() {
			parts = append(parts, code("Collation: $", jen.Lit(cmp.Or(c.Type.Collation, origin.Collation, query.ByBytes))))
		}
		columns = append(columns, code("{$},\n", parts))
	}
	return code("$ {$, Columns: []$ {\n$}}", replica("Table"), fields, replica("Column"), jen.Add(columns...))
}

func literals[T int | string](values []T) (list []jen.Code) {
	for _, v := range values {
		list = append(list, jen.Lit(v))
	}
	return list
}

// family is the Type of a replica.Column.
func family(t query.Type) string {
	switch t.Flavor {
	case query.Opaque:
		return ""
	case query.List:
		if elem := family(*t.Elem); elem != "" {
			return elem + "[]"
		}
		return ""
	case query.Char:
		if t.Chars > 0 {
			return fmt.Sprintf("char(%d)", t.Chars)
		}
	case query.Plain:
		if (t.Kind == query.Decimal || t.Kind == query.Numeric) && t.Precision > 0 {
			return fmt.Sprintf("numeric(%d,%d)", t.Precision, t.Scale)
		}
		return map[query.Kind]string{
			query.Bool: "boolean", query.Int: "integer", query.Uint: "integer", query.Float: "float", query.Numeric: "numeric",
			query.String: "text", query.Array: "uuid", query.Blob: "bytea",
		}[t.Kind]
	}
	return map[query.Flavor]string{
		query.Date: "date", query.Timestamp: "timestamp", query.TimestampTZ: "timestamptz", query.TimeOfDay: "time", query.Interval: "interval",
		query.Char: "bpchar", query.Citext: "citext", query.Enum: "enum", query.JSON: "json", query.JSONB: "jsonb",
	}[t.Flavor]
}
