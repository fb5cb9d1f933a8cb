package link

import (
	"slices"

	"heaviside/protocol"
)

// sendQueue holds the host's data until it is known to have arrived.
type sendQueue struct {
	inHand  []byte // the frame being sent
	waiting []byte
	purged  []byte
}

func (q *sendQueue) size() int { return len(q.inHand) + len(q.waiting) }

func (q *sendQueue) add(data []byte) error {
	if q.size()+len(data) > protocol.QueueLimit {
		return protocol.ErrQueueFull
	}
	q.waiting = append(q.waiting, data...)
	return nil
}

// take cuts the next frame's data from the head of the queue.
func (q *sendQueue) take(capacity int) []byte {
	n := min(capacity, len(q.waiting))
	q.inHand, q.waiting = q.waiting[:n:n], q.waiting[n:]
	return q.inHand
}

// delivered forgets the frame in hand.
func (q *sendQueue) delivered() {
	q.inHand = nil
	if len(q.waiting) == 0 {
		q.waiting = nil
	}
}

// putBack returns the frame in hand, once the peer is known not to have it.
func (q *sendQueue) putBack() {
	if len(q.inHand) > 0 {
		q.waiting = slices.Concat(q.inHand, q.waiting)
	}
	q.delivered()
}

// purge sets the waiting data aside, in place of whatever was set aside before.
// The frame in hand stays: the peer may have it already.
func (q *sendQueue) purge() {
	if len(q.waiting) > 0 {
		q.purged, q.waiting = q.waiting, nil
	}
}

// abandon sets everything aside, the frame in hand too, and returns how much that was.
func (q *sendQueue) abandon() int {
	size := q.size()
	q.putBack()
	q.purge()
	return size
}

func (q *sendQueue) restore() error {
	if q.size()+len(q.purged) > protocol.QueueLimit {
		return protocol.ErrQueueFull
	}
	q.waiting, q.purged = append(q.purged, q.waiting...), nil
	return nil
}
