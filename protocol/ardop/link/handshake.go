package link

import (
	"slices"
	"time"

	"heaviside/protocol"
	"heaviside/protocol/ardop"
)

// confirmTries is how often a caller repeats its ConAck.
const confirmTries = 8

// hostPause gives the host time to answer CONNECTED with data, which saves an IDLE.
const hostPause = 250 * time.Millisecond

// call starts a link (rule 1.1).
func (l *Link) call(target protocol.CallSign, tries int) {
	l.reportSetAside(l.queue.Open(target))
	s := l.openSession(l.settings.MyCall, target)
	s.own, s.peer, s.offer = l.settings.MyCall, target, l.settings.CallBandwidth
	if s.offer.Width == 0 {
		s.offer = l.settings.Bandwidth
	}
	s.answer = ardop.Frame{Header: sessionless(ardop.ConReq(s.offer)), Caller: s.own, Target: target}
	s.tries, s.next = tries, turn{at: l.now}
}

// addressed reports whether we answer to target, and under which call sign.
// CQ is answered only if it is among the auxiliary calls.
func (l *Link) addressed(target protocol.CallSign) (own protocol.CallSign, ok bool) {
	s := &l.settings
	if !s.Listen || s.MyCall.IsZero() || s.Service == protocol.ReceiveOnly || l.State() == protocol.FECSend {
		return own, false
	}
	if own = target; target == protocol.CQ {
		own = s.MyCall
	}
	return own, target == s.MyCall || slices.Contains(s.AuxCalls, target)
}

// heardCall takes a ConReq outside a link, and reports whether we answer it (rules 1.2, 1.3 and 1.5).
func (l *Link) heardCall(r ardop.Reception) bool {
	own, forUs := l.addressed(r.Target)
	if s := l.session(); s != nil && s.crossedBy(r) {
		own, forUs = s.own, true
	}
	if !forUs || l.settings.Service != protocol.ARQ {
		if l.monitoring() {
			l.emit(protocol.CallHeard{Caller: r.Caller, Target: r.Target, Offer: r.Type.Offer()})
		}
		return false
	}
	refuse := func(t ardop.Type, why protocol.Ending) {
		l.emit(protocol.Refused{Caller: r.Caller, Why: why})
		l.answer(r, own, ardop.Frame{Header: ardop.Header{Type: t, Session: ardop.SessionOf(r.Caller, r.Target)}})
		l.identifySoon(own)
	}
	width, agreed := l.settings.Bandwidth.Agree(r.Type.Offer())
	switch {
	case l.settings.BusyBlock && l.channel.BusyBefore(r.Start):
		refuse(ardop.ConRejBusy, protocol.ChannelBusy)
	case !agreed:
		refuse(ardop.ConRejBW, protocol.NoBandwidthFits)
	default:
		l.openQueueFor(r.Caller)
		l.emit(protocol.Called{Target: r.Target})
		s := l.openSession(r.Caller, r.Target)
		s.own, s.peer, s.width = own, r.Caller, width
		s.enter(answering)
		s.sendConAck(r)
	}
	return true
}

// heardCall takes a ConReq while there is a session.
func (s *session) heardCall(r ardop.Reception) {
	_, forUs := s.link.addressed(r.Target)
	switch {
	case s.closing:
	case s.phase == answering && ardop.SessionOf(r.Caller, r.Target) == s.id && r.Caller == s.peer:
		s.progress = s.link.now
		s.leader.onUnheard()
		s.sendConAck(r)
	case s.crossedBy(r), s.phase == calling && forUs && (r.Caller == s.peer || s.peer == protocol.CQ):
		s.link.heardCall(r) // someone we were calling has called us
	case s.phase > answering && r.Caller == s.peer && r.Target == s.own:
		s.end(protocol.PeerRestarted) // its next try finds us free
	}
}

// crossedBy reports whether the station that we are calling is calling us. That is answered even if we are not listening.
func (s *session) crossedBy(r ardop.Reception) bool {
	return s.phase == calling && r.Caller == s.peer && r.Target == s.own
}

func (s *session) sendConAck(r ardop.Reception) {
	s.reply(r, ardop.ConAck(s.width))
	s.answer.Leader = leaderReport(r.Measured.Leader)
}

// heardInHandshake follows rule 1.4. Each side answers a repeat of the step before.
func (s *session) heardInHandshake(r ardop.Reception) {
	width := r.Type.Offer().Width
	switch kind := r.Type.Kind(); {
	case s.phase == calling && r.Type == ardop.ConRejBusy:
		s.end(protocol.ChannelBusy)
	case s.phase == calling && r.Type == ardop.ConRejBW:
		s.end(protocol.NoBandwidthFits)
	case s.phase == calling && kind == ardop.KindConAck && s.offer.Allows(width):
		s.guard.answered(r)
		s.width, s.tries, s.awaiting, s.phase = width, confirmTries, false, confirming
		s.heardConAck(r)
		s.sendConAck(r)
	case s.phase == confirming && kind == ardop.KindConAck:
		s.sendConAck(r)
	case s.phase == confirming && s.awaiting && kind == ardop.KindACK:
		s.connect()
		s.leader.onConfirmed()
		s.sender.gears.onControl(r.Measured.SNR)
		if s.takeTurn(r); s.phase == idling {
			s.next = turn{at: s.next.at.Add(hostPause)}
		}
	case s.phase == confirming && s.awaiting && kind == ardop.KindBreak:
		s.connect()
		s.giveTurn(r)
	case s.phase == answering && kind == ardop.KindConAck:
		s.heardConAck(r)
		s.connect()
		s.enter(receiving)
		s.reply(r, ardop.ACK(r.Measured.Quality))
	}
}

func (s *session) heardConAck(r ardop.Reception) {
	s.conAck = r
	if lost, measured := s.leader.onReport(r); measured {
		s.link.emit(protocol.Timed{Lost: lost})
	}
}

func (s *session) connect() {
	s.progress = s.link.now
	s.sender.gears = newGearbox(s.width, s.link.settings, s.conAck)
	s.link.queue.Address(s.peer)
	s.link.emit(protocol.Connected{Peer: s.peer, Width: s.width, Outgoing: s.phase == confirming})
}

// openQueueFor sets aside what was not meant for a caller. If our calls have crossed, all of it was.
func (l *Link) openQueueFor(caller protocol.CallSign) {
	if l.session() == nil {
		l.reportSetAside(l.queue.Abandon())
	}
	l.queue.Open(caller)
}
