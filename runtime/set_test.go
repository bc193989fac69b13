package runtime

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"

	"pgregory.net/rapid"
)

// sampleIDs returns n sorted ids out of the span that begins at start.
func sampleIDs(rng *rand.Rand, n, span int, start ID) []ID {
	ids := make([]ID, n)
	for i, x := range rng.Perm(span)[:n] {
		ids[i] = start + ID(x)
	}
	slices.Sort(ids)
	return ids
}

func commonByMap(runs ...[]ID) []ID {
	counts := map[ID]int{}
	var ids []ID
	for _, run := range runs {
		for _, x := range run {
			if counts[x]++; counts[x] == len(runs) {
				ids = append(ids, x)
			}
		}
	}
	return ids
}

func TestKernelsAtEveryShortLength(t *testing.T) {
	const untouched = 12345
	rng := rand.New(rand.NewPCG(1, 2))
	kernels := map[string]func(dst, a, b []ID) int{"chosen": commonInRuns, "portable": commonPortable}
	for na := 1; na <= 35; na++ {
		for nb := 1; nb <= 140; nb++ {
			// Zero pads short vectors, and the top bit tempts signed comparisons.
			span := max(na, nb) + rng.IntN(nb+1)
			start := []ID{0, 1<<31 - ID(span/2), -ID(span)}[rng.IntN(3)]
			a, b := sampleIDs(rng, na, span, start), sampleIDs(rng, nb, span, start)
			want := commonByMap(a, b)
			for name, kernel := range kernels {
				room := len(want) + kernelSlack
				dst := slices.Repeat([]ID{untouched}, room+1)
				got := dst[:kernel(dst[:room], a, b)]
				if count := kernel(nil, a, b); !slices.Equal(got, want) || count != len(want) || dst[room] != untouched {
					t.Fatalf("%s kernel on %v and %v lists %v and counts %d, want %v", name, a, b, dst, count, want)
				}
			}
		}
	}
}

func TestScanFindsEveryPosition(t *testing.T) {
	ids := make([]ID, 70)
	for i := range ids {
		ids[i] = ID(len(ids) - 1 - i)
	}
	for n := range ids {
		for _, x := range ids {
			if got, want := scan(ids[:n], x), slices.Index(ids[:n], x); got != want {
				t.Fatalf("scan of %d ids for %d = %d, want %d", n, x, got, want)
			}
		}
	}
}

func TestIntersectionsMatchGoMap(t *testing.T) {
	checkStorage(t, func(t *rapid.T) {
		rng := rand.New(rand.NewPCG(rapid.Uint64().Draw(t, "seed"), 0))
		sizes := rapid.SliceOfN(rapid.SampledFrom([]int{3000, 1100, 5000, 600, 40, 5, 1, 0}), 3, 4).Draw(t, "sizes")
		start := rapid.SampledFrom([]ID{0, 1<<32 - 6000}).Draw(t, "start")
		var l SortedLevel
		runs, sets := make([][]ID, len(sizes)), make([]Set, len(sizes))
		for key, n := range sizes {
			runs[key] = sampleIDs(rng, n, rapid.SampledFrom([]int{6000, n}).Draw(t, "span"), start)
			for _, i := range rng.Perm(n) {
				l.Add(ID(key), runs[key][i])
			}
		}
		for key := range sets {
			sets[key] = l.Of(ID(key))
		}
		var dst []ID
		for i := range sets {
			for j := range i + 1 {
				want := commonByMap(runs[i], runs[j])
				dst = Intersect(dst, sets[i], sets[j])
				if count := CountCommon(sets[i], sets[j]); !slices.Equal(dst, want) || count != len(want) {
					t.Fatalf("sets %d and %d share %v, counted as %d, want %v", i, j, dst, count, want)
				}
			}
		}
		if got, want := IntersectAll(dst, sets...), commonByMap(runs...); !slices.Equal(got, want) {
			t.Fatalf("all share %v, want %v", got, want)
		}
	})
}

func TestWarmIntersectionsDoNotAllocate(t *testing.T) {
	var l SortedLevel
	for x := range ID(3000) {
		l.Add(0, x)
		l.Add(1, 2*x)
		l.Add(2, 3*x)
	}
	var two, three []ID
	n := testing.AllocsPerRun(1, func() {
		two = Intersect(two, l.Of(0), l.Of(1))
		three = IntersectAll(three, l.Of(0), l.Of(1), l.Of(2))
	})
	if n != 0 || len(two) != 1500 || len(three) != 500 {
		t.Errorf("%v allocations for %d and %d members", n, len(two), len(three))
	}
}

func BenchmarkKernels(b *testing.B) {
	for _, size := range [][2]int{{3, 5}, {4, 32}, {30, 60}, {30, 120}, {30, 240}, {30, 1000}, {250, 1000}, {1000, 1000}} {
		// Many pairs, or the processor would learn the branches.
		rng := rand.New(rand.NewPCG(1, 2))
		var short, long [251][]ID
		for i := range short {
			short[i], long[i] = sampleIDs(rng, size[0], 4*size[1], 0), sampleIDs(rng, size[1], 4*size[1], 0)
		}
		dst := make([]ID, size[0]+kernelSlack)
		run := func(name string, kernel func(dst, a, b []ID) int) {
			b.Run(fmt.Sprintf("%dx%d/%s", size[0], size[1], name), func(b *testing.B) {
				for i := 0; b.Loop(); i++ {
					kernel(dst, short[i%len(short)], long[i%(len(long)-1)])
				}
			})
		}
		run("chosen", commonInRuns)
		run("portable", commonPortable)
	}
}

func TestPositionMatchesBinarySearch(t *testing.T) {
	ids := make([]ID, 300)
	for i := range ids {
		ids[i] = 1<<31 - 200 + 2*ID(i) // crosses the sign bit
	}
	for n := range ids {
		for x := ids[0] - 1; x <= ids[n]; x++ {
			want, _ := slices.BinarySearch(ids[:n], x)
			if got, portable := position(ids[:n], x), countBelow(ids[:n], int64(x)); got != want || portable != want {
				t.Fatalf("%d among %d ids is at %d, or portably %d, want %d", x, n, got, portable, want)
			}
		}
	}
}
