package link

import (
	"heaviside/protocol"
	"heaviside/protocol/ardop"
	"heaviside/protocol/internal/linkcore"
)

type (
	offset   = linkcore.Offset
	position = linkcore.Position
)

// transfer moves the data of a link.
// The session around it makes, times out and closes the link, and hosts see only that.
type transfer interface {
	// state is ISS, IDLE, IRS or IRStoISS.
	state() protocol.State
	// act returns what to send in our turn, unless it has put the turn off.
	act() (Transmission, bool)
	// finalACK returns the acknowledgement, if one is due, of data that the host has had.
	// It goes before any DISC, or the sender would count that data as lost.
	finalACK() (Transmission, bool)
	// heard takes a frame of the peer's. It reports false if that contradicts what was delivered.
	heard(ardop.Reception) (inStep bool)
	// wake cuts short any pause.
	wake()
	// requestTurn is the host's BREAK.
	requestTurn()

	// suspend stops moving data. What has been sent and not confirmed stays in the queue's hand.
	suspend() position
	// resume goes on from a position, with nothing in hand. Exactly one end must be the sender.
	resume(at position, asSender bool)
}

// changeTransfer has another transfer, or the same one afresh, go on from where the peer says that its host has come.
// An offset that cannot be true ends the link.
func (s *session) changeTransfer(to transfer, peerReceived offset, asSender bool) {
	at := s.data.suspend()
	queue := &s.link.core.Queue
	arrived := peerReceived - at.Confirmed
	if arrived < 0 || arrived > offset(queue.Size()) {
		s.breakOff(protocol.OutOfStep)
		return
	}
	queue.PutBack()
	s.link.core.Delivered(len(queue.Take(int(arrived))))
	s.data = to
	to.resume(position{Confirmed: peerReceived, Received: at.Received}, asSender)
}
