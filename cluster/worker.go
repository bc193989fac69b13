package cluster

import (
	"cmp"
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"strings"
	"sync"
	"time"

	"github.com/nats-io/nats.go"
)

// WorkConfig tunes one worker. The zero value is ready to use.
type WorkConfig struct {
	// MaxCells is the most cells that this worker takes, however few workers
	// are left. Give all workers the same value. Zero means no limit.
	MaxCells int
	// CheckpointEvery is how long a stage may go unsaved; a minute by default.
	CheckpointEvery time.Duration
}

// handoverTime bounds the last checkpoint of a stage that is given up.
const handoverTime = 30 * time.Second

const workerPrefix = "worker."

// Work runs this worker's share of the view's stages. It takes those that have
// no holder, and gives some up when more workers arrive. When ctx ends, it
// checkpoints and releases its stages, and returns nil. It returns an error
// only if the connection closes or the configuration is wrong.
func (v *View[Row]) Work(ctx context.Context, config WorkConfig) error {
	if config.MaxCells < 0 || config.CheckpointEvery < 0 {
		return errors.New("cluster: MaxCells and CheckpointEvery must not be negative")
	}
	config.CheckpointEvery = cmp.Or(config.CheckpointEvery, time.Minute)
	w := &worker{
		deployment: v.deployment, config: config, stages: v.stages(), held: map[*stage]*tenure{},
		presence: lease{deployment: v.deployment, key: workerPrefix + rand.Text()},
	}
	ctx, cancel := context.WithCancel(ctx)
	defer w.presence.release(ctx)
	defer w.group.Wait()
	defer cancel()
	for {
		err := w.retry(ctx, "look for work", func(attempt context.Context) error { return w.balance(ctx, attempt) })
		if w.js.Conn().IsClosed() {
			return fmt.Errorf("cluster: %w", nats.ErrConnectionClosed)
		}
		if err != nil && ctx.Err() == nil {
			w.onError(err)
		}
		if !sleep(ctx, w.leaseTime()/4) {
			return nil
		}
	}
}

type worker struct {
	*deployment
	config   WorkConfig
	stages   []*stage
	presence lease // lets the other workers count this one
	held     map[*stage]*tenure
	group    sync.WaitGroup
}

// tenure is the worker's handle on a stage that it runs.
type tenure struct {
	giveUp context.CancelFunc
	done   chan struct{}
}

// balance brings the worker to its share of each kind of stage. Requests use
// attempt, and the stages that it starts live under ctx.
func (w *worker) balance(ctx, attempt context.Context) error {
	revision, err := w.leases.Put(attempt, w.presence.key, nil)
	if err != nil {
		return err
	}
	w.presence.revision = revision
	taken, err := w.heldKeys(attempt)
	if err != nil {
		return err
	}
	room := w.shares(taken)
	for _, s := range w.stages {
		if t := w.held[s]; t != nil {
			select {
			case <-t.done:
				delete(w.held, s)
			default:
				if room[s.kind]--; room[s.kind] < 0 {
					t.giveUp()
				}
			}
		}
	}
	for _, s := range w.stages {
		if w.held[s] != nil || taken[s.name] || room[s.kind] <= 0 {
			continue
		}
		l, err := w.acquire(attempt, s.name, w.presence.key)
		if err != nil {
			return err
		}
		if l != nil {
			room[s.kind]--
			w.start(ctx, s, l)
		}
	}
	return nil
}

// shares divides each kind of stage among the live workers, rounding up.
func (w *worker) shares(taken map[string]bool) map[kind]int {
	workers := 1
	for key := range taken {
		if strings.HasPrefix(key, workerPrefix) && key != w.presence.key {
			workers++
		}
	}
	shares := map[kind]int{}
	for _, s := range w.stages {
		shares[s.kind]++
	}
	for k, n := range shares {
		shares[k] = (n + workers - 1) / workers
	}
	if w.config.MaxCells > 0 {
		shares[cell] = min(shares[cell], w.config.MaxCells)
	}
	return shares
}

func (w *worker) start(ctx context.Context, s *stage, l *lease) {
	reading, giveUp := context.WithCancel(ctx)
	t := &tenure{giveUp: giveUp, done: make(chan struct{})}
	w.held[s] = t
	w.group.Go(func() {
		defer close(t.done)
		defer giveUp()
		w.hold(reading, giveUp, s, l)
	})
}

// hold runs a stage and renews its lease, until either ends.
func (w *worker) hold(reading context.Context, giveUp context.CancelFunc, s *stage, l *lease) {
	ctx, abort := context.WithCancel(context.WithoutCancel(reading))
	defer context.AfterFunc(reading, func() {
		sleep(ctx, handoverTime)
		abort()
	})()
	renewing := make(chan struct{})
	go func() {
		defer close(renewing)
		if err := l.keep(ctx); errors.Is(err, errLeaseLost) {
			w.onError(err)
		}
		abort()
		giveUp()
	}()

	r := &run{deployment: w.deployment, stage: s, epoch: l.epoch, every: w.config.CheckpointEvery}
	if err := r.serve(ctx, reading); err != nil && reading.Err() == nil && !w.js.Conn().IsClosed() {
		w.onError(fmt.Errorf("%s stopped: %w", s.name, err))
		if errors.Is(err, ErrFault) {
			<-reading.Done() // another worker would only fail the same way
		}
	}
	abort()
	<-renewing
	l.release(ctx)
}
