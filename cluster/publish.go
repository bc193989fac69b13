package cluster

import (
	"context"
	"crypto/rand"
	"encoding"
	"errors"
	"fmt"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"
)

// Publish stores updates, a value of the view's generated Updates type, as one
// round, and returns the round's number. They are applied together and in
// order. They must fit in one message: 1 MiB, unless the servers allow more.
//
// Publish retries while the servers are unavailable, for up to a minute. If it
// fails then, the round may or may not have been stored.
func (v *View[Row]) Publish(ctx context.Context, updates encoding.BinaryMarshaler) (round uint64, err error) {
	return v.PublishOnce(ctx, rand.Text(), updates)
}

// PublishOnce is like [View.Publish], but safe to call again after a failure.
// Within the stream's duplicate window, two minutes by default, a second call
// with the same id stores nothing and returns the first call's round.
func (v *View[Row]) PublishOnce(ctx context.Context, id string, updates encoding.BinaryMarshaler) (round uint64, err error) {
	if id == "" {
		return 0, errors.New("cluster: PublishOnce needs an id")
	}
	body, err := updates.MarshalBinary()
	if err != nil {
		return 0, err
	}
	if !v.program.Accepts(body) {
		return 0, fmt.Errorf("cluster: %T holds the updates of another view than %s", updates, v.name)
	}
	if room := v.room(); len(body) > room {
		return 0, fmt.Errorf("cluster: the updates take %d bytes, and a message holds %d; publish fewer at a time: %w",
			len(body), room, nats.ErrMaxPayload)
	}

	// A retry after the duplicate window could store the updates twice.
	ctx, cancel := context.WithTimeout(ctx, v.updates.CachedInfo().Config.Duplicates/2)
	defer cancel()
	data := seal(body)
	err = v.retry(ctx, "publish", func(ctx context.Context) error {
		ack, err := v.js.Publish(ctx, v.subject("updates"), data, jetstream.WithMsgID(id))
		if err == nil {
			round = ack.Sequence
		}
		return err
	})
	return round, err
}
