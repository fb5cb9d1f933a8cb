// Package carryover is what outlasts a change of protocol: the data that has been set aside, and the IDs that are due.
package carryover

import (
	"time"

	"heaviside/internal/outbox"
	"heaviside/protocol"
)

// DueID is a call sign that has been on the air since it was last identified.
type DueID struct {
	Call protocol.CallSign
	In   time.Duration
}

// Holder is an engine that has such things.
type Holder interface {
	Outbox() *outbox.Queue
	DueIDs() []DueID
	ScheduleID(DueID)
}

// Move hands them from one idle engine to another.
func Move(from, to Holder) {
	to.Outbox().Swap(from.Outbox().Swap(outbox.Batch{}))
	for _, id := range from.DueIDs() {
		to.ScheduleID(id)
	}
}
