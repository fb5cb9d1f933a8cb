// Package hostapi lets host programs drive a station, over TCP or a serial port.
//
// The work is done in its internal packages: hub has the commands and the rules that all dialects share,
// and tcphost, rdyhost, winmorhost and serialhost each have the dialects of their name.
package hostapi

import (
	"heaviside/dsp"
	"heaviside/hostapi/internal/hub"
	"heaviside/hostapi/internal/serialhost"
	"heaviside/tnc"
)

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
type Hub struct{ core *hub.Hub }

// NewHub needs the loop to be running.
func NewHub(loop *tnc.Loop, hooks Hooks) *Hub { return &Hub{hub.New(loop, hub.Hooks(hooks))} }

// Command runs a line for the operator, who can steer a host's link but not add to it. It returns the reply.
func (h *Hub) Command(line string) (string, error) { return h.core.Command(line) }

// Say sends the operator's data in their link, or with no link broadcasts it.
func (h *Hub) Say(data []byte) error { return h.core.Say(data) }

// Answer says whether the operator takes the calls that no host program is there for.
func (h *Hub) Answer(answering bool) { h.core.Answer(answering) }

// Tune moves the dial, so that what is now offset from the centre comes to lie on it.
// Hosts are asked to, and under radio control we do it ourselves.
func (h *Hub) Tune(offset dsp.Hz) error { return h.core.Tune(offset) }

// ServeSerial takes hosts on the port that the settings name, if any, until the station stops.
// It follows changes to them, and opens the port again when it has been unplugged.
func (h *Hub) ServeSerial() { serialhost.Serve(h.core) }

// Company is who is using the station.
type Company struct {
	Hosts         int
	OperatorOwns  bool  // the link, or the last one
	SerialTrouble error // why hosts cannot be taken on the serial port
	// Undelivered is the file that has mail which a host never took, from when it is saved until the next link.
	Undelivered string
}

// Company must be called on the station's goroutine.
func (h *Hub) Company() Company { return Company(h.core.Company()) }
