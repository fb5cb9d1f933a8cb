// Package engine joins WINMOR's modem and link layer into a protocol.Engine.
package engine

import (
	"fmt"
	"time"

	"heaviside/dsp"
	"heaviside/protocol"
	"heaviside/protocol/internal/occupancy"
	"heaviside/protocol/internal/phy"
	"heaviside/protocol/winmor"
	"heaviside/protocol/winmor/link"
	"heaviside/protocol/winmor/modem"
)

// usualLeader is the LEADER that gives the usual pilot. Whatever is set beyond it extends the pilot.
const usualLeader = 240 * time.Millisecond

type engine struct {
	*link.Link
	receiver *modem.Receiver
	ear      *occupancy.Ear
	framing  modem.Framing
	events   []protocol.Event
}

// New returns a WINMOR engine, which also has protocol.WinmorCommands. Stations that share a channel need different seeds.
func New(seed uint64) protocol.Engine {
	e := &engine{Link: link.New(seed), ear: occupancy.NewEar()}
	e.receiver = modem.NewReceiver(modem.DefaultOptions, e)
	return e
}

func (e *engine) Configure(s protocol.Settings) {
	e.Link.Configure(s)
	e.framing = modem.Framing{Extension: s.Leader - usualLeader, Trailer: s.Trailer}
	e.receiver.TuningRange, e.receiver.Squelch, e.receiver.SlowCPU = s.TuningRange, s.Squelch, s.SlowCPU
	e.ear.Watch(dsp.Hz(s.Winmor.Bandwidth), s.BusyThreshold)
}

func (e *engine) Hear(audio []float32) {
	audio, now := e.ear.Hear(audio)
	e.Advance(now, e.ear.Busy())
	e.receiver.Session = e.Session()
	e.receiver.Process(audio)
}

// Arriving implements modem.Listener.
func (e *engine) Arriving(t winmor.Type) {
	e.emit(protocol.FrameArriving{Name: t.String()})
	e.Link.Arriving(t)
}

// Heard implements modem.Listener.
func (e *engine) Heard(r winmor.Reception) {
	m, name := r.Measured, r.Type.String()
	if r.OK {
		name = r.Name()
	} else if failed := r.Failures(); failed < len(r.Packets) {
		name += fmt.Sprintf(", %d of %d", failed, len(r.Packets))
	}
	e.emit(protocol.FrameHeard{FrameReport: protocol.FrameReport{
		Name: name, Session: byte(r.Session), Linked: r.Session != winmor.NoSession && r.Session == e.Session(), OK: r.OK,
		From: r.Caller, Locator: r.Locator, Bytes: len(r.Data()),
		Clock: m.Clock, Quality: m.Quality, SNR: m.SNR, Offset: m.Offset, Constellation: m.Constellation,
	}})
	e.Link.Heard(r)
}

func (e *engine) Transmit() []float32 {
	t, ok := e.Next(e.receiver.Receiving)
	if !ok {
		return nil
	}
	e.ear.Transmitting = true
	if t.TwoTone {
		return modem.TwoTone()
	}
	audio := modem.Modulate(t.Frame, e.framing)
	if t.Morse != protocol.NoMorse {
		audio = append(audio, phy.Morse(t.Frame.Caller, t.Morse)...)
	}
	return audio
}

func (e *engine) Sent() {
	e.ear.Transmitting = false
	e.Link.Sent()
}

// emit keeps the modem's news in order with the link's.
func (e *engine) emit(event protocol.Event) { e.events = append(e.Events(), event) }

func (e *engine) Events() []protocol.Event {
	events := append(e.events, e.Link.Events()...) //nolint:gocritic // e.events is given away
	e.events = nil
	return events
}
