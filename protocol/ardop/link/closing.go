package link

import (
	"time"

	"heaviside/protocol"
	"heaviside/protocol/ardop"
)

const (
	discTries = 5
	// farewellTime outlasts the peer's repeats of DISC.
	farewellTime = 30 * time.Second
)

// farewell remembers a closed link, in case the peer missed our END (rule 1.6).
type farewell struct {
	session ardop.Session
	own     protocol.CallSign
	until   protocol.Time
}

func (s *session) disconnect() {
	l := s.link
	switch {
	case s.closing:
	case s.phase == calling:
		l.cancelled = l.cancelled || l.sender == s
		s.end(protocol.Closed)
	default:
		s.closing, s.tries = true, discTries
		l.emit(protocol.Disconnecting{})
		s.wake()
		if s.next.at == never && l.sender != s { // an IRS between frames, whose peer may have gone
			s.next = turn{at: l.now.Add(l.answerTime())}
		}
	}
}

func (s *session) sendDisc() (Transmission, bool) {
	if s.tries == 0 { // rule 1.7
		s.end(protocol.Unconfirmed)
		s.link.identifySoon(s.own)
		return Transmission{}, false
	}
	s.tries--
	s.closeSent = true
	return s.transmit(s.frame(ardop.Disc))
}

func (s *session) heardDisc(r ardop.Reception) {
	s.end(protocol.Closed)
	s.link.farewell = farewell{s.id, s.own, s.link.now.Add(farewellTime)}
	s.link.heardLateDisc(r)
}

func (l *Link) heardLateDisc(r ardop.Reception) {
	if f := l.farewell; r.Session == f.session && l.now < f.until {
		l.answer(r, f.own, ardop.Frame{Header: ardop.Header{Type: ardop.End, Session: f.session}})
		l.identifySoon(f.own)
	}
}

func (s *session) heardEnd() {
	s.end(protocol.Closed)
	s.link.identifySoon(s.own)
}

// breakOff ends the link with an ID and a single DISC (rule 1.8).
func (s *session) breakOff(why protocol.Ending) {
	l := s.link
	s.end(why)
	l.identity.demand(s.own, l.now)
	l.errands = append(l.errands, errand{Transmission{Frame: s.frame(ardop.Disc)}, turn{l.now.Add(replyDelay), s.next.reply}, s.own})
}

// end sets aside whatever was not sent, where RESTOREBUFFER can find it.
func (s *session) end(why protocol.Ending) {
	l := s.link
	ended := protocol.Ended{Peer: s.peer, Why: why, From: s.state(), Unsent: l.queue.Close()}
	if why == protocol.Unanswered {
		defer l.emit(ended) // hosts expect this one after the change of state
	} else {
		l.emit(ended)
	}
	l.publishQueue()
	l.task = nil
	l.publish()
}
