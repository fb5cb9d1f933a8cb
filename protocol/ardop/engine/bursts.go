package engine

import (
	"slices"
	"time"

	"heaviside/dsp"
	"heaviside/protocol"
	"heaviside/protocol/internal/kennelly/modem"
	"heaviside/protocol/internal/kennelly/wire"
)

const (
	// peerRange is how far the peer's bursts are looked for, to each side of where it was last heard.
	peerRange dsp.Hz = 40
	// vigil is how long a monitor looks for bursts after any sign of a signal. That search costs several times ARDOP's.
	vigil = 30 * time.Second
)

// burstListener runs Kennelly's receiver while the link layer has a use for it.
type burstListener struct {
	receiver *modem.Receiver // nil while it has none
	widths   []wire.Width
	link     wire.LinkID
	inLink   bool

	now, began protocol.Time // by the engine's clock; the receiver's starts when it does
	samples    int64
	lastSignal protocol.Time
	offset     dsp.Hz // of the peer
	announced  bool   // the burst that is arriving
}

func (e *engine) hearBursts(audio []float32) {
	b := &e.bursts
	widths, link, inLink := e.link.BurstSearch()
	if e.Input.Busy() {
		b.lastSignal = b.now
	}
	quiet := b.lastSignal == 0 || b.now.Sub(b.lastSignal) > vigil || e.settings.SlowCPU
	if !inLink && quiet && e.settings.Service != protocol.ReceiveOnly {
		widths = nil
	}
	if !slices.Equal(widths, b.widths) || link != b.link || inLink != b.inLink {
		b.receiver = nil
		b.widths = widths
		b.link = link
		b.inLink = inLink
		b.began = b.now
		options := modem.Options{Widths: widths, TuningRange: max(e.settings.TuningRange, peerRange)}
		if inLink {
			options.Centre = b.offset
			options.TuningRange = peerRange
			options.Wanted = func(id wire.LinkID) bool { return id == link }
		}
		if widths != nil {
			b.receiver = modem.NewReceiver(options, e.heardBurst)
			b.receiver.Tracer = e.receiver.Tracer.Since(b.began)
		}
	}
	b.samples += int64(len(audio))
	b.now = protocol.Time(dsp.Duration(b.samples))
	if b.receiver == nil {
		return
	}
	b.receiver.Process(audio)
	h, arriving := b.receiver.Arriving()
	if arriving && !b.announced {
		e.Emit(protocol.FrameArriving{Name: h.Name()})
		e.link.BurstArriving(h)
	}
	b.announced = arriving
}

func (e *engine) heardBurst(r wire.Report) {
	r.Start += e.bursts.began
	r.End += e.bursts.began
	e.bursts.note(r.Offset, e.bursts.inLink)
	e.link.HeardBurst(r)
}

// note takes the frequency of a frame or a burst.
func (b *burstListener) note(offset dsp.Hz, isPeer bool) {
	b.lastSignal = b.now
	if isPeer {
		b.offset = offset
		if b.receiver != nil && b.inLink {
			b.receiver.Retune(offset)
		}
	}
}

func (b *burstListener) onAir() bool { return b.receiver != nil && b.receiver.OnAir() }

func modulate(bursts []wire.Burst) (audio []float32, err error) {
	for _, b := range bursts {
		part, err := modem.Modulate(b)
		if err != nil {
			return nil, err
		}
		audio = append(audio, part...)
	}
	return audio, nil
}
