package linkcore

import (
	"cmp"
	"math"
	"time"

	"heaviside/protocol"
)

const (
	// Never is the time of a turn that waits for something to be heard.
	Never = protocol.Time(math.MaxInt64 / 2)
	// VerdictTime is how long after a frame's end the receiver may take to report it.
	VerdictTime = 500 * time.Millisecond
	// SlowestAnswer is the longest that an answer is taken to be on its way, while the delay may be anything.
	SlowestAnswer = 5700 * time.Millisecond
	// longestYield bounds the wait for someone else's frame to end. The longest frame takes 5.5 s.
	longestYield = 8 * time.Second
	// repeatJitter is the most that is added at random to a repeat timer.
	repeatJitter = 400 * time.Millisecond
)

// Turn is a time to transmit.
type Turn struct {
	At protocol.Time
	// Reply marks an answer, which someone is waiting for. Anything else yields to a frame on the air.
	Reply bool
	// StaleAfter, if not zero, is how late a reply may be in place of the protocol's usual limit.
	StaleAfter time.Duration
}

// Reply is the turn of an answer.
func Reply(at protocol.Time) Turn { return Turn{At: at, Reply: true} }

// Ready reports whether a turn has come. onAir tells whether a frame is being received.
func (c *Station) Ready(t Turn, onAir func() bool) bool {
	late := c.Now.Sub(t.At)
	switch {
	case late < 0:
		return false
	case t.Reply && late < cmp.Or(t.StaleAfter, c.staleReply):
		return true
	case c.Now < c.IDs.MorseUntil && c.Channel.Busy():
		return false
	default:
		return late > longestYield || !onAir()
	}
}

// RepeatTurn is when to stop waiting for an answer that should have begun within wait.
func (c *Station) RepeatTurn(wait time.Duration) Turn {
	return Turn{At: c.Now.Add(wait + c.Settings.ExtraDelay + time.Duration(c.random.Int64N(int64(repeatJitter))))}
}

// TwoTone is the event for the test signal.
var TwoTone = protocol.FrameSent{Name: "Two-tone test"}

// Begin notes that the transmitter is on. owner is nil for a transmission that belongs to no task.
func (c *Station) Begin(owner Task, what protocol.FrameSent) {
	c.transmitting = true
	c.sender = owner
	c.cancelled = false
	c.Emit(what)
}

// Transmitting reports whether Begin has been called since Finish.
func (c *Station) Transmitting() bool { return c.transmitting }

// Sending reports whether a task's own frame is on the air.
func (c *Station) Sending(task Task) bool { return c.sender == task }

// TaskIsSending reports whether the current task's frame is on the air.
func (c *Station) TaskIsSending() bool { return c.sender == c.task() }

// Cancel cuts short the transmission under way.
func (c *Station) Cancel() { c.cancelled = true }

// Finish notes that the transmitter is off again, and tells the task if the frame was its own.
func (c *Station) Finish() {
	c.transmitting = false
	if c.sender != nil && c.sender == c.task() {
		c.task().Sent()
	}
	c.sender = nil
}
