package pgcase

import (
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/mvivm/mvivm/generated_test/internal/drive"
)

// ErrNotGenerated is the error for a view that -view left out.
var ErrNotGenerated = errors.New("-view leaves the view out")

// Mismatch is an answer that is not PostgreSQL's.
type Mismatch struct {
	Steps int // how many had been taken
	text  string
}

func (m *Mismatch) Error() string { return m.text }

// Compare brings a compiled package through the history in every manner, and
// compares one view's rows, order, lookups, summed changes and error after each
// step. A wrong answer is a *Mismatch. Calls on one history must take turns.
// Under -shards it does so for the sharded maintainer too.
func (h *History) Compare(p *Package, v *View) error {
	err := h.compare(p, "", v)
	if err == nil && slices.Contains(p.flags, "-shards") {
		if err = h.compare(p, "Sharded", v); err != nil {
			return fmt.Errorf("in shards: %w", err)
		}
	}
	return err
}

// CompareTogether is Compare for all the views of a -db package on one maintainer, which
// costs little more than one. It returns the first difference.
func (h *History) CompareTogether(p *Package) error { return h.compare(p, "", h.Views...) }

// compare takes several views only of a type that holds them all.
func (h *History) compare(p *Package, prefix string, views ...*View) error {
	if p.err != nil {
		return p.err
	}
	absent := func(v *View) error {
		if slices.Contains(p.flags, "-view") {
			return ErrNotGenerated
		}
		return fmt.Errorf("nothing was generated for the view %s", v.Name)
	}
	shared, owner := slices.Index(p.flags, "-db"), views[0].Name
	if shared >= 0 {
		owner = p.flags[shared+1]
	}
	if owner = api(p.maintainers).find("", owner); owner == "" {
		return absent(views[0])
	}
	play, stop, err := drive.Start(p.program, p.name+"."+prefix+owner)
	if err != nil {
		return err
	}
	defer stop()

	scripts := make([]drive.Script, len(views))
	if shared >= 0 {
		trace, err := play(drive.Script{})
		if err != nil {
			return err
		}
		for i, v := range views {
			if scripts[i].View = api(trace.Methods).find("", v.Name); scripts[i].View == "" && trace.Methods != nil {
				return absent(v)
			}
		}
	}
	traces, err := playTogether(play, scripts)
	if err != nil {
		return err
	} else if traces[0].Failure != "" {
		return errors.New(traces[0].Failure)
	}
	comparisons := make([]comparison, len(views))
	for i, v := range views {
		methods, types := traces[i].Methods, traces[i].Types
		if len(types) != len(v.columns) {
			return fmt.Errorf("the rows have the fields %v, and PostgreSQL's %d columns", types, len(v.columns))
		}
		comparisons[i] = comparison{h: h, v: v, accessor: scripts[i].View, methods: methods, goTypes: types,
			heals: shared >= 0 || slices.Contains(p.flags, "-heal") || v.answers[0].err != nil, lists: slices.Contains(methods, "All")}
	}
	for _, m := range manners {
		if c := comparisons[0]; m.subscribed && !slices.Contains(c.methods, "OnChange") || !m.subscribed && !c.lists {
			continue
		}
		for i, c := range comparisons {
			scripts[i] = h.script(c.v, c.methods, m, c.heals)
			scripts[i].View = c.accessor
		}
		if traces, err = playTogether(play, scripts); err != nil {
			return err
		}
		for i, c := range comparisons {
			if at, err := c.follow(scripts[i], traces[i], m); err != nil {
				return &Mismatch{at, fmt.Sprintf("%s %s, after step %d: %s\n%v\n%s", c.v.Name, m.name, at, h.states[at].step, err, h.describeState(at, c.methods))}
			}
		}
	}
	return nil
}

func playTogether(play drive.Player, scripts []drive.Script) ([]drive.Trace, error) {
	first := scripts[0]
	first.Others = scripts[1:]
	trace, err := play(first)
	return append([]drive.Trace{trace}, trace.Others...), err
}

func (h *History) describeState(at int, methods api) string {
	var lines []string
	for i, t := range h.tables {
		if methods.find("Insert", t.name) != "" {
			lines = append(lines, fmt.Sprintf("table %s: %.1000s", t.name, fmt.Sprint(h.states[at].tables[i])))
		}
	}
	if slices.Contains(methods, "SetNow") {
		lines = append(lines, "now: "+h.states[at].now)
	}
	return strings.Join(lines, "\n")
}

type comparison struct {
	h        *History
	v        *View
	accessor string // the method that gives the view, under -db
	methods  api
	goTypes  []string
	heals    bool
	lists    bool // it has All
}

