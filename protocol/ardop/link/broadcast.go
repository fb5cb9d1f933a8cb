package link

import (
	"time"

	"heaviside/protocol"
	"heaviside/protocol/ardop"
	"heaviside/protocol/internal/linkcore"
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

func (b *broadcast) State() protocol.State      { return protocol.FECSend }
func (b *broadcast) station() protocol.CallSign { return b.own }
func (b *broadcast) turn() *turn                { return &b.next }

func (b *broadcast) act() (Transmission, bool) {
	l := b.link
	if b.copies == 0 {
		if l.core.Queue.Size() == 0 {
			b.abort() // purged between frames
			return Transmission{}, false
		}
		b.frame = ardop.Frame{
			Header: sessionless(b.mode.Type(l.broadcastOdd)),
			Data:   l.core.Queue.Take(b.mode.Capacity()),
		}
		b.copies = 1 + l.core.Settings.FECRepeats
		l.broadcastOdd = !l.broadcastOdd
	}
	return Transmission{Frame: b.frame}, true
}

func (b *broadcast) Sent() {
	l := b.link
	b.next = linkcore.Reply(l.core.Now.Add(broadcastGap))
	b.copies--
	if b.copies > 0 {
		return
	}
	l.core.Delivered(l.core.Queue.InHand())
	if l.core.Queue.Size() == 0 {
		b.abort()
	}
}

func (b *broadcast) abort() {
	b.link.core.ReportSetAside(b.link.core.Queue.Close())
	b.link.core.Task = nil
}
