package keys

import (
	"fmt"
	goruntime "runtime"
	"testing"

	"github.com/mvivm/mvivm/runtime"
)

func TestATreeOfLookupsCostsAConstantAtItsRoot(t *testing.T) {
	// Person 0 has every role in half of the deeds, and is everyone's parent.
	steps := func(n int64) (deed, person int64) {
		v := NewParties()
		for i := range n {
			v.InsertPerson(Person{i, 0, fmt.Sprint(i)})
			v.InsertDeed(Deed{i, i % 2 * i, 0, i % 2 * (n - i)})
		}
		start := v.Stats().Steps
		v.InsertDeed(Deed{n, 0, 0, 0})
		v.UpsertDeed(Deed{n, 1, 2, 3})
		v.DeleteDeedByKey(n)
		between := v.Stats().Steps
		v.DeletePersonByKey(0)
		v.InsertPerson(Person{0, 0, "again"})
		rows := int64(0)
		for _, copies := range v.All() {
			rows += copies
		}
		if rows != n {
			t.Errorf("%d deeds give %d rows", n, rows)
		}
		return between - start, v.Stats().Steps - between
	}
	fewDeeds, fewPeople := steps(100)
	manyDeeds, manyPeople := steps(1600)
	if fewDeeds == 0 || manyDeeds != fewDeeds || manyPeople > 17*fewPeople {
		t.Errorf("at 16 times the rows, a deed's %d steps become %d, and a person's %d become %d", fewDeeds, manyDeeds, fewPeople, manyPeople)
	}
}

type measured interface{ Stats() runtime.Stats }

// weigh returns what a maintainer says that it holds, and what the collector finds.
func weigh(build func() measured) (stated, real int64) {
	heap := func() int64 {
		var m goruntime.MemStats
		goruntime.GC()
		goruntime.GC() // the first only empties sync.Pools into their reserve
		goruntime.ReadMemStats(&m)
		return int64(m.HeapAlloc)
	}
	before := heap()
	v := build()
	real = heap() - before
	return v.Stats().Bytes, real
}

func longText(i int64) string { return fmt.Sprintf("n%0239d", i) }

func TestBytesAreThoseOfTheHeap(t *testing.T) {
	const n = 12_000
	for name, build := range map[string]func() measured{
		"stored result": func() measured {
			v := NewParties()
			for i := range int64(n) {
				v.InsertPerson(Person{i, i / 2, longText(i)})
				v.InsertDeed(Deed{i, i, i / 3, i / 5})
			}
			return v
		},
		"groups": func() measured {
			v := NewNamesakes()
			for i := range int64(n) {
				v.InsertPerson(Person{i, 0, longText(i)})
			}
			return v
		},
		"database": func() measured {
			v := NewArchive()
			for i := range int64(n) {
				v.InsertLetter(Letter{i, longText(i)})
				v.InsertScrap(Scrap{longText(i)})
			}
			return v
		},
		// Most people leave soon. The names of those who stay must not keep their neighbours' alive.
		"survivors": func() measured {
			v := NewParties()
			for i := range int64(10 * n) {
				v.InsertPerson(Person{i, i, longText(i)})
				if i%30 == 0 {
					v.InsertDeed(Deed{i, i, i, i})
				}
				if gone := i - n/2; gone%30 != 0 {
					v.DeletePersonByKey(gone)
				}
			}
			return v
		},
	} {
		stated, real := weigh(build)
		if t.Logf("%s: %d bytes stated, %d found", name, stated, real); stated < real*85/100 || stated > real*105/100 {
			t.Errorf("%s: Stats is far from the heap", name)
		}
	}
}
