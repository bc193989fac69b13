package sqlview

import (
	"slices"

	"github.com/mvivm/mvivm/query"
	"github.com/mvivm/mvivm/query/parse/internal/relation"
	"github.com/mvivm/mvivm/query/parse/internal/typed"
)

// step is a subquery or a window in a clause that follows the grouping. It cannot
// be placed until the SELECT is known to group or not, and its inputs are rewritten
// each time that the rows pass through another relation.
type step struct {
	reads []*query.Expr

	// A subquery has an item, whose outer columns take the values of reads.
	item *relation.Item
	// A window has the placeholder that stands for it, and one of the next two.
	value     *query.Expr
	sorted    *sortedWindow
	aggregate func(own, other []*query.Expr) *relation.Select
}

func (st *step) gives(ref *query.Expr) bool {
	if st.item != nil {
		atom, _ := typed.Split(ref.Index)
		return atom == st.item.Atom
	}
	return ref.Index == st.value.Index
}

// bound is a subquery's item, over the present form of what it reads.
func (st *step) bound() relation.Item {
	item, values := *st.item, relation.Values{}
	for i, ref := range relation.Outer(item.Relation) {
		values[ref.Index] = st.reads[i]
	}
	item.Relation = values.In(item.Relation)
	return item
}

// replace rewrites the outputs, and what the steps read.
func (r *resolver) replace(f func(*query.Expr) *query.Expr) {
	for _, list := range r.pending() {
		for i, e := range list {
			list[i] = f(e)
		}
	}
}

func (r *resolver) pending() [][]*query.Expr {
	lists := [][]*query.Expr{r.outputs}
	for _, st := range r.steps {
		lists = append(lists, st.reads)
	}
	return lists
}

// layers takes the steps, HAVING after those given, and returns the last Select.
func (r *resolver) layers(having *query.Expr, first []*step) *relation.Select {
	if r.sel.Grouped && len(r.steps) == 0 && r.emptySets() == nil {
		r.sel.Having = having
	} else if r.sel.Grouped {
		over := r.openGroups()
		r.replace(over)
		for len(r.steps) > 0 && slices.Contains(first, r.steps[0]) {
			r.takeStep()
		}
		if having != nil {
			r.sel.Where = append(r.sel.Where, over(having))
		}
	}
	for len(r.steps) > 0 {
		r.takeStep()
	}
	r.sel.Outputs = r.outputs
	for _, name := range r.names {
		r.sel.Names = append(r.sel.Names, name.Text)
	}
	return r.sel
}

// openGroups starts a Select over the groups of the current one. It returns a function
// that points an expression at them.
func (r *resolver) openGroups() func(*query.Expr) *query.Expr {
	s, join := r.sel, relation.Inner
	if r.emptySets() != nil {
		join = relation.Optional
	}
	groups := r.GroupsOf(s, join)
	r.sel = &relation.Select{Pos: s.Pos, Items: []relation.Item{groups}}
	columns := r.GroupColumns(groups, s)
	if join == relation.Optional {
		columns[len(r.keys)] = r.setOrEmpty(columns[len(r.keys)])
	}
	return relation.OverGroups(columns, len(s.GroupBy))
}

func (r *resolver) takeStep() {
	switch st := r.steps[0]; {
	case st.item != nil:
		r.sel.Items, r.steps = append(r.sel.Items, st.bound()), r.steps[1:]
	case st.sorted != nil:
		r.sortWindows()
	default:
		r.joinWindow(st)
	}
}

// closeLayer finishes the current Select, showing the columns that are still to be
// read after any that it shows already. It returns the relation, and a function
// that points an expression at the columns of a use of it.
func (r *resolver) closeLayer() (relation.Relation, func(columns []*query.Expr) relation.Values) {
	s, places := r.sel, map[int]int{}
	for _, ref := range relation.Refs(slices.Concat(r.pending()...)...) {
		if s.Holds(ref) {
			places[ref.Index] = r.Show(s, ref)
		}
	}
	return r.Build(s), func(columns []*query.Expr) relation.Values {
		values := relation.Values{}
		for index, place := range places {
			values[index] = columns[place]
		}
		return values
	}
}

// openLayer starts a Select over rows, and returns their columns.
func (r *resolver) openLayer(name string, rows relation.Relation) []*query.Expr {
	item := r.Item(name, r.sel.Pos, rows, relation.Inner)
	r.sel = &relation.Select{Pos: r.sel.Pos, Items: []relation.Item{item}}
	return r.ColumnsOf(item)
}

// sortWindows computes, in one node, the first step and the others of its order.
func (r *resolver) sortWindows() {
	first, all := r.steps[0], slices.Clone(r.steps)
	keys := first.sorted.partition + len(first.sorted.by)
	order := query.Order{By: slices.Clone(first.sorted.by), Limit: query.NoLimit}
	for i, e := range first.reads[:keys] {
		if place := r.Show(r.sel, e); i < first.sorted.partition {
			order.Partition = append(order.Partition, place)
		} else {
			order.By[i-first.sorted.partition].Column = place
		}
	}
	var taken []*step
	r.steps = slices.DeleteFunc(r.steps, func(st *step) bool {
		waits := slices.ContainsFunc(relation.Refs(st.reads...), func(ref *query.Expr) bool {
			return slices.ContainsFunc(all, func(other *step) bool { return other.gives(ref) })
		})
		if waits || !st.sortsLike(first) {
			return false
		}
		w := st.sorted.Window
		if len(st.reads) > keys {
			w.Column = r.Show(r.sel, st.reads[keys])
			w.Step = relation.Values{0: {Op: query.OpColumn, Type: st.reads[keys].Type, Index: w.Column}}.Apply(w.Step)
		}
		if f := &w.Frame; f.ByValue() {
			f.Key, f.From, f.To = r.Show(r.sel, st.reads[keys+1]), r.Show(r.sel, st.reads[keys+2]), r.Show(r.sel, st.reads[keys+3])
		}
		order.Windows, taken = append(order.Windows, w), append(taken, st)
		return true
	})
	rows, at := r.closeLayer()
	columns := r.openLayer(r.Label(rows)+"_windows", relation.Ordered(first.value.Pos, rows, order))
	values := at(columns)
	for i, st := range taken {
		values[st.value.Index] = columns[len(relation.Columns(rows))+i]
	}
	r.replace(values.Apply)
}

func (st *step) sortsLike(other *step) bool {
	a, b := st.sorted, other.sorted
	if a == nil || b == nil || a.partition != b.partition || !slices.Equal(a.by, b.by) {
		return false
	}
	keys := a.partition + len(a.by)
	return slices.EqualFunc(st.reads[:keys], other.reads[:keys], query.Equal)
}

// joinWindow computes an aggregate over a frame as a subquery on the same rows.
func (r *resolver) joinWindow(st *step) {
	rows, at := r.closeLayer()
	frame := r.Item("frame", st.value.Pos, rows, relation.Inner)
	other := slices.Clone(st.reads)
	for i, e := range other {
		other[i] = at(r.ColumnsOf(frame)).Apply(e)
	}
	r.replace(at(r.openLayer("rows", rows)).Apply)
	s := st.aggregate(st.reads, other)
	s.Items = []relation.Item{frame}
	item := r.Item(r.Label(rows)+"_totals", st.value.Pos, r.Build(s), relation.Inner)
	r.sel.Items, r.steps = append(r.sel.Items, item), r.steps[1:]
	r.replace(relation.Values{st.value.Index: r.ColumnsOf(item)[0]}.Apply)
}
