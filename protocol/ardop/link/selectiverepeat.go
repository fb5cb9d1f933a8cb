package link

import (
	"heaviside/protocol"
	"heaviside/protocol/ardop"
	"heaviside/protocol/internal/kennelly/arq"
)

// selectiveRepeat fits Kennelly's transfer to the session.
type selectiveRepeat struct{ *arq.Transfer }

func (k selectiveRepeat) state() protocol.State             { return k.State() }
func (k selectiveRepeat) wake()                             { k.Wake() }
func (k selectiveRepeat) requestTurn()                      { k.RequestTurn() }
func (k selectiveRepeat) suspend() position                 { return k.Suspend() }
func (k selectiveRepeat) resume(at position, asSender bool) { k.Resume(at, asSender) }

func (k selectiveRepeat) act() (Transmission, bool) {
	t, ok := k.Act()
	return inKennelly(t), ok
}

// finalACK has nothing to send, since the closing bursts carry the mark themselves.
func (k selectiveRepeat) finalACK() (Transmission, bool) { return Transmission{}, false }

// heard passes over ARDOP's frames. The changeover sees to a peer that still sends them.
func (k selectiveRepeat) heard(ardop.Reception) bool { return true }

func inKennelly(t arq.Transmission) Transmission {
	return Transmission{Bursts: t.Bursts, repeats: t.Repeats}
}
