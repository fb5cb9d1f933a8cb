package outbox

import (
	"time"

	"heaviside/protocol"
)

// DueID is a call sign that has been on the air since it was last identified.
type DueID struct {
	Call protocol.CallSign
	In   time.Duration
}

// Holder is an engine with things that outlast a change of protocol:
// the data that has been set aside, and the IDs that are due.
type Holder interface {
	Outbox() *Queue
	DueIDs() []DueID
	ScheduleID(DueID)
}

// CarryOver hands them from one idle engine to another.
func CarryOver(from, to Holder) {
	to.Outbox().Swap(from.Outbox().Swap(Batch{}))
	for _, id := range from.DueIDs() {
		to.ScheduleID(id)
	}
}
