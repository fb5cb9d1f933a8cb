package link

import (
	"time"

	"heaviside/protocol"
	"heaviside/protocol/winmor"
)

// disconnectTries is that of rule 5.1.
const disconnectTries = 5

// disconnect has the request go in our next turn, after any ACK that we owe.
func (s *session) disconnect() {
	l := s.link
	switch {
	case s.closing:
	case s.phase == protocol.Connecting:
		l.cancelled = l.cancelled || l.sender == s
		s.end(protocol.Closed, 0)
	default:
		s.closing = true
		l.emit(protocol.Disconnecting{})
		s.wake()
		if l.next.at == never && l.sender != s { // an IRS between frames, whose peer may have gone
			l.next = l.repeatTurn()
		}
	}
}

func (s *session) heardWhileClosing(r winmor.Reception) {
	switch {
	case s.phase == protocol.Closing && r.Type == winmor.ACK && r.Code == winmor.Disconnect:
		s.end(protocol.Closed, replyDelay)
	case r.Type != winmor.ID || s.phase != protocol.Closing:
		s.link.next = s.link.after(r, replyDelay) // the peer is listening now
	}
}

// heardDisconnect follows rules 1.4, 6.6, 7.4, 8.5 and 9.4. Each request is acknowledged, as in section 8.1.
func (s *session) heardDisconnect(r winmor.Reception) {
	s.end(protocol.Closed, secondID)
	s.link.task.heard(r)
}

// end goes on to the SENDID state.
func (s *session) end(why protocol.Ending, idDelay time.Duration) {
	s.finish(why)
	s.link.start(&farewell{link: s.link, own: s.own, session: s.id}, turn{at: s.link.now.Add(idDelay)})
}

func (s *session) abort() { s.finish(protocol.Aborted) }

// finish sets aside whatever was not confirmed.
func (s *session) finish(why protocol.Ending) {
	l := s.link
	l.emit(protocol.Ended{Peer: s.peer, Why: why, From: s.state(), Unsent: l.queue.Close()})
	l.publishQueue()
	l.task = nil
}
