package runtime

import (
	"math"
	"testing"
)

// stream plays updates against a governor of exponent 1/2 over a fixed number of
// rows. An update costs eagerCost outside an epoch, and ten steps inside one.
func stream(t *testing.T, c *Control, updates int, eagerCost int64) (deferred int) {
	t.Helper()
	frames := math.MaxInt
	for range updates {
		for again := c.Due(); again; {
			action, n := c.Decide(0.5, 3, false)
			if again = action == EndEpoch; action == BeginEpoch {
				frames = n
			} else if action == MergeFrames && n >= frames {
				t.Fatalf("asked to merge into frame %d of %d", n, frames)
			}
		}
		if c.deferring {
			c.Steps += 10
			deferred++
		} else {
			c.Steps += eagerCost
		}
	}
	return deferred
}

const governedRows = 1 << 16

func TestGovernorLeavesCheapStreamsAlone(t *testing.T) {
	c := &Control{Rows: governedRows}
	if deferred := stream(t, c, 4*governedRows, int64(math.Sqrt(governedRows))); deferred != 0 {
		t.Fatalf("%d updates were deferred", deferred)
	}
}

func TestGovernorBoundsDearStreams(t *testing.T) {
	c := &Control{Rows: governedRows}
	const updates = 4 * governedRows
	stream(t, c, updates, governedRows)
	// The savings and one overshoot in each half of N updates, and the frames' ten steps.
	if each := c.Steps / updates; each > 20 || c.epochs < 8 {
		t.Fatalf("%d steps per update, in %d epochs", each, c.epochs)
	}
}

func TestGovernorEndsAnEpochSoonAfterABurst(t *testing.T) {
	c := &Control{Rows: governedRows}
	stream(t, c, 8, governedRows)
	if !c.deferring {
		t.Fatal("the burst began no epoch")
	}
	if deferred := stream(t, c, governedRows, 1); deferred > governedRows/100 || c.epochs != 1 {
		t.Fatalf("%d cheap updates were deferred, in %d epochs", deferred, c.epochs)
	}
}
