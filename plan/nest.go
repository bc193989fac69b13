package plan

import (
	"slices"

	"github.com/mvivm/mvivm/analyze"
)

// nest collects the steps of one rule or reader, and asks the stores for what
// those steps read.
type nest struct {
	b     *builder
	steps []Step
	bound analyze.Set
	// inEpoch is set for steps that run only during an epoch.
	inEpoch bool
	// trigger is the view whose change starts the steps; nil when no update is
	// under way.
	trigger *View
	// direct is set when the steps run only on the trigger's own turn.
	direct bool
}

func (n *nest) add(s Step) { n.steps = append(n.steps, s) }

// open starts a cursor from the bound variables of v to x.
func (n *nest) open(v *View, x int) *Cursor {
	v.needed = true
	l := v.findLevel(n.bound, x)
	if l == nil {
		key := v.columns(n.bound)
		l = &Level{Store: v.Store, Key: list(key), Column: slices.Index(v.Vars, x), Lazy: v.Scope == Always, key: key}
		first := v.Store.View
		name := n.b.spell(first.Vars[l.Column])
		if key != 0 {
			name += "By" + n.b.spell(pick(first.Vars, l.Key)...)
		}
		l.Name = n.b.name(name + "In" + v.Store.Name)
		v.Store.Levels = append(v.Store.Levels, l)
	}
	l.Lazy = l.Lazy && n.inEpoch
	c := &Cursor{v, l}
	n.add(Open{c})
	return c
}

func (n *nest) loop(x int, single bool, cursors ...*Cursor) {
	// The frames alone should not make the eager plan keep a level sorted: one
	// sorted set can meet a list by probing it. Sort the one that only they use.
	lasting := func(c *Cursor) bool { return c.View.Scope == Always && len(c.Level.Key) > 0 }
	probes := n.inEpoch && len(cursors) == 2 && lasting(cursors[0]) != lasting(cursors[1])
	for _, c := range cursors {
		c.Level.Sorted = c.Level.Sorted || len(cursors) > 1 && !(probes && lasting(c))
	}
	n.add(Loop{x, cursors, single})
	n.bound |= analyze.Of(x)
}

func (n *nest) probe(v *View, weigh bool, pivot int) {
	v.needed, v.Store.probed = true, true
	n.add(Probe{v, weigh, pivot})
}

// hide keeps the row being updated from an atom whose turn has not come.
func (n *nest) hide(v *View) {
	switch t := n.trigger; {
	case t == nil || !v.Shared():
	case n.direct && t.Source == v.Source:
		if t.Turn < v.Turn {
			n.hideOwn(Hide{v, t})
		}
	case slices.ContainsFunc(v.Source.Views[:v.Turn+1], t.follows):
		n.add(Hide{View: v})
		n.b.Hidden = append(n.b.Hidden, v)
	}
}

// hideOwn adds a step that hides the trigger's own row, keeping only the weaker of
// two such steps in one loop when one implies the other.
func (n *nest) hideOwn(h Hide) {
	for i := len(n.steps) - 1; i >= 0; i-- {
		switch s := n.steps[i].(type) {
		case Loop, Scan, Walk:
			i = 0
		case Hide:
			if s.By != nil && h.implies(s) {
				return
			} else if s.By != nil && s.implies(h) {
				n.steps = slices.Delete(n.steps, i, i+1)
			}
		}
	}
	n.add(h)
}

// implies reports whether other fails whenever h does.
func (h Hide) implies(other Hide) bool {
	pairs := func(h Hide) (equal []analyze.Set) {
		for i, x := range h.View.Vars {
			equal = append(equal, analyze.Of(x, h.By.Vars[i]))
		}
		return equal
	}
	own := pairs(h)
	return !slices.ContainsFunc(pairs(other), func(p analyze.Set) bool { return p.Len() > 1 && !slices.Contains(own, p) })
}

// expansion lists the tuples of a view that extend the bound variables. Starting
// it checks that there are any, so other loops can go between start and finish.
type expansion struct {
	view  *View
	order []int
	first *Cursor
}

func (n *nest) start(v *View) expansion {
	e := expansion{view: v}
	for bound := n.bound; !bound.Contains(v.set); {
		free := list(v.set &^ bound)
		i := max(0, slices.IndexFunc(free, func(x int) bool { return v.findLevel(bound, x) != nil }))
		e.order = append(e.order, free[i])
		bound |= analyze.Of(free[i])
	}
	if len(e.order) == 0 {
		n.probe(v, false, AnyRank)
		n.hide(v)
	} else {
		e.first = n.open(v, e.order[0])
	}
	return e
}

func (n *nest) finish(e expansion) {
	for i, x := range e.order {
		c := e.first
		if i > 0 {
			c = n.open(e.view, x)
		}
		n.loop(x, false, c)
	}
	if len(e.order) > 0 {
		n.hide(e.view)
	}
}

// expand binds the rest of a view's variables, knowing that it has a match.
func (n *nest) expand(v *View) {
	// A pair that a level holds already is cheaper to list from there.
	inTrie := len(v.Vars) == 2 && slices.ContainsFunc(v.Store.Levels, func(l *Level) bool { return l.Full() && !l.Lazy })
	switch {
	case n.bound.Contains(v.set):
	case n.bound&v.set == 0 && (v.Scope != Always || len(v.Vars) > 1 && !inTrie):
		v.needed, v.Store.scanned = true, true
		n.add(Scan{v})
		n.bound |= v.set
		n.hide(v)
	case n.bound&v.set == 0 && inTrie:
		l := v.Store.Levels[slices.IndexFunc(v.Store.Levels, func(l *Level) bool { return l.Full() && !l.Lazy })]
		x := v.Vars[l.Key[0]]
		n.loop(x, false, n.open(v, x))
		n.finish(n.start(v))
	default:
		n.finish(n.start(v))
	}
}
