package link

import (
	"math"

	"heaviside/dsp"
	"heaviside/protocol"
	"heaviside/protocol/internal/linkcore"
	"heaviside/protocol/internal/occupancy"
	"heaviside/protocol/winmor"
)

// session is one ARQ link, from the first ConReq to its end.
//
// One station asks and the other answers. A question is repeated until it is answered, and an answer never is.
type session struct {
	link      *Link
	id        winmor.Session
	own, peer protocol.CallSign
	width     protocol.Bandwidth
	phase     protocol.State
	progress  protocol.Time // when data last moved

	question *winmor.Frame
	asked    int // how often it has gone
	tries    int // the most for a ConReq or a disconnect request
	// An ACK does not say which question it answers. After a repeat two may be on their way, so no new
	// question may end before duplicatesUntil, or the second would be taken for its answer.
	duplicatesUntil protocol.Time
	answer          *winmor.Frame // goes before anything else
	answering       bool          // what is on the air is one

	offset  dsp.Hz        // of the peer's last frame
	heardAt protocol.Time // zero for never

	untouched   bool // the caller has sent nothing but its ConReq
	turnWanted  bool
	turnOffered bool
	closing     bool

	sender sender
	inbox  inbox
}

func (l *Link) openSession(caller, target protocol.CallSign, phase protocol.State, first turn) *session {
	s := &session{link: l, id: winmor.SessionOf(caller, target), phase: phase, progress: l.core.Now}
	s.sender.window.first = winmor.FirstPSN
	s.inbox.next = winmor.FirstPSN
	l.start(s, first)
	return s
}

func (s *session) State() protocol.State {
	if s.closing {
		return protocol.Closing
	}
	return s.phase
}

func (s *session) sending() bool   { return s.phase == protocol.ISS || s.phase == protocol.ISSShift }
func (s *session) receiving() bool { return s.phase == protocol.IRS || s.phase == protocol.IRSShift }

func (s *session) enter(phase protocol.State) {
	s.phase = phase
	s.link.core.Publish()
}

func (s *session) control(code winmor.Code) winmor.Frame {
	return winmor.Frame{Type: winmor.Control, Session: s.id, Code: code}
}

// ask replaces any question that is open.
func (s *session) ask(question winmor.Frame) {
	if s.asked > 0 {
		s.expectDuplicates()
	}
	s.question = &question
	s.asked = 0
}

func (s *session) expectDuplicates() {
	settings := &s.link.core.Settings
	slowest := linkcore.SlowestAnswer + settings.Winmor.ResponseDelay + settings.ExtraDelay
	s.duplicatesUntil = s.link.core.Now.Add(slowest)
}

// answered closes the question.
func (s *session) answered(r winmor.Reception) {
	s.question = nil
	s.asked = 0
	s.link.next = s.link.after(r, resumeDelay)
}

// acknowledge answers r.
func (s *session) acknowledge(r winmor.Reception, code winmor.Code) {
	s.answer = &winmor.Frame{Type: winmor.ACK, Session: s.id, Code: code}
	s.link.next = s.link.after(r, replyDelay)
}

func (s *session) act() (Transmission, bool) {
	l := s.link
	s.answering = s.answer != nil
	if s.answering {
		frame := *s.answer
		s.answer = nil
		if l.mustIdentify(s.own) {
			frame = l.identify(s.own) // the rules give the IRS no place for its ID. The ISS will ask again.
		} else {
			l.startIDTimer(s.own)
		}
		return Transmission{Frame: frame}, true
	}
	switch {
	case s.closing && s.phase != protocol.Closing:
		s.phase = protocol.Closing
		s.tries = disconnectTries
		s.ask(s.control(winmor.Disconnect))
	case s.phase == protocol.Connecting && s.asked == s.tries: // rule 3.3
		s.end(protocol.Unanswered, 0)
		return Transmission{}, false
	case s.phase == protocol.Closing && s.asked == s.tries: // rule 5.2
		s.end(protocol.Unconfirmed, 0)
		return Transmission{}, false
	case s.sending():
		s.prepareQuestion()
	}
	earliest := s.duplicatesUntil.Add(-s.question.Type.Layout().Duration())
	newQuestion := s.sending() && s.asked == 0
	if newQuestion && l.core.Now < earliest {
		l.next = turn{At: earliest}
		return Transmission{}, false
	}
	if s.question.Type == winmor.ID {
		return Transmission{Frame: l.identify(s.own)}, true
	}
	l.startIDTimer(s.own)
	return Transmission{Frame: *s.question}, true
}

func (s *session) Sent() {
	if !s.answering {
		s.asked++
		if s.asked > 1 {
			s.expectDuplicates()
		}
	}
	if !s.answering || s.closing {
		s.link.next = s.link.repeatTurn()
	}
	if s.phase == protocol.Connecting {
		s.link.next.At = s.link.next.At.Add(occupancy.CallBackoff(s.own, s.peer, s.asked))
	}
}

func (s *session) heard(r winmor.Reception) {
	if r.Type == winmor.ConReq && r.OK {
		s.heardCall(r)
		return
	}
	usable := r.OK || r.Type.Mode() != nil // a data frame may have failed on some carriers only
	ofSession := r.Session == s.id && usable
	peersID := r.Type == winmor.ID && r.OK && r.Caller == s.peer
	if !ofSession && !peersID {
		return
	}
	// If the peer has retuned, its first frame is doubted and the second believed.
	onFrequency := s.onFrequency(r)
	s.offset = r.Measured.Offset
	s.heardAt = r.End
	switch {
	case !onFrequency:
	case s.phase == protocol.Connecting:
		s.heardWhileCalling(r)
	case r.Is(winmor.Disconnect):
		s.heardDisconnect(r)
	case s.phase == protocol.Closing, s.closing && !s.sending():
		s.heardWhileClosing(r)
	case s.sending():
		s.heardAsSender(r)
	case s.phase == protocol.IRSToISS:
		s.heardWhileBreaking(r)
	default:
		s.heardAsReceiver(r)
	}
}

// onFrequency guards the short frames, whose CRC8 one link in 256 shares with ours.
func (s *session) onFrequency(r winmor.Reception) bool {
	const (
		scatter = 8   // hertz
		drift   = 0.6 // hertz a second
	)
	short := r.Type == winmor.ACK || r.Type == winmor.Control
	if !short || s.heardAt == 0 {
		return true
	}
	moved := math.Abs(float64(r.Measured.Offset - s.offset))
	return moved < scatter+drift*r.End.Sub(s.heardAt).Seconds()
}

// CheckDeadline ends a link on which no data has moved for too long (rules 1.3, 6.4, 7.3, 8.4 and 9.3).
func (s *session) CheckDeadline() {
	established := !s.closing && s.phase != protocol.Connecting
	stalled := s.link.core.Now.Sub(s.progress) > s.link.core.Settings.Timeout
	if established && stalled {
		s.end(protocol.TimedOut, 0)
	}
}
