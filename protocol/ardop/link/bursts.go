package link

import (
	"time"

	"heaviside/dsp"
	"heaviside/protocol"
	"heaviside/protocol/internal/kennelly/wire"
	"heaviside/protocol/trace"
)

// burstPath is what a link knows of sending Kennelly's bursts:
// their IDs and width, and how long their headers and pauses must be.
type burstPath struct {
	*exchange
	outbound, inbound wire.Stream
	epoch             wire.Epoch   // of the last change that was agreed
	width             wire.Width   // of ours
	widths            []wire.Width // that the peer may use

	heardAt  dsp.DB // the peak SNR at which the peer hears us
	hearing  dsp.DB // and we it
	weakest  dsp.DB // of that, since the fallback last looked
	fading   dsp.DB // allowed for in our control bursts, since some have been lost
	silences int    // our transmissions in a row that have had no answer

	latency      time.Duration // from the end of our transmission to the start of its answer
	answerLength time.Duration // of the peer's last control burst
	lastEnd      protocol.Time // of our last transmission
}

// lead is the header that the radios' turnaround will eat, as the ARDOP handshake measured it.
func (p *burstPath) lead() time.Duration {
	return max(p.leader.usual-shortLeader, 0) + min(time.Duration(p.silences)*leaderBoost, mostBoost)
}

// control returns a burst that is made longer with each silence.
func (p *burstPath) control(c wire.Control, lead time.Duration) wire.Burst {
	const perSilence = 6 // dB
	width := p.width
	if p.silences >= 3 && p.silences%3 == 0 { // something may lie on the rest of the band
		width = wire.Widths[0]
	}
	b := c.Burst(width, p.outbound.Link, min(p.heardAt, p.hearing+asymmetry)-p.fading-dsp.DB(perSilence*p.silences))
	b.HeaderTime = min(b.HeaderTime+lead, wire.LongestHeader)
	return b
}

// asymmetry is by how much the peer may hear us better than we hear it,
// before we take it that the path has changed both ways.
const asymmetry dsp.DB = 3

// heard takes the measurements of any burst of the peer's.
func (p *burstPath) heard(r wire.Report) {
	if r.Runs == nil {
		p.answerLength = r.End.Sub(r.Start)
	}
	// A fall is believed at once, and a rise by halves.
	p.hearing = min(r.Level(), (p.hearing+r.Level())/2+2)
	p.weakest = min(p.weakest, p.hearing)
}

// noteLoss lengthens our control bursts, one of which seems to have been lost.
func (p *burstPath) noteLoss() {
	const perLoss, most = 3, 9 // dB
	p.fading = min(p.fading+perLoss, most)
}

// answeredBy times the round trip. After a repeat it is not known which try an answer is for (Karn's rule).
func (p *burstPath) answeredBy(start protocol.Time) {
	if p.silences == 0 {
		p.latency = max(start.Sub(p.lastEnd), p.latency*3/4)
	}
	p.silences = 0
}

// patience is how long after our transmission its answer should have been sensed, or heard.
func (p *burstPath) patience() time.Duration {
	const verdict, growth = 500 * time.Millisecond, 400 * time.Millisecond
	expected := p.control(wire.Control{}, 0).Duration()
	return p.latency + verdict + min(max(p.answerLength, expected)*5/4+growth*time.Duration(min(p.silences, 5)),
		wire.LongestHeader+time.Second)
}

// ask has the repeat timer start once the bursts have gone.
func (p *burstPath) ask(t Transmission) Transmission {
	p.onSent = func() { p.lastEnd, p.next = p.link.core.Now, p.link.core.RepeatTurn(p.patience()) }
	return t
}

// replyTurn is the turn in which to answer a burst.
func (p *burstPath) replyTurn(r wire.Report) turn { return p.link.replyAfter(r.End) }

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
	if s := l.session(); s != nil && s.change != nil && h.Link == s.change.path.inbound.Link {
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
	linked := s != nil && s.change != nil && r.Link == s.change.path.inbound.Link
	l.reportBurst(r, linked)
	switch {
	case linked:
		l.TracePeer(trace.PeerHeard{Fast: true, OK: r.IsWhole(), HasData: r.Runs != nil, SNR: r.SNR, Offset: r.Offset})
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
	var path *burstPath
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
	return path.widths, path.inbound.Link, true
}
