package oracle

import (
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/mvivm/mvivm/generated_test/internal/drive"
)

// Checker compares a maintainer with a view, after every step of a script.
type Checker struct {
	View *View
	Play drive.Player

	NoRows, NoChanges bool // generated with -only changes, or -only rows
}

// Mismatch is a wrong answer.
type Mismatch struct {
	At  int // the first step that went wrong
	Err error
}

func (m *Mismatch) Error() string { return fmt.Sprintf("step %d: %v", m.At, m.Err) }

// expectation is what one step, and a read after it, must give.
type expectation struct {
	op, read      drive.Op
	ok            bool
	before, after Bag
	subscriber    *drive.Op
}

// Check returns the reports of the script's steps, each with what a read after
// it gave. A wrong answer is a *Mismatch.
func (c Checker) Check(script drive.Script) ([]drive.Report, error) {
	// The first step only lets the empty maintainer be read.
	expected, err := c.expect(append([]drive.Op{{Kind: drive.Measure}}, script.Ops...))
	if err != nil {
		return nil, err
	}
	script.Ops = nil
	for _, e := range expected {
		script.Ops = append(script.Ops, e.op, e.read)
	}
	trace, err := c.Play(script)
	if err != nil {
		return nil, err
	}
	var reports []drive.Report
	for i, e := range expected {
		if 2*i+1 >= len(trace.Reports) {
			return nil, &Mismatch{i - 1, errors.New(trace.Failure)}
		}
		report, read := trace.Reports[2*i], trace.Reports[2*i+1]
		if err := errors.Join(c.checkUpdate(e, report), c.checkRead(e, read)); err != nil {
			return nil, &Mismatch{i - 1, err}
		}
		report.Rows = read.Rows
		reports = append(reports, report)
	}
	return reports[1:], nil
}

func (c Checker) expect(ops []drive.Op) (expected []expectation, err error) {
	db := NewDatabase(c.View.Tables)
	var e expectation
	var probes probes
	for i, op := range ops {
		e.op, e.ok, e.before = op, db.Apply(op), e.after
		if e.after, err = c.View.result(db); err != nil {
			return nil, err
		}
		switch op.Kind {
		case drive.Subscribe:
			e.subscriber = &op
		case drive.Unsubscribe:
			e.subscriber = nil
		}
		if i == 0 {
			e.before = e.after
		}
		e.read = probes.next(c.View, e.after.Minus(e.before))
		expected = append(expected, e)
	}
	return expected, nil
}

// probes chooses rows to ask for: some that have just come or gone, some that
// did so earlier, and near misses made of two of those.
type probes struct {
	seen []drive.Row
	turn int
}

func (p *probes) next(v *View, changed Bag) drive.Op {
	rows := changed.Rows()
	p.seen = append(p.seen, rows...)
	if len(rows) > 2 {
		rows = []drive.Row{rows[0], rows[len(rows)-1]}
	}
	if len(p.seen) > 0 {
		p.turn++
		a, b := p.seen[p.turn*7919%len(p.seen)], p.seen[p.turn*613%len(p.seen)]
		mixed := a.Cells()
		mixed[p.turn%len(mixed)] = b.Cells()[p.turn%len(mixed)]
		rows = append(rows, a, drive.RowOf(mixed...))
	}
	read := drive.Op{Kind: drive.Read, Rows: rows}
	for _, index := range v.Indexes {
		for _, row := range rows {
			read.Lookups = append(read.Lookups, drive.Lookup{Method: index.Method, Key: row.Pick(index.Columns)})
		}
	}
	return read
}

