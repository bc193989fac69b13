// This is the fixed half of the program that TestRandomViews builds. It feeds a
// single and a sharded maintainer the same random calls.
package main

import (
	"fmt"
	"maps"
	"math/rand/v2"
	"os"
	"reflect"
	"strings"
	"time"

	"github.com/mvivm/mvivm/runtime"
	"github.com/mvivm/mvivm/runtime/shard"
)

type pair struct {
	text    string
	single  func() any
	sharded func(shard.Config) any
}

func main() {
	status := 0
	for _, p := range pairs {
		for _, config := range []shard.Config{{Cells: 2, Round: 1}, {Cells: 12, Round: 7}} {
			if err := compare(reflect.ValueOf(p.single()), reflect.ValueOf(p.sharded(config))); err != nil {
				fmt.Printf("%s\non %d cells: %v\n\n", p.text, config.Cells, err)
				status = 1
			}
		}
	}
	os.Exit(status)
}

type bag map[string]int64

// sink returns a function of type t that adds rows to the bag.
func (b bag) sink(t reflect.Type) []reflect.Value {
	return []reflect.Value{reflect.MakeFunc(t, func(args []reflect.Value) []reflect.Value {
		key := fmt.Sprint(args[0])
		if b[key] += args[1].Int(); b[key] == 0 {
			delete(b, key)
		}
		return []reflect.Value{reflect.ValueOf(true)}
	})}
}

func rows(v reflect.Value) bag {
	b := bag{}
	if all := v.MethodByName("All"); all.IsValid() {
		seq := all.Call(nil)[0]
		seq.Call(b.sink(seq.Type().In(0)))
	}
	return b
}

func changes(v reflect.Value) bag {
	b := bag{}
	if subscribe := v.MethodByName("OnChange"); subscribe.IsValid() {
		subscribe.Call(b.sink(subscribe.Type().In(0)))
	}
	return b
}

func failure(v reflect.Value) error { return v.Interface().(interface{ Err() error }).Err() }

func compare(single, sharded reflect.Value) error {
	defer sharded.MethodByName("Close").Call(nil)
	want, got := changes(single), changes(sharded)
	var updates []string
	for m := range single.Type().Methods() {
		if strings.HasPrefix(m.Name, "Insert") || strings.HasPrefix(m.Name, "Delete") || strings.HasPrefix(m.Name, "Upsert") {
			updates = append(updates, m.Name)
		}
	}
	random, inserted := rand.New(rand.NewPCG(1, 1)), map[reflect.Type][]reflect.Value{}
	for i := range 300 {
		name := updates[random.IntN(len(updates))]
		var args []reflect.Value
		for t := range single.MethodByName(name).Type().Ins() {
			arg := reflect.New(t).Elem()
			if old := inserted[t]; len(old) > 0 && strings.HasPrefix(name, "Delete") {
				arg = old[random.IntN(len(old))]
			} else {
				fill(arg, random)
				inserted[t] = append(old, arg)
			}
			args = append(args, arg)
		}
		single.MethodByName(name).Call(args)
		sharded.MethodByName(name).Call(args)
		if failure(single) != nil {
			return nil // a round may pass over the state that failed
		}
		if i%20 != 19 {
			continue
		}
		if err := failure(sharded); err != nil {
			return err
		}
		if !maps.Equal(rows(sharded), rows(single)) || !maps.Equal(got, want) {
			return fmt.Errorf("after %d calls the rows are %v, want %v; the changes are %v, want %v", i+1, rows(sharded), rows(single), got, want)
		}
	}
	return nil
}

func fill(v reflect.Value, random *rand.Rand) {
	switch n := random.IntN(4); {
	case v.Type() == reflect.TypeFor[time.Time]():
		v.Set(reflect.ValueOf(time.Unix(int64(n), 0)))
	case v.Type() == reflect.TypeFor[runtime.Decimal]():
		v.Set(reflect.ValueOf(runtime.NewDecimal(int64(n), 0)))
	case v.CanInt():
		v.SetInt(int64(n))
	case v.CanUint():
		v.SetUint(uint64(n))
	case v.CanFloat():
		v.SetFloat(float64(n) / 2)
	case v.Kind() == reflect.Bool:
		v.SetBool(n > 0)
	case v.Kind() == reflect.String:
		v.SetString("abc"[:n])
	case v.Kind() == reflect.Slice:
		v.SetBytes([]byte("abc")[:n])
	case v.Kind() == reflect.Array:
		fill(v.Index(0), random)
	case v.Kind() == reflect.Struct:
		for i := range v.NumField() {
			fill(v.Field(i), random)
		}
	}
}
