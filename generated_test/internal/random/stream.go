// Package random makes queries and streams of updates from seeds.
package random

import (
	"math/rand/v2"
	"slices"

	"github.com/mvivm/mvivm/generated_test/internal/drive"
	"github.com/mvivm/mvivm/generated_test/internal/oracle"
)

type dice struct{ *rand.Rand }

func newDice(seed int) dice { return dice{rand.New(rand.NewPCG(uint64(seed), 0x6d7669766d))} }

func (d dice) percent(p int) bool { return d.IntN(100) < p }

func pick[T any](d dice, from ...T) T { return from[d.IntN(len(from))] }

// Stream describes a stream of updates. Its tables fill, churn and drain in turn.
type Stream struct {
	Seed, Length int
	Domain       int // how many of each column's values are usual
	Rows         int // about the most that a table holds
	InsertOnly   bool
	// Mixed adds batches, loads, snapshots, and subscribers that come, go and
	// stop early. Otherwise one subscriber hears of single updates.
	Mixed bool
}

type streamer struct {
	Stream
	dice
	tables  []oracle.Table
	db      *oracle.Database
	inserts int // the share of them just now, in percent
	last    drive.Op
	atoms   []oracle.Atom
	aim     map[string]string // a value for each variable
}

// Ops returns the stream for a view's tables.
func (s Stream) Ops(view *oracle.View) []drive.Op {
	tables := view.Tables
	g := &streamer{Stream: s, dice: newDice(s.Seed), tables: tables, db: oracle.NewDatabase(tables), atoms: view.Atoms, aim: map[string]string{}}
	var ops []drive.Op
	add := func(op drive.Op) {
		g.db.Apply(op)
		ops = append(ops, op)
	}
	if !s.Mixed || g.percent(50) {
		add(drive.Op{Kind: drive.Subscribe})
	}
	if s.Mixed {
		for _, i := range g.Perm(len(tables)) {
			add(g.load(tables[i]))
		}
	}
	phases := []int{90, 65, 50, 60, 10, 80}
	for i := range s.Length {
		g.inserts = phases[i*len(phases)/s.Length]
		if s.Mixed && g.percent(25) {
			add(g.unusual())
		} else {
			add(g.update())
		}
	}
	return ops
}

func (g *streamer) unusual() drive.Op {
	switch n := g.IntN(25); {
	case n < 9:
		return g.batch(drive.Batch)
	case n < 10:
		return g.batch(drive.Abandon)
	case n < 13:
		return g.load(pick(g.dice, g.tables...))
	case n < 17:
		return drive.Op{Kind: pick(g.dice, drive.Save, drive.Save, drive.Restore, drive.Restore, drive.Reopen)}
	case n < 19:
		return drive.Op{Kind: drive.Unsubscribe}
	}
	return drive.Op{Kind: drive.Subscribe, Limit: pick(g.dice, 0, 0, 0, 0, 1, 2)}
}

func (g *streamer) batch(kind drive.Kind) drive.Op {
	batch := drive.Op{Kind: kind}
	for range g.IntN(7) {
		batch.Ops = append(batch.Ops, g.update())
	}
	return batch
}

func (g *streamer) load(t oracle.Table) drive.Op {
	load := drive.Op{Kind: drive.Load, Table: t.Name}
	for range g.IntN(2 + max(0, g.Rows-len(g.db.Table(t.Name)))) {
		load.Rows = append(load.Rows, g.row(t))
	}
	return load
}

func (g *streamer) update() drive.Op {
	// Undoing the last update is the case that ghosts and netting exist for.
	if !g.InsertOnly && g.last.Table != "" && g.last.Kind <= drive.Delete && g.percent(15) {
		g.last.Kind = drive.Insert + drive.Delete - g.last.Kind
		return g.last
	}
	t := pick(g.dice, g.tables...)
	held := g.db.Table(t.Name).Rows()
	op := drive.Op{Kind: drive.Insert, Table: t.Name, Row: g.row(t)}
	switch {
	case g.InsertOnly:
	case t.Primary && g.percent(25):
		op.Kind = drive.Upsert
	case len(held) >= g.Rows || !g.percent(g.inserts):
		op.Kind = drive.Delete
		if len(held) > 0 && g.percent(90) {
			op.Row = pick(g.dice, held...)
		}
		if t.Primary && g.percent(40) {
			op.Kind, op.Row = drive.DeleteByKey, op.Row.Pick(t.Key)
		}
	case len(held) > 0 && g.percent(10):
		op.Row = pick(g.dice, held...)
	}
	g.last = op
	return op
}

func (g *streamer) row(t oracle.Table) drive.Row {
	cells := make([]string, len(t.Columns))
	for i, c := range t.Columns {
		switch {
		case c.Nullable && g.percent(15):
			cells[i] = drive.Null
		case g.percent(8):
			cells[i] = pick(g.dice, c.Values...)
		default:
			cells[i] = pick(g.dice, c.Values[:min(g.Domain, len(c.Values))]...)
		}
	}
	if g.atoms != nil && g.percent(65) {
		g.steer(t, cells)
	}
	return drive.RowOf(cells...)
}

// steer bends a row towards one result of the rule, which drifts a value at a
// time. Rows chosen independently would hardly ever complete a clique.
func (g *streamer) steer(t oracle.Table, cells []string) {
	uses := slices.DeleteFunc(slices.Clone(g.atoms), func(a oracle.Atom) bool { return a.Table != t.Name })
	terms := pick(g.dice, uses...).Terms
	drifting := g.IntN(len(terms)*len(g.atoms)/2 + 1)
	for i, term := range terms {
		switch {
		case slices.Contains(t.Columns[i].Values, term): // a constant
			cells[i] = term
		case term == "_" || i == drifting || g.aim[term] == "":
			g.aim[term] = cells[i]
		default:
			cells[i] = g.aim[term]
		}
	}
}
