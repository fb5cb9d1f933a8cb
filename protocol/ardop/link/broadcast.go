package link

import (
	"time"

	"heaviside/protocol"
	"heaviside/protocol/ardop"
)

// broadcastGap lets receivers finish one frame before the next begins.
const broadcastGap = 400 * time.Millisecond

// broadcast sends the queue as FEC frames, each as often as the settings ask (FEC rule 1.0).
type broadcast struct {
	link   *Link
	own    protocol.CallSign
	mode   *ardop.Mode
	frame  ardop.Frame
	copies int // of frame still to send
	next   turn
}

func (b *broadcast) state() protocol.State      { return protocol.FECSend }
func (b *broadcast) station() protocol.CallSign { return b.own }
func (b *broadcast) turn() *turn                { return &b.next }

func (b *broadcast) act() (Transmission, bool) {
	l := b.link
	if b.copies == 0 {
		if l.queue.Size() == 0 {
			b.abort() // purged between frames
			return Transmission{}, false
		}
		b.frame = ardop.Frame{Header: sessionless(b.mode.Type(l.broadcastOdd)), Data: l.queue.Take(b.mode.Capacity())}
		b.copies, l.broadcastOdd = 1+l.settings.FECRepeats, !l.broadcastOdd
	}
	return Transmission{Frame: b.frame}, true
}

func (b *broadcast) sent() {
	l := b.link
	b.next = turn{l.now.Add(broadcastGap), true}
	if b.copies--; b.copies > 0 {
		return
	}
	l.delivered()
	if l.queue.Size() == 0 {
		b.abort()
	}
}

func (b *broadcast) abort() {
	b.link.reportSetAside(b.link.queue.Close())
	b.link.task = nil
}
