// Package outbox holds a host's data until it is known to have arrived, and keeps it from any station but its own.
package outbox

import (
	"cmp"
	"fmt"
	"slices"

	"heaviside/protocol"
)

// Queue is the data to be sent. The zero value is empty.
type Queue struct {
	inHand  []byte // on its way
	waiting []byte

	peer      protocol.CallSign // of the call, link or broadcast (CQ) under way; zero for none
	addressee protocol.CallSign // the only station that the data may go to; zero for whoever is called next

	aside Batch
	older int // the bytes at the head of the queue that were written before those set aside
}

// Batch is data that has been set aside, for RESTOREBUFFER.
type Batch struct {
	data      []byte
	addressee protocol.CallSign
	// Purges in a row add up. Once the host has moved on, the next takes the batch's place instead.
	superseded bool
}

// Size counts what is on its way and what is waiting.
func (q *Queue) Size() int { return len(q.inHand) + len(q.waiting) }

// InHand counts what has been taken and not yet confirmed.
func (q *Queue) InHand() int { return len(q.inHand) }

// Waiting counts what has yet to be taken.
func (q *Queue) Waiting() int { return len(q.waiting) }

// Purged is what has been set aside.
func (q *Queue) Purged() []byte { return q.aside.data }

// Add takes all of the data or none.
func (q *Queue) Add(data []byte) error {
	if q.Size()+len(data) > protocol.QueueLimit {
		return protocol.ErrQueueFull
	}
	q.waiting = append(q.waiting, data...)
	return nil
}

// Open begins a call to peer. Data for another station is set aside, and it returns how much that was.
func (q *Queue) Open(peer protocol.CallSign) (setAside int) {
	if !q.addressee.IsZero() && q.addressee != peer {
		setAside = q.Abandon()
	}
	q.peer = peer
	q.aside.superseded = true
	return setAside
}

// Address keeps all that is queued, and in a link all that is added, for one station.
func (q *Queue) Address(to protocol.CallSign) { q.addressee = to }

// Close ends what Open began. It sets everything aside, and returns how much that was.
func (q *Queue) Close() (unsent int) {
	q.peer = protocol.CallSign{}
	return q.Abandon()
}

// Take cuts the next data to send from the head of the queue.
func (q *Queue) Take(capacity int) []byte {
	n := min(capacity, len(q.waiting))
	taken := q.waiting[:n:n]
	q.inHand = append(q.inHand, taken...)
	q.waiting = q.waiting[n:]
	return taken
}

// Confirm forgets the oldest bytes in hand.
func (q *Queue) Confirm(bytes int) {
	q.aside.superseded = q.aside.superseded || bytes > q.older
	q.older = max(q.older-bytes, 0)
	q.inHand = q.inHand[bytes:]
	if q.Size() == 0 {
		q.inHand, q.waiting = nil, nil
	}
}

// PutBack returns what is in hand, once the peer is known not to have it.
func (q *Queue) PutBack() {
	if len(q.inHand) > 0 {
		q.inHand, q.waiting = nil, slices.Concat(q.inHand, q.waiting)
	}
}

// Purge sets the waiting data aside. What is in hand stays: the peer may have it already.
func (q *Queue) Purge() {
	if len(q.waiting) > 0 {
		kept := q.aside
		if kept.superseded || differ(kept.addressee, q.addressee) ||
			len(kept.data)+len(q.waiting) > protocol.QueueLimit {
			kept = Batch{}
		}
		before := max(q.older-len(q.inHand), 0)
		q.aside = Batch{
			data:      slices.Concat(q.waiting[:before], kept.data, q.waiting[before:]),
			addressee: cmp.Or(q.addressee, kept.addressee),
		}
		q.waiting = nil
		q.older = len(q.inHand)
	}
	if q.peer.IsZero() {
		q.addressee = protocol.CallSign{}
	}
}

func differ(a, b protocol.CallSign) bool { return !a.IsZero() && !b.IsZero() && a != b }

// Abandon sets everything aside, what is in hand too, and returns how much that was.
func (q *Queue) Abandon() int {
	size := q.Size()
	q.PutBack()
	q.Purge()
	return size
}

// Restore puts what was set aside back in its place, before all that was written after it.
func (q *Queue) Restore() error {
	switch to := q.aside.addressee; {
	case differ(to, q.peer) || differ(to, q.addressee):
		return fmt.Errorf("the %d bytes that were purged are for %v", len(q.aside.data), to)
	case q.Size()+len(q.aside.data) > protocol.QueueLimit:
		return protocol.ErrQueueFull
	}
	before := max(q.older-len(q.inHand), 0)
	q.waiting = slices.Concat(q.waiting[:before], q.aside.data, q.waiting[before:])
	q.addressee = cmp.Or(q.aside.addressee, q.addressee)
	q.aside = Batch{}
	q.older = 0
	return nil
}

// Swap exchanges what is set aside, as the empty queue passes to another host or protocol.
func (q *Queue) Swap(other Batch) (ours Batch) {
	ours, q.aside = q.aside, other
	return ours
}

// IsEmpty reports whether there is nothing in it.
func (b Batch) IsEmpty() bool { return len(b.data) == 0 }

// Superseded is the batch, to be replaced by the next purge.
func (b Batch) Superseded() Batch {
	b.superseded = true
	return b
}
