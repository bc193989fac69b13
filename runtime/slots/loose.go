package slots

import (
	"math/bits"
	"reflect"
	"strings"
	"sync"
	"unsafe"

	"github.com/mvivm/mvivm/runtime"
)

// LooseText measures the strings that some maintainers or containers hold outside their
// pools. It takes pointers to them, and visits every row that has such a string. Rows often
// share their text, with each other or with a pool, so it goes by addresses and not by lengths.
func LooseText(holders ...any) runtime.ViewStats {
	c := census{seen: map[unsafe.Pointer]reflect.Type{}}
	for _, h := range holders {
		c.visit(reflect.ValueOf(h))
	}
	for last := len(c.waiting) - 1; last >= 0; last = len(c.waiting) - 1 {
		next := c.waiting[last]
		c.waiting = c.waiting[:last]
		c.visit(next)
	}
	for i := 0; len(c.text) > 0 && i < len(c.pools); i++ {
		for s := range c.pools[i].memory {
			c.text.mark(s, false)
		}
	}
	return runtime.Size("text", 0, c.text.bytes())
}

// memory yields all that the pool's strings lie in.
func (p *Texts) memory(yield func(string) bool) {
	for id := range p.listed.last {
		if !yield(p.listed.At(id + 1).text) {
			return
		}
	}
	for id := range p.arena.pages.last {
		if records := p.arena.pages.At(id + 1).records; records != nil && !yield(unsafe.String(&records[0], pageSize)) {
			return
		}
	}
}

// A census finds strings and pools.
type census struct {
	text  wordSet
	pools []*Texts
	// What a pointer leads to waits for its turn, since a chain of them can be long.
	seen    map[unsafe.Pointer]reflect.Type
	waiting []reflect.Value
}

func (c *census) visit(v reflect.Value) {
	switch v.Kind() {
	case reflect.String:
		c.text.mark(v.String(), true)
	case reflect.Pointer:
		if at := v.UnsafePointer(); at != nil && c.seen[at] != v.Type() {
			c.seen[at], c.waiting = v.Type(), append(c.waiting, v.Elem())
		}
	case reflect.Slice, reflect.Array:
		for i := range v.Len() {
			c.visit(v.Index(i))
		}
	case reflect.Struct:
		if v.Type() == poolType {
			c.pools = append(c.pools, (*Texts)(v.Addr().UnsafePointer()))
			return
		}
		for _, i := range textFields(v.Type()) {
			c.visit(v.Field(i))
		}
	}
}

var (
	poolType    = reflect.TypeFor[Texts]()
	runtimePath = reflect.TypeFor[runtime.Stats]().PkgPath()
	knownFields sync.Map // the answers of textFields
)

// textFields lists the fields of a struct that can lead to a string.
func textFields(t reflect.Type) (fields []int) {
	if known, ok := knownFields.Load(t); ok {
		return known.([]int)
	}
	for i := range t.NumField() {
		if leadsToText(t.Field(i).Type, t, map[reflect.Type]bool{}) {
			fields = append(fields, i)
		}
	}
	knownFields.Store(t, fields)
	return fields
}

// leadsToText tells that of a type within a struct. Only the runtime's own pointers and
// slices are followed: those of a user's aggregate may lead to what others are changing.
func leadsToText(t, within reflect.Type, tried map[reflect.Type]bool) bool {
	switch t.Kind() {
	case reflect.Pointer, reflect.Slice:
		return t.Name() == "" && strings.HasPrefix(within.PkgPath(), runtimePath) && leadsToText(t.Elem(), within, tried)
	case reflect.Array:
		return leadsToText(t.Elem(), within, tried)
	case reflect.Struct:
		if tried[t] {
			return false
		}
		tried[t] = true
		for i := range t.NumField() {
			if leadsToText(t.Field(i).Type, t, tried) {
				return true
			}
		}
	}
	return t.Kind() == reflect.String
}

// A wordSet has a bit for every eight bytes of memory, in runs of 64.
type wordSet map[uintptr]uint64

// mark adds the words that a string lies in, or removes them.
func (w *wordSet) mark(s string, add bool) {
	if s == "" {
		return
	}
	if *w == nil {
		*w = wordSet{}
	}
	start := uintptr(unsafe.Pointer(unsafe.StringData(s)))
	for word, last := start/8, (start+uintptr(len(s))-1)/8; word <= last; word += 64 - word%64 {
		run := ^uint64(0) >> (63 - min(last-word, 63)) << (word % 64)
		if add {
			(*w)[word/64] |= run
		} else if held := (*w)[word/64]; held != 0 {
			(*w)[word/64] = held &^ run
		}
	}
}

func (w wordSet) bytes() (n int) {
	for _, run := range w {
		n += 8 * bits.OnesCount64(run)
	}
	return n
}
