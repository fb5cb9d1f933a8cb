// Whether a header is our peer's.
//
// It is a likelihood ratio test against the nearest other session, whose threshold is lowered for a frame that comes
// where the peer is expected (gating). The frequency is predicted as steady or as drifting linearly, and the latency as
// that of the last answer.

package modem

import (
	"math"
	"time"

	"heaviside/dsp"
	"heaviside/protocol/ardop"
	"heaviside/protocol/internal/phy"
)

// The margins are log-likelihood ratios (LLRs), in nats.
// A margin of m keeps the probability of a mistake under Q(√2m), whatever the SNR.
const (
	// ackMargin is over every other kind of frame, which differ in four symbols or more. A wrong ACK loses data.
	ackMargin = 12
	// Another link's frame may differ from ours in one symbol. No margin can tell the two apart deep in the
	// noise, so there a frame must also come on our peer's frequency, and an ACK with its usual latency.
	strangeMargin  = 12
	familiarMargin = -2
	// learningMargin is enough to learn a new frequency and latency from.
	learningMargin = 0

	// Fading moves the frequency, so an ACK that is not within exactOffset needs fadingMargin.
	fadingMargin = 3

	// ackPowerMargin holds where the model of the path does not, as in a fade that the tracker has missed.
	ackPowerMargin = 6

	// aliasOffset is well short of one tone's spacing, at which a frame reads as another.
	aliasOffset    = 25                    // hertz
	familiarOffset = 3                     // hertz
	exactOffset    = 1.2                   // hertz
	familiarDelay  = 0.05 * dsp.SampleRate // samples
)

// peer remembers where and when the other station's answers come.
type peer struct {
	session ardop.Session
	unkeyed float64 // the sample at which we last stopped transmitting
	heard   float64 // the sample of its last header; zero for never
	offset  dsp.Hz
	spread  dsp.Hz        // of that frame
	drift   dsp.Hz        // in each sample
	delay   float64       // from our unkeying to the header of its answer
	leader  time.Duration // of that answer
}

// compare says how many hertz a frame lies from where the peer's are expected, and whether it comes when they do.
func (p *peer) compare(found *preamble) (apart float64, onTime bool) {
	if p.heard == 0 {
		return 0, false
	}
	moved := float64(found.offset - p.offset)
	drifted := float64(p.drift) * (found.header - p.heard)
	apart = min(math.Abs(moved), math.Abs(moved-drifted))
	// A peer that has gone unheard lengthens its leader, and then it is the start of the leader that keeps its time.
	late := found.header - p.unkeyed - p.delay
	lengthened := float64(dsp.Samples(found.leader) - dsp.Samples(p.leader))
	onTime = min(math.Abs(late), math.Abs(late-lengthened)) < familiarDelay
	return max(apart-float64(found.spread+p.spread), 0), onTime
}

// note learns from a frame of our session. It need not have been trusted: if the peer has
// retuned, its first frame is then doubted and the second believed.
func (p *peer) note(found *preamble, t ardop.Type) {
	const greatestDrift = phy.DriftRange / dsp.SampleRate
	p.drift = (found.offset - p.offset) / dsp.Hz(found.header-p.heard)
	if math.Abs(float64(p.drift)) > greatestDrift || p.heard == 0 {
		p.drift = 0
	}
	p.heard = found.header
	p.offset = found.offset
	p.spread = found.spread
	kind := t.Kind()
	isAnswer := kind == ardop.KindACK || kind == ardop.KindNAK || kind == ardop.KindConAck
	if isAnswer {
		p.delay = found.header - p.unkeyed
		p.leader = found.leader
	}
}

// weigh takes in a header of our session that stands clear of its rival by margin.
// It learns from the header, and returns whether it can be trusted to be the peer's.
func (p *peer) weigh(found *preamble, g guess, margin float64, sure bool) (trusted bool) {
	if p.session != g.Session {
		*p = peer{session: g.Session, unkeyed: p.unkeyed}
	}
	sessionMargin := found.sessionMargin(g.Header)
	apart, onTime := p.compare(found)
	isACK := g.Type.Kind() == ardop.KindACK
	familiar := apart < familiarOffset && sessionMargin > familiarMargin
	if isACK {
		closeEnough := apart < exactOffset || sessionMargin > fadingMargin
		familiar = familiar && onTime && closeEnough
	}
	instructive := familiar || sessionMargin > learningMargin
	if sure && instructive {
		p.note(found, g.Type)
	}
	trusted = familiar || sessionMargin > strangeMargin
	if trusted && isACK {
		// Tones that do not spell the header show that the model of the path is wrong, and its LLRs too sure.
		clearOfRivals := margin > ackMargin*(1+2*found.misfit)
		noAlias := apart < aliasOffset
		return clearOfRivals && noAlias && found.powerMargin(g.Header) > ackPowerMargin
	}
	return trusted
}

// sessionMargin is the log-likelihood ratio of a header against the same type in the likeliest other session.
func (p *preamble) sessionMargin(h ardop.Header) float64 {
	margin := math.Inf(1)
	symbols := h.Symbols()
	for i := firstSessionSymbol; i < firstSessionSymbol+sessionSymbols; i++ {
		for v, likelihood := range p.likelihood[i] {
			if v != int(symbols[i]) {
				margin = min(margin, p.likelihood[i][symbols[i]]-likelihood)
			}
		}
	}
	return margin
}

// powerMargin needs no model of the path. It is by how much more power, over the noise, an ACK's tones hold than those
// of any other answer in its session. An ACK can otherwise win where its rival's tones have faded, by what is not
// there.
func (p *preamble) powerMargin(ack ardop.Header) float64 {
	powerOf := func(h ardop.Header) (power float64) {
		for i, v := range h.Symbols() {
			power += dsp.Power(p.tones[i][v])
		}
		return power
	}
	var rival float64
	for t := range ardop.Type(256) {
		if kind := t.Kind(); kind == ardop.KindNAK || kind == ardop.KindBreak {
			rival = max(rival, powerOf(ardop.Header{Type: t, Session: ack.Session}))
		}
	}
	return (powerOf(ack) - rival) / p.noise
}
