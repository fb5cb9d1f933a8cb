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
	l.core.ReportSetAside(l.core.Queue.Open(target))
	s := l.openSession(l.core.Settings.MyCall, target, protocol.Connecting, turn{At: l.core.Now})
	s.own = l.core.Settings.MyCall
	s.peer = target
	s.tries = tries
	s.ask(winmor.Frame{Type: winmor.ConReq, Caller: s.own, Target: target})
}

func (l *Link) listening() bool {
	settings := &l.core.Settings
	canTransmit := !settings.MyCall.IsZero() && settings.Service != protocol.ReceiveOnly
	return settings.Listen && canTransmit
}

func (l *Link) answersTo(target protocol.CallSign) bool {
	ours := target == l.core.Settings.MyCall || slices.Contains(l.core.Settings.AuxCalls, target)
	return l.listening() && ours && target != protocol.CQ
}

// heardCall takes a good ConReq outside a link, and reports whether we answer it (rules 4.1 and 4.2).
func (l *Link) heardCall(r winmor.Reception) bool {
	width := l.core.Settings.Winmor.Bandwidth
	switch {
	case l.session() == nil && !l.answersTo(r.Target):
		offer := protocol.BandwidthOffer{Width: winmor.Wide}
		l.core.Emit(protocol.CallHeard{Caller: r.Caller, Target: r.Target, Offer: offer})
		return false
	case l.core.Settings.BusyBlock && l.core.Channel.BusyBefore(r.Start):
		l.core.Emit(protocol.Refused{Caller: r.Caller, Why: protocol.ChannelBusy}) // in silence: no frame can say so
		return false
	}
	l.core.OpenQueueForCaller(r.Caller)
	l.core.Emit(protocol.Called{Target: r.Target})
	s := l.openSession(r.Caller, r.Target, protocol.IRS, turn{})
	s.own = r.Target
	s.peer = r.Caller
	s.untouched = true
	s.connect(width, r)
	s.acknowledge(r, winmor.WidthCodes[width])
	return true
}

// heardCall takes a good ConReq while there is a session.
func (s *session) heardCall(r winmor.Reception) {
	switch {
	case s.closing:
	case r.Caller != s.peer || r.Target != s.own: // a call between other stations
	case s.phase == protocol.Connecting:
		// The station that we are calling is calling us, so we answer even if not listening.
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
		takesCall := r.Type == winmor.ACK && r.Code == code
		if takesCall && s.asked > 0 {
			s.connect(width, r)
			s.enter(protocol.ISS)
			s.answered(r)
			if s.link.core.Queue.Size() == 0 {
				s.link.next = turn{At: s.link.next.At.Add(hostPause)}
			}
		}
	}
}

func (s *session) connect(width protocol.Bandwidth, r winmor.Reception) {
	s.width = width
	s.progress = s.link.core.Now
	s.sender.gears = newGearbox(r.Measured.SNR)
	s.link.core.Queue.Address(s.peer)
	s.link.core.Emit(protocol.Connected{Peer: s.peer, Width: width, Outgoing: s.phase == protocol.Connecting})
}
