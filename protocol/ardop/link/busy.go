package link

import (
	"time"

	"heaviside/protocol"
)

// quietTime is how long the channel must have been clear before a call, for BUSYBLOCK (figure D-4).
const quietTime = 600 * time.Millisecond

// busyLag is how long the busy detector takes to notice that a signal has gone.
const busyLag = 1200 * time.Millisecond

// channelLog remembers the last two spells in which the channel was busy.
type channelLog struct {
	busy         bool
	last, before spell
	oursUntil    protocol.Time // in a link, the signal on the channel is our peer's
}

type spell struct{ from, until protocol.Time }

func (c *channelLog) note(now protocol.Time, busy bool) {
	if busy && !c.busy {
		c.before, c.last = c.last, spell{from: now}
	}
	if c.busy = busy; busy {
		c.last.until = now
	}
}

// busyBefore reports whether someone else was on the channel just before a frame began.
func (c *channelLog) busyBefore(start protocol.Time) bool {
	// The frame trips the detector itself, and its measured start can be a little late.
	const doubt = 250 * time.Millisecond
	overlaps := func(s spell) bool {
		return s.until > 0 && s.from < start.Add(-doubt) && s.until > start.Add(-quietTime)
	}
	return overlaps(c.last) || overlaps(c.before)
}
