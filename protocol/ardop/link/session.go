package link

import (
	"time"

	"heaviside/protocol"
	"heaviside/protocol/ardop"
	"heaviside/protocol/internal/occupancy"
)

// phase is where an ARQ link stands.
type phase int

const (
	calling    phase = iota // repeating ConReq
	confirming              // repeating our ConAck, until the called station's ACK
	answering               // called, and waiting for the caller's ConAck
	sending                 // ISS
	idling                  // ISS with nothing to send
	receiving               // IRS
	breaking                // IRS, repeating BREAK
)

// session is one ARQ link, from the first ConReq to its end.
type session struct {
	link      *Link
	id        ardop.Session
	own, peer protocol.CallSign
	offer     protocol.BandwidthOffer
	width     protocol.Bandwidth

	phase    phase
	next     turn
	tries    int           // left for the ConReq, ConAck or DISC being repeated
	awaiting bool          // a frame of ours has yet to be answered
	progress protocol.Time // when data last moved
	answer   ardop.Frame   // what the IRS, or the handshake, sends next

	guard answerGuard

	breakAsked bool
	ackOwed    bool // for data that the host has had. It goes before any DISC, or the sender would count that data as lost
	closing    bool // DISC goes in place of whatever would be sent next
	closeSent  bool

	leader leaderTimer
	conAck ardop.Reception // the peer's
	sender sender
	inbox  inbox
}

func (l *Link) openSession(caller, target protocol.CallSign) *session {
	s := &session{link: l, id: ardop.SessionOf(caller, target), progress: l.now, leader: newLeaderTimer(l.settings.Leader)}
	l.task, l.monitor, l.farewell = s, monitor{}, farewell{}
	return s
}

func (s *session) state() protocol.State {
	return [...]protocol.State{
		calling: protocol.ISS, confirming: protocol.ISS, answering: protocol.IRS,
		sending: protocol.ISS, idling: protocol.Idle, receiving: protocol.IRS, breaking: protocol.IRSToISS,
	}[s.phase]
}

func (s *session) station() protocol.CallSign { return s.own }
func (s *session) turn() *turn                { return &s.next }
func (s *session) abort()                     { s.end(protocol.Aborted) }

func (s *session) frame(t ardop.Type) ardop.Frame {
	return ardop.Frame{Header: ardop.Header{Type: t, Session: s.id}}
}

func (s *session) enter(p phase) {
	ranDry := p == idling && s.phase != idling
	s.phase = p
	s.link.publish()
	if ranDry {
		s.link.publishQueue()
	}
}

func (s *session) act() (Transmission, bool) {
	frame := s.answer
	switch {
	case s.ackOwed:
		s.ackOwed = false
	case s.closing:
		return s.sendDisc()
	case s.phase == calling || s.phase == confirming:
		if s.tries == 0 {
			s.end(protocol.Unanswered)
			return Transmission{}, false
		}
		s.tries--
	case s.phase == sending || s.phase == idling:
		frame = s.nextFromQueue()
		const headerAndTrailer = 240 * time.Millisecond
		start := s.guard.clearStart(s.link.now, s.leader.usual+headerAndTrailer, frame.Type.Layout().Duration())
		if frame.Data != nil && !s.awaiting && s.link.now < start {
			s.next = turn{start, true}
			return Transmission{}, false
		}
	}
	return s.transmit(frame)
}

func (s *session) transmit(frame ardop.Frame) (Transmission, bool) {
	if s.awaiting && !s.next.reply {
		s.leader.onUnheard()
		if frame.Data != nil {
			s.sender.gears.onSilence()
		}
	}
	t := Transmission{Frame: frame, Leader: s.leader.next()}
	if frame.Data != nil && s.sender.gears.peerIsStock() {
		t.Trim = stockTrim
	}
	return t, true
}

func (s *session) sent() {
	if !s.awaiting { // what went before has been answered in some other way
		s.guard.tries = nil
	}
	if s.awaiting = true; s.phase != receiving && s.phase != answering {
		s.guard.sent(s.link.now, s.link.settings.ExtraDelay)
	}
	if s.closing || s.phase != answering && s.phase != receiving {
		s.next = turn{at: s.link.now.Add(s.link.answerTime())}
	}
	if s.phase == calling {
		s.next.at = s.next.at.Add(occupancy.CallBackoff(s.own, s.peer, s.tries))
	}
}

// reply sends a frame in answer to r.
func (s *session) reply(r ardop.Reception, t ardop.Type) {
	s.answer, s.next = s.frame(t), s.link.replyTo(r)
}

func (s *session) heard(r ardop.Reception) {
	kind := r.Type.Kind()
	switch {
	case kind == ardop.KindConReq && r.OK:
		s.heardCall(r)
	case kind == ardop.KindID && r.OK && r.Caller == s.peer && s.awaiting:
		s.next.at = max(s.next.at, s.link.identity.morseUntil)
	case kind == ardop.KindEnd && s.closeSent && r.Session == ardop.NoSession:
		s.heardEnd() // stock stations forget the session before they send it
	case r.Session != s.id, r.Doubtful:
	case kind == ardop.KindDisc && s.phase != calling:
		s.heardDisc(r)
	case kind == ardop.KindEnd && s.phase != calling:
		s.heardEnd()
	case s.closeSent, s.closing && s.phase >= receiving:
		s.next = s.link.replyTo(r) // the peer is listening now
	case s.phase <= answering:
		s.heardInHandshake(r)
	case s.phase <= idling:
		s.heardAsSender(r)
	default:
		s.heardAsReceiver(r)
	}
}

// checkDeadline ends a link on which no data has moved for too long (rules 1.8 and 3.2).
func (s *session) checkDeadline() {
	// callerPatience outlasts a caller's next try.
	const callerPatience = 10 * time.Second
	l, stalled := s.link, s.link.now.Sub(s.progress)
	switch {
	case s.closing || s.phase < answering: // bounded by their tries
	case s.phase == answering && stalled > callerPatience+l.settings.ExtraDelay:
		s.end(protocol.CallerVanished)
		l.identifySoon(s.own)
	case s.phase > answering && stalled > l.settings.Timeout && (s.next.reply || stalled > l.settings.Timeout+repeatGap):
		// The peer is likeliest to hear us when it is our turn.
		s.breakOff(protocol.TimedOut)
	}
}
