package codegen

import (
	"github.com/dave/jennifer/jen"

	"github.com/mvivm/mvivm/codegen/internal/scalar"
	"github.com/mvivm/mvivm/plan"
	"github.com/mvivm/mvivm/query"
)

// call is one way to change a table. Maintainers, their batches and the sharded
// forms all take their update methods from [unit.calls].
type call struct {
	table  *plan.Table
	verb   string // as package shard names it
	op     string // the table's own method, which takes the canonical row
	method string
	doc    string
	params jen.Code
	// row prints the canonical row that the parameters stand for. It is nil if there are none.
	row func(fault jen.Code) jen.Code
	// removes is set when a value that its column cannot hold is in no row, and so
	// is no error. mayMiss is set when there can be such a value.
	removes, mayMiss bool
	// nets is set when the call reports net changes, and returns nothing.
	nets bool
}

func (u *unit) hasKeyCalls(t *plan.Table) bool { return t.Primary && !u.options.InsertOnly }

// calls lists a table's update calls.
func (u *unit) calls(t *plan.Table) []call {
	whole := func(verb, op, doc string) call {
		return call{
			table: t, verb: verb, op: op, method: verb + t.GoName, doc: doc, params: code("row $", scalar.Name(t.Row)),
			row: func(fault jen.Code) jen.Code { return u.importRow(t, jen.Id("row"), fault) },
		}
	}
	insert := whole("Insert", "insert", "adds a row.")
	switch {
	case t.Primary:
		insert.doc += " It returns false if the table holds its key already."
	case t.Key != nil:
		insert.doc += " It returns false if the table holds it already."
	}
	if u.options.InsertOnly {
		return []call{insert}
	}
	remove := whole("Delete", "delete", "removes a row. It returns false if the table lacks it.")
	remove.removes, remove.mayMiss = true, importFails(t.Columns)
	if !u.hasKeyCalls(t) {
		return []call{insert, remove}
	}
	if t.Pruned {
		remove.verb, remove.op, remove.doc = "DeleteByKey", "evict", "removes the row with the same key. It returns false if there is none."
		remove.mayMiss = importFails(pick(t.Columns, t.Key))
		remove.row = func(fault jen.Code) jen.Code {
			return u.keyRow(t, fault, func(_ int, c query.Column) jen.Code { return code("row.$", c.Field) })
		}
	}
	upsert := whole("Upsert", "upsert", "adds a row or replaces the one with its key, and reports the net changes.")
	upsert.nets = true
	evict := call{
		table: t, verb: "DeleteByKey", op: "evict", method: "Delete" + t.GoName + "ByKey",
		doc:     "removes the row with a key. It returns false if there is none.",
		removes: true, mayMiss: importFails(pick(t.Columns, t.Key)),
		row: func(fault jen.Code) jen.Code {
			_, row := u.keyParams(t, fault)
			return row
		},
	}
	evict.params, _ = u.keyParams(t, fault)
	return []call{insert, remove, upsert, evict}
}

// keyParams returns the parameters for a table's key, and a row that has that key.
func (u *unit) keyParams(t *plan.Table, fault jen.Code) (params, row jen.Code) {
	var fields []string
	for _, c := range t.Key {
		fields = append(fields, t.Columns[c].Field)
	}
	names := u.paramNames(fields)
	var list []jen.Code
	for i, name := range names {
		list = append(list, code("$ $", name, scalar.Go(t.Columns[t.Key[i]].Go)))
	}
	return jen.List(list...), u.keyRow(t, fault, func(i int, _ query.Column) jen.Code { return jen.Id(names[i]) })
}

// keyRow is a canonical row with only its key, from a user's value for each column of that.
func (u *unit) keyRow(t *plan.Table, fault jen.Code, given func(i int, c query.Column) jen.Code) jen.Code {
	var values []jen.Code
	for i, c := range pick(t.Columns, t.Key) {
		values = append(values, code("$: $", c.Field, scalar.Import(c.Type, c.Go, given(i, c), fault)))
	}
	return code("$ {$}", u.rowName(t), values)
}

// offers tells whether a table gets a method that the first release lacked. The user
// may have given the type one of that name.
func (o *owner) offers(verb string, t *plan.Table) bool {
	switch {
	case o.hidden, o.names.taken[o.name+"."+verb+t.GoName]:
		return false
	case verb == "Get":
		return t.Primary
	}
	return !o.options.InsertOnly && !o.names.taken[o.name+"Batch."+verb+t.GoName]
}

// updates writes a table's methods.
func (o *owner) updates(t *plan.Table) {
	for _, c := range o.calls(t) {
		o.updateMethod(c)
	}
	o.method("Load"+t.GoName+" inserts many rows, and reports the net changes. It is fastest before\nOnChange is called.",
		code("Load$(rows iter.Seq[$])", t.GoName, scalar.Name(t.Row)), func() {
			o.line("v.ctl.Writable()")
			o.line("var t $", o.typeName("Tables"))
			o.block(code("for row := range rows"), func() { o.line("t.$.Add($)", t.GoName, o.importRow(t, jen.Id("row"), fault)) })
			o.line("v.load(t, t.$.Len())", t.GoName)
		})
	if o.offers("Truncate", t) {
		o.comment("Truncate" + t.GoName + " removes every row, and reports the net changes.")
		o.line("func (v *$) Truncate$() { p := v.Batch(); p.Truncate$(); p.Commit() }\n", o.name, t.GoName, t.GoName)
	}
	if o.offers("Get", t) {
		o.getter(t)
	}
}

