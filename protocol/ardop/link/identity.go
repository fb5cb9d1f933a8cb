package link

import (
	"slices"
	"time"

	"heaviside/internal/carryover"
	"heaviside/protocol"
	"heaviside/protocol/ardop"
)

const (
	// idInterval leaves a minute of the ten that rule 4.0 allows, to find a good moment in.
	idInterval = 9 * time.Minute
	// idGrace is how much of that minute we spend waiting for one.
	idGrace = 30 * time.Second
	// morseTime covers the Morse that may follow someone's ID frame.
	morseTime = 7 * time.Second
	// secondID is how long the station that sent the last frame leaves the other to identify first.
	secondID = 3 * time.Second
)

// identity tracks the call signs that have been on the air since they were last identified.
type identity struct {
	debts      []debt
	morseUntil protocol.Time
}

type debt struct {
	call     protocol.CallSign
	deadline protocol.Time
	soon     protocol.Time // an earlier time that will do, if the station is idle and the channel clear
	demanded bool          // by the host or the rules, so it waits for nothing
}

func (i *identity) owe(call protocol.CallSign, now protocol.Time) *debt {
	at := slices.IndexFunc(i.debts, func(d debt) bool { return d.call == call })
	if at < 0 {
		deadline := now.Add(idInterval)
		at, i.debts = len(i.debts), append(i.debts, debt{call: call, deadline: deadline, soon: deadline})
	}
	return &i.debts[at]
}

func (i *identity) demand(call protocol.CallSign, now protocol.Time) {
	i.owe(call, now).demanded = true
}

// leaveRoom gives the other station the first chance to speak after a frame of ours.
func (i *identity) leaveRoom(now protocol.Time) {
	for n, d := range i.debts {
		i.debts[n].soon = max(d.soon, now.Add(secondID))
	}
}

// relax lets every ID wait for its deadline.
func (i *identity) relax() {
	for n, d := range i.debts {
		i.debts[n].soon, i.debts[n].demanded = d.deadline, false
	}
}

// identifySoon sends an ID once an exchange is over.
func (l *Link) identifySoon(call protocol.CallSign) {
	l.identity.owe(call, l.now).soon = l.now.Add(strangerDelay)
}

// nextID returns an ID frame if one should go now. ourTurn says that we are about to transmit anyway.
func (l *Link) nextID(ourTurn bool, onAir func() bool) (Transmission, bool) {
	idle := l.task == nil && len(l.errands) == 0
	at := slices.IndexFunc(l.identity.debts, func(d debt) bool {
		switch {
		case l.now.Sub(d.deadline) > idGrace:
			return true
		case !idle:
			return ourTurn && (d.demanded || l.now >= d.deadline)
		case d.demanded:
			return true
		default:
			quiet := l.now >= l.identity.morseUntil && (!l.channel.Busy() || l.now.Sub(d.soon) > idGrace)
			return l.now >= d.soon && quiet && !onAir()
		}
	})
	if at < 0 {
		return Transmission{}, false
	}
	call := l.identity.debts[at].call
	l.identity.debts = slices.Delete(l.identity.debts, at, at+1)
	l.emit(protocol.Identified{Call: call, Locator: l.settings.Locator, Own: true})
	frame := ardop.Frame{Header: sessionless(ardop.ID), Caller: call, Locator: l.settings.Locator}
	return Transmission{Frame: frame, Morse: l.settings.MorseID}, true
}

func (l *Link) heardID(r ardop.Reception) {
	l.identity.morseUntil = r.End.Add(morseTime)
	if l.monitoring() || l.session() != nil {
		l.emit(protocol.Identified{Call: r.Caller, Locator: r.Locator})
	}
}

func sessionless(t ardop.Type) ardop.Header { return ardop.Header{Type: t, Session: ardop.NoSession} }

// DueIDs implements carryover.Holder.
func (l *Link) DueIDs() (due []carryover.DueID) {
	for _, d := range l.identity.debts {
		if due = append(due, carryover.DueID{Call: d.call}); !d.demanded {
			due[len(due)-1].In = min(d.soon, d.deadline).Sub(l.now)
		}
	}
	return due
}

// ScheduleID implements carryover.Holder.
func (l *Link) ScheduleID(id carryover.DueID) {
	d := l.identity.owe(id.Call, l.now)
	d.deadline, d.soon = l.now.Add(id.In), l.now.Add(id.In)
}
