package cluster

import (
	"cmp"
	"context"
	"errors"
	"sync"

	"github.com/nats-io/nats.go/jetstream"
)

// segmentBytes keeps messages small where the server would allow huge ones.
const segmentBytes = 256 << 10

// writer sends a stage's outputs down its lanes.
type writer struct {
	*deployment
	lanes   []string
	pending []segment
	bytes   int // added since the last flush
}

// newWriter starts at a round, or wherever an earlier holder of the stage got to.
func (d *deployment) newWriter(ctx context.Context, stream jetstream.Stream, lanes []string, round uint64) (*writer, error) {
	w := &writer{deployment: d, lanes: lanes, pending: make([]segment, len(lanes))}
	return w, w.eachLane(func(subject string, pending *segment) error {
		pending.from = position{round: round}
		return d.retry(ctx, "find the end of "+subject, func(ctx context.Context) error {
			msg, err := stream.GetLastMsgForSubject(ctx, subject)
			if errors.Is(err, jetstream.ErrMsgNotFound) {
				return nil
			}
			if err != nil {
				return err
			}
			// This only saves traffic, since readers drop what is sent twice.
			if last, err := decodeSegment(msg.Data); err == nil {
				pending.skip(last.to)
			}
			return nil
		})
	})
}

// add queues a round, with one output per lane.
func (w *writer) add(round uint64, tag byte, outputs [][]byte) {
	for i, output := range outputs {
		pending := &w.pending[i]
		s := segment{from: position{round: round}}
		if len(output) > 0 {
			s.frames = []frame{{s.from, tagged(tag, output)}}
		}
		s.skip(pending.from)
		pending.frames, pending.to = append(pending.frames, s.frames...), position{round: round + 1}
		w.bytes += len(output)
	}
}

// flush returns once the servers have stored every queued round. A lane has one
// message in flight, so that it never has a hole.
func (w *writer) flush(ctx context.Context) error {
	w.bytes = 0
	return w.eachLane(func(subject string, pending *segment) error {
		for !pending.empty() {
			head := pending.cut(min(w.room(), segmentBytes))
			data := head.encode()
			err := w.retry(ctx, "write "+subject, func(ctx context.Context) error {
				_, err := w.js.Publish(ctx, subject, data)
				return err
			})
			if err != nil {
				return err
			}
		}
		pending.frames = nil
		return nil
	})
}

func (w *writer) eachLane(do func(subject string, pending *segment) error) error {
	errs := make([]error, len(w.lanes))
	var group sync.WaitGroup
	for i, subject := range w.lanes {
		group.Go(func() { errs[i] = do(subject, &w.pending[i]) })
	}
	group.Wait()
	return cmp.Or(errs...)
}
