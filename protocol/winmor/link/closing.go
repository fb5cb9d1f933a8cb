package link

import (
	"time"

	"heaviside/protocol"
	"heaviside/protocol/internal/linkcore"
	"heaviside/protocol/winmor"
)

// disconnectTries is that of rule 5.1.
const disconnectTries = 5

// Disconnect has the request go in our next turn, after any ACK that is due.
func (s *session) Disconnect() {
	l := s.link
	switch {
	case s.closing:
	case s.phase == protocol.Connecting:
		if l.core.Sending(s) {
			l.core.Cancel()
		}
		s.end(protocol.Closed, 0)
	default:
		s.closing = true
		l.core.Emit(protocol.Disconnecting{})
		s.Wake()
		betweenFrames := l.next.At == linkcore.Never && !l.core.Sending(s)
		if betweenFrames { // an IRS, whose peer may have gone
			l.next = l.repeatTurn()
		}
	}
}

func (s *session) heardWhileClosing(r winmor.Reception) {
	confirmsDisconnect := r.Type == winmor.ACK && r.Code == winmor.Disconnect
	switch {
	case s.phase == protocol.Closing && confirmsDisconnect:
		s.end(protocol.Closed, replyDelay)
	case r.Type != winmor.ID || s.phase != protocol.Closing:
		s.link.next = s.link.after(r, replyDelay) // the peer is listening now
	}
}

// heardDisconnect follows rules 1.4, 6.6, 7.4, 8.5 and 9.4. Each request is acknowledged, as in section 8.1.
func (s *session) heardDisconnect(r winmor.Reception) {
	s.end(protocol.Closed, secondID)
	s.link.core.Task.heard(r)
}

// end goes on to the SENDID state.
func (s *session) end(why protocol.Ending, idDelay time.Duration) {
	s.finish(why)
	first := turn{At: s.link.core.Now.Add(idDelay)}
	s.link.start(&signOff{link: s.link, own: s.own, session: s.id}, first)
}

func (s *session) abort() { s.finish(protocol.Aborted) }

// finish sets aside whatever was not confirmed.
func (s *session) finish(why protocol.Ending) {
	l := s.link
	from := s.State()
	unsent := l.core.Queue.Close()
	l.core.Emit(protocol.Ended{Peer: s.peer, Why: why, From: from, Unsent: unsent})
	l.core.PublishQueue()
	l.core.Task = nil
}
