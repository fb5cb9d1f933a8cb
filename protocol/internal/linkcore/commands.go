package linkcore

import (
	"heaviside/protocol"
	"heaviside/protocol/outbox"
	"heaviside/protocol/trace"
)

// Commands are the public methods that all link layers have alike.
// A link layer embeds them, and keeps its Core private.
type Commands[T Task] struct{ core *Core[T] }

// Commands returns them.
func (c *Core[T]) Commands() Commands[T] { return Commands[T]{c} }

// State is what the station is doing.
func (c Commands[T]) State() protocol.State { return c.core.State() }

// Events returns what has happened since the last call.
func (c Commands[T]) Events() []protocol.Event {
	c.core.Publish()
	events := c.core.events
	c.core.events = nil
	return events
}

// Cancelled reports whether the transmission under way should be cut short.
func (c Commands[T]) Cancelled() bool { return c.core.transmitting && c.core.cancelled }

// Disconnect implements protocol.Commands.
func (c Commands[T]) Disconnect() bool {
	s := c.core.session()
	if s != nil {
		s.Disconnect()
	}
	return s != nil
}

// Enqueue implements protocol.Commands.
func (c Commands[T]) Enqueue(data []byte) error { return c.core.queued(c.core.Queue.Add(data)) }

// Queued implements protocol.Commands.
func (c Commands[T]) Queued() int { return c.core.Queue.Size() }

// Purge implements protocol.Commands. Data that is already on its way cannot be called back.
func (c Commands[T]) Purge() {
	c.core.Queue.Purge()
	c.core.PublishQueue()
}

// Restore implements protocol.Commands.
func (c Commands[T]) Restore() error { return c.core.queued(c.core.Queue.Restore()) }

// Outbox implements outbox.Holder.
func (c Commands[T]) Outbox() *outbox.Queue { return &c.core.Queue }

// DueIDs implements outbox.Holder.
func (c Commands[T]) DueIDs() (due []outbox.DueID) {
	for _, id := range c.core.IDs.pending {
		due = append(due, outbox.DueID{Call: id.Call})
		if !id.Demanded {
			due[len(due)-1].In = min(id.Soon, id.Deadline).Sub(c.core.Now)
		}
	}
	return due
}

// ScheduleID implements outbox.Holder.
func (c Commands[T]) ScheduleID(due outbox.DueID) {
	id := c.core.IDs.Start(due.Call, c.core.Now)
	at := c.core.Now.Add(due.In)
	id.Deadline, id.Soon = at, at
}

// HoldBack asks the other station to send no more for now, where the protocol can.
func (c Commands[T]) HoldBack(full bool) { c.core.HostIsFull = full }

// SetTracer has the link's decisions traced.
func (c Commands[T]) SetTracer(t trace.Tracer) { c.core.Tracer = t }

// TracePeer records a frame of the link's, which the engine has measured.
func (c Commands[T]) TracePeer(heard trace.PeerHeard) { trace.Emit(c.core.Tracer, c.core.Now, heard) }
