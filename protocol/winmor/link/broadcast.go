package link

import (
	"slices"

	"heaviside/protocol"
	"heaviside/protocol/internal/linkcore"
	"heaviside/protocol/winmor"
)

// broadcast sends the queue as FEC frames (section 7.1). The packets go in groups of half the carriers,
// and each frame holds the last group and the next: 1 and 1, 1 and 2, 2 and 3, and so on to the last group twice.
type broadcast struct {
	link *Link
	own  protocol.CallSign
	mode *winmor.Mode

	group   []winmor.Packet // the newest; nil before the first frame
	leaving int             // the bytes that are on the air for the last time
	flushed bool            // the last group has gone twice. An ID then tells listeners that any more starts afresh.
}

func (b *broadcast) State() protocol.State  { return protocol.FECSend }
func (b *broadcast) heard(winmor.Reception) {}

func (b *broadcast) act() (Transmission, bool) {
	l := b.link
	older := b.group
	b.leaving = l.core.Queue.InHand()
	switch {
	case older == nil && l.core.Queue.Size() == 0: // rule 11.2
		l.core.Queue.Close()
		l.signOff(b.own, 0)
		return Transmission{}, false
	case older == nil && (b.flushed || l.mustIdentify(b.own)):
		b.flushed = false
		return Transmission{Frame: l.identify(b.own)}, true
	case older == nil:
		b.group = b.cut(winmor.FirstPSN)
		older = b.group
	case l.core.Queue.Waiting() == 0 || l.mustIdentify(b.own):
		b.group = nil
		b.flushed = true
		return b.send(older, older)
	default:
		b.group = b.cut(older[0].PSN.Add(len(older)))
	}
	return b.send(older, b.group)
}

func (b *broadcast) cut(first winmor.PSN) (group []winmor.Packet) {
	for i := range b.mode.Carriers / 2 {
		data := b.link.core.Queue.Take(b.mode.PacketSize)
		group = append(group, winmor.Packet{PSN: first.Add(i), Data: data})
	}
	return group
}

func (b *broadcast) send(older, newer []winmor.Packet) (Transmission, bool) {
	b.link.startIDTimer(b.own)
	return Transmission{Frame: winmor.Frame{Type: b.mode.Type, Packets: slices.Concat(older, newer)}}, true
}

func (b *broadcast) Sent() {
	l := b.link
	l.core.Delivered(b.leaving)
	l.next = linkcore.Reply(l.core.Now.Add(replyDelay))
}

func (b *broadcast) abort() {
	b.link.core.ReportSetAside(b.link.core.Queue.Close())
}
