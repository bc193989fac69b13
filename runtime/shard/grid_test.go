package shard

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/mvivm/mvivm/runtime"
)

var triangle = Shape{Axes: []Axis{{1, 3}, {1, 3}, {1, 3}}, Atoms: [][]int{{0, 1}, {1, 2}, {0, 2}}}

// Deployed views have stored rows by these numbers. Never update them.
func TestRoutingIsPinned(t *testing.T) {
	var h Hash
	grid := triangle.Grid(512)
	got := fmt.Sprintf("%x %v", []Hash{
		h.Int(0), h.Int(-1), h.Uint(1 << 32).Bool(true), h.Text(""), h.Text("more than eight bytes"), h.Bytes([]byte{1, 2}),
		h.Float(runtime.FloatOf(-1.5)), h.Float(runtime.FloatOf(math.NaN())), h.Time(runtime.InstantAt(1e9, 5)),
	}, []int{grid.Offset(0, h.Int(7)), grid.Offset(1, h.Int(7)), grid.Offset(2, h.Int(7)), h.Int(7).bucket(23)})
	const want = "[e220a8397b1dcdaf e4d971771b652c20 114aea397e20116f e220a8397b1dcdaf e0e50f3ab9e03cc6 " +
		"fb85e2b6b08f13ed 7c93b74568213c50 c72971d82e15bb46 d23612c6b3ff1164] [5 8 128 8]"
	if got != want {
		t.Errorf("got %s, want %s", got, want)
	}
}

func TestSharesArePinned(t *testing.T) {
	for cells, want := range map[int][]int{
		1: {1, 1, 1}, 2: {2, 1, 1}, 4: {2, 2, 1}, 7: {3, 2, 1}, 8: {2, 2, 2}, 16: {4, 2, 2}, 64: {4, 4, 4}, 512: {8, 8, 8},
	} {
		if got := triangle.Grid(cells).shares; !slices.Equal(got, want) {
			t.Errorf("%d cells: got shares %v, want %v", cells, got, want)
		}
	}
	if got := (Shape{Atoms: [][]int{nil}}).Grid(8).Cells(); got != 1 {
		t.Errorf("a query without axes uses %d cells", got)
	}
}

func TestRowsOfAResultMeetInOneCell(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	for cells := 1; cells <= MaxCells; cells += 1 + cells/4 {
		grid := triangle.Grid(cells)
		if grid.Cells() > cells || grid.Cells() <= cells/2 {
			t.Fatalf("%d of %d cells are used", grid.Cells(), cells)
		}
		for range 50 {
			values := []uint64{random.Uint64(), random.Uint64(), random.Uint64()}
			arrivals := make([]int, grid.Cells())
			for atom, axes := range triangle.Atoms {
				first := 0
				for _, axis := range axes {
					first += grid.Offset(axis, Hash(0).Uint(values[axis]))
				}
				for _, offset := range grid.Spread(atom) {
					arrivals[first+offset]++
				}
			}
			slices.Sort(arrivals)
			if slices.Index(arrivals, 3) != len(arrivals)-1 {
				t.Fatalf("%d cells: the three rows arrive as %v", cells, arrivals)
			}
		}
	}
}

func TestOrderingMergesAnyNumberOfGates(t *testing.T) {
	random := rand.New(rand.NewPCG(2, 2))
	var order ordering
	for gates := 1; gates <= 17; gates++ {
		routed := make([][][]delivery, gates)
		for g := range routed {
			routed[g] = make([][]delivery, 1)
		}
		var want []delivery
		for i := range random.IntN(60) {
			run := &routed[random.IntN(gates)][0]
			*run, want = append(*run, deliver(i, 1)), append(want, deliver(i, 1))
		}
		if got := order.merge(routed, 0); !slices.Equal(got, want) {
			t.Fatalf("%d gates: got %v, want %v", gates, got, want)
		}
	}
}
