package linktest

import (
	"testing"

	"heaviside/protocol"
)

// Layer is a link layer: ours, or a model of another program's.
type Layer[T any] interface {
	Advance(now protocol.Time, busy bool)
	Next(onAir func() bool) (T, bool)
	Cancelled() bool
	Sent()
	Events() []protocol.Event
	State() protocol.State
	Call(target protocol.CallSign, tries int) error
	Enqueue([]byte) error
	Disconnect() bool
}

// Station is a link layer on the air, and what its host has seen.
type Station[T any] struct {
	Layer    Layer[T]
	Sending  *Flight[T] // nil while it listens
	Seen     []protocol.Event
	Received []byte // by links
	React    func(protocol.Event)

	deafUntil protocol.Time
}

func (s *Station[T]) collectEvents() {
	for _, event := range s.Layer.Events() {
		if r, ok := event.(protocol.Received); ok && r.Origin == protocol.FromLink {
			s.Received = append(s.Received, r.Data...)
		}
		s.Seen = append(s.Seen, event)
		s.React(event)
	}
}

// EventsOf picks out the events of one type.
func EventsOf[E protocol.Event](events []protocol.Event) (found []E) {
	for _, event := range events {
		if e, ok := event.(E); ok {
			found = append(found, e)
		}
	}
	return found
}

// Connected reports whether the host has been told of a link, and not of its end.
func (s *Station[T]) Connected() bool {
	return len(EventsOf[protocol.Connected](s.Seen)) > len(EventsOf[protocol.Ended](s.Seen))
}

// WantEnding fails the test unless one link has ended so, and the station is free.
func (s *Station[T]) WantEnding(tb testing.TB, want protocol.Ending) {
	tb.Helper()
	if ended := EventsOf[protocol.Ended](s.Seen); len(ended) != 1 || ended[0].Why != want ||
		s.Layer.State() != protocol.Disc {
		tb.Errorf("a station is in %v after %+v, want %q", s.Layer.State(), ended, want)
	}
}
