// Package drive plays scripts on any generated maintainer, by reflection, and
// records what it answers. It judges nothing.
package drive

import (
	"fmt"
	"strings"

	"github.com/mvivm/mvivm/runtime"
)

// Row is a row as text, with tabs between its cells. Equal rows have equal text.
type Row string

// Null is the cell that stands for NULL.
const Null = "NULL"

// RowOf joins cells into a row.
func RowOf(cells ...string) Row { return Row(strings.Join(cells, "\t")) }

// Cells splits a row.
func (r Row) Cells() []string { return strings.Split(string(r), "\t") }

// Pick returns the row of some of r's columns.
func (r Row) Pick(columns []int) Row {
	cells, picked := r.Cells(), make([]string, len(columns))
	for i, c := range columns {
		picked[i] = cells[c]
	}
	return RowOf(picked...)
}

func (r Row) String() string { return "(" + strings.ReplaceAll(string(r), "\t", ",") + ")" }

// Kind says what an Op does.
type Kind uint8

// The kinds.
const (
	Insert      Kind = iota
	Delete           // of Row
	Upsert           // of Row
	DeleteByKey      // Row is the key
	Load             // Rows
	Batch            // commits Ops
	Abandon          // adds Ops to a batch that is never committed
	Save             // takes a snapshot
	Restore          // reads the last snapshot, if any, into the same maintainer
	Reopen           // moves to a new maintainer through a snapshot
	Subscribe        // the callback returns false on an update's change number Limit, unless that is zero
	Unsubscribe
	Truncate
	SetNow  // Row is the time
	Read    // calls All, Contains on each of Rows, and Lookups
	Measure // only reports Stats
	Delay   // measures the steps between rows, over the first Limit rows of All
)

var kindNames = [...]string{"+", "-", "upsert ", "delete key ", "load ", "batch", "abandon",
	"save", "restore", "reopen", "subscribe", "unsubscribe", "truncate ", "now ", "read", "measure", "delay"}

// Op is one step of a script.
type Op struct {
	Kind    Kind
	Table   string // the T of InsertT
	Row     Row
	Rows    []Row
	Ops     []Op
	Lookups []Lookup
	Limit   int
}

// Lookup is a call of a method that CREATE INDEX asked for.
type Lookup struct {
	Method string
	Key    Row
}

func (op Op) String() string {
	name := kindNames[op.Kind]
	switch op.Kind {
	case Insert, Delete, Upsert, DeleteByKey, Truncate, SetNow:
		return name + op.Table + op.Row.String()
	case Load:
		if len(op.Rows) > 20 {
			return fmt.Sprintf("%s%s[%d rows]", name, op.Table, len(op.Rows))
		}
		return fmt.Sprint(name, op.Table, op.Rows)
	case Batch, Abandon:
		return fmt.Sprint(name, op.Ops)
	case Subscribe:
		if op.Limit > 0 {
			return fmt.Sprintf("%s (false on change %d)", name, op.Limit)
		}
	}
	return name
}

// Script is the whole life of one maintainer.
type Script struct {
	Tuning runtime.Tuning
	Ops    []Op
	Quiet  bool // report only Read, Measure and Delay
	// View names the method that gives the view, for a type that holds several.
	View string
	// Columns names the cells of each table's rows. Without it they are the
	// struct's fields, in order.
	Columns map[string][]string
	// Others watch more views of the same maintainer. They differ only in View and in what they read.
	Others []Script
}

// Entry is a row with its multiplicity or its change.
type Entry struct {
	Row Row
	N   int64
}

func (e Entry) String() string { return fmt.Sprintf("%+d%v", e.N, e.Row) }

// Report is what one Op did.
type Report struct {
	OK       bool    // what the call returned
	Changes  []Entry // in the order given
	Rows     []Entry
	Contains []bool
	Lookups  [][]Entry
	Delay    int64
	Err      string

	Steps, Epochs int64
	Deferring     bool
	Bytes         int64
}

// Trace is what a script did.
type Trace struct {
	Reports []Report
	Methods []string // of the maintainer, and of its View
	Types   []string // of the result's fields, without what makes them nullable
	// Failure is a panic, with its stack, or a broken snapshot. It ends the script.
	Failure string
	Others  []Trace
}

// Player plays a script on a new maintainer.
type Player func(Script) (Trace, error)
