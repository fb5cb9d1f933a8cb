package link

import (
	"heaviside/protocol"
	"heaviside/protocol/internal/kennelly/arq"
	"heaviside/protocol/internal/kennelly/wire"
	"heaviside/protocol/trace"
)

// describe is what hosts and the panel are told of a transmission of bursts.
func (t Transmission) describe() protocol.FrameSent {
	last := t.Bursts[len(t.Bursts)-1]
	sent := protocol.FrameSent{Name: last.Describe(), Burst: burstReport(last.Header, t.repeats)}
	for _, block := range last.Blocks {
		sent.Bytes += len(block.Data)
	}
	return sent
}

func burstReport(h wire.Header, repeated int) protocol.BurstReport {
	if h.Runs == nil {
		return protocol.BurstReport{}
	}
	return protocol.BurstReport{
		Modulation:    h.Rate.Modulation(),
		BitsPerSecond: h.Rate.BitsPerSecond(h.Width),
		Blocks:        h.BlockCount(),
		Repeated:      repeated,
	}
}

// BurstArriving says that the body of a burst is on the air.
func (l *Link) BurstArriving(h wire.Header) {
	if s := l.session(); s != nil && s.change != nil && h.Link == s.change.path.Inbound.Link {
		l.burstUntil = l.core.Now.Add(wire.LongestBurst)
	}
}

// HeardBurst takes a burst from Kennelly's receiver.
func (l *Link) HeardBurst(r wire.Report) {
	l.burstUntil = 0
	if l.core.Transmitting() {
		return
	}
	defer l.core.Publish()
	s := l.session()
	linked := s != nil && s.change != nil && r.Link == s.change.path.Inbound.Link
	l.reportBurst(r, linked)
	switch {
	case linked:
		l.TracePeer(trace.PeerHeard{Fast: true, OK: r.IsWhole(), HasData: r.Runs != nil, SNR: r.SNR, Offset: r.Offset})
		l.lastBurstEnd = r.End
		s.heardBurst(r)
	case s == nil:
		l.heardBurstOutsideLink(r)
	}
}

func (l *Link) reportBurst(r wire.Report, linked bool) {
	frame := protocol.FrameReport{
		Name:          r.Describe(),
		Session:       byte(r.Link),
		Linked:        linked,
		OK:            r.IsWhole(),
		Burst:         burstReport(r.Header, r.BlockCount()),
		Quality:       100,
		Clock:         r.Clock,
		SNR:           r.SNR,
		Offset:        r.Offset,
		Constellation: r.Constellation,
		BandSNR:       r.BandSNR,
	}
	frame.From, _, _ = l.others.Stations(r.Link)
	for _, v := range r.Verdicts {
		if v.OK {
			frame.Bytes += len(v.Data)
			frame.Burst.Repeated--
		}
	}
	if blocks := frame.Burst.Blocks; blocks > 0 {
		frame.Quality = protocol.Quality(100 * (blocks - frame.Burst.Repeated) / blocks)
	}
	l.core.Emit(protocol.FrameHeard{FrameReport: frame})
}

// BurstSearch says which bursts are of use now: none if it has no widths, and all if the link is not known.
func (l *Link) BurstSearch() (widths []wire.Width, link wire.LinkID, known bool) {
	var path *arq.Path
	switch s := l.session(); {
	case s != nil && s.change != nil:
		path = &s.change.path
	case s == nil && l.timeWait.path != nil && l.core.Now < l.timeWait.until:
		path = l.timeWait.path
	case s == nil && l.core.Settings.FastMode != protocol.FastOff && l.core.Monitoring():
		return wire.Widths[:], 0, false
	default:
		return nil, 0, false
	}
	return path.Widths, path.Inbound.Link, true
}
