package link

import (
	"time"

	"heaviside/protocol"
	"heaviside/protocol/ardop"
	"heaviside/protocol/internal/linkcore"
)

// exchange is the asking and answering of frames in one link. The session and its data transfer take turns to use it.
type exchange struct {
	linkcore.Exchange
	link   *Link
	id     ardop.Session
	answer ardop.Frame // what the IRS, or the handshake, sends next

	guard  duplicateACKGuard
	leader leaderTimer
}

func (x *exchange) frame(t ardop.Type) ardop.Frame {
	return ardop.Frame{Header: ardop.Header{Type: t, Session: x.id}}
}

// reply sends a frame in answer to r.
func (x *exchange) reply(r ardop.Reception, t ardop.Type) {
	x.answer = x.frame(t)
	x.Next = x.link.replyTo(r)
}

// answered takes the answer to our last frame.
func (x *exchange) answered(r ardop.Reception) {
	x.guard.answered(r)
	x.Awaiting = false
	x.Next = x.link.replyTo(r)
}

func (x *exchange) transmit(frame ardop.Frame) Transmission {
	if x.TimedOut() {
		x.leader.onUnheard()
	}
	return Transmission{Frame: frame, Leader: x.leader.take()}
}

// sent starts the repeat timer, if the frame that has gone wants an answer.
func (x *exchange) sent(wantsAnswer bool) {
	if !x.Awaiting { // what went before has been answered in some other way
		x.guard.tries = nil
	}
	x.Awaiting = true
	if wantsAnswer {
		x.guard.sent(x.link.core.Now, x.link.core.Settings.ExtraDelay)
	}
	if wantsAnswer || x.Closing {
		x.Next = x.link.core.RepeatTurn(answerTime)
	}
}

// Lead implements arq.Turnaround, from what the ARDOP handshake measured.
func (x *exchange) Lead(silences int) time.Duration {
	return max(x.leader.usual-shortLeader, 0) + boostAfter(silences)
}

// ReplyAfter implements arq.Turnaround.
func (x *exchange) ReplyAfter(end protocol.Time) turn { return x.link.replyAfter(end) }
