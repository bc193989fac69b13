package cluster

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"time"

	"github.com/nats-io/nats.go/jetstream"
)

// record is a stage's entry in the state bucket. Only the latest epoch can
// change it, and nothing is discarded until it says so.
type record struct {
	Epoch  uint64
	Object string // the checkpoint, or empty before the first
	Cursor Cursor // where the checkpoint's input goes on
	Upload string // a checkpoint that was begun and not committed
}

func (d *deployment) readRecord(ctx context.Context, stage string) (r record, revision uint64, err error) {
	entry, err := d.state.Get(ctx, stage)
	if errors.Is(err, jetstream.ErrKeyNotFound) {
		return record{}, 0, nil
	}
	if err != nil {
		return record{}, 0, err
	}
	return r, entry.Revision(), json.Unmarshal(entry.Value(), &r)
}

// amend changes a stage's record by compare-and-set, so a stale read does no
// harm. It fails with errLeaseLost once a later epoch has written the record.
func (d *deployment) amend(ctx context.Context, stage string, epoch uint64, change func(*record)) (r record, err error) {
	err = d.retry(ctx, "update the record of "+stage, func(ctx context.Context) error {
		var revision uint64
		if r, revision, err = d.readRecord(ctx, stage); err != nil {
			return err
		}
		if r.Epoch > epoch {
			return errLeaseLost
		}
		r.Epoch = epoch
		change(&r)
		encoded, err := json.Marshal(r)
		if err != nil {
			return err
		}
		_, err = d.state.Update(ctx, stage, encoded, revision)
		return err
	})
	return r, err
}

// restore shuts out earlier holders of the stage, and loads its checkpoint.
func (r *run) restore(ctx context.Context) (err error) {
	if r.saved, err = r.amend(ctx, r.stage.name, r.epoch, func(*record) {}); err != nil {
		return err
	}
	r.machine = r.stage.start()
	if r.saved.Object == "" {
		return nil
	}
	var size uint64
	err = r.retry(ctx, "find checkpoint "+r.saved.Object, func(ctx context.Context) error {
		info, err := r.checkpoints.GetInfo(ctx, r.saved.Object)
		if err == nil {
			size = info.Size
		}
		return err
	})
	if err != nil {
		return err
	}
	if err := r.download(ctx, size); err != nil {
		return fmt.Errorf("restore checkpoint %s: %w", r.saved.Object, err)
	}
	return nil
}

// download reads the checkpoint into the machine, which is unusable after an error.
func (r *run) download(ctx context.Context, size uint64) error {
	// The client needs one deadline for the whole download. Allow for 1 MB/s.
	ctx, cancel := context.WithTimeout(ctx, 10*time.Second+time.Duration(size)*time.Microsecond)
	defer cancel()
	object, err := r.checkpoints.Get(ctx, r.saved.Object)
	if err != nil {
		return err
	}
	// A read that is waiting heeds that deadline, but not a cancellation.
	done := make(chan error, 1)
	go func() {
		defer object.Close()
		_, err := r.machine.ReadFrom(object)
		done <- err
	}()
	select {
	case err := <-done:
		return err
	case <-ctx.Done():
		return ctx.Err()
	}
}

// checkpoint saves the stage, whose outputs must all be stored already, and
// then discards what only the previous checkpoint needed.
func (r *run) checkpoint(ctx context.Context) error {
	cursor, previous := r.reader.cursor(), r.saved
	name := fmt.Sprintf("%s.%d.%d", r.stage.name, r.epoch, cursor.Round)
	if previous.Upload != name {
		r.discard(ctx, previous.Upload)
	}
	begun, err := r.amend(ctx, r.stage.name, r.epoch, func(rec *record) { rec.Upload = name })
	if err != nil {
		return err
	}
	r.saved = begun
	if err := r.upload(ctx, name); err != nil {
		return fmt.Errorf("%w %s: %w", errUpload, name, err)
	}
	committed, err := r.amend(ctx, r.stage.name, r.epoch, func(rec *record) { rec.Object, rec.Cursor, rec.Upload = name, cursor, "" })
	if errors.Is(err, errLeaseLost) {
		r.discardUnused(ctx, name)
	}
	if err != nil {
		return err
	}
	r.saved = committed
	r.discard(ctx, previous.Object)
	return r.trim(ctx)
}

// errUpload marks a failure that leaves the previous checkpoint in force.
var errUpload = errors.New("cannot upload checkpoint")

func (r *run) upload(ctx context.Context, name string) error {
	in, out := io.Pipe()
	written := make(chan struct{})
	go func() {
		defer close(written)
		_, err := r.machine.WriteTo(out)
		out.CloseWithError(err)
	}()
	options := &jetstream.ObjectMetaOptions{ChunkSize: uint32(min(r.room(), segmentBytes))}
	_, err := r.checkpoints.Put(ctx, jetstream.ObjectMeta{Name: name, Opts: options}, in)
	in.Close()
	<-written
	return err
}

// discardUnused deletes an upload whose commit was refused. An attempt whose
// reply was lost may have committed it after all, so the record decides.
func (r *run) discardUnused(ctx context.Context, name string) {
	rec, _, err := r.readRecord(ctx, r.stage.name)
	if err == nil && rec.Epoch > r.epoch && rec.Object != name {
		r.discard(ctx, name)
	}
}

func (r *run) discard(ctx context.Context, name string) {
	if name == "" {
		return
	}
	err := r.retry(ctx, "delete checkpoint "+name, func(ctx context.Context) error {
		if err := r.checkpoints.Delete(ctx, name); !errors.Is(err, jetstream.ErrObjectNotFound) {
			return err
		}
		return nil
	})
	if err != nil && ctx.Err() == nil {
		r.onError(err)
	}
}

// trim discards the input that every reader's checkpoint covers. Records only
// move forward, so a stale one trims less.
func (r *run) trim(ctx context.Context) error {
	before := r.saved.Cursor.Offset
	if r.stage.in.raw {
		before = r.pastWindow(before)
	}
	for _, name := range r.stage.readers {
		if name == r.stage.name {
			continue
		}
		err := r.retry(ctx, "read the record of "+name, func(ctx context.Context) error {
			rec, _, err := r.readRecord(ctx, name)
			if err == nil {
				before = min(before, rec.Cursor.Offset)
			}
			return err
		})
		if err != nil {
			return err
		}
	}
	return r.purge(ctx, r.stage.in.stream, r.stage.in.filter, before)
}

// mark is how far a gate had read at some time.
type mark struct {
	at     time.Time
	offset uint64
}

// pastWindow notes the gate's offset, and returns one that it had reached a
// whole duplicate window ago. Newer updates must stay in the stream, since a
// restarted server learns from them which ids it has seen.
func (r *run) pastWindow(offset uint64) (old uint64) {
	r.marks = append(r.marks, mark{time.Now(), offset})
	for len(r.marks) > 0 && time.Since(r.marks[0].at) > r.updates.CachedInfo().Config.Duplicates {
		old, r.marks = r.marks[0].offset, r.marks[1:]
	}
	return old
}
