// Package hostapi lets host programs drive a station: one table of commands, the messages
// that the station sends unasked, and the TCP interface around them.
package hostapi

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	"heaviside/protocol"
	"heaviside/tnc"
)

// tag says what kind of data a block holds.
type tag string

const (
	tagARQ tag = "ARQ"
	tagFEC tag = "FEC"
	tagERR tag = "ERR"
	tagIDF tag = "IDF"
)

// host is an attached program. Its methods run on the station's goroutine and must not block.
type host interface {
	sendLine(line string)
	sendData(t tag, data []byte)
	// takesData reports whether data can reach it.
	takesData() bool
}

// Hooks are what commands can ask of the program around the station.
// Each runs on the station's goroutine, must not block, and may be nil.
type Hooks struct {
	Quit      func()
	ShowPanel func(shown bool)
	// Approach says that a host is about to attach, or the operator to start something.
	Approach func()
}

// Hub joins any number of hosts to one station. A reply goes only to who asked.
// One host owns the link: it alone gets its data, and losing it ends the link.
type Hub struct {
	loop     *tnc.Loop
	hooks    Hooks
	operator *operator

	// These belong to the station's goroutine.
	hosts      []host
	owner      host            // or who would own the next incoming link; nil for nobody
	menusAsked map[string]bool // which of SETUPMENU and RADIOMENU a host has set to TRUE
	echoAbort  bool            // the ABORT command is running, and will say so itself
}

// NewHub needs the loop to be running.
func NewHub(loop *tnc.Loop, hooks Hooks) *Hub {
	h := &Hub{loop: loop, hooks: hooks, operator: &operator{}, menusAsked: map[string]bool{}}
	h.hosts, h.owner = []host{h.operator}, h.operator
	loop.Do(func(s *tnc.Station) {
		s.SetAttended(false)
		s.Observe(h.announce)
	})
	return h
}

// engaged reports whether the station is in the middle of someone's link or broadcast.
func engaged(s *tnc.Station) bool { return s.State().Linked() || s.State() == protocol.FECSend }

func (h *Hub) attach(s *tnc.Station, from host) {
	h.approach()
	h.hosts = append(h.hosts, from)
	h.review(s)
}

func (h *Hub) approach() {
	if h.hooks.Approach != nil {
		h.hooks.Approach()
	}
}

func (h *Hub) detach(s *tnc.Station, gone host) {
	h.hosts = slices.DeleteFunc(h.hosts, func(other host) bool { return other == gone })
	h.release(s, gone)
}

// release takes the station away from a host that can no longer serve it (specification 8.1.2.1.4).
func (h *Hub) release(s *tnc.Station, gone host) {
	if h.owner == gone {
		h.owner = nil
		s.Withdraw()
	}
	h.review(s)
}

// review keeps the station from answering calls that nobody would get the data of.
func (h *Hub) review(s *tnc.Station) { s.SetAttended(slices.ContainsFunc(h.hosts, host.takesData)) }

var errOwned = errors.New("another host is using the link")

// claim makes from the owner, unless the station is engaged for someone else.
func (h *Hub) claim(s *tnc.Station, from host) error {
	if !engaged(s) {
		h.owner = from
	}
	if h.owner != nil && h.owner != from {
		return errOwned
	}
	return nil
}

// permit lets the owner steer a link, and the operator, who is responsible for the transmitter.
func (h *Hub) permit(s *tnc.Station, from host) error {
	if engaged(s) && from != h.operator && h.owner != nil && from != h.owner {
		return errOwned
	}
	return nil
}

// announce tells the hosts of an event.
func (h *Hub) announce(event protocol.Event) {
	if _, called := event.(protocol.Called); called && (h.owner == nil || h.owner == h.operator || !h.owner.takesData()) {
		// The operator is first in the list, and the last choice: mail is for a host program.
		h.owner = h.operator
		if at := slices.IndexFunc(h.hosts[1:], host.takesData); at >= 0 {
			h.owner = h.hosts[1+at]
		}
	}
	news := describe(event)
	if ended, ok := event.(protocol.Ended); ok && ended.Why == protocol.Aborted && !h.echoAbort {
		news.lines = append(news.lines, "ABORT") // BPQ32 ends a link on nothing less
	}
	for _, to := range h.hosts {
		if news.private && to != h.owner {
			continue
		}
		for _, line := range news.lines {
			h.send(to, line)
		}
		if news.tag != "" {
			to.sendData(news.tag, news.data)
		}
	}
}

func (h *Hub) send(to host, line string) {
	if line = printable(line); to != h.operator {
		h.loop.Log().Trace("to host", line)
	}
	to.sendLine(line)
}

// printable keeps a line one line, whatever a host or a device name has put in it.
func printable(text string) string {
	return strings.Map(func(r rune) rune {
		if r < ' ' || r >= 0x7F && r < 0xA0 {
			return '?'
		}
		return r
	}, text)
}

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
func (h *Hub) enqueue(from host, data []byte, gone <-chan struct{}) {
	for {
		wait := false
		h.loop.Do(func(s *tnc.Station) {
			if !slices.Contains(h.hosts, from) {
				return
			}
			err := h.claimQueue(s, from)
			if wait = err == nil && engaged(s) && s.Queued()+len(data) > protocol.QueueLimit; wait {
				return
			}
			if err == nil {
				err = s.Enqueue(data)
			}
			if err != nil {
				h.send(from, fmt.Sprintf("FAULT %d bytes were not queued: %v", len(data), err))
			}
		})
		if !wait {
			return
		}
		select {
		case <-gone:
			return
		case <-time.After(queueRetry):
		}
	}
}
