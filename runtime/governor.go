package runtime

import "math"

// Tuning adjusts constant factors, never a result or a bound. A zero field means
// its default.
type Tuning struct {
	// FanOut is how many times more updates a frame spans than the one before.
	FanOut int
	// Allowance is c, where each update earns the eager plan c·N^e steps for a
	// maintainer of exponent e.
	Allowance float64
	// Savings caps the unspent steps, as a multiple of N.
	Savings float64
	// CountReads adds the steps of enumerations to [Stats.Steps].
	CountReads bool
}

// The ranks that are not in a frame.
const (
	// Settled is older than every frame.
	Settled = 63
	// Limbo hides a row from every view while it changes places.
	Limbo = -1
)

const (
	defaultFanOut  = 16
	defaultSavings = 2
	// minSavings spares small databases epochs that could gain nothing.
	minSavings = 1024
	minEpoch   = 8
	// creditEvery is how many updates pass between payments into the account.
	creditEvery = 64
	// An epoch first tries to end after N/firstTrial updates. Each time that turns
	// out too soon, the next one waits trialGrowth times as long.
	firstTrial  = 1024
	trialGrowth = 8
)

// Action is what the governor asks of a maintainer before an update.
type Action uint8

// The actions.
const (
	Proceed     Action = iota
	BeginEpoch         // with n frames
	MergeFrames        // empty frames 0 to n-1 into frame n
	EndEpoch           // settle every row, then ask again
)

// governor keeps the eager plan's account, and the clock of an epoch.
type governor struct {
	limit int64 // the account is overdrawn when Steps passes it
	wait  int   // updates left before the next payment
	open  bool  // the account has been filled

	deferring bool
	epochs    int64
	clock     int64 // updates in this epoch
	length    int64 // that the frames can hold
	fanOut    int64
	allowance float64
	trial     int64 // updates after which this epoch may end, if it is paid for
	calm      int64 // updates since the last epoch
}

// Due counts an update, and reports whether to call Decide.
func (c *Control) Due() bool {
	c.wait--
	return c.wait < 0 || c.Steps > c.limit
}

// Refund gives back a step that found a change to report.
func (c *Control) Refund() { c.limit++ }

// discount gives back three quarters of some steps that only count or add, and so
// are several times cheaper than steps that list.
func (c *Control) discount(steps int) { c.limit += int64(steps * 3 / 4) }

// Decide returns the next action of a maintainer with the given exponent and
// ranks per frame. With always set, every update is in an epoch.
func (c *Control) Decide(exponent float64, stride int, always bool) (action Action, n int) {
	if c.deferring {
		return c.tick(always)
	}
	c.allowance = c.earnings(exponent)
	full := c.Steps + c.savings()
	if !c.open {
		c.open, c.limit, c.wait = true, full, creditEvery
	}
	updates := creditEvery - c.wait
	c.calm += int64(updates)
	c.limit = min(full, c.limit+steps(float64(updates)*c.allowance))
	if c.Steps <= c.limit && !always {
		c.wait = creditEvery
		return Proceed, 0
	}
	return BeginEpoch, c.begin(stride)
}

func (c *Control) earnings(exponent float64) float64 {
	factor := c.tuning.Allowance
	if factor <= 0 {
		// A step of the frames costs many of the eager plan's, so be generous; but
		// less so where N^e comes close to N.
		factor = max(1, 4/max(exponent, 0.5)-4)
	}
	return factor * math.Pow(float64(c.Rows+1), exponent)
}

func (c *Control) savings() int64 {
	factor := c.tuning.Savings
	if factor <= 0 {
		factor = defaultSavings
	}
	return steps(factor * max(float64(c.Rows), c.allowance, minSavings))
}

// steps converts an amount that may be too large to add safely.
func steps(x float64) int64 { return int64(min(x, 1<<60)) }

// begin starts an epoch and returns its number of frames.
func (c *Control) begin(stride int) int {
	if c.trial == 0 || c.calm > c.Rows/2 {
		c.trial = max(c.Rows/firstTrial, creditEvery)
	} else {
		c.trial = min(c.trial*trialGrowth, c.Rows+minEpoch)
	}
	c.deferring, c.clock, c.calm, c.wait = true, 0, 0, 0
	c.epochs++
	c.length = max(c.Rows, minEpoch)
	c.fanOut = int64(c.tuning.FanOut)
	if c.fanOut < 2 {
		c.fanOut = defaultFanOut
	}
	for ; ; c.fanOut++ { // until the ranks fit a mask
		frames := 1
		for left := c.length / c.fanOut; left > 0; left /= c.fanOut {
			frames++
		}
		if frames*stride <= Settled {
			return frames
		}
	}
}

// tick advances an epoch's clock.
func (c *Control) tick(always bool) (Action, int) {
	c.clock++
	c.wait = 0
	switch {
	case c.clock >= min(c.length, max(c.Rows/2, minEpoch)):
		// The updates of a whole epoch pay for it, settling included.
		c.deferring, c.open = false, false
		return EndEpoch, 0
	case c.clock >= c.trial && !always:
		// Ending early is sound only if the account pays for everything.
		if limit := c.limit + steps(float64(c.clock)*c.allowance); c.Steps <= limit {
			c.deferring, c.limit, c.wait = false, min(limit, c.Steps+c.savings()/2), creditEvery
			return EndEpoch, 0
		}
	}
	n := 0
	for left := c.clock; left%c.fanOut == 0; left /= c.fanOut {
		n++
	}
	if n == 0 {
		return Proceed, 0
	}
	return MergeFrames, n
}
