package linkcore

import (
	"cmp"
	"slices"
	"time"

	"heaviside/protocol"
)

const (
	// IDInterval leaves a minute of the ten that both specifications allow, to find a good moment in.
	IDInterval = 9 * time.Minute
	// IDGrace is how much of that minute is spent waiting for one.
	IDGrace = 30 * time.Second
)

// IDTimer tracks the call signs that have been on the air since they were last identified.
type IDTimer struct {
	pending []PendingID
	// MorseUntil is when the CW ID that may follow another station's ID frame will have ended.
	MorseUntil protocol.Time
}

// PendingID is one such call sign.
type PendingID struct {
	Call     protocol.CallSign
	Deadline protocol.Time
	Soon     protocol.Time // an earlier time that will do, if the station is idle and the channel clear
	Demanded bool          // by the host or the rules, so it waits for nothing
}

// Start runs the timer for a call sign, unless it is running.
func (t *IDTimer) Start(call protocol.CallSign, now protocol.Time) *PendingID {
	at := slices.IndexFunc(t.pending, func(id PendingID) bool { return id.Call == call })
	if at < 0 {
		deadline := now.Add(IDInterval)
		at = len(t.pending)
		t.pending = append(t.pending, PendingID{Call: call, Deadline: deadline, Soon: deadline})
	}
	return &t.pending[at]
}

// Demand has an ID go at the next opportunity.
func (t *IDTimer) Demand(call protocol.CallSign, now protocol.Time) {
	t.Start(call, now).Demanded = true
}

// Postpone keeps every ID from going early before a time.
func (t *IDTimer) Postpone(until protocol.Time) {
	for i, id := range t.pending {
		t.pending[i].Soon = max(id.Soon, until)
	}
}

// Relax lets every ID wait for its deadline.
func (t *IDTimer) Relax() {
	for i, id := range t.pending {
		t.pending[i].Soon = id.Deadline
		t.pending[i].Demanded = false
	}
}

// First returns the first call sign whose ID is due by a protocol's own rule.
func (t *IDTimer) First(due func(PendingID) bool) (protocol.CallSign, bool) {
	if at := slices.IndexFunc(t.pending, due); at >= 0 {
		return t.pending[at].Call, true
	}
	return protocol.CallSign{}, false
}

// Overdue returns the call sign with the earliest deadline, and whether that had come by a time.
func (t *IDTimer) Overdue(by protocol.Time) (protocol.CallSign, bool) {
	if len(t.pending) == 0 {
		return protocol.CallSign{}, false
	}
	first := slices.MinFunc(t.pending, func(a, b PendingID) int { return cmp.Compare(a.Deadline, b.Deadline) })
	return first.Call, first.Deadline <= by
}

// Identify stops a call sign's timer. Its ID frame must then be sent.
func (c *Station) Identify(call protocol.CallSign) {
	c.IDs.pending = slices.DeleteFunc(c.IDs.pending, func(id PendingID) bool { return id.Call == call })
	c.Emit(protocol.Identified{Call: call, Locator: c.Settings.Locator, Own: true})
}
