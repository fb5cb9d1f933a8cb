package link

import (
	"bytes"

	"heaviside/protocol"
	"heaviside/protocol/ardop"
)

func (s *session) heardAsReceiver(r ardop.Reception) {
	l := s.link
	switch kind := r.Type.Kind(); {
	case s.phase == breaking && kind == ardop.KindACK && s.awaiting: // rule 3.5
		s.learnFrom(r)
		s.takeTurn(r)
	case s.phase == breaking && (kind == ardop.KindIdle || kind == ardop.KindData): // rule 3.3
		s.reply(r, ardop.Break)
	case s.phase == breaking:
	case kind == ardop.KindData:
		s.heardData(r)
	case kind == ardop.KindIdle && (s.breakAsked || l.settings.AutoBreak && l.queue.Size() > 0):
		s.askTurn(r)
	case kind == ardop.KindIdle:
		s.inbox = inbox{} // the sender has had our last ACK, so whatever comes next is new
		s.reply(r, ardop.ACK(ardop.HighestQuality))
	case kind == ardop.KindBreak, kind == ardop.KindConAck: // the peer missed our ACK
		s.leader.onUnheard()
		s.reply(r, ardop.ACK(ardop.HighestQuality))
	}
}

func (s *session) askTurn(r ardop.Reception) {
	s.awaiting = false
	s.enter(breaking)
	s.link.emit(protocol.TurnRequested{})
	s.reply(r, ardop.Break)
}

// heardData follows rules 2.2 to 2.4.
func (s *session) heardData(r ardop.Reception) {
	quality := s.sender.gears.scale.of(r)
	if r.Type == s.inbox.last {
		s.leader.onUnheard()
	} else {
		s.leader.onHeard()
	}
	switch {
	case !r.OK && r.Type == s.inbox.last:
		// A NAK would let the sender cut the same data into a new frame.
		s.reply(r, ardop.ACK(quality))
	case s.breakAsked && s.inbox.follows(r.Type):
		s.askTurn(r) // only in place of a new frame, so that the sender knows what we have (rule 3.4)
	case !r.OK:
		s.reply(r, ardop.NAK(quality))
	default:
		fresh, inStep := s.inbox.accept(r.Frame)
		if !inStep {
			s.next = s.link.replyTo(r)
			s.breakOff(protocol.OutOfStep)
			return
		}
		if len(fresh) > 0 {
			s.progress, s.ackOwed = s.link.now, true
			s.link.emit(protocol.Received{Origin: protocol.FromLink, Data: fresh})
		}
		s.reply(r, ardop.ACK(quality))
	}
}

// inbox tells new data from repeats. Frames of the same parity start at the same place in the
// stream, even if the sender has changed mode between them.
type inbox struct {
	last  ardop.Type // zero before the first frame
	size  int        // of that frame
	ahead []byte     // what the host has had, from the start of that frame on
}

func (in *inbox) follows(t ardop.Type) bool { return in.last == 0 || (in.last^t)&1 == 1 }

// accept returns the part of a frame that the host has not had. The rest must match what it has.
func (in *inbox) accept(f ardop.Frame) (fresh []byte, inStep bool) {
	if in.follows(f.Type) {
		in.ahead = in.ahead[in.size:]
	}
	overlap := min(len(in.ahead), len(f.Data))
	if !bytes.Equal(in.ahead[:overlap], f.Data[:overlap]) {
		return nil, false
	}
	fresh = f.Data[overlap:]
	in.last, in.size, in.ahead = f.Type, len(f.Data), append(in.ahead, fresh...)
	return fresh, true
}
