package run

import (
	"fmt"
	"io"
	"text/tabwriter"
	"time"

	"github.com/mvivm/mvivm/runtime"
)

// refusal is a kind of update that changed nothing.
type refusal struct {
	from   *input
	table  int
	delete bool
}

type tally struct {
	refusal
	count int64
	first uint64 // line
}

// refusals counts duplicates and deletes of missing rows.
type refusals struct {
	job     *job
	tallies []tally
}

func (r *refusals) add(kind refusal, line uint64) {
	for i := range r.tallies {
		if r.tallies[i].refusal == kind {
			r.tallies[i].count++
			return
		}
	}
	t := tally{kind, 1, line}
	r.tallies = append(r.tallies, t)
	// A stream may never end, so its first is told at once.
	if kind.from.live {
		r.tell(t)
	}
}

func (r *refusals) report() {
	for _, t := range r.tallies {
		if !t.from.live || t.count > 1 {
			r.tell(t)
		}
	}
}

func (r *refusals) tell(t tally) {
	table := r.job.query.Tables[t.table]
	what := counted(t.count, "duplicate row") + " of " + table.Name
	if t.delete {
		what = counted(t.count, "delete") + " of a row missing from " + table.Name
	} else if table.Primary {
		what = counted(t.count, "row") + " with a duplicate key in " + table.Name
	}
	if t.count > 1 {
		what += ", the first on this line"
	}
	r.job.console.notef("%s:%d: ignored %s", t.from.name, t.first, what)
}

// statistics is what -stats prints.
type statistics struct {
	runtime.Stats
	elapsed time.Duration
	printed int64
}

func (s *statistics) read(in *replies) {
	s.elapsed = time.Duration(in.int())
	s.Updates, s.Rows, s.Steps, s.Epochs, s.Bytes = in.int(), in.int(), in.int(), in.int(), in.int()
	for range in.int() {
		s.Views = append(s.Views, runtime.ViewStats{Name: in.text(), Rows: in.int(), Bytes: in.int()})
	}
}

func (s *statistics) print(to io.Writer) {
	w := tabwriter.NewWriter(to, 0, 0, 2, ' ', 0)
	fmt.Fprintf(w, "updates\t%s in %v, with reading", grouped(s.Updates), s.elapsed.Round(100*time.Microsecond))
	if s.elapsed > 0 {
		fmt.Fprintf(w, " (%s a second)", grouped(int64(float64(s.Updates)/s.elapsed.Seconds())))
	}
	fmt.Fprintf(w, "\nsteps\t%s (%.1f an update)\n", grouped(s.Steps), float64(s.Steps)/float64(max(s.Updates, 1)))
	fmt.Fprintf(w, "epochs\t%s\n", grouped(s.Epochs))
	fmt.Fprintf(w, "printed\t%s\n", counted(s.printed, "row"))
	fmt.Fprintf(w, "held\t%s\t%s\n", counted(s.Rows, "row"), counted(s.Bytes, "byte"))
	for _, v := range s.Views {
		fmt.Fprintf(w, "  %s\t%s\t%s\n", visible(v.Name), counted(v.Rows, "row"), counted(v.Bytes, "byte"))
	}
	w.Flush()
}
