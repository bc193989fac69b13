package cluster

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"
)

const (
	firstTimeout = 2 * time.Second
	lastTimeout  = 16 * time.Second
	firstPause   = 20 * time.Millisecond
	lastPause    = time.Second
	// Failures shorter than this are the ordinary cost of an election.
	patience = 15 * time.Second
)

// retry repeats an idempotent request until it succeeds or cannot.
func (d *deployment) retry(ctx context.Context, what string, request func(context.Context) error) error {
	timeout, pause, quiet := firstTimeout, firstPause, time.Now()
	for {
		attempt, cancel := context.WithTimeout(ctx, timeout)
		err := request(attempt)
		if attempt.Err() != nil {
			timeout = min(timeout+timeout/2, lastTimeout)
		}
		cancel()
		if err == nil {
			return nil
		}
		err = fmt.Errorf("cluster: %s: %w", what, err)
		if d.js.Conn().IsClosed() || permanent(err) {
			return err
		}
		if !sleep(ctx, pause) {
			if !errors.Is(err, ctx.Err()) {
				err = fmt.Errorf("%w (%w)", err, ctx.Err())
			}
			return err
		}
		pause = min(2*pause, lastPause)
		if time.Since(quiet) > patience {
			d.onError(fmt.Errorf("%w; still trying", err))
			quiet = time.Now()
		}
	}
}

// permanent reports whether asking again would get the same answer.
func permanent(err error) bool {
	return errors.Is(err, errLeaseLost) ||
		errors.Is(err, nats.ErrMaxPayload) ||
		errors.Is(err, jetstream.ErrJetStreamNotEnabledForAccount) ||
		hasCode(err, jetstream.JSErrCodeBadRequest, codeMessageTooLarge, codeReplicasNeedCluster, codeSubjectsOverlap)
}

// Error codes of the server that the client has no names for.
const (
	codeMessageTooLarge     jetstream.ErrorCode = 10054
	codeSubjectsOverlap     jetstream.ErrorCode = 10065
	codeReplicasNeedCluster jetstream.ErrorCode = 10074
)

// conflict reports whether a write expected a revision that is not the latest.
func conflict(err error) bool {
	return hasCode(err, jetstream.JSErrCodeStreamWrongLastSequence, jetstream.JSErrCodeStreamWrongLastSequenceConstant)
}

func hasCode(err error, codes ...jetstream.ErrorCode) bool {
	api, ok := errors.AsType[*jetstream.APIError](err)
	return ok && slices.Contains(codes, api.ErrorCode)
}

// sleep reports false if ctx ends first.
func sleep(ctx context.Context, d time.Duration) bool {
	select {
	case <-ctx.Done():
		return false
	case <-time.After(d):
		return true
	}
}
