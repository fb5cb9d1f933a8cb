// Package outbox holds a host's data until it is known to have arrived.
package outbox

import (
	"slices"

	"heaviside/protocol"
)

// Queue is the data to be sent. The zero value is empty.
type Queue struct {
	inHand  []byte // on its way
	waiting []byte
	purged  []byte
}

// Size counts what is on its way and what is waiting.
func (q *Queue) Size() int { return len(q.inHand) + len(q.waiting) }

// InHand counts what has been taken and not yet confirmed.
func (q *Queue) InHand() int { return len(q.inHand) }

// Waiting counts what has yet to be taken.
func (q *Queue) Waiting() int { return len(q.waiting) }

// Purged is what was last set aside.
func (q *Queue) Purged() []byte { return q.purged }

// Add takes all of the data or none.
func (q *Queue) Add(data []byte) error {
	if q.Size()+len(data) > protocol.QueueLimit {
		return protocol.ErrQueueFull
	}
	q.waiting = append(q.waiting, data...)
	return nil
}

// Take cuts the next data to send from the head of the queue.
func (q *Queue) Take(capacity int) []byte {
	n := min(capacity, len(q.waiting))
	taken := q.waiting[:n:n]
	q.inHand, q.waiting = append(q.inHand, taken...), q.waiting[n:]
	return taken
}

// Confirm forgets the oldest bytes in hand.
func (q *Queue) Confirm(bytes int) {
	if q.inHand = q.inHand[bytes:]; q.Size() == 0 {
		q.inHand, q.waiting = nil, nil
	}
}

// PutBack returns what is in hand, once the peer is known not to have it.
func (q *Queue) PutBack() {
	if len(q.inHand) > 0 {
		q.inHand, q.waiting = nil, slices.Concat(q.inHand, q.waiting)
	}
}

// Purge sets the waiting data aside, in place of whatever was set aside before.
// What is in hand stays: the peer may have it already.
func (q *Queue) Purge() {
	if len(q.waiting) > 0 {
		q.purged, q.waiting = q.waiting, nil
	}
}

// Abandon sets everything aside, what is in hand too, and returns how much that was.
func (q *Queue) Abandon() int {
	size := q.Size()
	q.PutBack()
	q.Purge()
	return size
}

// Restore puts what was set aside back before what is waiting.
func (q *Queue) Restore() error {
	if q.Size()+len(q.purged) > protocol.QueueLimit {
		return protocol.ErrQueueFull
	}
	q.waiting, q.purged = append(q.purged, q.waiting...), nil
	return nil
}
