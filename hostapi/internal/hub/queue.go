package hub

import (
	"errors"
	"fmt"
	"slices"
	"time"

	"heaviside/dsp"
	"heaviside/protocol"
	"heaviside/protocol/outbox"
	"heaviside/tnc"
)

// LateTime is how long after a link's end its host may still be writing to it, unaware.
const LateTime = 5 * time.Second

// queueLedger keeps one host's data out of another's link, and a dead link's out of the next.
type queueLedger struct {
	writer Host                  // whose data is in the queue; nil once it has gone
	asides map[Host]outbox.Batch // what the others could restore

	ended     map[Host]endedLink // for each host that has given no sign of knowing
	holdsLate bool               // the queue holds data for such a link
}

// endedLink is one that its host may still be writing to.
type endedLink struct {
	peer protocol.CallSign
	at   time.Duration
}

// Clock is the station's time, by the samples that it has heard.
func (h *Hub) Clock() time.Duration { return dsp.Duration(h.Station.Shown().End()) }

// takeQueue makes the queue a host's. What another has left in it is set aside, and that host is told.
func (h *Hub) takeQueue(s *tnc.Station, from Host) {
	l := &h.ledger
	if l.writer == from {
		return
	}
	s.SetAside()
	left := s.Outbox().Swap(l.asides[from])
	if l.writer != nil {
		l.asides[l.writer] = left
	} else if l.asides[from].IsEmpty() {
		s.Outbox().Swap(left.Superseded()) // it may be the same program, connected again
	}
	delete(l.asides, from)
	l.writer = from
	l.holdsLate = false
}

// ToldOfEnd is for a dialect that reports a link's end late. What its host has written until now was for that link.
func (h *Hub) ToldOfEnd(to Host) {
	last, unaware := h.ledger.ended[to]
	if !unaware {
		return
	}
	if !h.Station.Status().Peer.IsZero() { // it is about to be told of the next link too
		delete(h.ledger.ended, to)
		return
	}
	h.ledger.ended[to] = endedLink{peer: last.peer, at: h.Clock()}
	if h.ledger.writer == to && h.Station.Queued() > 0 {
		h.Station.Outbox().Address(last.peer)
		h.Station.SetAside()
	}
}

// lags reports whether a host has yet to be told of a link's end. Whatever it writes until then is for that link.
func lags(host Host) bool {
	slow, canLag := host.(interface{ AwaitsEnd() bool })
	return canLag && slow.AwaitsEnd()
}

// movedOn notes a sign that the writer knows that its last link is over.
func (l *queueLedger) movedOn() {
	delete(l.ended, l.writer)
	l.holdsLate = false
}

func (l *queueLedger) forget(gone Host) {
	delete(l.ended, gone)
	delete(l.asides, gone)
	if l.writer == gone {
		l.writer = nil
	}
}

// claimQueue is claim for what sends, purges or restores the queue.
func (h *Hub) claimQueue(s *tnc.Station, from Host) error {
	err := h.claim(s, from)
	if err == nil && !s.State().Engaged() {
		h.takeQueue(s, from)
	}
	return err
}

// claimForData is claimQueue for adding data, which must not enter a link that has lost its owner.
func (h *Hub) claimForData(s *tnc.Station, from Host) error {
	err := h.claimQueue(s, from)
	if err != nil || h.Owner == nil {
		return errOwned
	}
	return nil
}

// add queues a host's data. Just after a link has ended, it is kept for that link's station.
func (h *Hub) add(s *tnc.Station, data []byte) error {
	l := &h.ledger
	last, unaware := l.ended[l.writer]
	late := unaware && (h.Clock()-last.at < LateTime || lags(l.writer))
	switch {
	case late && s.State().Engaged():
		return fmt.Errorf("the link with %v has ended", last.peer)
	case late:
		s.Outbox().Address(last.peer)
		l.holdsLate = true
	case l.holdsLate:
		s.SetAside()
		l.holdsLate = false
	}
	return s.Enqueue(data)
}

// RetryInterval is how often a host that is held back tries again.
const RetryInterval = 100 * time.Millisecond

var errSocketClosed = errors.New("their socket has closed")

// Enqueue takes a block of data. If the queue is full while it is draining, the host is held
// back until there is room: some hosts take no notice of a FAULT, and would leave a hole.
func (h *Hub) Enqueue(from Host, data []byte, gone <-chan struct{}) error {
	for {
		wait := false
		err := ErrStopped
		h.Loop.Do(func(s *tnc.Station) {
			err = errSocketClosed
			if !slices.Contains(h.hosts, from) {
				return
			}
			err = h.claimForData(s, from)
			if err != nil {
				return
			}
			overflows := s.Queued()+len(data) > protocol.QueueLimit
			wait = overflows && s.State().Engaged()
			if !wait {
				err = h.add(s, data)
			}
		})
		if wait && !Pause(RetryInterval, gone) {
			err = errSocketClosed
		}
		if err != nil {
			return fmt.Errorf("%d bytes were not queued: %w", len(data), err)
		}
		if !wait {
			return nil
		}
	}
}

// EnqueueOrFault queues data, or tells the host why not.
func (h *Hub) EnqueueOrFault(from Host, data []byte, gone <-chan struct{}) {
	if err := h.Enqueue(from, data, gone); err != nil {
		h.Loop.Do(func(*tnc.Station) { h.Send(from, FaultAnswer(err).Text) })
	}
}
