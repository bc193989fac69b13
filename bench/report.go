package main

import (
	"fmt"
	"io"
	"math"
	"os"
	"regexp"
	"runtime"
	"strconv"
	"strings"
	"time"
)

// A table is one kind of figure, in the order of printing.
type table int

const (
	keyTable table = iota
	keyHeapTable
	pauseTable
	variantTable
	lookupTable
	keyLoadTable
	tenfoldTable
	earlierTable
	folderTable
	starTable
	speedTable
	clusteredTable
	listTable
	loadTable
	hubTable
	hubGrowthTable
	hostileTable
	heapTable
	storedTable
	shrinkTable
	allocationTable
	growthTable
	tableCount
)

// tables gives each table the name of its block in a page, and its headings.
var tables = [tableCount]struct{ block, title, columns string }{
	keyTable:        {"keys", "Joins on keys: time per update", "Plain maps | `-prune` | Speed-up | Default flags | With a subscriber"},
	keyHeapTable:    {"keys-heap", "Joins on keys: heap, and a full collection", "Plain maps | `-prune` | Relative size | Default flags | Collection: maps | `-prune` | Default flags"},
	pauseTable:      {"pause", "Joins on keys: the slowest update", "Plain maps | `-prune` | Default flags"},
	variantTable:    {"variant", "Joins on keys: the cost of a clause", "Without | With | Relative time"},
	lookupTable:     {"lookup", "Joins on keys: time per lookup", "Plain maps | `-prune` | Speed-up"},
	keyLoadTable:    {"bulk", "Joins on keys: time per loaded row", "One by one | `Load` | Speed-up"},
	tenfoldTable:    {"tenfold", "Joins on keys: ten times the rows", "Smaller | Larger | Relative time | Maps, larger | Heap, larger | Maps' heap"},
	earlierTable:    {"earlier", "Joins on keys: an earlier generator", "Earlier | Now | Speed-up | With a subscriber: earlier | Now | Speed-up"},
	folderTable:     {"folder", "The views of a folder", "Rows in | Rows out | Insert | Churn | Heap | Against the smaller input: insert | churn"},
	starTable:       {"star", "A star join: time per update", "Updates timed | Baseline | Generated | Speed-up"},
	speedTable:      {"speed", "Graphs: time per update", "Updates timed | Baseline | Generated | Speed-up | `-engine eager` | Epochs"},
	clusteredTable:  {"clustered", "A clustered graph: time per insert", "Triangles per edge | Baseline | Generated | Speed-up | Baseline's heap | Heap"},
	listTable:       {"enumerate", "Time per enumerated row", "Rows | Baseline | Baseline, not inlined | Generated | Relative speed"},
	loadTable:       {"load", "Graphs: time per loaded row", "One by one | `Load` | Speed-up"},
	hubTable:        {"hub", "Hub toggles", "Edges | Baseline | `eager` | `auto` | Epochs | Speed-up over baseline"},
	hubGrowthTable:  {"hub-growth", "Hub toggles as the graph grows tenfold", "Smaller | Larger | Relative time"},
	hostileTable:    {"hostile", "Streams that are hard on the governor", "Stream | `eager` | `auto` | Epochs | Relative time"},
	heapTable:       {"heap", "Graphs: heap", "Baseline | Generated | Relative size"},
	storedTable:     {"stored", "A stored result", "Rows | Time per insert | Heap | Bytes per row | In nested maps"},
	shrinkTable:     {"shrink", "Heap after deleting nine rows in ten", "Fresh load | After deletes | Relative size"},
	allocationTable: {"allocations", "Allocations once warm, in all", "Updates | Baseline | Generated"},
	growthTable:     {"growth", "Growth and latency", "Inserts | Mean | Median | 99.9th | Worst | Heap | Bytes per edge"},
}

// A report collects a run's findings.
type report struct {
	progress io.Writer
	rows     [tableCount][]string
	settings []string // the flags that bear on the figures
	notes    [tableCount][]string
	curve    []hubPoint // what the plots show
	bars     []bar
}

func (r *report) add(t table, name string, cells ...string) {
	line := "| " + name + " | " + strings.Join(cells, " | ") + " |"
	r.rows[t] = append(r.rows[t], line)
	fmt.Fprintf(r.progress, "  %s %s\n", line, tables[t].title)
}

// caption says how a table's figures were taken.
func (r *report) caption(t table) string {
	text := fmt.Sprintf("%s, %d cores, %s/%s, %s", cpuModel(), runtime.NumCPU(), runtime.GOOS, runtime.GOARCH, runtime.Version())
	if len(r.settings) > 0 {
		text += ", `" + strings.Join(r.settings, " ") + "`"
	}
	return strings.Join(append([]string{text + "."}, r.notes[t]...), " ")
}

func (t table) markdown(rows, captions []string) string {
	columns := tables[t].columns
	text := fmt.Sprintf("| Measurement | %s |\n|---|%s\n%s\n\n", columns, strings.Repeat("--:|", strings.Count(columns, "|")+1), strings.Join(rows, "\n"))
	for _, c := range captions {
		text += "<sub>" + c + "</sub>\n"
	}
	return text
}

func (r *report) markdown() string {
	var w strings.Builder
	for t := range tableCount {
		if len(r.rows[t]) > 0 {
			fmt.Fprintf(&w, "### %s\n\n%s\n", tables[t].title, t.markdown(r.rows[t], []string{r.caption(t)}))
		}
	}
	return w.String()
}

func cpuModel() string {
	info, _ := os.ReadFile("/proc/cpuinfo") // only Linux has it
	if m := regexp.MustCompile(`(?m)^model name\s*:\s*(.+)$`).FindSubmatch(info); m != nil {
		return string(m[1])
	}
	return "an unidentified CPU"
}

type integer interface{ int | int64 | uint64 }

func ratio(a, b time.Duration) float64 { return float64(a) / float64(b) }

// figure prints a number with two decimals, or fewer as it grows.
func figure(x float64) string {
	switch {
	case x < 10:
		return fmt.Sprintf("%.2f", x)
	case x < 100:
		return fmt.Sprintf("%.1f", x)
	}
	return grouped(int64(math.Round(x)))
}

func each[N integer](total time.Duration, n N) string {
	return nanoseconds(float64(total) / float64(n))
}

func nanoseconds(ns float64) string {
	switch {
	case ns < 1e3:
		return figure(ns) + " ns"
	case ns < 1e6:
		return figure(ns/1e3) + " µs"
	}
	return figure(ns/1e6) + " ms"
}

func times(x float64) string { return figure(x) + "×" }

func megabytes(bytes float64) string { return figure(bytes/1e6) + " MB" }

// grouped prints a count with commas between thousands.
func grouped[N integer](n N) string {
	if n < 1000 {
		return fmt.Sprint(n)
	}
	return fmt.Sprintf("%s,%03d", grouped(n/1000), n%1000)
}

// short prints a size for a measurement's name.
func short(n int) string {
	switch {
	case n%1_000_000 == 0:
		return strconv.Itoa(n/1_000_000) + "M"
	case n%1000 == 0:
		return strconv.Itoa(n/1000) + "k"
	}
	return strconv.Itoa(n)
}
