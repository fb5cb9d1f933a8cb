package link

import (
	"cmp"
	"slices"
	"time"

	"heaviside/internal/carryover"
	"heaviside/protocol"
	"heaviside/protocol/winmor"
)

const (
	// idInterval leaves a minute of the ten that rule 8.6 allows, to find a good moment in.
	idInterval = 9 * time.Minute
	// idGrace is how much of that minute a task has to find one.
	idGrace = 30 * time.Second
	// secondID is how long the station that is asked to disconnect leaves the other to identify first (rule 6.6).
	secondID = 8 * time.Second
)

// debt is a call sign that has been on the air since it was last identified.
type debt struct {
	call protocol.CallSign
	due  protocol.Time
}

func (l *Link) owe(call protocol.CallSign) {
	if !slices.ContainsFunc(l.debts, func(d debt) bool { return d.call == call }) {
		l.debts = append(l.debts, debt{call, l.now.Add(idInterval)})
	}
}

// overdue returns the oldest debt, if it fell due at least so long ago.
func (l *Link) overdue(by time.Duration) (protocol.CallSign, bool) {
	if len(l.debts) == 0 || l.now.Sub(l.debts[0].due) < by {
		return protocol.CallSign{}, false
	}
	return l.debts[0].call, true
}

func (l *Link) mustIdentify(call protocol.CallSign) bool {
	first, owed := l.overdue(0)
	return owed && first == call
}

// identify returns an ID frame, which must then be sent.
func (l *Link) identify(call protocol.CallSign) winmor.Frame {
	l.debts = slices.DeleteFunc(l.debts, func(d debt) bool { return d.call == call })
	l.emit(protocol.Identified{Call: call, Locator: l.settings.Locator, Own: true})
	return winmor.Frame{Type: winmor.ID, Caller: call, Locator: l.settings.Locator}
}

// farewell is the SENDID state.
type farewell struct {
	link    *Link
	own     protocol.CallSign
	session winmor.Session // of a link whose peer may still be asking to close it
	asked   bool           // it has, so an ACK comes before the ID
}

// signOff enters it.
func (l *Link) signOff(own protocol.CallSign, delay time.Duration) {
	l.start(&farewell{link: l, own: own}, turn{at: l.now.Add(delay)})
}

func (f *farewell) state() protocol.State { return protocol.SendingID }
func (f *farewell) abort()                {}

// heard follows rule 10.2.
func (f *farewell) heard(r winmor.Reception) {
	if r.OK && r.Is(winmor.Disconnect) && r.Session == f.session && f.session != winmor.NoSession {
		f.asked, f.link.next = true, f.link.after(r, replyDelay)
	}
}

// act follows rule 10.1.
func (f *farewell) act() (Transmission, bool) {
	if f.asked {
		f.link.owe(f.own)
		return Transmission{Frame: winmor.Frame{Type: winmor.ACK, Session: f.session, Code: winmor.Disconnect}}, true
	}
	return Transmission{Frame: f.link.identify(f.own), Morse: f.link.settings.MorseID}, true
}

func (f *farewell) sent() {
	if f.asked {
		f.asked, f.link.next = false, turn{at: f.link.now.Add(secondID)}
	} else {
		f.link.task = nil
	}
}

// DueIDs implements carryover.Holder.
func (l *Link) DueIDs() (due []carryover.DueID) {
	for _, d := range l.debts {
		due = append(due, carryover.DueID{Call: d.call, In: d.due.Sub(l.now)})
	}
	return due
}

// ScheduleID implements carryover.Holder.
func (l *Link) ScheduleID(id carryover.DueID) {
	l.debts = append(l.debts, debt{id.Call, l.now.Add(id.In)})
	slices.SortFunc(l.debts, func(a, b debt) int { return cmp.Compare(a.due, b.due) })
}
