// Package engine joins ARDOP's modem and link layer into a protocol.Engine.
package engine

import (
	"heaviside/dsp"
	"heaviside/internal/carryover"
	"heaviside/protocol"
	"heaviside/protocol/ardop"
	"heaviside/protocol/ardop/link"
	"heaviside/protocol/ardop/modem"
	"heaviside/protocol/internal/occupancy"
)

type engine struct {
	protocol.Commands
	carryover.Holder
	link     *link.Link
	receiver *modem.Receiver
	ear      *occupancy.Ear
	settings protocol.Settings
	events   []protocol.Event
}

// New returns an ARDOP engine. Stations that share a channel need different seeds.
func New(seed uint64) protocol.Engine {
	e := &engine{link: link.New(seed), ear: occupancy.NewEar()}
	e.Commands, e.Holder, e.receiver = e.link, e.link, modem.NewReceiver(modem.DefaultOptions, e)
	return e
}

func (e *engine) Configure(s protocol.Settings) {
	e.settings = s
	e.link.Configure(s)
	e.receiver.TuningRange, e.receiver.Squelch, e.receiver.SlowCPU = s.TuningRange, s.Squelch, s.SlowCPU
	e.receiver.Withdrawn = s.WithdrawnModes
	e.ear.Watch(dsp.Hz(s.Bandwidth.Width), s.BusyThreshold)
}

func (e *engine) Hear(audio []float32) {
	audio, now := e.ear.Hear(audio)
	e.link.Advance(now, e.ear.Busy())
	e.receiver.Session = e.link.Session()
	e.receiver.Process(audio)
}

// Arriving implements modem.Listener.
func (e *engine) Arriving(h ardop.Header) {
	e.emit(protocol.FrameArriving{Name: h.Type.String()})
	e.link.Arriving(h)
}

// Heard implements modem.Listener.
func (e *engine) Heard(r ardop.Reception) {
	m := r.Measured
	e.emit(protocol.FrameHeard{FrameReport: protocol.FrameReport{
		Name: r.Type.String(), Session: byte(r.Session), Linked: r.Session != ardop.NoSession && r.Session == e.link.Session(), OK: r.OK, From: r.Caller, Locator: r.Locator, Bytes: len(r.Data),
		Clock: m.Clock, Quality: m.Quality, SNR: m.SNR, Offset: m.Offset, Constellation: m.Constellation,
	}})
	e.link.Heard(r)
}

func (e *engine) Transmit() []float32 {
	t, ok := e.link.Next(e.receiver.Receiving)
	if !ok {
		return nil
	}
	e.ear.Transmitting = true
	if t.TwoTone {
		return modem.TwoTone()
	}
	audio := modem.Modulate(t.Frame, modem.Framing{Leader: t.Leader, Trailer: e.settings.Trailer, Trim: t.Trim})
	if t.Morse != protocol.NoMorse {
		audio = append(audio, modem.Morse(t.Frame.Caller, t.Morse)...)
	}
	return audio
}

func (e *engine) Cancelled() bool { return e.link.Cancelled() }

func (e *engine) Sent() {
	e.ear.Transmitting = false
	e.receiver.Unkeyed()
	e.link.Sent()
}

// emit keeps the modem's news in order with the link's.
func (e *engine) emit(event protocol.Event) { e.events = append(e.Events(), event) }

func (e *engine) Events() []protocol.Event {
	events := append(e.events, e.link.Events()...) //nolint:gocritic // e.events is given away
	e.events = nil
	return events
}
