package link

import (
	"time"

	"heaviside/protocol"
	"heaviside/protocol/ardop"
)

// idlePause is the rest between an IDLE's answer and the next IDLE.
const idlePause = time.Second

// sender is the ISS's side of a link.
type sender struct {
	gears    *gearbox
	inHand   ardop.Frame // has no data between frames
	refusals int         // NAKs of it
}

// takeTurn carries on as the ISS after the peer's ACK.
func (s *session) takeTurn(r ardop.Reception) {
	s.guard.answered(r)
	s.awaiting, s.next = false, s.link.replyTo(r)
	if s.link.queue.Size() > 0 {
		s.enter(sending)
	} else {
		s.enter(idling)
	}
}

// wake cuts short the pause between IDLEs when data comes.
func (s *session) wake() {
	if s.phase == idling && !s.awaiting && !s.next.reply && s.next.at != never {
		s.next = turn{s.link.now.Add(replyDelay + s.link.settings.ExtraDelay), true}
	}
}

// nextFromQueue repeats an unanswered frame unchanged (rule 2.4). That goes for IDLE too:
// the answer we missed may have been a BREAK, and data sent now would be purged by its repeat.
func (s *session) nextFromQueue() ardop.Frame {
	queue, inHand := &s.link.queue, &s.sender.inHand
	switch {
	case inHand.Data != nil:
	case queue.Size() == 0 || s.awaiting:
		s.enter(idling)
		return s.frame(ardop.Idle)
	default:
		s.enter(sending)
		s.cut(s.sender.gears.choose(queue.Size(), nil, 0, s.link.unfinished))
	}
	return *inHand
}

// cut takes the next frame from the queue.
func (s *session) cut(mode *ardop.Mode) {
	s.sender.inHand, s.sender.refusals, s.link.unfinished = s.frame(mode.Type(s.link.odd)), 0, mode
	s.sender.inHand.Data = s.link.queue.Take(mode.Capacity())
}

func (s *session) heardAsSender(r ardop.Reception) {
	kind, mode := r.Type.Kind(), s.sender.inHand.Type.Mode()
	switch {
	case kind == ardop.KindBreak:
		s.giveTurn(r)
	case !s.awaiting, s.guard.mayBeStale(r):
	case kind == ardop.KindACK && mode != nil:
		s.learnFrom(r)
		s.sender.inHand, s.link.odd, s.link.unfinished, s.progress = ardop.Frame{}, !s.link.odd, nil, s.link.now
		s.link.delivered()
		s.takeTurn(r)
	case kind == ardop.KindACK:
		s.learnFrom(r)
		if s.takeTurn(r); s.phase == idling && !s.closing {
			s.next = turn{at: max(s.next.at.Add(idlePause), s.guard.quietUntil)}
		}
	case kind == ardop.KindNAK && mode != nil:
		s.onNAK(r, mode)
	}
}

// onNAK repeats at once, and may change mode: a NAK proves the peer has not delivered this frame.
// Silence proves nothing, so a timeout repeats the frame unchanged.
func (s *session) onNAK(r ardop.Reception, mode *ardop.Mode) {
	s.guard.answered(r)
	s.awaiting, s.next = false, s.link.replyTo(r)
	s.learnFrom(r)
	s.sender.refusals++
	if better := s.sender.gears.choose(s.link.queue.Size(), mode, s.sender.refusals, nil); better != mode {
		s.link.queue.PutBack()
		s.cut(better)
	}
}

func (s *session) learnFrom(answer ardop.Reception) {
	s.leader.onHeard()
	s.sender.gears.onControl(answer.Measured.SNR)
	if s.sender.inHand.Data != nil {
		s.sender.gears.onAnswer(s.sender.inHand, s.sender.refusals, answer.Type)
	}
}

// giveTurn answers a BREAK. One that interrupts data purges the queue (rule 3.6).
func (s *session) giveTurn(r ardop.Reception) {
	s.guard.answered(r)
	given := protocol.TurnGiven{From: s.state()}
	if s.sender.inHand.Data != nil && (s.awaiting || s.sender.refusals > 0) {
		given.Purged = s.link.queue.Abandon()
		s.link.publishQueue()
	}
	s.link.queue.PutBack()
	s.link.emit(given)
	s.sender.inHand, s.inbox, s.breakAsked = ardop.Frame{}, inbox{}, false
	s.enter(receiving)
	s.reply(r, ardop.ACK(ardop.HighestQuality))
}
