package link

import (
	"time"

	"heaviside/protocol"
	"heaviside/protocol/ardop"
	"heaviside/protocol/internal/kennelly/arq"
	"heaviside/protocol/internal/kennelly/wire"
	"heaviside/protocol/internal/linkcore"
)

const (
	discTries = 5
	// timeWaitLength outlasts the peer's repeats of DISC.
	timeWaitLength = 30 * time.Second
)

// timeWait remembers a closed link, in case the peer missed our END (rule 1.6), as TCP's TIME_WAIT does.
type timeWait struct {
	session ardop.Session
	own     protocol.CallSign
	until   protocol.Time
	path    *arq.Path // nil unless it was closed in Kennelly
	closed  wire.Control
}

// isFrom reports whether bursts with this ID are those of the peer of a link that was closed in Kennelly.
func (t timeWait) isFrom(link wire.LinkID) bool { return t.path != nil && link == t.path.Inbound.Link }

func (s *session) Disconnect() {
	l := s.link
	switch {
	case s.Closing:
	case s.phase == calling:
		if l.core.Sending(s) {
			l.core.Cancel()
		}
		s.end(protocol.Closed)
	default:
		s.Closing = true
		s.tries = discTries
		l.core.Emit(protocol.Disconnecting{})
		s.Wake()
		if s.Next.At == linkcore.Never && !l.core.Sending(s) { // an IRS between frames, whose peer may have gone
			s.Next = l.core.RepeatTurn(answerTime)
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
	// The last tries take turns with ARDOP's, in case it is Kennelly that has failed.
	kennellysTurn := s.tries > 2 || s.tries == 1
	if s.change != nil && s.change.isFast() && kennellysTurn {
		path := &s.change.path
		path.Silences = discTries - 1 - s.tries
		s.Awaiting = true
		request := path.Control(s.change.change(wire.KindClose, path.Epoch))
		return inKennelly(path.Ask(request)), true
	}
	return s.transmit(s.frame(ardop.Disc)), true
}

func (s *session) heardDisc(r ardop.Reception) {
	s.end(protocol.Closed)
	s.link.timeWait = timeWait{session: s.id, own: s.own, until: s.link.core.Now.Add(timeWaitLength)}
	s.link.heardLateDisc(r)
}

func (l *Link) heardLateDisc(r ardop.Reception) {
	if f := l.timeWait; r.Session == f.session && l.core.Now < f.until {
		l.answer(r, f.own, ardop.Frame{Header: ardop.Header{Type: ardop.End, Session: f.session}})
		l.identifySoon(f.own)
	}
}

// heardClosing takes Kennelly's DISC or END. Each carries a mark, so no report need go before it.
func (s *session) heardClosing(m wire.Control, r wire.Report) {
	c := s.change
	l := s.link
	if c.isFast() {
		current := c.fast.Confirm(m.Received)
		if !current {
			return
		}
	}
	if m.Kind == wire.KindClosed {
		if s.closeSent {
			s.heardEnd()
		}
		return
	}
	closed := c.change(wire.KindClosed, c.path.Epoch)
	s.end(protocol.Closed)
	l.timeWait = timeWait{s.id, s.own, l.core.Now.Add(timeWaitLength), &c.path, closed}
	c.path.Silences = 0
	l.heardLateClose(r)
}

func (l *Link) heardLateClose(r wire.Report) {
	wait := l.timeWait
	m, _ := wire.ParseControl(r.Message, nil)
	if !wait.isFrom(r.Link) || m.Kind != wire.KindClose || l.core.Now >= wait.until {
		return
	}
	wait.path.Measure(r)
	closed := Transmission{Bursts: []wire.Burst{wait.path.Control(wait.closed)}}
	l.oneShots = append(l.oneShots, oneShot{closed, wait.path.ReplyAfter(r.End), wait.own})
	wait.path.Silences++
	l.identifySoon(wait.own)
}

func (s *session) heardEnd() {
	s.end(protocol.Closed)
	s.link.identifySoon(s.own)
}

// breakOff ends the link with an ID and a single DISC (rule 1.8).
func (s *session) breakOff(why protocol.Ending) {
	l := s.link
	s.end(why)
	l.core.IDs.Demand(s.own, l.core.Now)
	disc := Transmission{Frame: s.frame(ardop.Disc)}
	when := turn{At: l.core.Now.Add(replyDelay), Reply: s.Next.Reply}
	l.oneShots = append(l.oneShots, oneShot{disc, when, s.own})
}

// end sets aside whatever was not sent, where RESTOREBUFFER can find it.
func (s *session) end(why protocol.Ending) {
	l := s.link
	ended := protocol.Ended{Peer: s.peer, Why: why, From: s.State(), Unsent: l.core.Queue.Close()}
	if why == protocol.Unanswered {
		defer l.core.Emit(ended) // hosts expect this one after the change of state
	} else {
		l.core.Emit(ended)
	}
	l.core.PublishQueue()
	l.core.Task = nil
	l.core.Publish()
}
