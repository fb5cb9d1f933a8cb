package link

import (
	"time"

	"heaviside/protocol"
	"heaviside/protocol/ardop"
	"heaviside/protocol/internal/linkcore"
)

const (
	// morseTime covers the Morse that may follow someone's ID frame.
	morseTime = 7 * time.Second
	// secondID is how long the station that sent the last frame leaves the other to identify first.
	secondID = 3 * time.Second
)

// identifySoon sends an ID once an exchange is over.
func (l *Link) identifySoon(call protocol.CallSign) {
	l.core.IDs.Start(call, l.core.Now).Soon = l.core.Now.Add(strangerDelay)
}

// nextID returns an ID frame if one should go now (rule 4.0). ourTurn says that we are about to transmit anyway.
func (l *Link) nextID(ourTurn bool, onAir func() bool) (Transmission, bool) {
	idle := l.core.Task == nil && len(l.oneShots) == 0
	call, due := l.core.IDs.First(func(id linkcore.PendingID) bool {
		switch {
		case l.core.Now.Sub(id.Deadline) > linkcore.IDGrace:
			return true
		case !idle:
			return ourTurn && (id.Demanded || l.core.Now >= id.Deadline)
		case id.Demanded:
			return true
		default:
			quiet := l.core.Now >= l.core.IDs.MorseUntil &&
				(!l.core.Channel.Busy() || l.core.Now.Sub(id.Soon) > linkcore.IDGrace)
			return l.core.Now >= id.Soon && quiet && !onAir()
		}
	})
	if !due {
		return Transmission{}, false
	}
	l.core.Identify(call)
	frame := ardop.Frame{Header: sessionless(ardop.ID), Caller: call, Locator: l.core.Settings.Locator}
	return Transmission{Frame: frame, Morse: l.core.Settings.MorseID}, true
}

func (l *Link) heardID(r ardop.Reception) {
	l.core.IDs.MorseUntil = r.End.Add(morseTime)
	if l.core.Monitoring() || l.session() != nil {
		l.core.Emit(protocol.Identified{Call: r.Caller, Locator: r.Locator})
	}
}

func sessionless(t ardop.Type) ardop.Header { return ardop.Header{Type: t, Session: ardop.NoSession} }
