// Package hostapi lets host programs drive a station: one table of commands, the messages
// that the station sends unasked, and the TCP and serial interfaces around them.
package hostapi

import (
	"cmp"
	"errors"
	"slices"
	"strings"
	"time"

	"heaviside/internal/outbox"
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

// block is data for a host.
type block struct {
	tag  tag
	data []byte
	mail bool // it has come by our link, and been acknowledged
}

// ifMail is the data, if it is mail.
func (b block) ifMail() []byte {
	if b.mail {
		return b.data
	}
	return nil
}

// host is an attached program. Its methods run on the station's goroutine and must not block.
type host interface {
	sendLine(line string)
	sendAnswer(a answer)
	sendData(b block)
	// takesData reports whether data can reach it.
	takesData() bool
}

// follower is a host that needs the events themselves. owns says whether the link is its own.
type follower interface {
	follow(event protocol.Event, owns bool)
}

// narrator is a host whose dialect has words of its own for events, in place of the usual news.
type narrator interface {
	narrate(event protocol.Event, owns bool)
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
	// pollPatience is the silence after which a host in host mode counts as lost.
	pollPatience time.Duration

	// These belong to the station's goroutine.
	station       *tnc.Station
	serialTrouble error
	hosts         []host
	owner         host // or who would own the next incoming link; nil for nobody
	ledger        queueLedger
	calling       bool              // the owner's call has yet to be answered
	menusAsked    map[string]bool   // which of SETUPMENU and RADIOMENU a host has set to TRUE
	inert         map[string]string // the values of settings that we ignore
	lastDevice    map[string]string // by setting, for RESTORE
	echoAbort     bool              // the ABORT command is running, and will say so itself
}

// NewHub needs the loop to be running.
func NewHub(loop *tnc.Loop, hooks Hooks) *Hub {
	h := &Hub{loop: loop, hooks: hooks, operator: &operator{log: loop.Log()}, menusAsked: map[string]bool{}, pollPatience: usualPollPatience}
	h.inert, h.lastDevice = map[string]string{}, map[string]string{}
	h.hosts, h.owner = []host{h.operator}, h.operator
	h.ledger = queueLedger{asides: map[host]outbox.Batch{}, ended: map[host]endedLink{}}
	loop.Do(func(s *tnc.Station) {
		h.station = s
		s.SetAttended(false)
		s.Observe(h.announce)
	})
	return h
}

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
	s.Flush()
	h.ledger.forget(gone)
}

// release takes the station away from a host that can no longer serve it (specification 8.1.2.1.4).
func (h *Hub) release(s *tnc.Station, gone host) {
	if h.owner == gone {
		h.owner = nil
		s.Withdraw()
	} else if h.ledger.writer == gone && !s.State().Engaged() {
		s.SetAside()
	}
	h.review(s)
}

// review keeps the station from answering calls that nobody would get the data of.
func (h *Hub) review(s *tnc.Station) { s.SetAttended(slices.ContainsFunc(h.hosts, host.takesData)) }

var errOwned = errors.New("another host is using the link")

// claim makes from the owner, unless the station is engaged for someone else.
func (h *Hub) claim(s *tnc.Station, from host) error {
	if !s.State().Engaged() {
		h.owner = from
	}
	if h.owner != nil && h.owner != from {
		return errOwned
	}
	return nil
}

// permit lets the owner steer a link, and the operator, who is responsible for the transmitter.
func (h *Hub) permit(s *tnc.Station, from host) error {
	if s.State().Engaged() && from != h.operator && h.owner != nil && from != h.owner {
		return errOwned
	}
	return nil
}

// track follows whose link it is.
func (h *Hub) track(event protocol.Event) {
	switch e := event.(type) {
	case protocol.Called:
		if h.calling { // the calls have crossed
			return
		}
		if h.owner == nil || h.owner == h.operator || !h.owner.takesData() {
			// The operator is first in the list, and the last choice: mail is for a host program.
			h.owner = h.operator
			if at := slices.IndexFunc(h.hosts[1:], host.takesData); at >= 0 {
				h.owner = h.hosts[1+at]
			}
		}
		h.takeQueue(h.station, h.owner)
	case protocol.Connected:
		h.calling = false
		h.ledger.movedOn()
	case protocol.Ended:
		if h.calling = false; h.ledger.writer != nil {
			h.ledger.ended[h.ledger.writer] = endedLink{e.Peer, h.clock()}
		}
	}
}

// audience is the host that an event's private news is for.
func (h *Hub) audience(event protocol.Event) host {
	switch event.(type) {
	case protocol.QueueChanged, protocol.SetAside:
		return cmp.Or(h.ledger.writer, h.owner)
	default:
		return cmp.Or(h.owner, h.ledger.writer) // which may have lost no more than its data socket
	}
}

// announce tells the hosts of an event.
func (h *Hub) announce(event protocol.Event) {
	h.track(event)
	news, audience := describe(event), h.audience(event)
	if ended, ok := event.(protocol.Ended); ok && ended.Why == protocol.Aborted && !h.echoAbort {
		news.lines = append(news.lines, "ABORT") // BPQ32 ends a link on nothing less
	}
	if heard, ok := event.(protocol.FrameHeard); ok && h.station.Settings().Service == protocol.ReceiveOnly {
		news = describeOverheard(heard)
	}
	for _, to := range h.hosts {
		h.tell(to, event, news, to == audience)
	}
}

func (h *Hub) tell(to host, event protocol.Event, news news, owns bool) {
	if e, isPTT := event.(protocol.PTTChanged); isPTT && !e.ByUs {
		if k, keys := to.(keyer); keys {
			h.sendPTT(k, e.Keyed)
			return
		}
	}
	if n, narrates := to.(narrator); narrates {
		n.narrate(event, owns)
		return
	}
	if f, follows := to.(follower); follows {
		f.follow(event, owns)
	}
	if news.private && !owns {
		return
	}
	for _, line := range news.lines {
		h.send(to, line)
	}
	if news.block.tag != "" {
		to.sendData(news.block)
	}
}

func (h *Hub) send(to host, line string) {
	if line = printable(line); to != h.operator {
		h.loop.Log().Trace("to host", line)
	}
	to.sendLine(line)
}

func (h *Hub) answer(to host, a answer) {
	if a.text = printable(a.text); to != h.operator && a.text != "" {
		h.loop.Log().Trace("to host", a.text)
	}
	to.sendAnswer(a)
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
