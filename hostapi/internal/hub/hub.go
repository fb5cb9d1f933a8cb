// Package hub is what every dialect has in common: the table of commands, the notifications that the station
// sends unasked, the rules of whose link and whose data is whose, and sockets that never block.
package hub

import (
	"cmp"
	"errors"
	"slices"
	"strings"
	"time"
	"unicode"

	"heaviside/protocol"
	"heaviside/protocol/outbox"
	"heaviside/tnc"
)

// tag says what kind of data a block holds.
type tag string

// The tags.
const (
	TagARQ tag = "ARQ"
	tagFEC tag = "FEC"
	tagERR tag = "ERR"
	tagIDF tag = "IDF"
)

// Block is data for a host.
type Block struct {
	Tag  tag
	Data []byte
	Mail bool // it has come by our link, and been acknowledged
}

// IfMail is the data, if it is mail.
func (b Block) IfMail() []byte {
	if b.Mail {
		return b.Data
	}
	return nil
}

// Host is an attached program. Its methods run on the station's goroutine and must not block.
type Host interface {
	SendLine(line string)
	SendAnswer(a Answer)
	SendData(b Block)
	// TakesData reports whether data can reach it.
	TakesData() bool
}

// follower is a host that needs the events themselves. owns says whether the link is its own.
type follower interface {
	Follow(event protocol.Event, owns bool)
}

// reader is a host that can fall behind with the data that it is sent.
type reader interface {
	IsBehind() bool
}

// MostBehind is the bytes that may wait for a host before the other station is held back.
const MostBehind = 128 << 10

func (h *Hub) ownerIsFull() bool {
	ordered, hasTwoStreams := h.Owner.(twoStreams)
	if hasTwoStreams && ordered.Order().heldMail > MostBehind {
		return true
	}
	owner, reads := h.Owner.(reader)
	return reads && owner.IsBehind()
}

// formatter is a host whose dialect has words of its own for events, in place of the usual notifications.
type formatter interface {
	Format(event protocol.Event, owns bool)
}

// usualPollPatience outlasts the five tries, two seconds apart, that hosts give a frame.
const usualPollPatience = 15 * time.Second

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
	Loop     *tnc.Loop
	hooks    Hooks
	operator *operator
	// PollPatience is the silence after which a host in host mode counts as lost.
	PollPatience time.Duration

	// These belong to the station's goroutine.
	Station       *tnc.Station
	SerialTrouble error
	undelivered   string // the file in which mail was last saved, until the next link
	hosts         []Host
	Owner         Host // or who would own the next incoming link; nil for nobody
	ledger        queueLedger
	calling       bool              // the owner's call has yet to be answered
	menusAsked    map[string]bool   // which of SETUPMENU and RADIOMENU a host has set to TRUE
	inert         map[string]string // the values of settings that we ignore
	lastDevice    map[string]string // by setting, for RESTORE
	echoAbort     bool              // the ABORT command is running, and will say so itself
}

// New needs the loop to be running.
func New(loop *tnc.Loop, hooks Hooks) *Hub {
	h := &Hub{
		Loop:         loop,
		hooks:        hooks,
		operator:     &operator{log: loop.Log()},
		PollPatience: usualPollPatience,
		ledger:       queueLedger{asides: map[Host]outbox.Batch{}, ended: map[Host]endedLink{}},
		menusAsked:   map[string]bool{},
		inert:        map[string]string{},
		lastDevice:   map[string]string{},
	}
	h.hosts = []Host{h.operator}
	h.Owner = h.operator
	loop.Do(func(s *tnc.Station) {
		h.Station = s
		s.SetAttended(false)
		s.Observe(h.Announce)
		s.HoldBackWhile(h.ownerIsFull)
	})
	return h
}

// Attach takes a host on.
func (h *Hub) Attach(s *tnc.Station, from Host) {
	h.approach()
	h.hosts = append(h.hosts, from)
	h.Review(s)
}

func (h *Hub) approach() {
	if h.hooks.Approach != nil {
		h.hooks.Approach()
	}
}

// Detach lets a host go, and ends its link.
func (h *Hub) Detach(s *tnc.Station, gone Host) {
	h.hosts = slices.DeleteFunc(h.hosts, func(other Host) bool { return other == gone })
	h.Release(s, gone)
	s.Flush()
	h.ledger.forget(gone)
}

