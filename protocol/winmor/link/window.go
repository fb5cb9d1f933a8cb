package link

import (
	"slices"

	"heaviside/protocol/outbox"
	"heaviside/protocol/winmor"
)

// stuckTries is when a packet is also given another carrier: its own may be in a null, or under interference.
const stuckTries = 3

// window is the packets that have been cut and not yet confirmed, and the carriers that they ride on.
type window struct {
	first    winmor.PSN // of pending[0]
	pending  []*packet
	carriers []carrier
}

type packet struct {
	winmor.Packet
	acknowledged bool // but one before it is not
}

// carrier keeps its packet until that is acknowledged, since only the carrier ties a packet's two forms together.
type carrier struct {
	*packet
	tries int // that have failed
}

func (w *window) empty() bool { return len(w.pending) == 0 }

// heldBack is the bytes that the IRS has out of order, which a shift would waste.
func (w *window) heldBack() (bytes int) {
	for _, p := range w.pending {
		if p.acknowledged {
			bytes += len(p.Data)
		}
	}
	return bytes
}

// load gives each free carrier a packet: one that is stuck, or else a new one, or else another copy of the neediest.
func (w *window) load(mode *winmor.Mode, queue *outbox.Queue) {
	if w.empty() {
		w.carriers = make([]carrier, mode.Carriers)
	}
	for i, c := range w.carriers {
		if c.packet != nil && !c.acknowledged {
			continue
		}
		p, workingCarriers := w.neediest()
		stranded := p != nil && workingCarriers == 0
		canCut := queue.Waiting() > 0 && len(w.pending) < winmor.Window
		// A stranded packet goes before new data.
		if canCut && !stranded {
			p = w.cutPacket(queue, mode.PacketSize)
		}
		w.carriers[i] = carrier{packet: p}
	}
}

// cutPacket takes the next packet from the queue into the window.
func (w *window) cutPacket(queue *outbox.Queue, size int) *packet {
	p := &packet{Packet: winmor.Packet{PSN: w.first.Add(len(w.pending)), Data: queue.Take(size)}}
	w.pending = append(w.pending, p)
	return p
}

// neediest is the oldest of the unacknowledged packets that ride on the fewest carriers that are not stuck.
func (w *window) neediest() (neediest *packet, fewest int) {
	for _, p := range w.pending {
		workingCarriers := 0
		for _, c := range w.carriers {
			if c.packet == p && c.tries < stuckTries {
				workingCarriers++
			}
		}
		if !p.acknowledged && (neediest == nil || workingCarriers < fewest) {
			neediest = p
			fewest = workingCarriers
		}
	}
	return neediest, fewest
}

// packets is what the carriers hold. Each try takes the other form (section 4.1.2).
func (w *window) packets() (packets []winmor.Packet) {
	for _, c := range w.carriers {
		packets = append(packets, winmor.Packet{PSN: c.PSN, Data: c.Data, Strong: c.tries%2 == 1})
	}
	return packets
}

func (w *window) tries() (tries []int) {
	for _, c := range w.carriers {
		tries = append(tries, c.tries)
	}
	return tries
}

// repeat counts a failed try on every carrier.
func (w *window) repeat() {
	for i := range w.carriers {
		w.carriers[i].tries++
	}
}

// acknowledge takes an ACK's bits, and returns the bytes that have now arrived in order.
func (w *window) acknowledge(bits winmor.Code) int {
	for i, c := range w.carriers {
		if bits&winmor.CarrierBit(i, len(w.carriers)) != 0 {
			c.acknowledged = true
		}
	}
	w.repeat()
	if gap := slices.IndexFunc(w.pending, func(p *packet) bool { return !p.acknowledged }); gap >= 0 {
		return w.release(gap)
	}
	return w.release(len(w.pending))
}

func (w *window) release(count int) (bytes int) {
	for _, p := range w.pending[:count] {
		bytes += len(p.Data)
	}
	w.first = w.first.Add(count)
	w.pending = w.pending[count:]
	return bytes
}

// rewind empties the window, given the last packet that the IRS has in order. It returns the bytes up to there.
func (w *window) rewind(last winmor.PSN) (bytes int, inStep bool) {
	count := last.Since(w.first) + 1
	if count < 0 || count > len(w.pending) {
		return 0, false
	}
	bytes = w.release(count)
	w.pending = nil
	return bytes, true
}
