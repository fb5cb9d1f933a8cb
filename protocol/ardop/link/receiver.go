package link

import (
	"heaviside/protocol"
	"heaviside/protocol/ardop"
)

func (w *stopAndWait) heardAsReceiver(r ardop.Reception) (inStep bool) {
	l := w.link
	wantsTurn := w.breakAsked || l.core.Settings.AutoBreak && l.core.Queue.Size() > 0
	switch kind := r.Type.Kind(); {
	case w.role == protocol.IRSToISS && kind == ardop.KindACK && w.Awaiting: // rule 3.5
		w.learnFrom(r)
		w.takeTurn(r)
	case w.role == protocol.IRSToISS && (kind == ardop.KindIdle || kind == ardop.KindData): // rule 3.3
		w.reply(r, ardop.Break)
	case w.role == protocol.IRSToISS:
	case kind == ardop.KindData:
		return w.heardData(r)
	case kind == ardop.KindIdle && wantsTurn:
		w.askTurn(r)
	case kind == ardop.KindIdle:
		w.inbox = inbox{} // the sender has had our last ACK, so whatever comes next is new
		w.reply(r, w.ackOfControl(ardop.HighestQuality))
	case kind == ardop.KindBreak, kind == ardop.KindConAck: // the peer missed our ACK
		w.leader.onUnheard()
		w.reply(r, w.ackOfControl(ardop.HighestQuality))
	}
	return true
}

func (w *stopAndWait) requestTurn() { w.breakAsked = w.breakAsked || w.role == protocol.IRS }

func (w *stopAndWait) askTurn(r ardop.Reception) {
	w.Awaiting = false
	w.enter(protocol.IRSToISS)
	w.link.core.Emit(protocol.TurnRequested{})
	w.reply(r, ardop.Break)
}

// heardData follows rules 2.2 to 2.4.
func (w *stopAndWait) heardData(r ardop.Reception) (inStep bool) {
	quality := w.gears.scale.of(r)
	if r.Type == w.inbox.last {
		w.leader.onUnheard()
	} else {
		w.leader.onHeard()
	}
	switch {
	case !r.OK && r.Type == w.inbox.last:
		// A NAK would let the sender cut the same data into a new frame.
		w.reply(r, ardop.ACK(quality))
	case w.breakAsked && w.inbox.follows(r.Type):
		w.askTurn(r) // only in place of a new frame, so that the sender knows what we have (rule 3.4)
	case !r.OK:
		w.reply(r, ardop.NAK(quality))
	default:
		fresh, inStep := w.inbox.accept(r.Frame)
		if !inStep {
			return false
		}
		if len(fresh) > 0 {
			w.Progress = w.link.core.Now
			w.ackDue = true
			w.Received += offset(len(fresh))
			w.link.core.Emit(protocol.Received{Origin: protocol.FromLink, Data: fresh})
		}
		w.reply(r, ardop.ACK(quality))
	}
	return true
}
