package cluster

import (
	"context"
	"errors"
	"strings"
	"time"

	"github.com/nats-io/nats.go/jetstream"
)

var errLeaseLost = errors.New("another worker has taken the stage")

// lease is a key that the servers expire unless its holder renews it. It keeps
// workers from repeating each other's work. Safety does not rest on it.
type lease struct {
	*deployment
	key, holder string
	epoch       uint64
	revision    uint64
}

func (d *deployment) leaseTime() time.Duration { return d.leaseStream.CachedInfo().Config.MaxAge }

// acquire returns nil if another worker was first.
func (d *deployment) acquire(ctx context.Context, key, holder string) (*lease, error) {
	revision, err := d.leases.Create(ctx, key, []byte(holder))
	if conflict(err) {
		return nil, nil
	}
	if err != nil {
		return nil, err
	}
	return &lease{deployment: d, key: key, holder: holder, epoch: revision, revision: revision}, nil
}

// keep renews the lease until ctx ends or another worker has it. It holds on
// through an outage, since giving up would only throw the stage's state away.
func (l *lease) keep(ctx context.Context) error {
	for sleep(ctx, l.leaseTime()/3) {
		if err := l.retry(ctx, "renew the lease of "+l.key, l.renew); err != nil {
			return err
		}
	}
	return ctx.Err()
}

func (l *lease) renew(ctx context.Context) error {
	revision, err := l.leases.Update(ctx, l.key, []byte(l.holder), l.revision)
	if err == nil {
		l.revision = revision
	}
	if !conflict(err) {
		return err
	}
	// The lease has expired or been taken, or an earlier reply was lost.
	switch entry, err := l.leases.Get(ctx, l.key); {
	case errors.Is(err, jetstream.ErrKeyNotFound):
		l.revision = 0
	case err != nil:
		return err
	case string(entry.Value()) == l.holder:
		l.revision = entry.Revision()
	case entry.Revision() > l.epoch:
		return errLeaseLost
	}
	return err
}

// release frees the key, unless it has been written since this holder did so.
// Deleting it would leave a marker, which looks held in a listing. A failure
// needs no report, because the lease then expires.
func (l *lease) release(ctx context.Context) {
	ctx, cancel := context.WithTimeout(context.WithoutCancel(ctx), firstTimeout)
	defer cancel()
	if l.revision > 0 {
		_ = l.purge(ctx, l.leaseStream, l.leasePrefix()+l.key, l.revision+1)
	}
}

func (d *deployment) leasePrefix() string { return "$KV." + d.leases.Bucket() + "." }

// heldKeys lists the leases that have not expired, in one request.
func (d *deployment) heldKeys(ctx context.Context) (map[string]bool, error) {
	info, err := d.leaseStream.Info(ctx, jetstream.WithSubjectFilter(d.leasePrefix()+">"))
	if err != nil {
		return nil, err
	}
	held := make(map[string]bool, len(info.State.Subjects))
	for subject := range info.State.Subjects {
		held[strings.TrimPrefix(subject, d.leasePrefix())] = true
	}
	return held, nil
}
