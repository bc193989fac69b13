package drive

import (
	"bytes"
	"fmt"
	"io"
	"reflect"
	"runtime/debug"

	"github.com/mvivm/mvivm/runtime"
)

// maxEntries ends a runaway enumeration before it takes all memory.
const maxEntries = 2_000_000

// Maintainer is the part of the generated API that no query or flag changes.
type Maintainer interface {
	io.WriterTo
	io.ReaderFrom
}

type methodKey struct{ verb, table string }

// session is a script being played.
type session struct {
	create  func() Maintainer // nil for one of the others
	script  Script
	trace   *Trace
	others  []*session
	m       Maintainer
	view    reflect.Value // m, or the part of it that is read
	methods map[methodKey]reflect.Value

	snapshot     []byte
	subscription *Op
	changes      []Entry
}

// Play plays a script on a maintainer that create makes.
func Play(create func() Maintainer, script Script) (trace Trace) {
	defer func() {
		if r := recover(); r != nil {
			trace.Failure = fmt.Sprintf("panic: %v\n%s", r, debug.Stack())
		}
	}()
	s := &session{create: create, script: script, trace: &trace}
	trace.Others = make([]Trace, len(script.Others))
	for i, other := range script.Others {
		s.others = append(s.others, &session{script: other, trace: &trace.Others[i]})
	}
	s.open()
	defer s.close()
	all := append([]*session{s}, s.others...)
	for _, s := range all {
		s.describe()
	}
	for i, op := range script.Ops {
		for _, s := range all {
			s.changes = s.changes[:0]
		}
		report := s.playWhole(op)
		if script.Quiet && op.Kind < Read {
			continue
		}
		s.record(report)
		for _, other := range s.others {
			if op.Kind == Subscribe || op.Kind == Unsubscribe || op.Kind == Read {
				report = other.play(other.script.Ops[i])
			}
			other.record(report)
		}
	}
	return trace
}

func (s *session) describe() {
	for method := range reflect.TypeOf(s.m).Methods() {
		s.trace.Methods = append(s.trace.Methods, method.Name)
	}
	if s.script.View != "" {
		for method := range s.view.Type().Methods() {
			s.trace.Methods = append(s.trace.Methods, method.Name)
		}
	}
	if all := s.method("All", ""); all.IsValid() {
		s.trace.Types = fieldTypes(all.Type().Out(0).In(0).In(0))
	} else if onChange := s.method("OnChange", ""); onChange.IsValid() {
		s.trace.Types = fieldTypes(onChange.Type().In(0).In(0))
	}
}

// record completes the report of an operation, and adds it to the trace.
func (s *session) record(report Report) {
	report.Changes = append([]Entry(nil), s.changes...)
	if m, ok := s.m.(measured); ok && s.create != nil {
		stats := m.Stats()
		report.Steps, report.Epochs = stats.Steps, stats.Epochs
		report.Deferring, report.Bytes = stats.Deferring, stats.Bytes
	}
	if err := s.err(); err != nil {
		report.Err = err.Error()
	}
	s.trace.Reports = append(s.trace.Reports, report)
}

// measured is any maintainer from which package bundle has not taken Stats.
type measured interface{ Stats() runtime.Stats }

// sharded is a maintainer whose updates are queued, and return nothing.
type sharded interface {
	Ignored() int64 // flushes
	Close() error
}

// playWhole plays an operation, and waits for its effects.
func (s *session) playWhole(op Op) Report {
	m, queues := s.m.(sharded)
	if !queues {
		return s.play(op)
	}
	before := m.Ignored()
	report := s.play(op)
	report.OK = s.m.(sharded).Ignored() == before
	return report
}

func (s *session) close() {
	if m, ok := s.m.(sharded); ok {
		m.Close()
	}
}

func (s *session) open() {
	s.close()
	s.watch(s.create())
	for _, other := range s.others {
		other.watch(s.m)
	}
	if m, ok := s.m.(interface{ Tune(runtime.Tuning) }); ok {
		m.Tune(s.script.Tuning)
	}
}

func (s *session) watch(m Maintainer) {
	s.m, s.methods = m, map[methodKey]reflect.Value{}
	if s.view = reflect.ValueOf(m); s.script.View != "" {
		s.view = s.view.MethodByName(s.script.View).Call(nil)[0]
	}
}

func (s *session) err() error { return s.view.Interface().(interface{ Err() error }).Err() }

// method is not valid when the maintainer lacks it.
func (s *session) method(verb, table string) reflect.Value {
	key := methodKey{verb, table}
	method, ok := s.methods[key]
	if !ok {
		if method = s.view.MethodByName(methodName(verb, table)); !method.IsValid() {
			method = reflect.ValueOf(s.m).MethodByName(methodName(verb, table))
		}
		s.methods[key] = method
	}
	return method
}

func methodName(verb, table string) string {
	if verb == verbs[DeleteByKey] {
		return "Delete" + table + "ByKey"
	}
	return verb + table
}

var verbs = [...]string{Insert: "Insert", Delete: "Delete", Upsert: "Upsert", DeleteByKey: "DeleteByKey",
	Truncate: "Truncate", SetNow: "SetNow"}

