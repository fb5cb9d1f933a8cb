package link

import (
	"time"

	"heaviside/protocol"
	"heaviside/protocol/internal/linkcore"
	"heaviside/protocol/trace"
	"heaviside/protocol/winmor"
)

// idlePause is the rest between an IDLE's answer and the next IDLE.
const idlePause = time.Second

// sender is the ISS's side of a link. It lasts through turnovers, so a BREAK loses nothing.
type sender struct {
	window window
	gears  *gearbox
	mode   *winmor.Mode // in which the window's packets were cut
	// Once the last PSN has been asked for, the IRS may have dropped what it held out of order.
	// Only its answer tells where to go on.
	shifting bool
	flowing  bool // the last question was data
}

// prepareQuestion decides what the ISS sends in this turn (rules 8.1 to 8.3, and 8.6).
func (s *session) prepareQuestion() {
	l := s.link
	o := &s.sender
	midMessage := o.flowing || !o.window.empty()
	switch {
	case l.mustIdentify(s.own):
		s.ask(winmor.Frame{Type: winmor.ID})
	case s.asked > 0 && s.question.Type.Mode() != nil:
		s.onSilence()
	case s.question != nil:
	case l.core.Queue.Size() == 0 && !o.shifting:
		o.flowing = false
		code := winmor.Idle
		if s.turnOffered {
			code = winmor.Over
		}
		s.ask(s.control(code))
	case o.shifting, midMessage && s.bestMode(o.mode) != o.mode:
		s.askLastPSN()
	default:
		if !midMessage {
			s.shiftTo(s.bestMode(nil))
		}
		o.flowing = true
		o.window.load(o.mode, &l.core.Queue)
		s.ask(s.dataFrame())
	}
}

func (s *session) bestMode(current *winmor.Mode) *winmor.Mode {
	modes := allowedModes(s.width, s.link.core.Settings)
	queued := s.link.core.Queue.Size()
	return s.sender.gears.choose(modes, current, queued, s.sender.window.heldBack())
}

func (s *session) shiftTo(mode *winmor.Mode) {
	if mode != s.sender.mode {
		s.sender.mode = mode
		core := s.link.core
		core.Emit(protocol.ModeChosen{Mode: mode.Name})
		trace.Emit(core.Tracer, core.Now, trace.ModeChosen{Mode: mode.Name, Queued: core.Queue.Size()})
	}
}

func (s *session) dataFrame() winmor.Frame {
	return winmor.Frame{Type: s.sender.mode.Type, Session: s.id, Packets: s.sender.window.packets()}
}

func (s *session) askLastPSN() {
	s.sender.shifting = true
	s.ask(s.control(winmor.RequestPSN))
	s.enter(protocol.ISSShift)
}

// onSilence repeats each packet on its own carrier, so that a late ACK is as true of the repeat.
// The IRS says nothing of a frame in which it cannot find the session (rule 6.2), so silence may call for a shift too.
func (s *session) onSilence() {
	o := &s.sender
	o.gears.onSilence(o.mode, o.window.tries())
	o.window.repeat()
	if s.asked > 1 && s.bestMode(o.mode) != o.mode {
		s.askLastPSN()
	} else {
		s.question = new(s.dataFrame())
	}
}

// Wake cuts short the pause between IDLEs.
func (s *session) Wake() {
	l := s.link
	idle := s.sending() && s.question == nil
	pausing := !l.next.Reply && l.next.At != linkcore.Never
	if idle && pausing {
		l.next = linkcore.Reply(l.core.Now.Add(resumeDelay + l.core.Settings.ExtraDelay))
	}
}

func (s *session) heardAsSender(r winmor.Reception) {
	switch {
	case r.Is(winmor.Break):
		s.giveTurn(r)
	case s.asked == 0:
	case r.Type == winmor.ID: // in place of an answer, so the question can go again as if for the first time
		s.asked--
		s.link.next = s.link.after(r, replyDelay)
	case r.Type != winmor.ACK:
	case s.question.Is(winmor.RequestPSN):
		if r.Code != 0 { // which is no PSN, so it answers some other question
			s.onLastPSN(r)
		}
	case s.question.Type.Mode() != nil:
		s.onPacketsAcknowledged(r)
	case r.Code == 0:
		s.sender.gears.onControl(r.Measured.SNR)
		idled := s.question.Is(winmor.Idle)
		s.answered(r)
		nothingToSay := s.link.core.Queue.Size() == 0 && !s.closing && !s.turnOffered
		if idled && nothingToSay {
			s.link.next = turn{At: s.link.next.At.Add(idlePause)}
		}
	}
}

func (s *session) onPacketsAcknowledged(r winmor.Reception) {
	o := &s.sender
	if int(r.Code)>>o.mode.Carriers != 0 {
		return // it answers some other question
	}
	o.gears.onControl(r.Measured.SNR)
	o.gears.onAnswer(o.mode, o.window.tries(), r.Code)
	s.confirm(o.window.acknowledge(r.Code))
	s.answered(r)
}

func (s *session) confirm(bytes int) {
	s.link.core.Delivered(bytes)
	if bytes > 0 {
		s.progress = s.link.core.Now
	}
}

// onLastPSN follows rules 9.1 and 9.2. What lies beyond that packet is cut afresh.
func (s *session) onLastPSN(r winmor.Reception) {
	o := &s.sender
	bytes, inStep := o.window.rewind(winmor.PSN(r.Code))
	if !inStep {
		s.end(protocol.OutOfStep, 0)
		return
	}
	s.confirm(bytes)
	s.link.core.Queue.PutBack()
	o.gears.onControl(r.Measured.SNR)
	o.shifting = false
	o.flowing = false
	s.answered(r)
	s.enter(protocol.ISS)
}

// giveTurn answers a BREAK. What has not been acknowledged waits for our next turn.
func (s *session) giveTurn(r winmor.Reception) {
	s.link.core.Emit(protocol.TurnGiven{From: s.phase})
	s.question = nil
	s.asked = 0
	s.turnOffered = false
	s.sender.flowing = false
	s.enter(protocol.IRS)
	s.acknowledge(r, 0)
}