// Release takes the station away from a host that can no longer serve it (specification 8.1.2.1.4).
func (h *Hub) Release(s *tnc.Station, gone Host) {
	if h.Owner == gone {
		h.Owner = nil
		s.Withdraw()
	} else if h.ledger.writer == gone && !s.State().Engaged() {
		s.SetAside()
	}
	h.Review(s)
}

// Review keeps the station from answering calls that nobody would get the data of.
func (h *Hub) Review(s *tnc.Station) { s.SetAttended(slices.ContainsFunc(h.hosts, Host.TakesData)) }

var errOwned = errors.New("another host is using the link")

// claim makes from the owner, unless the station is engaged for someone else.
func (h *Hub) claim(s *tnc.Station, from Host) error {
	if !s.State().Engaged() {
		h.Owner = from
	}
	if h.Owner != nil && h.Owner != from {
		return errOwned
	}
	return nil
}

// permit lets the owner steer a link, and the operator, who is responsible for the transmitter.
func (h *Hub) permit(s *tnc.Station, from Host) error {
	isBystander := from != h.operator && h.Owner != nil && from != h.Owner
	if s.State().Engaged() && isBystander {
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
		ownerTakesMail := h.Owner != nil && h.Owner != h.operator && h.Owner.TakesData()
		if !ownerTakesMail {
			h.Owner = h.chooseAnswerer()
		}
		h.takeQueue(h.Station, h.Owner)
	case protocol.Connected:
		h.calling = false
		h.undelivered = ""
		if !lags(h.ledger.writer) {
			h.ledger.movedOn()
		}
	case protocol.Ended:
		h.calling = false
		if h.ledger.writer != nil {
			h.ledger.ended[h.ledger.writer] = endedLink{peer: e.Peer, at: h.Clock()}
		}
	}
}

// chooseAnswerer prefers a host program to the operator, since mail is for a program.
func (h *Hub) chooseAnswerer() Host {
	programs := h.hosts[1:] // the operator is first in the list
	if at := slices.IndexFunc(programs, Host.TakesData); at >= 0 {
		return programs[at]
	}
	return h.operator
}

// audience is the host that an event's private notification is for.
func (h *Hub) audience(event protocol.Event) Host {
	switch event.(type) {
	case protocol.QueueChanged, protocol.SetAside:
		return cmp.Or(h.ledger.writer, h.Owner)
	default:
		return cmp.Or(h.Owner, h.ledger.writer) // which may have lost no more than its data socket
	}
}

// Announce tells the hosts of an event.
func (h *Hub) Announce(event protocol.Event) {
	h.track(event)
	n := describe(event)
	audience := h.audience(event)
	ended, isEnd := event.(protocol.Ended)
	if isEnd && ended.Why == protocol.Aborted && !h.echoAbort {
		n.Lines = append(n.Lines, "ABORT") // BPQ32 ends a link on nothing less
	}
	heard, isFrame := event.(protocol.FrameHeard)
	if isFrame && h.Station.Settings().Service == protocol.ReceiveOnly {
		n = describeOverheard(heard)
	}
	for _, to := range h.hosts {
		h.tellInOrder(to, notice{event: event, Notification: n, owns: to == audience})
	}
}

func (h *Hub) tell(to Host, n notice) {
	if e, isPTT := n.event.(protocol.PTTChanged); isPTT && !e.ByUs {
		if k, keys := to.(keyer); keys {
			h.sendPTT(k, e.Keyed)
			return
		}
	}
	if own, formats := to.(formatter); formats {
		own.Format(n.event, n.owns)
		return
	}
	if f, follows := to.(follower); follows {
		f.Follow(n.event, n.owns)
	}
	if n.private && !n.owns {
		return
	}
	for _, line := range n.Lines {
		h.Send(to, line)
	}
	if n.block.Tag != "" {
		to.SendData(n.block)
	}
}

// Send gives a host a line.
func (h *Hub) Send(to Host, line string) {
	line = Printable(line)
	if to != h.operator {
		h.Loop.Log().Trace("to host", line)
	}
	to.SendLine(line)
}

// Respond gives a host the answer to its command.
func (h *Hub) Respond(to Host, a Answer) {
	a.Text = Printable(a.Text)
	if to != h.operator && a.Text != "" {
		h.Loop.Log().Trace("to host", a.Text)
	}
	to.SendAnswer(a)
}

// Printable keeps a line one line, whatever a host or a device name has put in it.
func Printable(text string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsControl(r) {
			return '?'
		}
		return r
	}, text)
}
