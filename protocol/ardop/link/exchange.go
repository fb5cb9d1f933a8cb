package link

import (
	"heaviside/protocol"
	"heaviside/protocol/ardop"
)

// exchange is the asking and answering of frames in one link. The session and its data transfer take turns to use it.
type exchange struct {
	link *Link
	id   ardop.Session

	next     turn
	answer   ardop.Frame   // what the IRS, or the handshake, sends next
	awaiting bool          // a frame of ours has yet to be answered
	progress protocol.Time // when data last moved
	closing  bool          // DISC goes in place of whatever would be sent next
	onSent   func()        // takes the place of ARDOP's timer, after a transmission that is not ARDOP's own

	guard  duplicateACKGuard
	leader leaderTimer
}

func (x *exchange) frame(t ardop.Type) ardop.Frame {
	return ardop.Frame{Header: ardop.Header{Type: t, Session: x.id}}
}

// reply sends a frame in answer to r.
func (x *exchange) reply(r ardop.Reception, t ardop.Type) {
	x.answer, x.next = x.frame(t), x.link.replyTo(r)
}

// answered takes the answer to our last frame.
func (x *exchange) answered(r ardop.Reception) {
	x.guard.answered(r)
	x.awaiting, x.next = false, x.link.replyTo(r)
}

// timedOut reports whether this turn comes from the repeat timer.
func (x *exchange) timedOut() bool { return x.awaiting && !x.next.Reply }

func (x *exchange) transmit(frame ardop.Frame) Transmission {
	if x.timedOut() {
		x.leader.onUnheard()
	}
	return Transmission{Frame: frame, Leader: x.leader.next()}
}

// sent starts the repeat timer, if the frame that has gone wants an answer.
func (x *exchange) sent(wantsAnswer bool) {
	if !x.awaiting { // what went before has been answered in some other way
		x.guard.tries = nil
	}
	x.awaiting = true
	if wantsAnswer {
		x.guard.sent(x.link.core.Now, x.link.core.Settings.ExtraDelay)
	}
	if wantsAnswer || x.closing {
		x.next = x.link.core.RepeatTurn(answerTime)
	}
}
