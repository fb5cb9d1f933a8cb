package linkcore

import (
	"time"

	"heaviside/protocol"
)

// Exchange is the asking and answering in one link, whatever its waveform.
// The session and its data transfer take turns to use it.
type Exchange struct {
	Next     Turn
	Awaiting bool          // a transmission of ours has yet to be answered
	Progress protocol.Time // when data last moved
	Closing  bool          // a request to close goes in place of whatever would be sent next
	OnSent   func()        // if not nil, it takes the place of the session's own timer after the next transmission
}

// TimedOut reports whether this turn comes from the repeat timer.
func (x *Exchange) TimedOut() bool { return x.Awaiting && !x.Next.Reply }

// Offset is a place in one direction's stream, in bytes since the link was made.
type Offset int64

// Position is how far both streams have come.
type Position struct {
	Confirmed Offset // the peer is known to have all of ours before it
	Received  Offset // our host has had all of the peer's before it
}

// Goodput measures the bytes that a transfer gets across in the time that it tries.
type Goodput struct {
	began protocol.Time
	time  time.Duration
	bytes int
}

// Begin marks the start of an exchange. One that never ends, as in an outage, does not count.
func (g *Goodput) Begin(now protocol.Time) { g.began = now }

// End counts the exchange that was last begun.
func (g *Goodput) End(now protocol.Time, bytes int) {
	g.time += now.Sub(g.began)
	g.bytes += bytes
}

// Time is how much has been counted.
func (g *Goodput) Time() time.Duration { return g.time }

// Take returns the bytes a second and starts afresh, once there has been enough time to judge by.
func (g *Goodput) Take(enough time.Duration) (rate float64, ok bool) {
	if g.time < enough {
		return 0, false
	}
	rate = float64(g.bytes) / g.time.Seconds()
	g.time = 0
	g.bytes = 0
	return rate, true
}
