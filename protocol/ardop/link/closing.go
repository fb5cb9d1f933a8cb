package link

import (
	"time"

	"heaviside/protocol"
	"heaviside/protocol/ardop"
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
	path    *burstPath // nil unless it was closed in Kennelly
	closed  wire.Control
}

func (s *session) Disconnect() {
	l := s.link
	switch {
	case s.closing:
	case s.phase == calling:
		if l.core.Sending(s) {
			l.core.Cancel()
		}
		s.end(protocol.Closed)
	default:
		s.closing = true
		s.tries = discTries
		l.core.Emit(protocol.Disconnecting{})
		s.Wake()
		if s.next.At == linkcore.Never && !l.core.Sending(s) { // an IRS between frames, whose peer may have gone
			s.next = l.core.RepeatTurn(answerTime)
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
	// The last tries take turns with ARDOP's, in case it is Kennelly that has failed.
	s.closeSent = true
	if s.change != nil && s.change.isFast() && (s.tries > 2 || s.tries == 1) {
		path := &s.change.path
		path.silences = discTries - 1 - s.tries
		s.awaiting = true
		return path.ask(
			Transmission{Bursts: []wire.Burst{path.control(s.change.change(wire.KindClose, path.epoch), path.lead())}},
		), true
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
	c, l := s.change, s.link
	if c.isFast() && !c.fast.confirm(m.Received) || m.Kind == wire.KindClosed && !s.closeSent {
		return
	}
	if m.Kind == wire.KindClosed {
		s.heardEnd()
		return
	}
	closed := c.change(wire.KindClosed, c.path.epoch)
	s.end(protocol.Closed)
	l.timeWait = timeWait{s.id, s.own, l.core.Now.Add(timeWaitLength), &c.path, closed}
	c.path.silences = 0
	l.heardLateClose(r)
}

func (l *Link) heardLateClose(r wire.Report) {
	f := l.timeWait
	if m, _ := wire.ParseControl(r.Message,
		nil); f.path != nil && r.Link == f.path.inbound.Link && m.Kind == wire.KindClose &&
		l.core.Now < f.until {
		f.path.heard(r)
		l.oneShots = append(
			l.oneShots,
			oneShot{
				Transmission{Bursts: []wire.Burst{f.path.control(f.closed, f.path.lead())}},
				f.path.replyTurn(r),
				f.own,
			},
		)
		f.path.silences++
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
	l.core.IDs.Demand(s.own, l.core.Now)
	l.oneShots = append(
		l.oneShots,
		oneShot{
			Transmission{Frame: s.frame(ardop.Disc)},
			turn{At: l.core.Now.Add(replyDelay), Reply: s.next.Reply},
			s.own,
		},
	)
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
