package link

import (
	"time"

	"heaviside/protocol"
	"heaviside/protocol/ardop"
	"heaviside/protocol/internal/linkcore"
)

// stopAndWait is ARDOP's own transfer: one frame, one answer, and an alternating bit to tell new data from a repeat.
// sender.go has the side of the information sending station (ISS), and receiver.go that of the receiving one (IRS).
type stopAndWait struct {
	*exchange
	linkcore.Position
	role  protocol.State // ISS, Idle (an ISS with nothing to send), IRS, or IRSToISS (repeating BREAK)
	gears *gearbox

	inHand   ardop.Frame // has no data between frames
	refusals int         // NAKs of it
	meter    linkcore.Goodput
	reserved func(payload []byte) bool // that would mean something else to the peer; may be nil

	inbox      inbox
	breakAsked bool
	ackDue     bool
	invites    bool // an offer of Kennelly
}

func (w *stopAndWait) state() protocol.State { return w.role }

func (w *stopAndWait) isSender() bool { return w.role == protocol.ISS || w.role == protocol.Idle }

func (w *stopAndWait) enter(role protocol.State) {
	ranDry := role == protocol.Idle && w.role != protocol.Idle
	w.role = role
	w.link.core.Publish()
	if ranDry {
		w.link.core.PublishQueue()
	}
}

// hostPause gives the host time to answer CONNECTED with data, which saves an IDLE.
const hostPause = 250 * time.Millisecond

// begin takes the last frame of the handshake.
func (w *stopAndWait) begin(r ardop.Reception) {
	switch r.Type.Kind() {
	case ardop.KindACK:
		w.leader.onConfirmed()
		w.gears.onControl(r.Measured.SNR)
		w.takeTurn(r)
		if w.role == protocol.Idle {
			w.Next = turn{At: w.Next.At.Add(hostPause)}
		}
	case ardop.KindBreak:
		w.giveTurn(r)
	default:
		w.reply(r, w.ackOfControl(r.Measured.Quality))
	}
}

// ackOfControl answers a ConAck, an IDLE or a BREAK. No station's choice of mode goes by its quality.
func (w *stopAndWait) ackOfControl(usual protocol.Quality) ardop.Type {
	if w.invites {
		return ardop.ACK(invitation)
	}
	if usual/2 == invitation/2 {
		usual += 2
	}
	return ardop.ACK(usual)
}

func (w *stopAndWait) act() (Transmission, bool) {
	if w.isSender() {
		return w.actAsSender()
	}
	return w.transmit(w.answer), true
}

func (w *stopAndWait) finalACK() (Transmission, bool) {
	if !w.ackDue {
		return Transmission{}, false
	}
	w.ackDue = false
	return w.transmit(w.answer), true
}

func (w *stopAndWait) heard(r ardop.Reception) bool {
	if w.isSender() {
		w.heardAsSender(r)
		return true
	}
	return w.heardAsReceiver(r)
}

func (w *stopAndWait) suspend() position {
	w.inHand = ardop.Frame{}
	w.inbox = inbox{}
	w.ackDue = false
	w.Awaiting = false
	w.Next = turn{At: linkcore.Never}
	return w.Position
}

func (w *stopAndWait) resume(at position, asSender bool) {
	w.Position = at
	w.guard = duplicateACKGuard{latency: w.guard.latency}
	if !asSender {
		w.enter(protocol.IRS)
		return
	}
	w.Next = turn{At: w.link.core.Now}
	w.enterSending()
}
