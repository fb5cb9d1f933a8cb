package link

import (
	"slices"
	"time"

	"heaviside/protocol"
	"heaviside/protocol/winmor"
)

// hostPause gives the host time to answer CONNECTED with data, which saves an IDLE.
const hostPause = 500 * time.Millisecond

func (l *Link) call(target protocol.CallSign, tries int) {
	l.reportSetAside(l.queue.Open(target))
	s := l.openSession(l.settings.MyCall, target, protocol.Connecting, turn{at: l.now})
	s.own, s.peer, s.tries = l.settings.MyCall, target, tries
	s.ask(winmor.Frame{Type: winmor.ConReq, Caller: s.own, Target: target})
}

func (l *Link) listening() bool {
	return l.settings.Listen && !l.settings.MyCall.IsZero() && l.settings.Service != protocol.ReceiveOnly
}

func (l *Link) answersTo(target protocol.CallSign) bool {
	return l.listening() && target != protocol.CQ && (target == l.settings.MyCall || slices.Contains(l.settings.AuxCalls, target))
}

// heardCall takes a good ConReq outside a link, and reports whether we answer it (rules 4.1 and 4.2).
func (l *Link) heardCall(r winmor.Reception) bool {
	width := l.settings.Winmor.Bandwidth
	switch {
	case l.session() == nil && !l.answersTo(r.Target):
		l.emit(protocol.CallHeard{Caller: r.Caller, Target: r.Target, Offer: protocol.BandwidthOffer{Width: winmor.Wide}})
		return false
	case l.settings.BusyBlock && l.channel.BusyBefore(r.Start):
		l.emit(protocol.Refused{Caller: r.Caller, Why: protocol.ChannelBusy}) // in silence: no frame can say so
		return false
	}
	l.openQueueFor(r.Caller)
	l.emit(protocol.Called{Target: r.Target})
	s := l.openSession(r.Caller, r.Target, protocol.IRS, turn{})
	s.own, s.peer, s.untouched = r.Target, r.Caller, true
	s.connect(width, r)
	s.acknowledge(r, winmor.WidthCodes[width])
	return true
}

// heardCall takes a good ConReq while there is a session.
func (s *session) heardCall(r winmor.Reception) {
	switch {
	case s.closing || r.Caller != s.peer || r.Target != s.own:
	case s.phase == protocol.Connecting: // the station that we are calling is calling us, so we answer even if not listening
		s.link.heardCall(r)
	case s.untouched: // rule 6.5
		s.acknowledge(r, winmor.WidthCodes[s.width])
	default:
		s.finish(protocol.PeerRestarted) // its next try finds us free
	}
}

// heardWhileCalling follows rules 3.1 and 3.2.
func (s *session) heardWhileCalling(r winmor.Reception) {
	for width, code := range winmor.WidthCodes {
		if r.Type == winmor.ACK && r.Code == code && s.asked > 0 {
			s.connect(width, r)
			s.enter(protocol.ISS)
			if s.answered(r); s.link.queue.Size() == 0 {
				s.link.next = turn{at: s.link.next.at.Add(hostPause)}
			}
		}
	}
}

func (s *session) connect(width protocol.Bandwidth, r winmor.Reception) {
	s.width, s.progress, s.sender.gears = width, s.link.now, newGearbox(r.Measured.SNR)
	s.link.queue.Address(s.peer)
	s.link.emit(protocol.Connected{Peer: s.peer, Width: width, Outgoing: s.phase == protocol.Connecting})
}

// openQueueFor sets aside what was not meant for a caller. If our calls have crossed, all of it was.
func (l *Link) openQueueFor(caller protocol.CallSign) {
	if l.session() == nil {
		l.reportSetAside(l.queue.Abandon())
	}
	l.queue.Open(caller)
}