func (s *session) play(op Op) (report Report) {
	switch op.Kind {
	case Insert, Delete, Upsert, DeleteByKey, Truncate, SetNow:
		results := s.update(s.method(verbs[op.Kind], op.Table), op)
		report.OK = len(results) > 0 && results[0].Kind() == reflect.Bool && results[0].Bool()
	case Load:
		load(s.method("Load", op.Table), s.script.Columns[op.Table], op.Rows)
	case Batch, Abandon:
		batch := s.method("Batch", "").Call(nil)[0]
		for _, op := range op.Ops {
			s.update(batch.MethodByName(methodName(verbs[op.Kind], op.Table)), op)
		}
		if op.Kind == Batch {
			batch.MethodByName("Commit").Call(nil)
		}
	case Save:
		s.snapshot = s.save()
	case Restore:
		if s.snapshot != nil {
			s.restore(s.snapshot)
		}
	case Reopen:
		snapshot := s.save()
		s.open()
		s.restore(snapshot)
		s.subscribe(s.subscription)
		for _, other := range s.others {
			other.subscribe(other.subscription)
		}
	case Subscribe:
		s.subscribe(&op)
	case Unsubscribe:
		s.subscribe(nil)
	case Read:
		return s.read(op)
	case Delay:
		report.Delay = s.delay(op.Limit)
	}
	return report
}

func (s *session) update(method reflect.Value, op Op) []reflect.Value {
	if !method.IsValid() {
		panic(fmt.Sprintf("no method for %v", op))
	}
	switch op.Kind {
	case Truncate:
		return method.Call(nil)
	case DeleteByKey, SetNow:
		return method.Call(parseArgs(method, op.Row))
	}
	return method.Call([]reflect.Value{parseRow(method.Type().In(0), s.script.Columns[op.Table], op.Row)})
}

func load(method reflect.Value, columns []string, rows []Row) {
	seq := reflect.MakeFunc(method.Type().In(0), func(args []reflect.Value) []reflect.Value {
		yield := args[0]
		for _, row := range rows {
			if !yield.Call([]reflect.Value{parseRow(yield.Type().In(0), columns, row)})[0].Bool() {
				break
			}
		}
		return nil
	})
	method.Call([]reflect.Value{seq})
}

func (s *session) save() []byte {
	var b bytes.Buffer
	if n, err := s.m.WriteTo(&b); err != nil || n != int64(b.Len()) {
		panic(fmt.Sprintf("WriteTo = %d, %v, having written %d bytes", n, err, b.Len()))
	}
	return b.Bytes()
}

func (s *session) restore(snapshot []byte) {
	if n, err := s.m.ReadFrom(bytes.NewReader(snapshot)); err != nil || n != int64(len(snapshot)) {
		panic(fmt.Sprintf("ReadFrom = %d, %v, given %d bytes", n, err, len(snapshot)))
	}
}

// subscribe unsubscribes when op is nil.
func (s *session) subscribe(op *Op) {
	s.subscription = op
	onChange := s.method("OnChange", "")
	if !onChange.IsValid() {
		return
	}
	callback := reflect.Zero(onChange.Type().In(0))
	if op != nil {
		callback = yielder(callback.Type(), func(e Entry) bool {
			s.changes = collect(s.changes, e)
			return op.Limit == 0 || len(s.changes) < op.Limit
		})
	}
	onChange.Call([]reflect.Value{callback})
}

func (s *session) read(op Op) (report Report) {
	if all := s.method("All", ""); all.IsValid() {
		report.Rows = entries(all.Call(nil)[0])
	}
	if contains := s.method("Contains", ""); contains.IsValid() {
		for _, row := range op.Rows {
			arg := parseRow(contains.Type().In(0), nil, row)
			report.Contains = append(report.Contains, contains.Call([]reflect.Value{arg})[0].Bool())
		}
	}
	for _, lookup := range op.Lookups {
		if by := s.method(lookup.Method, ""); by.IsValid() {
			report.Lookups = append(report.Lookups, entries(by.Call(parseArgs(by, lookup.Key))[0]))
		}
	}
	return report
}

// delay returns the most steps before a row, between two, or after the last.
func (s *session) delay(limit int) (worst int64) {
	last := s.m.(measured).Stats().Steps
	lap := func() {
		now := s.m.(measured).Stats().Steps
		worst, last = max(worst, now-last), now
	}
	each(s.method("All", "").Call(nil)[0], func(Entry) bool {
		lap()
		limit--
		return limit > 0
	})
	lap()
	return worst
}

// entries lists an iter.Seq2 of rows and multiplicities. It then starts the
// same iterator again and leaves it early, as a loop with a break would.
func entries(seq reflect.Value) (list []Entry) {
	each(seq, func(e Entry) bool {
		list = collect(list, e)
		return true
	})
	seen, stop := 0, min(len(list), 1+len(list)%3)
	each(seq, func(e Entry) bool {
		if seen == stop || e != list[seen] {
			panic(fmt.Sprintf("a second pass, left after %d rows, gave %v as row %d of %v", stop, e, seen, list))
		}
		seen++
		return seen < stop
	})
	if seen != stop {
		panic(fmt.Sprintf("a second pass gave %d rows of %v", seen, list))
	}
	return list
}

func collect(list []Entry, e Entry) []Entry {
	if len(list) == maxEntries {
		panic("too many rows")
	}
	return append(list, e)
}

func each(seq reflect.Value, yield func(Entry) bool) {
	seq.Call([]reflect.Value{yielder(seq.Type().In(0), yield)})
}

// yielder wraps yield as a func(VRow, int64) bool.
func yielder(t reflect.Type, yield func(Entry) bool) reflect.Value {
	return reflect.MakeFunc(t, func(args []reflect.Value) []reflect.Value {
		return []reflect.Value{reflect.ValueOf(yield(Entry{formatRow(args[0]), args[1].Int()}))}
	})
}