func (o *owner) getter(t *plan.Table) {
	doc := "Get" + t.GoName + " returns the row with a key."
	if len(t.Columns) < len(t.Full.Columns) {
		doc += " Only its key and the fields that views read are set."
	}
	params, key := o.keyParams(t, code("&fault"))
	o.method(wrapped(doc), code("Get$($) (row $, ok bool)", t.GoName, params, scalar.Name(t.Row)), func() {
		o.line("v.ctl.Readable()")
		misses := code("v.ctl.Failed()")
		if importFails(pick(t.Columns, t.Key)) {
			o.line("var fault runtime.Fault")
			misses = code("fault.Failed() || $", misses)
		}
		o.line("r := $", key)
		found, _ := o.engine.storage(t).find()
		o.when(code("$ || !($)", misses, found), "return row, false")
		o.line("$($, &row)", o.typeName("Export"+t.GoName), o.engine.storage(t).source().args)
		o.line("return row, true")
	})
}

func (o *owner) updateMethod(c call) {
	doc, op := c.method+" "+c.doc, o.tableOp(c.op, c.table)
	if c.nets {
		o.method(doc, code("$($)", c.method, c.params), func() {
			o.update("", true, func() { o.line("v.$($)", op, c.row(fault)) })
		})
		return
	}
	o.method(doc, code("$($) bool", c.method, c.params), func() {
		o.update("false", false, func() {
			if !c.mayMiss {
				o.line("ok := v.$($)", op, c.row(fault))
				return
			}
			o.line("fault := v.ctl.Trial.Cleared()")
			o.line("r := $", c.row(jen.Id("fault")))
			o.line("ok := !fault.Failed() && v.$(r)", op)
		})
		o.line("return ok")
	})
}

// batch writes the batch type, which queues calls and replays them on Commit.
func (o *owner) batch() {
	name := o.name + "Batch"
	o.declare(name+" collects updates, which take effect only on Commit.", code("type $ struct", name), func() {
		o.line("v *$", o.name)
		o.line("calls []int32")
		o.block(code("rows struct"), func() {
			for _, t := range o.tables {
				o.line("$ []$", t.GoName, o.rowName(t))
			}
		})
		o.line("fault, trial runtime.Fault")
		if o.clocked {
			o.line("now runtime.Null[runtime.Instant]")
		}
	})
	o.method("Batch returns an empty batch.", code("Batch() *$", name), func() {
		o.line("v.ctl.Readable()")
		o.line("return &$ {v: v}", name)
	})
	var calls []call
	for _, t := range o.tables {
		calls = append(calls, o.calls(t)...)
		if o.offers("Truncate", t) {
			calls = append(calls, call{table: t, op: "delete", method: "Truncate" + t.GoName, params: jen.Null()})
		}
	}
	for i, c := range calls {
		o.declare(c.method+" queues the maintainer's call of that name.", code("func (p *$) $($)", name, c.method, c.params), func() { o.queue(i, c) })
	}
	if o.clocked || o.database {
		o.declare("SetNow queues the maintainer's call of that name.", code("func (p *$) SetNow(t $)", name, jen.Qual("time", "Time")), func() {
			if o.clocked {
				o.line("p.now = runtime.Some(runtime.InstantOf(t))")
			}
		})
	}
	o.declare("Commit applies the updates in order, reports their net changes, and empties\nthe batch.", code("func (p *$) Commit()", name), func() {
		if len(o.tables) == 0 {
			o.line("v := p.v")
		} else {
			o.line("v, t := p.v, p.rows")
		}
		o.line("v.ctl.Writable()")
		o.line("v.ctl.Set(p.fault.Err())")
		o.update("", true, func() { o.replay(calls) })
	})
}

// queue adds the i'th call to batch p.
func (o *owner) queue(i int, c call) {
	if c.row == nil {
		o.line("p.calls = append(p.calls, $)", i)
		return
	}
	row := c.row(code("&p.fault"))
	if c.mayMiss {
		o.line("fault := p.trial.Cleared()")
		o.line("r := $", c.row(jen.Id("fault")))
		o.when(code("fault.Failed()"), "return // no row has such a value")
		row = jen.Id("r")
	}
	o.line("p.calls, p.rows.$ = append(p.calls, $), append(p.rows.$, $)", c.table.GoName, i, c.table.GoName, row)
}

// replay applies the calls of batch p to its rows t, and empties it.
func (o *owner) replay(calls []call) {
	o.block(code("for _, i := range p.calls"), func() {
		o.block(code("switch i"), func() {
			for i, c := range calls {
				if op, rows := o.tableOp(c.op, c.table), "t."+c.table.GoName; c.row == nil {
					o.line("case $:\nruntime.Drain(v.$, v.$)", i, o.tableOp("each", c.table), op)
				} else {
					o.line("case $:\nv.$(runtime.Shift(&$))", i, op, rows)
				}
			}
		})
	})
	if o.clocked {
		o.when(code("p.now.Valid"), "v.setNow(p.now.V)\np.now.Valid = false")
	}
	o.line("p.calls = p.calls[:0]")
	for _, t := range o.tables {
		o.line("p.rows.$ = p.rows.$[:0]", t.GoName, t.GoName)
	}
}
