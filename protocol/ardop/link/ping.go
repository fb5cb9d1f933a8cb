package link

import (
	"heaviside/protocol"
	"heaviside/protocol/ardop"
)

// ping asks a station how well it hears us, until it answers (rule 5.0).
type ping struct {
	link        *Link
	own, target protocol.CallSign
	tries       int
	asked       bool
	next        turn
}

func (p *ping) State() protocol.State      { return protocol.Disc }
func (p *ping) station() protocol.CallSign { return p.own }
func (p *ping) turn() *turn                { return &p.next }
func (p *ping) abort()                     { p.link.core.Task = nil }

func (p *ping) act() (Transmission, bool) {
	if p.tries == 0 {
		p.link.core.Emit(protocol.PingUnanswered{Target: p.target})
		p.abort()
		return Transmission{}, false
	}
	p.tries--
	return Transmission{Frame: ardop.Frame{Header: sessionless(ardop.Ping), Caller: p.own, Target: p.target}}, true
}

func (p *ping) Sent() {
	p.asked = true
	p.next = p.link.core.RepeatTurn(answerTime)
}

func (l *Link) heardPingAck(r ardop.Reception) {
	if p, pinging := l.core.Task.(*ping); pinging && p.asked {
		l.core.Emit(protocol.PingAnswered{SNR: r.SNR, Quality: r.Quality})
		p.abort()
	}
}

// heardPing reports whether we answer it.
func (l *Link) heardPing(r ardop.Reception) bool {
	snr := min(max(r.Measured.SNR, ardop.LowestPingSNR), ardop.HighestPingSNR)
	quality := max(r.Measured.Quality, ardop.LowestPingQuality)
	l.core.Emit(protocol.PingHeard{Caller: r.Caller, Target: r.Target, SNR: snr, Quality: quality})
	own, forUs := l.addressed(r.Target)
	if !forUs || !l.core.Settings.AnswerPing {
		return false
	}
	l.answer(r, own, ardop.Frame{Header: sessionless(ardop.PingAck), SNR: snr, Quality: quality})
	l.identifySoon(own) // a PingAck does not say who sent it
	l.core.Emit(protocol.PingReplied{})
	return true
}
