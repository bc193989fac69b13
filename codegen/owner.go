package codegen

import (
	"github.com/dave/jennifer/jen"

	"github.com/mvivm/mvivm/plan"
)

// owner prints the type that users update: its tables, its calls and its snapshots.
type owner struct {
	*unit
	tables []*plan.Table
	engine engine
	// clocked is set when the engine has the field now and the method setNow.
	clocked bool
	// database is set under -db, whose calls do not depend on the views.
	database bool
	// hidden is set when only generated code calls the type.
	hidden bool
}

// engine prints what an owner's tables feed: one block, or a program of nodes.
// Apart from reads, its methods write statements or fields where the owner is.
type engine interface {
	summary() string // the type's doc comment
	fields()         // those that outlive a refill, beside ctl
	rowTypes()       // of the results
	start()          // makes a zero value ready
	reads()          // the methods that give the results
	errors()         // the method Err
	statistics()     // returns Stats
	tune()           // with the tuning t

	// begin and finish surround the changes of one call. nets asks to report only
	// their sum.
	begin(nets bool)
	finish()
	// canFail tells whether one change of a call can set the fault before the next.
	canFail() bool

	storage(t *plan.Table) storage
	// beforeChange comes before a table's storage changes. Afterwards pass hands on
	// the row r that came (+1) or went (-1), and passReplaced the rows old and r.
	beforeChange()
	pass(t *plan.Table, sign int)
	passReplaced(t *plan.Table)

	// refill starts again from the tables t, and compact from the rows held.
	refill()
	compact()
	// load inserts the tables t, of count rows. restore replaces all rows by them.
	load()
	restore()
}

// api writes the exported types and methods.
func (o *owner) api() {
	o.declare(o.engine.summary(), code("type $ struct", o.name), func() {
		o.line("ctl runtime.Control")
		o.engine.fields()
		o.line(o.typeName("State"))
	})
	o.engine.rowTypes()
	o.declare(constructor(o.name)+" returns a maintainer of empty tables.", code("func $() *$", constructor(o.name), o.name), func() {
		o.line("v := new($)", o.name)
		o.engine.start()
		o.line("return v")
	})
	for _, t := range o.tables {
		o.updates(t)
	}
	o.engine.reads()
	o.engine.errors()
	o.method("Stats returns the counters, and the size of each view.", code("Stats() runtime.Stats"), o.engine.statistics)
	o.method("Tune adjusts constant factors. The defaults suit most streams.", code("Tune(t runtime.Tuning)"), o.engine.tune)
	o.method("WriteTo writes a snapshot of the tables' rows.", code("WriteTo(out io.Writer) (int64, error)"), func() {
		o.line("return v.$(out)", o.members.of("writeSnapshot", ""))
	})
	o.method("ReadFrom replaces the tables' rows by a snapshot's, and reports the net\nchanges. A snapshot that is refused changes nothing.",
		code("ReadFrom(r io.Reader) (int64, error)"), func() { o.line("return v.$(r)", o.members.of("readSnapshot", "")) })
	o.batch()
}

// update writes the body of a call that changes the tables. refused is what it
// returns after an error.
func (o *owner) update(refused string, nets bool, fill func()) {
	o.when(code("!v.ctl.Begin()"), "return $", refused)
	o.line("defer v.ctl.Leave()")
	o.engine.begin(nets)
	fill()
	o.line("v.finish()")
}

// shared writes what the updates share: their end, and starting again from rows.
func (o *owner) shared() {
	compact := o.members.of("compact", "")
	o.method("finish ends a call that may have changed the tables.", code("finish()"), func() {
		o.engine.finish()
		if !o.options.InsertOnly {
			o.when(code("v.ctl.Sparse() && !v.ctl.Failed()"), "v.$()", compact)
		}
		o.line("v.ctl.End()")
	})
	if !o.options.InsertOnly {
		o.method("compact gives back the memory of rows that are gone.", code("$()", compact), o.engine.compact)
	}
	tables := o.typeName("Tables")
	o.declare(tables+" holds rows outside a maintainer.", code("type $ struct", tables), func() {
		for _, t := range o.tables {
			o.line("$ runtime.Pile[$]", t.GoName, o.rowName(t))
		}
		if o.clocked {
			o.line("now runtime.Null[runtime.Instant] // a snapshot's clock")
		}
	})
	o.method("tables copies out every row.", code("tables() (t $)", tables), func() {
		for _, t := range o.tables {
			o.line("t.$.AddAll(v.$)", t.GoName, o.tableOp("each", t))
		}
		o.line("return t")
	})
	o.method("refill starts again from empty tables, and inserts some rows.", code("refill(t $)", tables), o.engine.refill)
	o.method("load inserts rows. Many are best loaded together with those held already.", code("load(t $, count int)", tables), func() {
		o.update("", false, o.engine.load)
	})
	o.method("", code("insertAll(t $)", tables), func() {
		for _, t := range o.tables {
			o.insertEach(t)
		}
	})
}

func (o *owner) insertEach(t *plan.Table) {
	rows := o.engine.storage(t).inOrder(code("t.$.All()", t.GoName), code("t.$.Len()", t.GoName))
	o.block(code("for r := range $", rows), func() { o.line("v.$(r)", o.tableOp("insert", t)) })
}

// fewRows is true in a load that is too small to be worth starting again.
var fewRows = code("2*int64(count) < v.ctl.Rows || count == 0")

// refillWithMore writes a load that starts again, from the rows held and those of t.
func (o *owner) refillWithMore() {
	o.line("all := v.tables()")
	for _, t := range o.tables {
		o.line("all.$.Take(t.$)", t.GoName, t.GoName)
	}
	o.line("v.refill(all)")
}

// tableFields declares the tables in the state.
func (o *owner) tableFields() {
	for _, t := range o.tables {
		o.line("$ int", o.tableOp("count", t))
		o.engine.storage(t).fields()
	}
}

// tableSizes lists a runtime.ViewStats for each table that has storage of its own.
func (o *owner) tableSizes() (sizes []jen.Code) {
	for _, t := range o.tables {
		sizes = append(sizes, o.engine.storage(t).sizes()...)
	}
	return sizes
}
