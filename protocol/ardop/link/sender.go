package link

import (
	"time"

	"heaviside/protocol"
	"heaviside/protocol/ardop"
	"heaviside/protocol/internal/linkcore"
	"heaviside/protocol/trace"
)

// idlePause is the rest between an IDLE's answer and the next IDLE.
const idlePause = time.Second

// takeTurn carries on as the ISS after the peer's ACK.
func (w *stopAndWait) takeTurn(r ardop.Reception) {
	w.answered(r)
	w.enterSending()
}

func (w *stopAndWait) enterSending() {
	if w.link.core.Queue.Size() > 0 {
		w.enter(protocol.ISS)
	} else {
		w.enter(protocol.Idle)
	}
}

func (w *stopAndWait) actAsSender() (Transmission, bool) {
	const headerAndTrailer = 240 * time.Millisecond
	frame := w.nextFromQueue()
	start := w.guard.clearStart(w.link.core.Now, w.leader.usual+headerAndTrailer, frame.Type.Layout().Duration())
	switch {
	case frame.Data == nil:
		return w.transmit(frame), true
	case !w.Awaiting && w.link.core.Now < start:
		w.Next = linkcore.Reply(start)
		return Transmission{}, false
	case w.TimedOut():
		w.gears.onSilence()
	}
	t := w.transmit(frame)
	if w.gears.peerIsLegacy() {
		t.Trim = legacyTrim
	}
	return t, true
}

func (w *stopAndWait) wake() {
	pausing := !w.Awaiting && !w.Next.Reply && w.Next.At != linkcore.Never
	if w.role == protocol.Idle && pausing {
		w.Next = linkcore.Reply(w.link.core.Now.Add(replyDelay + w.link.core.Settings.ExtraDelay))
	}
}

// nextFromQueue repeats an unanswered frame unchanged (rule 2.4). That goes for IDLE too:
// the answer we missed may have been a BREAK, and data sent now would be purged by its repeat.
func (w *stopAndWait) nextFromQueue() ardop.Frame {
	queue := &w.link.core.Queue
	inHand := &w.inHand
	switch {
	case inHand.Data != nil:
	case queue.Size() == 0 || w.Awaiting:
		w.enter(protocol.Idle)
		return w.frame(ardop.Idle)
	default:
		w.enter(protocol.ISS)
		w.meter.Begin(w.link.core.Now)
		w.cut(w.gears.choose(queue.Size(), nil, 0, w.link.unfinished))
	}
	return *inHand
}

// cut takes the next frame from the queue.
func (w *stopAndWait) cut(mode *ardop.Mode) {
	core := w.link.core
	trace.Emit(core.Tracer, core.Now, trace.ModeChosen{Mode: mode.Name, Queued: core.Queue.Size()})
	w.inHand = w.frame(mode.Type(w.link.odd))
	w.refusals = 0
	w.link.unfinished = mode
	queue := &w.link.core.Queue
	w.inHand.Data = queue.Take(mode.Capacity())
	if w.reserved != nil && w.reserved(w.inHand.Data) {
		queue.PutBack()
		w.inHand.Data = queue.Take(len(w.inHand.Data) - 1)
	}
}

func (w *stopAndWait) heardAsSender(r ardop.Reception) {
	kind := r.Type.Kind()
	mode := w.inHand.Type.Mode()
	switch {
	case kind == ardop.KindBreak:
		w.giveTurn(r)
	case !w.Awaiting, w.guard.mayBeStale(r):
	case kind == ardop.KindACK && mode != nil:
		w.learnFrom(r)
		w.meter.End(w.link.core.Now, w.link.core.Queue.InHand())
		w.Confirmed += offset(w.link.core.Queue.InHand())
		w.inHand = ardop.Frame{}
		w.link.odd = !w.link.odd
		w.link.unfinished = nil
		w.Progress = w.link.core.Now
		w.link.core.Delivered(w.link.core.Queue.InHand())
		w.takeTurn(r)
	case kind == ardop.KindACK:
		w.learnFrom(r)
		w.takeTurn(r)
		if w.role == protocol.Idle && !w.Closing {
			w.Next = turn{At: max(w.Next.At.Add(idlePause), w.guard.quietUntil)}
		}
	case kind == ardop.KindNAK && mode != nil:
		w.onNAK(r, mode)
	}
}

// onNAK repeats at once, and may change mode: a NAK proves the peer has not delivered this frame.
// Silence proves nothing, so a timeout repeats the frame unchanged.
func (w *stopAndWait) onNAK(r ardop.Reception, mode *ardop.Mode) {
	w.answered(r)
	w.learnFrom(r)
	w.refusals++
	if better := w.gears.choose(w.link.core.Queue.Size(), mode, w.refusals, nil); better != mode {
		w.link.core.Queue.PutBack()
		w.cut(better)
	}
}

func (w *stopAndWait) learnFrom(answer ardop.Reception) {
	w.leader.onHeard()
	w.gears.onControl(answer.Measured.SNR)
	if w.inHand.Data != nil {
		w.gears.onAnswer(w.inHand, w.refusals, answer.Type)
	}
}

// giveTurn answers a BREAK. One that interrupts data purges the queue (rule 3.6).
func (w *stopAndWait) giveTurn(r ardop.Reception) {
	w.guard.answered(r)
	given := protocol.TurnGiven{From: w.state()}
	if w.inHand.Data != nil && (w.Awaiting || w.refusals > 0) {
		given.Purged = w.link.core.Queue.Abandon()
		w.link.core.PublishQueue()
	}
	w.link.core.Queue.PutBack()
	w.link.core.Emit(given)
	w.inHand = ardop.Frame{}
	w.inbox = inbox{}
	w.breakAsked = false
	w.enter(protocol.IRS)
	w.reply(r, w.ackOfControl(ardop.HighestQuality))
}
