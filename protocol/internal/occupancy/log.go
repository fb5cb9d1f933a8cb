// Package occupancy follows whether others are using the channel.
package occupancy

import (
	"time"

	"heaviside/protocol"
)

// quietTime is how long the channel must have been clear before a call, for BUSYBLOCK (ARDOP's figure D-4).
const quietTime = 600 * time.Millisecond

// busyLag is how long the busy detector takes to notice that a signal has gone.
const busyLag = 1200 * time.Millisecond

// Log remembers the last two spells in which the channel was busy.
type Log struct {
	busy         bool
	last, before spell
	oursUntil    protocol.Time
}

type spell struct{ from, until protocol.Time }

// Note takes the busy detector's verdict.
func (c *Log) Note(now protocol.Time, busy bool) {
	if busy && !c.busy {
		c.before = c.last
		c.last = spell{from: now}
	}
	c.busy = busy
	if busy {
		c.last.until = now
	}
}

// Busy is the last verdict.
func (c *Log) Busy() bool { return c.busy }

// NoteLink says that the channel is in use by a link of our own.
func (c *Log) NoteLink(now protocol.Time) { c.oursUntil = now.Add(busyLag) }

// ByOthers is Busy, but for the time in and just after a link, when the signal is our peer's.
func (c *Log) ByOthers(now protocol.Time) bool { return c.busy && now >= c.oursUntil }

// BusyBefore reports whether someone else was on the channel just before a frame began.
func (c *Log) BusyBefore(start protocol.Time) bool {
	// The frame trips the detector itself, and its measured start can be a little late.
	const doubt = 250 * time.Millisecond
	overlaps := func(s spell) bool {
		happened := s.until > 0
		beganBefore := s.from < start.Add(-doubt)
		endedRecently := s.until > start.Add(-quietTime)
		return happened && beganBefore && endedRecently
	}
	return overlaps(c.last) || overlaps(c.before)
}
