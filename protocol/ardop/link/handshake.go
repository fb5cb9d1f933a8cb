package link

import (
	"slices"

	"heaviside/protocol"
	"heaviside/protocol/ardop"
)

// confirmTries is how often a caller repeats its ConAck.
const confirmTries = 8

// call starts a link (rule 1.1).
func (l *Link) call(target protocol.CallSign, tries int) {
	l.core.ReportSetAside(l.core.Queue.Open(target))
	s := l.openSession(l.core.Settings.MyCall, target)
	s.own = l.core.Settings.MyCall
	s.peer = target
	s.offer = l.core.Settings.CallBandwidth
	if s.offer.Width == 0 {
		s.offer = l.core.Settings.Bandwidth
	}
	s.answer = ardop.Frame{Header: sessionless(ardop.ConReq(s.offer)), Caller: s.own, Target: target}
	s.tries = tries
	s.Next = turn{At: l.core.Now}
}

// addressed reports whether we answer to target, and under which call sign.
// CQ is answered only if it is among the auxiliary calls.
func (l *Link) addressed(target protocol.CallSign) (own protocol.CallSign, ok bool) {
	s := &l.core.Settings
	if !s.Listen || s.MyCall.IsZero() || s.Service == protocol.ReceiveOnly || l.State() == protocol.FECSend {
		return own, false
	}
	own = target
	if target == protocol.CQ {
		own = s.MyCall
	}
	return own, target == s.MyCall || slices.Contains(s.AuxCalls, target)
}

// heardCall takes a ConReq outside a link, and reports whether we answer it (rules 1.2, 1.3 and 1.5).
func (l *Link) heardCall(r ardop.Reception) bool {
	own, forUs := l.addressed(r.Target)
	if s := l.session(); s != nil && s.crossedBy(r) {
		own = s.own
		forUs = true
	}
	if !forUs || l.core.Settings.Service != protocol.ARQ {
		if l.core.Monitoring() {
			l.core.Emit(protocol.CallHeard{Caller: r.Caller, Target: r.Target, Offer: r.Type.Offer()})
		}
		return false
	}
	refuse := func(t ardop.Type, why protocol.Ending) {
		l.core.Emit(protocol.Refused{Caller: r.Caller, Why: why})
		l.answer(r, own, ardop.Frame{Header: ardop.Header{Type: t, Session: ardop.SessionOf(r.Caller, r.Target)}})
		l.identifySoon(own)
	}
	width, agreed := l.core.Settings.Bandwidth.Agree(r.Type.Offer())
	switch {
	case l.core.Settings.BusyBlock && l.core.Channel.BusyBefore(r.Start):
		refuse(ardop.ConRejBusy, protocol.ChannelBusy)
	case !agreed:
		refuse(ardop.ConRejBW, protocol.NoBandwidthFits)
	default:
		l.core.OpenQueueForCaller(r.Caller)
		l.core.Emit(protocol.Called{Target: r.Target})
		s := l.openSession(r.Caller, r.Target)
		s.own = own
		s.peer = r.Caller
		s.width = width
		s.phase = answering
		l.core.Publish()
		s.sendConAck(r)
	}
	return true
}

// heardCall takes a ConReq while there is a session.
func (s *session) heardCall(r ardop.Reception) {
	_, forUs := s.link.addressed(r.Target)
	sameCall := ardop.SessionOf(r.Caller, r.Target) == s.id && r.Caller == s.peer
	fromOurTarget := r.Caller == s.peer || s.peer == protocol.CQ
	switch {
	case s.Closing:
	case s.phase == answering && sameCall:
		s.Progress = s.link.core.Now
		s.leader.onUnheard()
		s.sendConAck(r)
	case s.crossedBy(r), s.phase == calling && forUs && fromOurTarget:
		s.link.heardCall(r) // someone we were calling has called us
	case s.phase == connected && r.Caller == s.peer && r.Target == s.own:
		s.end(protocol.PeerRestarted) // its next try finds us free
	}
}

// crossedBy reports whether the station that we are calling is calling us.
// That is answered even if we are not listening.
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
		s.width = width
		s.tries = confirmTries
		s.Awaiting = false
		s.phase = confirming
		s.heardConAck(r)
		s.sendConAck(r)
	case s.phase == confirming && kind == ardop.KindConAck:
		s.sendConAck(r)
	case s.phase == confirming && s.Awaiting && (kind == ardop.KindACK || kind == ardop.KindBreak):
		s.connect(r)
	case s.phase == answering && kind == ardop.KindConAck:
		s.heardConAck(r)
		s.connect(r)
	}
}

func (s *session) heardConAck(r ardop.Reception) {
	s.conAck = r
	if lost, measured := s.leader.onReport(r); measured {
		s.link.core.Emit(protocol.Timed{Lost: lost})
	}
}

// connect starts the transfer with the handshake's last frame.
func (s *session) connect(r ardop.Reception) {
	s.link.core.Queue.Address(s.peer)
	s.outgoing = s.phase == confirming
	s.link.core.Emit(protocol.Connected{Peer: s.peer, Width: s.width, Outgoing: s.outgoing})
	gears := newGearbox(s.width, s.link.core.Settings, s.conAck).following(&s.link.core.Settings)
	first := &stopAndWait{exchange: &s.exchange, role: s.State(), gears: gears}
	s.change = newChangeover(s, first, r)
	s.phase = connected
	s.Progress = s.link.core.Now
	s.data = first
	first.begin(r)
	if s.change != nil && s.change.mayOffer && s.change.path.ControlTime() < longestUninvited {
		s.Next = s.link.replyTo(r) // so short an offer is worth making whatever the host has to send
	}
}
