// Package engine joins WINMOR's modem and link layer into a protocol.Engine.
package engine

import (
	"fmt"
	"time"

	"heaviside/dsp"
	"heaviside/protocol"
	"heaviside/protocol/internal/linkcore"
	"heaviside/protocol/trace"
	"heaviside/protocol/winmor"
	"heaviside/protocol/winmor/link"
	"heaviside/protocol/winmor/modem"
)

// usualLeader is the LEADER that gives the usual pilot. Whatever is set beyond it extends the pilot.
const usualLeader = 240 * time.Millisecond

type engine struct {
	*linkcore.Engine
	protocol.WinmorCommands
	link     *link.Link
	receiver *modem.Receiver
	framing  modem.Framing
}

// New returns a WINMOR engine, which also has protocol.WinmorCommands.
// Stations that share a channel need different seeds.
func New(seed uint64) protocol.Engine {
	e := &engine{link: link.New(seed)}
	e.Engine = linkcore.NewEngine(e.link)
	e.WinmorCommands = e.link
	e.receiver = modem.NewReceiver(modem.DefaultOptions, e)
	return e
}

// Trace implements trace.Traceable.
func (e *engine) Trace(link, receivers trace.Tracer) {
	e.link.SetTracer(link)
	e.receiver.Tracer = receivers
}

func (e *engine) Configure(s protocol.Settings) {
	e.link.Configure(s)
	e.framing = modem.Framing{Extension: s.Leader - usualLeader, Trailer: s.Trailer}
	e.receiver.TuningRange = s.TuningRange
	e.receiver.Squelch = s.Squelch
	e.receiver.SlowCPU = s.SlowCPU
	e.Input.Watch(dsp.Hz(s.Winmor.Bandwidth), s.BusyThreshold)
}

func (e *engine) Hear(audio []float32) {
	audio = e.Listen(audio)
	e.receiver.Session = e.link.Session()
	e.receiver.Process(audio)
}

// Arriving implements modem.Listener.
func (e *engine) Arriving(t winmor.Type) {
	e.Emit(protocol.FrameArriving{Name: t.String()})
	e.link.Arriving(t)
}

// Heard implements modem.Listener.
func (e *engine) Heard(r winmor.Reception) {
	m := r.Measured
	linked := r.Session != winmor.NoSession && r.Session == e.link.Session()
	if linked {
		e.link.TracePeer(trace.PeerHeard{OK: r.OK, HasData: len(r.Data()) > 0, SNR: m.SNR, Offset: m.Offset})
	}
	name := r.Type.String()
	if r.OK {
		name = r.Name()
	} else if failed := r.Failures(); failed < len(r.Packets) {
		name += fmt.Sprintf(", %d of %d", failed, len(r.Packets))
	}
	e.Emit(protocol.FrameHeard{FrameReport: protocol.FrameReport{
		Name:          name,
		Session:       byte(r.Session),
		Linked:        linked,
		OK:            r.OK,
		From:          r.Caller,
		Locator:       r.Locator,
		Bytes:         len(r.Data()),
		Clock:         m.Clock,
		Quality:       m.Quality,
		SNR:           m.SNR,
		Offset:        m.Offset,
		Constellation: m.Constellation,
	}})
	e.link.Heard(r)
}

func (e *engine) Transmit() []float32 {
	t, ok := e.link.Next(e.receiver.Receiving)
	switch {
	case !ok:
		return nil
	case t.TwoTone:
		return e.Key(modem.TwoTone(), t.Frame.Caller, t.Morse)
	default:
		return e.Key(modem.Modulate(t.Frame, e.framing), t.Frame.Caller, t.Morse)
	}
}
