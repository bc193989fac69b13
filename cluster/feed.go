package cluster

import (
	"context"
	"errors"
	"time"

	"github.com/nats-io/nats.go/jetstream"
)

const (
	heartbeat = time.Second
	// prefetch bounds the messages, and so the bytes, on their way to a reader.
	prefetch = 32
)

var (
	errIdle    = errors.New("no message came in time")
	errSkipped = errors.New("a delivery was lost")
)

// feed is a temporary consumer that delivers a stream's messages in order. It
// is thrown away at the first error. The client's own ordered consumer is not
// used, because it cannot be cancelled while it recovers.
type feed struct {
	stream    jetstream.Stream
	name      string
	messages  jetstream.MessagesContext
	delivered uint64
}

func (d *deployment) openFeed(ctx context.Context, stream jetstream.Stream, subjects []string, start uint64) (*feed, error) {
	config := jetstream.ConsumerConfig{
		DeliverPolicy:     jetstream.DeliverByStartSequencePolicy,
		OptStartSeq:       start,
		AckPolicy:         jetstream.AckNonePolicy,
		FilterSubjects:    subjects,
		InactiveThreshold: time.Minute,
		Replicas:          1,
		MemoryStorage:     true,
	}
	f := &feed{stream: stream}
	err := d.retry(ctx, "read "+subjects[0], func(ctx context.Context) error {
		consumer, err := stream.CreateConsumer(ctx, config)
		if err != nil {
			return err
		}
		f.name = consumer.CachedInfo().Name
		f.messages, err = consumer.Messages(jetstream.PullMaxMessages(prefetch),
			jetstream.PullHeartbeat(heartbeat), jetstream.WithMessagesErrOnMissingHeartbeat(true))
		return err
	})
	if err != nil {
		return nil, err
	}
	return f, nil
}

// next returns a message and its stream sequence, or errIdle after waiting.
func (f *feed) next(ctx context.Context, wait time.Duration) (jetstream.Msg, uint64, error) {
	if wait != forever {
		var cancel context.CancelFunc
		ctx, cancel = context.WithTimeout(ctx, wait)
		defer cancel()
	}
	msg, err := f.messages.Next(jetstream.NextContext(ctx))
	if errors.Is(err, context.DeadlineExceeded) {
		return nil, 0, errIdle
	}
	if err != nil {
		return nil, 0, err
	}
	meta, err := msg.Metadata()
	if err != nil {
		return nil, 0, err
	}
	if f.delivered++; meta.Sequence.Consumer != f.delivered {
		return nil, 0, errSkipped
	}
	return msg, meta.Sequence.Stream, nil
}

func (f *feed) close() {
	f.messages.Stop()
	// The server that held the consumer may be gone, so nothing waits for this.
	// A consumer that is not deleted expires.
	go func() {
		ctx, cancel := context.WithTimeout(context.Background(), firstTimeout)
		defer cancel()
		_ = f.stream.DeleteConsumer(ctx, f.name)
	}()
}