func (c Checker) checkUpdate(e expectation, got drive.Report) error {
	switch {
	case got.Err != "":
		return fmt.Errorf("after the update, Err() = %s", got.Err)
	case got.OK != e.ok:
		return fmt.Errorf("returned %t, want %t", got.OK, e.ok)
	case e.subscriber == nil || c.NoChanges:
		if len(got.Changes) > 0 {
			return fmt.Errorf("changes %s with no subscriber", abridge(got.Changes))
		}
		return nil
	}
	if err := c.checkChanges(e, got.Changes); err != nil {
		return fmt.Errorf("changes: %v\n   got %s\n  want %v", err, abridge(got.Changes), e.after.Minus(e.before))
	}
	return nil
}

func (c Checker) checkChanges(e expectation, changes []drive.Entry) error {
	want, limit := e.after.Minus(e.before), e.subscriber.Limit
	if limit > 0 && len(changes) > limit {
		return errors.New("the callback was called after it returned false")
	}
	net := !c.View.Collides || e.op.Kind != drive.Insert && e.op.Kind != drive.Delete
	sum := Bag{}
	for _, change := range changes {
		sum.Add(change.Row, change.N)
		all := want[change.Row]
		if change.N == 0 || net && (all == 0 || (change.N > 0) != (all > 0) || abs(sum[change.Row]) > abs(all)) {
			return fmt.Errorf("%v is repeated or is no net change", change)
		}
	}
	if cut := limit > 0 && len(changes) == limit; !cut && !maps.Equal(sum, want) {
		return fmt.Errorf("missing %v", want.Minus(sum))
	}
	return nil
}

func abs(n int64) int64 { return max(n, -n) }

func (c Checker) checkRead(e expectation, got drive.Report) error {
	if got.Err != "" {
		return fmt.Errorf("after reading, Err() = %s", got.Err)
	}
	for i, has := range got.Contains {
		if row := e.read.Rows[i]; has != (e.after[row] > 0) {
			return fmt.Errorf("got Contains%v = %t; the result is %v", row, has, e.after)
		}
	}
	if c.NoRows && len(got.Lookups) == 0 {
		return nil
	}
	if !c.NoRows {
		if err := checkRows(got.Rows, e.after); err != nil {
			return fmt.Errorf("All(): %w", err)
		}
		if c.View.Set && len(got.Contains) != len(e.read.Rows) {
			return errors.New("no method Contains")
		}
	}
	if len(got.Lookups) != len(e.read.Lookups) {
		return fmt.Errorf("no method for one of %v", c.View.Indexes)
	}
	for i, lookup := range e.read.Lookups {
		columns := c.View.Indexes[i/len(e.read.Rows)].Columns
		want := maps.Clone(e.after)
		maps.DeleteFunc(want, func(row drive.Row, _ int64) bool { return row.Pick(columns) != lookup.Key })
		if err := checkRows(got.Lookups[i], want); err != nil {
			return fmt.Errorf("%s%v: %w", lookup.Method, lookup.Key, err)
		}
	}
	return nil
}

// checkRows needs no test for duplicates: with every multiplicity positive, a
// row that a set yields twice adds up to too much.
func checkRows(got []drive.Entry, want Bag) error {
	if slices.ContainsFunc(got, func(e drive.Entry) bool { return e.N <= 0 }) {
		return fmt.Errorf("a multiplicity is not positive in %s", abridge(got))
	}
	if sum := Sum(got); !maps.Equal(sum, want) {
		return fmt.Errorf("off by %v\n   got %s\n  want %v", sum.Minus(want), abridge(got), want)
	}
	return nil
}

// Verify is Check, but its error shows a script that has been shrunk.
func (c Checker) Verify(script drive.Script) ([]drive.Report, error) {
	reports, err := c.Check(script)
	if err == nil {
		return reports, nil
	}
	if mismatch, ok := errors.AsType[*Mismatch](err); ok {
		script, err = c.shrink(script, mismatch)
	}
	var text strings.Builder
	for i, op := range script.Ops {
		fmt.Fprintf(&text, "\n%4d  %v", i, op)
	}
	return nil, fmt.Errorf("%w\nwith %+v and the steps:%.6000s", err, script.Tuning, &text)
}
