package link

import (
	"bytes"
	"time"

	"heaviside/protocol"
	"heaviside/protocol/ardop"
	"heaviside/protocol/internal/kennelly/wire"
	"heaviside/protocol/internal/linkcore"
)

const (
	// repeatGap is the longest pause before a frame's repeat: an ARQ sender's timer, and a leader.
	repeatGap = 4 * time.Second
	// mostRepeats is the most that FECREPEATS allows.
	mostRepeats = 5
)

// monitor follows what is heard outside a link.
type monitor struct {
	pendingUntil   protocol.Time // zero unless the host has been warned of a call or ping
	broadcastUntil protocol.Time

	delivered ardop.Reception // the last good data frame, to know its repeats by
	failed    ardop.Reception // a failed one, held back in case a repeat is good
}

// Arriving takes the header of a frame whose body has yet to come.
func (l *Link) Arriving(h ardop.Header) {
	if l.session() != nil || l.core.Transmitting() {
		return
	}
	end := l.core.Now.Add(h.Type.Layout().Duration() + linkcore.VerdictTime)
	switch h.Type.Kind() {
	case ardop.KindConReq, ardop.KindPing:
		l.warnPending(end)
	case ardop.KindData:
		if l.core.Settings.Service == protocol.FEC {
			l.monitor.broadcastUntil = end
		}
	default:
	}
	l.core.Publish()
}

func (l *Link) warnPending(until protocol.Time) {
	if l.monitor.pendingUntil == 0 {
		l.core.Emit(protocol.Pending{})
	}
	l.monitor.pendingUntil = until
}

func (l *Link) heardOutsideLink(r ardop.Reception) {
	switch kind := r.Type.Kind(); {
	case kind == ardop.KindConReq, kind == ardop.KindPing:
		l.warnPending(l.core.Now.Add(linkcore.VerdictTime))
		l.monitor.pendingUntil = 0
		answered := false
		if r.OK && kind == ardop.KindPing {
			answered = l.heardPing(r)
		} else if r.OK {
			answered = l.heardCall(r)
		}
		if !answered {
			l.core.Emit(protocol.PendingCancelled{})
		}
	case kind == ardop.KindData && l.core.Monitoring() && !mayBeChange(r):
		l.heardBroadcast(r)
	case kind == ardop.KindPingAck && r.OK:
		l.heardPingAck(r)
	case kind == ardop.KindDisc:
		l.heardLateDisc(r)
	}
}

// heardBroadcast delivers each frame once, and a failed one only when no repeat has mended it (FEC rule 2.0).
func (l *Link) heardBroadcast(r ardop.Reception) {
	m := &l.monitor
	if l.core.Settings.Service == protocol.FEC {
		m.broadcastUntil = l.core.Now.Add(linkcore.VerdictTime)
		l.core.Publish()
	}
	m.broadcastUntil = 0
	if m.failed.Symbols() != r.Symbols() { // a failed frame of a withdrawn mode may have been taken for 16QAM
		l.deliverFailed()
	}
	// The type alone would not do: a lost odd frame can lie between two even ones.
	window := mostRepeats * (r.End.Sub(r.Start) + broadcastGap)
	repeat := m.delivered.Header == r.Header && r.Start.Sub(m.delivered.End) < window
	switch {
	case r.OK && repeat && bytes.Equal(r.Data, m.delivered.Data):
		m.failed = ardop.Reception{}
	case r.OK:
		m.delivered = r
		m.failed = ardop.Reception{}
		if len(r.Data) > 0 {
			l.core.Emit(protocol.Received{Origin: protocol.FromBroadcast, Data: r.Data})
		}
	case !repeat || r.Start.Sub(m.delivered.End) > r.End.Sub(r.Start):
		m.failed = r // unless it follows a good copy too closely for another frame to lie between
	}
}

func (l *Link) heardBurstOutsideLink(r wire.Report) {
	l.heardLateClose(r)
	if l.core.Monitoring() && !l.timeWait.isFrom(r.Link) {
		for _, data := range l.others.Fresh(r) {
			l.core.Emit(protocol.Received{Origin: protocol.FromBroadcast, Data: data})
		}
	}
}

func (l *Link) deliverFailed() {
	if data := l.monitor.failed.Data; len(data) > 0 {
		l.core.Emit(protocol.Received{Origin: protocol.Damaged, Data: data})
	}
	l.monitor.failed = ardop.Reception{}
}

func (l *Link) expireMonitor() {
	m := &l.monitor
	if m.pendingUntil != 0 && l.core.Now > m.pendingUntil {
		m.pendingUntil = 0
		l.core.Emit(protocol.PendingCancelled{})
	}
	if l.core.Now.Sub(m.failed.End) > repeatGap+m.failed.End.Sub(m.failed.Start) {
		l.deliverFailed()
	}
}
