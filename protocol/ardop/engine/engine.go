// Package engine joins ARDOP's modem and link layer into a protocol.Engine.
package engine

import (
	"heaviside/dsp"
	"heaviside/protocol"
	"heaviside/protocol/ardop"
	"heaviside/protocol/ardop/link"
	"heaviside/protocol/ardop/modem"
	"heaviside/protocol/internal/linkcore"
	"heaviside/protocol/trace"
)

type engine struct {
	*linkcore.Engine
	link     *link.Link
	receiver *modem.Receiver
	bursts   burstListener
	settings protocol.Settings
}

// New returns an ARDOP engine. Stations that share a channel need different seeds.
func New(seed uint64) protocol.Engine {
	e := &engine{link: link.New(seed)}
	e.Engine = linkcore.NewEngine(e.link)
	e.receiver = modem.NewReceiver(modem.DefaultOptions, e)
	return e
}

// Trace implements trace.Traceable.
func (e *engine) Trace(link, receivers trace.Tracer) {
	e.link.SetTracer(link)
	e.receiver.Tracer = receivers
}

func (e *engine) Configure(s protocol.Settings) {
	e.settings = s
	e.link.Configure(s)
	e.receiver.TuningRange = s.TuningRange
	e.receiver.Squelch = s.Squelch
	e.receiver.SlowCPU = s.SlowCPU
	e.receiver.Withdrawn = s.WithdrawnModes
	e.Input.Watch(dsp.Hz(s.Bandwidth.Width), s.BusyThreshold)
}

func (e *engine) Hear(audio []float32) {
	audio = e.Listen(audio)
	e.receiver.Session = e.link.Session()
	e.receiver.Process(audio)
	e.hearBursts(audio)
}

// Arriving implements modem.Listener.
func (e *engine) Arriving(h ardop.Header) {
	e.Emit(protocol.FrameArriving{Name: h.Type.String()})
	e.link.Arriving(h)
}

// Heard implements modem.Listener.
func (e *engine) Heard(r ardop.Reception) {
	m := r.Measured
	linked := r.Session != ardop.NoSession && r.Session == e.link.Session()
	if linked {
		e.link.TracePeer(trace.PeerHeard{OK: r.OK, HasData: len(r.Data) > 0, SNR: m.SNR, Offset: m.Offset})
	}
	e.Emit(protocol.FrameHeard{FrameReport: protocol.FrameReport{
		Name:          r.Type.String(),
		Session:       byte(r.Session),
		Linked:        linked,
		OK:            r.OK,
		From:          r.Caller,
		Locator:       r.Locator,
		Bytes:         len(r.Data),
		Clock:         m.Clock,
		Quality:       m.Quality,
		SNR:           m.SNR,
		Offset:        m.Offset,
		Constellation: m.Constellation,
	}})
	e.bursts.note(m.Offset, linked && r.OK && !r.Doubtful)
	e.link.Heard(r)
}

func (e *engine) Transmit() []float32 {
	t, ok := e.link.Next(func() bool { return e.receiver.Receiving() || e.bursts.onAir() })
	switch {
	case !ok:
		return nil
	case t.TwoTone:
		return e.Key(modem.TwoTone(), t.Frame.Caller, t.Morse)
	case t.Bursts != nil:
		audio, err := modulate(t.Bursts)
		if err != nil { // to the link it is a burst that was lost
			e.Emit(protocol.Trouble{Err: err})
			e.link.Sent()
			return nil
		}
		trailer := make([]float32, dsp.Samples(e.settings.Trailer))
		return e.Key(append(audio, trailer...), t.Frame.Caller, protocol.NoMorse)
	default:
		framing := modem.Framing{Leader: t.Leader, Trailer: e.settings.Trailer, Trim: t.Trim}
		return e.Key(modem.Modulate(t.Frame, framing), t.Frame.Caller, t.Morse)
	}
}

func (e *engine) Sent() {
	e.receiver.Unkeyed()
	if e.bursts.receiver != nil {
		e.bursts.receiver.Restart()
	}
	e.Engine.Sent()
}
