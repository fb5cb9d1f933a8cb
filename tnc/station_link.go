package tnc

import (
	"time"

	"heaviside/dsp"
	"heaviside/protocol"
	"heaviside/protocol/trace"
	"heaviside/tnc/internal/linkwatch"
)

// LinkRecord is what a link came to.
type LinkRecord struct {
	Length         time.Duration // from the connect
	Sent, Received int           // bytes that arrived
	// Advice says what to do, if the link went badly and our measurements show why.
	Advice string
}

// BytesPerMinute counts both ways.
func (r LinkRecord) BytesPerMinute() float64 {
	return float64(r.Sent+r.Received) / max(r.Length, time.Second).Minutes()
}

// linkWatch measures each link, and between links the receiver's passband.
type linkWatch struct {
	link     linkwatch.Link
	passband linkwatch.Passband
	nextLook time.Duration
}

// traceLink always runs, since the advice after a link rests on it.
func (s *Station) traceLink(at protocol.Time, event trace.Event) {
	if heard, is := event.(trace.PeerHeard); is {
		s.linkWatch.link.Hear(heard)
	}
	trace.Emit(s.tracer, at, event)
}

func (s *Station) watchLink(event protocol.Event) {
	l := &s.linkWatch.link
	l.Follow(event, s.clock, linkwatch.Computer{Underruns: s.status.Underruns, LostAudio: s.status.LostAudio})
	if ended, over := event.(protocol.Ended); over {
		s.status.LastLink = LinkRecord{}
		if l.Length > 0 {
			advice := l.Advice(ended.Why, &s.linkWatch.passband)
			r := LinkRecord{Length: l.Length, Sent: l.Sent, Received: l.Received, Advice: advice}
			s.status.LastLink = r
			s.log.Info("the link's record",
				"peer", ended.Peer, "length", r.Length.Round(time.Second), "sent", r.Sent, "received", r.Received,
				"bytes a minute", int(r.BytesPerMinute()), "advice", r.Advice)
		}
		*l = linkwatch.Link{}
	}
}

func (s *Station) watchPassband() {
	const every = time.Second
	w := &s.linkWatch
	quiet := !s.keyed && !s.status.Busy && s.status.State == protocol.Disc
	if !quiet {
		w.nextLook = s.clock + every
		return
	}
	hasOneSecond := s.shown.End() > dsp.SampleRate
	if hasOneSecond && s.clock >= w.nextLook {
		w.nextLook = s.clock + every
		w.passband.Hear(s.shown)
	}
}
