// Package trace is one typed stream of what the receivers and the links decide, and why, after QUIC's qlog.
// docs/trace.md lists its events. It is for diagnosis, so any release may add events and fields.
package trace

import "heaviside/protocol"

// Event is one decision.
type Event interface {
	// Name is its category and its kind, such as kennelly:slip_found.
	Name() string
}

// Tracer takes each event, with its time by the sample clock. nil is off.
type Tracer func(at protocol.Time, e Event)

// Emit gives an event to a tracer. It is generic so that nothing is allocated when the tracer is off.
func Emit[E Event](t Tracer, at protocol.Time, e E) {
	if t != nil {
		t(at, e)
	}
}

// Since is the tracer for a part whose own clock began at a time.
func (t Tracer) Since(began protocol.Time) Tracer {
	if t == nil {
		return nil
	}
	return func(at protocol.Time, e Event) { t(began+at, e) }
}

// Traceable is an engine that can be traced. Its link has a few events for each frame, and its receivers many.
type Traceable interface {
	Trace(link, receivers Tracer)
}
