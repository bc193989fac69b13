package cluster

import (
	"fmt"
	"strconv"

	"github.com/nats-io/nats.go/jetstream"

	"github.com/mvivm/mvivm/runtime/shard"
)

// kind is a kind of stage.
type kind string

const (
	gate   kind = "gate"
	cell   kind = "cell"
	merger kind = "merger"
)

func (k kind) name(index int) string { return fmt.Sprintf("%s-%d", k, index) }

// stage is a stage and the lanes around it.
type stage struct {
	kind  kind
	name  string
	start func() shard.Stage

	in       source
	out      jetstream.Stream
	outLanes []string
	// readers names the stages that read in, this one among them.
	readers []string
}

func (v *View[Row]) stages() []*stage {
	var stages []*stage
	cells := v.grid.Cells()
	gateNames := numbered(string(gate)+"-", v.gates)
	updates := v.subject("updates")
	for g, name := range gateNames {
		s := &stage{
			kind: gate, name: name, readers: gateNames, out: v.work,
			start: func() shard.Stage { return v.program.Gate(v.grid, g, v.gates) },
			in:    source{stream: v.updates, filter: updates, lanes: []string{updates}, raw: true},
		}
		for c := range cells {
			s.outLanes = append(s.outLanes, v.workPrefix(cell.name(c))+strconv.Itoa(g))
		}
		stages = append(stages, s)
	}

	cellsOut := v.changeSource()
	if v.merged {
		name := merger.name(0)
		cellsOut = lanesUnder(v.work, v.workPrefix(name), cells)
		stages = append(stages, &stage{
			kind: merger, name: name, readers: []string{name}, start: v.program.Merger,
			in: cellsOut, out: v.changes, outLanes: v.changeSource().lanes,
		})
	}
	for c := range cells {
		name := cell.name(c)
		stages = append(stages, &stage{
			kind: cell, name: name, readers: []string{name}, start: v.program.Cell,
			in: lanesUnder(v.work, v.workPrefix(name), v.gates), out: cellsOut.stream, outLanes: cellsOut.lanes[c : c+1],
		})
	}
	return stages
}

func (v *View[Row]) changeSource() source {
	lanes := v.grid.Cells()
	if v.merged {
		lanes = 1
	}
	return lanesUnder(v.changes, v.subject("changes."), lanes)
}

// workPrefix starts the subjects of the lanes that lead to a stage.
func (d *deployment) workPrefix(stage string) string { return d.subject("work." + stage + ".") }

func lanesUnder(stream jetstream.Stream, prefix string, n int) source {
	return source{stream: stream, filter: prefix + "*", lanes: numbered(prefix, n)}
}

func numbered(prefix string, n int) []string {
	names := make([]string, n)
	for i := range names {
		names[i] = prefix + strconv.Itoa(i)
	}
	return names
}
