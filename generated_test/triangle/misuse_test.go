package triangle

import (
	"bytes"
	"fmt"
	"io"
	"iter"
	"strings"
	"testing"
)

// panicOf returns the text of f's panic, or "".
func panicOf(f func()) (text string) {
	defer func() {
		if r := recover(); r != nil {
			text = fmt.Sprint(r)
		}
	}()
	f()
	return ""
}

// updates returns a call of each method that would change g.
func updates(t *testing.T, g graph) map[string]func() {
	var empty bytes.Buffer
	if _, err := NewTriangles().WriteTo(&empty); err != nil {
		t.Fatal(err)
	}
	held, fresh := g.someEdge(), Edge{99, 99}
	batch := g.Batch()
	batch.InsertEdge(fresh)
	return map[string]func(){
		"InsertEdge": func() { g.InsertEdge(fresh) },
		"DeleteEdge": func() { g.DeleteEdge(held) },
		"LoadEdge":   func() { g.LoadEdge(oneEdge(fresh)) },
		"Commit":     batch.Commit,
		"ReadFrom":   func() { g.ReadFrom(bytes.NewReader(empty.Bytes())) },
	}
}

func TestUpdateInsideAllPanics(t *testing.T) {
	eachState(t, func(t *testing.T, g graph) {
		for name, update := range updates(t, g) {
			text := panicOf(func() {
				for range g.All() {
					update()
				}
			})
			if !strings.Contains(text, "All") {
				t.Errorf("%s inside All: the panic is %q", name, text)
			}
		}
		g.check(t)
	})
}

func TestReadInsideAll(t *testing.T) {
	eachState(t, func(t *testing.T, g graph) {
		n := len(rows(g.Triangles))
		for row := range g.All() {
			if !g.Contains(row) || len(rows(g.Triangles)) != n {
				t.Fatalf("a nested read at %v went wrong", row)
			}
			if panicOf(func() { g.InsertEdge(Edge{99, 99}) }) == "" {
				t.Fatal("the end of an inner loop let the outer one update")
			}
		}
		g.check(t)
	})
}

func TestLeavingAllAllowsUpdates(t *testing.T) {
	eachState(t, func(t *testing.T, g graph) {
		unstarted := g.All()
		for range g.All() {
			break
		}
		panicOf(func() {
			for range g.All() {
				panic("the loop's own")
			}
		})
		next, stop := iter.Pull2(g.All())
		next()
		stop()
		g.check(t)

		seen := 0
		for range unstarted {
			seen++
		}
		if want := len(recompute(g.edges)); seen != want {
			t.Errorf("an iterator made before the updates gave %d rows, want %d", seen, want)
		}
	})
}

func TestUseInsideCallbackPanics(t *testing.T) {
	eachState(t, func(t *testing.T, g graph) {
		calls := updates(t, g)
		calls["All"] = func() { rows(g.Triangles) }
		calls["Contains"] = func() { g.Contains(TrianglesRow{}) }
		calls["WriteTo"] = func() { g.WriteTo(io.Discard) }
		e, changes := g.someEdge(), 0
		g.OnChange(func(TrianglesRow, int64) bool {
			changes++
			for name, call := range calls {
				if text := panicOf(call); !strings.Contains(text, "callback") {
					t.Errorf("%s inside a callback: the panic is %q", name, text)
				}
			}
			return false
		})
		g.DeleteEdge(e)
		batch := g.Batch()
		batch.InsertEdge(e)
		batch.Commit()
		if changes != 2 {
			t.Errorf("the callback ran %d times, want 2", changes)
		}
		g.check(t)
	})
}

func TestCallbackPanics(t *testing.T) {
	for _, name := range []string{"InsertEdge", "DeleteEdge", "LoadEdge", "Commit", "ReadFrom"} {
		t.Run(name, func(t *testing.T) {
			eachState(t, func(t *testing.T, g graph) {
				update, held := updates(t, g)[name], g.someEdge()
				g.OnChange(func(TrianglesRow, int64) bool { panic("the callback's own") })
				if text := panicOf(update); text != "the callback's own" {
					t.Fatalf("the panic is %q", text)
				}
				if g.Err() != nil {
					if served := rows(g.Triangles); served != nil {
						t.Errorf("with Err set, All() = %v", served)
					}
					return
				}
				// It is whole: as it was before the update, or as it should be after.
				if !g.right() {
					switch name {
					case "DeleteEdge":
						delete(g.edges, held)
					case "ReadFrom":
						clear(g.edges)
					default:
						g.edges[Edge{99, 99}] = true
					}
				}
				g.check(t)
			})
		})
	}
}

func TestLoadFromPanickingSource(t *testing.T) {
	eachState(t, func(t *testing.T, g graph) {
		text := panicOf(func() {
			g.LoadEdge(func(yield func(Edge) bool) {
				yield(Edge{99, 99})
				panic("the source's own")
			})
		})
		if text != "the source's own" {
			t.Fatalf("the panic is %q", text)
		}
		if g.Err() == nil {
			if !g.right() {
				g.edges[Edge{99, 99}] = true
			}
			g.check(t)
		}
	})
}
