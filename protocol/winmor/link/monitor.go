package link

import (
	"bytes"
	"slices"
	"time"

	"heaviside/protocol"
	"heaviside/protocol/internal/linkcore"
	"heaviside/protocol/winmor"
)

// broadcastSilence ends a broadcast. It outlasts two lost frames.
const broadcastSilence = 15 * time.Second

// monitor follows what is heard while the station is free.
type monitor struct {
	state protocol.State // Disc, unless a ConReq or a broadcast is arriving
	until protocol.Time  // when its verdict is overdue

	// What is known of the broadcast being heard.
	next    winmor.PSN // zero for none
	packets map[winmor.PSN]winmor.Packet
	heard   protocol.Time
}

// Arriving takes the type of a frame whose body has yet to come (rule 2.1).
func (l *Link) Arriving(t winmor.Type) {
	m := &l.monitor
	switch {
	case l.core.Task != nil || l.core.Transmitting():
	case t == winmor.ConReq && l.listening():
		m.state = protocol.ConnectPending
		m.until = l.core.Now.Add(t.Layout().Duration() + linkcore.VerdictTime)
		l.core.Emit(protocol.Pending{})
	case t.Broadcast() && l.core.Monitoring():
		m.state = protocol.FECReceive
		m.until = l.core.Now.Add(t.Layout().Duration() + linkcore.VerdictTime)
	}
	l.core.Publish()
}

func (l *Link) heardWhileFree(r winmor.Reception) {
	switch {
	case r.Type == winmor.ConReq && r.OK:
		if l.monitor.state != protocol.ConnectPending { // too weak to have been announced, but hosts count on that
			l.Arriving(r.Type)
		}
		if !l.heardCall(r) {
			l.returnToDisc()
		}
	case r.Type == winmor.ConReq:
		l.returnToDisc()
	case r.Type.Broadcast() && l.core.Monitoring():
		l.heardBroadcast(r)
		l.returnToDisc()
	}
}

// returnToDisc follows rules 4.2 and 11.4.
func (l *Link) returnToDisc() {
	if l.monitor.state == protocol.ConnectPending {
		l.core.Emit(protocol.PendingCancelled{})
	}
	l.monitor.state = protocol.Disc
}

func (l *Link) expireMonitor() {
	if l.core.Now > l.monitor.until {
		l.returnToDisc()
	}
	if l.core.Now.Sub(l.monitor.heard) > broadcastSilence {
		l.endBroadcastHeard()
	}
}

// heardBroadcast passes each packet on once and in order. One that has had its last try goes as damaged (rule 11.4).
func (l *Link) heardBroadcast(r winmor.Reception) {
	m := &l.monitor
	half := len(r.Packets) / 2
	good := slices.IndexFunc(r.Packets, func(p winmor.Packet) bool { return !p.Failed })
	if good >= 0 && !m.continues(r.Packets[good]) {
		l.endBroadcastHeard()
		m.next = r.Packets[good].PSN.Add(-good % half)
		m.packets = map[winmor.PSN]winmor.Packet{}
	}
	if m.next == 0 {
		return
	}
	m.heard = l.core.Now
	for _, p := range r.Packets {
		ahead := p.PSN.Since(m.next)
		held, known := m.packets[p.PSN]
		inWindow := ahead >= 0 && p.PSN != 0
		// A failed packet's PSN is only a guess, so it must lie within two frames, and never displaces a good packet.
		plausible := ahead < 2*(2*half)
		haveGood := known && !held.Failed
		usable := !p.Failed || (plausible && !haveGood)
		if inWindow && usable {
			m.packets[p.PSN] = p
		}
	}
	if good >= 0 {
		// This packet's group, or the one before if it is of the second half, can still come again.
		l.passOn(r.Packets[good].PSN.Add(-good % half).Since(m.next))
	}
}

// continues reports whether a good packet can belong to the broadcast being heard.
func (m *monitor) continues(p winmor.Packet) bool {
	const mostSkipped = 24 // three lost frames
	if m.next == 0 {
		return false
	}
	ahead := p.PSN.Since(m.next)
	if ahead >= 0 {
		return ahead < mostSkipped
	}
	had, known := m.packets[p.PSN]
	contradicts := known && !had.Failed && !bytes.Equal(had.Data, p.Data)
	return ahead > -mostSkipped && !contradicts
}

// passOn delivers the next so many packets whatever their state, and then all that are good.
func (l *Link) passOn(overdue int) {
	m := &l.monitor
	for ; ; overdue-- {
		p, known := m.packets[m.next]
		whole := known && !p.Failed
		switch {
		case whole && len(p.Data) > 0:
			l.core.Emit(protocol.Received{Origin: protocol.FromBroadcast, Data: p.Data})
		case whole:
		case overdue > 0:
			l.core.Emit(protocol.Received{Origin: protocol.Damaged, Data: p.Data})
		default:
			return
		}
		delete(m.packets, m.next.Add(-winmor.Window))
		m.next = m.next.Add(1)
	}
}

func (l *Link) endBroadcastHeard() {
	m := &l.monitor
	if m.next == 0 {
		return
	}
	left := 0
	for psn := range m.packets {
		left = max(left, psn.Since(m.next)+1)
	}
	l.passOn(left)
	m.next = 0
	m.packets = nil
}
