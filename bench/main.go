// Bench measures generated maintainers against hand-written ones, checks every
// answer, and prints the figures as Markdown tables.
//
// Usage:
//
//	go run ./bench [-data DIR] [-folder DIR [-smaller DIR]] [-run REGEXP] [-scale X] [-rounds N] [-cputime] [-cpuprofile FILE] [-doc PAGE] [-list]
//
// The method is in docs/performance.md. A wrong answer ends the run with status 1.
package main

import (
	"errors"
	"flag"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"time"

	"github.com/mvivm/mvivm/bench/internal/row"
	"github.com/mvivm/mvivm/bench/internal/stream"
)

// A bench is one run: its settings, inputs and findings.
type bench struct {
	scale       float64
	rounds      int // the fewest that a race takes
	cpuTime     bool
	processTime bool          // while a job runs alone
	patience    time.Duration // how long a race goes on starting new rounds
	profile     *profile      // nil unless profiling
	wiki        []row.Edge    // nil when the file is absent
	graphs      map[int][]row.Edge
	report
}

// A job takes one measurement, and adds rows under its name to the tables.
type job struct {
	name string
	run  func(name string) error
}

func (b *bench) jobs() []job {
	return slices.Concat(b.keyJobs(), b.pauseJobs(), b.variantJobs(), b.lookupJobs(), b.bulkJobs(), b.tenfoldJobs(), b.earlierJobs(),
		b.starJobs(), b.speedJobs(), []job{b.clusteredJob(), b.storedJob()}, b.listJobs(), b.hubJobs(), b.hostileJobs(),
		b.loadJobs(), b.allocationJobs(), b.shrinkJobs(), b.growthJobs())
}

// size scales the size of a generated input.
func (b *bench) size(n int) int { return max(int(float64(n)*b.scale), 200) }

// A source is a graph, made when a job first asks for it.
type source struct {
	name  string
	edges func() []row.Edge
}

// sources returns wiki-Vote, if present, and a power-law graph of n edges before scaling.
func (b *bench) sources(n int) (list []source) {
	if b.wiki != nil {
		list = append(list, source{"wiki", func() []row.Edge { return b.wiki }})
	}
	return append(list, b.powerLaw(n))
}

func (b *bench) powerLaw(n int) source {
	n = b.size(n)
	return source{"power-" + short(n), func() []row.Edge {
		if b.graphs[n] == nil {
			b.graphs[n] = stream.PowerLaw(n, stream.Sparse)
		}
		return b.graphs[n]
	}}
}

func (b *bench) run(jobs []job, progress io.Writer) error {
	b.graphs, b.progress = map[int][]row.Edge{}, progress
	for _, j := range jobs {
		start := time.Now()
		if err := j.run(j.name); err != nil {
			return fmt.Errorf("%s: %w", j.name, err)
		}
		fmt.Fprintf(progress, "%s took %.1f s\n", j.name, time.Since(start).Seconds())
	}
	return nil
}

type options struct {
	data, folder, smaller, cpuprofile, doc string
	rounds                                 int
	pick                                   *regexp.Regexp
	scale                                  float64
	list, cpuTime                          bool
}

func main() {
	var o options
	flag.StringVar(&o.data, "data", os.Getenv("MVIVM_DATA"), "the `folder` that holds wiki-Vote.txt (default $MVIVM_DATA)")
	flag.StringVar(&o.folder, "folder", "", "measure only the views in this `folder`'s views.sql, on its CSV files")
	flag.StringVar(&o.smaller, "smaller", "", "with -folder, compare the times with those on this `folder`'s CSV files")
	flag.Func("run", "take only the measurements whose names match `regexp`", func(s string) (err error) {
		o.pick, err = regexp.Compile(s)
		return err
	})
	flag.BoolVar(&o.list, "list", false, "print the measurements' names and take none")
	flag.Float64Var(&o.scale, "scale", 1, "multiply the sizes of generated inputs by `x`, at most 100")
	flag.IntVar(&o.rounds, "rounds", 0, "race for at least `n` rounds (default 3, or 1 below scale 1)")
	flag.BoolVar(&o.cpuTime, "cputime", false, "measure the thread's CPU time, which is steadier on a busy machine (Linux only)")
	flag.StringVar(&o.cpuprofile, "cpuprofile", "", "write a profile of the default engine's timed work to `file`")
	flag.StringVar(&o.doc, "doc", "", "write the figures taken into this Markdown `page`, and draw their plots beside it")
	flag.Parse()
	if flag.NArg() > 0 || o.rounds < 0 || o.smaller != "" && o.folder == "" || !(o.scale > 0 && o.scale <= 100) {
		flag.Usage()
		os.Exit(2)
	}
	if err := execute(o); err != nil {
		fmt.Fprintln(os.Stderr, "bench:", err)
		os.Exit(1)
	}
}

func execute(o options) (err error) {
	b := &bench{scale: o.scale, rounds: 1, cpuTime: o.cpuTime, patience: time.Duration(min(o.scale*2, 1) * 2 * float64(time.Second))}
	if o.data != "" {
		if b.wiki, err = stream.Read(filepath.Join(o.data, "wiki-Vote.txt")); err != nil && !errors.Is(err, fs.ErrNotExist) {
			return err
		}
	}
	if b.wiki == nil && o.folder == "" {
		fmt.Fprintln(os.Stderr, "bench: skipping the wiki rows: no wiki-Vote.txt in -data or $MVIVM_DATA")
	}
	if o.scale != 1 {
		b.settings = append(b.settings, fmt.Sprint("-scale ", o.scale))
	}
	if o.rounds > 0 {
		b.rounds, b.settings = o.rounds, append(b.settings, fmt.Sprint("-rounds ", o.rounds))
	} else if o.scale >= 1 { // single rounds of the same code differ by up to 30%
		b.rounds = 3
	}
	if o.cpuTime {
		b.settings = append(b.settings, "-cputime")
	}
	jobs := b.jobs()
	if o.folder != "" {
		jobs = []job{b.folderJob(o.folder, o.smaller)}
	}
	if o.pick != nil {
		if jobs = slices.DeleteFunc(jobs, func(j job) bool { return !o.pick.MatchString(j.name) }); len(jobs) == 0 {
			return fmt.Errorf("no measurement matches %q; -list prints their names", o.pick)
		}
	}
	if o.list {
		for _, j := range jobs {
			fmt.Println(j.name)
		}
		return nil
	}
	if o.doc != "" { // a wrong page should not cost a whole run
		if _, err := readPage(o.doc); err != nil {
			return err
		}
	}
	if o.cpuprofile != "" {
		b.profile = new(profile)
		if b.profile.dir, err = os.MkdirTemp("", "mvivm-bench"); err != nil {
			return err
		}
		defer os.RemoveAll(b.profile.dir)
	}
	if err := b.run(jobs, os.Stderr); err != nil {
		return err
	}
	fmt.Print(b.markdown())
	if o.doc != "" {
		err = b.writePage(o.doc, o.pick != nil)
	}
	if b.profile != nil {
		err = errors.Join(err, b.profile.merge(o.cpuprofile))
	}
	return err
}
