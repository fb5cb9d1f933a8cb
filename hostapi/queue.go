package hostapi

import (
	"fmt"
	"slices"
	"time"

	"heaviside/protocol"
	"heaviside/tnc"
)

// claimQueue is claim for adding data, which must not enter a link that has lost its owner.
func (h *Hub) claimQueue(s *tnc.Station, from host) error {
	if err := h.claim(s, from); err != nil || h.owner == nil {
		return errOwned
	}
	return nil
}

// queueRetry is how often a host that is held back tries again.
const queueRetry = 100 * time.Millisecond

// enqueue takes a block of data. If the queue is full while it is draining, the host is held
// back until there is room: some hosts take no notice of a FAULT, and would leave a hole.
func (h *Hub) enqueue(from host, data []byte, gone <-chan struct{}) (err error) {
	for {
		wait := false
		h.loop.Do(func(s *tnc.Station) {
			if !slices.Contains(h.hosts, from) {
				return
			}
			err = h.claimQueue(s, from)
			if wait = err == nil && s.State().Engaged() && s.Queued()+len(data) > protocol.QueueLimit; err == nil && !wait {
				err = s.Enqueue(data)
			}
		})
		if err != nil {
			return fmt.Errorf("%d bytes were not queued: %w", len(data), err)
		}
		if !wait || !pause(queueRetry, gone) {
			return nil
		}
	}
}

func (h *Hub) enqueueOrFault(from host, data []byte, gone <-chan struct{}) {
	if err := h.enqueue(from, data, gone); err != nil {
		h.loop.Do(func(*tnc.Station) { h.send(from, faultAnswer(err).text) })
	}
}