// follow returns the first state at which a trace is wrong, and why.
func (c comparison) follow(script drive.Script, trace drive.Trace, m manner) (at int, err error) {
	replica := map[drive.Row]int64{}
	for i, op := range script.Ops {
		if i == len(trace.Reports) {
			return at, fmt.Errorf("%v: %.3000s", op, trace.Failure)
		}
		got, want := trace.Reports[i], c.v.answers[at]
		c.add(replica, got.Changes)
		if got.Err != "" && len(got.Rows)+len(got.Changes) > 0 && (c.heals || op.Kind == drive.Read) {
			return at, fmt.Errorf("Err() = %s, beside the rows %v and the changes %v", got.Err, got.Rows, got.Changes)
		}
		switch op.Kind {
		case drive.Insert, drive.Delete, drive.DeleteByKey:
			if !got.OK && got.Err == "" {
				return at, fmt.Errorf("%v returned false", op)
			}
			continue
		case drive.Reopen:
			// A new subscriber to a failing view is owed all its rows.
			if got.Err != "" {
				clear(replica)
			}
			continue
		case drive.Read:
		default:
			continue
		}
		if !c.lists && at == 0 && want.err == nil {
			got.Rows = entriesOf(want.rows)
		}
		if at == 0 {
			clear(replica)
			c.add(replica, got.Rows)
		}
		if !c.lists { // the summed changes stand for the rows
			got.Rows = nil
			for _, row := range slices.Sorted(maps.Keys(replica)) {
				got.Rows = append(got.Rows, drive.Entry{Row: row, N: replica[row]})
			}
		}
		switch {
		case got.Err != "" && want.err == nil:
			return at, fmt.Errorf("Err() = %s, and PostgreSQL gives %v", got.Err, want.rows)
		case got.Err != "" && !c.heals:
			return at, nil
		case got.Err == "" && want.err != nil && !c.h.lenient:
			return at, fmt.Errorf("All() = %v, and PostgreSQL fails: %w", got.Rows, want.err)
		case want.err == nil:
			if err := c.rows(op, got, want.rows); err != nil {
				return at, err
			}
		}
		if got.Err == "" && m.subscribed {
			rows := map[drive.Row]int64{}
			if c.add(rows, got.Rows); !maps.Equal(rows, replica) {
				return at, fmt.Errorf("the changes add up to %v, and the rows are %v", replica, rows)
			}
		}
		at++
	}
	return 0, nil
}

func entriesOf(rows []drive.Row) []drive.Entry {
	entries := make([]drive.Entry, len(rows))
	for i, row := range rows {
		entries[i] = drive.Entry{Row: row, N: 1}
	}
	return entries
}

func (c comparison) add(bag map[drive.Row]int64, entries []drive.Entry) {
	for _, e := range entries {
		if !c.lists { // the first rows are PostgreSQL's, in its spelling
			e.Row = c.canonical(e.Row)
		}
		if bag[e.Row] += e.N; bag[e.Row] == 0 {
			delete(bag, e.Row)
		}
	}
}

// rows checks what a read gave.
func (c comparison) rows(read drive.Op, got drive.Report, want []drive.Row) error {
	if err := c.equal(got.Rows, want, c.v.ordered && c.lists); err != nil {
		return fmt.Errorf("All(): %w", err)
	}
	if !c.lists && len(got.Lookups) == 0 {
		return nil
	}
	if len(got.Lookups) != len(read.Lookups) {
		return fmt.Errorf("no method for one of the indexes %q", c.v.indexes)
	}
	lookups := c.v.lookups(c.methods)
	for i, call := range read.Lookups {
		l := lookups[slices.IndexFunc(lookups, func(l lookup) bool { return l.method == call.Method })]
		key := call.Key.Cells()
		matching := slices.DeleteFunc(slices.Clone(want), func(row drive.Row) bool {
			probe := row.Cells()
			for j, column := range l.columns {
				probe[column] = key[j]
			}
			return c.canonical(drive.RowOf(probe...)) != c.canonical(row)
		})
		if err := c.equal(got.Lookups[i], matching, c.v.ordered); err != nil {
			return fmt.Errorf("%s%v: %w", call.Method, call.Key, err)
		}
	}
	return nil
}

func (c comparison) canonical(row drive.Row) drive.Row { return c.h.canonical(c.v, c.goTypes, row) }

func (c comparison) equal(entries []drive.Entry, rows []drive.Row, ordered bool) error {
	var got, want []drive.Row
	for _, e := range entries {
		if e.N <= 0 {
			return fmt.Errorf("the multiplicity of %v is not positive", e)
		}
		got = append(got, slices.Repeat([]drive.Row{c.canonical(e.Row)}, int(e.N))...)
	}
	for _, row := range rows {
		want = append(want, c.canonical(row))
	}
	if slices.Equal(got, want) {
		return nil
	}
	if extra, missing := minus(got, want), minus(want, got); extra != nil || missing != nil {
		return fmt.Errorf("rows differ\n      only here: %.1000s\nonly PostgreSQL: %.1000s", fmt.Sprint(extra), fmt.Sprint(missing))
	}
	if ordered {
		return fmt.Errorf("the order differs\n      here: %.1000s\nPostgreSQL: %.1000s", fmt.Sprint(got), fmt.Sprint(want))
	}
	return nil
}
