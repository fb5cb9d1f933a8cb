package link

import (
	"time"

	"heaviside/protocol"
	"heaviside/protocol/ardop"
	"heaviside/protocol/internal/kennelly/wire"
	"heaviside/protocol/internal/linkcore"
	"heaviside/protocol/internal/occupancy"
)

// phase is where an ARQ link stands.
type phase int

const (
	calling    phase = iota // repeating ConReq
	confirming              // repeating our ConAck, until the called station's ACK
	answering               // called, and waiting for the caller's ConAck
	connected               // the transfer is moving data
)

// session manages one ARQ link, from the first ConReq to its end.
type session struct {
	exchange
	own, peer      protocol.CallSign
	caller, target protocol.CallSign // as the ConReq has them
	outgoing       bool
	offer          protocol.BandwidthOffer
	width          protocol.Bandwidth

	phase     phase
	tries     int             // left for the ConReq, ConAck or DISC being repeated
	conAck    ardop.Reception // the peer's
	closeSent bool
	data      transfer    // nil until connected
	change    *changeover // nil unless the link may use Kennelly
}

func (l *Link) openSession(caller, target protocol.CallSign) *session {
	s := &session{
		exchange: exchange{
			link:     l,
			id:       ardop.SessionOf(caller, target),
			Exchange: linkcore.Exchange{Progress: l.core.Now},
			leader:   newLeaderTimer(l.core.Settings.Leader),
		},
	}
	s.caller = caller
	s.target = target
	l.core.Task = s
	l.monitor = monitor{}
	l.timeWait = timeWait{}
	return s
}

func (s *session) State() protocol.State {
	switch s.phase {
	case connected:
		return s.data.state()
	case answering:
		return protocol.IRS
	default:
		return protocol.ISS
	}
}

func (s *session) station() protocol.CallSign { return s.own }
func (s *session) turn() *turn                { return &s.Next }
func (s *session) abort()                     { s.end(protocol.Aborted) }

func (s *session) Wake() {
	changing := s.change != nil && (s.change.proposal != nil || s.change.answerDue)
	if s.phase == connected && !changing {
		s.data.wake()
	}
}

func (s *session) act() (Transmission, bool) {
	if s.phase == connected {
		if ack, due := s.data.finalACK(); due {
			return ack, true
		}
	}
	switch {
	case s.Closing:
		return s.sendDisc()
	case s.phase == connected:
		if s.change != nil {
			if t, due := s.change.act(); due {
				return t, true
			}
		}
		return s.data.act()
	case s.phase == answering:
	case s.tries == 0:
		s.end(protocol.Unanswered)
		return Transmission{}, false
	default:
		s.tries--
	}
	return s.transmit(s.answer), true
}

func (s *session) Sent() {
	if done := s.OnSent; done != nil {
		s.OnSent = nil
		done()
		return
	}
	s.sent(s.State() != protocol.IRS)
	if s.phase == calling {
		s.Next.At = s.Next.At.Add(occupancy.CallBackoff(s.own, s.peer, s.tries))
	}
}

func (s *session) heard(r ardop.Reception) {
	if r.OK && r.Session == s.id {
		s.link.burstUntil = 0 // the burst was cut short
	}
	kind := r.Type.Kind()
	receiving := s.phase == connected && (s.State() == protocol.IRS || s.State() == protocol.IRSToISS)
	switch {
	case kind == ardop.KindConReq && r.OK:
		s.heardCall(r)
	case kind == ardop.KindID && r.OK && r.Caller == s.peer && s.Awaiting:
		s.Next.At = max(s.Next.At, s.link.core.IDs.MorseUntil)
	case kind == ardop.KindEnd && s.closeSent && r.Session == ardop.NoSession:
		s.heardEnd() // legacy stations forget the session before they send it
	case r.Session != s.id, r.Doubtful, s.isImpossible(r):
	case kind == ardop.KindDisc && s.phase != calling:
		s.heardDisc(r)
	case kind == ardop.KindEnd && s.phase != calling:
		s.heardEnd()
	case s.closeSent, s.Closing && receiving:
		s.Next = s.link.replyTo(r) // the peer is listening now
	case s.phase != connected:
		s.heardInHandshake(r)
	default:
		s.heardInLink(r)
	}
}

// isImpossible picks out a failed frame that cannot be the peer's: it is too wide, or came during the peer's burst.
func (s *session) isImpossible(r ardop.Reception) bool {
	mode := r.Type.Mode()
	tooWide := mode != nil && s.phase == connected && mode.Width > s.width
	duringBurst := s.link.core.Now < s.link.burstUntil || r.Start < s.link.lastBurstEnd
	return !r.OK && (tooWide || duringBurst)
}

func (s *session) heardInLink(r ardop.Reception) {
	if s.change != nil {
		passOn := s.change.heardFrame(r)
		if !passOn {
			return
		}
	}
	inStep := s.data.heard(r)
	if !inStep {
		s.Next = s.link.replyTo(r)
		s.breakOff(protocol.OutOfStep)
		return
	}
	if s.change != nil && s.change.capable {
		due := s.change.prepareOffer()
		if due {
			s.Next = s.link.replyTo(r) // in place of the pause between IDLEs
		}
	}
}

// CheckDeadline follows rules 1.8 and 3.2.
func (s *session) CheckDeadline() {
	l := s.link
	// It outlasts a caller's next try, or all of them while other signals may be hiding them.
	callerPatience := 10 * time.Second
	if l.core.Channel.BusyBefore(l.core.Now) {
		callerPatience = 30 * time.Second
	}
	stalled := l.core.Now.Sub(s.Progress)
	timeout := l.core.Settings.Timeout
	dataMayBeArriving := l.core.Now < l.burstUntil && stalled < timeout+wire.LongestBurst
	// The peer is likeliest to hear us when it is our turn.
	ourTurnOrNever := s.Next.Reply || stalled > timeout+repeatGap
	switch {
	case s.Closing || s.phase < answering: // bounded by their tries
	case dataMayBeArriving:
	case s.phase == answering && stalled > callerPatience+l.core.Settings.ExtraDelay:
		s.end(protocol.CallerVanished)
		l.identifySoon(s.own)
	case s.phase == connected && stalled > timeout && ourTurnOrNever:
		s.breakOff(protocol.TimedOut)
	}
}
